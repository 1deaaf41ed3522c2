"""How the benchmarks measure time and memory."""

import re
import runpy
import timeit
from pathlib import Path


def best(function, *arguments, repeats=5):
    """Return the shortest of several warm runs, in seconds."""
    function(*arguments)
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=repeats))


def peak_megabytes():
    """Return this process's largest resident memory (Linux)."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6


def case(name):
    """Return the variables of a script in cases/."""
    return runpy.run_path(str(Path(__file__).parents[1] / "cases" / f"{name}.py"))
