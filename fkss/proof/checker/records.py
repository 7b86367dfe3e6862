"""The arguments that a proof can make. Each is to show that no selection beats a value.

Every array of a `Derivation` holds whole numbers that are not negative.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import NO_SETS, Floats, Ints
from fkss.errors import InputError

# What follows a step of a tree. From BRANCH upwards, it is a branch on the literal `then - BRANCH`.
LEAF, GO_ON, BRANCH = 0, 1, 2
# No sum may reach this, by an estimate in floating point. That leaves a factor of 2 before 64 bits overflow.
MAX_MAGNITUDE = 2.0**62
# A cut's limit is worked out exactly if its coefficients sum to at most this. Otherwise it may come out higher.
MAX_EXACT_PROFIT = 2**16


class Duals(NamedTuple):
    """A `Certificate` of the relaxation, with its threshold in units."""

    y: Floats
    threshold: float


class PathsAndCycles(NamedTuple):
    """The conflicts at these elements form paths and cycles, which hold too few sets."""

    elements: Ints


class Laminar(NamedTuple):
    """On these elements, any two sets are nested or disjoint, and too few of them fit."""

    elements: Ints


class Cuts(NamedTuple):
    """Left-hand sides, as the rows of a sparse matrix. Cut i's limit is the best that `elements[i]` can pack."""

    elements: Ints
    lengths: Ints
    sets: Ints
    coefficients: Ints


class Dominance(NamedTuple):
    """A lighter set can stand in for its heavier one. So some best selection packs that only with the lighter."""

    lighter: Ints
    heavier: Ints


class Steps(NamedTuple):
    """A search tree, depth first. A *literal* 2v + 1 packs the tree's set v, and 2v rules it out.

    A step adds up its `n_terms` rows, each times its multiplier. That sum justifies its `n_fixes` literals, or at a
    LEAF it cannot be met at all. After a branch comes the subtree of its literal, and then that of the opposite.
    """

    n_terms: Ints
    n_fixes: Ints
    then: Ints
    rows: Ints
    multipliers: Ints
    fixes: Ints


class Tree(NamedTuple):
    """Shows that fewer than `goal` of these sets can be packed.

    In its steps, row 0 denies that, and row i is `premises[i - 1]`.
    """

    sets: Ints
    goal: int
    premises: Ints
    steps: Steps


class Derivation(NamedTuple):
    """Adds the cuts and the swaps to the rows of a `Packing`, and then what each tree shows.

    The conclusion adds up `rows`, each times its multiplier. Even the cheapest selection must then exceed the limit.
    """

    cuts: Cuts
    swaps: Dominance
    trees: tuple[Tree, ...]
    rows: Ints
    multipliers: Ints


def sum_of_cuts(cuts: Cuts, n_elements: int, n_groups: int) -> Derivation:
    """It concludes from their plain sum. They come after a row for each element, and two for each group."""
    rows = n_elements + 2 * n_groups + np.arange(len(cuts.elements))
    return Derivation(cuts, Dominance(NO_SETS, NO_SETS), (), rows, np.ones_like(rows))


Argument = Duals | PathsAndCycles | Laminar | Derivation


def require(holds: bool | np.bool_, fault: str) -> None:
    """Every test of the checker goes through here."""
    if not holds:
        raise InputError(f"the proof does not hold: {fault}")


def require_below(numbers: Ints, limit: float, name: str) -> None:
    """Whole numbers from 0, such as indices."""
    is_list = numbers.ndim == 1 and numbers.dtype.kind in "iu"
    require(is_list and (len(numbers) == 0 or 0 <= numbers.min() <= numbers.max() < limit), f"{name} is out of range")
