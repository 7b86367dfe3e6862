"""Recognises a laminar family, and arranges it as a tree."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import FixedIds, Ids, Ints, fixed_ids
from fkss.kernels.compiling import kernel, signed
from fkss.model.scaled import ScaledInstance


class LaminarTree(NamedTuple):
    """Equal sets share a node. Parents come before their children. Node 0 is the root, and has no set."""

    parent: Ints
    node_of: Ints
    """Each set's node. An empty set has a node of its own, below the root."""


class CrossingPair(NamedTuple):
    """Two sets that overlap, while neither holds the other."""

    first: int
    second: int


def laminar_tree(scaled: ScaledInstance) -> LaminarTree | CrossingPair:
    """The tree, or the proof that there is none. O(incidences + m log m) time."""
    m = scaled.n_sets
    largest_first = np.argsort(-scaled.set_sizes, kind="stable")
    node_of, parent, example = (np.zeros(m + 1, dtype=np.int64) for _ in range(3))
    start = fixed_ids(scaled.columns.indptr)
    elements = fixed_ids(scaled.columns.indices)
    owner = np.zeros(scaled.n_elements, dtype=np.uint32)
    n_nodes, first, second = _nest(start, elements, largest_first, owner, node_of, parent, example)
    if first >= 0:
        return CrossingPair(first, second)
    return LaminarTree(parent[:n_nodes], node_of[:m])


@kernel
def _nest(
    start: FixedIds, elements: FixedIds, largest_first: Ints, owner: Ids, node_of: Ints, parent: Ints, example: Ints
) -> tuple[int, int, int]:
    """Returns the number of nodes, and a crossing pair or (-1, -1).

    `owner` is the smallest node so far around each element. A new set fits if all its elements have one
    owner. Otherwise the latest of their owners holds some of them but not all, and is no smaller. `example` has
    one set of each node.
    """
    n_nodes = 1
    for v in largest_first:
        members = elements[start[v] : start[v + 1]]
        latest = earliest = signed(owner[members[0]]) if len(members) else signed(0)
        for u in members:
            latest = max(latest, signed(owner[u]))
            earliest = min(earliest, signed(owner[u]))
        around = example[latest]
        if latest != earliest:
            return n_nodes, around, v
        if latest > 0 and start[around + 1] - start[around] == len(members):
            node_of[v] = latest
            continue
        node_of[v] = n_nodes
        parent[n_nodes] = latest
        example[n_nodes] = v
        for u in members:
            owner[u] = n_nodes
        n_nodes += 1
    return n_nodes, -1, -1
