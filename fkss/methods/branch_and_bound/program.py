"""A 0/1 program: as the tree search poses it, and as plain arrays for its kernels."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import Floats, Ids, Ints

# Above this share of entries, the zeros are stored too. Loops over a full line need no indices, and vectorise.
_FULL_SHARE = 0.25
# The objective is raised at random by up to this share of the least difference that matters, so that no pivots cycle.
_PERTURBATION = 1e-4
DOMINANCE = -(2**62)


class System(NamedTuple):
    """Pack as many sets as possible: a vector x of zeros and ones with rows · x <= limits."""

    sets: Ints
    """Each column's set in the instance."""
    rows: sparse.csr_array
    limits: Ints
    premises: Ints
    """Where each row comes from: its number among what is known already, ~u for a cut from element u, or DOMINANCE."""

    def with_rows(self, kept: Ints) -> "System":
        """Only these."""
        return self._replace(rows=self.rows[kept], limits=self.limits[kept], premises=self.premises[kept])

    def with_columns(self, kept: Ints) -> "System":
        """With all others at 0."""
        return self._replace(sets=self.sets[kept], rows=self.rows[:, kept])

    def with_more_rows(self, rows: sparse.csr_array, limits: Ints, premises: Ints) -> "System":
        """After its own."""
        both = sparse.vstack([self.rows, rows], format="csr")
        return System(self.sets, both, np.append(self.limits, limits), np.append(self.premises, premises))

    def violable_rows(self) -> Ints:
        """Those that some x breaks."""
        return np.flatnonzero(row_sums(self.rows, np.maximum(self.rows.data, 0)) > self.limits)


class Lines(NamedTuple):
    """A matrix by rows or by columns. A line with an entry for every index is full."""

    start: Ids
    indices: Ids
    integers: Ints
    scaled: Floats
    """The entries over their row's largest, as the LP has them."""


class Program(NamedTuple):
    """Is there a vector x of zeros and ones with rows · x <= limits and a sum of at least `goal`?"""

    rows: Lines
    columns: Lines
    watched: Lines
    """The columns again, but only in the rows that are propagated."""
    limits: Ints
    largest: Floats
    """Each row's largest entry, in magnitude."""
    magnitudes: Ints
    """The sum of a row's entries and its limit, in magnitude. Last comes that of the goal."""
    urgency: Floats
    """How much a row's violation counts, when the dual simplex picks one."""
    objective: Floats
    """What each set counts in the LP: 1, perturbed upwards."""
    goal: int
    has_negative_watched: bool
    work_per_pivot: int
    work_per_basic_set: int
    work_per_literal: int


def program_of(system: System, goal: int, n_watched: int, has_lp: bool = True) -> Program:
    """The first `n_watched` rows are propagated."""
    rows = system.rows
    n, m = rows.shape
    stopping.checkpoint(8 * rows.nnz)
    sizes = np.abs(rows.data).astype(float)
    largest = np.maximum(_reduce_rows(np.maximum, rows, sizes), 1.0)
    scaled = rows.data / np.repeat(largest, np.diff(rows.indptr))
    # The goal holds the sum of x nearly still, so what all entries of a row have in common does not count.
    squares = row_sums(rows, scaled**2)
    spread = squares - row_sums(rows, scaled) ** 2 / max(m, 1)

    watched = rows[:n_watched].tocsc()
    if is_full(rows):
        integers = rows.toarray()
        by_row, by_column = _full_lines(integers, largest[:, None]), _full_lines(integers.T, largest)
    else:
        columns = rows.tocsc()
        by_row, by_column = _lines(rows, scaled), _lines(columns, columns.data / largest[columns.indices])
    noise = np.random.default_rng(0).random(m) * (_PERTURBATION / (max(m, 1) * largest.max(initial=1.0)))
    column_length = len(by_column.integers) // max(m, 1) * has_lp
    return Program(
        rows=by_row,
        columns=by_column,
        watched=_lines(watched, np.empty(0)),
        limits=system.limits.copy(),
        largest=largest,
        magnitudes=np.append(row_sums(rows, np.abs(rows.data)) + np.abs(system.limits), m + abs(goal)),
        urgency=1 / np.sqrt(spread + 0.01 * squares + 1e-9),
        objective=1 + noise,
        goal=goal,
        has_negative_watched=bool(watched.data.min(initial=0) < 0),
        work_per_pivot=60 + m // 2 + n * has_lp // 4,
        work_per_basic_set=2 + column_length // (16 if is_full(rows) else 5),
        work_per_literal=watched.nnz // max(m, 1),
    )


def is_full(rows: sparse.csr_array) -> bool:
    """Whether the zeros are stored too."""
    return bool(rows.nnz > _FULL_SHARE * rows.shape[0] * rows.shape[1])


def row_sums(rows: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    """Of numbers that run beside the matrix's entries."""
    return _reduce_rows(np.add, rows, entries)


def _reduce_rows(operation: np.ufunc, rows: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    """An empty row gets 0."""
    has_entries = rows.indptr[1:] > rows.indptr[:-1]
    results = np.zeros(len(has_entries), dtype=entries.dtype)
    results[has_entries] = operation.reduceat(entries, rows.indptr[:-1][has_entries])
    return results


def _lines(matrix: sparse.csr_array | sparse.csc_array, scaled: Floats) -> Lines:
    return Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.copy(), scaled)


def _full_lines(integers: Ints, largest: Floats) -> Lines:
    n_lines, length = integers.shape
    start = np.arange(n_lines + 1, dtype=np.uint32) * np.uint32(length)
    return Lines(
        start, np.tile(np.arange(length, dtype=np.uint32), n_lines), integers.ravel(), (integers / largest).ravel()
    )
