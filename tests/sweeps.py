"""What a sweep should give, from ordinary solves."""

import warnings

import numpy as np
import pandas as pd

import assur
from assur import AssemblyError, ModelError, SelfLockingError, SingularityWarning
from tests.models import close

ENGINES = ["numpy", "compiled"]


def by_solve(build, designs, motion, metrics):
    """Return what the sweep should, from the public solve and pandas."""
    rows = []
    for design in designs.to_dict("records"):
        row = {"status": "ok"}
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("error", SingularityWarning)
                result = build(**design).solve(motion)
            time = result.points.index.to_numpy() if result.points.index.name == "time" else None
            for name, (function, statistic) in metrics.items():
                x = np.asarray(function(result))
                mean, square = (
                    y.mean() if time is None else np.trapezoid(y, time) / np.ptp(time)
                    for y in (x, x * x)
                )
                row[name] = {
                    "max": x.max(),
                    "min": x.min(),
                    "peak": np.abs(x).max(),
                    "range": np.ptp(x),
                    "mean": mean,
                    "rms": np.sqrt(square),
                }[statistic]
        except (ModelError, AssemblyError, SingularityWarning) as error:
            kinds = {
                ModelError: "invalid",
                AssemblyError: "cannot close",
                SelfLockingError: "self-locking",
            }
            parted = [x for x in ("lost contact", "slack strand") if x in str(error)]
            row["status"] = kinds.get(type(error), [*parted, "singular"][0])
        rows.append(row)
    return pd.DataFrame(rows, designs.index, [*metrics, "status"])


def assert_agrees(build, designs, motion, metrics, engines=ENGINES, ran=None, singly=0):
    """Compare with solves. `ran` is the engine that should run if it is another, or `any`.

    At most `singly` of the rows that work may get an ordinary solve, which is no test of an engine.
    """
    designs = pd.DataFrame(designs)
    expected = by_solve(build, designs, motion, metrics)
    good = expected.status == "ok"
    for engine in engines:
        table = assur.sweep(build, designs, motion, metrics, engine=engine)
        assert ran is any or table.attrs["engine"] == (ran or engine)
        if table.attrs["engine"] == "one by one":
            assert table.attrs["solved_singly"] == len(designs)
        elif singly is not any and table.attrs["solved_singly"] > singly:
            working = assur.sweep(build, designs[good], motion, metrics, engine=engine)
            assert working.attrs["solved_singly"] <= singly
        assert table.index.equals(designs.index)
        assert table.status.to_list() == expected.status.to_list()
        assert table[list(metrics)][~good].isna().all(axis=None)
        for name in metrics if good.any() else ():
            close(table[name][good], expected[name][good].astype(float))
    return expected.status.to_list()
