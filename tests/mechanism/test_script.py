import runpy

import numpy as np
import pytest

from assur import Force, ModelError, Motion, Torque, invert
from assur_library import four_bar
from tests import reference
from tests.models import CASES, close, yoke


def rerun(mechanism, motion, folder):
    path = folder / "written.py"
    path.write_text(mechanism.script(motion), encoding="utf-8")
    written = runpy.run_path(str(path))
    return written["mechanism"], written["mechanism"].solve(written["motion"])


@pytest.mark.parametrize("name", CASES)
def test_script_gives_the_same_results(name, case, solved, tmp_path):
    _, result = rerun(case(name)["mechanism"], case(name)["motion"], tmp_path)
    close(result.reactions, solved(name).reactions, 1e-12)


def test_script_of_general_groups_and_odd_names(tmp_path):
    inverted = invert(reference.mechanism("conveyor"), "4", frame='it\'s "a"\nframe')
    assert rerun(inverted, None, tmp_path)[0] == inverted
    assert (
        'RRR("A", "B", "O4", link_3, link_4, branch=1)' in reference.mechanism("conveyor").script()
    )


def test_script_of_lambdas_and_closures(tmp_path):
    loads = [Torque("2", lambda s, k=k: k * np.sin(s.time)) for k in (1, 2)]
    gain = 3
    loads += [Force("4", (0, 0), (lambda s: gain * s.time, lambda s: -s.time))]
    mechanism, motion = yoke(loads=loads), Motion.cycle(2, 8)
    close(rerun(mechanism, motion, tmp_path)[1].reactions, mechanism.solve(motion).reactions, 1e-12)
    with pytest.raises(ModelError, match='Torque on "2" cannot be written out'):
        yoke(loads=[Torque("2", eval("lambda s: 1"))]).script()


@pytest.mark.parametrize(
    "held",
    [
        0.0,
        -0.0,
        np.float32(0.1),
        np.int8(3),
        (2.0,),
        {"a": [1.0, 2]},
        np.array([np.inf, np.nan, 1]),
        np.zeros((0, 2), int),
        np.array(1.0),
        complex(0, -1),
    ],
)
def test_a_function_keeps_exactly_what_it_holds(held):
    def fingerprint(_, default=held):
        return sum(i * ord(x) for i, x in enumerate(repr((held, default))))

    mechanism, scope = four_bar(mass_per_length=0, loads=[Torque("crank", fingerprint)]), {}
    exec("__name__ = 'case'\n" + mechanism.script(Motion.at(0)), scope)
    close(scope["mechanism"].solve(scope["motion"]).motor_moment, -fingerprint(None))
