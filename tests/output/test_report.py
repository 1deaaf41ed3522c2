import json
import re
import shutil

import attrs
import numpy as np
import pytest

import assur
from assur import Crank, Ground, Link, Mechanism, Motion, Torque
from tests.models import four_bar, quietly

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def opened(browser, tmp_path):
    page, faults, requests = browser.new_page(offline=True), [], []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    path = tmp_path / "report.html"

    def show(result):
        page.goto(assur.write_report(result, path).as_uri())
        return page

    yield show
    page.close()
    assert not faults
    assert requests == [path.as_uri()]


def test_slider_moves_the_drawing_and_shows_the_motor_moment(opened, solved):
    page = opened(solved("conveyor"))
    before, cursor = (
        page.locator("#scheme").screenshot(),
        page.locator(".cursor").first.get_attribute("transform"),
    )
    page.locator("#slider").fill("350")
    assert page.locator("#scheme").screenshot() != before
    assert page.locator(".cursor").first.get_attribute("transform") != cursor
    assert page.inner_text(".readout") == "At 350° · Motor moment -12862.9 N·m"
    assert "O4\t4\t16623.5\t7545.1" in page.inner_text("#reactions")
    assert page.inner_text("#verdict") == "check passed"
    page.click("#play")
    page.wait_for_function("() => document.getElementById('slider').value !== '350'")


def test_names_stay_text(opened):
    name = '<b>"</script><img src=x>'
    result = Mechanism(Ground({name: (0, 0)}), [Crank(name, "A", Link(name, 1))], name=name).solve(
        Motion.at(0)
    )
    page = opened(result)
    assert page.inner_text("h1") == name
    assert page.locator("img").count() == 0


def test_gaps_and_events_are_shown(opened):
    page = opened(quietly(four_bar(4, 3, 2, 3.5), Motion.cycle(1), errors="nan"))
    assert page.inner_text(".effort") == "NaN"
    assert "limit\tRRR(A, B, O4)\t18.573" in page.inner_text("body")


def test_several_drivers(opened, solved):
    assert opened(solved("front_loader")).locator(".effort").count() == 2


def test_long_run_is_small_and_keeps_a_spike(case, tmp_path):
    spike = Torque("2", lambda s: np.where(np.arange(50_000) == 12_345, 9e4, 0))
    result = attrs.evolve(case("conveyor")["mechanism"], loads=[spike]).solve(
        Motion.cycle(4, 50_000)
    )
    page = assur.write_report(result, tmp_path / "long.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'application/json">(.*?)</script>', page)[1])
    assert len(page.encode()) < 2e6
    assert min(map(float, data["efforts"][0])) == pytest.approx(
        result.motor_moment.iloc[12_345], rel=1e-5
    )
    forces = np.array([row.split() for row in data["reactions"]], float)[:, 2::4]
    assert forces.max(axis=0) == pytest.approx(result.reactions.max().to_numpy()[2::4], rel=1e-5)


def test_failed_check_is_shown(case, tmp_path):
    result = case("conveyor")["mechanism"].solve(Motion.cycle(4, 12))
    result.reactions.iloc[2, 0] += 5
    assert "check FAILED" in assur.write_report(result, tmp_path / "r.html").read_text(
        encoding="utf-8"
    )
