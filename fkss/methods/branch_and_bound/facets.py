"""Finds the facet of a small knapsack polytope that a fractional point violates the most.

The facet's coefficients are the duals of a covering LP, which covers the point with as few feasible packings as
possible, taken fractionally. Column generation solves that LP: each entering column is the most profitable packing
under the current duals.
"""

import numpy as np

from fkss.arrays import FloatRows, Floats, Ints
from fkss.kernels.compiling import allocating_helper, inlined

MAX_SETS = 24
_TINY = 1e-9
_MIN_VIOLATION = 1e-3
_MAX_PIVOTS = 150
_MAX_NODES = 2000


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
    """Make one primal simplex pivot in the covering LP. Return False if no variable can leave the basis.

    It updates the basis `inverse`, the basic `values` and the duals in `facet`. The entering `column` is already
    multiplied by the inverse, and each unit of it lowers the objective by `gain`.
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
    """Find the inequality facet · z <= 1 of a knapsack on `sets` that `x` violates most. Return whether one was found.

    The coefficients are written to `facet`, one for each of `sets`. They are floats and may be slightly invalid, so the
    caller must compute the right-hand side exactly.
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
