"""The reference cases of synthesis, and a candidate's figures measured anew."""

import json

import numpy as np

import assur
from assur import Motion
from tests.models import ROOT

CASES = json.loads((ROOT / "tests" / "data" / "synthesis.json").read_text(encoding="utf-8"))


def place(result, point="P"):
    return result.points[point][["x", "y"]].to_numpy()


def at_targets(candidate, point="P"):
    return place(candidate.mechanism.solve(Motion.at(candidate.angles)), point)


def lengths(candidate):
    return [candidate.dimensions[name] for name in ("crank", "coupler", "rocker")]


def assert_runs(candidate, least, *, full_turn=True):
    """It meets its targets in order, in one move with no event, and keeps the limit."""
    angles, turns = candidate.angles, np.diff(candidate.angles)
    assert abs(np.sign(turns).sum()) == len(turns) and np.ptp(angles) <= 2 * np.pi + 1e-9
    motion = Motion.cycle(1, 720) if full_turn else Motion.between(angles[0], angles[-1], 1)
    result = candidate.mechanism.solve(motion)
    assert result.events.empty
    found = assur.transmission(result).xs("transmission_angle", axis=1, level=1).to_numpy()
    assert np.arcsin(np.abs(np.sin(found)).min()) >= candidate.transmission - 1e-7
    assert candidate.transmission >= least
