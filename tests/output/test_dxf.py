import attrs
import ezdxf
import numpy as np
import pytest
from ezdxf.math import bulge_to_arc

import assur
from assur import (
    RRR,
    Cam,
    Crank,
    Friction,
    Ground,
    Lift,
    Link,
    Mechanism,
    ModelError,
    Motion,
    Table,
    deg,
)
from tests.gearing import LIFT, gears, valve
from tests.models import close, four_bar, place, quietly

STEEL = {"thickness": 0.01, "density": 7850}


@pytest.fixture
def drawn(tmp_path):
    def read(result, *arguments, **options):
        document = ezdxf.readfile(
            assur.write_dxf(result, tmp_path / "a.dxf", *arguments, **options)
        )
        assert not document.audit().errors
        return document

    return read


def on(document, layer, kind):
    return [x for x in document.modelspace().query(kind) if x.dxf.layer == layer]


def circles(document, layer):
    return [(complex(*x.dxf.center.vec2), x.dxf.radius) for x in on(document, layer, "CIRCLE")]


def along(polyline, count=200):
    """Return points of each side, by ezdxf's own reading of a bulge."""
    corners, sides = polyline.get_points("xyb"), []
    for (*start, bulge), (*end, _) in zip(corners, [*corners[1:], corners[0]], strict=True):
        if abs(bulge) < 1e-9:
            sides.append(np.linspace(complex(*start), complex(*end), count))
            continue
        center, first, last, radius = bulge_to_arc(start, end, bulge)
        angles = first + np.linspace(0, (last - first) % (2 * np.pi), count)
        sides.append((complex(*center) + radius * np.exp(1j * angles))[:: 1 if bulge > 0 else -1])
    return np.array(sides)


def test_links_have_their_holes_and_paths_their_points(drawn, solved):
    result = solved("conveyor")
    document = drawn(result, 350)
    pins = {"2": "O2 A", "3": "A B", "4": "B O4 C", "5": "C D", "6": "D", "ground": "O2 O4"}
    for link, names in pins.items():
        holes = circles(document, link)
        close(
            np.sort([x for x, _ in holes]), np.sort([place(result, x)[350] for x in names.split()])
        )
        for outline in on(document, link, "LWPOLYLINE"):
            ring = along(outline).ravel()
            for center, radius in holes:
                assert np.abs(ring - center).min() > 1.5 * radius
                close(np.ptp(np.unwrap(np.angle(ring - center))), 2 * np.pi, 1e-6)
        assert len(on(document, link, "LWPOLYLINE")) == (link != "ground")
    (path,) = on(document, "path C", "LWPOLYLINE")
    assert path.closed
    close(path.get_points("xy"), result.points["C"][["x", "y"]])


@pytest.mark.parametrize(("units", "code"), [(None, 6), ("m", 6), ("mm", 4), ("inch", 1)])
@pytest.mark.filterwarnings("ignore:This mechanism")
def test_units_are_set(units, code, drawn):
    document = drawn(attrs.evolve(four_bar(4, 1, 3, 3), units=units).solve(Motion.at(0)))
    assert (document.units, document.header["$MEASUREMENT"]) == (code, int(units != "inch"))
    close(circles(document, "2")[1][0], 1)


def test_given_outlines_and_radii(drawn):
    corners = [(-0.02, -0.02), (0.37, -0.02), (0.37, 0.02), (0.2, 0.01), (-0.02, 0.1)]
    crank = Link.bar("crank", 0.1, width=0.03, **STEEL)
    coupler = Link.plate("coupler", 0.35, outline=corners, **STEEL).with_mass(1, (0, 0))
    groups = [Crank("O", "A", crank), RRR("A", "B", "Q", coupler, Link("rocker", 0.3))]
    machine = Mechanism(
        Ground({"O": (0, 0), "Q": (0.4, 0)}), groups, loads=[Friction("O", 0.1, 0.007)]
    )
    exec(machine.script(), again := {"__name__": "script"})
    result = again["mechanism"].solve(Motion.at(1))
    document = drawn(result, pin_radius={"A": 0.004})
    assert [radius for _, radius in circles(document, "crank")] == [0.007, 0.004]
    (plate,), (bar,) = (on(document, x, "LWPOLYLINE") for x in ("coupler", "crank"))
    turn = np.exp(1j * result.links["coupler", "angle"].item())
    close(along(plate)[:, 0], place(result, "A") + turn * (np.array(corners) @ [1, 1j]))
    local = along(bar).ravel() / np.exp(1j)
    close(np.abs(local - np.clip(local.real, 0, 0.1)), 0.015)
    with pytest.warns(UserWarning, match='"B" is not wholly inside the outline of link "coupler"'):
        drawn(result, pin_radius={"B": 0.025})


def test_a_bore_that_cuts_its_cam_is_told(drawn):
    with pytest.warns(UserWarning, match='bore of Cam "nose" cuts'):
        drawn(valve(base=0.03).solve(Motion.at(0)), pin_radius=0.035)


def test_wheels_are_their_pitch_circles(drawn):
    document = drawn(gears((20, 60)).solve(Motion.at(1)))
    close([circles(document, x)[-1] for x in ("in", "out")], [(0, 0.25), (1, 0.75)])


def swinging(**options):
    lift = Lift([("3-4-5", deg(150), 0.3), ("dwell", deg(60)), ("harmonic", deg(150), -0.3)])
    arm = Link("arm", 0.1, points={"T": (0.1, 0)})
    groups = [
        Crank("O", "A", Link("cam", 0.01)),
        Cam("O", "nose", "Q", "cam", arm, lift, 0.04, **options),
    ]
    return Mechanism(Ground({"O": (0.3, 0.2), "Q": (0.41, 0.2)}), groups)


ANGLES = np.arange(0, 360, 3)
WAVY = Lift(Table(ANGLES, 0.004 * np.cos(deg(ANGLES)) + 2e-4 * np.sin(deg(9 * ANGLES)), unit="deg"))


@pytest.mark.parametrize("tolerance", [None, 2e-5])
@pytest.mark.parametrize(
    ("machine", "roller"),
    [
        (valve(roller=0.008, offset=0.005), 0.008),
        (valve(roller=0.008, grooved=True), 0.008),
        (valve(roller=0.005, lift=WAVY), 0.005),
        (swinging(roller=0.01, side=-1), 0.01),
    ],
)
def test_a_roller_touches_the_cut_cam_all_round(machine, roller, tolerance, drawn):
    result = quietly(machine, Motion.cycle(1, 499))
    centers = (place(result, "T") - place(result, "O")) * np.exp(-1j * deg(result.points.index))
    flanks = on(drawn(result, 90, tolerance=tolerance), "cam nose", "LWPOLYLINE")
    assert len(flanks) == 1 + machine.groups[1].grooved
    for flank in flanks:
        sides = along(flank, 400)
        seen = (sides.ravel() - place(result, "O")[0]) / 1j
        gaps = np.array([np.abs(seen - center).min() for center in centers])
        assert np.abs(gaps - roller).max() < (tolerance or 1e-6)
        assert len(sides) < 250
        kinks = np.angle(np.diff(np.roll(sides, -1, 0)[:, :2]) / np.diff(sides[:, -2:]))
        assert np.abs(kinks).max() < 3e-3


def test_a_flat_face_touches_the_cut_cam_all_round(drawn):
    result = valve().solve(Motion.cycle(1, 97))
    (flank,) = on(drawn(result), "cam nose", "LWPOLYLINE")
    heights = (
        along(flank, 400).ravel() * np.exp(1j * result.drive["cam"][["position"]].to_numpy())
    ).imag
    assert np.abs(heights.max(axis=1) - result.points["T", "y"]).max() < 1e-6


@pytest.mark.filterwarnings("ignore:Cam")
def test_a_knife_edge_has_its_corners(drawn):
    lift = Lift([("constant velocity", np.pi, 0.02), ("constant velocity", np.pi, -0.02)])
    (flank,) = on(
        drawn(quietly(valve(roller=0, lift=lift), Motion.at(0))), "cam nose", "LWPOLYLINE"
    )
    ring = along(flank).ravel()
    spiral = 0.03 + 0.02 * np.abs(np.angle(ring / 1j)) / np.pi
    assert np.abs(np.abs(ring) - spiral).max() < 1e-6


def test_names_that_dxf_cannot_hold(drawn):
    links = Link("a/b", 1), Link("A:B", 3), Link("0", 3)
    groups = [Crank("O", "A", links[0]), RRR("A", "б", "Q", *links[1:])]
    document = drawn(Mechanism(Ground({"O": (0, 0), "Q": (4, 0)}), groups).solve(Motion.cycle(1)))
    for layer in ("a_b", "A_B (2)", "0 (2)", "path б"):
        assert len(on(document, layer, "LWPOLYLINE")) == 1


def test_a_path_is_not_drawn_across_a_gap(drawn):
    result = quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1), errors="nan")
    assert [x.closed for x in on(drawn(result), "path B", "LWPOLYLINE")] == [False, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"paths": ["Z"]}, 'no point "Z"'),
        ({"paths": ["O"]}, "has no path"),
        ({"pin_radius": {"stem": 1}}, 'no pin "stem"'),
        ({"pin_radius": -1}, "above zero"),
        ({"tolerance": 1e-15}, "too fine"),
    ],
)
def test_a_refusal_keeps_the_old_file(options, message, tmp_path):
    (path := tmp_path / "a.dxf").write_text("old")
    with pytest.raises(ModelError, match=message):
        assur.write_dxf(valve(lift=LIFT).solve(Motion.cycle(1, 12)), path, **options)
    assert [x.read_text() for x in tmp_path.iterdir()] == ["old"]
