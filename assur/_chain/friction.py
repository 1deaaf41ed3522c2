"""Coulomb friction in the pairs of one group.

Friction depends on the reactions, and they depend linearly on it. For a given side of contact in
each pair the problem is linear, so Newton's method is: pick the sides, solve, and pick again. It
has exactly one solution, whatever the loads, if the determinant is positive for every choice of
sides. Otherwise it has none or several, and the group is self-locking.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice, product

import numpy as np
from attrs import frozen

from assur._elementwise import constant, denoised, doubt, is_traced, iterate, stepwise
from assur._model.loads import Friction
from assur._plane import Mask, Scalar, Vector, Wrench, dot, is_zero

# A relative speed this far below the drivers' is rounding, as at a dead centre.
_STILL = 1e-11
# Below this determinant, forces are a million times those without friction.
_JAMMED = 1e-6
_MOST_ITERATIONS = 60
_MOST_STARTS = 64

Matrix = list[list[Scalar]]


def sense(speed: Scalar, pace: Scalar) -> Scalar:
    """Return the sign of a relative speed, and 0 where that is only rounding."""
    speed = denoised(speed, _STILL * pace)
    with stepwise(speed):
        return np.sign(speed)


@frozen(eq=False)
class Contact:
    """One pair with friction: its effort is `gain` times how hard the pair is pressed."""

    gain: Scalar
    axis: Vector | None
    length: Scalar | None

    @classmethod
    def of(cls, friction: Friction, axis: Vector | None, sense: Scalar) -> Contact:
        lever = 1.0 if friction.radius is None else friction.radius
        return cls(-sense * friction.coefficient * lever, axis, friction.length)

    def side(self, reaction: Wrench) -> Wrench:
        """Return weights that turn this reaction, and any near it, into the pressing force."""
        if self.axis is None:
            size = np.abs(reaction.force)
            return Wrench(reaction.force * np.where(size > 0, np.reciprocal(size), 0.0))
        across = 1j * self.axis
        normal = dot(across, reaction.force)
        if self.length is None:
            return Wrench(across * np.sign(normal))
        # The slider bears at its two ends, with N/2 ± M/length.
        front, back = (np.sign(normal / 2 + end * reaction.moment / self.length) for end in (1, -1))
        return Wrench(across * ((front + back) / 2), (front - back) / self.length)

    def effort(self, side: Wrench, reaction: Wrench) -> Scalar:
        return self.gain * (dot(side.force, reaction.force) + side.moment * reaction.moment)


def combined(base: Wrench, responses: Sequence[Wrench], efforts: Sequence[Scalar]) -> Wrench:
    """Return a reaction with friction, from the one without and its responses to unit friction."""
    parts = zip(responses, efforts, strict=True)
    return sum((each * effort for each, effort in parts if not is_zero(effort)), base)


def solve(
    contacts: Sequence[Contact],
    smooth: Sequence[Wrench],
    responses: Sequence[Sequence[Wrench]],
    rounding: Scalar,
) -> tuple[list[Scalar], Mask]:
    """Return the friction effort in each contact, NaN where the group locks, and where that is.

    `responses[j][k]` is the reaction in contact j from a unit effort in contact k. A reaction as
    small as `rounding` may be none at all, and its friction need not settle.
    """
    locked = _locks(contacts, responses)
    free = np.where(locked, np.nan, 1.0)
    unfelt = rounding * sum(np.abs(contact.gain) for contact in contacts)

    def improved(efforts: Sequence[Scalar]) -> tuple[list[Scalar], Mask]:
        borne = (combined(r, row, efforts) for r, row in zip(smooth, responses, strict=True))
        sides = [_kept(c.side(reaction)) for c, reaction in zip(contacts, borne, strict=True)]
        known = [
            c.effort(side, r) * free for c, side, r in zip(contacts, sides, smooth, strict=True)
        ]
        found, _ = eliminate(_matrix(contacts, sides, responses), known)
        change = sum(np.abs(new - old) for new, old in zip(found, efforts, strict=True))
        # Newton's next step would be the square of this one.
        return found, change > 1e-7 * sum(np.abs(effort) for effort in found) + unfelt

    if len(contacts) == 1 and contacts[0].axis is not None and contacts[0].length is None:
        return improved([0.0])[0], locked  # a lone slider stays on its side without friction
    efforts, unsettled = iterate(improved, [0.0] * len(contacts), _MOST_ITERATIONS, warm=True)
    return [np.where(unsettled, np.nan, effort) for effort in efforts], locked | unsettled


def _kept(side: Wrench) -> Wrench:
    """A side that turns with the reaction adds nothing to the pressing force's derivative."""
    if not is_traced(side.force):
        return side
    return Wrench(constant(side.force.real) + 1j * constant(side.force.imag), side.moment)


def _matrix(
    contacts: Sequence[Contact], sides: Sequence[Wrench], responses: Sequence[Sequence[Wrench]]
) -> Matrix:
    return [
        [float(j == k) - contact.effort(sides[j], each) for k, each in enumerate(responses[j])]
        for j, contact in enumerate(contacts)
    ]


def eliminate(matrix: Matrix, known: Sequence[Scalar]) -> tuple[list[Scalar], Scalar]:
    """Return a small system's solution and least pivot, which is positive unless it locks."""
    rows = [[*row, value] for row, value in zip(matrix, known, strict=True)]
    least = np.inf
    for j in range(len(rows)):
        least = np.fmin(least, rows[j][j])
        top = [x / rows[j][j] for x in rows[j]]
        rows = [[x - row[j] * y for x, y in zip(row, top, strict=True)] for row in rows]
        rows[j] = top
    return [row[-1] for row in rows], least


def _locks(contacts: Sequence[Contact], responses: Sequence[Sequence[Wrench]]) -> Mask:
    """Tell where some choice of sides leaves the system without a positive determinant."""
    count = len(contacts)
    zeros = [0.0] * count
    # No choice of sides feeds more back than this matrix does. For one contact it is exact.
    bound = [
        [float(j == k) - np.abs(c.effort(c.side(r), r)) for k, r in enumerate(responses[j])]
        for j, c in enumerate(contacts)
    ]
    doubtful = eliminate(bound, zeros)[1] < _JAMMED
    if count > 1 and is_traced(doubtful):
        doubt(doubtful)  # a trace leaves the search below to a solve
        return False
    if count == 1 or not np.any(doubtful):
        return doubtful
    locked = np.zeros(np.shape(doubtful), bool)
    for signs in islice(product((1.0, -1.0), repeat=count), _MOST_STARTS):
        # Start from a side that the contact does bear on, however the friction elsewhere acts.
        sides = [
            c.side(combined(Wrench(), row, [sign * 0.37 ** abs(j - k) for k in range(count)]))
            for j, (c, row, sign) in enumerate(zip(contacts, responses, signs, strict=True))
        ]
        for j in [*range(count)] * 3:
            # The determinant is linear in each contact's side, so its worst one is known.
            column, least = eliminate(
                _matrix(contacts, sides, responses), np.eye(count)[j].tolist()
            )
            locked |= least < _JAMMED
            sides[j] = contacts[j].side(combined(Wrench(), responses[j], column) * contacts[j].gain)
        locked |= eliminate(_matrix(contacts, sides, responses), zeros)[1] < _JAMMED
    return doubtful & locked
