"""Recognises a laminar family, and arranges it as a tree."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Ids, Ints
from fkss.compiling import kernel, signed
from fkss.errors import NotApplicable
from fkss.instance import Instance


class Tree(NamedTuple):
    """Equal sets share a node. Parents come before their children. Node 0 is the root, and has no set."""

    parent: Ints
    node_of: Ints
    """Each set's node. An empty set has a node of its own, below the root."""


def laminar_tree(instance: Instance) -> Tree:
    """O(incidences + m log m) time. Refuses any other family, naming a pair of sets that cross."""
    columns, m = instance._by_set, instance.n_sets
    largest_first = np.argsort(-instance._set_sizes, kind="stable")
    node_of, parent, example = (np.zeros(m + 1, dtype=np.int64) for _ in range(3))
    start, elements = columns.indptr.astype(np.uint32), columns.indices.astype(np.uint32)
    owner = np.zeros(instance.n_elements, dtype=np.uint32)
    n_nodes, first, second = _nest(start, elements, largest_first, owner, node_of, parent, example)
    if first >= 0:
        labels = instance.set_labels
        raise NotApplicable(
            f"laminar needs any two sets to be nested or disjoint, but {labels[first]!r} and {labels[second]!r} cross"
        )
    return Tree(parent[:n_nodes], node_of[:m])


@kernel
def _nest(
    start: Ids, elements: Ids, largest_first: Ints, owner: Ids, node_of: Ints, parent: Ints, example: Ints
) -> tuple[int, int, int]:
    """Returns the number of nodes, and a crossing pair or (-1, -1).

    `owner` is the smallest node so far around each element. A new set fits if all its elements have one
    owner. Otherwise the latest of their owners holds some of them but not all, and is no smaller.
    """
    n_nodes = 1
    for v in largest_first:
        members = elements[start[v] : start[v + 1]]
        latest = earliest = signed(owner[members[0]]) if len(members) else signed(0)
        for u in members:
            latest, earliest = max(latest, signed(owner[u])), min(earliest, signed(owner[u]))
        around = example[latest]
        if latest != earliest:
            return n_nodes, around, v
        if latest > 0 and start[around + 1] - start[around] == len(members):
            node_of[v] = latest
            continue
        node_of[v], parent[n_nodes], example[n_nodes] = n_nodes, latest, v
        for u in members:
            owner[u] = n_nodes
        n_nodes += 1
    return n_nodes, -1, -1
