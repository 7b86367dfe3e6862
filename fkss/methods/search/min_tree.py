"""A priority queue from which the local search takes the cheapest set to add, within one quota group or overall.

It is a binary tree whose leaves are blocks of sets, and each node stores a lower bound on the costs below it. Costs
change far more often than the cheapest set is needed, so the tree is lazy: a change updates the tree only if the new
cost is below the bound stored for that set's block.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, FloatRows, Floats, Ids, Ints, ranks_among_equals
from fkss.kernels.compiling import inlined, signed

_BLOCK = 16
# A set's key, the cost by which the tree ranks it, is the sum of these two columns of the table `sets`.
SCORE, TIE_BREAK = 0, 1
ROOT = 1


class MinTree(NamedTuple):
    """A binary tree for finding the cheapest set. Each leaf is a block of sets, with a lower bound on their costs.

    Node i has the children 2i and 2i + 1, and the second half of the nodes are the leaves. An inner node's `bound` is
    the least `bound` of its children. A child marked `closed` is ignored, since its sets' upper quota is reached.
    """

    bound: Floats
    closed: Flags
    """True at the root of each group's subtree if the group has reached its upper quota."""
    members: Ids
    """The sets, block by block."""
    block_start: Ids
    block_of: Ids
    group_root: Ids


def build_min_tree(group_of: Ints, n_groups: int) -> MinTree:
    """Allocate a `MinTree`, the tree for finding the cheapest set, with a separate subtree for each quota group.

    The subtrees are laid out from the widest to the narrowest, which leaves no gaps between them. The caller must then
    call `rebuild` to fill in the nodes' values.
    """
    sizes = np.bincount(group_of, minlength=n_groups)
    widths = 2 ** np.ceil(np.log2(np.maximum(sizes / _BLOCK, 1))).astype(np.int64)
    widest_first = np.argsort(-widths, kind="stable")
    n_blocks = 1 << (int(widths.sum()) - 1).bit_length()
    first_block = np.empty_like(widths)
    first_block[widest_first] = n_blocks + np.cumsum(widths[widest_first]) - widths[widest_first]
    members = np.argsort(first_block[group_of], kind="stable")
    first_blocks = first_block[group_of[members]]
    blocks = first_blocks + ranks_among_equals(first_blocks) // _BLOCK
    block_of = np.empty_like(blocks)
    block_of[members] = blocks
    return MinTree(
        bound=np.zeros(2 * n_blocks),
        closed=np.zeros(2 * n_blocks, dtype=bool),
        members=members.astype(np.uint32),
        block_start=np.searchsorted(blocks, np.arange(2 * n_blocks + 1)).astype(np.uint32),
        block_of=block_of.astype(np.uint32),
        group_root=(first_block // widths).astype(np.uint32),
    )


@inlined
def _visible(tree: MinTree, node: int) -> float:
    return np.inf if tree.closed[node] else tree.bound[node]


@inlined
def _refresh_above(tree: MinTree, node: int) -> None:
    while node > ROOT:
        node >>= 1
        least = min(_visible(tree, 2 * node), _visible(tree, 2 * node + 1))
        if least == tree.bound[node]:
            break
        tree.bound[node] = least


@inlined
def _scan(tree: MinTree, sets: FloatRows, block: int) -> tuple[float, int]:
    """Return the least cost of a set in one leaf of the tree, and that set. Return (inf, -1) if no cost is finite."""
    least = np.inf
    cheapest = -1
    for position in range(tree.block_start[block], tree.block_start[block + 1]):
        v = tree.members[position]
        key = sets[v, SCORE] + sets[v, TIE_BREAK]
        if key < least:
            least = key
            cheapest = signed(v)
    return least, cheapest


@inlined
def rebuild(tree: MinTree, sets: FloatRows) -> None:
    """Recompute the minimum cost at every node of the tree. `sets` is the table that holds each set's cost."""
    n_blocks = len(tree.bound) // 2
    for block in range(n_blocks, 2 * n_blocks):
        tree.bound[block] = _scan(tree, sets, block)[0]
    for node in range(n_blocks - 1, 0, -1):
        tree.bound[node] = min(_visible(tree, 2 * node), _visible(tree, 2 * node + 1))


@inlined
def key_fell(tree: MinTree, sets: FloatRows, v: int) -> None:
    """Update the tree of minimum costs after the cost of set v has decreased. An increase needs no update."""
    key = sets[v, SCORE] + sets[v, TIE_BREAK]
    block = tree.block_of[v]
    if key < tree.bound[block]:
        tree.bound[block] = key
        _refresh_above(tree, signed(block))


@inlined
def set_closed(tree: MinTree, group: int, closed: bool) -> None:
    """Exclude a quota group's sets from searches of the whole tree, or include them again if `closed` is False."""
    root = signed(tree.group_root[group])
    if tree.closed[root] != closed:
        tree.closed[root] = closed
        _refresh_above(tree, root)


@inlined
def cheapest_below(tree: MinTree, sets: FloatRows, top: int) -> int:
    """Return the cheapest set in the subtree of node `top`, or -1 if no set there has a finite cost."""
    while tree.bound[top] < np.inf:
        node = top
        while 2 * node < len(tree.bound):
            left, right = 2 * node, 2 * node + 1
            node = right if _visible(tree, right) < _visible(tree, left) else left
        least, cheapest = _scan(tree, sets, node)
        if least <= tree.bound[node]:
            return cheapest
        tree.bound[node] = least
        _refresh_above(tree, node)
    return -1
