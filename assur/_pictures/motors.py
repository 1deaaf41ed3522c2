"""A run on its motor's curve."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from assur._errors import ModelError, suggestion
from assur._mechanism.door import solution_of
from assur._model.motor import Motor
from assur._model.values import Array
from assur._pictures.panels import EDGE, GRID, legend, panel, tidy
from assur._pictures.symbols import BLUE, RED
from assur._plane import rpm, spread
from assur._result.result import Result
from assur._text import rounded
from assur._units import System


def motor(result: Result, driver: str | None = None, *, ax: Axes | None = None) -> Axes:
    """Show a run from `simulate` or `steady` on its motor's curve of torque against speed (rpm).

    The load's line is the torque that the gearbox takes from the shaft. It differs from the motor's
    own by what speeds the rotor up. `driver` picks among several motors.

    >>> import assur, assur_library
    >>> drive = assur.Motor.dc(1.2, assur.rpm(3000), inertia=2e-5, ratio=30)
    >>> run = assur.simulate(assur_library.four_bar(), assur.Motion.at(0), 0.1, drive)
    >>> assur.draw.motor(run).figure.savefig("motor.png")
    """
    solution = solution_of(result, "draw.motor")
    schedule, units = solution.schedule, solution.plan.units
    efforts = schedule.run.efforts if schedule.run else {}
    motors = {name: x for name, x in efforts.items() if isinstance(x, Motor)}
    if not motors:
        raise ModelError("draw.motor needs a result of simulate or steady with a Motor.")
    if driver is None and len(motors) == 1:
        driver = next(iter(motors))
    if driver is None or driver not in motors:
        raise ModelError(f"draw.motor: name the driver of a motor; {suggestion(driver, motors)}")
    own, weights = motors[driver], schedule.weights()
    torque, speed = (schedule.settled[x, driver] for x in ("motor_torque", "motor_speed"))
    shaft = own._shaft(torque, schedule.drives[driver].acceleration, units)
    rms, ax = float(np.sqrt(weights @ torque**2)), panel(ax, 7, 4.2)
    speeds = own._speeds(speed)
    ax.plot(speeds / rpm(1), _curve(own, speeds, units), color=EDGE, lw=1.4, label="motor's curve")
    closing = slice(int(bool(schedule.spans)))
    x, y, load = (np.append(each, each[closing]) for each in (speed / rpm(1), torque, shaft))
    if own.inertia:
        ax.plot(x, load, color=RED, lw=0.9, label="load on the shaft")
    ax.plot(x, y, color=BLUE, lw=3.5, solid_capstyle="round", label="run")
    if not schedule.spans:
        ax.plot(x[0], y[0], "o", color=BLUE, mfc="white", ms=8, label="start")
        ax.plot(x[-1], y[-1], "o", color=BLUE, ms=8, label="end")
    unit = units.label("moment")
    ax.axhline(rms, color=BLUE, lw=0.9, ls="--", label=f"RMS, {rounded(rms, 4)} {unit}")
    ax.axhline(0, color=EDGE, lw=0.7)
    ax.grid(color=GRID, lw=0.7)
    tidy(ax, result.mechanism.name, "rotor's speed [rpm]", f"torque [{unit}]")
    legend(ax, *ax.get_legend_handles_labels())
    return ax


@np.errstate(all="ignore")
def _curve(motor: Motor, speeds: Array, units: System) -> Array:
    """Return the torque, and NaN where a function has none."""
    try:
        return np.asarray(spread(np.asarray(motor._torque(speeds, units), float), len(speeds)))
    except (ValueError, ArithmeticError):
        if len(speeds) == 1:
            return np.full(1, np.nan)
        return np.concatenate([_curve(motor, x, units) for x in np.array_split(speeds, 2)])
