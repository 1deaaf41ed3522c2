import attrs
import numpy as np
import pytest
from scipy.optimize import brentq

from assur import (
    PRP,
    RRP,
    Crank,
    Force,
    Friction,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    SelfLockingError,
    SingularityWarning,
    Slider,
    Torque,
    deg,
)
from tests import reference
from tests.models import close, four_bar, quietly, slider_crank


def sled(*loads, **options):
    slider = Slider("rail", "A", Link("sled", points={"top": (0, 1)}), **options)
    return Mechanism(Ground(guides={"rail": Guide()}), [slider], loads=loads)


@pytest.mark.parametrize("normal", [100, -100])
def test_opposes_the_motion_whatever_the_normal_force(normal):
    mechanism = sled(Force("sled", "A", (0, normal)), Friction("rail", 0.2))
    result = mechanism.solve(Motion.at([0, 1, 2], [3, -3, 0]))
    close(result.drive["sled", "effort"], [20, -20, 0])
    close(result.reactions["rail", "sled", "fx"], [-20, 20, 0])
    close(result.losses["rail"], [60, 60, 0])


def test_none_at_a_dead_centre():
    loads = [Force("4", "B", (0, -100)), Friction("rail", 0.3)]
    result = slider_crank(1, 3, loads=loads).solve(Motion.cycle(2, 4))
    assert (result.reactions["rail", "4", "fx"].loc[[0, 180]] == 0).all()
    assert result.check().passed.all()


@pytest.mark.parametrize(("weight", "pressing"), [(0, 40), (30, 40), (70, 70)])
def test_contact_length_lets_a_moment_rub(weight, pressing):
    loads = Force("sled", "top", (-10, -weight)), Friction("rail", 0.1, length=0.5)
    result = sled(*loads).solve(Motion.at(0, 1))
    close(result.drive["sled", "effort"], 10 + 0.1 * pressing)
    close(result.efficiency, 10 / (10 + 0.1 * pressing))
    assert result.check().passed.all()


def test_drawer_jams_when_pushed_beyond_half_its_length_over_mu():
    def drawer(offset):
        loads = Force("sled", "A", (0, -1)), Friction("rail", 0.25, length=1)
        return sled(*loads, offset=offset).solve(Motion.at(0, 1))

    assert drawer(1.99).valid.all()
    with pytest.raises(SelfLockingError):
        drawer(2.01)


def test_pin_friction_by_radius():
    loads = [Force("1", "A", (30, 40)), Friction("O", 0.1, 0.02)]
    mechanism = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("1", 1))], loads=loads)
    result = mechanism.solve(Motion.at(0, [2, -2, 0]))
    close(result.motor_moment, [-39.9, -40.1, -40])
    close(result.reactions["O", "1", "moment"], [-0.1, 0.1, 0])


def test_rod_force_is_tangent_to_both_friction_circles():
    mu, radius, crank = 0.2, 0.1, deg(60)
    groups = [Crank("O", "A", Link("2", 1)), RRP("A", "B", "rail", Link("3", 3), Link("4"))]
    loads = [Force("4", "B", (100, 0)), Friction("A", mu, radius), Friction("B", mu, radius)]
    mechanism = Mechanism(Ground({"O": (0, 0)}, {"rail": Guide()}), groups, loads=loads)
    force = mechanism.solve(Motion.at(crank, 1)).reactions["B", "4"]
    # The rod turns clockwise on both the crank and the slider, so the two moments add.
    rod = np.arcsin(np.sin(crank) / 3)
    tilt = brentq(lambda x: 3 * np.sin(x) - 2 * mu * radius, -1, 1, xtol=1e-15)
    close(force.fy, 100 * np.tan(rod + tilt))


def wedge(angle, mu1, mu2):
    ground = Ground(guides={"floor": Guide(), "post": Guide(angle=deg(90))})
    driver = Slider("floor", "A", Link("wedge", guides={"face": Guide(angle=angle)}))
    follower = PRP("face", "B", "post", Link("shoe"), Link("ram"))
    loads = [Force("ram", "B", (0, -100)), Friction("face", mu1), Friction("post", mu2)]
    return Mechanism(ground, [driver, follower], loads=loads)


@pytest.mark.parametrize("angle", [10, 30, 60, 69.9])
def test_wedge_follows_the_textbook_formula_until_it_locks(angle):
    face, post = deg(12), deg(8)
    result = wedge(deg(angle), np.tan(face), np.tan(post)).solve(Motion.at(0, -1))
    push = 100 * np.sin(deg(angle) + face) * np.cos(post) / np.cos(deg(angle) + face + post)
    close(result.drive["wedge", "effort"], -push)
    close(result.efficiency, 100 * np.tan(deg(angle)) / push)
    with pytest.raises(SelfLockingError, match='friction in "face", "post"'):
        wedge(deg(70.1), np.tan(face), np.tan(post)).solve(Motion.at(0, -1))


def test_self_locking_is_reported_with_where():
    mechanism = slider_crank(1, 1.2, loads=[Force("4", "B", (-100, 0)), Friction("rail", 1.0)])
    with pytest.raises(SelfLockingError, match=r"RRP\(A, B, rail\) is self-locking at 59° to 121°"):
        mechanism.solve(Motion.cycle(1))
    with pytest.warns(SingularityWarning, match="self-locking"):
        result = mechanism.solve(Motion.cycle(1), errors="nan")
    # It locks where μ·tan(rod angle) reaches 1.
    jammed = np.abs(np.sin(result.links["2", "angle"])) / 1.2 > np.sqrt(0.5)
    assert (result.motor_moment.isna() == jammed).all()
    assert (result.valid == ~jammed).all()
    assert (result.events.kind == "self-locking").sum() == jammed.sum()
    assert result.points.notna().all(axis=None)
    with pytest.raises(ModelError, match="every position"):
        _ = result.efficiency


@pytest.mark.parametrize("name", reference.EXACT)
def test_friction_in_every_joint_passes_the_check(name):
    mechanism = reference.mechanism(name)
    smooth = mechanism.solve(reference.motion(name))
    guides = set(smooth.slides.columns.get_level_values(0))
    friction = [
        Friction(joint, 0.03, length=0.7) if joint in guides else Friction(joint, 0.1, 0.01)
        for joint in smooth.reactions.columns.unique(0)
    ]
    loads = [load for load in mechanism.loads if not isinstance(load, Friction)] + friction
    result = quietly(attrs.evolve(mechanism, loads=loads), reference.motion(name))
    assert result.check().passed.all()
    assert (result.losses >= 0).all(axis=None)


def test_losses_are_the_extra_motor_power():
    friction = [Friction(pin, 0.1, 0.05) for pin in ("O2", "A", "B", "O4")]
    load = Torque("4", lambda s: -20 * s.links["4"].omega)
    smooth, rough = (
        four_bar(4, 1, 3, 3, loads=[load, *x]).solve(Motion.cycle(3)) for x in ([], friction)
    )
    extra = rough.drive["2", "power"] - smooth.drive["2", "power"]
    close(rough.losses.sum(axis=1), extra)
    close(rough.efficiency, smooth.drive["2", "power"].mean() / rough.drive["2", "power"].mean())
    assert smooth.efficiency == 1
    with pytest.raises(ModelError, match="No work"):
        _ = four_bar(4, 1, 3, 3).solve(Motion.cycle(3)).efficiency


def test_self_locking_between_two_samples():
    mechanism, motion = (
        slider_crank(1, 1.2, loads=[Friction("rail", 0.68)]),
        Motion.cycle(1, 12, deg(15)),
    )
    with pytest.raises(SelfLockingError, match="at 83°, between two samples"):
        mechanism.solve(motion)
    assert quietly(mechanism, motion, errors="nan").events.angle_deg.to_list() == [83, 263]
    assert mechanism.solve(Motion.at(motion.position, 1)).valid.all()


def test_print_says_that_rest_has_no_friction():
    assert "no friction at rest" in str(sled(Friction("rail", 0.2)).solve(Motion.at(0)))
