"""The 0/1 program that branch and bound solves: as a sparse matrix (`System`), and as arrays for Numba (`Program`)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import Floats, Ids, Ints

# Above this density, the zeros are stored too. Loops over a full row or column need no indices, and vectorise.
_FULL_SHARE = 0.25
# Against cycling, the objective is raised at random by up to this share of the smallest difference that matters.
_PERTURBATION = 1e-4
DOMINANCE = -(2**62)


class System(NamedTuple):
    """The constraints `rows @ x <= limits` on a 0/1 vector x with one entry per set. The aim is to maximise sum(x)."""

    sets: Ints
    """For each column, the index of its set in the instance."""
    rows: sparse.csr_array
    limits: Ints
    premises: Ints
    """The origin of each row, which a proof must cite.

    It is ~u for a cut from element u's knapsack, or DOMINANCE for a dominance constraint. Any other row has its number
    among the rows of the `Packing`. The inequalities that earlier trees have proven are numbered after those rows.
    """

    def with_rows(self, kept: Ints) -> "System":
        """Return the system with only the rows whose indices are in `kept`."""
        return self._replace(rows=self.rows[kept], limits=self.limits[kept], premises=self.premises[kept])

    def with_columns(self, kept: Ints) -> "System":
        """Return the system with only the columns whose indices are in `kept`. That fixes the other variables to 0."""
        return self._replace(sets=self.sets[kept], rows=self.rows[:, kept])

    def with_more_rows(self, rows: sparse.csr_array, limits: Ints, premises: Ints) -> "System":
        """Return the system with the given rows appended."""
        both = sparse.vstack([self.rows, rows], format="csr")
        return System(self.sets, both, np.append(self.limits, limits), np.append(self.premises, premises))

    def violable_rows(self) -> Ints:
        """Return the indices of the rows that are not redundant, because some 0/1 vector violates them."""
        return np.flatnonzero(row_sums(self.rows, np.maximum(self.rows.data, 0)) > self.limits)


class Lines(NamedTuple):
    """A matrix in compressed form, whose *lines* are either its rows or its columns.

    Line i has the entries from `start[i]` up to `start[i + 1]`. A dense matrix stores its zeros too.
    """

    start: Ids
    indices: Ids
    integers: Ints
    scaled: Floats
    """The entries as the LP uses them: each divided by the largest magnitude in its row."""


class Program(NamedTuple):
    """A 0/1 feasibility problem, as arrays for compiled code: find x with `rows @ x <= limits` and sum(x) >= `goal`."""

    rows: Lines
    columns: Lines
    watched: Lines
    """The matrix by columns, with only the *watched* rows: those that are propagated whenever a set is fixed."""
    limits: Ints
    largest: Floats
    """The largest magnitude of an entry in each row, and at least 1."""
    magnitudes: Ints
    """For each row, the sum of the magnitudes of its entries and its limit, which the overflow test uses.

    One more entry at the end is for the constraint sum(x) >= `goal`.
    """
    urgency: Floats
    """The weight of each row's violation when the dual simplex method picks the row to leave the basis."""
    objective: Floats
    """Each set's coefficient in the LP's objective: 1, plus a tiny random perturbation against cycling."""
    goal: int
    has_negative_watched: bool
    work_per_pivot: int
    work_per_basic_set: int
    work_per_literal: int


def program_of(system: System, goal: int, n_watched: int, has_lp: bool = True) -> Program:
    """Convert `system` into the arrays with which compiled code searches for a solution with sum(x) >= `goal`.

    The first `n_watched` rows are propagated whenever a set is fixed. `has_lp` says whether the search will solve LPs,
    and affects only the estimates of its running time.
    """
    rows = system.rows
    n, m = rows.shape
    stopping.checkpoint(8 * rows.nnz)
    sizes = np.abs(rows.data).astype(float)
    largest = np.maximum(_reduce_rows(np.maximum, rows, sizes), 1.0)
    scaled = rows.data / np.repeat(largest, np.diff(rows.indptr))
    # The sum of x stays near the goal, so a row's norm is taken after subtracting the mean of its entries.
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
    """Return whether the matrix is dense enough to be stored with its zeros, which makes loops over it faster."""
    return bool(rows.nnz > _FULL_SHARE * rows.shape[0] * rows.shape[1])


def row_sums(rows: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    """Return the sum of `entries` within each row of the matrix. `entries` has one number for each of `rows.data`."""
    return _reduce_rows(np.add, rows, entries)


def _reduce_rows(operation: np.ufunc, rows: sparse.csr_array, entries: np.ndarray) -> np.ndarray:
    """Reduce `entries`, which has one number for each of `rows.data`, within each row. An empty row gets 0."""
    has_entries = rows.indptr[1:] > rows.indptr[:-1]
    results = np.zeros(len(has_entries), dtype=entries.dtype)
    results[has_entries] = operation.reduceat(entries, rows.indptr[:-1][has_entries])
    return results


def _lines(matrix: sparse.csr_array | sparse.csc_array, scaled: Floats) -> Lines:
    return Lines(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.copy(), scaled)


def _full_lines(integers: Ints, largest: Floats) -> Lines:
    n_lines, length = integers.shape
    start = np.arange(n_lines + 1, dtype=np.uint32) * np.uint32(length)
    indices = np.tile(np.arange(length, dtype=np.uint32), n_lines)
    return Lines(start, indices, integers.ravel(), (integers / largest).ravel())
