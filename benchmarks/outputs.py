"""The report, the check and decomposition: python benchmarks/outputs.py."""

import tempfile
from pathlib import Path

from timing import best, case

import assur


def main():
    conveyor = case("conveyor")
    solve = best(conveyor["mechanism"].solve, conveyor["motion"])
    result = conveyor["mechanism"].solve(conveyor["motion"])
    print(f"check() of the conveyor: {best(result.check) / solve:.0f} times its solve")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        seconds = best(assur.write_report, result, path)
        print(f"its report: {seconds:.2f} s, {path.stat().st_size / 1e6:.2f} MB")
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
