"""The compiled loop of the local search for dense instances.

Each step shortlists some sets to drop and some to add, evaluates every swap between them, and makes the cheapest. The
cost of a selection is Σ penalty[u] · max(0, load[u] - target) over the elements u, plus its sets' scaled LP reduced
costs. Costs only steer the search, so they are in single precision, which fits twice as many into a vector instruction.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, FloatRows, Floats, Ints, SingleRows, Singles
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import Quotas, may_swap

# The slots of `Scan.counters`.
STEP, WORK, HASH = 0, 1, 2
# The innermost loop takes this many elements at a time, and runs over a multiple of this many sets.
ELEMENTS_AT_ONCE = 4
LANES = 8

# In each step, an overloaded element's penalty rises by a fixed amount, and every penalty decays towards 1.
_PENALTY_RISE = 0.05
_PENALTY_DECAY = 0.01
# This many vectorised operations take about as long as one unit of the counter WORK.
_OPERATIONS_PER_WORK = 32
_WORK_PER_STEP = 60


class DenseInstance(NamedTuple):
    """An instance's burdens as dense matrices, with the other data that stay fixed during the local search."""

    by_set: FloatRows
    """The burdens, with a row for each set."""
    relative: SingleRows
    """The burdens, with a row for each element, minus the row's minimum and divided by `spread`.

    A swap changes a load by the difference of two burdens, so subtracting the minimum changes nothing.
    """
    max_rise: Floats
    """The most that one swap can add to each element's load."""
    spread: float
    """The typical change in a load from one swap."""
    guidance: Singles
    """Each set's scaled reduced cost, which steers the search towards the sets that the LP prefers."""
    hashes: Ints
    """A random number for each set, the same for identical sets. A selection's hash is the sum over its sets."""


class Scan(NamedTuple):
    """The changing state of the local search for dense instances.

    `inside` lists the selected sets and `outside` the others. `loads` has each element's load under that selection.
    """

    inside: Ints
    outside: Ints
    loads: Floats
    quotas: Quotas
    penalty: Floats
    visited: Ints
    """A hash table of earlier selections, which are tabu. A new hash overwrites the one in its slot."""
    counters: Ints
    best: Flags
    best_value: Floats
    """The value to beat, as an array of one entry. A selection with a lower value replaces `best`."""


class Shortlists(NamedTuple):
    """Scratch arrays for one step of the local search, which evaluates all swaps between two shortlists of sets.

    `drop_terms` has a column for each candidate to drop, and `add_terms` one for each candidate to add. So their widths
    fix the lengths of the shortlists.
    """

    at_risk: Ints
    """The elements that a swap may leave above the target."""
    estimates: Singles
    """For each set, an estimate of what it adds to the cost."""
    drop_terms: SingleRows
    add_terms: SingleRows
    """Both arrays of terms have a row for each element at risk, and a column for each shortlisted set.

    After a swap, the element's penalised excess is max(0, add term - drop term).
    """
    excess_costs: Singles
    """The total penalised excess after swapping one given set for each of the sets shortlisted for adding."""


@inlined
def _list_at_risk(dense: DenseInstance, scan: Scan, lists: Shortlists, target: float) -> int:
    """Fill `lists.at_risk` with the elements that one swap could leave above the target. Return their number."""
    count = 0
    for u in range(len(scan.loads)):
        lists.at_risk[count] = u
        count += scan.loads[u] + dense.max_rise[u] > target
    return count


@inlined
def _estimate_costs(dense: DenseInstance, scan: Scan, lists: Shortlists, n_at_risk: int, target: float) -> None:
    """Estimate how much each set contributes to overloads, so that the search can choose which sets to try swapping.

    The estimate, stored in `lists.estimates`, is the set's scaled reduced cost plus a weighted sum of its burdens. An
    element's weight is its penalty times a rough probability that it is above `target` after a swap.
    """
    for v in range(len(lists.estimates)):
        lists.estimates[v] = dense.guidance[v]
    for row in range(n_at_risk):
        u = lists.at_risk[row]
        chance = min(0.5 + (scan.loads[u] - target) / dense.max_rise[u], 1.0) if dense.max_rise[u] > 0 else 0.0
        if chance > 0:
            dual = np.float32(chance * scan.penalty[u])
            for v in range(len(lists.estimates)):
                lists.estimates[v] += dual * dense.relative[u, v]


@inlined
def _move_to_front(sets: Ints, estimates: Singles, sign: float, count: int) -> None:
    """Reorder `sets` by quickselect, so that the first `count` have the least values of `sign * estimates`."""
    first, last = 0, len(sets) - 1
    while first < count <= last:
        pivot = sign * estimates[sets[count]]
        left, right = first, last
        while left <= right:
            while sign * estimates[sets[left]] < pivot:
                left += 1
            while sign * estimates[sets[right]] > pivot:
                right -= 1
            if left <= right:
                sets[left], sets[right] = sets[right], sets[left]
                left += 1
                right -= 1
        if right < count:
            first = left
        if count < left:
            last = right


@inlined
def _gather_terms(dense: DenseInstance, scan: Scan, lists: Shortlists, n_at_risk: int, target: float) -> None:
    """Precompute the effect that each candidate for a swap has on each element that could end up above `target`.

    The candidates are the first sets in `scan.inside` (to drop) and in `scan.outside` (to add). Their effects go into
    `lists.drop_terms` and `lists.add_terms`.
    """
    n_adds = min(lists.add_terms.shape[1], len(scan.outside))
    for row in range(n_at_risk):
        u = lists.at_risk[row]
        penalty = np.float32(scan.penalty[u])
        excess = np.float32((scan.loads[u] - target) / dense.spread)
        for i in range(lists.drop_terms.shape[1]):
            lists.drop_terms[row, i] = penalty * (dense.relative[u, np.uint64(scan.inside[i])] - excess)
        for j in range(n_adds):
            lists.add_terms[row, j] = penalty * dense.relative[u, np.uint64(scan.outside[j])]
    for row in range(n_at_risk, n_at_risk + ELEMENTS_AT_ONCE - 1):
        for i in range(lists.drop_terms.shape[1]):
            lists.drop_terms[row, i] = np.inf  # a row that only fills up the last batch costs nothing


@inlined
def _evaluate_swaps(lists: Shortlists, n_at_risk: int, i: int) -> None:
    """Compute the cost of swapping the i-th candidate to drop for each candidate to add, into `lists.excess_costs`.

    The cost is the penalty-weighted sum of the amounts by which loads then exceed the target. The search spends nearly
    all its time here.
    """
    costs, drops, adds = lists.excess_costs, lists.drop_terms, lists.add_terms
    zero = np.float32(0.0)
    for j in range(len(costs)):
        costs[j] = zero
    for batch in range((n_at_risk + ELEMENTS_AT_ONCE - 1) // ELEMENTS_AT_ONCE):
        row = ELEMENTS_AT_ONCE * batch
        first, second, third, fourth = drops[row, i], drops[row + 1, i], drops[row + 2, i], drops[row + 3, i]
        for j in range(len(costs)):
            costs[j] += (
                max(adds[row, j] - first, zero)
                + max(adds[row + 1, j] - second, zero)
                + max(adds[row + 2, j] - third, zero)
                + max(adds[row + 3, j] - fourth, zero)
            )


@inlined
def _slot(scan: Scan, hash_value: int) -> int:
    """Return the index of a selection's hash in the table `scan.visited`, whose length is a power of two."""
    return (hash_value >> 32) & (len(scan.visited) - 1)


@inlined
def _is_allowed(dense: DenseInstance, scan: Scan, dropped: int, added: int) -> bool:
    """Return whether the swap meets the quotas and leads to a selection that is not recorded as visited."""
    if not may_swap(scan.quotas, dropped, added):
        return False
    new_hash = scan.counters[HASH] - dense.hashes[dropped] + dense.hashes[added]
    return scan.visited[_slot(scan, new_hash)] != new_hash


@inlined
def _best_swap(dense: DenseInstance, scan: Scan, lists: Shortlists, n_at_risk: int) -> tuple[int, int]:
    """Return the cheapest allowed swap, as positions in `scan.inside` and `scan.outside`, or (-1, -1) if none.

    A swap that brings every load within the target is returned at once.
    """
    n_adds = min(len(lists.excess_costs), len(scan.outside))
    least_cost = np.inf
    best = (-1, -1)
    for i in range(lists.drop_terms.shape[1]):
        _evaluate_swaps(lists, n_at_risk, i)
        dropped = scan.inside[i]
        for j in range(n_adds):
            added = np.uint64(scan.outside[j])
            cost = lists.excess_costs[j] + dense.guidance[added] - dense.guidance[np.uint64(dropped)]
            reaches_target = lists.excess_costs[j] == 0
            if ((cost < least_cost) | reaches_target) and _is_allowed(dense, scan, dropped, scan.outside[j]):
                if reaches_target:
                    return i, j
                least_cost = cost
                best = (i, j)
    return best


@inlined
def _swap(dense: DenseInstance, scan: Scan, i: int, j: int) -> None:
    dropped, added = scan.inside[i], scan.outside[j]
    scan.inside[i], scan.outside[j] = added, dropped
    scan.quotas.counts[scan.quotas.group_of[dropped]] -= 1
    scan.quotas.counts[scan.quotas.group_of[added]] += 1
    scan.counters[HASH] += dense.hashes[added] - dense.hashes[dropped]
    for u in range(len(scan.loads)):
        scan.loads[u] += dense.by_set[added, u] - dense.by_set[dropped, u]


@inlined
def _adapt_penalties(scan: Scan, target: float) -> float:
    """Raise the penalties of elements above the target, and decay all towards 1. Return the largest load."""
    peak = 0.0
    for u in range(len(scan.loads)):
        rise = _PENALTY_RISE if scan.loads[u] > target else 0.0
        scan.penalty[u] += rise - _PENALTY_DECAY * (scan.penalty[u] - 1)
        peak = max(peak, scan.loads[u])
    return peak


@kernel
def take_steps(
    dense: DenseInstance, scan: Scan, lists: Shortlists, target: float, last_step: int, last_work: int
) -> bool:
    """Make swaps until no load is above `target`, or a budget is spent. Return False if stuck with no allowed swap.

    The budgets are spent when the running count of steps reaches `last_step`, or that of operations reaches
    `last_work`.
    """
    n_drops, n_adds = lists.drop_terms.shape[1], lists.add_terms.shape[1]
    n_sets = len(lists.estimates)
    while scan.best_value[0] > target and scan.counters[STEP] < last_step and scan.counters[WORK] < last_work:
        scan.counters[STEP] += 1
        scan.visited[_slot(scan, scan.counters[HASH])] = scan.counters[HASH]
        n_at_risk = _list_at_risk(dense, scan, lists, target)
        if n_drops < len(scan.inside) or n_adds < len(scan.outside):
            _estimate_costs(dense, scan, lists, n_at_risk, target)
            _move_to_front(scan.inside, lists.estimates, -1.0, n_drops)
            _move_to_front(scan.outside, lists.estimates, 1.0, n_adds)
        _gather_terms(dense, scan, lists, n_at_risk, target)
        operations = (n_at_risk + 12) * (n_drops * n_adds + LANES * (n_drops + n_adds) + n_sets) + 16 * len(scan.loads)
        scan.counters[WORK] += _WORK_PER_STEP + n_sets + operations // _OPERATIONS_PER_WORK

        i, j = _best_swap(dense, scan, lists, n_at_risk)
        if i < 0:
            return False
        _swap(dense, scan, i, j)
        peak = _adapt_penalties(scan, target)
        if peak < scan.best_value[0]:
            scan.best_value[0] = peak
            for v in scan.inside:
                scan.best[v] = True
            for v in scan.outside:
                scan.best[v] = False
    return True
