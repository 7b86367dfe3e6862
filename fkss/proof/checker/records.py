"""The arguments that a proof can make, each to show that no selection beats a value.

A set is *packed* if it is selected, or under maximin left out. Every array of a `Derivation` holds non-negative
integers.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import NO_SETS, Floats, Ints
from fkss.errors import InputError

# The codes in `Steps.then`. A code from BRANCH upwards is a branch on the literal `code - BRANCH`.
LEAF, GO_ON, BRANCH = 0, 1, 2
# No sum may reach this, by an estimate in floating point. That leaves a factor of 2 before 64 bits overflow.
MAX_MAGNITUDE = 2.0**62
# A cut's right-hand side is exact if its coefficients sum to at most this. Otherwise it may come out higher.
MAX_EXACT_PROFIT = 2**16


class Duals(NamedTuple):
    """A proof argument from the LP: the duals and the threshold of a `Certificate`, with the threshold in units."""

    y: Floats
    threshold: float


class PathsAndCycles(NamedTuple):
    """A proof argument for the case Δ <= 2.

    Two sets conflict if together they reach the value on one of `elements`. The argument is that these conflicts form
    paths and cycles, whose largest independent set has fewer than k sets.
    """

    elements: Ints


class Laminar(NamedTuple):
    """A proof argument for laminar families.

    It says that any two sets, restricted to `elements`, are nested or disjoint, and that no k of them keep those
    elements' loads below the value.
    """

    elements: Ints


class Cuts(NamedTuple):
    """The left-hand sides of a proof's cutting planes, as the rows of a sparse matrix.

    Cut i has the next `lengths[i]` entries of `sets` and `coefficients`. The checker computes its right-hand side, as
    the maximum of the left-hand side over the knapsack of the element `elements[i]`.
    """

    elements: Ints
    lengths: Ints
    sets: Ints
    coefficients: Ints


class Dominance(NamedTuple):
    """Dominance constraints x[heavier[i]] <= x[lighter[i]] between pairs of sets.

    The lighter set can replace the heavier one without making any load worse, so some optimal selection satisfies them.
    """

    lighter: Ints
    heavier: Ints


class Steps(NamedTuple):
    """The steps of a branch-and-bound tree in depth-first order, as flat arrays.

    Step s adds up the next `n_terms[s]` of `rows`, each times its entry in `multipliers`. That inequality must force
    the next `n_fixes[s]` of `fixes`. A fixing is coded as a *literal*: 2v + 1 fixes the tree's set v to 1, and 2v to 0.

    `then[s]` says what follows. At a LEAF, the inequality must be infeasible. GO_ON stays at the node. BRANCH plus a
    literal is followed by the subtree with that fixing, and then by the subtree with the opposite one.
    """

    n_terms: Ints
    n_fixes: Ints
    then: Ints
    rows: Ints
    multipliers: Ints
    fixes: Ints


class Tree(NamedTuple):
    """A branch-and-bound tree that proves the inequality: x summed over `sets` is at most `goal` - 1.

    The proof is by contradiction. In `steps`, row 0 is the assumption that the sum is at least `goal`, and row i is the
    earlier inequality with the number `premises[i - 1]`.
    """

    sets: Ints
    goal: int
    premises: Ints
    steps: Steps


class Derivation(NamedTuple):
    """A proof argument that derives valid inequalities, and then sums some of them to a contradiction.

    The inequalities are numbered in this order: the rows of the `Packing`, the `cuts`, the dominance constraints
    (`swaps`), and one for each of the `trees`. The conclusion adds up those with the numbers in `rows`, each times its
    entry in `multipliers`. Every allowed selection must violate that sum.
    """

    cuts: Cuts
    dominance: Dominance
    trees: tuple[Tree, ...]
    rows: Ints
    multipliers: Ints


def sum_of_cuts(cuts: Cuts, n_elements: int, n_groups: int) -> Derivation:
    """Return a derivation whose conclusion is the plain sum of all the cuts, with no tree.

    `n_elements` and `n_groups` give the cuts' row numbers, which follow one row for each element and two for each
    group.
    """
    rows = n_elements + 2 * n_groups + np.arange(len(cuts.elements))
    return Derivation(cuts, Dominance(NO_SETS, NO_SETS), (), rows, np.ones_like(rows))


Argument = Duals | PathsAndCycles | Laminar | Derivation


def require(holds: bool | np.bool_, fault: str) -> None:
    """Raise InputError, saying that the proof does not hold because of `fault`, unless `holds` is true."""
    if not holds:
        raise InputError(f"the proof does not hold: {fault}")


def require_below(numbers: Ints, limit: float, name: str) -> None:
    """Raise InputError unless `numbers` is a one-dimensional array of integers with 0 <= number < `limit`.

    `name` says in the message what such a number is.
    """
    is_list = numbers.ndim == 1 and numbers.dtype.kind in "iu"
    require(is_list and (len(numbers) == 0 or 0 <= numbers.min() <= numbers.max() < limit), f"{name} is out of range")
