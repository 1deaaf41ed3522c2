import warnings

import attrs
import numpy as np
import pytest

from assur import Crank, Ground, Link, Mechanism, ModelError, Motion, Torque, deg
from tests import reference
from tests.models import close, four_bar, place, quietly, yoke


def test_columns_are_the_contract(solved):
    result = solved("conveyor")
    for frame, quantities in {
        "points": "x y vx vy ax ay",
        "links": "angle omega alpha",
        "slides": "travel velocity acceleration coriolis",
        "reactions": "fx fy force moment",
        "drive": "position velocity acceleration effort power",
        "totals": "center_x center_y center_vx center_vy center_ax center_ay kinetic_energy "
        "potential_energy equivalent_inertia shaking_fx shaking_fy shaking_moment frame_fx "
        "frame_fy frame_moment",
    }.items():
        assert list(getattr(result, frame).columns.unique("quantity")) == quantities.split()
        assert getattr(result, frame).index.name == "angle_deg"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for joint, link, _ in result.reactions:
            assert list(result.reactions[joint, link]) == ["fx", "fy", "force", "moment"]
    assert list(result.events) == ["kind", "group", "position", "angle_deg"]
    assert list(result.check()) == ["error", "passed"]
    assert four_bar(4, 1, 3, 3).solve(Motion.at(0)).slides.shape == (1, 0)
    assert reference.mechanism("slider_driven").solve(
        Motion.at(0.1 + 0.35)
    ).drive.index.to_list() == [0.45]


def test_printed_summary():
    # A unit mass on a Scotch yoke: the moment is sin·cos, and the slot carries cos.
    result = yoke().solve(Motion.cycle(1, 8))
    row = result.summary.loc["driver 2", "2", "effort"]
    close([abs(row.peak), row.peak_at % 90, row["mean"], row.rms], [0.5, 45, 0, np.sqrt(1 / 8)])
    lines = [line.split() for line in str(result).split("\n")]
    assert ["slot", "3", "force", "[N]", "1", "0", "0.603553", "0.707107", "0", "1"] in lines


def test_printed_single_position_and_notebook_form(case):
    mechanism = attrs.evolve(case("conveyor")["mechanism"], name="<b>")
    result = mechanism.solve(Motion.at(deg(350), 4 * np.pi / 3))
    assert 'Motor moment of "2": -12862.9 N·m' in str(result)
    assert ["O4", "4", "16623.5", "7545.1", "18255.6", "0"] in [
        x.split() for x in str(result).split("\n")
    ]
    assert "&lt;b&gt; at 350°" in result._repr_html_()
    assert "16623.5</td>" in result._repr_html_()


def test_printing_owns_up_to_nan():
    assert "192 of 360 positions have NaN" in str(
        quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1), errors="nan")
    )


def test_means_are_over_time():
    crank = Mechanism(
        Ground({"O": (0, 0)}),
        [Crank("O", "A", Link("1", 1))],
        loads=[Torque("1", lambda s: -s.time)],
    )
    time = np.array([0, 0.1, 0.2, 4])
    close(crank.solve(Motion(time, time, 1, 0)).summary["mean"]["driver 1", "1", "effort"], 2)


@pytest.mark.parametrize("name", [name for name in reference.EXACT if name != "moving_guide"])
def test_frame_receives_shaking_weight_and_loads(name):
    mechanism = reference.mechanism(name)
    loads = [x for x in mechanism.loads if not callable(getattr(x, "value", None))]
    result = attrs.evolve(mechanism, loads=loads).solve(reference.motion(name))
    totals, links = result.totals, [x for group in mechanism.groups for x in group.scheme().links]
    mass, gravity = sum(link.mass for link in links), complex(*mechanism.gravity)
    force = mass * (gravity - totals.center_ax - 1j * totals.center_ay).to_numpy()
    moment = totals.shaking_moment + mass * (
        totals.center_x * gravity.imag - totals.center_y * gravity.real
    )
    for load in loads:
        if isinstance(load, Torque):
            moment += load.value
        elif hasattr(load, "at"):
            pull = complex(*load.value) * np.exp(
                1j * load.local * result.links[load.link, "angle"].to_numpy()
            )
            force, moment = force + pull, moment + (place(result, load.at).conj() * pull).imag
    close(totals.frame_fx + 1j * totals.frame_fy, force)
    close(totals.frame_moment, moment)


def test_equivalent_inertia(solved):
    inertia = solved("crank_rocker").totals.equivalent_inertia
    assert [round(inertia.min(), 4), round(inertia.max(), 4), round(inertia[0], 6)] == [
        0.6724,
        6.6338,
        2.549740,
    ]
    with pytest.raises(ModelError, match="several drivers"):
        solved("front_loader").totals["equivalent_inertia"]
    with pytest.raises(ModelError, match="several drivers"):
        _ = solved("front_loader").totals.equivalent_inertia
