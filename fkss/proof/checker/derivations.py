"""Checks a proof that derives inequalities from cuts, dominance and search trees, and sums them to a contradiction."""

import numpy as np
from scipy import sparse

from fkss.arrays import Ints, offsets
from fkss.proof.checker.packing import Knapsack, Packing
from fkss.proof.checker.records import (
    MAX_EXACT_PROFIT,
    MAX_MAGNITUDE,
    Cuts,
    Derivation,
    Dominance,
    Tree,
    require,
    require_below,
)
from fkss.proof.checker.trees import check_tree

_CAPACITY_BITS = 10


def check_derivation(packing: Packing, derivation: Derivation) -> None:
    """Raise InputError unless the derivation proves that no selection beats `packing.value`."""
    cuts, cut_limits = _cut_rows(packing, derivation.cuts)
    dominance = _dominance_rows(packing, derivation.dominance)
    tree_rows = [_tree_row(tree, packing.scaled.n_sets) for tree in derivation.trees]
    rows = sparse.vstack([packing.rows, cuts, dominance, *tree_rows], format="csr")
    rows = rows @ sparse.diags_array(packing.usable, dtype=np.int64)  # an unusable set is always at 0
    tree_limits = np.array([tree.goal - 1 for tree in derivation.trees], dtype=np.int64)
    limits = np.concatenate([packing.limits, cut_limits, np.zeros(dominance.shape[0], np.int64), tree_limits])
    for number, tree in enumerate(derivation.trees, start=len(limits) - len(tree_rows)):
        require_below(tree.premises, number, "a premise of a tree")
        _check_tree_row(rows[tree.premises], limits[tree.premises], tree)

    require_below(derivation.rows, len(limits), "a row of the conclusion")
    require_below(derivation.multipliers, MAX_MAGNITUDE, "a multiplier of the conclusion")
    require(len(derivation.rows) == len(derivation.multipliers), "the conclusion's lists do not match")
    rows, limits = rows[derivation.rows], limits[derivation.rows]
    multipliers = derivation.multipliers.astype(np.int64)
    magnitudes = abs(rows).astype(float).sum(axis=1) + np.abs(limits.astype(float))
    require(np.sum(multipliers * magnitudes) < MAX_MAGNITUDE, "the conclusion's multipliers are too large")
    prices = np.where(packing.usable, multipliers @ rows, np.iinfo(np.int64).max)
    cheapest = packing.partition.cheapest(prices)
    is_refuted = not packing.usable[cheapest].all() or prices[cheapest].sum() > multipliers @ limits
    require(is_refuted, "its inequalities leave room for a better selection")


def _dominance_rows(packing: Packing, dominance: Dominance) -> sparse.csr_array:
    """Check a proof's dominance constraints x[heavier] - x[lighter] <= 0, and return their left-hand sides as rows.

    Raise InputError unless, in each pair, the lighter set is in the heavier set's group and has no larger burden on any
    element. If the two sets are equal, the lighter must have the lower index. Replacing heavier sets by lighter ones
    then cannot cycle, so all the constraints can hold at once.
    """
    n_sets, group_of = packing.scaled.n_sets, packing.partition.group_of
    lighter, heavier = dominance
    require_below(lighter, n_sets, "a set of a dominance constraint")
    require_below(heavier, n_sets, "a set of a dominance constraint")
    share_a_group = len(lighter) == len(heavier) and np.all(group_of[lighter] == group_of[heavier])
    require(share_a_group, "a dominance constraint pairs sets of different groups")
    burdens = packing.scaled.burdens.matrix().tocsc()
    difference = burdens[:, heavier] - burdens[:, lighter]
    is_in_order = ((difference > 0).sum(axis=0) > 0) | (lighter < heavier)
    require(np.all(difference.data >= 0) and np.all(is_in_order), "a dominating set is not lighter")
    unit_rows = sparse.eye_array(n_sets, dtype=np.int64, format="csr")
    return unit_rows[heavier] - unit_rows[lighter]


def _tree_row(tree: Tree, n_sets: int) -> sparse.csr_array:
    """Return the left-hand side of the inequality that a search tree proves: sum of x over `tree.sets` < `tree.goal`.

    Raise InputError if a set is repeated, or if a set or `tree.goal` is out of range.
    """
    require_below(tree.sets, n_sets, "a set of a tree")
    require(len(np.unique(tree.sets)) == len(tree.sets), "a tree has a set twice")
    require(0 <= tree.goal <= n_sets + 1, "a tree's goal is out of range")
    return sparse.csr_array((np.ones(len(tree.sets), np.int64), tree.sets, [0, len(tree.sets)]), (1, n_sets))


def _check_tree_row(premises: sparse.csr_array, limits: Ints, tree: Tree) -> None:
    """Raise InputError unless the search tree proves that the sum of x over `tree.sets` is below `tree.goal`.

    The tree may assume `premises @ x <= limits`. Each of those rows is first relaxed to the variables in `tree.sets`,
    by fixing every other variable at the value, 0 or 1, that leaves the most slack.
    """
    inside = premises[:, tree.sets]
    limits = limits - premises.minimum(0).sum(axis=1) + inside.minimum(0).sum(axis=1)
    denial = sparse.csr_array(np.full((1, len(tree.sets)), -1))
    check_tree(sparse.vstack([denial, inside], format="csr"), np.append(-tree.goal, limits), tree.steps)


def _cut_rows(packing: Packing, cuts: Cuts) -> tuple[sparse.csr_array, Ints]:
    """Check that a proof's cutting planes are well formed, and return their matrix and their right-hand sides.

    A proof does not state the right-hand sides. Each cut names an element, and its right-hand side is computed here, as
    the maximum of its left-hand side under that element's knapsack constraint.
    """
    scaled = packing.scaled
    require_below(cuts.elements, scaled.n_elements, "the element of a cut")
    require_below(cuts.lengths, scaled.n_sets + 1, "the length of a cut")
    require_below(cuts.sets, scaled.n_sets, "a set of a cut")
    require_below(cuts.coefficients, MAX_MAGNITUDE, "a coefficient of a cut")
    require(cuts.coefficients.sum(dtype=float) < MAX_MAGNITUDE, "the coefficients of the cuts are too large")
    fit = len(cuts.elements) == len(cuts.lengths) and cuts.lengths.sum() == len(cuts.sets) == len(cuts.coefficients)
    require(fit, "the lists of the cuts do not match")
    entries = (cuts.coefficients.astype(np.int64), cuts.sets.astype(np.int64), offsets(cuts.lengths.astype(np.int64)))
    rows = sparse.csr_array(entries, (len(cuts.elements), scaled.n_sets))
    rows.sum_duplicates()

    knapsacks = {element: packing.knapsack(element) for element in set(cuts.elements.tolist())}
    limits = np.zeros(len(cuts.elements), dtype=np.int64)
    for cut, element in enumerate(cuts.elements.tolist()):
        own = slice(rows.indptr[cut], rows.indptr[cut + 1])
        profits = dict(zip(rows.indices[own].tolist(), rows.data[own].tolist(), strict=True))
        is_small = sum(profits.values()) <= MAX_EXACT_PROFIT
        limits[cut] = (_best_by_profit if is_small else _best_by_weight)(knapsacks[element], profits)
    return rows, limits


def _best_by_profit(knapsack: Knapsack, profits: dict[int, int]) -> int:
    """Return the exact maximum total of `profits` that fits into the knapsack, by dynamic programming over profit."""
    too_heavy = max(knapsack.capacity, 0) + 1
    lightest = np.full(sum(profits.values()) + 1, too_heavy, dtype=np.int64 if too_heavy < 2**62 else object)
    lightest[0] = total = 0
    for v, profit in profits.items():
        total += profit
        with_v = lightest[: total + 1 - profit] + min(knapsack.weights.get(v, 0), too_heavy)
        lightest[profit : total + 1] = np.minimum(lightest[profit : total + 1], with_v)
    return int(np.flatnonzero(lightest < too_heavy)[-1])


def _best_by_weight(knapsack: Knapsack, profits: dict[int, int]) -> int:
    """Return an upper bound on the total profit that fits into the knapsack, by dynamic programming over capacity.

    To keep the table small, the capacity and the weights are divided by a power of two and rounded down, so that the
    capacity has at most `_CAPACITY_BITS` bits. If the capacity is that small already, the result is exact.
    """
    shift = max(knapsack.capacity.bit_length() - _CAPACITY_BITS, 0)
    best = np.zeros(max(knapsack.capacity >> shift, 0) + 1, dtype=np.int64)
    for v, profit in profits.items():
        weight = knapsack.weights.get(v, 0) >> shift
        if weight < len(best):
            best[weight:] = np.maximum(best[weight:], best[: len(best) - weight] + profit)
    return int(best[-1])
