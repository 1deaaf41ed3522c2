"""Sparse systems, one for each sample, that fall into small blocks to be solved in turn.

A group's equations hold only its own links and earlier ones. So the time goes as the number of
groups, where that of a full matrix goes as its cube.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from assur._linear import solve
from assur._model.values import Array


class Pattern:
    """Where a matrix's entries are. Those in one place add up, and those beyond it are left out.

    Each row and each column has a block's number. A row's entries lie in no later block's columns.
    """

    def __init__(
        self,
        rows: np.ndarray,
        columns: np.ndarray,
        row_blocks: np.ndarray,
        column_blocks: np.ndarray,
    ) -> None:
        self.size = size = len(row_blocks)
        entries = np.flatnonzero((rows < size) & (columns < size))
        entries = entries[np.argsort(row_blocks[rows[entries]], kind="stable")]
        ends = np.flatnonzero(np.diff(row_blocks[rows[entries]], prepend=np.inf, append=np.inf))
        places, self.room = np.empty(len(entries), int), 0
        # For each block: its rows, its own columns and then the earlier ones, and where it is kept.
        self.blocks: list[tuple[np.ndarray, np.ndarray, slice]] = []
        for first, last in pairwise(ends):
            row, column = rows[entries[first:last]], columns[entries[first:last]]
            block = row_blocks[row[0]]
            own, read = np.flatnonzero(row_blocks == block), np.flatnonzero(column_blocks == block)
            assert len(own) == len(read) and column_blocks[column].max() <= block
            read = np.append(read, np.setdiff1d(column, read))
            across = (column[:, None] == read).argmax(axis=1)
            places[first:last] = self.room + np.searchsorted(own, row) * len(read) + across
            self.blocks.append((own, read, slice(self.room, self.room + len(own) * len(read))))
            self.room += len(own) * len(read)
        # No layer has two entries in one place.
        self.layers: list[tuple[np.ndarray, np.ndarray]] = []
        while len(places):
            distinct, first_ones = np.unique(places, return_index=True)
            self.layers.append((distinct, entries[first_ones]))
            places, entries = np.delete(places, first_ones), np.delete(entries, first_ones)


class Matrix:
    """A pattern with a row of `entries` for each sample."""

    def __init__(self, pattern: Pattern, entries: Array) -> None:
        self._size, self._count = pattern.size, len(entries)
        kept, entries = np.zeros((pattern.room, len(entries))), np.ascontiguousarray(entries.T)
        for places, taken in pattern.layers:
            kept[places] += entries[taken]
        self._blocks = [
            (own, read, kept[place].T.reshape(self._count, len(own), len(read)))
            for own, read, place in pattern.blocks
        ]

    def solve(self, known: Array) -> Array:
        """Return the unknowns for (sample, row, case) right-hand sides; NaN where singular."""
        known = np.broadcast_to(known, (self._count, *known.shape[-2:]))
        found = np.empty(known.shape)
        for own, read, block in self._blocks:
            count = len(own)
            left = known[:, own] - block[..., count:] @ found[:, read[count:]]
            found[:, read[:count]] = solve(block[..., :count], left)
        return found

    def slogdet(self) -> tuple[Array, Array]:
        """Return the determinant's sign, but for one that the pattern fixes, and its logarithm."""
        parts = [np.linalg.slogdet(block[..., : len(own)]) for own, _, block in self._blocks]
        return np.prod([x.sign for x in parts], axis=0), np.sum(
            [x.logabsdet for x in parts], axis=0
        )

    def condition(self) -> Array:
        """Return about the largest entry of the inverse: of each block's, or by a few probes."""
        probes = np.random.default_rng(0).choice([-1.0, 1.0], (self._size, 4))
        found = [np.sqrt((self.solve(probes) ** 2).mean(axis=2)).max(axis=1) / 2]
        for own, _, block in self._blocks:
            units = np.broadcast_to(np.eye(len(own)), (self._count, len(own), len(own)))
            found.append(np.abs(solve(block[..., : len(own)], units)).max(axis=(1, 2)))
        return np.asarray(np.max(found, axis=0))

    def full(self) -> Array:
        found = np.zeros((self._count, self._size, self._size))
        for own, read, block in self._blocks:
            found[:, own[:, None], read] = block
        return found
