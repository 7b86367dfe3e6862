"""Splits the columns of a constraint matrix into parts that are independent, or that only a few rows link."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from fkss import clock, stopping
from fkss.arrays import Floats, Ints, offsets
from fkss.methods.branch_and_bound.program import is_full

# Smaller parts are searched together, up to this many sets, since each search takes a few milliseconds to set up.
_BUNDLE = 30
# Up to this many sets, a system or a connected part is not split.
_SMALL = 60
# The shares of the rows that are ignored, in turn, in the attempt to split a connected part.
_LOOSE_SHARES = (0.02, 0.08, 0.3)
_MAX_CROSSING_SHARE = 0.15
_MIN_PART = 5
_N_PROBES = 6
_SMOOTHING_ROUNDS = 20


def parts_of(rows: sparse.csr_array) -> list[Ints]:
    """Split a matrix's columns into parts, so that few rows or none span two parts. Return each part's column indices.

    A small or dense matrix is returned as one part. Otherwise, columns without entries are left out of all parts.
    """
    if is_full(rows) or rows.shape[1] <= _SMALL:
        return [np.arange(rows.shape[1])]
    pattern = sparse.csr_array((np.ones(rows.nnz), rows.indices, rows.indptr), rows.shape)
    part_of = _components(pattern)
    largest = np.bincount(part_of).max()
    if largest > _SMALL:
        closest_first = pattern[np.argsort(_spreads(pattern), kind="stable")]
        for share in _LOOSE_SHARES:
            split, n_crossing = _without_loosest(closest_first, share)
            if np.bincount(split).max() <= largest / 2 and n_crossing <= _MAX_CROSSING_SHARE * rows.shape[0]:
                part_of = split
                break
    return _bundles(part_of, np.unique(rows.indices))


def _components(pattern: sparse.csr_array) -> Ints:
    """Return the connected component of each column, where two columns are connected if they share a row."""
    with clock.loading("scipy.sparse.csgraph"):
        from scipy.sparse.csgraph import connected_components  # noqa: PLC0415 (slow to load for a small instance)

    stopping.checkpoint(8 * pattern.nnz)
    firsts = pattern.indices[np.repeat(pattern.indptr[:-1], np.diff(pattern.indptr))]
    m = pattern.shape[1]
    return connected_components(sparse.coo_array((pattern.data, (firsts, pattern.indices)), (m, m)), directed=False)[1]


def _spreads(pattern: sparse.csr_array) -> Floats:
    """Return a score for each row that is high if the row links otherwise separate clusters of columns.

    Random values on the columns are repeatedly averaged over the rows. They soon agree within a cluster, but not
    between two, so the score is their variance within the row. This is the algebraic distance (Chen and Safro, 2011).
    """
    mean_in_row = sparse.diags_array(1 / np.maximum(pattern.sum(axis=1), 1)) @ pattern
    mean_around = sparse.diags_array(1 / np.maximum(pattern.sum(axis=0), 1)) @ pattern.T
    values = np.random.default_rng(0).standard_normal((pattern.shape[1], _N_PROBES))
    for _ in range(_SMOOTHING_ROUNDS):
        stopping.checkpoint(2 * pattern.nnz)
        values = mean_around @ (mean_in_row @ values)
    return np.sum(mean_in_row @ values**2 - (mean_in_row @ values) ** 2, axis=1)


def _without_loosest(closest_first: sparse.csr_array, share: float) -> tuple[Ints, int]:
    """Split the columns into the components that remain when the last `share` of the rows is ignored.

    Return each column's part, and the number of rows that still span several parts. The matrix `closest_first` is
    sorted so that the rows likeliest to link clusters come last. To avoid tiny parts, each ignored row is then restored
    and merges the parts that it touches, unless two of them have at least `_MIN_PART` columns.
    """
    n_rows = closest_first.shape[0]
    n_kept = int(n_rows * (1 - share))
    part_of = _components(closest_first[:n_kept])
    sizes = np.bincount(part_of)
    if np.sum(sizes >= _MIN_PART) < 2:
        return np.zeros_like(part_of), 0
    with clock.loading("scipy.cluster.hierarchy"):
        from scipy.cluster.hierarchy import DisjointSet  # noqa: PLC0415 (slow to load, and seldom needed)

    merged = DisjointSet(range(len(sizes)))
    n_crossing = 0
    for row in range(n_kept, n_rows):
        stopping.checkpoint()
        columns = closest_first.indices[closest_first.indptr[row] : closest_first.indptr[row + 1]]
        touched = list({merged[part] for part in part_of[columns].tolist()})
        if np.sum(sizes[touched] >= _MIN_PART) > 1:
            n_crossing += 1
        elif touched:
            total = sizes[touched].sum()
            for part in touched:
                merged.merge(touched[0], part)
            sizes[merged[touched[0]]] = total
    return np.array([merged[part] for part in range(len(sizes))])[part_of], n_crossing


def _bundles(part_of: Ints, columns: Ints) -> list[Ints]:
    """Return `columns` grouped by their part, smallest first. Small parts are merged, up to `_BUNDLE` columns each."""
    _, part, sizes = np.unique(part_of[columns], return_inverse=True, return_counts=True)
    in_order = columns[np.lexsort((part, sizes[part]))]
    ends = [0]
    starts = offsets(np.sort(sizes)).tolist()
    for start, end in pairwise(starts):
        if end - ends[-1] > _BUNDLE and start > ends[-1]:
            ends.append(start)
    return [np.sort(bundle) for bundle in np.split(in_order, ends[1:])]
