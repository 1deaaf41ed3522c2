"""What each motor has to deliver."""

from __future__ import annotations

import pandas as pd

from assur._analysis.requests import whole
from assur._errors import ModelError
from assur._result.result import Result
from assur._result.summary import statistics
from assur._solver.repeating import doubt_period
from assur._text import Labelled
from assur._units import SI


def duty(result: Result) -> pd.DataFrame:
    """Return a row per driver: its mean, peak and RMS effort (N·m or N) and power (W), and work.

    A peak keeps its sign. `work` (J) is over the whole motion, all of a cycle's turns included,
    and is positive when the driver does it. All are as accurate as the motion's steps.
    A `Motor` adds its own figures, as `rms_motor_torque` (N·m) and `peak_motor_speed` (rad/s).
    In units other than SI, further columns such as `peak_effort [N·m]` give SI too.

    >>> import assur, assur_library
    >>> four_bar = assur_library.four_bar(loads=[assur.Torque("crank", -5)])
    >>> duty = assur.duty(four_bar.solve(assur.Motion.cycle(10)))
    >>> duty.loc["crank", ["mean_power", "work"]].round(3).to_list()  # 5·10 and 5·2π
    [50.0, 31.416]
    """
    solution = whole(result, "duty")
    schedule, rows = solution.schedule, {}
    if not (schedule.spans or schedule.time is not None):
        raise ModelError("duty needs a cycle or a motion over time; Motion.at has no duration.")
    doubt_period(solution, "duty")
    summary = statistics(solution)
    for name, pair in solution.plan.drivers.items():
        figures = summary.loc[f"driver {name}"].loc[pair.link]
        row = {f"{x}_{q}": figures[x][q] for q in figures.index for x in ("mean", "peak", "rms")}
        if schedule.run:
            row["work"] = row["mean_power"] * schedule.run.end
        elif schedule.spans:
            row["work"] = row["mean_effort"] * schedule.spans[name]
        else:
            assert schedule.time is not None
            row["work"] = row["mean_power"] * (schedule.time[-1] - schedule.time[0])
        for column, value in list(row.items())[:-1]:
            kind, units = (
                solution.plan.kind_of("drive", (name, column.split("_", 1)[1])),
                solution.plan.units,
            )
            if units.differs_from_si(kind):
                row[f"{column} [{SI.label(kind)}]"] = value * units.size(kind)
        rows[name] = row
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("driver")
    return table if solution.plan.units.is_si else Labelled(table)
