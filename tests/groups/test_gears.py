"""Published figures are from the FOSSEE project's companions to each textbook."""

import attrs
import numpy as np
import pytest

import assur
import assur_library as library
from assur import (
    AssemblyError,
    AssurGroup,
    Belt,
    Crank,
    Force,
    Friction,
    Gear,
    Ground,
    Guide,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Planetary,
    Rack,
    SingularityWarning,
    Slider,
    Torque,
    deg,
    rpm,
)
from assur.protocol import Mesh, Pin
from tests.gearing import five_bar, gears, pair, sun_and_planet
from tests.models import close, four_bar, place, quietly
from tests.sweeps import assert_agrees

TAN = np.tan(deg(20))


@pytest.mark.parametrize("sign", [1, -1])
def test_wentzells_spur_pair_on_either_flank(sign):
    group = Gear("O", "mesh", "Q", "in", Link("out"), (20, 60))
    result = pair(group, Torque("out", sign * 3 * 182.609), distance=5, units="inch").solve(
        Motion.at(1)
    )
    close(result.contacts["mesh"], [[146.087, 53.171]], 5e-6)
    close(result.reactions["mesh", "out"], [[53.171, sign * 146.087, 155.462, 0]], 5e-6)
    close(result.reactions["O", "in", "force"], 155.462, 5e-6)
    close(result.motor_moment, sign * 182.609)
    close(result.totals[["frame_fx", "frame_fy", "frame_moment"]], [[0, 0, sign * 3 * 182.609]])


@pytest.mark.parametrize(("speed", "factor"), [(2, 1 / 0.9), (-2, 0.9), (0, 1)])
@pytest.mark.parametrize("internal", [False, True])
def test_efficiency_acts_against_the_flow_of_power(speed, factor, internal):
    moment = -30 if internal else 30
    result = gears((20, 60), Torque("out", moment), internal=internal, efficiency=0.9).solve(
        Motion.at(1, speed)
    )
    close(result.motor_moment, 10 * factor)
    close(result.losses["mesh"], abs(10 * speed * (factor - 1)))
    if speed:
        close(result.efficiency, 0.9)


def test_the_matrix_has_one_unknown_for_a_mesh():
    matrix = gears((20, 60), Torque("out", 30)).solve(Motion.at(1)).matrix()
    assert matrix.shape == (6, 7)
    solved = np.linalg.solve(matrix.iloc[:, :-1], matrix.iloc[:, -1])
    found = dict(zip(matrix.columns, solved, strict=False))
    # 30 N·m at a pitch radius of 0.75 m.
    close([found["Q", "out", x] for x in ("fx", "fy")], [-40 * TAN, -40])
    close([found["mesh", "out", "moment"], found["O", "in", "effort"]], [-30, 10])


def planetary(*loads, **options):
    group = Planetary(
        "O",
        "P",
        "in",
        "ground",
        Link("arm", 0.08),
        Link("planet", mass=2, inertia=0.01),
        (16, 24, 64),
        **options,
    )
    return pair(group, *loads)


@pytest.mark.parametrize("planets", [1, 3])
def test_khurmi_and_guptas_planetary(planets):
    result = planetary(Torque("arm", -500), planets=planets).solve(Motion.at(1))
    close(result.motor_moment, 100)
    close(result.links["arm", "angle"], 0.2)
    close(result.contacts * planets, [[3125, 3125 * TAN] * 2 * planets])
    close(result.reactions["P", "planet", "force"] * planets, 6250)
    close(result.reactions["O", "in", "force"], 3125 / np.cos(deg(20)) * (planets == 1), 1e-11)
    close(result.totals.equivalent_inertia, planets * (2 * 0.016**2 + 0.01 / 9))
    assert result.mechanism.structure().mobility == 1


def test_a_planetarys_losses_are_in_the_arms_frame():
    result = planetary(Torque("arm", -500), efficiency=0.98, planets=3).solve(Motion.at(1, 9))
    close(result.motor_moment, 500 / (1 + 4 * 0.98**2))
    rubbing = planetary(Torque("arm", -500), Friction("P", 0.1, 0.01), planets=3).solve(
        Motion.at(1, 1e-3)
    )
    close(
        rubbing.reactions["P 3", "planet 3", "moment"], rubbing.reactions["P", "planet", "moment"]
    )
    assert rubbing.losses["P"].iloc[0] > 0


def test_a_differential_by_either_group():
    ground = Ground({"O": (0, 0)})
    sun, loads = Crank("O", "A", Link("sun", 0.1)), [Torque("arm", -50)]
    arm = Link("arm", 0.08)
    group = Planetary("O", "P", "sun", "ring", arm, Link("planet"), (16, 24, 64))
    first = Mechanism(ground, [sun, Crank("O", "B", Link("ring", 0.1)), group], loads=loads)
    result = first.solve({"sun": Motion.at(20, 3), "ring": Motion.at(-5, 1)})
    close(result.links["arm"], [[0, 1.4, 0]])
    close(result.drive.xs("effort", axis=1, level=1), [[10, 40]])
    wheels = [
        Gear("O", "a", "P", "sun", Link("planet"), (16, 24)),
        Gear("P", "b", "O", "planet", Link("ring"), (24, 64), internal=True),
    ]
    second = Mechanism(ground, [sun, Crank("O", "P", arm), *wheels], loads=[Torque("ring", 40)])
    other = second.solve({"sun": Motion.at(20, 3), "arm": Motion.at(0, 1.4)})
    close(other.links[result.links.columns], result.links)
    close(other.contacts, result.contacts)


def test_a_planet_round_a_fixed_sun_and_a_compound_train():
    ground = Ground({"O": (0, 0), "Q": (1, 0), "R": (1, 2)})
    rolling = Mechanism(
        ground,
        [Crank("O", "A", Link("arm", 1)), Gear("O", "m", "A", "ground", Link("planet"), (30, 10))],
    )
    close(rolling.solve(Motion.at(7, 1)).links["planet"], [[28, 4, 0]])
    stages = [
        Gear("O", "a", "Q", "in", Link("lay"), (17, 43)),
        Gear("Q", "b", "R", "lay", Link("out"), (12, 30)),
    ]
    train = Mechanism(
        ground, [Crank("O", "A", Link("in", 1)), *stages], loads=[Torque("out", -215)]
    )
    close(train.solve(Motion.cycle(9)).motor_moment, 34)
    assert train.period() == 215
    assert str(train.structure()).startswith("4 links, 5 pairs (2 higher), mobility 1")
    close(assur.duty(train.solve(Motion.cycle(9))).mean_effort, 34)


def test_a_stepped_planet_is_a_group_with_no_loop():
    arm, planet = Link("arm", points={"P": (0.06, 0)}), Link("planet")
    meshes = [
        Mesh("a", planet, "in", "O", "P", (20, 40)),
        Mesh("b", planet, "ground", "O", "P", (80, 20), internal=True),
    ]
    pairs = [Pin("O", arm), Pin("P", planet), *meshes]
    drawing = {"arm": (0, 0, 0), "planet": (0.06, 0, 0)}
    machine = pair(AssurGroup([arm, planet], pairs, drawing, drawn_at=0), Torque("arm", -90))
    result = machine.solve(Motion.cycle(9, 12, turns=2))
    close(result.links["arm", "omega"], 9 / (1 + 40 * 80 / (20 * 20)))
    close(result.motor_moment, 10)
    assert result.check().passed.all()


def test_friction_can_lock_a_mesh():
    # A journal of twice the pitch radius, with a coefficient of 0.8.
    machine = gears((20, 60), Torque("out", 3), Friction("Q", 0.8, 1.5))
    with pytest.raises(assur.SelfLockingError):
        machine.solve(Motion.cycle(9, 4))
    assert not quietly(machine, Motion.cycle(9, 4), errors="nan").valid.any()


def test_a_pinion_rolls_along_a_fixed_rack():
    carriage = Link("carriage", mass=5, points={"W": (0.3, 0.05)})
    groups = [
        Slider("rail", "A", carriage),
        Rack("W", "mesh", "rail", "ground", Link("pinion", inertia=0.01)),
    ]
    machine = Mechanism(Ground({}, {"rail": Guide((1, 2), 0.4)}), groups)
    result = machine.solve(Motion.at([2, 0.5], 1, 3))
    close(result.links["pinion"], [[0.4 - 40, -20, -60], [0.4 - 10, -20, -60]])
    close(result.drive["carriage", "effort"], 3 * (5 + 0.01 / 0.05**2))
    assert result.check().passed.all()


def test_khurmi_and_guptas_belt():
    # The small pulley is wrapped by 150°.
    distance, pull = 0.3 / np.sin(deg(15)), 2747.37 - 1252.63
    belt = Belt("O", "belt", "Q", "in", Link("out"), (0.2, 0.5), pretension=2000)
    result = pair(belt, Torque("out", -pull * 0.5), distance=distance).solve(Motion.at(0, rpm(500)))
    close(result.contacts["belt"], [[2747.37, 1252.63]])
    close(result.drive["in", "power"], 15_653, 2e-5)
    close(result.reactions["O", "in", "force"], 3883.02, 2e-6)
    close(result.reactions["belt", "in", "moment"], -pull * 0.2)
    close(assur.belt_friction(result, "belt"), 0.3, 1e-5)


def belt(moment, pretension=100, **options):
    group = Belt(
        "O",
        "belt",
        "Q",
        "in",
        Link("out", inertia=0.5),
        (0.2, 0.2),
        pretension=pretension,
        **options,
    )
    return pair(group, Torque("out", moment))


def test_a_crossed_belt_a_chain_and_a_slack_strand():
    crossed = belt(8, crossed=True).solve(Motion.at(1, 2))
    close(crossed.links["out"], [[-1, -2, 0]])
    close(assur.belt_friction(crossed, "belt"), np.log(120 / 80) / (np.pi + 2 * np.arcsin(0.4)))
    for moment in (8, -8):
        chain = belt(moment, 0).solve(Motion.cycle(1, 4))
        close(chain.contacts["belt"], [[40, 0]] * 4)
        close(chain.reactions["Q", "out", "fx"], 40)
    with pytest.warns(SingularityWarning, match="slack strand at 30°"):
        result = belt(lambda s: 80 * np.sin(s.drive["in"].position)).solve(Motion.cycle(1, 2))
    close(result.events.angle_deg, [30, 210], 1e-6)


def test_a_rack_and_the_pinion_that_it_drives():
    rack = pair(
        Rack("O", "mesh", "rail", "in", Link("rack", mass=3), phase=0.5),
        Force("rack", (0, 0), (-7, 0)),
        Friction("rail", 0.1),
        distance=0.2,
    )
    result = rack.solve(Motion.at(10, 1, 5))
    close(result.slides["rail", "rack", "travel"], 2.5)
    close(result.motor_moment, 0.2 * 10 / (1 - 0.1 * TAN))
    ground = Ground({"O": (0, 0)}, {"rail": Guide((0, 0.2))})
    for names in (("O", "mesh", "rail"), ("rail", "mesh", "O")):
        groups = [Slider("rail", "A", Link("rack")), Rack(*names, "rack", Link("pinion"))]
        result = Mechanism(ground, groups, loads=[Torque("pinion", 4)]).solve(Motion.at(3, 1))
        close(result.links["pinion"], [[-15, -5, 0]])
        close(result.drive["rack", "effort"], 20)
        close(result.reactions["mesh", "pinion", "fy"], -20 * TAN)


@pytest.mark.parametrize(
    ("branch", "angles", "omegas"),
    [
        (1, [173.642, -177.715], [32.5848, 16.9478]),
        (-1, [-115.407, -124.050], [-75.1909, -59.5539]),
    ],
)
def test_the_geared_five_bar(branch, angles, omegas):
    links = five_bar(branch=branch).solve(Motion.at(deg(60), 10)).links.iloc[0]
    close(np.degrees([links[x, "angle"] for x in "34"]), angles, 5e-6)
    close([links[x, "omega"] for x in "34"], omegas, 3e-6)


def test_a_mate_that_is_a_coupler_counts_its_turns_from_zero():
    drag = four_bar(1, 3, 3.5, 3)
    crank, dyad = drag.groups
    crank = attrs.evolve(crank, link=attrs.evolve(crank.link, points={"P": (1, 0)}))
    machine = attrs.evolve(drag, groups=[crank, dyad, Gear("A", "m", "P", "3", Link("w"), (1, 3))])
    angles = deg(np.arange(0, 1080, 5))
    coupler = drag.solve(Motion.at(angles)).links["3", "angle"].to_numpy()
    for rows in ([200], [-1, 3]):
        close(
            machine.solve(Motion.at(angles[rows])).links["w", "angle"],
            (angles - (coupler - angles) / 3)[rows],
        )


def test_watts_sun_and_planet():
    machine = sun_and_planet(
        Force("beam", (2, 0), (0, 300)), Friction("P", 0.1, 0.05), efficiency=0.95
    )
    result = machine.solve(Motion.cycle(3, 24, turns=2))
    angle = result.links.xs("angle", axis=1, level="quantity")
    close(angle.sun - angle.arm, angle.arm - angle.rod + np.pi / 2)
    close(np.abs(place(result, "B") - place(result, "P")), 3)
    assert result.check().passed.all()
    assert machine.period() == 2
    close(machine.solve(Motion.at(deg(600), 3)).reactions.iloc[0], result.reactions.loc[600])
    scope = {"__name__": "script"}
    exec(machine.script(), scope)
    assert scope["mechanism"] == machine
    assert all(x.solve(Motion.at(1)).check().passed.all() for x in machine.assemblies(1))


def test_analyses_know_the_period():
    machine = library.geared_five_bar(teeth=(20, 30), gravity=(0, -9.81))
    assert machine.period() == 3
    close(machine.reach()[["start_deg", "end_deg"]], [[0, 1080]])
    part, whole = (machine.solve(Motion.cycle(9, turns=turns)) for turns in (1, 3))
    close(assur.extremes(whole, ("B", "y")).high, whole.points["B", "y"].max(), 1e-5)
    for analysis in (lambda: assur.extremes(part, ("B", "y")), lambda: assur.flywheel(part, 0.1)):
        with pytest.raises(ModelError, match="turns=3"):
            analysis()
    with pytest.warns(UserWarning, match="only a part.*turns=3"):
        assur.duty(part)
    still = machine.solve(Motion.cycle(0, 3600, turns=3)).motor_moment
    close(assur.equilibria(machine).angle_deg, still.index[1:][np.diff(np.sign(still)) != 0], 2e-4)
    with pytest.raises(ModelError, match="no row"):
        part.matrix(at=400)


def test_a_gap_in_the_second_turn_is_found():
    machine = five_bar((1, 2), coupler=2.5)
    result = quietly(machine, Motion.cycle(1, 3600, turns=2), errors="nan")
    limits = result.valid.index[1:][np.diff(result.valid)]
    ends = np.sort(machine.reach()[["start_deg", "end_deg"]].to_numpy().ravel() % 720)
    close(ends, limits, 2e-4)
    assert limits.max() > 360
    with pytest.raises(AssemblyError):
        machine.solve(Motion.cycle(1, 1, turns=2))


def test_follow_and_a_card_behind_a_reduction():
    cut = assur.Card([0, 1, 1, 0], [-100, -100, 0, 0]).against("6", share=True)
    machine = library.geared_conveyor(loads=[Force("6", "D", (cut, 0), name="cut")])
    result = machine.solve(Motion.cycle(rpm(800), 180, turns=machine.period()))
    close(assur.extremes(result, "6").stroke, 4.158904, 1e-6)
    close(result.loads["cut", "power"].mean() * 1.5, -415.8904, 1e-5)
    found = assur.follow(machine, {"6": Motion.between(-5, -2, 5, steps=9)})
    close(found.slides["rail", "6", "travel"].iloc[[0, -1]], [-5, -2])


def test_follow_through_gears_with_two_drivers():
    ground = Ground({"O": (0, 0)})
    hand = Link("hand", points={"H": (0.8, 0)})
    groups = [
        Crank("O", "A", Link("sun", 0.1)),
        Crank("O", "E", Link("arm", 1)),
        Gear("O", "m", "E", "sun", hand, (1, 3)),
    ]
    line = {("H", "x"): Motion.between(1.2, 0.3, 1), ("H", "y"): Motion.between(0.2, 1, 1)}
    result = assur.follow(Mechanism(ground, groups), line, near={"sun": 4, "arm": 1})
    close(place(result, "H")[[0, -1]], [1.2 + 0.2j, 0.3 + 1j])


def test_sweeps_of_gears_belts_and_planets():
    metrics = {
        "moment": (lambda s: s.motor_moment, "peak"),
        "mesh": (lambda s: s.contacts["mesh"].radial, "rms"),
    }
    designs = {"coupler": [0.35, 0.3, 0.05], "phase": [0, 1, 2]}
    assert (
        assert_agrees(library.geared_five_bar, designs, Motion.cycle(9, 60), metrics)[:2]
        == ["ok"] * 2
    )
    assert (
        assert_agrees(
            lambda z: gears((z, 60), Torque("out", 3), efficiency=0.9),
            {"z": [20, 200, -1]},
            Motion.cycle(9),
            metrics,
        )[-1]
        == "invalid"
    )
    del metrics["mesh"]
    assert assert_agrees(
        belt, {"moment": [30.0, 50, 50], "pretension": [100.0, 100, 0]}, Motion.cycle(9), metrics
    ) == ["ok", "slack strand", "ok"]
    assert_agrees(
        lambda m: planetary(Torque("arm", m), planets=3, efficiency=0.9),
        {"m": [1.0, -2]},
        Motion.cycle(9, 9),
        metrics,
        ["numpy"],
    )

    def rubbing(mu):
        rack = Rack("O", "mesh", "rail", "in", Link("rack", mass=3))
        return pair(rack, Force("rack", (0, 0), (-7, 2)), Friction("rail", mu))

    status = assert_agrees(rubbing, {"mu": [0.1, 1, 4]}, Motion.cycle(9, 9), metrics)
    assert status == ["ok", "ok", "self-locking"]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gears(20), "teeth must be"),
        (lambda: gears((20, 0)), "above zero"),
        (lambda: gears((20, 20), internal=True), "ring needs more teeth"),
        (lambda: gears((39, 40), internal=True, efficiency=0.97), "raise the efficiency"),
        (lambda: gears(efficiency=97), "at most 1"),
        (lambda: gears(pressure_angle=20), r"deg\(20\)"),
        (lambda: gears((1, 2), Friction("mesh", 0.1)), "efficiency="),
        (lambda: pair(Gear("O", "m", "Q", "inn", Link("w"), (1, 2))), 'did you mean "in"'),
        (
            lambda: pair(Gear("Q", "m", "O", "in", Link("w"), (1, 2))),
            'does not move about or along "Q"',
        ),
        (lambda: pair(Gear("O", "m", "A", "in", Link("w"), (1, 2))), "put both on one carrier"),
        (lambda: pair(Gear("O", "A", "Q", "in", Link("w"), (1, 2))), "already defined"),
        (lambda: pair(Gear("O", "m", "rail", "in", Link("w"), (1, 2))), "use Rack"),
        (lambda: pair(Rack("O", "m", "Q", "in", Link("w"))), "centre and a guide"),
        (lambda: pair(Belt("O", "b", "Q", "in", Link("w"), (0.5, 0.6), pretension=1)), "overlap"),
        (
            lambda: Planetary("O", "P", "a", "b", Link("c", 1), Link("d"), (16, 64, 24)),
            "twice the planet",
        ),
        (lambda: planetary(planets=6), "overlap"),
        (
            lambda: assur.balance(planetary(planets=3).solve(Motion.cycle(9)), {"planet": 1}),
            "all alike",
        ),
        (
            lambda: attrs.evolve(
                planetary(),
                groups=[
                    *planetary(planets=3).groups,
                    Gear("P", "m", "O", "planet", Link("w"), (23, 63), internal=True),
                ],
            ),
            "Take planets=1",
        ),
        (lambda: assur.invert(gears(), "in"), "pins and guides only"),
        (lambda: attrs.evolve(sun_and_planet().groups[1], drawn_at=None), "give drawn_at"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ModelError, match=message):
        make()
