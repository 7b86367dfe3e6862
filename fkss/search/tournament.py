"""Finds the set that is cheapest to add, in all open groups or in one, without a scan of all sets.

It is a binary tree over blocks of sets. Scores change far more often than the cheapest set is wanted, so
the tree is lazy: it hears of a key only when that falls below its block's entry.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ids, Ints, Table
from fkss.compiling import inlined, signed

_BLOCK = 16
# A set's key is the sum of these two columns of the table that the tree ranks.
SCORE, TIE_BREAK = 0, 1


class Tournament(NamedTuple):
    """Node i has the children 2i and 2i + 1. The second half of the nodes are the blocks.

    Invariant: a block's `bound` is at most its least key, and any other node's is the least bound of its
    children that are not closed.
    """

    bound: Floats
    closed: Flags
    members: Ids
    block_start: Ids
    block_of: Ids
    group_root: Ids


def build_tournament(group_of: Ints, n_groups: int) -> Tournament:
    """Gives each group a subtree of its own. With the widest first, the subtrees line up without gaps."""
    sizes = np.bincount(group_of, minlength=n_groups)
    widths = 2 ** np.ceil(np.log2(np.maximum(sizes / _BLOCK, 1))).astype(np.int64)
    widest_first = np.argsort(-widths, kind="stable")
    n_blocks = 1 << (int(widths.sum()) - 1).bit_length()
    first_block = np.empty_like(widths)
    first_block[widest_first] = n_blocks + np.cumsum(widths[widest_first]) - widths[widest_first]
    members = np.argsort(first_block[group_of], kind="stable")
    first_blocks = first_block[group_of[members]]
    blocks = first_blocks + (np.arange(len(members)) - np.searchsorted(first_blocks, first_blocks)) // _BLOCK
    block_of = np.empty_like(blocks)
    block_of[members] = blocks
    block_start = np.searchsorted(blocks, np.arange(2 * n_blocks + 1))
    ids = (array.astype(np.uint32) for array in (members, block_start, block_of, first_block // widths))
    return Tournament(np.zeros(2 * n_blocks), np.zeros(2 * n_blocks, dtype=bool), *ids)


@inlined
def _visible(tree: Tournament, node: int) -> float:
    return np.inf if tree.closed[node] else tree.bound[node]


@inlined
def _refresh_above(tree: Tournament, node: int) -> None:
    while node > 1:
        node >>= 1
        least = min(_visible(tree, 2 * node), _visible(tree, 2 * node + 1))
        if least == tree.bound[node]:
            break
        tree.bound[node] = least


@inlined
def _scan(tree: Tournament, sets: Table, block: int) -> tuple[float, int]:
    least, cheapest = np.inf, -1
    for position in range(tree.block_start[block], tree.block_start[block + 1]):
        v = tree.members[position]
        key = sets[v, SCORE] + sets[v, TIE_BREAK]
        if key < least:
            least, cheapest = key, signed(v)
    return least, cheapest


@inlined
def rebuild(tree: Tournament, sets: Table) -> None:
    n_blocks = len(tree.bound) // 2
    for block in range(n_blocks, 2 * n_blocks):
        tree.bound[block] = _scan(tree, sets, block)[0]
    for node in range(n_blocks - 1, 0, -1):
        tree.bound[node] = min(_visible(tree, 2 * node), _visible(tree, 2 * node + 1))


@inlined
def key_fell(tree: Tournament, sets: Table, v: int) -> None:
    """Must follow every fall of a key. A rise needs no call."""
    key = sets[v, SCORE] + sets[v, TIE_BREAK]
    block = tree.block_of[v]
    if key < tree.bound[block]:
        tree.bound[block] = key
        _refresh_above(tree, signed(block))


@inlined
def set_closed(tree: Tournament, group: int, closed: bool) -> None:
    root = signed(tree.group_root[group])
    if tree.closed[root] != closed:
        tree.closed[root] = closed
        _refresh_above(tree, root)


@inlined
def cheapest_below(tree: Tournament, sets: Table, top: int) -> int:
    """The set with the least finite key under node `top`, or -1."""
    while tree.bound[top] < np.inf:
        node = top
        while 2 * node < len(tree.bound):
            node = 2 * node + (_visible(tree, 2 * node + 1) < _visible(tree, 2 * node))
        least, cheapest = _scan(tree, sets, node)
        if least <= tree.bound[node]:
            return cheapest
        tree.bound[node] = least
        _refresh_above(tree, node)
    return -1
