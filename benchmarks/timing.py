"""The one way that the benchmarks measure time."""

import timeit


def best(function, *arguments, repeats=5):
    """Return the shortest of several warm runs, in seconds."""
    function(*arguments)
    return min(timeit.repeat(lambda: function(*arguments), number=1, repeat=repeats))
