"""Reading files, as ratios within one run: python benchmarks/reading.py."""

import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
from timing import best

from assur import Motion, Table

BYTES = 19_000_000
FORMS = {
    "commas": ("time [s],x [mm]", lambda t, x: f"{t:.3f},{x:.5f}"),
    "semicolons, decimal commas": (
        "time [s];x [mm]",
        lambda t, x: f"{t:.3f};{x:.5f}".replace(".", ","),
    ),
    "quoted": ('"time [s]","x [mm]"', lambda t, x: f'"{t:.3f}","{x:.5f}"'),
    "spaces": ("time [s] x [mm]", lambda t, x: f"{t:.3f} {x:.5f}"),
    "clock times": (
        "time,x [mm]",
        lambda t, x: f"2026-03-01 10:{int(t // 60):02}:{t % 60:06.3f},{x:.5f}",
    ),
}


def write(path, heading, row):
    times = np.arange(BYTES // (len(row(500.0, -10.0)) + 1)) / 1000
    rows = map(row, times.tolist(), (50 * np.sin(times)).tolist())
    path.write_text("\n".join([heading, *rows]))


def workbook(path, column):
    book = openpyxl.Workbook()
    for i in range(40):
        book.active.append([10 * i, i])
    for row in range(1, 5000):
        book.active.cell(row, column).font = openpyxl.styles.Font(bold=True)
    book.save(path)
    return best(Table.read, path)


def smoothing_errors(path, rows):
    """Return the RMS and the largest error of a noisy sine's acceleration, at worst of 20."""
    t, errors = np.linspace(0, 2 * np.pi, rows), []
    for seed in range(20):
        np.savetxt(path, np.c_[t, np.sin(t) + np.random.default_rng(seed).normal(0, 0.002, rows)])
        errors.append(Motion.read(path, unit="m", smoothing="auto").acceleration + np.sin(t))
    return np.sqrt(np.mean(np.square(errors), axis=1)).max(), np.abs(errors).max()


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        write(path, *FORMS["commas"])
        pandas = best(pd.read_csv, path)
        for name, form in FORMS.items():
            write(path, *form)
            seconds = best(Motion.read, path, repeats=1)
            print(f"19 MB, {name}: {seconds / pandas:.0f} times a plain read_csv ({seconds:.1f} s)")
        near, far = (workbook(path.with_suffix(".xlsx"), column) for column in (3, 16_384))
        print(f"formats in a workbook's last column: {far / near:.1f} times those in its third")
        for rows in (50, 500, 5000, 50_000):
            rms, largest = smoothing_errors(path, rows)
            print(f"smoothing {rows} rows: errors of {rms:.1%} RMS, {largest:.0%} at most")


if __name__ == "__main__":
    main()
