"""How soon the workbench answers a drag, from the pointer's move to the redrawn page.

It needs Chromium on the PATH, and the extra "test".
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from timing import best, case

import assur

# How many moves, and the ms between them: each on its own, and then faster than any answer.
SINGLY, FLOOD = (80, 150), (400, 2)
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

DRAG = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


def drags(browser, path, point):
    command = [sys.executable, "-m", "assur", "edit", path, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            page = browser.new_page(viewport={"width": 1440, "height": 860})
            page.goto(server.stdout.readline().split()[-1])
            page.wait_for_timeout(1000)
            page.locator(f'[data-point="{point}"]').hover()
            page.mouse.down()
            page.wait_for_timeout(300)
            return [page.evaluate(DRAG, [point, *moves]) for moves in (SINGLY, FLOOD)]
        finally:
            page.close()
            server.terminate()


with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
    for name, point in (("conveyor", "B"), ("geared_five_bar", "B"), ("excavator", "TIP")):
        mechanism, motion = (case(name)[x] for x in ("mechanism", "motion"))
        solve = 1e3 * best(lambda: repr(mechanism.solve(motion)))  # noqa: B023
        steady, flood = drags(
            browser, assur.save(Path(folder) / "model.toml", mechanism, motion), point
        )
        answered, drawn = (np.median(steady[x]) for x in ("answered", "drawn"))
        print(
            f"{name}: a drag is answered in {answered:.1f} ms at the median,",
            f"which is {answered / solve:.1f} times solving and printing it ({solve:.1f} ms),",
            f"and the page is laid out anew after {drawn:.1f} ms.",
            f"Of {FLOOD[0]} moves in a flood, {FLOOD[0] - flood['sent']} were dropped as stale.",
            f"{flood['drawn'][-1]:.0f} ms after the last, the joint is {flood['miss']:.0e} off it.",
            sep="\n  ",
        )
