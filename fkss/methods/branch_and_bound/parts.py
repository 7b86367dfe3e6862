"""Finds the parts of a system that falls apart, or nearly so."""

from itertools import pairwise

import numpy as np
from scipy import sparse

from fkss import clock, stopping
from fkss.arrays import Floats, Ints, offsets
from fkss.methods.branch_and_bound.program import is_full

# Smaller parts are searched together, up to this many sets, since each search takes a few milliseconds to set up.
_BUNDLE = 30
# Up to this many sets, a system or a connected part is left whole.
_SMALL = 60
# The shares of the rows that may be ignored to make it fall apart, and the least size of what may then come loose.
_LOOSE_SHARES = (0.02, 0.08, 0.3)
_MAX_CROSSING_SHARE = 0.15
_MIN_PART = 5
_N_PROBES = 6
_SMOOTHING_ROUNDS = 20


def parts_of(rows: sparse.csr_array) -> list[Ints]:
    """Lists of columns that few rows join, or none. A column without entries is in no part."""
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
    """Each row joins its first column to its others."""
    with clock.loading("scipy.sparse.csgraph"):
        from scipy.sparse.csgraph import connected_components  # noqa: PLC0415 (slow to load for a small instance)

    stopping.checkpoint(8 * pattern.nnz)
    firsts = pattern.indices[np.repeat(pattern.indptr[:-1], np.diff(pattern.indptr))]
    m = pattern.shape[1]
    return connected_components(sparse.coo_array((pattern.data, (firsts, pattern.indices)), (m, m)), directed=False)[1]


def _spreads(pattern: sparse.csr_array) -> Floats:
    """Random values on the columns are averaged over the rows, again and again.

    They soon agree within a well-knit part, but not across a row that joins two. That is the algebraic distance (Chen
    and Safro, 2011).
    """
    mean_in_row = sparse.diags_array(1 / np.maximum(pattern.sum(axis=1), 1)) @ pattern
    mean_around = sparse.diags_array(1 / np.maximum(pattern.sum(axis=0), 1)) @ pattern.T
    values = np.random.default_rng(0).standard_normal((pattern.shape[1], _N_PROBES))
    for _ in range(_SMOOTHING_ROUNDS):
        stopping.checkpoint(2 * pattern.nnz)
        values = mean_around @ (mean_in_row @ values)
    return np.sum(mean_in_row @ values**2 - (mean_in_row @ values) ** 2, axis=1)


def _without_loosest(closest_first: sparse.csr_array, share: float) -> tuple[Ints, int]:
    """Each column's part, and the number of rows that cross. A loose row is put back unless it joins two real parts."""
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
    """Smallest first."""
    _, part, sizes = np.unique(part_of[columns], return_inverse=True, return_counts=True)
    in_order = columns[np.lexsort((part, sizes[part]))]
    ends = [0]
    starts = offsets(np.sort(sizes)).tolist()
    for start, end in pairwise(starts):
        if end - ends[-1] > _BUNDLE and start > ends[-1]:
            ends.append(start)
    return [np.sort(bundle) for bundle in np.split(in_order, ends[1:])]
