"""Reports, the check, follow and decomposition: python benchmarks/outputs.py."""

import tempfile
from functools import partial
from pathlib import Path

from scaling import chain
from timing import best, case

import assur
import assur_library


def main():
    conveyor = case("conveyor")
    solve = best(conveyor["mechanism"].solve, conveyor["motion"])
    result = conveyor["mechanism"].solve(conveyor["motion"])
    print(f"check() of the conveyor: {best(result.check) / solve:.0f} times its solve")
    with tempfile.TemporaryDirectory() as folder:
        for name, write, subject in (
            ("conveyor.html", assur.write_report, result),
            ("conveyor.pdf", assur.write_report, result),
            ("conveyor.dxf", assur.write_dxf, result),
            ("200 dyads.html", assur.write_report, chain(200).solve(assur.Motion.cycle(1))),
        ):
            seconds = best(write, subject, path := Path(folder) / name, repeats=2)
            print(f"{name}: {seconds:.2f} s, {path.stat().st_size / 1e6:.2f} MB")
    machine, move = assur_library.excavator(), partial(assur.Motion.between, duration=6, steps=999)
    line = {("TIP", "x"): move(7.5, 4.5), ("TIP", "y"): move(-1.5, -1), "bucket": move(0.3, 0)}
    seconds = best(assur.follow, machine, line)
    ratio = seconds / best(machine.solve, assur.follow(machine, line).motion)
    print(f"follow, 1,000 positions of the excavator: {seconds:.3f} s, {ratio:.1f} times its solve")
    points, links = {}, {"ground": [f"O{i}" for i in range(51)]}
    for i in range(51):
        points |= {f"O{i}": (4 * i, 0), f"A{i}": (4 * i + 1, 3 + i % 2)}
        links[f"rocker{i}"] = [f"O{i}", f"A{i}"]
    links |= {f"coupler{i}": [f"A{i}", f"A{i + 1}"] for i in range(50)}
    print(
        f"decomposing {len(links)} links: {best(assur.decompose, points, links, ['rocker0']):.2f} s"
    )


if __name__ == "__main__":
    main()
