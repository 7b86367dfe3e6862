"""Puts the trees of a refutation, and the cuts that they rest on, into the form that the checker reads."""

from typing import NamedTuple

import numpy as np

from fkss.methods.branch_and_bound.program import SWAP, System
from fkss.proof.checker.packing import Packing
from fkss.proof.checker.records import Cuts, Derivation, Dominance, Tree


class Shown(NamedTuple):
    """A tree, and the system that it searched. Its premises count the earlier trees right after the packing's rows."""

    tree: Tree
    system: System


def derivation_of(packing: Packing, shown: list[Shown], conclusion: list[int]) -> Derivation:
    """The cuts and swaps go between the packing's rows and the trees. `conclusion` has the trees that add up."""
    n_rows = len(packing.limits)
    n_between = sum(int(np.sum(system.premises < 0)) for _, system in shown)
    n_swaps = sum(int(np.sum(system.premises == SWAP)) for _, system in shown)
    next_cut, next_swap = n_rows, n_rows + n_between - n_swaps
    cuts, swaps, trees = [], [], []
    for tree, system in shown:
        swap_rows = np.flatnonzero(system.premises == SWAP)
        cut_rows = np.flatnonzero((system.premises < 0) & (system.premises != SWAP))
        cuts.append(_as_cuts(system.with_rows(cut_rows)))
        swaps.append(_as_swaps(system.with_rows(swap_rows)))
        premises = np.where(system.premises >= n_rows, system.premises + n_between, system.premises)
        premises[cut_rows] = next_cut + np.arange(len(cut_rows))
        premises[swap_rows] = next_swap + np.arange(len(swap_rows))
        next_cut += len(cut_rows)
        next_swap += len(swap_rows)
        trees.append(tree._replace(premises=premises))
    all_cuts = Cuts(*map(np.concatenate, zip(*cuts, strict=True)))
    all_swaps = Dominance(*map(np.concatenate, zip(*swaps, strict=True)))
    rows = np.array(conclusion, dtype=np.int64) + n_between
    return Derivation(all_cuts, all_swaps, tuple(trees), rows, multipliers=np.ones_like(rows))


def _as_cuts(system: System) -> Cuts:
    return Cuts(~system.premises, np.diff(system.rows.indptr), system.sets[system.rows.indices], system.rows.data)


def _as_swaps(system: System) -> Dominance:
    sets, signs = system.sets[system.rows.indices], system.rows.data
    return Dominance(lighter=sets[signs < 0], heavier=sets[signs > 0])
