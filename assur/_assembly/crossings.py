"""Where several drivers carry a group through a change point.

The drivers that matter may crawl, rest or turn back while others move on, so the margin's shape
along the path tells nothing. Its gradient does: that reverses on passing through.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from assur._assembly import margins
from assur._assembly.layout import Choice, Layout
from assur._assembly.path import Path
from assur._model.values import Array


def crossings(
    path: Path, choices: Sequence[Choice], margin: margins.Margin, scan: Layout, touched: Array
) -> tuple[Array, Array]:
    """Return where the last chosen group's margin is zero, and where the path passes through it."""
    s, scanned = scan.s, scan.margins[-1]

    def gradient(s: Array, moved: Mapping[str, Array]) -> Array:
        at = {**path.positions(s), **moved}
        nudged = [{**at, k: at[k] + x * path.plan.unit(k)} for k in at for x in (1e-5, -1e-5)]
        found = np.array([Layout.empty(path, s, x).extended(choices).margins[-1] for x in nudged])
        return np.asarray((found[::2] - found[1::2]) / 2e-5)

    rows = np.flatnonzero(regular := scanned > path.band)
    suspect = margins.is_low(scanned)[rows] | (np.diff(rows, append=len(s)) > 1)
    rows = rows[suspect | np.roll(suspect, 1) | np.roll(suspect, -1)]
    if len(rows) < 2:
        return touched, np.empty(0)
    slopes, a, b = gradient(s[rows], {}), rows[:-1], rows[1:]
    steepness = np.linalg.norm(slopes, axis=0)
    low = np.minimum(scanned[a], scanned[b]) <= (steepness[:-1] + steepness[1:]) * (s[b] - s[a])
    reverses = (slopes[:, :-1] * slopes[:, 1:]).sum(axis=0) < 0
    # Only singular points may lie between the two: no regular one, and no gap.
    adjacent = np.diff(np.cumsum(regular | ~(scanned >= -path.zero))[rows]) == 1
    if not (i := np.flatnonzero((reverses & low | (b - a > 1)) & adjacent)).size:
        return touched, np.empty(0)
    # Each search starts from the lowest scanned point, since a long rest may lie beside it.
    least = np.array([x + scanned[x : y + 1].argmin() for x, y in zip(a[i], b[i], strict=True)])
    brackets = s[np.maximum(least - 1, a[i])], s[np.minimum(least + 1, b[i])]
    at, value = margins.lowest(margin, *brackets, 0.0 if path.moves else path.zero)
    found = np.abs(value) <= path.zero
    first, last = (np.searchsorted(s[end[i]][found], touched) for end in (a, b))
    flips = at[found & reverses[i]]
    if flips.size and not path.moves:
        # A lone zero can be passed on either side, and must not tie one state to the one before.
        # Where zeros part the drivers' space, the margin bends one way only.
        beside = [{k: x + 1e-4 * path.plan.unit(k)} for k, x in path.positions(flips).items()]
        bends = np.nan_to_num([gradient(flips, moved) for moved in beside])
        second, sharpest = np.linalg.eigvalsh(bends.transpose(2, 0, 1)).T[-2:]
        flips = flips[second < 1e-2 * sharpest]
    return np.union1d(at[found], touched[first == last]), flips
