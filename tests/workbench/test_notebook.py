"""The widget in Jupyter Notebook, with a real kernel."""

import json
import os
import subprocess
import sys
import time

import pytest

import assur
import assur_library
from tests.browsing import Person

CELLS = [
    "import assur, assur_library\n"
    "brake = assur.Torque('rocker', lambda s: -2 * s.links['rocker'].omega)\n"
    "bench = assur.edit(assur_library.four_bar(loads=[brake]), assur.Motion.cycle(10))\n"
    "bench",
    "peak = bench.mechanism.solve(bench.motion).summary.peak.iloc[-2]\n"
    "print(f'crank {bench.mechanism.groups[0].link.length}, peak {peak:.6g}')",
]


@pytest.fixture
def notebook(tmp_path):
    pytest.importorskip("notebook")
    cell = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    content = {"cells": [cell | {"source": x} for x in CELLS], "metadata": {"kernelspec": kernel}}
    (tmp_path / "a.ipynb").write_text(json.dumps(content | {"nbformat": 4, "nbformat_minor": 4}))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--port=0",
        "--IdentityProvider.token=test",
    ]
    options.append("--LabApp.news_url=None")
    with subprocess.Popen(
        [sys.executable, "-m", "notebook", *options],
        cwd=tmp_path,
        env=os.environ | dict.fromkeys(folders, str(tmp_path / "jupyter")),
        stderr=subprocess.DEVNULL,
    ) as server:
        try:
            while not (found := list(tmp_path.glob("jupyter/jpserver-*-open.html"))):
                assert server.poll() is None
                time.sleep(0.1)
            port = json.loads(next(found[0].parent.glob("jpserver-*.json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/notebooks/a.ipynb?token=test"
        finally:
            server.terminate()


def test_the_widget_in_a_notebook(browser, notebook):
    with browser.new_context(viewport={"width": 1280, "height": 1300}) as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        page.goto(notebook)
        page.get_by_text("Python 3 (ipykernel)").wait_for()
        # Jupyter drops a run that is asked for before its kernel has connected.
        while page.locator(".jp-InputPrompt").first.inner_text() == "[ ]:":
            page.locator(".cm-content").first.click()
            page.keyboard.press("Control+Enter")
            page.wait_for_timeout(500)
        page.locator(".workbench .peak").wait_for()
        me = Person(page).wait()
        first = me.peak
        me.drag("A", (0.12, 0))
        assert me.peak != first
        # To Jupyter, this key would add a cell.
        me.keys("b", "v")
        assert page.locator(".jp-Cell").count() == 2
        page.locator(".cm-content").last.click()
        page.keyboard.press("Control+Enter")
        assert (
            page.get_by_text("crank 0.").last.inner_text().strip() == f"crank 0.12, peak {me.peak}"
        )


def test_an_unfinished_sketch_gives_no_stale_mechanism():
    bench = assur.edit(mechanism := assur_library.four_bar())
    assert bench.mechanism == mechanism
    bench._desk.answer({"do": "delete", "revision": 1, "selected": ["link", "rocker"]})
    with pytest.raises(assur.ModelError, match=r"no mechanism at the moment.*loose"):
        _ = bench.mechanism
    with pytest.raises(assur.ModelError, match="must be a Mechanism"):
        assur.edit("model.toml")
