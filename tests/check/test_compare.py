import ast

import attrs
import numpy as np
import pytest

from assur import RRP, RRR, Motion, deg
from assur._assembly import margins
from assur._chain import friction
from assur.protocol import Wrench
from tests import reference
from tests.models import ROOT, close, four_bar, quietly, tangent


def failures(result):
    check = result.check()
    return set(check.index[~check.passed].get_level_values("quantity"))


@pytest.mark.parametrize(
    ("frame", "column", "quantity"),
    [
        ("points", ("C", "x"), "position"),
        ("links", ("5", "angle"), "position"),
        ("slides", ("rail", "6", "travel"), "position"),
        ("points", ("B", "vy"), "velocity"),
        ("links", ("4", "alpha"), "acceleration"),
        ("slides", ("rail", "6", "acceleration"), "acceleration"),
        ("reactions", ("B", "4", "fx"), "reactions"),
        ("reactions", ("O4", "ground", "fy"), "reactions"),
        ("reactions", ("C", "5", "force"), "reactions"),
        ("drive", ("2", "effort"), "effort"),
        ("drive", ("2", "power"), "effort"),
    ],
)
@pytest.mark.parametrize("factor", [1 + 1e-5, np.nan])
def test_one_tampered_value_fails(frame, column, quantity, factor):
    result = reference.mechanism("conveyor").solve(Motion.cycle(4, 12))
    assert not failures(result)
    getattr(result, frame).loc[330.0, column] *= factor
    assert failures(result) == {quantity}


def test_tampered_motor_moment_fails():
    result = reference.mechanism("conveyor").solve(Motion.cycle(4, 12))
    result.motor_moment.iloc[3] += 1
    assert failures(result) == {"effort"}


class WrongReaction(RRR):
    def reactions(self, links, loads):
        return RRR.reactions(self, links, [loads[0], Wrench(loads[1].force, -loads[1].moment)])


class WrongCoriolis(RRP):
    def motion(self, outer, poses, given):
        rod, slider = RRP.motion(self, outer, poses, given)
        sliding = slider.velocity - outer[self.guide].under(slider.position).velocity
        return [
            rod,
            attrs.evolve(slider, acceleration=slider.acceleration - 4j * slider.omega * sliding),
        ]


@pytest.mark.parametrize(
    ("index", "kind", "quantity"),
    [(1, WrongReaction, "reactions"), (2, WrongCoriolis, "acceleration")],
)
def test_planted_sign_error_fails(index, kind, quantity):
    mechanism = reference.mechanism("chain_RRP")
    groups = list(mechanism.groups)
    groups[index] = kind(**attrs.asdict(groups[index], recurse=False))
    assert failures(
        attrs.evolve(mechanism, groups=groups).solve(reference.motion("chain_RRP"))
    ) >= {quantity, "effort"}


def test_friction_that_helps_the_motion_fails(monkeypatch):
    right = friction.Contact.of
    monkeypatch.setattr(friction.Contact, "of", lambda law, axis, sense: right(law, axis, -sense))
    name = "engine_with_friction"
    assert failures(reference.mechanism(name).solve(reference.motion(name))) == {
        "reactions",
        "effort",
    }


def test_parallelogram_that_flips_fails(monkeypatch):
    monkeypatch.setattr(margins, "is_clear", lambda _: True)
    assert "position" in failures(four_bar(3, 1, 3, 1).solve(Motion.cycle(1, 12, 0.1)))


def test_it_follows_a_slider_that_runs_far_out():
    assert not failures(tangent().solve(Motion([0, 1], [0, np.pi / 2 - 5e-4], 1, 0)))


def test_nothing_to_check_is_no_pass():
    assert not quietly(four_bar(9, 1, 1, 1), Motion.at(0), errors="nan").check().passed.any()


def test_matrix_is_labelled_and_solves_to_the_published_forces():
    result = reference.mechanism("conveyor").solve(Motion.cycle(4 * np.pi / 3))
    matrix = result.matrix(350)
    assert matrix.shape == (15, 16)
    assert matrix.loc[("4", "fx"), ("B", "4", "fx")] == 1
    close(matrix.loc[("2", "moment"), ("O2", "2", "fy")], -0.5 * np.cos(deg(350)))
    found = dict(
        zip(matrix.columns, np.linalg.solve(matrix.iloc[:, :-1], matrix.iloc[:, -1]), strict=False)
    )
    close(found["O2", "2", "effort"], -12862.882764)
    close(found["rail", "6", "normal"], 1172.4979475)


def test_it_shares_no_equations_with_the_groups():
    # It reads the higher pairs' data, and calls only a user's own law and line of action.
    pairs = {"Contact", "Seat", "Mesh", "RackMesh", "Strands", "Lobe"}
    theirs = {"law", "touch", "shape", "tangents", "pinion", "readings", "_reach", "_coordinate"}
    for path in (ROOT / "assur" / "_check").glob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        for x in (x for x in nodes if isinstance(x, ast.ImportFrom)):
            assert not x.module.endswith(("_plane", "kinematics", "statics", "friction"))
            assert "_groups" not in x.module or {each.name for each in x.names} <= pairs
        for function in (x for x in nodes if isinstance(x, ast.FunctionDef)):
            calls = (x.func for x in ast.walk(function) if isinstance(x, ast.Call))
            if theirs & {getattr(x, "attr", "") for x in calls}:
                assert function.name in ("_unknown", "_take_as_given", "wrenches")
