import re
from itertools import combinations

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import assur
import assur_library
from assur import Crank, Force, Ground, Link, Mechanism, ModelError, Motion, Torque, draw
from tests.models import close, four_bar, place, quietly, written


def line(ax, gid):
    (found,) = (x for x in ax.lines if x.get_gid() == gid)
    return found.get_xydata() @ [1, 1j]


def test_the_plan_of_positions_is_numbered_and_smooth():
    result = assur_library.four_bar(crank=0.1).solve(Motion.cycle(-5, steps=6))
    ax = draw.positions(result, count=8)
    numbers = [(x.get_text(), complex(*x.xy)) for x in ax.texts if x.get_text().isdigit()]
    close([at for _, at in numbers[:8]], 0.1 * np.exp(-1j * np.pi / 4 * np.arange(8)))
    assert [text for text, _ in numbers[:8]] == list("12345678")
    close(np.abs(line(ax, "crank circle")), 0.1)
    assert np.abs(np.diff(line(ax, "path B"))).max() < 0.003
    assert f"{np.ptp(line(ax, 'scale').real):g} m" in {x.get_text() for x in ax.texts}


def test_polygons_give_each_part():
    result = assur_library.slider_crank(crank=0.3, rod=0.5).solve(Motion.at(np.pi / 2, 10))
    # The rod does not turn here, and the slider gains r·ω²·3/4.
    found = written(draw.acceleration_polygon(result), "m/s²")
    close([found[x] for x in ("aA/On", "aB/At", "aBs")], [30, 37.5, 22.5])
    result = result.mechanism.solve(Motion.at(0, 10))
    close(written(draw.velocity_polygon(result), "m/s")["vB/A"], 3)
    close(written(draw.acceleration_polygon(result), "m/s²")["aB/An"], 3**2 / 0.5)


def test_the_lever_gives_the_exact_motor_moment(solved):
    assert draw.lever(solved("conveyor"), 350).get_title("left").endswith("-12863 N·m")
    with pytest.raises(ModelError, match=r"name a driver.*lift"):
        draw.lever(solved("front_loader"))


def test_a_yoke_reduced_to_its_crank():
    push = Force("yoke", (0, 0), (50, 0))
    yoke = assur_library.scotch_yoke(block_mass=0, yoke_mass=2, mass_per_length=0, loads=[push])
    result = yoke.solve(Motion.cycle(10, 72))
    moment, inertia, work = (x.lines[0].get_ydata() for x in draw.reduced(result).axes)
    angle = np.radians(result.points.index)
    close(moment, -50 * 0.1 * np.sin(angle))
    close(inertia, 2 * (0.1 * np.sin(angle)) ** 2)
    close(work, 50 * 0.1 * (np.cos(angle) - 1), 1e-5)


def test_wittenbauers_tangents_meet_at_the_flywheel():
    ripple = Torque("crank", lambda s: 40 * np.sin(s.drive["crank"].position))
    crank = Crank("O", "A", Link("crank", 1, inertia=3))
    result = Mechanism(Ground({"O": (0, 0)}), [crank], loads=[ripple]).solve(Motion.cycle(10))
    ax = draw.wittenbauer(result, 0.04)
    fast, slow = (np.polyfit(x.real, x.imag, 1) for x in (line(ax, "fastest"), line(ax, "slowest")))
    close(np.roots(fast - slow), -(80 / (10**2 * 0.04) - 3), 1e-5)
    assert "add 17 kg·m²" in ax.get_title("left")


def test_plot_against_another_quantity(solved):
    result = solved("conveyor")
    ax = draw.plot(result, ("points", "C", "y"), x=result.points["C", "x"])
    close(ax.lines[0].get_xydata()[:360] @ [1, 1j], place(result, "C"))
    assert ax.get_xlabel() == "C x [m]"
    close(draw.plot(result, x="time").lines[0].get_xdata()[180], 0.75)


@pytest.mark.parametrize("name", ["shaper", "triad"])
def test_figures_are_legible_in_a_grid(name, solved):
    result = solved(name)
    figure = Figure(figsize=(11, 8), layout="constrained")
    a, b, c, d = figure.subplots(2, 2).flat
    draw.positions(result, 30, ax=a)
    draw.acceleration_polygon(result, 30, ax=b)
    draw.free_body(result, result.mechanism.groups[-1], 30, ax=c)
    draw.lever(result, 30, ax=d)
    figure.draw_without_rendering()
    for ax in (a, b, c, d):
        texts = [x for x in ax.texts if x.get_text()]
        boxes = [Text.get_window_extent(x).padded(-1.5) for x in texts]
        assert not any(x.overlaps(y) for x, y in combinations(boxes, 2))
        assert min(x.get_fontsize() for x in texts) >= 6.5


def test_no_exponents_and_no_axis_without_a_unit(solved):
    result = solved("conveyor")
    for drawn in (
        draw.free_body(result, "4", 350),
        draw.force_polygon(result, "4", 350),
        draw.bearing(result, "A", "3"),
        draw.plot(result, result.totals.kinetic_energy, assur.transmission(result).iloc[:, 0]),
        draw.plot(result, assur.mechanical_advantage(result, "6").clip(0, 9)),
        draw.plot(solved("shaper"), solved("shaper").losses["rail"]),
        draw.wittenbauer(result),
    ):
        drawn.figure.draw_without_rendering()
        assert not [
            x for x in drawn.figure.findobj(Text) if re.search(r"\de[+−-]?\d", x.get_text())
        ]
        for ax in (x for x in drawn.figure.axes if x.axison and x.name != "polar"):
            assert ax.get_ylabel().endswith("]")


def test_a_notebook_shows_the_scheme_and_the_formula():
    page = assur_library.shaper()._repr_html_()
    assert 'src="data:image/png;base64,iVBOR' in page
    assert "I(ground, crank) → II(block, lever) → II(rod, ram)" in page
    assert "<img" in four_bar(9, 3, 2, 3.5)._repr_html_()
    crank = Mechanism(Ground({"O": (0, 0)}), [Crank("O", "A", Link("<b>", 1))], name='"><i>')
    assert "1 pair," in crank._repr_html_()
    assert not re.search("<[bi]>", crank._repr_html_())


def test_a_gap_in_a_plan_of_positions():
    ax = draw.positions(quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1), errors="nan"), 60)
    assert np.isnan(line(ax, "path B")).any()
