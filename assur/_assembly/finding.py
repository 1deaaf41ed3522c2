"""Finding a chain's assembly for a motion: what must be surveyed, and how far."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from attrs import evolve, field, frozen

from assur._assembly.assembly import LIMIT, Assembly, Home
from assur._assembly.path import SPACING, Line, Path, Polyline
from assur._assembly.survey import Survey
from assur._chain.passes import quietly
from assur._plane import TURN

# A sample that rounding puts just past a limit belongs to that limit, and not to another turn.
_SEAM = 1e-7
_MOST_TURNS = 64
# Following a group that iterates is most of its solve, so the last few such assemblies are kept.
_KEPT, _MOST_SAMPLES = 4, 20_000


@quietly
def find_assembly(path: Path) -> Assembly:
    """Return the assembly that the chain has along a path."""
    if not _is_worth_keeping(path):
        return _found(path)
    kept = _kept(_Way(path))
    return evolve(kept, path=path, placed=kept.sampled)


def _is_worth_keeping(path: Path) -> bool:
    return (
        isinstance(path, Line)
        and max(len(path.samples), (path.high - path.low) / SPACING) <= _MOST_SAMPLES
        and path.schedule.run is None
        and any(step.group.iterates for step in path.plan.steps)
        and path.plan.is_built_in
    )


@frozen
class _Way:
    """A path, equal to any other through the same positions of the same chain."""

    path: Path = field(
        eq=lambda x: (
            (x.plan, x.driver, x.low, x.high, x.left_out, x.period, x.schedule.continuous),
            tuple(each.tobytes() for each in x.schedule.positions.values()),
        )
    )


@lru_cache(maxsize=_KEPT)
def _kept(way: _Way) -> Assembly:
    return _found(way.path)


def _found(path: Path) -> Assembly:
    drawings, samples = path.drawings(), path.samples
    if not (drawings or path.moves):
        return Survey(path, None, samples).assembly
    marks = [path.low, path.high, float(samples[0]), *drawings]
    if path.plan.couplings and path.turns:
        return _surveyed(path, marks)  # one turn is not like the next
    if drawings and path.turns and max(marks) - min(marks) > 2 * TURN:
        return _at_home(path) or _surveyed(path, marks)
    found = _surveyed(path, marks)
    if not (drawings and any(min(marks) < s < max(marks) for s in _limits(found))):
        return found
    if path.turns:
        return _at_home(path) or found
    # A state out of reach must not hide the way to the next, nor a change point on it.
    hides = any(choice.track or choice.flips.size for choice in found.choices)
    if hides and isinstance(path, Polyline) and not path.moves and len(samples) > 1:
        star = Polyline(path.plan, path.schedule, star=True)
        return _surveyed(star, [0.0, star.high])
    return found


def _surveyed(path: Path, marks: list[float]) -> Assembly:
    return Survey(path, path.grid(marks), path.samples).assembly


def _limits(found: Assembly) -> list[float]:
    """Return the limits of the groups that have a drawing, and of those before them."""
    last = max(step.index for step in found.path.plan.steps if step.origins)
    return [event.s for event in found.found if event.kind == LIMIT and event.step.index <= last]


def _at_home(path: Path) -> Assembly | None:
    """Survey outwards from the drawing, until the crank stops both ways or the chain repeats."""
    drawings, turns = path.drawings(), 1
    undrawn = any(not x.has_one_assembly and x.drawn_at is None for x in path.plan.steps)
    while turns <= _MOST_TURNS:
        reach = turns * TURN + SPACING
        marks = [min(drawings) - reach, max(drawings) + reach, *drawings]
        found = Survey(path, path.grid(marks), path.samples).assembly
        if home := _home(found, marks[1]):
            found = evolve(found, home=home)
            if not undrawn:
                return found
            # Groups with no drawing hold at the motion's start, whose place is known only now.
            samples = found.folded(path.samples)
            survey = Survey(path, path.grid([*marks, samples[0]]), samples)
            return evolve(survey.assembly, home=home)
        turns *= 2
    return None


def _home(found: Assembly, high: float) -> Home | None:
    first = next(step for step in found.path.plan.steps if step.has_drawing)
    origin, limits = found.choices[first.index].anchor, np.array(_limits(found))
    if (limits < origin).any() and (limits >= origin).any():
        start, end = limits[limits < origin].max() - _SEAM, limits[limits >= origin].min() + _SEAM
        return Home(start, max(end, start + TURN), TURN) if start + TURN < high else None
    # Off the drawing itself, which may be on a change point.
    start = origin - 0.37 * SPACING
    for period in TURN * np.arange(1, (high - start) // TURN + 1) if not limits.size else ():
        if not found.strays(start, period):
            return Home(start, start + period, period)
    return None
