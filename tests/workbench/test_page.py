"""The workbench in Chromium."""

import json

import attrs
import pytest

import assur
import assur_library
from assur import RRR, Crank, Ground, Link, Mechanism, Motion, Torque, rpm
from assur._cli import main
from tests.browsing import serving
from tests.stored import STARTER


@pytest.fixture
def conveyor(case, path):
    return assur.save(path, case("conveyor")["mechanism"], case("conveyor")["motion"])


def test_a_four_bar_from_nothing_to_the_command(visit, path, capsys):
    me = visit(path)
    me.press("Bar")
    me.drag((0, 0), (0.1, 0))
    me.drag("B", (0.4, 0.4))
    me.click("C", (0.4, 0))
    me.press("Pivot")
    me.click("A", "D")
    assert "choose its driver" in me.text(".fault")
    me.press("Driver")
    me.click((0.05, 0))
    me.type("Speed", 120)
    me.press("Select")
    for middle, mass in (((0.05, 0), 0.5), ((0.25, 0.2), 1.2), ((0.4, 0.2), 3)):
        me.click(middle)
        me.type("Mass", mass)
    me.type("Inertia", 0.04)
    me.keys("Control+s")
    assert me.text(".title") == "model.toml"
    assert me.text(".formula").startswith("I(ground, bar 1) → II(bar 2, bar 3)")

    links = Link("bar 2", 0.5, mass=1.2), Link("bar 3", 0.4, mass=3, inertia=0.04)
    groups = [Crank("A", "B", Link("bar 1", 0.1, mass=0.5)), RRR("B", "C", "D", *links)]
    by_hand = Mechanism(Ground({"A": (0, 0), "D": (0.4, 0)}), groups, gravity=(0, -9.81))
    assert main(["run", str(path)]) == 0
    printed = capsys.readouterr().out
    assert printed == f"{by_hand.solve(Motion.cycle(rpm(120)))}\n"
    shown = [row.split("\t") for row in me.page.locator(".peaks tr").all_inner_texts()[1:]]
    columns = [line.split()[-6:] for line in printed.splitlines()[2:]]
    assert sorted((x[1], x[3][:-1], x[4]) for x in shown) == sorted(
        (x[0], x[1], x[3]) for x in columns
    )


GREY_PIXELS = """(canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Uint32Array(data.buffer).filter((pixel) => (pixel & 0xffffff) === 0xc7bfb9).length;
}"""


def test_a_drag_of_the_conveyor_changes_its_peak_and_undo_brings_it_back(visit, conveyor, solved):
    me = visit(conveyor)
    page, first = me.page, f"{solved('conveyor').motor_moment.min():.6g}"
    chart, trace = page.locator(".chart canvas").first, page.locator('[data-path="D"]')
    assert (me.peak, page.locator(".earlier path").count()) == (first, 0)
    grey, way = chart.evaluate(GREY_PIXELS), trace.get_attribute("d")
    me.drag("A", (1.2, 0), drop=False)
    during = me.peak
    assert (me.text(".before"), me.box("x").input_value()) == (f"was {first}", "1.2")
    assert chart.evaluate(GREY_PIXELS) > grey + 50
    assert trace.get_attribute("d") != way
    assert way in [x.get_attribute("d") for x in page.locator(".earlier path").all()]
    page.mouse.up()
    me.wait().press("Save")
    mechanism, motion = assur.load(conveyor)
    assert mechanism.groups[0].link.length == 1.2
    assert during == me.peak == f"{mechanism.solve(motion).summary.peak.iloc[-2]:.6g}" != first
    me.keys("Control+z")
    assert (me.peak, me.text(".title")) == (first, "model.toml · not saved")
    me.press("Redo")
    assert (me.peak, me.text(".title")) == (during, "model.toml")
    me.drag("B", (5.6, 0), drop=False)
    me.keys("Escape")
    page.mouse.up()
    assert me.wait().peak == during


def test_stale_drags_are_dropped(visit, conveyor):
    me = visit(conveyor)
    me.drag("B", (5.4, 1), drop=False)
    sent = []
    me.page.on("request", lambda request: sent.append(request.post_data_json))
    me.page.locator(".sheet").evaluate(
        """(sheet, [x, clientY]) => { for (let i = 50; i >= 0; i--) sheet.dispatchEvent(
             new PointerEvent("pointermove", { clientX: x + i, clientY, altKey: true })); }""",
        me.pixel((4.5, 1)),
    )
    assert float(me.wait().box("x").input_value()) == pytest.approx(4.5, abs=0.03)
    assert [x["do"] for x in sent if x["do"] != "watch"] == ["drag", "drag"]


def test_a_broken_sketch_is_mended(visit, starter):
    me = visit(starter)
    peak, dashed = me.peak, me.page.locator(".lines [stroke-dasharray]")
    me.click("B")
    me.box("Detach").select_option("rocker")
    me.wait().drag("C", (0.42, 0.22))
    assert "orange links are loose" in me.text(".fault")
    assert {x.get_attribute("stroke") for x in dashed.all()} == {"#d9770b"}
    assert (dashed.count(), me.page.locator(".peak").count()) == (2, 0)
    me.page.reload()
    me.wait().drag("C", "B")
    assert (me.peak, dashed.count()) == (peak, 0)


def test_undo_and_escape_in_a_box(visit, starter):
    me = visit(starter)
    me.box("Part").select_option(label="Link coupler")
    peak = me.wait().peak
    me.type("Mass", 7)
    assert me.peak != peak
    me.keys("Control+z")
    assert (me.peak, me.box("Mass").input_value()) == (peak, "1.2")
    me.box("Mass").fill("9")
    me.keys("Escape", "Tab")
    assert (me.peak, me.box("Mass").input_value()) == (peak, "1.2")
    me.type("Mass", 7)
    me.press("Undo")
    me.keys("Space")
    assert (me.text(".play"), me.peak) == ("Pause", peak)


def test_the_keyboard_alone(visit):
    me = visit()
    me.page.locator(".sheet").focus()
    me.keys("b", "Enter", "Shift+ArrowRight", "Enter", "f", "Enter", "d", "Enter", "v")
    assert me.text(".formula").startswith("I(ground, bar 1)")
    length = float(me.box("Length A–B").input_value())
    me.box("Part").select_option(label="Point B")
    me.wait().page.locator(".sheet").focus()
    x = float(me.box("x").input_value())
    me.keys("ArrowLeft", "ArrowLeft")
    assert float(me.box("x").input_value()) == pytest.approx(x - 2 * length / 5)
    me.keys("Delete")
    assert me.page.locator("[data-point]").count() == 1


@pytest.mark.parametrize("size", [(820, 1180), (1180, 820)])
def test_fingers_on_a_tablet(visit, starter, size):
    me = visit(starter, size=size, has_touch=True)
    session = me.page.context.new_cdp_session(me.page)

    def touch(*frames):
        for kind, frame in zip(
            ("Start", *["Move"] * (len(frames) - 1), "End"), (*frames, []), strict=True
        ):
            fingers = [{"x": x, "y": y, "id": i} for i, (x, y) in enumerate(frame)]
            session.send(
                "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": fingers}
            )
        me.wait()

    peak, (x, y) = me.peak, me.pixel("B")
    touch([(x + 9, y + 9)], [(x + 30, y)], [(x + 50, y - 10)])
    assert me.peak != peak
    peak, wide = me.peak, me.pixel("O4")[0] - me.pixel("O2")[0]
    touch(*([(x - half, y + 90), (x + half, y + 90)] for half in (50, 30, 25)))
    assert me.pixel("O4")[0] - me.pixel("O2")[0] == pytest.approx(wide / 2, rel=0.02)
    assert me.peak == peak
    for part in (".sheet", ".peak", ".chart canvas", ".form select"):
        box = me.page.locator(part).first.bounding_box()
        assert box["x"] + box["width"] <= size[0]
        assert box["y"] + box["height"] <= size[1]


def test_the_library_the_slider_a_path_and_a_download(visit):
    me = visit()
    me.box("New").select_option("shaper")
    assert "II(block, lever)" in me.wait().text(".formula")
    me.box("Position").fill("90")
    me.press("Edit in this position")
    assert me.pixel("A")[0] == pytest.approx(me.pixel("O2")[0], abs=0.01)
    me.box("New").select_option("m")
    me.wait().press("Path")
    me.click((0.1, 0.1), (0.2, 0.1), (0.3, 0.1), (0.2, 0.16))
    me.press("Find linkages")
    assert me.page.locator(".candidate").count() > 1
    me.press("Use this linkage")
    with me.page.expect_download() as download:
        me.press("Save")
    assert assur.grashof(assur.load(download.value.path())[0]) == "crank-rocker"


def test_names_stay_text(visit, path):
    name = "<img src=x onerror=alert(1)></script>"
    plain = assur_library.four_bar()
    groups = [Crank("O2", name, Link(name, 0.1, mass=1)), attrs.evolve(plain.groups[1], a=name)]
    mechanism = Mechanism(plain.ground, groups, loads=[Torque(name, 1, name=name)], name=name)
    me = visit(assur.save(path, mechanism, Motion.cycle(1)))
    assert name in me.text(".formula")
    assert f"{name} on coupler" in me.text(".peaks")
    me.type("Gravity x", name)
    assert name in me.text(".said")
    assert me.page.locator("img").count() == 0


def test_another_origin_and_no_token_are_refused(visit, starter):
    me = visit(starter)
    host, request = me.host, {"do": "delete", "revision": 1, "selected": ["link", "rocker"]}
    with me.page.context.new_page() as page:
        assert page.goto(f"http://127.0.0.1:{host.port}/").status == 403
        # The same server under its other name is another origin, and its refusal has no policy.
        page.goto(f"http://localhost:{host.port}/")
        with page.expect_response("**/ask*") as response:
            page.evaluate(
                """([url, body]) => fetch(url, { method: "POST", mode: "no-cors", body })""",
                [host.address.replace("/?", "/ask?"), json.dumps(request)],
            )
        assert response.value.status == 403
    assert host.desk.bench.revision == 1


def test_a_lost_connection_and_a_stopped_server_lose_no_work(visit, starter):
    with serving(starter) as host:
        me = visit(host=host)
        me.click("B")
        me.page.context.set_offline(True)
        me.box("x").fill("0.31")
        me.page.keyboard.press("Enter")
        me.page.locator(".lost").wait_for()
        me.page.context.set_offline(False)
        me.page.get_by_text("not saved").wait_for()
        assert (me.wait().text(".title"), host.desk.bench.revision) == ("model.toml · not saved", 2)
        peak = me.peak
    with me.page.expect_download() as download:
        me.page.get_by_role("button", name="Download").click()
    assert assur.load(download.value.path())[0] == host.desk.bench.state.mechanism
    context = me.page.context
    me.page.close()
    again = visit(starter, context=context)
    assert (again.peak != peak, starter.read_text("utf-8")) == (True, STARTER)
    again.press("Restore")
    again.press("Save")
    assert (again.peak, again.text(".title")) == (peak, "model.toml")


def test_a_file_that_changed_on_disk(visit, starter):
    me = visit(starter)
    me.type("Gravity y", -1.62)
    starter.write_text(theirs := STARTER.replace("mass = 1.2", "mass = 9"), "utf-8")
    me.press("Save")
    assert ("Nothing was saved" in me.text(".banner.file"), starter.read_text("utf-8")) == (
        True,
        theirs,
    )
    me.press("Overwrite it")
    assert assur.load(starter)[0].gravity == (0, -1.62)
    me.box("New").select_option("shaper")
    me.wait().press("Save")
    assert assur.load(starter)[0].name == "Crank-rocker"
    me.press("Replace it")
    assert assur.load(starter)[0].name == "Shaper"
