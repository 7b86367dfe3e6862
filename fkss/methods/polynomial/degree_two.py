"""The exact algorithm for Δ <= 2: each set has at most two elements, and each element is in at most two sets.

Sets that share an element then form paths and cycles.
"""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import Flags, Floats, Ints
from fkss.errors import NotApplicable
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.methods.declarations import takes_included_as_base_loads
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof.checker.proof import minimax_proof
from fkss.proof.checker.records import PathsAndCycles
from fkss.result import Outcome

_NONE = -1


class _Chains(NamedTuple):
    """The sets of an instance with Δ <= 2, listed along their paths and cycles (*chains*), one chain after another.

    All arrays are indexed by position in that list. `is_last` marks the end of each chain.
    """

    sets: Ints
    weights: Floats
    links: Floats
    """The load on the element that each set shares with the next, if both are selected, or 0 at the end of a path.

    The last set of a cycle links to its first.
    """
    is_last: Flags


@takes_included_as_base_loads
def degree_two(instance: Instance) -> Outcome:
    """Solve an instance with Δ <= 2 exactly: sets have at most two elements, and elements are in at most two sets.

    Sets that share an element then form paths and cycles. Under a load limit T, two such sets conflict if their weights
    sum to more than T. So the value T can be reached if and only if the conflict graph has an independent set of size
    k.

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
        If an element is in more than two sets, or a set has more than two elements. The message says which one.

    Notes
    -----
    Guarantee: optimal. The bound may miss the value in the last digit if the weights have no common unit (such as
    0.01), and two sets that the user forces into the selection share an element with a third set.

    Time: O(m log m).

    Source: Li, Xu and Zhang (2025) state that this case is polynomial. The algorithm is ours.

    Examples
    --------
    >>> import fkss
    >>> cycle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2, weights=[1, 2, 4])
    >>> fkss.solve(cycle, "degree_two").value
    3.0
    """
    degrees = instance.scaled.element_degrees + (instance.base_loads > 0)
    if degrees.max(initial=0) > 2:
        element = instance.element_labels[int(degrees.argmax())]
        raise NotApplicable(f"degree_two needs Δ <= 2, but element {element!r} is in {degrees.max()} sets")
    sizes = instance.scaled.set_sizes
    if sizes.max() > 2:
        label = instance.set_labels[int(sizes.argmax())]
        raise NotApplicable(f"degree_two needs Δ <= 2, but set {label!r} has {sizes.max()} elements")
    scaled = instance.scaled
    selected = solve_paths_and_cycles(scaled)
    proof = minimax_proof(scaled, scaled.value(selected), PathsAndCycles(np.arange(scaled.n_elements)))
    return Outcome(selected, proof.claim, proof=proof)


def solve_paths_and_cycles(scaled: ScaledInstance) -> Ints:
    """Return an optimal selection for an instance of maximum degree Δ <= 2, by bisection on the value.

    The instance must have no quotas, and no base load on an element that is in two sets.
    """
    m = scaled.n_sets
    stopping.checkpoint(20 * m)
    first_entries = scaled.matrix.indptr[:-1][scaled.element_degrees == 2]
    pairs = scaled.matrix.indices[np.column_stack([first_entries, first_entries + 1])].astype(np.int64)
    neighbours = np.full(2 * m, _NONE)
    _list_neighbours(pairs.ravel(), neighbours)
    chains = _Chains(
        sets=np.empty(m, dtype=np.int64), weights=np.empty(m), links=np.zeros(m), is_last=np.zeros(m, dtype=bool)
    )
    stopping.checkpoint(40 * m)
    _lay_out(neighbours, scaled.weights.copy(), np.zeros(m, dtype=bool), chains)
    chains.weights[:] = scaled.singleton_values[chains.sets]

    stopping.checkpoint(50 * m)
    taken = np.zeros(m, dtype=bool)
    values = np.unique(np.concatenate([chains.weights, chains.links]))
    optimum = values[bisect_left(values, scaled.k, key=lambda value: _max_independent_set(chains, value, taken))]
    _max_independent_set(chains, optimum, taken)
    return chains.sets[taken][: scaled.k]


@kernel
def _list_neighbours(pairs: Ints, neighbours: Ints) -> None:
    """Write the neighbours of each set v to `neighbours[2v]` and `neighbours[2v + 1]`. Neighbours share an element.

    `pairs` lists the two sets of each shared element, one pair after another.
    """
    for i in range(0, len(pairs), 2):
        for v, neighbour in ((pairs[i], pairs[i + 1]), (pairs[i + 1], pairs[i])):
            slot = 2 * v if neighbours[2 * v] == _NONE else 2 * v + 1
            neighbours[slot] = neighbour


@inlined
def _follow(neighbours: Ints, weights: Floats, seen: Flags, chains: _Chains, first: int, position: int) -> int:
    """Walk the path or cycle that starts at the set `first`, and write it to `chains` from `position` on.

    Return the position after its last set.
    """
    previous = _NONE
    v = first
    while v != _NONE and not seen[v]:
        seen[v] = True
        following = neighbours[2 * v + 1] if neighbours[2 * v] == previous else neighbours[2 * v]
        chains.sets[position] = v
        if following != _NONE:
            chains.links[position] = weights[v] + weights[following]
        position += 1
        previous, v = v, following
    chains.is_last[position - 1] = True
    return position


@kernel
def _lay_out(neighbours: Ints, weights: Floats, seen: Flags, chains: _Chains) -> None:
    """Write all paths and cycles to `chains`: first each path, from one of its ends, and then the cycles."""
    position = signed(0)
    for v in range(len(weights)):
        if not seen[v] and neighbours[2 * v + 1] == _NONE:
            position = _follow(neighbours, weights, seen, chains, v, position)
    for v in range(len(weights)):
        if not seen[v]:
            position = _follow(neighbours, weights, seen, chains, v, position)


@kernel
def _max_independent_set(chains: _Chains, value: float, taken: Flags) -> int:
    """Find as many sets as possible that keep every load at most `value`. Mark them in `taken`, and return how many.

    `taken` is indexed by position in `chains`.
    """
    count = first = 0
    while first < len(taken):
        # Greedy is optimal on a path, so start each chain just after a set that cannot conflict with the next.
        last = first - 1
        cut = _NONE
        while last < first or not chains.is_last[last]:
            last += 1
            taken[last] = False
            if chains.links[last] <= value or chains.weights[last] > value:
                cut = last
        length = last - first + 1
        if cut == _NONE:  # a cycle of conflicts loses nothing by leaving one set out
            cut = last
            length -= 1

        i = cut
        is_blocked = False
        for _ in range(length):
            i = i + 1 if i < last else first
            taken[i] = chains.weights[i] <= value and not is_blocked
            is_blocked = taken[i] and chains.links[i] > value
            count += int(taken[i])
        first = last + 1
    return count
