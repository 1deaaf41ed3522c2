"""A speed that stays on a step, as where friction holds a machine at rest.

On each side of such a step the machine is driven back to it. The switches there then take the share
between their two cells at which the speed does not change. Once no share will do, it breaks away.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from attrs import define, evolve

from assur._dynamics.bridging import Evaluate
from assur._dynamics.equations import Equations
from assur._model.values import Array
from assur._tracing.switches import TINY

# Of the accelerations' scale: what counts as breaking away, and what as solved.
_SLIP, _SOLVED = 1e-9, 1e-11
# Of the fastest speed so far: one this close to a step is on it.
_ON_A_STEP = 1e-10
# The value of a switch whose share is at its end.
_SPENT = 0.99
_NUDGE, _MOST_ROUNDS = 1e-5, 40


@define(eq=False)
class Hold:
    """Switches that are on their steps. Those that are on the same step have one share.

    Attributes:
        members: the switches' numbers; `steps` has the step of each.
        cells: a row for each, with its modes at the shares 0 and 1.
        senses: −1 for one whose value falls as its step's speed rises.
        shares: as last found, to start from.
    """

    equations: Equations
    members: np.ndarray
    steps: np.ndarray
    cells: Array
    senses: Array
    shares: Array
    _slopes: Array | None = None

    def bound_to(self, equations: Any) -> Hold:
        """Return a copy. A record keeps one with no equations, which cannot be pickled."""
        return evolve(self, equations=equations, slopes=None)

    def solved(self, evaluate: Evaluate, x: Array) -> Array:
        """Set the members' modes in x. Their values go with the shares, to ±1 at breakaway."""
        out, slip, scale = self._balanced(evaluate, x)
        equations, count = self.equations, len(self.equations.units)
        share, slip = 2 * self.shares[self.steps] - 1, np.clip(slip / (_SLIP * scale), -99, 99)
        out[equations.values.start + self.members] = _SPENT * share + (1 - _SPENT) * slip
        speeds, gains = x[equations.state][count : 2 * count], out[count : 2 * count]
        gains[(speeds == 0) & (np.abs(gains) <= _SLIP * scale * self.equations.units)] = 0.0
        return out

    def onto_steps(self, out: Array, speeds: Array, peak: float) -> Array:
        """Return the nearest speeds that are on the steps."""
        values, _, normals = self._parts(out)
        steps = (
            self.equations.switches[i].bounds(x.min())[1]
            for i, x in zip(self.members, self.cells, strict=True)
        )
        lengths = np.linalg.norm(normals, axis=1)
        miss = (values - np.fromiter(steps, float)) / lengths
        found = (
            speeds / self.equations.units
            - np.linalg.lstsq(normals / lengths[:, None], miss, 1e-8)[0]
        )
        return np.where(
            np.abs(found) <= _ON_A_STEP * peak + 10 * TINY, 0.0, found * self.equations.units
        )

    def holds_all(self, out: Array) -> bool:
        normals = self._parts(out)[2]
        return int(
            np.linalg.matrix_rank(normals / np.linalg.norm(normals, axis=1)[:, None], 1e-8)
        ) == len(self.equations.units)

    def _parts(self, out: Array) -> tuple[Array, Array, Array]:
        table = _table(self.equations, out)[np.searchsorted(self.equations.blending, self.members)]
        return table[:, 0], table[:, 1], table[:, 2:] * self.equations.units

    def _tried(self, evaluate: Evaluate, x: Array, shares: Array) -> tuple[Array, Array]:
        """Return the output at some shares, and how fast each member's speed leaves its step."""
        low, high = self.cells.T
        x[self.equations.modes.start + self.members] = low + shares[self.steps] * (high - low)
        _, rates, normals = self._parts(out := evaluate(x))
        return out, self.senses * rates / np.sqrt((normals * normals).sum(axis=1))

    def _balanced(self, evaluate: Evaluate, x: Array) -> tuple[Array, Array, float]:
        """Newton's method within the bounds of the shares."""
        leaders, shares = np.unique(self.steps, return_index=True)[1], self.shares
        out, slip = self._tried(evaluate, x, shares)
        if not np.isfinite(slip).all():  # it may lock one way, and yet hold with less friction
            out, slip = self._tried(evaluate, x, shares := np.full(len(shares), 0.5))
        first = self.equations.values.stop + 1
        for turn in range(_MOST_ROUNDS):
            own = slip[leaders]
            scale = (
                float(
                    (
                        np.abs(out[first : first + len(self.equations.units)])
                        / self.equations.units
                    ).max()
                )
                + TINY
            )
            slides = np.where(own > 0, shares >= 1, shares <= 0)
            if not (np.abs(own) > _SOLVED * scale)[~slides].any():
                self.shares = shares
                return out, slip, scale
            if turn or self._slopes is None:
                nudges = np.diag(np.where(shares > 0.5, -_NUDGE, _NUDGE))
                beside = [self._tried(evaluate, x, shares + each)[1][leaders] for each in nudges]
                self._slopes = np.nan_to_num((beside - own).T / nudges.diagonal())
            step = _complementary(shares, own, self._slopes, _SOLVED * scale) - shares
            for _ in range(30):
                out, slip = self._tried(evaluate, x, tried := np.clip(shares + step, 0, 1))
                if np.isfinite(slip).all():
                    break
                step /= 2
            shares = tried
        out[self.equations.rates] = np.nan
        return out, slip, np.nan


def _table(equations: Equations, out: Array) -> Array:
    count = len(equations.free)
    return out[equations.values.stop + 1 + count :].reshape(-1, 2 + count)


def _complementary(shares: Array, slip: Array, slopes: Array, zero: float) -> Array:
    """Return the shares at which each slip, taken as linear, is zero or has its share at an end."""
    shares, slip = shares.copy(), slip.copy()
    for _ in range(300):
        settled = True
        for j, slope in enumerate(slopes.diagonal()):
            wanted = shares[j] - slip[j] / slope if slope < -zero else float(slip[j] > 0)
            if abs(slip[j]) > zero / 10 and (new := min(max(wanted, 0.0), 1.0)) != shares[j]:
                slip += slopes[:, j] * (new - shares[j])
                shares[j], settled = new, False
        if settled:
            break
    return shares


def find_hold(
    equations: Equations,
    evaluate: Evaluate,
    x: Array,
    before: Hold | None,
    changed: np.ndarray,
    peak: float,
) -> tuple[Hold | None, np.ndarray]:
    """Set the modes of the switches that are on a step of the speeds.

    Returns those that stay there, and the numbers of all. `changed` marks the modes just changed.
    """
    units = equations.units
    speeds = x[equations.state][equations.speeds] / units
    held = dict(zip(before.members.tolist(), before.cells, strict=True)) if before else {}
    found, ways, moved = [], list[Array](), _moved(equations, evaluate, x, peak)
    for i, (value, rate, *normal) in zip(
        equations.blending, _table(equations, evaluate(x)), strict=True
    ):
        length, switch = np.linalg.norm(normal * units), equations.switches[i]
        if not (length > 0 and np.isfinite(value) and moved[i]):
            continue
        way, near = np.append(normal * units, rate) / length, length * _ON_A_STEP * peak + 10 * TINY
        ends = (
            sorted(held[i]) if i in held else [switch.cell(value + side * near) for side in (-1, 1)]
        )
        if ends[0] == ends[1] or not (
            i in held or changed[i] or abs(speeds @ way[:-1]) * length <= near
        ):
            continue
        alike = (
            (j, sense) for j, x in enumerate(ways) for sense in (1, -1) if _same(sense * way, x)
        )
        step, sense = next(alike, (len(ways), 1))
        ways += [way] * (step == len(ways))
        found.append((i, step, np.array(ends[::sense], float), sense))
    if not found:
        return None, np.empty(0, int)
    members, steps, cells, senses = map(np.array, zip(*found, strict=True))
    shares = (x[equations.modes][members] - cells[:, 0]) / np.diff(cells)[:, 0]
    hold = Hold(
        equations,
        members,
        steps,
        cells,
        senses,
        np.bincount(steps, shares.clip(0, 1)) / np.bincount(steps),
    )
    modes = x[equations.modes].copy()
    out = hold.solved(evaluate, x)
    if not np.isfinite(out[equations.rates]).all():
        x[equations.modes] = np.where(modes % 1, np.rint(x[equations.modes]), modes)
        return None, hold.members
    stay = np.abs(out[equations.values][members]) < (1 + _SPENT) / 2
    x[equations.modes.start + hold.members[~stay]] = np.rint(x[equations.modes][members][~stay])
    kept, steps_kept = np.unique(hold.steps[stay], return_inverse=True)
    rest = hold.members[stay], steps_kept, hold.cells[stay], hold.senses[stay]
    return Hold(equations, *rest, hold.shares[kept]) if stay.any() else None, hold.members


def _moved(equations: Equations, evaluate: Evaluate, x: Array, peak: float) -> np.ndarray:
    """Tell which switches some speed moves by more than rounding, unlike an idle pin's."""
    moved = np.zeros(len(equations.switches), bool)
    for i, unit in enumerate(equations.units):
        (faster := x.copy())[equations.state][equations.speeds][i] += unit * max(peak, 1.0)
        moved |= ~(np.abs(evaluate(faster)[equations.values]) <= TINY)
    return moved


def _same(way: Array, other: Array) -> bool:
    """Tell whether two speeds are one: with the same normal, and the same rate."""
    alike = np.abs(way[:-1] - other[:-1]).max() < 1e-9
    return bool(alike and (len(way) == 2 or not abs(way[-1] - other[-1]) > 1e-10 * abs(way[-1])))
