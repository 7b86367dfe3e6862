"""The kinds of evidence that a proof can hold to show that no selection beats a given value.

In the inequalities, x is 1 for the sets that are selected, or under maximin for those left out. Every array of a
`Derivation` holds non-negative integers.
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
    """Evidence for a lower bound from the LP relaxation: a dual value for each element, as in a `Certificate`.

    A set that alone gives a largest load above `threshold` is left out of the LP. Here `threshold` is on the instance's
    internal scale, and not the user's.
    """

    y: Floats
    threshold: float


class PathsAndCycles(NamedTuple):
    """Evidence for a lower bound when each set has at most two elements, and each element is in at most two sets.

    Two sets conflict if together they load one of `elements` to the bound or more. The checker confirms that the graph
    of conflicts consists of paths and cycles, and that its largest independent set has fewer than k sets.
    """

    elements: Ints


class Laminar(NamedTuple):
    """Evidence for a lower bound when the sets form a laminar family.

    The checker confirms that any two sets, restricted to `elements`, are nested or disjoint, and that no k sets keep
    the loads of all those elements below the bound.
    """

    elements: Ints


class Cuts(NamedTuple):
    """The left-hand sides of a proof's cutting planes, as the rows of a sparse matrix.

    `sets` and `coefficients` list the terms of all cuts, one cut after another, and cut i has `lengths[i]` terms. The
    checker computes the right-hand side of cut i, as the maximum of its left-hand side under the knapsack constraint on
    the load of the element `elements[i]`.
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

    Each step derives an inequality as a weighted sum of constraints, and may use it to fix variables. Step s takes the
    next `n_terms[s]` entries of `rows` (the constraints' numbers) and of `multipliers` (their weights). Its inequality
    must imply the next `n_fixes[s]` entries of `fixes`. Each of those is a *literal*: 2v + 1 fixes the tree's variable
    v to 1, and 2v fixes it to 0.

    `then[s]` says what follows the step. LEAF closes the node, so the inequality must be infeasible there. GO_ON means
    that the next step is at the same node. BRANCH + a literal means a branching: the subtree in which the literal holds
    comes next, and then the subtree in which its opposite holds.
    """

    n_terms: Ints
    n_fixes: Ints
    then: Ints
    rows: Ints
    multipliers: Ints
    fixes: Ints


class Tree(NamedTuple):
    """A branch-and-bound tree which proves that fewer than `goal` of the 0/1 variables of `sets` can be 1.

    The proof is by contradiction. The `steps` refer to constraints by row number. Row 0 is the assumption that at least
    `goal` of the variables are 1. Row i is the inequality number `premises[i - 1]` among those that the enclosing proof
    has already established.
    """

    sets: Ints
    goal: int
    premises: Ints
    steps: Steps


class Derivation(NamedTuple):
    """A proof that derives inequalities which a better selection must satisfy, and sums them to a contradiction.

    The inequalities are numbered in this order: the load and quota constraints of `Packing`, the `cuts`, the
    `dominance` constraints, and one for each of the `trees`. The sum takes the inequalities whose numbers are in
    `rows`, each times its entry in `multipliers`. Every selection of k sets within the quotas must violate that sum.
    """

    cuts: Cuts
    dominance: Dominance
    trees: tuple[Tree, ...]
    rows: Ints
    multipliers: Ints


def sum_of_cuts(cuts: Cuts, n_elements: int, n_groups: int) -> Derivation:
    """Build the evidence for a bound that follows from just adding up all the cuts, with no search tree.

    `n_elements` and `n_groups` are needed to number the cuts: among a proof's inequalities, the cuts come after one row
    for each element and two for each group.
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

    `name` describes one of the numbers for the error message, such as "a set of a cut".
    """
    is_list = numbers.ndim == 1 and numbers.dtype.kind in "iu"
    require(is_list and (len(numbers) == 0 or 0 <= numbers.min() <= numbers.max() < limit), f"{name} is out of range")
