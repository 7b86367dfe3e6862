"""Finds sets that can stand in for others. Without them, a tree would try every way to choose among copies."""

import numpy as np
from scipy import sparse

from fkss.methods.branch_and_bound.program import SWAP, System
from fkss.proof.checker.packing import Packing
from fkss.proof.checker.records import Dominance


def swaps_of(packing: Packing) -> Dominance:
    """Sorts the sets by their group, their elements and their total burden, and compares each with the next."""
    scaled = packing.scaled
    burdens = scaled.burdens.matrix().tocsc()
    random = np.random.default_rng(0).random(scaled.n_elements)
    order = np.lexsort((random @ burdens, random @ scaled.matrix, packing.partition.group_of))
    order = order[packing.usable[order]]
    lighter, heavier = order[:-1], order[1:]
    difference = burdens[:, heavier] - burdens[:, lighter]
    is_nowhere_heavier = (difference < 0).sum(axis=0) == 0
    is_in_order = ((difference > 0).sum(axis=0) > 0) | (lighter < heavier)
    holds = is_nowhere_heavier & is_in_order & (np.diff(packing.partition.group_of[order]) == 0)
    return Dominance(lighter[holds], heavier[holds])


def with_swaps(system: System, swaps: Dominance) -> System:
    """With a row x[heavier] - x[lighter] <= 0 for each pair of its own sets. They go before its other rows."""
    pairs = np.column_stack(swaps)
    pairs = np.searchsorted(system.sets, pairs[np.isin(pairs, system.sets).all(axis=1)])
    count = len(pairs)
    if count == 0:
        return system
    entries = (np.tile([-1, 1], count), pairs.ravel(), 2 * np.arange(count + 1))
    rows = sparse.csr_array(entries, (count, len(system.sets)))
    own = System(system.sets, rows, np.zeros(count, dtype=np.int64), np.full(count, SWAP))
    return own.with_more_rows(system.rows, system.limits, system.premises)
