"""Recognises a laminar family, in which any two sets are nested or disjoint, and arranges it as a tree."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import FixedIds, Ids, Ints, fixed_ids
from fkss.kernels.compiling import kernel, signed
from fkss.model.scaled import ScaledInstance


class LaminarTree(NamedTuple):
    """The containment tree of a laminar family, in which sets with the same elements share a node.

    Node 0 is an artificial root that has no set. Parents have lower numbers than their children.
    """

    parent: Ints
    node_of: Ints
    """The node of each set. An empty set has a node of its own, directly below the root."""


class CrossingPair(NamedTuple):
    """Two sets that overlap while neither contains the other, which shows that a family is not laminar."""

    first: int
    second: int


def laminar_tree(scaled: ScaledInstance) -> LaminarTree | CrossingPair:
    """Return the containment tree of the instance's sets, or two crossing sets if the family is not laminar.

    It takes O(incidences + m log m) time for m sets.
    """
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
    """Insert the sets into a containment tree, largest first, and fill in the arrays `node_of` and `parent`.

    Return the number of nodes, followed by two sets that overlap without being nested, or by -1 and -1 if the family is
    laminar.

    `owner` has, for each element, the smallest node so far that contains it. `example` has one set of each node. A new
    set fits into the tree if all its elements have the same owner. Otherwise the most recently created of those owners
    is at least as large as the set but has only some of its elements, so the two are not nested.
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
