"""An analysis refuses what does not exist or does not repeat, and keeps to the given result."""

import numpy as np
import pytest

import assur
from assur import ModelError, Motion, Spring, Torque
from tests.models import close, four_bar, quietly, slider_crank


@pytest.mark.parametrize(
    ("lengths", "longest"), [((100, 50, 780, 80), "coupler"), ((6, 1, 2, 3), "frame")]
)
def test_grashof_of_bars_that_cannot_close(lengths, longest):
    with pytest.raises(ModelError, match=f"shorter than the {longest}"):
        assur.grashof(four_bar(*lengths))


@pytest.mark.parametrize("start", [0, 0.3])
def test_a_cycle_that_needs_two_turns(start):
    mechanism = four_bar(3, 1, 4, 2)
    with pytest.raises(ModelError, match="more turns="):
        assur.extremes(quietly(mechanism, Motion.cycle(1, start=start)), "4")
    ends = assur.extremes(quietly(mechanism, Motion.cycle(1, 9, start, turns=2)), "4")
    # The cosine rule, with crank and coupler folded to 3, on either side of the frame.
    close(ends.stroke, 2 * (np.pi - np.arccos(1 / 3)))
    with pytest.raises(ModelError, match="add turns="):
        assur.flywheel(quietly(mechanism, Motion.cycle(1, start=start + 0.01)), 0.1)


def test_flywheel_refuses_a_spring_that_only_winds_up():
    result = four_bar(4, 1, 3, 3, loads=[Spring("A", stiffness=1)]).solve(Motion.cycle(9))
    with pytest.raises(ModelError, match='Spring at "A" winds up'):
        assur.flywheel(result, 0.1)


@pytest.mark.parametrize(
    "mixing",
    [
        lambda s: s.points["B"].x - s.points["B"].x.min(),
        lambda s: np.gradient(s.points["B"].x),
        lambda _: np.arange(12.0),
    ],
)
def test_flywheel_names_a_load_that_depends_on_the_steps(mixing):
    result = slider_crank(1, 3, 0.4, loads=[Torque("2", mixing)]).solve(Motion.cycle(9, 12))
    with pytest.raises(ModelError, match=r'flywheel solves again.*Torque on "2"'):
        assur.flywheel(result, 0.1)


def test_flywheel_takes_a_least_value_that_finer_steps_keep():
    found = [
        assur.flywheel(slider_crank(1, 3, loads=[Torque("2", f)]).solve(Motion.cycle(9, 12)), 0.1)
        for f in (lambda s: s.points["B"].x - s.points["B"].x.min(), lambda s: s.points["B"].x - 2)
    ]
    close(found[0].inertia, found[1].inertia)


def test_a_loads_data_that_was_edited_after_the_solve():
    data = np.linspace(0, 5, 12)
    result = four_bar(4, 1, 3, 3, loads=[Torque("4", lambda _: data)]).solve(Motion.cycle(9, 12))
    data *= 1000
    assert result.check().passed.all()
    with pytest.raises(ModelError, match='balance solves again, and Torque on "4" then differs'):
        assur.balance(result, {"2": 1})


@pytest.mark.parametrize("phase", [lambda s: 9 * s.time, lambda s: s.links["4"].angle])
def test_flywheel_refuses_a_load_of_two_turns_however_it_is_written(phase):
    drag_link = four_bar(1, 3, 3.5, 3, loads=[Torque("4", lambda s: 50 * np.sin(phase(s) / 2))])
    with pytest.raises(ModelError, match="differ in the next cycle"):
        assur.flywheel(drag_link.solve(Motion.cycle(9)), 0.1)
    assert assur.flywheel(drag_link.solve(Motion.cycle(9, turns=2)), 0.1).inertia > 0
