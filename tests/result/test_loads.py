import numpy as np
import pandas as pd
import pytest

import assur
import assur_library as library
from assur import Force, Friction, ModelError, Motion, Spring, Table, Torque, deg, draw
from tests.analysis.test_rest import G, pendulum
from tests.models import close, four_bar
from tests.sweeps import assert_agrees

ANGLES = np.array([0.0, 1.0, 4.0])
TIP = np.exp(1j * ANGLES)
LENGTH = np.abs(TIP - 2j)


@pytest.mark.parametrize("ends", ["PA", "AP"])
def test_a_springs_length_tension_and_force_on_the_link(ends):
    result = pendulum(Spring(*ends, 100, 2.0, name="strut")).solve(Motion.at(ANGLES, 3))
    tension = 100 * (LENGTH - 2)
    force = tension * (2j - TIP) / LENGTH
    assert list(result.loads["strut"]) == [
        "fx",
        "fy",
        "force",
        "moment",
        "power",
        "length",
        "tension",
    ]
    power = (np.conj(force) * 3j * TIP).real
    close(
        result.loads["strut"].T,
        [force.real, force.imag, abs(force), 0 * power, power, LENGTH, tension],
    )
    row = result.summary.loc["strut", "arm", "tension"]
    close([row["min"], row["max"]], [tension.min(), tension.max()])


def test_every_load_has_a_name_and_their_power_closes_the_balance():
    loads = [
        Force("3", "B", (1, 2), local=True),
        Torque("4", 2),
        Torque("4", lambda s: -s.links["4"].omega),
        Spring("O4", stiffness=3),
        Friction("A", 0.1, 0.2, name="drag"),
    ]
    result = four_bar(4, 1, 3, 2.5, loads=loads).solve(Motion.cycle(2, 3600))
    names = ["force on 3 at B", "torque on 4", "torque on 4 2", "spring at O4", "drag"]
    assert list(result.loads.columns.unique("load")) == names
    power = (
        result.loads.xs("power", axis=1, level="quantity").sum(axis=1) + result.drive["2", "power"]
    )
    energy = result.totals.kinetic_energy.to_numpy()
    close(power, (np.roll(energy, -1) - np.roll(energy, 1)) * 3600 / (2 * np.pi), 1e-5)
    close(result.loads["spring at O4", "tension"], 3 * result.links["4", "angle"])
    close(result.loads["spring at O4", "angle"], result.links["4", "angle"])
    assert four_bar(4, 1, 3, 2.5).solve(Motion.at(0)).loads.shape == (1, 0)


@pytest.mark.parametrize("options", [{"units": "m"}, {"units": "inch", "gravity": (0, 0)}])
def test_a_table_of_tension_is_a_spring_like_another(options):
    size = np.array([0.0254, 4.4482216152605] if options["units"] == "inch" else [1, 1])
    lengths = np.array([2, 2.2, 2.5])
    table = Table(
        lengths * size[0] * 1e3,
        100 * (lengths - 2) * size[1] / 1e3,
        unit="mm",
        y_unit="kN",
        outside="extend",
    )
    plain, tabled = (
        pendulum(spring, **options).solve(Motion.at(ANGLES, 3))
        for spring in (
            Spring("P", "A", 100, 2.0, damping=2),
            Spring("P", "A", tension=table, damping=2),
        )
    )
    close(tabled.loads, plain.loads)
    close(tabled.totals, plain.totals)


def test_a_tabled_spring_in_sweeps_and_scripts():
    gas = Table([0.5, 2, 4], [-800, -700, -500])

    def build(length):
        return pendulum(Spring("P", "A", tension=gas, name="gas"), length=length)

    metrics = {
        "push": (lambda s: s.loads["gas"].tension, "min"),
        "energy": (lambda s: s.totals.potential_energy, "range"),
    }
    statuses = assert_agrees(
        build, {"length": [0.5, 1, 1.9]}, Motion.cycle(1, 9), metrics, ["numpy"], any
    )
    assert statuses == ["ok", "ok", "invalid"]
    scope = {"__name__": "script"}
    exec(build(1).script(), scope)
    assert scope["mechanism"] == build(1)


def test_springs_are_printed_exported_and_reported(tmp_path):
    machine = pendulum(Spring("P", "A", preload=-839, name="gas"), Spring("O", preload=5))
    result = machine.solve(Motion.cycle(1, 8))
    assert ["gas", "arm", "tension", "[N]", "-839"] in [
        x.split()[:5] for x in str(result).split("\n")
    ]
    assert 'Tension of "spring at O": 5 N·m' in str(machine.solve(Motion.at(0)))
    assur.write_csv(result, tmp_path)
    table = pd.read_csv(tmp_path / "loads.csv")
    close(table[["load gas tension [N]", "load spring at O tension [N·m]"]].iloc[0], [-839, 5])
    page = assur.write_report(result, tmp_path / "r.html").read_text("utf-8")
    assert page.count('"name":"Spring tension"') == 2
    assert "-839" in page
    assert draw.plot(result, ("loads", "spring at O", "tension")).get_ylabel().endswith("[N·m]")


def test_a_cylinders_pull_shows_beside_its_push():
    result = library.excavator().solve(
        {"boom": Motion.at(2.5), "arm": Motion.between(2.2, 3.6, 9), "bucket": Motion.at(2)}
    )
    effort, row = (
        result.drive["arm", "effort"],
        result.summary.loc["driver arm", "arm rod", "effort"],
    )
    assert effort.min() < 0 < effort.max()
    assert (row["min"], row["max"]) == (effort.min(), effort.max())


def test_reactions_in_a_links_own_axes():
    local = pendulum().solve(Motion.at(ANGLES, 2)).local_reactions
    close(local["O", "arm"].T, [G * np.sin(ANGLES) - 4, G * np.cos(ANGLES)])
    assert list(local["O", "ground"]) == ["along", "across"]


def test_states_that_cannot_close_are_events():
    machine = four_bar(4, 3, 2, 3.5)
    events = machine.solve(Motion.at(deg(np.array([0, 60, 180]))), errors="nan").events
    assert events[["kind", "angle_deg"]].to_numpy().tolist() == [
        ["cannot close", 0],
        ["cannot close", 180],
    ]
    assert len(machine.solve(Motion.between(3, 3.1, 1, steps=4), errors="nan").events) == 5
    states = {"lift": Motion.at([1, 9]), "tilt": Motion.at(1.4)}
    (event,) = library.front_loader().solve(states, errors="nan").events.itertuples()
    close(event.position, [9, 1.4])


@pytest.mark.parametrize(
    ("loads", "message"),
    [
        (
            lambda: [Torque("arm", 1, name="x"), Torque("arm", 2, name="x")],
            'Two loads are named "x"',
        ),
        (lambda: [Torque("arm", 1, name=3)], "name in quotes"),
        (lambda: [Spring("P", "A", Table([0, 1], [1, 2]))], "tension=table"),
        (lambda: [Spring("P", "A", tension=5)], "a Table"),
        (
            lambda: [Spring("P", "A", tension=Table([0, 1], [1, 2]))],
            'Spring "P"-"A": The table runs',
        ),
        (lambda: [Spring("O", tension=Table([0, 1], [1, 2]))], 'unit="deg"'),
    ],
)
def test_refusals(loads, message):
    with pytest.raises(ModelError, match=message):
        pendulum(*loads()).solve(Motion.at(0))
