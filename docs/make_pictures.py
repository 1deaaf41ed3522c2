"""Redraw the pictures of the README and the docs: python docs/make_pictures.py."""

import runpy
from pathlib import Path

from matplotlib.figure import Figure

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
    figure = Figure(figsize=(10.5, 3.9))
    figure.subplots_adjust(left=0.05, right=0.98, bottom=0.13, top=0.92, wspace=0.24)
    left, right = figure.subplots(1, 2, width_ratios=[1.2, 1])
    draw.scheme(result, 130, paths=["C"], ax=left)
    draw.plot(result, ax=right).set_title("At 40 rpm", loc="left", fontsize=11)
    figure.savefig(IMAGES / "conveyor.png", dpi=110)

    figure = Figure(figsize=(11, 4.4))
    figure.subplots_adjust(left=0.06, right=0.98, bottom=0.12, top=0.92, wspace=0.15)
    left, right = figure.subplots(1, 2, width_ratios=[1.3, 1])
    draw.acceleration_polygon(result, 120, ax=left)
    draw.free_body(result, "4", 120, ax=right)
    figure.savefig(IMAGES / "diagrams.png", dpi=100)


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
    motor()
    candidates()
    gallery()
