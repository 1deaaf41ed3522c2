"""Counterweights against the shaking force, or against the motor's moment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

import attrs
import pandas as pd

from assur._analysis.counterweights import against_effort, against_shaking
from assur._analysis.requests import whole
from assur._errors import ModelError, suggestion
from assur._mechanism import doubts
from assur._mechanism.door import loading_of, plan_of
from assur._mechanism.mechanism import Mechanism
from assur._model import values
from assur._model.links import Link
from assur._result.between import require_agreement
from assur._result.frames import frame_of
from assur._result.result import Result
from assur._result.summary import figures, statistics
from assur._solver import verdict
from assur._solver.repeating import doubt_period
from assur._solver.solve import Solution, solve
from assur._text import Labelled, printable


@attrs.frozen(eq=False)
class Balance:
    """The outcome of `balance`.

    Attributes:
        counterweights: by link, the point mass (kg) and its x and y in the link's axes (m).
        mechanism: the mechanism with them on.
        figures: peak and RMS shaking, joint forces and efforts, `before` and `after`.
    """

    counterweights: pd.DataFrame
    mechanism: Mechanism
    figures: pd.DataFrame

    def __repr__(self) -> str:
        places = self.counterweights.round(12) + 0.0
        units = plan_of(self.mechanism).units
        heading = f"Counterweights [{units.label('mass')}, {units.label('length')}]"
        return printable(f"{heading}\n{places}\n\n{self.figures.round(6)}")


def balance(
    result: Result,
    masses: Mapping[str, float],
    *,
    minimize: Literal["shaking", "peak effort", "rms effort"] = "shaking",
) -> Balance:
    """Place point masses (kg, by link) so as to minimise the RMS shaking force, or the effort.

    Where those links allow it, that force is zero: the centre of mass stands still. The effort is
    the motor's moment, or a linear driver's force, with gravity, inertia and friction. Where
    several placings do equally well, the one with the least mass moments is taken.

    >>> import assur, assur_library
    >>> engine = assur_library.slider_crank(crank=0.1, slider_mass=1, mass_per_length=0)
    >>> found = assur.balance(engine.solve(assur.Motion.cycle(10)), {"crank": 4, "rod": 1})
    >>> found.counterweights.x.round(6).to_list()  # the 4 kg balance 2 kg at the crank pin
    [-0.05, -0.35]
    """
    if minimize not in (aims := ("shaking", "peak effort", "rms effort")):
        raise ModelError(f'balance cannot minimize "{minimize}"; {suggestion(minimize, aims)}')
    solution = whole(result, "balance")
    if not isinstance(masses, Mapping) or not masses:
        raise ModelError('balance: give each counterweight\'s mass by link, as in {"crank": 5}.')
    links = {name: solution.plan.link(name, "balance") for name in masses}
    masses = {
        name: values.positive(x, f'balance: the mass on "{name}"') for name, x in masses.items()
    }
    if planets := solution.plan.planets & set(masses):
        raise ModelError(
            f'balance: "{min(planets)}" is one of several planets, which are all alike; '
            "choose their arm."
        )
    if len(solution.schedule) <= 2 * len(masses):
        raise ModelError("balance needs more positions than these; solve a whole cycle.")
    if minimize == "shaking":
        places = against_shaking(solution, masses)
    else:
        places = against_effort(solution, masses, peak=minimize == "peak effort")
    table = pd.DataFrame(
        {
            "mass": masses,
            "x": dict(zip(masses, places.real, strict=True)),
            "y": dict(zip(masses, places.imag, strict=True)),
        }
    )
    heavier = {
        name: links[name].with_mass(masses[name], (place.real, place.imag))
        for name, place in zip(masses, places, strict=True)
    }
    groups = _replaced(tuple(result.mechanism.groups), heavier)
    with doubts.at_most(0):
        mechanism = attrs.evolve(result.mechanism, groups=groups)
    if any(plan_of(mechanism).links[name] is not link for name, link in heavier.items()):
        raise ModelError("balance can only change links that are fields of an attrs class.")
    after = solve(plan_of(mechanism), loading_of(mechanism), solution.schedule)
    require_agreement(solution, after, slice(None), "balance")
    verdict.judge(after)
    # A wheel that has a weight on it is no longer the same in any position.
    doubt_period(after, "balance")
    compared = Labelled({"before": _figures(solution), "after": _figures(after)})
    return Balance(
        table.rename_axis("link"), mechanism, compared.rename_axis(["quantity", "figure"])
    )


def _replaced(part: Any, links: Mapping[str, Link]) -> Any:
    if isinstance(part, Link):
        return links.get(part.name, part)
    if isinstance(part, tuple | list):
        return tuple(_replaced(each, links) for each in part)
    if not attrs.has(type(part)):
        return part
    fields = [field for field in attrs.fields(type(part)) if field.init]
    return attrs.evolve(part, **{f.alias: _replaced(getattr(part, f.name), links) for f in fields})


def _figures(solution: Solution) -> pd.Series[float]:
    totals, weights = frame_of(solution, "totals"), solution.schedule.weights()
    units = solution.plan.units
    shaking = {
        f"shaking force [{units.label('force')}]": (totals.shaking_fx**2 + totals.shaking_fy**2)
        ** 0.5,
        f"shaking moment [{units.label('moment')}]": totals.shaking_moment,
    }
    found = {
        name: (x.peak, x.rms)
        for name, series in shaking.items()
        for x in [figures(series.to_numpy(), series.index.to_numpy(), weights)]
    }
    for (joint, link, quantity), unit, peak, _, _, rms, *_ in statistics(solution).itertuples():
        if quantity in ("force", "effort"):
            found[f"{joint} on {link}, {quantity} [{unit}]"] = peak, rms
    return pd.Series(
        {
            (name, kind): abs(value)
            for name, both in found.items()
            for kind, value in zip(("peak", "rms"), both, strict=True)
        }
    )
