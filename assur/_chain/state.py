"""Every quantity of a solution by name. Load functions, metrics and frames all read it here."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from attrs import frozen

from assur._chain.kinematics import Drive, Scene, Sliding, sliding
from assur._chain.plan import Pair, Plan
from assur._errors import ModelError, suggestion
from assur._plane import Movement, Scalar, Wrench

Key = tuple[str, ...]

POINT = ("x", "y", "vx", "vy", "ax", "ay")
LINK = ("angle", "omega", "alpha")
SLIDE = ("travel", "velocity", "acceleration", "coriolis")
REACTION = ("fx", "fy", "force", "moment")
DRIVE = ("position", "velocity", "acceleration", "effort", "power")


@frozen(eq=False)
class Section:
    """The columns of one frame: its parts, their quantities, and how to get each."""

    name: str
    levels: Key
    parts: list[Key]
    quantities: Key
    reader: Callable[..., Callable[[str], Scalar]]


class View:
    """A section, read as a frame is: `view["D"].vx`, `view["D", "vx"]` or `view["D"]["vx"]`."""

    def __init__(self, section: Section, present: Callable[[Scalar], Any], key: Key = ()) -> None:
        self._section, self._present, self._key = section, present, key

    def __iter__(self) -> Iterator[str]:
        section, depth = self._section, len(self._key)
        if depth == len(section.levels):
            return iter(section.quantities)
        return iter(
            dict.fromkeys(part[depth] for part in section.parts if part[:depth] == self._key)
        )

    def __getitem__(self, key: str | Key) -> Any:
        if isinstance(key, tuple):
            found: Any = self
            for name in key:
                found = found[name]
            return found
        if key not in (known := list(self)):
            where = self._section.name + "".join(f'["{name}"]' for name in self._key)
            raise ModelError(f'{where} has no "{key}"; {suggestion(key, known)}')
        if len(self._key) < len(self._section.levels):
            return View(self._section, self._present, (*self._key, key))
        return self._present(self._section.reader(*self._key)(key))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]


class Kinematics:
    """The motion of a mechanism, from which its state is read.

    `angle` returns a link's continuous angle.
    """

    def __init__(
        self,
        scene: Scene[Movement],
        drives: Mapping[str, Drive],
        angle: Callable[[str], Scalar],
        time: Scalar | None,
    ) -> None:
        self.scene, self.plan = scene, scene.plan
        self.drives, self.angle, self.time = drives, angle, time
        self._slidings: dict[Pair, Sliding] = {}

    def sliding(self, pair: Pair) -> Sliding:
        if pair not in self._slidings:
            self._slidings[pair] = sliding(self.scene, pair)
        return self._slidings[pair]

    def relative_speed(self, pair: Pair) -> Scalar:
        """Return how fast a pair's link slides along, or turns on, the joint's owner."""
        if pair.slides:
            return self.sliding(pair).velocity
        return self.scene.links[pair.link].omega - self.scene.links[pair.owner].omega

    @property
    def sections(self) -> dict[str, Section]:
        plan = self.plan
        slides: dict[Key, Pair] = {(p.name, p.link): p for p in plan.pairs if p.slides}
        found = [
            Section("points", ("point",), [(x,) for x in plan.points], POINT, self._point),
            Section("links", ("link",), [(x,) for x in plan.links], LINK, self._link),
            Section(
                "slides",
                ("guide", "link"),
                list(slides),
                SLIDE,
                lambda *key: self.sliding(slides[key]).__getattribute__,
            ),
            Section(
                "drive",
                ("driver",),
                [(x,) for x in plan.drivers],
                DRIVE[:3],
                lambda x: self.drives[x].__getattribute__,
            ),
        ]
        return {section.name: section for section in found}

    def _point(self, name: str) -> Callable[[str], Scalar]:
        point = self.scene.site(self.plan.sites[name])
        vectors = {"": point.position, "v": point.velocity, "a": point.acceleration}
        return lambda key: vectors[key[:-1]].real if key[-1] == "x" else vectors[key[:-1]].imag

    def _link(self, name: str) -> Callable[[str], Scalar]:
        return lambda key: (
            self.angle(name) if key == "angle" else getattr(self.scene.links[name], key)
        )


def reaction_reader(wrench: Wrench) -> Callable[[str], Scalar]:
    parts = {"fx": wrench.force.real, "fy": wrench.force.imag, "moment": wrench.moment}
    return lambda key: np.abs(wrench.force) if key == "force" else parts[key]


class State:
    """The mechanism at every sample, spelled like a result: `state.points["D"].vx`.

    A load's function sees `points`, `links`, `slides`, `drive` and `time`. A sweep's metric also
    sees `reactions`, `totals`, `motor_moment` and the drivers' `effort` and `power`.
    """

    def __init__(
        self,
        plan: Plan,
        sections: Mapping[str, Section],
        series: Mapping[str, Callable[[], Scalar]],
        present: Callable[[Scalar], Any],
    ) -> None:
        self._plan, self._sections, self._series, self._present = plan, sections, series, present

    def _column(self, key: Key) -> tuple[Any, bool]:
        """Return a column, by default the only driver's position, and whether it is an angle."""
        key = key or ("drive", self._plan.only_driver("a table with no column named"), "position")
        found = getattr(self, key[0])
        found = found[key[1:]] if isinstance(found, View) else found
        if isinstance(found, View):
            raise ModelError(f"{key} is no whole column; add one of {list(found)}.")
        turns = key[0] == "drive" and key[-1] == "position" and self._plan.turns(key[1])
        return found, turns or key[-1] == "angle"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name in self._sections:
            return View(self._sections[name], self._present)
        if name in self._series:
            return self._present(self._series[name]())
        known = [*self._sections, *self._series]
        raise ModelError(f'the state has no "{name}" here; {suggestion(name, known)}')
