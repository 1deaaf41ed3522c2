"""The global search: differential evolution, with each generation in one sweep."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from assur._design.judging import STATUSES
from assur._design.problem import Problem
from assur._design.sweep import rate
from assur._errors import InfeasibleError
from assur._model.values import Array

# Each round's strategy, and by how much it lets the limits be passed. With no slack at first, a
# narrow limit would gather all designs wherever one happened to meet it.
_ROUNDS = (("rand1bin", 0.2), ("rand1bin", 0.05), ("randtobest1bin", 0.02), ("best1bin", 0.005))
# In populations: the first look at the bounds, and how often it is repeated if nothing works.
_FIRST_LOOK, _LOOKS = 6, 5
_DISTINCT = 0.35


def search(
    problem: Problem,
    start: Array,
    generations: int,
    seed: int,
    client: Any,
    report: Callable[[float], None],
) -> None:
    from scipy.optimize import differential_evolution
    from scipy.stats.qmc import LatinHypercube

    evolved: Any = differential_evolution  # whose stubs know no vectorised cost
    random, count, done = np.random.default_rng(seed), len(problem.names), 0
    size, statuses, refusal = max(40, 15 * count), Counter[int](), None

    def tried(places: Array) -> Array:
        nonlocal refusal
        designs = pd.DataFrame(problem.dimensions(places), columns=problem.names)
        found = rate(problem.job, designs, client=client)
        problem.note(places, found.metrics.T)
        statuses.update(found.codes.tolist())
        refusal = refusal or found.refusal
        return found.metrics.T

    def cost(population: Array, slack: float) -> Array:
        nonlocal done
        report((done := done + 1) / (generations + 2 * len(_ROUNDS)))
        return problem.standing(tried(population.T), slack)

    for _ in range(_LOOKS):
        tried(np.vstack([start, LatinHypercube(count, seed=random).random(_FIRST_LOOK * size)]))
        if np.isfinite(problem.metrics[:, 0]).sum() >= size:
            break
    if not problem.works():
        shown = ", ".join(f'{n:,} are "{STATUSES[code]}"' for code, n in statuses.most_common())
        raise InfeasibleError(
            f"optimize: none of {len(problem.places):,} designs within the bounds works: {shown}. "
            "Change the bounds, or give a design that works as start=."
            + (f" One that is invalid: {refusal}" if refusal else "")
        )
    population = problem.places[problem.ranked(_ROUNDS[0][1])[:size]]
    for strategy, slack in _ROUNDS:
        population = evolved(
            cost,
            [(0, 1)] * count,
            (slack,),
            strategy,
            -(-generations // len(_ROUNDS)),
            recombination=0.9,
            atol=-1,  # never stop early: the costs only rank
            tol=0,
            seed=random,
            polish=False,
            init=population,
            updating="deferred",
            vectorized=True,
        ).population


def starts(problem: Problem, most: int) -> list[Array]:
    """Return the best designs to polish: within the limits, near them, and far from those."""
    rows = problem.ranked(_ROUNDS[0][1])
    rows = rows[np.isfinite(problem.metrics[rows, 0])]
    found = [*dict.fromkeys(problem.ranked(x)[0] for x in (0, _ROUNDS[-1][1]))][:most]
    while len(found) < most:
        away = np.abs(problem.places[rows, None] - problem.places[found]).max(axis=2).min(axis=1)
        if not (rows := rows[away > _DISTINCT]).size:
            break
        found.append(rows[0])
    return list(problem.places[found])
