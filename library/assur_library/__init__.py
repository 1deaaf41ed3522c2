"""Ready-made parametric mechanisms.

Each function takes keyword dimensions, and `loads=` and `gravity=` as `Mechanism` does.
"""

from assur_library._engines import inline_engine, v_engine
from assur_library._excavator import excavator
from assur_library._four_links import (
    four_bar,
    inverted_slider_crank,
    scotch_yoke,
    slider_crank,
    tangent_mechanism,
)
from assur_library._geared import geared_conveyor, geared_five_bar, valve_train
from assur_library._jansen import jansen_leg
from assur_library._loader import front_loader
from assur_library._machine_tools import shaper, toggle_press, whitworth
from assur_library._scissor_lift import scissor_lift
from assur_library._six_bars import stephenson_six_bar, triad_six_bar, watt_six_bar

__all__ = [
    "excavator",
    "four_bar",
    "front_loader",
    "geared_conveyor",
    "geared_five_bar",
    "inline_engine",
    "inverted_slider_crank",
    "jansen_leg",
    "scissor_lift",
    "scotch_yoke",
    "shaper",
    "slider_crank",
    "stephenson_six_bar",
    "tangent_mechanism",
    "toggle_press",
    "triad_six_bar",
    "v_engine",
    "valve_train",
    "watt_six_bar",
    "whitworth",
]
