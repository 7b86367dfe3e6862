"""The exact algorithm for Δ <= 2, where the sets form paths and cycles."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.compiling import kernel
from fkss.errors import NotApplicable
from fkss.instance import Instance
from fkss.result import Outcome


class _Chains(NamedTuple):
    """The paths and cycles laid end to end, each in walking order."""

    sets: Ints
    weights: Floats
    links: Floats
    """The load of the element shared with the next set. A cycle's last set links to its first."""
    ends: Flags


def degree_two(instance: Instance) -> Outcome:
    """Exact in O(m log m) time, with any weights.

    At value T, two sets that share an element exclude each other if their weights sum to more than T. So T
    is reachable if and only if some paths and cycles hold an independent set of size k.
    """
    _check_degrees(instance)
    m, weights, rows = instance.n_sets, instance._units.weights.copy(), instance.matrix
    shared = rows.indptr[:-1][np.diff(rows.indptr) == 2]
    pairs = rows.indices[np.column_stack([shared, shared + 1])].astype(np.int64)
    chains = _Chains(np.empty(m, dtype=np.int64), np.empty(m), np.zeros(m), np.zeros(m, dtype=bool))
    _lay_out(pairs.ravel(), weights, np.full(2 * m, -1), np.zeros(m, dtype=bool), chains)

    taken = np.zeros(m, dtype=bool)
    values = np.unique(np.concatenate([chains.weights, chains.links]))
    best = values[bisect_left(values, True, key=lambda value: _take_most(chains, value, taken) >= instance.k)]
    _take_most(chains, best, taken)
    return Outcome(chains.sets[taken][: instance.k], optimal=True)


def _check_degrees(instance: Instance) -> None:
    sides = (
        ("element {!r} is in {} sets", instance.element_labels, np.diff(instance.matrix.indptr)),
        ("set {!r} has {} elements", instance.set_labels, instance._set_sizes),
    )
    for fault, labels, degrees in sides:
        if degrees.max(initial=0) > 2:
            at = int(degrees.argmax())
            raise NotApplicable(f"degree_two needs Δ <= 2, but {fault.format(labels[at], degrees[at])}")


@kernel
def _lay_out(pairs: Ints, weights: Floats, neighbours: Ints, seen: Flags, chains: _Chains) -> None:
    """`pairs` lists the two sets of each shared element. `neighbours` has two slots for each set."""
    for i in range(len(pairs)):
        slot = 2 * pairs[i]
        neighbours[slot + (neighbours[slot] >= 0)] = pairs[i ^ 1]
    position = 0
    # Paths first, each from one end. Every set that is left over lies on a cycle.
    for cycles in range(2):
        for first in range(len(weights)):
            if seen[first] or (neighbours[2 * first + 1] >= 0 and not cycles):
                continue
            previous, v = -1, first
            while v >= 0 and not seen[v]:
                seen[v] = True
                following = neighbours[2 * v + (neighbours[2 * v] == previous)]
                chains.sets[position], chains.weights[position] = v, weights[v]
                if following >= 0:
                    chains.links[position] = weights[v] + weights[following]
                position += 1
                previous, v = v, following
            chains.ends[position - 1] = True


@kernel
def _take_most(chains: _Chains, value: float, taken: Flags) -> int:
    """Marks a largest selection of at most this value, and returns its size."""
    count, start = 0, 0
    while start < len(taken):
        # Greedy is optimal on a path, so cut each chain open where it is already broken.
        last, cut = start - 1, -1
        while last < start or not chains.ends[last]:
            last += 1
            taken[last] = False
            if chains.links[last] <= value or chains.weights[last] > value:
                cut = last
        # An unbroken cycle loses nothing by leaving one set out.
        length = last - start + (cut >= 0)
        i, blocked = (cut if cut >= 0 else last), False
        for _ in range(length):
            i = i + 1 if i < last else start
            taken[i] = chains.weights[i] <= value and not blocked
            blocked = taken[i] and chains.links[i] > value
            count += taken[i]
        start = last + 1
    return count
