import base64
import json
import re
from itertools import combinations

import attrs
import numpy as np
import pytest

import assur
import assur_library
from assur import Crank, Friction, Ground, Link, Mechanism, Motion, Torque
from tests.gearing import valve
from tests.models import close, four_bar, place, quietly, slider_crank


@pytest.fixture
def opened(browser, tmp_path):
    page, faults, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.set_default_timeout(10_000)
    path = tmp_path / "report.html"

    def show(result, width=1280, **options):
        page.set_viewport_size({"width": width, "height": 900})
        page.goto(assur.write_report(result, path, **options).as_uri())
        return page

    yield show
    page.close()
    assert not faults
    assert requests == [path.as_uri()]


def slide(page, row):
    page.get_by_label("Position", exact=True).fill(str(row))


def middle(locator):
    box = locator.bounding_box()
    return complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def across(chart):
    """Return where a chart's cursor stands, from 0 at the left to 1 at the right."""
    frame = chart.locator(".u-over").bounding_box()
    return (middle(chart.locator(".cursor")).real - frame["x"]) / frame["width"]


def boxes(page, selector):
    code = "(all) => all.map((x) => x.getBoundingClientRect().toJSON())"
    return page.locator(selector).evaluate_all(code)


def data_of(path):
    page = path.read_text(encoding="utf-8")
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    return {
        x["name"]: np.frombuffer(base64.b64decode(x["values"][1]), f"<f{x['values'][0]}")
        for x in data["columns"]
        if isinstance(x["values"], list)
    }


@pytest.mark.parametrize("width", [1280, 375])
def test_the_slider_moves_the_drawing_and_every_read_out(width, opened, solved):
    result = solved("conveyor")
    page = opened(result, width)
    slide(page, 350)
    assert page.inner_text(".readout") == "At 350° · motor moment -12862.9 N·m"
    assert "O4 4 16623.5 7545.1" in " ".join(page.inner_text(".reactions").split())
    assert "-12862.9 N·m" in page.locator(".legend").first.inner_text()
    close(across(page.locator(".chart").first), 350 / 359, 0.01)
    a, b, c = (np.conj(middle(page.locator(f"[data-joint={x}]"))) for x in "ABC")
    true = [place(result, x)[350] for x in "ABC"]
    close((c - a) / (b - a), (true[2] - true[0]) / (true[1] - true[0]), 1e-3)
    assert "passed at 360 solved positions" in page.inner_text("#verdict")
    assert "meets no limit" in page.inner_text("#clear")
    page.click(".play")
    page.wait_for_function("() => document.querySelector('.where').textContent !== '350°'")


def test_any_quantity_against_any_other(opened, solved):
    result = solved("conveyor")
    page = opened(result, at=100.5)
    assert page.inner_text(".where") == "100.5°"
    slide(page, 40)
    page.get_by_text("Add a chart").click()
    chart = page.locator(".chart").last
    chart.get_by_label("Quantity").select_option(label="D vx [m/s]")
    chart.get_by_label("Add a curve").select_option(label="C vy [m/s]")
    chart.get_by_label("Against").select_option(label="time [s]")
    assert chart.locator(".across").inner_text() == "time 0.166667 s"
    chart.get_by_label("Against").select_option(label="link 4 angle [°]")
    shown = [float(x.split()[0]) for x in chart.locator(".legend b").all_inner_texts()]
    close(shown, result.points.loc[40, [("D", "vx"), ("C", "vy")]], 1e-5)
    angle = np.degrees(result.links["4", "angle"].to_numpy())
    close(across(chart), ((angle[40] - angle.min()) / np.ptp(angle) + 0.05) / 1.1, 0.01)
    chart.get_by_label("Remove this chart").click()
    assert page.locator(".chart").count() == 3


def test_zoom_and_a_click_on_a_chart(opened, solved):
    page = opened(solved("conveyor"))
    chart = page.locator(".chart").first
    frame = chart.locator(".u-over").bounding_box()
    x, y = frame["x"] + frame["width"] * np.array([90, 180]) / 359, frame["y"] + 40
    page.mouse.move(x[0], y)
    page.mouse.down()
    page.mouse.move(x[1], y, steps=3)
    page.mouse.up()
    assert page.inner_text(".where") == "0°"
    chart.locator(".u-over").click()
    assert page.inner_text(".where") == "135°"
    chart.get_by_label("Zoom in").click()
    slide(page, 150)
    close(across(chart), 0.5 + 15 / 45, 0.03)
    chart.get_by_label("Show all").click()
    close(across(chart), 150 / 359, 0.01)


def test_a_clockwise_cursor_goes_with_the_slider(opened):
    page = opened(four_bar(4, 1, 3, 3).solve(Motion.cycle(-1)))
    slide(page, 90)
    close(across(page.locator(".chart").first), 90 / 359, 0.01)


def test_arrows_paths_and_the_polar_load(opened):
    crank = Crank("O", "A", Link("crank", 2, mass=3))
    page = opened(Mechanism(Ground({"O": (0, 0)}), [crank]).solve(Motion.cycle(5)), at=90)
    # At the top, the pin goes left at ω·r, and both it and the bearing's force point down.
    for i, (kind, true) in enumerate(
        {"velocity": -10, "acceleration": -50j, "force": -75j}.items()
    ):
        page.get_by_label(kind, exact=True).check()
        path = page.locator(f".arrows.{kind}").first.get_attribute("d")
        drawn = complex(*map(float, re.search(r"l(\S+) ([^m]+)", path).groups())).conjugate()
        key = page.locator(".key span").nth(i)
        scale = float(key.inner_text().split()[0]) / key.locator("i").bounding_box()["width"]
        close(drawn * scale, true, 0.01)
    page.get_by_label("Paths").select_option(label="Path of A")
    (circle,), radius = boxes(page, ".paths"), middle(page.locator("[data-joint=O]")).imag
    close(
        [circle["width"] / circle["height"], (circle["top"] + circle["bottom"]) / 2 / radius],
        1,
        0.01,
    )
    page.click("[data-joint=O]")
    assert page.inner_text(".polar p").startswith("75 N here; the peak is 75 N")
    assert boxes(page, ".load")[0]["width"] > 250
    page.get_by_label("in the link's axes").check()
    assert boxes(page, ".load")[0]["width"] < 5


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.parametrize("name", ["scissor_lift", "excavator"])
def test_a_large_machine_is_readable(name, width, opened, solved):
    page = opened(solved(name), width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    cut_off = "(all) => all.filter((x) => x.scrollWidth > x.clientWidth + 1).length"
    assert not page.locator("td, .legend").evaluate_all(cut_off)
    sizes = "(all) => all.map((x) => parseFloat(getComputedStyle(x).fontSize))"
    assert min(page.locator("td, text, p, button, select").evaluate_all(sizes)) >= 12
    (frame,), names = boxes(page, ".scheme"), boxes(page, ".scheme text[visibility=visible]")
    assert len(names) >= (0.9 if width > 1000 else 0.6) * page.locator(".scheme text").count()
    for a, b in combinations(names, 2):
        wide = min(a["right"], b["right"]) - max(a["left"], b["left"])
        assert min(wide, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) < 3
    corners = np.array(
        [
            [x[k] for k in ("left", "top", "right", "bottom")]
            for x in boxes(page, ".scheme path[fill]")
        ]
    )
    taken = corners[:, 2:].max(axis=0) - corners[:, :2].min(axis=0)
    assert max(taken / [frame["width"], frame["height"]]) > 0.7
    looks = "(all) => all.map((x) => x.outerHTML)"
    curves = page.locator(".legend", has_text="A on").locator("path")
    assert len(set(curves.evaluate_all(looks))) == curves.count() >= 15


def test_names_stay_text(opened):
    name = '<b>"</script><img src=x>'
    crank = Mechanism(Ground({name: (0, 0)}), [Crank(name, "A", Link(name, 1))], name=name)
    page = opened(crank.solve(Motion.cycle(1, 4)))
    page.locator(".joint").click()
    assert page.inner_text("h1") == name
    assert page.locator("img").count() == 0


def test_gaps_and_events_are_shown(opened):
    page = opened(quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1), errors="nan"))
    assert page.inner_text(".where") == "19°"
    slide(page, 0)
    assert page.inner_text(".effort") == "NaN N·m"
    assert "limit\tRRR(A, B, O4)\t18.573" in page.inner_text("#events")
    assert not page.inner_text("#clear")


def test_a_grid_is_a_map_and_gets_no_false_all_clear(opened):
    lift, tilt = (x.ravel() for x in np.meshgrid(np.linspace(0.8, 2.6, 15), np.linspace(1, 2, 15)))
    motion = {"lift": Motion.at(lift), "tilt": Motion.at(tilt)}
    result = quietly(assur_library.front_loader(gravity=(0, -9.81)), motion, errors="nan")
    page, lost = opened(result), result.points.isna().any(axis=1).sum()
    assert 0 < lost < 200
    assert page.inner_text(".fault").startswith(f"{lost} of 225 positions are out of reach")
    assert not page.inner_text("#clear")
    assert page.locator(".effort").count() == 2
    chosen = page.locator(".chart option:checked").all_inner_texts()
    assert chosen[0] == "driving force of lift [N]"
    assert (chosen[1][-5:], chosen[2][-5:], chosen[-1]) == ("y [m]", "x [m]", "lift position [m]")
    page.locator(".u-over").first.click()
    assert (
        page.locator(".legend b").first.inner_text() == page.locator(".effort").first.inner_text()
    )


@pytest.mark.parametrize(
    ("mechanism", "motion", "words"),
    [
        (four_bar(9, 3, 2, 3.5), Motion.cycle(1, 4), "Nothing was checked"),
        (four_bar(3, 1, 3, 1), Motion.cycle(1, 7, 0.1), "change point (2)"),
        (four_bar(3, 1, 3, 1), Motion.cycle(1, 4), "2 of 4 positions are singular"),
        (four_bar(4, 3, 2, 3.5), Motion.between(1, 5, 1, steps=1), "limit (2)"),
        (four_bar(4, 3, 2, 3.5), Motion.at([1, 5]), "nothing of the ways between them"),
        (slider_crank(1, 1.1, loads=[Friction("rail", 0.6)]), Motion.cycle(1), "are self-locking"),
        (valve(), Motion.cycle(300), "lost contact"),
    ],
)
def test_no_false_all_clear(mechanism, motion, words, tmp_path):
    result = quietly(mechanism, motion, errors="nan")
    page = assur.write_report(result, tmp_path / "r.html").read_text(encoding="utf-8")
    assert words in page
    assert "meets no limit" not in page


def test_warnings_reach_the_reader(tmp_path):
    jolting = assur.Lift([("constant velocity", np.pi, x) for x in (0.01, -0.01)])
    moves = {
        "lift": Motion.between(0.8, 1, 1, "constant velocity"),
        "tilt": Motion.between(1.2, 1.4, 2),
    }
    tip, first = {"bucket": Motion.between(0, 0.1, 2)}, {"lift": moves["lift"]}
    for words, make in (
        ("leave out that jolt", lambda: valve(roller=0, lift=jolting).solve(Motion.cycle(1))),
        ("stops dead", lambda: assur_library.front_loader().solve(moves)),
        ("millimetres", lambda: four_bar(400, 100, 300, 300).solve(Motion.cycle(1))),
        ("stops dead", lambda: assur.follow(assur_library.front_loader(), tip, drivers=first)),
    ):
        with pytest.warns(UserWarning, match=words):
            result = make()
        page = assur.write_report(result, tmp_path / "r.html").read_text(encoding="utf-8")
        assert words in page
        assert "meets no limit" not in page


def test_long_run_is_small_and_keeps_every_peak(case, tmp_path):
    spike = Torque("2", lambda s: np.where(np.arange(50_000) == 12_345, 9e4, 0))
    mechanism = attrs.evolve(case("conveyor")["mechanism"], loads=[spike])
    result = mechanism.solve(Motion.cycle(4, 50_000))
    path = assur.write_report(result, tmp_path / "long.html")
    assert path.stat().st_size < 2e6
    shown = data_of(path)
    assert shown["motor moment"].min() == pytest.approx(result.motor_moment.iloc[12_345], rel=1e-5)
    assert shown["force at C on 5"].max() == pytest.approx(
        result.reactions["C", "5", "force"].max(), rel=1e-5
    )
    assert shown["B ay"].min() == pytest.approx(result.points["B", "ay"].min(), rel=1e-5)


def test_a_small_ripple_keeps_its_digits(tmp_path):
    result = four_bar(4, 1, 3, 3, shift=(1e6, 0)).solve(Motion.cycle(1, 12))
    shown = data_of(assur.write_report(result, tmp_path / "r.html"))
    close(shown["A x"] - 1e6, np.cos(np.arange(12) * np.pi / 6))


def test_failed_check_is_shown(case, tmp_path):
    result = case("conveyor")["mechanism"].solve(Motion.cycle(4, 12))
    result.reactions.iloc[2, 0] += 5
    page = assur.write_report(result, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "The check by independent methods FAILED" in page
