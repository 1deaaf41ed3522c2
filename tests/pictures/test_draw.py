import shutil
import subprocess
import sys
from itertools import combinations

import attrs
import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image, ImageSequence

import assur_library
from assur import Crank, Force, Ground, Link, Mechanism, ModelError, Motion, Spring, draw
from tests import reference
from tests.models import CASES, close, four_bar, library_result, place, quietly, written


def arrows(ax):
    """Return the kind, target, tail and head of each drawn vector."""
    found = [(x.get_gid().split(":", 1), x) for x in ax.texts if ":" in (x.get_gid() or "")]
    return [(kind, name, complex(*x.xyann), complex(*x.xy)) for (kind, name), x in found]


@pytest.mark.parametrize("name", [*(f"case {x}" for x in CASES), *assur_library.__all__])
def test_scheme_has_every_name_clear_and_inside(name, solved):
    result = solved(name[5:]) if name.startswith("case ") else library_result(name)
    ax = draw.scheme(result, result.points.index[len(result.points) // 6])
    ax.figure.draw_without_rendering()
    boxes = {text.get_text(): Text.get_window_extent(text) for text in ax.texts}
    assert set(boxes) >= {*result.points.columns.unique(0), *result.links.columns.unique(0)}
    assert not [
        (a, b)
        for a, b in combinations(boxes, 2)
        if boxes[a].padded(-1).overlaps(boxes[b].padded(-1))
    ]
    for box in [*boxes.values(), *(patch.get_window_extent() for patch in ax.patches)]:
        assert ax.bbox.padded(3).count_contains(box.corners()) == 4


def test_scheme_options(solved):
    result = solved("conveyor")
    ax = draw.scheme(result, [350, 90], paths=["C"], centers=True, loads=True)
    (path,) = (line for line in ax.lines if line.get_gid() == "path C")
    close(path.get_xydata()[:-1], result.points["C"][["x", "y"]])
    pins = [
        complex(*patch.get_xy()[:-1].mean(axis=0))
        for patch in ax.patches
        if patch.get_gid() == "pin"
    ]
    for row in (350, 90):
        assert np.abs(np.array(pins) - place(result, "B")[row]).min() < 0.01
    assert {"314.2 N", "I(2, 4)"} <= {text.get_text() for text in ax.texts}
    sprung = four_bar(4, 1, 3, 3, loads=[Spring("O2", "B", 1, 1), Spring("O4", stiffness=1)])
    assert [patch.get_gid() for patch in draw.scheme(sprung).patches].count("spring") == 2


def test_model_that_cannot_close_shows_its_gap():
    ax = draw.scheme(four_bar(4, 3, 2, 3.5), 180)
    (gap,) = (line for line in ax.lines if line.get_gid() == "gap")
    close(gap.get_xydata(), [[-1, 0], [0.5, 0]])
    assert "RRR(A, B, O4) cannot close" in ax.get_title("left")
    assert "A" in {text.get_text() for text in ax.texts}


@pytest.mark.parametrize(
    "name", ["conveyor", "moving_guide", "front_loader", "chain_RPR", "chain_PRP", "chain_RPP"]
)
@pytest.mark.parametrize(
    ("polygon", "rate"), [(draw.velocity_polygon, "v"), (draw.acceleration_polygon, "a")]
)
def test_vector_polygons_close(name, polygon, rate):
    result = reference.mechanism(name).solve(reference.motion(name))
    drawn = arrows(polygon(result))
    images = {target: head for kind, target, _, head in drawn if kind == "absolute"}
    for point in set(images) & set(result.points.columns.unique(0)):
        close(images[point], place(result, point, rate)[0])
    parts = [arrow for arrow in drawn if arrow[0] != "absolute"]
    assert len(parts) >= len(images)
    for _, target, tail, head in parts:
        # Each part starts on an image or another part, and leads on to its own point's image.
        assert np.abs(np.array([0, *images.values(), *(x[3] for x in parts)]) - tail).min() < 1e-9
        onward = [x[2] for x in parts if x[1] == target]
        assert np.abs(np.array([images.get(target, 0), *onward]) - head).min() < 1e-9
    if name == "moving_guide" and rate == "a":
        assert [round(abs(x[3] - x[2]), 5) for x in parts if x[0] == "Coriolis"] == [0.20547]


@pytest.mark.parametrize(
    "name", ["conveyor", "front_loader", "slider_driven", "chain_with_friction"]
)
def test_force_polygons_and_free_bodies_balance(name):
    result = reference.mechanism(name).solve(reference.motion(name))
    for part in [*result.links.columns.unique(0)[:3], result.mechanism.groups[-1]]:
        sides = arrows(draw.force_polygon(result, part))
        size = max(abs(head - tail) for *_, tail, head in sides)
        assert len(sides) >= 3
        close([x[2] / size for x in sides], [x[3] / size for x in [sides[-1], *sides[:-1]]])
    # The drawn forces, at their drawn places, balance the written moments.
    ax = draw.free_body(result, part)
    forces = {side[1]: side[3] - side[2] for side in sides if side[1] != "load"}
    amounts = written(ax).values()
    pulls = list(zip(arrows(ax), amounts, strict=True))
    moment = sum(
        (x[2].conjugate() * (x[3] - x[2])).imag / abs(x[3] - x[2]) * amount for x, amount in pulls
    )
    couples = written(ax, "N·m").values()
    for line, couple in zip(ax.lines, couples, strict=True):
        moment += couple * np.sign(line.get_xdata()[0] - line.get_xdata()[-1])
    assert abs(moment) < 1e-3 * size
    assert set(forces) <= {x[1] for x, _ in pulls}


def test_plots_have_units_and_degrees(solved):
    result = solved("conveyor")
    ax = draw.plot(result)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("crank angle [°]", "motor moment [N·m]")
    close(ax.lines[0].get_xydata()[350], [350, -12862.882764])
    angles, speeds = draw.plot(result, ("links", "4", "angle"), result.points["D", "vx"]).axes
    close(angles.lines[0].get_ydata()[350], np.degrees(1.1686597975))
    assert speeds.get_ylabel() == "D vx [m/s]"
    assert draw.plot(solved("front_loader")).get_xlabel() == "time [s]"
    polar = draw.bearing(result, "O2", "2", local=True).lines[0].get_xydata()[350]
    close(
        polar[1] * np.exp(1j * polar[0]),
        (-32216.656025 - 7380.6477789j) * np.exp(1j * np.radians(10)),
    )


def test_given_axes_are_used_and_no_global_state_is_set(solved):
    before, result = mpl.rcParams.copy(), solved("conveyor")
    for drawing in (
        draw.scheme,
        draw.plot,
        draw.velocity_polygon,
        lambda r, ax: draw.free_body(r, "4", ax=ax),
    ):
        ax = Figure().add_subplot()
        assert drawing(result, ax=ax) is ax
        assert ax.lines or ax.patches
    assert dict.items(mpl.rcParams) == dict.items(before)
    code = "import sys, assur, assur_library as x; assur.draw.scheme(x.shaper()); "
    code += "assert 'matplotlib.pyplot' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_names_stay_text():
    name = r"$\bad{$x"
    crank = Crank(name, "_tip", Link(name, 1, mass=1))
    mechanism = Mechanism(
        Ground({name: (0, 0)}), [crank], loads=[Force(name, "_tip", (0, 1))], name=name
    )
    result = mechanism.solve(Motion.cycle(1, 4))
    chart = draw.plot(result, ("points", name, "x"), ("points", "_tip", "x"))
    for ax in (
        draw.scheme(result),
        chart,
        draw.bearing(result, name, name),
        draw.free_body(result, name),
    ):
        assert ax._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in chart.get_legend().texts] == [r"\$\bad{\$x x", "_tip x"]


def test_animation(solved, tmp_path):
    animation = draw.animate(solved("front_loader"), paths=["load"], frames=4)
    with Image.open(animation.save(tmp_path / "lift.gif")) as gif:
        first = np.asarray(gif.convert("L"))
        gif.seek(2)
        assert gif.n_frames == 4
        assert (np.asarray(gif.convert("L")) != first).mean() > 0.02
    assert 'src="data:image/gif;base64,R0lG' in animation._repr_html_()
    with_gap = quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1, 6), errors="nan")
    assert draw.animate(with_gap).save(tmp_path / "gap.gif").stat().st_size


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_mp4(solved, tmp_path):
    assert (
        draw.animate(solved("triad"), frames=3).save(tmp_path / "a.mp4").read_bytes()[4:8]
        == b"ftyp"
    )


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda r: draw.scheme(r.mechanism.solve(Motion.at(0)), 9), "no row at angle_deg = 9"),
        (lambda r: draw.scheme(r, paths=["Z"]), 'no point "Z"'),
        (lambda r: draw.plot(r, ("points", "D", "speed")), 'has no "speed"'),
        (
            lambda r: draw.plot(r, "motor_moment", ("points", "D", "x"), ax=Figure().add_subplot()),
            "one panel",
        ),
        (lambda r: draw.bearing(r, "A", "5"), 'has no "5"'),
        (lambda r: draw.free_body(r, "9"), 'no link "9"'),
        (lambda r: draw.animate(r, frames=2).save("a.avi"), ".gif or .mp4"),
        (
            lambda r: draw.animate(attrs.evolve(r.mechanism).solve(Motion.at(0))),
            "several positions",
        ),
    ],
)
def test_bad_request(ask, message, solved):
    with pytest.raises(ModelError, match=message):
        ask(solved("conveyor"))


@pytest.mark.parametrize("fps", [30, 50, 7.5])
def test_a_gif_plays_at_its_rate(fps, solved, tmp_path):
    with Image.open(
        draw.animate(solved("shaper"), frames=6, fps=fps).save(tmp_path / "a.gif")
    ) as gif:
        delays = [frame.info["duration"] for frame in ImageSequence.Iterator(gif)]
    assert sum(delays) == round(6000 / fps)
    assert min(delays) >= 20


def test_a_gif_refuses_a_rate_that_viewers_would_slow(solved, tmp_path):
    with pytest.raises(ModelError, match="cannot play at 60"):
        draw.animate(solved("shaper"), frames=3, fps=60).save(tmp_path / "a.gif")
