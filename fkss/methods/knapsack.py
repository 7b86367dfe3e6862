"""A lower bound by Lagrangian decomposition, with one knapsack problem for each element.

Each incidence has a multiplier, and a set's *price* is the sum of its multipliers. To test a value T, each element
solves a knapsack over its sets, with the multipliers as profits, its burdens as weights and T as the capacity. A
selection with a value of at most T fits into every knapsack, so its price is at most the sum of their best profits. If
even the cheapest selection costs more than that sum, the optimum is above T.

The LP bound is the special case of multipliers in proportion to the burdens, with fractional knapsacks. With unequal
burdens, this bound can be far stronger.
"""

import math
from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import FloatRows, Floats, Ids, Ints
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import cell_grid, in_cells

_MAX_WORK_PER_STEP = 150_000_000
_MAX_TABLE_CELLS = 20_000_000
# A step also tries the values up to this factor above the best bound.
_LOOK_AHEAD = 1.03
# A proof stores the multipliers times this, rounded down to integers. A set's multipliers sum to about 1.
_WHOLE_SCALE = 2.0**30


class ProvenBound(NamedTuple):
    """A lower bound on the optimum, with the Lagrangian multipliers that prove it: an integer for each incidence."""

    bound: float
    multipliers: Ints


class _Knapsacks(NamedTuple):
    """The knapsack problems of all elements, as arrays for compiled code.

    The dynamic programme needs small integer weights. So burdens and base loads are counted in *cells*, which are equal
    steps of load, and rounded down. The items of element u are the incidences from `start[u]` up to `start[u + 1]`.
    """

    start: Ids
    sets: Ids
    multipliers: Floats
    """The Lagrangian multiplier of each incidence, which is its profit in its element's knapsack."""
    burden_cells: Ints
    """The knapsack weights in cells: one for each incidence if `is_per_incidence`, and otherwise one for each set."""
    is_per_incidence: bool
    base_cells: Ints
    table: FloatRows
    """Scratch space for one element's dynamic programme: entry [i, c] is the best profit of i items in capacity c."""


def is_worthwhile(scaled: ScaledInstance, upper: float) -> bool:
    """Return whether the knapsack bound can beat the LP bound, and is cheap enough to compute for values up to `upper`.

    It cannot beat the LP if all burdens are equal.
    """
    _, width = cell_grid(scaled, upper)
    if scaled.n_incidences * width > _MAX_WORK_PER_STEP or scaled.element_degrees.max() * width > _MAX_TABLE_CELLS:
        return False
    return not scaled.burdens.are_equal


class KnapsackBound:
    """A search for Lagrangian multipliers that raise the knapsack bound, by exponentiated subgradient steps.

    Parameters
    ----------
    scaled
        The minimax instance.
    duals
        The LP's dual value for each element, from which the multipliers start.
    upper
        The value of a known selection. The search does not look for bounds above it.

    Attributes
    ----------
    work
        The cost of the last subgradient step, counted in visits to an incidence.
    """

    def __init__(self, scaled: ScaledInstance, duals: Floats, upper: float) -> None:
        self._scaled = scaled
        self._cell, self._width = cell_grid(scaled, upper)
        self._group_prices = np.ones(scaled.partition.n_groups)
        self._group_sizes = np.maximum(scaled.partition.counts(np.arange(scaled.n_sets)), 1)
        self._n_steps = 0
        self.work = 0.0
        self._knapsacks = _Knapsacks(
            start=scaled.matrix.indptr.astype(np.uint32),
            sets=scaled.matrix.indices.astype(np.uint32),
            # No multiplier may start at 0, where a multiplicative step would leave it.
            multipliers=np.repeat(duals + (0.1 * duals.mean() or 1.0), scaled.element_degrees),
            burden_cells=in_cells(scaled.burdens.amounts, self._cell, self._width),
            is_per_incidence=scaled.burdens.is_per_incidence,
            base_cells=in_cells(scaled.base_loads, self._cell, self._width),
            table=np.zeros((scaled.element_degrees.max() + 1, self._width + 1)),
        )

    def step(self, lower: float) -> ProvenBound | None:
        """Take one subgradient step towards proving that the optimum exceeds the known bound `lower`.

        Return a higher bound if the current multipliers prove one, and otherwise None.
        """
        scaled = self._scaled
        self._n_steps += 1
        step_size = 1 / math.sqrt(self._n_steps + 1)
        level = min(int(lower / self._cell), self._width - 1)
        collected = np.zeros(min(int(level * _LOOK_AHEAD) + 2, self._width))
        self.work = scaled.n_incidences * (len(collected) / 10 + 6) + 10_000
        stopping.checkpoint(2 * self.work + 50 * scaled.n_sets)

        intended_prices = np.where(scaled.set_sizes > 0, self._group_prices[scaled.partition.group_of], 0.0)
        factors = intended_prices / np.maximum(self._prices(), 1e-300)
        self._knapsacks.multipliers[:] *= factors[self._knapsacks.sets]
        # The bound must use the actual sums of the multipliers, which rounding may have moved off the intended prices.
        multipliers = self._knapsacks.multipliers.copy()
        prices = self._prices()
        min_cost = prices[scaled.partition.cheapest(prices)].sum()

        taken = np.zeros(scaled.n_sets)
        _solve_knapsacks(self._knapsacks, level, math.exp(-step_size), collected, taken)
        if scaled.partition.n_groups > 1:
            self._move_group_prices(scaled.partition.cheapest(intended_prices), taken, step_size)

        # Both sides are sums of non-negative multipliers. None passes through more than n + m additions, each
        # off by at most 2^-53 in any order. This is twice what the two sides need together.
        sum_error = 4 * (scaled.n_elements + scaled.n_sets + 1) * 2.0**-53
        lost_in_whole_numbers = scaled.n_incidences / _WHOLE_SCALE
        out_of_reach = np.flatnonzero(collected * (1 + sum_error) + lost_in_whole_numbers < min_cost)
        if len(out_of_reach) == 0 or out_of_reach[-1] < level:
            return None
        # If no selection keeps all loads within r cells, the optimum is at least r + 1 cells.
        return ProvenBound(float(out_of_reach[-1] + 1) * self._cell, (multipliers * _WHOLE_SCALE).astype(np.int64))

    def _prices(self) -> Floats:
        """Return each set's price, which is the sum of the multipliers of its incidences."""
        return np.bincount(self._knapsacks.sets, self._knapsacks.multipliers, self._scaled.n_sets).astype(float)

    def _move_group_prices(self, cheapest: Ints, taken: Floats, step_size: float) -> None:
        """Take a subgradient step on each quota group's price: the sum that each of its sets' multipliers must have.

        A group's price rises if the `cheapest` selection has more of its sets than the elements' knapsack solutions
        have. `taken` has, for each set, the sum of those of its multipliers that are in the knapsack solutions.
        """
        partition = self._scaled.partition
        supplied = np.bincount(partition.group_of, taken, partition.n_groups) / self._group_prices
        self._group_prices *= np.exp(0.5 * step_size * (partition.counts(cheapest) - supplied) / self._group_sizes)
        self._group_prices /= self._group_prices.mean()


@inlined
def _cells(knapsacks: _Knapsacks, entry: int) -> int:
    """Return the knapsack weight of the incidence number `entry`: its burden, scaled and rounded down to an integer."""
    return knapsacks.burden_cells[entry if knapsacks.is_per_incidence else signed(knapsacks.sets[entry])]


@inlined
def _offer_set(before: Floats, after: Floats, cells: int, multiplier: float) -> None:
    """Extend a knapsack's dynamic programme by an item with the weight `cells` and the profit `multiplier`.

    `before` has the best profit for each capacity without the item. `after` receives the best if the item may be used.
    """
    cells = min(cells, len(after))
    for capacity in range(cells):
        after[capacity] = before[capacity]
    without = before[cells:]
    extended = after[cells:]
    for capacity in range(len(extended)):
        extended[capacity] = max(without[capacity], before[capacity] + multiplier)


@kernel
def _solve_knapsacks(knapsacks: _Knapsacks, level: int, shrink: float, collected: Floats, taken: Floats) -> None:
    """Solve every element's knapsack, and add its best profit under each integer load limit c to `collected[c]`.

    Then take a subgradient step, using each knapsack's optimal items at the load limit `level`. Each such item's
    multiplier is added to its set's entry in `taken`, and is then multiplied by `shrink`.
    """
    start, sets, multipliers, _, _, base_cells, table = knapsacks
    for u in range(len(base_cells)):
        first = signed(start[u])
        degree = signed(start[u + 1] - start[u])
        width = len(collected) - base_cells[u]
        if width <= 0:
            continue
        for i in range(degree):
            _offer_set(table[i, :width], table[i + 1, :width], _cells(knapsacks, first + i), multipliers[first + i])
        for capacity in range(width):
            collected[base_cells[u] + capacity] += table[degree, capacity]

        capacity = level - base_cells[u]
        for i in range(degree - 1, -1, -1):
            if capacity >= 0 and table[i + 1, capacity] > table[i, capacity]:
                capacity -= _cells(knapsacks, first + i)
                taken[sets[first + i]] += multipliers[first + i]
                multipliers[first + i] = max(multipliers[first + i] * shrink, 1e-9)
