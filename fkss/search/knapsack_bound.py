"""A bound for weighted instances that is far stronger than the LP: each element is a knapsack of its own.

Split each set's price among its elements. At value T an element can collect at most its best knapsack of
those shares. If the k cheapest sets cost more than all elements can collect together, T is out of reach.
The LP is the special case of shares in proportion to weight, with knapsacks that may cut sets.
"""

import math

import numpy as np

from fkss.arrays import Floats, Ids, Ints, Table
from fkss.compiling import inlined, kernel, signed
from fkss.instance import Instance
from fkss.search.run import WORK_SECONDS, Run
from fkss.search.scheduler import Task

# Loads are measured in at most this many cells. Rounding the weights down to cells keeps the bound valid.
_MOST_CELLS = 512
_MOST_WORK_PER_SWEEP = 150_000_000
_MOST_TABLE_CELLS = 20_000_000
_LOOK_AHEAD = 1.03
_PATIENCE = 300


def knapsack_bound(run: Run) -> Task:
    """Shifts each set's price away from the elements that take it, by exponentiated subgradient steps."""
    instance, incumbent = run.problem.instance, run.incumbent
    weights, partition, rows = instance._units.weights, instance._partition, instance.matrix
    cell = _cell_size(instance, incumbent.value)
    width = int(incumbent.value / cell) + 2
    degree = np.diff(rows.indptr)
    too_large = instance.n_incidences * width > _MOST_WORK_PER_SWEEP or degree.max() * width > _MOST_TABLE_CELLS
    if too_large or len(np.unique(weights[weights > 0])) < 2 or run.guide is None:
        return
    start, sets = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
    cells, base_cells = (
        (np.minimum(amounts, width * cell) // cell).astype(np.int64)
        for amounts in (weights, instance._units.base_loads)
    )
    shares = np.repeat(run.guide.y + (0.1 * run.guide.y.mean() or 1.0), degree)
    group_price, group_size = (
        np.ones(partition.n_groups),
        np.maximum(partition.counts(np.arange(instance.n_sets)), 1),
    )
    table = np.zeros((degree.max() + 1, width + 1))
    # Both sides of the comparison are sums of non-negative shares. No share passes through more than n + m
    # additions, each off by at most 2^-53 in any order. This is twice what the two sides need together.
    sum_error = 4 * (instance.n_elements + instance.n_sets + 1) * 2.0**-53
    sweep, improved_at = 0, 0
    while sweep - improved_at < max(_PATIENCE, improved_at):
        sweep += 1
        step = 1 / math.sqrt(sweep + 1)
        level = min(int(incumbent.bound / cell), width - 1)
        collected = np.zeros(min(int(level * _LOOK_AHEAD) + 2, width))
        prices = np.where(instance._set_sizes > 0, group_price[partition.group_of], 0.0)
        shares *= (prices / np.maximum(np.bincount(sets, shares, instance.n_sets), 1e-300))[sets]
        cheapest = partition.cheapest(prices)
        # The proof prices each set at the sum of its shares as they are, and not as they were meant to be.
        prices = np.bincount(sets, shares, instance.n_sets).astype(float)
        least_cost = prices[partition.cheapest(prices)].sum()
        taken = np.zeros(instance.n_sets)
        _sweep(start, sets, cells, base_cells, shares, level, math.exp(-step), table, collected, taken)
        # Whoever needs more than `reach` cells has a load of at least reach + 1 cells.
        out_of_reach = np.flatnonzero(collected * (1 + sum_error) < least_cost)
        if len(out_of_reach) and out_of_reach[-1] >= level:
            run.prove(float(out_of_reach[-1] + 1) * cell, "knapsacks")
            improved_at = sweep
        if partition.n_groups > 1:
            supplied = np.bincount(partition.group_of, taken, partition.n_groups) / group_price
            group_price *= np.exp(0.5 * step * (partition.counts(cheapest) - supplied) / group_size)
            group_price /= group_price.mean()
        yield (instance.n_incidences * (len(collected) / 10 + 6) + 10_000) * WORK_SECONDS


def _cell_size(instance: Instance, value: float) -> float:
    """A power of two, so that dividing by it is exact."""
    cell = 2.0 ** max(math.ceil(math.log2(value) - math.log2(_MOST_CELLS)), -1074)
    return max(cell, 1.0) if instance._units.integral else cell


@inlined
def _extend(before: Floats, after: Floats, cells: int, share: float) -> None:
    """The best collection for each room, with one more set on offer."""
    cells = min(cells, len(after))
    for room in range(cells):
        after[room] = before[room]
    without, extended = before[cells:], after[cells:]
    for room in range(len(extended)):
        extended[room] = max(without[room], before[room] + share)


@kernel
def _sweep(
    start: Ids,
    sets: Ids,
    cells: Ints,
    base_cells: Ints,
    shares: Floats,
    level: int,
    shrink: float,
    table: Table,
    collected: Floats,
    taken: Floats,
) -> None:
    """Adds what each element can collect at each value to `collected`, and shrinks the shares taken at `level`."""
    for u in range(len(base_cells)):
        first, count, rooms = (
            signed(start[u]),
            signed(start[u + 1] - start[u]),
            len(collected) - base_cells[u],
        )
        if rooms <= 0:
            continue
        for i in range(count):
            _extend(table[i, :rooms], table[i + 1, :rooms], cells[sets[first + i]], shares[first + i])
        for room in range(rooms):
            collected[base_cells[u] + room] += table[count, room]
        room = level - base_cells[u]
        for i in range(count - 1, -1, -1):
            if room >= 0 and table[i + 1, room] > table[i, room]:
                room -= cells[sets[first + i]]
                taken[sets[first + i]] += shares[first + i]
                shares[first + i] = max(shares[first + i] * shrink, 1e-9)
