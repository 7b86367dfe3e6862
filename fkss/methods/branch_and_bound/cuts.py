"""Cutting planes from single elements' knapsack constraints.

The separation is exact. A small LP finds a violated facet of the knapsack polytope, restricted to the sets that are
fractional, and the facet is then lifted to the other sets (Boccia, Sforza, Sterle and Vasilyev, 2008). Only the
coefficients come from that LP: the right-hand side is computed in integers. Adding cuts until none is violated gives
the bound of the configuration LP.

The small LP is a covering problem. It covers the fractional point with knapsack solutions of the least total weight,
and its duals are the facet's coefficients. It is solved by column generation, in which each entering column is the most
profitable knapsack solution under the current duals.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import FloatRows, Floats, Ints
from fkss.kernels.compiling import allocating_helper, allocating_kernel, inlined
from fkss.proof.checker.records import MAX_EXACT_PROFIT

_INTEGRALITY_TOLERANCE = 1e-6
_MIN_VIOLATION = 1e-3
# The largest right-hand side of a facet once it is scaled to integers, and the largest after lifting.
_MAX_FACET_LIMIT = 48
_MAX_LIMIT = 1000
_TOO_HEAVY = 2**61
_ENTRIES_PER_SLICE = 2000
# Limits in the search for one facet: its sets, the pivots of its LP, and the nodes of each knapsack search.
MAX_SETS = 24
_MAX_PIVOTS = 150
_MAX_NODES = 2000
_TINY = 1e-9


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
    """Add one item to a knapsack's dynamic programme, and return the new value of `total`.

    `lightest[p]` is the minimum weight that gives a profit of at least p, for p up to `total`. `total` is the sum of
    the profits of the items so far, capped at the last index of `lightest`.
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
    """Separate one cut from each knapsack row in a batch that starts at `first_row`. Return the next batch's first row.

    The cuts are written to `coefficients` and `limits`, where a limit of -1 means no cut. `x` is aligned with
    `weights`: it has the LP value of the set that each weight belongs to.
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


@inlined
def _sort_by_ratio(weights: Ints, profits: Floats, order: Ints) -> None:
    """Sort the items in `order` by falling ratio of profit to weight.

    This is an insertion sort, since the order changes little between calls.
    """
    for end in range(1, len(order)):
        item, place = order[end], end
        while place and profits[item] * weights[order[place - 1]] > profits[order[place - 1]] * weights[item]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = item


@inlined
def _packing_above_one(weights: Ints, profits: Floats, capacity: int, order: Ints) -> int:
    """Solve a knapsack by depth-first search, and return the best packing found, or 0 if none has a profit above 1.

    The packing is a bit mask over the positions in `order`, which this function sorts. The search stops after
    `_MAX_NODES` nodes.
    """
    _sort_by_ratio(weights, profits, order)
    best, best_profit = 0, 1 + _TINY
    packed, profit, room, place = 0, 0.0, capacity, 0
    for _ in range(_MAX_NODES):
        # Pack what fits, for as long as filling the rest at the next item's ratio could beat the best.
        while place < len(order) and profits[order[place]] > _TINY:
            item = order[place]
            if (best_profit - profit) * weights[item] >= room * profits[item] and weights[item] > 0:
                break
            if weights[item] <= room:
                packed |= 1 << place
                profit += profits[item]
                room -= weights[item]
            place += 1
        if profit > best_profit:
            best, best_profit = packed, profit + _TINY
        if packed == 0:
            break
        while not packed >> (place - 1) & 1:
            place -= 1
        packed ^= 1 << (place - 1)
        profit -= profits[order[place - 1]]
        room += weights[order[place - 1]]
    return best


@inlined
def _pivot(inverse: FloatRows, values: Floats, facet: Floats, column: Floats, gain: float) -> bool:
    """Make one primal simplex pivot in the LP that separates a knapsack cut. Return False if no variable can leave.

    The pivot updates the basis `inverse`, the basic `values` and the duals in `facet`. The entering `column` is already
    multiplied by the inverse, and its reduced cost is minus `gain`.
    """
    leaving = -1
    for i in range(len(column)):
        if column[i] > _TINY and (leaving < 0 or values[i] * column[leaving] < values[leaving] * column[i]):
            leaving = i
    if leaving < 0:
        return False
    values[leaving] /= column[leaving]
    for j in range(len(column)):
        inverse[leaving, j] /= column[leaving]
        facet[j] -= gain * inverse[leaving, j]
    for i in range(len(column)):
        if i != leaving and column[i] != 0:
            values[i] -= column[i] * values[leaving]
            for j in range(len(column)):
                inverse[i, j] -= column[i] * inverse[leaving, j]
    return True


@allocating_helper
def deepest_facet(all_weights: Ints, x: Floats, sets: Ints, capacity: int, facet: Floats) -> bool:
    """Find the valid inequality facet · z <= 1 for a knapsack that `x` violates most. Return whether one was found.

    The knapsack is restricted to the items in `sets`, and their coefficients are written to `facet`. These are floats,
    so the inequality may be slightly invalid, and the caller must compute its right-hand side exactly.
    """
    size = len(sets)
    for i in range(size):
        if all_weights[sets[i]] > capacity:
            facet[i] = 1.0  # the set never fits, so any coefficient would do
            return True
    weights, order = np.empty(size, dtype=np.int64), np.empty(size, dtype=np.int64)
    inverse, values, column = np.zeros((size, size)), np.empty(size), np.empty(size)
    for i in range(size):
        weights[i], order[i], values[i] = all_weights[sets[i]], i, x[sets[i]]
        inverse[i, i] = facet[i] = 1.0

    for _ in range(_MAX_PIVOTS):
        objective, lowest = 0.0, 0
        for i in range(size):
            objective += facet[i] * x[sets[i]]
            lowest = i if facet[i] < facet[lowest] else lowest
        if objective < 1 + _MIN_VIOLATION:
            return False
        if facet[lowest] < -_TINY:
            gain = -facet[lowest]
            for i in range(size):
                column[i] = -inverse[i, lowest]
        else:
            packing = _packing_above_one(weights, facet, capacity, order)
            if packing == 0:
                return True
            gain = -1.0
            for i in range(size):
                column[i] = 0.0
            for place in range(size):
                if packing >> place & 1:
                    gain += facet[order[place]]
                    for i in range(size):
                        column[i] += inverse[i, order[place]]
        if not _pivot(inverse, values, facet, column, gain):
            return False
    return False
