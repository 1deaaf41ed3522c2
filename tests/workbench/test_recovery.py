"""Unsaved work in Chromium: none is lost, and none replaces other work unasked."""

import socket
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

import assur
from assur._workbench.server import _farewell
from tests.browsing import serving
from tests.stored import STARTER

THEIRS = STARTER.replace("mass = 1.2", "mass = 9")
ON_THE_MOON = STARTER.replace("-9.81]", "-1.62]")


@pytest.fixture
def run(visit, browser, starter):
    """Start the workbench on the starter, in a browser that outlives it."""
    with browser.new_context() as context:

        @contextmanager
        def running():
            with serving(starter) as host:
                yield (me := visit(host=host, context=context))
            me.page.close()

        yield running


def choose(me, menu, option):
    me.box(menu).select_option(option)
    me.wait()


def until(me, selector, text):
    me.page.locator(f".workbench {selector}", has_text=text).wait_for()


def test_restored_work_asks_before_it_replaces_a_newer_file(run, starter):
    with run() as me:
        me.type("Gravity y", -1.62)
    starter.write_text(THEIRS, "utf-8")
    with run() as me:
        me.press("Restore")
        me.press("Save")
        assert "Nothing was saved" in me.text(".banner.file")
        assert starter.read_text("utf-8") == THEIRS
        me.press("Overwrite it")
        assert starter.read_text("utf-8") == ON_THE_MOON


def test_a_stale_offer_in_a_second_window_asks_too(run, visit, starter):
    with run() as me:
        me.type("Gravity y", -1.62)
    with run() as me:
        other = visit(host=me.host, context=me.page.context)
        me.type("Gravity y", -3.7)
        until(other, ".title", "not saved")
        me.press("Save")
        other.page.wait_for_function("() => !document.title.startsWith('•')")
        other.press("Restore")
        other.press("Save")
        assert "Nothing was saved" in other.text(".banner.file")
        assert assur.load(starter)[0].gravity == (0, -3.7)


def test_each_models_work_is_kept_until_it_is_saved_or_dropped(run, starter, tmp_path):
    (another := tmp_path / "another.toml").write_text(THEIRS, "utf-8")
    with run() as me:
        me.type("Gravity y", -1.62)
        choose(me, "New", "scotch_yoke")  # only looked at
        choose(me, "New", "shaper")
        me.type("Gravity y", -3.7)
        me.page.locator("input[type=file]").set_input_files(another)
        expect(me.box("Name")).to_have_value("Crank-rocker")
        me.wait().type("Gravity y", -8.9)
    with run() as me:
        assert "(1 of 3)" in me.text(".banner.left")
        me.press("Discard")
        me.press("Restore")
        me.press("Save")
        assert (me.box("Name").input_value(), "another model" in me.text(".banner.file")) == (
            "Shaper",
            True,
        )
        me.press("Restore")
        me.press("Save")
        assert starter.read_text("utf-8") == ON_THE_MOON
    with run() as me:
        me.press("Restore")
        assert me.box("Gravity y").input_value() == "-3.7"


def test_a_corrected_file_is_offered_again_and_loading_it_keeps_mine(run, starter):
    with run() as me:
        me.type("Gravity y", -1.62)
        starter.write_text(THEIRS + "[[", "utf-8")
        me.press("Load that version")
        assert "not TOML" in me.text(".banner.said")
        starter.write_text(THEIRS, "utf-8")
        me.press("Load that version")
        assert (me.text(".title"), me.box("Gravity y").input_value()) == ("model.toml", "-9.81")
        me.press("Undo")
        me.press("Save")
        assert "Nothing was saved" in me.text(".banner.file")
        me.press("Redo")
    with run() as me:
        me.press("Restore")
        assert me.box("Gravity y").input_value() == "-1.62"


def test_a_deleted_file_shows_as_unsaved(run, starter):
    with run() as me:
        starter.unlink()
        until(me, ".title", "not saved")
        me.press("Save")
        assert (me.text(".title"), starter.read_text("utf-8")) == ("model.toml", STARTER)


def test_save_does_not_hide_a_refused_box(run, starter):
    with run() as me:
        me.type("Gravity y", -1.62)
        me.box("Part").select_option(label="Link coupler")
        me.wait().box("Mass").fill("5,5")
        me.type("Inertia", 0.012)
        expect(me.box("Mass")).to_have_css("border-color", "rgb(192, 57, 43)")
        me.press("Save")
        assert "no comma" in me.text(".banner.said")
        assert "Nothing was saved" in me.text(".banner.said")
        assert (me.box("Mass").input_value(), starter.read_text("utf-8")) == ("5,5", STARTER)
        me.press("Save without it")
        assert (me.box("Mass").input_value(), starter.read_text("utf-8")) == ("1.2", ON_THE_MOON)
        me.box("Mass").fill("5,5")
        me.keys("Control+s")
        assert me.text(".title") == "model.toml · not saved"
        me.type("Mass", 5.5)
        me.press("Save")
        assert starter.read_text("utf-8") == ON_THE_MOON.replace("mass = 1.2", "mass = 5.5")


def test_no_recovery_is_promised_on_another_port(visit, starter):
    with serving(starter) as usual:
        pass
    with socket.create_server(("127.0.0.1", usual.port)), serving(starter) as host:
        me = visit(host=host)
        me.type("Gravity y", -1.62)
        assert "usual port is taken" in me.text(".banner.said")
    until(me, ".banner.lost", "in this page alone, so download it")
    assert "press Download" in _farewell(host.desk.bench)
    with me.page.expect_download() as download:
        me.page.get_by_role("button", name="Download").click()
    assert download.value.path().read_text("utf-8") == ON_THE_MOON


def test_an_old_tab_is_told_of_the_new_address(visit, starter):
    with serving(starter) as host:
        me = visit(host=host)
    with serving(starter):
        until(me, ".banner.lost", "this tab cannot reach it")


def test_a_tab_in_the_background_drops_no_work(run, visit):
    with run() as me:
        choose(me, "New", "shaper")
        other = visit(host=me.host, context=me.page.context)
        other.page.evaluate("() => document.querySelector('main').workbench.line.close()")
        me.type("Gravity y", -3.7)
        choose(me, "New", "m")
        other.page.evaluate("() => { document.querySelector('main').workbench.line.open = true; }")
        other.press("Show all")
        expect(other.box("Name")).to_have_value("")
        other.page.close()
    with run() as me:
        me.press("Next")
        me.press("Restore")
        assert me.box("Gravity y").input_value() == "-3.7"


def test_restored_work_keeps_the_files_encoding(run, starter):
    starter.write_bytes(STARTER.encode("utf-16"))
    with run() as me:
        me.type("Gravity y", -1.62)
    with run() as me:
        me.press("Restore")
        me.press("Save")
    assert starter.read_bytes() == ON_THE_MOON.encode("utf-16")


def test_saved_work_that_another_program_wrote_over_is_kept(run, starter):
    with run() as me:
        me.type("Gravity y", -1.62)
        me.press("Save")
        starter.write_text(THEIRS, "utf-8")
        me.press("Keep mine")
    with run() as me:
        me.press("Restore")
        assert me.box("Gravity y").input_value() == "-1.62"


def test_a_refused_box_follows_its_part(run, starter):
    with run() as me:
        me.box("Part").select_option(label="Link coupler")
        me.wait().type("Mass", "5,5")
        me.type("Name", "rod")
        assert me.box("Mass").input_value() == "5,5"
        me.type("Mass", 5.5)
        me.press("Save")
        assert "mass = 5.5" in starter.read_text("utf-8")
        me.type("Mass", "6,5")
        me.press("Delete")
        me.press("Save")
        assert me.text(".title") == "model.toml"
