"""Cutting planes from single elements' knapsack constraints.

The separation is exact: a small LP finds a facet on the fractional sets, which is then lifted to the others (Boccia,
Sforza, Sterle and Vasilyev, 2008). That LP only proposes coefficients, and the right-hand side is computed in integers.
Adding cuts until none is violated gives the bound of the configuration LP.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.kernels.compiling import allocating_helper, allocating_kernel, inlined
from fkss.methods.branch_and_bound.facets import MAX_SETS, deepest_facet
from fkss.proof.checker.records import MAX_EXACT_PROFIT

_INTEGRALITY_TOLERANCE = 1e-6
_MIN_VIOLATION = 1e-3
# The largest right-hand side of a facet once it is scaled to integers, and the largest after lifting.
_MAX_FACET_LIMIT = 48
_MAX_LIMIT = 1000
_TOO_HEAVY = 2**61
_ENTRIES_PER_SLICE = 2000


class ViolatedCuts(NamedTuple):
    """Cuts `rows @ x <= limits` that an LP solution violates. Cut i is valid for the knapsack number `sources[i]`."""

    rows: sparse.csr_array
    limits: Ints
    sources: Ints


def violated_cuts(knapsacks: sparse.csr_array, capacities: Ints, x: Floats, lifting_order: Floats) -> ViolatedCuts:
    """Return lifted knapsack cuts that the LP solution `x` violates, at most one for each row of `knapsacks`.

    Sets with a lower `lifting_order` are lifted first. A cut is left out if its coefficients are too large for the
    proof checker to confirm its right-hand side.
    """
    row_of = np.repeat(np.arange(len(capacities)), np.diff(knapsacks.indptr))
    order = np.lexsort((lifting_order[knapsacks.indices], row_of))
    weights, sets = knapsacks.data[order], knapsacks.indices[order]
    coefficients = np.zeros(len(weights), dtype=np.int64)
    limits = np.empty(len(capacities), dtype=np.int64)
    start, x_of_entry = knapsacks.indptr.astype(np.int64), x[sets]
    row = 0
    while row < len(capacities):
        stopping.checkpoint()
        row = _separate(start, weights, x_of_entry, capacities, coefficients, limits, row)
    rows = sparse.csr_array((coefficients, sets, knapsacks.indptr), knapsacks.shape)
    is_violated = (limits >= 0) & (rows @ x > limits + _MIN_VIOLATION * np.maximum(limits, 1) ** 0.5)
    can_be_checked = rows.sum(axis=1) <= MAX_EXACT_PROFIT
    sources = np.flatnonzero(is_violated & can_be_checked)
    rows = rows[sources]
    rows.eliminate_zeros()
    rows.sort_indices()
    return ViolatedCuts(rows, limits[sources], sources)


@inlined
def _add_item(lightest: Ints, total: int, weight: int, profit: int) -> int:
    """Add one item to a knapsack's dynamic programme, and return the new `total`.

    `lightest[p]` is the minimum weight that gives a profit of at least p. It is filled for p up to `total`.
    """
    if profit == 0:
        return total
    new_total = min(total + profit, len(lightest) - 1)
    for p in range(new_total, 0, -1):
        lightest[p] = min(lightest[p] if p <= total else _TOO_HEAVY, lightest[max(p - profit, 0)] + weight)
    return new_total


@inlined
def _max_profit(lightest: Ints, total: int, capacity: int) -> int:
    """Return the largest profit p, up to `total`, whose minimum weight `lightest[p]` fits into the capacity."""
    p = total
    while p > 0 and lightest[p] > capacity:
        p -= 1
    return p


@inlined
def _scale_for(facet: Floats) -> int:
    """Return the smallest factor that makes all coefficients integers, or `_MAX_FACET_LIMIT` if no smaller one does."""
    for factor in range(1, _MAX_FACET_LIMIT):
        error = 0.0
        for coefficient in facet:
            error = max(error, abs(factor * coefficient - np.rint(factor * coefficient)))
        if error < 1e-6:
            return factor
    return _MAX_FACET_LIMIT


@allocating_helper
def _lifted_facet(weights: Ints, x: Floats, capacity: int, coefficients: Ints, lightest: Ints) -> int:
    """Separate one cut from a knapsack. Fill in its `coefficients`, and return its right-hand side, or -1 for no cut.

    The cut starts as a facet on the sets that are fractional in `x`. The sets at 1 are lifted next, and then those at
    0. `lightest` is scratch space for the dynamic programme.
    """
    room = capacity
    fractional = np.empty(MAX_SETS, dtype=np.int64)
    size = fractional_weight = 0
    for i in range(len(x)):
        if x[i] >= 1 - _INTEGRALITY_TOLERANCE:
            room -= weights[i]
        elif x[i] > _INTEGRALITY_TOLERANCE and size < MAX_SETS:
            fractional[size] = i
            fractional_weight += weights[i]
            size += 1
    if not 0 <= room < fractional_weight:
        return -1
    facet = np.zeros(size)
    if not deepest_facet(weights, x, fractional[:size], room, facet):
        return -1

    factor = _scale_for(facet)
    total = 0
    for place in range(size):
        i = fractional[place]
        coefficients[i] = int(factor * facet[place] + 0.5)
        total = _add_item(lightest, total, weights[i], coefficients[i])
    limit = _max_profit(lightest, total, room)
    for i in range(len(x)):
        if x[i] >= 1 - _INTEGRALITY_TOLERANCE:
            room += weights[i]
            coefficients[i] = _max_profit(lightest, total, room) - limit
            limit += coefficients[i]
            total = _add_item(lightest, total, weights[i], coefficients[i])
    if limit >= _MAX_LIMIT:
        return -1
    total = min(total, limit)
    for i in range(len(x)):
        if coefficients[i] == 0 and x[i] < 1 - _INTEGRALITY_TOLERANCE and weights[i] <= room:
            coefficients[i] = limit - _max_profit(lightest, total, room - weights[i])
            total = _add_item(lightest[: limit + 1], total, weights[i], coefficients[i])
    return limit


@allocating_kernel
def _separate(
    start: Ints, weights: Ints, x: Floats, capacities: Ints, coefficients: Ints, limits: Ints, first_row: int
) -> int:
    """Separate a cut from each knapsack in a batch of rows that starts at `first_row`. Return the first row after it.

    The cuts go into `coefficients` and `limits`, where a limit of -1 means no cut. `x` has an entry for each weight.
    """
    lightest = np.zeros(_MAX_LIMIT + 1, dtype=np.int64)
    for row in range(first_row, len(capacities)):
        first, last = start[row], start[row + 1]
        if first - start[first_row] >= _ENTRIES_PER_SLICE:
            return row
        limits[row] = _lifted_facet(
            weights[first:last], x[first:last], capacities[row], coefficients[first:last], lightest
        )
    return len(capacities)
