"""A sketch as rigid bodies that can be pulled about, whatever its mobility and its drivers."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve

from assur._drawing.sketch import Sketch
from assur._model.links import GROUND
from assur._model.values import Array
from assur._plane import Pose, Vector, cross, unit

# These are in sizes of the sketch.
_STRIDE, _EXACT, _STEP = 0.08, 1e-14, 1e-6
# How readily a driven link turns, and a dragged point leaves the pointer; all else has 1.
_DRIVEN, _DRAGGED = 0.03, 1e-3

Misfits = Callable[[Array], Array]


class Rig:
    """The unknowns are each body's shift and turn, and each point's shift. The least are taken.

    Args:
        point: the one that the links `bent` let go of.
        shape: new places of their points, as the links lie now.
        rails: guides that shift sideways with what slides on them.
        lines: guides' new places on their carriers.
    """

    def __init__(
        self,
        sketch: Sketch,
        point: str = "",
        bent: Collection[str] = (),
        rails: Collection[str] = (),
        lines: Mapping[str, Pose] = {},
        shape: Mapping[str, complex] = {},
    ) -> None:
        self._sketch, self._point, self.bent, self._rails = sketch, point, bent, rails
        self._lines, self._size = lines, sketch.size
        self._body = {name: i for i, name in enumerate(sketch.bodies)}
        self._spot = {name: len(self._body) + i for i, name in enumerate(sketch.points)}
        self._origins = np.array(
            [*(x.pose.position for x in sketch.bodies.values()), *sketch.points.values()]
        )
        pins = [
            (link, name)
            for link, body in sketch.bodies.items()
            for name in body.points
            if link != GROUND and not (link in bent and name == point)
        ]
        self._pins = (
            np.array([(self._body[x], self._spot[y]) for x, y in pins], int).reshape(-1, 2).T
        )
        places = {**sketch.points, **shape}
        self._holes = np.array(
            [(places if x in bent else sketch.points)[y] for x, y in pins], complex
        )
        self._more: list[Misfits] = []
        # A row for each body and point: x, y and the turn.
        ease = np.ones((len(self._origins), 3))
        ease[len(self._body) :, 2] = ease[self._body[GROUND]] = 0
        for name in sketch.bodies[GROUND].points:
            ease[self._spot[name]] *= GROUND in bent and name == point
        for motor in sketch.motors:
            ease[self._body[motor.link], 2] *= 1 if sketch.slide_of(motor) else _DRIVEN
        self._ease, self._state = ease, np.zeros_like(ease)

    def hold(self, a: str, b: str, length: float) -> None:
        def misfit(state: Array) -> Array:
            ends = (self._place(state, self._spot[name]) for name in (a, b))
            return np.asarray(np.abs(np.subtract(*ends)) - length)

        self._more.append(misfit)

    def meet(self, other: str) -> None:
        """Keep the point on another."""

        def misfit(state: Array) -> Array:
            ends = (self._place(state, self._spot[name]) for name in (self._point, other))
            return np.asarray(np.subtract(*ends)[:, None].view(float))

        self._more.append(misfit)

    def keep_on(self, link: str, line: Pose) -> None:
        """Keep the point on a line of a link."""
        self._more.append(
            lambda state: self._aside(
                state, link, line, self._place(state, self._spot[self._point])
            )
        )

    def reach(self, target: complex | None = None) -> bool:
        """Meet every condition, with the point at `target`, and tell whether that was possible."""

        def misfits(state: Array) -> Array:
            if target is None:
                return self._misfits(state)
            miss = (self._place(state, self._spot[self._point]) - target) / self._size
            return np.column_stack([self._misfits(state), miss.real, miss.imag])

        first, guess = misfits(self._state[None])[0], self._state.copy()
        if target is not None:
            guess[self._spot[self._point], :2] -= first[-2:]
        # In strides if anything turns, so that no dyad snaps into its other assembly.
        state = self._settled(guess, misfits, self._ease, rounds=3)
        if state is None or np.abs(state[:, 2]).max() > _STRIDE:
            state, count = self._state, int(min(np.abs(first).max(initial=0) / _STRIDE, 40)) + 2
            for left in np.linspace(1, 0, count + 1)[1:]:
                partly = partial(lambda x, rest: misfits(x) - rest, rest=left * first)
                if (state := self._settled(state, partly, self._ease)) is None:
                    return False
        self._state = state
        return True

    def approach(self, target: complex) -> None:
        """Bring the point as near to a place as the conditions allow."""
        row, stride, ease = self._spot[self._point], _STRIDE, self._ease.copy()
        ease[row] *= _DRAGGED

        def gap(state: Array) -> complex:
            return complex(target - self._place(state[None], row)[0]) / self._size

        for _ in range(80):
            way, trial = gap(self._state), self._state.copy()
            if stride < 1e-3 or not way:
                return
            trial[row, :2] += min(1, stride / abs(way)) * np.array([way.real, way.imag])
            found = self._settled(trial, self._misfits, ease)
            if found is not None and abs(gap(found)) < abs(way) - 1e-6:
                self._state = found
            else:
                stride /= 4

    def apply(self) -> None:
        """Move the sketch."""
        sketch, state = self._sketch, self._state[None] * (np.abs(self._state) > _EXACT)

        def place(link: str, at: complex) -> complex:
            return complex(self._carried(state, self._body[link], at)[0]) if moved(link) else at

        def moved(link: str) -> bool:
            return bool(state[0, self._body[link]].any())

        def pose(link: str, old: Pose) -> Pose:
            turn = complex(unit(state[0, self._body[link], 2]))
            return Pose(place(link, old.position), old.direction * turn)

        for name, row in self._spot.items():
            sketch.points[name] = complex(self._place(state, row)[0])
        for name, body in sketch.bodies.items():
            body.carry(partial(place, name))
            body.axes = pose(name, body.pose)
            body.guides = {k: pose(name, x) for k, x in body.guides.items()}
        for i, slide in enumerate(sketch.slides):
            line = pose(slide.carrier, self._lines.get(slide.name, slide.line))
            shoe = place(slide.link, slide.shoe or 0j)
            if slide.name in self._rails:
                line = line.at(1j * cross(line.direction, shoe - line.position))
            sketch.slides[i] = evolve(slide, line=line, shoe=shoe)

    def _place(self, state: Array, row: Any) -> Vector:
        return self._origins[row] + self._size * (state[:, row, 0] + 1j * state[:, row, 1])

    def _carried(self, state: Array, body: Any, at: Vector) -> Vector:
        return self._place(state, body) + unit(state[:, body, 2]) * (at - self._origins[body])

    def _aside(self, state: Array, link: str, line: Pose, place: Vector) -> Array:
        body = self._body[link]
        direction = line.direction * unit(state[:, body, 2])
        return np.asarray(cross(direction, place - self._carried(state, body, line.position)))

    def _misfits(self, state: Array) -> Array:
        """Return a row of misfits for each of some states."""
        bodies, spots = self._pins
        apart = self._carried(state, bodies, self._holes) - self._place(state, spots)
        found = [apart.real, apart.imag, *(misfit(state) for misfit in self._more)]
        for slide in self._sketch.slides:
            line, rider = self._lines.get(slide.name, slide.line), self._body[slide.link]
            turn = state[:, rider, 2] - state[:, self._body[slide.carrier], 2]
            found.append((turn - np.angle(line.direction / slide.line.direction)) * self._size)
            if slide.name not in self._rails:
                shoe = self._carried(state, rider, slide.shoe)
                found.append(self._aside(state, slide.carrier, line, shoe))
        return np.column_stack(found) / self._size

    def _settled(
        self, state: Array, misfits: Misfits, ease: Array, rounds: int = 12
    ) -> Array | None:
        """Return the nearest state with no misfit, by Gauss–Newton, or None if there is none."""
        free = np.flatnonzero(ease)
        steps = np.zeros((len(free), ease.size))
        steps[np.arange(len(free)), free] = _STEP
        steps, scale = steps.reshape(-1, *ease.shape), ease.ravel()[free]
        rounding = 4 * _EXACT * max(1, np.abs(self._origins).max() / self._size / 10)
        for _ in range(rounds):
            if np.abs(left := misfits(state[None])[0]).max(initial=0) < rounding:
                return state
            slopes = (misfits(state + steps) - misfits(state - steps)).T / (2 * _STEP)
            change = scale * np.linalg.lstsq(slopes * scale, -left, rcond=1e-8)[0]
            if not np.abs(change).max() < 1e3:
                break
            state = state + np.tensordot(change / _STEP, steps, 1)
        return None
