"""The exact dynamic programme for laminar families, in which any two sets are nested or disjoint.

Its sums need twice the digits of a float. They are held as complex numbers, with the high digits in the real part and
the low digits in the imaginary part.
"""

import math
from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import Ints, WideFloats, offsets
from fkss.errors import NotApplicable
from fkss.kernels.compiling import allocating_helper, allocating_kernel, inlined, inlined_in_order, kernel
from fkss.methods.declarations import takes_included_as_base_loads
from fkss.methods.polynomial.laminar_forest import CrossingPair, LaminarTree, laminar_tree
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.model.summation import digit_slices
from fkss.proof.checker.proof import minimax_proof
from fkss.proof.checker.records import Laminar
from fkss.result import Outcome

# A table entry takes 32 bytes. Only deep nesting above very many equal sets comes near this limit.
_MAX_ENTRIES = 150_000_000
_ENTRIES_PER_SLICE = 50_000
_WORK_PER_SET, _WORK_PER_ENTRY = 80, 50


class _Tables(NamedTuple):
    """The tables of the dynamic programme on a laminar tree.

    Each node has a list f, where f[j] is the best value with j sets from its subtree. The lists of a node's children
    lie side by side, from `start[first_child[node]]` up to `start[first_child[node + 1]]`.
    """

    first_child: Ints
    start: Ints
    own_start: Ints
    own_weights: WideFloats
    """The weights of the sets at each node, lightest first. The sets at one node have the same elements."""
    floors: WideFloats
    """For each node, the largest base load among its elements."""
    f: WideFloats
    """The lists of best values of all nodes, one after another. Each starts at f[1], since f[0] is not stored."""
    from_below: Ints
    """For each entry f[j], how many of its j sets come from the subtrees of the node's children."""
    rank: Ints
    """For each entry of `f`, its position in the sorted merge of its node's list with those of the node's siblings."""


@takes_included_as_base_loads
def laminar(instance: Instance) -> Outcome:
    """Solve an instance in which any two sets are nested or disjoint, by dynamic programming.

    The sets form a forest under containment, and a selection's value is its largest total weight on a path from a root
    to a leaf. Each node gets a list f, where f[j] is the best value with j sets from its subtree. Let g be the sorted
    merge of the children's lists. Then f[j] is the minimum over i of g[i] plus the weight of the node's j - i lightest
    sets.

    Parameters
    ----------
    instance : Instance
        The instance, which must have one weight for each set, and no quotas or base loads.

    Returns
    -------
    Outcome
        The selection, with a lower bound and the proof of that bound.

    Raises
    ------
    NotApplicable
        If two sets overlap without being nested, in which case the message names them, or if the lists would have over
        150 million entries.

    Notes
    -----
    Guarantee: optimal. The bound may miss the value in the last digit if the weights span hundreds of orders of
    magnitude, or if the user forces sets into the selection and the weights have no common unit (such as 0.01).

    Time: O(N log N) for N incidences, if the sets are distinct.

    Source: Li, Xu and Zhang (2025) state that this case is polynomial. The algorithm is ours.

    Examples
    --------
    >>> import fkss
    >>> nested = fkss.Instance.from_sets({"all": [1, 2], "left": [1], "right": [2]}, k=2)
    >>> fkss.solve(nested, "laminar").labels
    ['left', 'right']
    """
    tree = laminar_tree(instance.scaled)
    if isinstance(tree, CrossingPair):
        first, second = (instance.set_labels[column] for column in tree)
        raise NotApplicable(f"laminar needs any two sets to be nested or disjoint, but {first!r} and {second!r} cross")
    selected, bound = solve_tree(instance.scaled, tree)
    proof = minimax_proof(instance.scaled, bound, Laminar(np.arange(instance.n_elements)))
    return Outcome(selected, proof.claim, proof=proof)


def solve_tree(scaled: ScaledInstance, tree: LaminarTree) -> tuple[Ints, float]:
    """Solve a laminar instance without quotas, given its tree. Return the selection and a lower bound on the optimum.

    The bound equals the selection's value, but may miss it in the last digit if the weights span very many orders of
    magnitude. Raise NotApplicable if the dynamic programme's tables would be too large.
    """
    stopping.checkpoint(_WORK_PER_SET * scaled.n_sets)
    max_terms = min(scaled.k + int(scaled.base_loads.any()), scaled.max_terms)
    at_least_optimum = 2 * max_terms * scaled.singleton_bound
    selected, bound = _solve(scaled, tree, _summable_weights(scaled, at_least_optimum, max_terms))
    if not scaled.unit.integral and bound < (value := scaled.value(selected)):
        # Weights far above the optimum used up the precision. Solve again with the weights capped at this value.
        selected, bound = _solve(scaled, tree, _summable_weights(scaled, value, max_terms))
    return selected, bound


def _solve(scaled: ScaledInstance, tree: LaminarTree, amounts: WideFloats) -> tuple[Ints, float]:
    """Run the dynamic programme on a laminar tree, and return the best selection and its value.

    `amounts` has the weights and base loads to use, as `_summable_weights` returns them.
    """
    parent, node_of = tree
    n_nodes = len(parent)
    weights, floors_of_sets, highest_floor = np.split(amounts, [scaled.n_sets, 2 * scaled.n_sets])
    floors = np.zeros(n_nodes, dtype=np.complex128)
    floors[node_of], floors[0] = floors_of_sets, highest_floor[0]
    k = scaled.k
    own_counts = np.bincount(node_of, minlength=n_nodes)
    lengths = own_counts.copy()
    _sum_subtrees(parent, lengths, k)
    if lengths.sum() > _MAX_ENTRIES:
        raise NotApplicable(f"laminar's table is limited to {_MAX_ENTRIES:,} entries, got {lengths.sum():,}")

    # Number the nodes level by level, which puts siblings side by side and keeps parents first.
    stopping.checkpoint(_WORK_PER_SET * scaled.n_sets)
    child_counts = np.bincount(parent[1:], minlength=n_nodes)
    order = np.zeros(n_nodes, dtype=np.int64)
    _breadth_first(np.argsort(parent[1:], kind="stable") + 1, offsets(child_counts), order)
    place = np.empty_like(order)
    place[order] = np.arange(n_nodes)
    by_weight = np.argsort(scaled.weights)
    sets = by_weight[np.argsort(place[node_of[by_weight]], kind="stable")]

    size = int(lengths.sum())
    stopping.checkpoint(_WORK_PER_SET * scaled.n_sets // 2)
    tables = _Tables(
        first_child=offsets(child_counts[order]) + 1,
        start=offsets(lengths[order]),
        own_start=offsets(own_counts[order]),
        own_weights=weights[sets],
        floors=floors[order],
        f=np.empty(size, dtype=np.complex128),
        from_below=np.empty(size, dtype=np.int64),
        rank=np.empty(size, dtype=np.int64),
    )
    has_low_digits = bool(amounts.imag.any())
    node = n_nodes - 1
    while node >= 0:
        stopping.checkpoint(_WORK_PER_ENTRY * min(size, _ENTRIES_PER_SLICE + k))
        node = _fill(tables, k, has_low_digits, node)
    stopping.checkpoint(size)
    least = tables.f[k - 1]
    return sets[_backtrack(tables, k)], float(least.real + least.imag)


def _summable_weights(scaled: ScaledInstance, at_least_optimum: float, max_terms: int) -> WideFloats:
    """Return the weights and base loads as pairs of floats, in a form that makes any sum of `max_terms` of them exact.

    Each pair is a complex number, with the high digits in its real part and the low digits in its imaginary part. The
    array has each set's weight, then the largest base load in each set, and last the largest base load of all.

    Unless all numbers are integers, they are capped just above `at_least_optimum`, and digits that do not fit into the
    pair are dropped. Both changes only lower numbers, so the dynamic programme still gives a valid lower bound. That
    bound equals the optimum, unless the dropped digits would change the float to which the optimum rounds.
    """
    floors = np.zeros(scaled.n_sets)
    if scaled.base_loads.any():
        floors = scaled.burdens.largest_in_each_set(np.repeat(scaled.base_loads, scaled.element_degrees))
    amounts = np.concatenate([scaled.weights, floors, [scaled.base_loads.max(initial=0.0)]])
    if scaled.unit.integral:
        return amounts.astype(np.complex128)
    too_heavy = math.nextafter(at_least_optimum, math.inf)
    high, *lower = digit_slices(np.minimum(amounts, too_heavy), max_terms)
    weights = high.astype(np.complex128)
    if lower:
        weights.imag = lower[0]
    return weights


@kernel
def _sum_subtrees(parent: Ints, counts: Ints, max_count: int) -> None:
    """Replace each node's count by the total of its subtree, capped at `max_count`. Parents must precede children."""
    for node in range(len(parent) - 1, -1, -1):
        counts[node] = min(counts[node], max_count)
        if node > 0:
            counts[parent[node]] += counts[node]


@kernel
def _breadth_first(children: Ints, first_child: Ints, order: Ints) -> None:
    """Fill `order` with the tree's nodes in breadth-first order. Its first entry must be the root."""
    queued = 1
    for node in order:
        for child in children[first_child[node] : first_child[node + 1]]:
            order[queued] = child
            queued += 1


@inlined_in_order
def _is_less(a: complex, b: complex) -> bool:
    """Return whether a < b, for numbers whose value is the sum of their real and imaginary parts.

    The comparison is exact, since neither subtraction rounds.
    """
    return a.real - b.real < b.imag - a.imag


@inlined_in_order
def _rounding_error(a: complex) -> float:
    """Return the exact rounding error of the floating-point sum `a.real + a.imag`."""
    return (a.real - (a.real + a.imag)) + a.imag


@inlined
def _convolve(g: WideFloats, own: WideFloats, f: WideFloats, from_below: Ints) -> None:
    """Compute a min-plus convolution: set f[j - 1] to the minimum of g[i] + own[j - i] over all i.

    `from_below[j - 1]` receives the best i. Since `own` is convex, the best i never falls as j rises. So the entries
    are computed by divide and conquer, and each search is confined between the best i of two entries that are already
    done.
    """
    stride = 1
    while 2 * stride <= len(f):
        stride *= 2
    while stride:
        for j in range(stride, len(f) + 1, 2 * stride):
            low = max(j - len(own) + 1, from_below[j - stride - 1] if j > stride else 0)
            high = min(j, len(g) - 1, from_below[j + stride - 1] if j + stride <= len(f) else j)
            best = low
            for i in range(low + 1, high + 1):
                if _is_less(g[i] + own[j - i], g[best] + own[j - best]):
                    best = i
            f[j - 1] = g[best] + own[j - best]
            from_below[j - 1] = best
        stride //= 2


@allocating_helper
def _ascending(values: WideFloats, has_low_digits: bool) -> Ints:
    """Return the indices that sort `values` by the exact sum of their real and imaginary parts.

    The sort is stable, so that the first i entries of a merge hold a prefix of each child's list.
    """
    keys = np.empty(len(values))
    if not has_low_digits:
        for i in range(len(values)):
            keys[i] = values[i].real
        return np.argsort(keys, kind="mergesort")
    for i in range(len(values)):
        keys[i] = _rounding_error(values[i])
    by_error = np.argsort(keys, kind="mergesort")
    for i in range(len(values)):
        keys[i] = values[by_error[i]].real + values[by_error[i]].imag
    return by_error[np.argsort(keys, kind="mergesort")]


@allocating_kernel
def _fill(tables: _Tables, k: int, has_low_digits: bool, last_node: int) -> int:
    """Compute the lists of best values for a batch of nodes, counting down from `last_node`, so children come first.

    Return the node at which the next batch starts, or -1 after the root.
    """
    g = np.zeros(k + 1, dtype=np.complex128)
    own = np.zeros(k + 1, dtype=np.complex128)
    for node in range(last_node, -1, -1):
        if tables.start[last_node + 1] - tables.start[node + 1] >= _ENTRIES_PER_SLICE + k:
            return node
        children_start = tables.start[tables.first_child[node]]
        children_end = tables.start[tables.first_child[node + 1]]
        if children_end > children_start:
            for rank, entry in enumerate(_ascending(tables.f[children_start:children_end], has_low_digits)):
                tables.rank[children_start + entry] = rank
                if rank < k:
                    g[rank + 1] = tables.f[children_start + entry]
        g[0] = tables.floors[node]
        for i in range(1, min(children_end - children_start, k) + 1):
            if not _is_less(g[i], g[0]):
                break
            g[i] = g[0]
        n_own = min(tables.own_start[node + 1] - tables.own_start[node], k)
        for i in range(n_own):
            own[i + 1] = own[i] + tables.own_weights[tables.own_start[node] + i]
        first, last = tables.start[node], tables.start[node + 1]
        _convolve(
            g[: min(children_end - children_start, k) + 1],
            own[: n_own + 1],
            tables.f[first:last],
            tables.from_below[first:last],
        )
    return -1


@allocating_kernel
def _backtrack(tables: _Tables, k: int) -> Ints:
    """Recover the optimal k sets from the filled tables, and return their positions in `tables.own_weights`."""
    wanted = np.zeros(len(tables.start) - 1, dtype=np.int64)
    wanted[0] = k
    chosen = np.empty(k, dtype=np.int64)
    size = 0
    for node in range(len(wanted)):
        if wanted[node] == 0:
            continue
        from_below = tables.from_below[tables.start[node] + wanted[node] - 1]
        for i in range(wanted[node] - from_below):
            chosen[size] = tables.own_start[node] + i
            size += 1
        for child in range(tables.first_child[node], tables.first_child[node + 1]):
            for entry in range(tables.start[child], tables.start[child + 1]):
                if tables.rank[entry] < from_below:
                    wanted[child] += 1
    return chosen
