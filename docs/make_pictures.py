"""Redraw the pictures of the README and the docs: python docs/make_pictures.py.

It needs the extra `test`, and chromium and pdftoppm on the PATH.
"""

import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

import assur
import assur_library
from assur import Motion, draw, synthesis

IMAGES = Path(__file__).parent / "images"
MOTIONS = {
    "whitworth": Motion.cycle(1, start=0.4),
    "tangent_mechanism": Motion.between(0.5, -0.9, 1),
    "excavator": {
        "boom": Motion.at(2.5),
        "arm": Motion.between(2.4, 3.2, 4),
        "bucket": Motion.at(2),
    },
    "geared_five_bar": Motion.cycle(1, start=2.2, turns=2),
    "geared_conveyor": Motion.cycle(1, 18, start=44, turns=20),
    "valve_train": Motion.cycle(1, start=1.6, turns=2),
    "scissor_lift": Motion.between(1.3, 1, 4),
    "front_loader": {"lift": Motion.between(1.3, 0.8, 4), "tilt": Motion.between(1.5, 1.2, 4)},
}
PATHS = {
    "jansen_leg": ["foot"],
    "stephenson_six_bar": ["C"],
    "triad_six_bar": ["B"],
    "front_loader": ["load"],
    "excavator": ["TIP"],
    "geared_five_bar": ["B"],
}


def conveyor():
    case = runpy.run_path(str(IMAGES.parents[1] / "cases" / "conveyor.py"))
    result = case["mechanism"].solve(case["motion"])
    draw.animate(result, paths=["C"], frames=36, fps=20).save(IMAGES / "conveyor.gif")

    figure = Figure(figsize=(11.5, 8), layout="constrained")
    plan, polygon, body, lever = figure.subplots(2, 2).flat
    draw.positions(result, 120, ax=plan)
    draw.acceleration_polygon(result, 120, ax=polygon)
    draw.free_body(result, "4", 120, ax=body)
    draw.lever(result, 120, ax=lever)
    figure.savefig(IMAGES / "diagrams.png", dpi=90)
    with tempfile.TemporaryDirectory() as folder:
        page(assur.write_report(result, Path(folder, "page.html"), at=120))
        sheet(assur.write_report(result, Path(folder, "sheet.pdf"), at=120))


def page(path):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        view = browser.new_page(viewport={"width": 1280, "height": 770}, offline=True)
        view.goto(path.as_uri())
        view.get_by_label("velocity", exact=True).check()
        view.get_by_label("Paths").select_option("all")
        view.screenshot(path=IMAGES / "report.png")


def sheet(path):
    texts = [x.extract_text() for x in PdfReader(path).pages]
    subprocess.run(["pdftoppm", "-r", "80", "-png", path, path.with_suffix("")], check=True)
    pages = [
        np.asarray(Image.open(image))
        for image, text in zip(sorted(path.parent.glob("*.png")), texts, strict=True)
        if "Velocity polygon" in text or "Free body of 3, 4" in text
    ]
    Image.fromarray(np.hstack(pages)).save(IMAGES / "sheet.png")


def workbench():
    case = runpy.run_path(str(IMAGES.parents[1] / "cases" / "conveyor.py"))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = assur.save(Path(folder) / "conveyor.toml", case["mechanism"], case["motion"])
        command = [sys.executable, "-m", "assur", "edit", path, "--no-browser"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
                page = browser.new_page(viewport={"width": 1360, "height": 780})
                page.goto(server.stdout.readline().split()[-1])
                joint = page.locator('[data-point="A"]')
                joint.hover()
                page.mouse.down()
                box = joint.bounding_box()
                page.mouse.move(box["x"] + box["width"] / 2 + 11, box["y"] + box["height"] / 2)
                page.wait_for_timeout(1000)
                page.screenshot(path=IMAGES / "workbench.png")
            finally:
                server.terminate()


def motor():
    start = runpy.run_path(str(IMAGES.parents[1] / "cases" / "conveyor_start.py"))["run"]
    draw.motor(start).figure.savefig(IMAGES / "motor.png", dpi=100)


def candidates():
    points = [(0.05 * i, 0) for i in range(5)] + [(0.18, 0.04), (0.1, 0.06), (0.02, 0.04)]
    draw.candidates(synthesis.path(points, longest=0.2)[:3]).savefig(
        IMAGES / "candidates.png", dpi=80
    )


def gallery():
    figure = Figure(figsize=(13, 26))
    figure.subplots_adjust(left=0.02, right=0.98, bottom=0.01, top=0.98, wspace=0.04, hspace=0.12)
    for i, name in enumerate(assur_library.__all__, 1):
        ax = figure.add_subplot(7, 3, i)
        result = getattr(assur_library, name)().solve(MOTIONS.get(name, Motion.cycle(1, start=2.2)))
        draw.scheme(result, paths=PATHS.get(name, []), ax=ax)
        ax.set_title("", loc="left")
        ax.set_title(name, fontsize=12)
        ax.set_axis_off()
    figure.savefig(IMAGES / "gallery.png", dpi=80)


if __name__ == "__main__":
    conveyor()
    workbench()
    motor()
    candidates()
    gallery()
