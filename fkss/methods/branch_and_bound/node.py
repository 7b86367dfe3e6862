"""The work at one node of the tree: dual simplex iterations, fixing by reduced cost, and the choice of a branch.

The LP maximises the number of sets at 1. The *surplus* is its objective minus the number that a solution needs. A node
can be pruned once the surplus is negative.
"""

import numpy as np

from fkss.kernels.compiling import inlined
from fkss.methods.branch_and_bound import tableau as lp
from fkss.methods.branch_and_bound.node_domain import NOTHING, PRUNED, Domain, Log, propagate_sum, propose
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau

# The states of a node after a dual simplex iteration, besides PRUNED.
PIVOTED, OPTIMAL, STUCK = 3, 4, 5
# The multipliers are scaled for sums of at most this magnitude. `propagate_sum` checks them once they are rounded.
_MAX_MAGNITUDE = 2.0**60
# Each bound flip costs a ratio test over all columns. One pivot's flips may test this many columns in all.
_MAX_COLUMNS_TESTED = 4_000_000
# Multipliers get just enough digits that rounding them costs about this share of the surplus, which keeps proofs small.
_ROUNDING_SHARE = 1 / 64
_MIN_SURPLUS = 1e-11
_INTEGRALITY_TOLERANCE = 1e-7
# The branching rule adds this share of the surplus to each reduced cost, since no column can move far.
_EXTRA_REDUCED_COST = 0.5
# It adds this share to each child's loss, so that the product still ranks sets where one child loses nothing.
_MIN_SIDE = 0.05


@inlined
def _dual(tableau: Tableau, j: int, step: float) -> float:
    """Return the reduced cost of column j after a dual step of length `step`. For a slack, that is its row's dual."""
    return max(tableau.reduced_costs[j] - step * tableau.pivot_row[j], 0.0)


@inlined
def _propagate_duals(
    program: Program, tableau: Tableau, domain: Domain, log: Log, leaving: int, step: float, surplus: float
) -> int:
    """Add up the constraints with the LP's duals, rounded to integers, and use that sum to prune the node or fix sets.

    Return PRUNED, FIXED or NOTHING. The duals are those that a dual step of length `step` would give, with `leaving` as
    the leaving variable. `surplus` is the LP's objective after that step, minus the number of sets required. The closer
    it is to 0, the more digits the rounded duals keep.
    """
    largest = 1.0
    magnitude = program.magnitudes[-1] + 1.0
    for j in range(tableau.sizes[N_NONBASIC]):
        row = ~tableau.nonbasic[j]
        if row >= 0:
            largest = max(largest, program.largest[row])
            magnitude += _dual(tableau, j, step) * program.magnitudes[row] / program.largest[row]
    if leaving < 0:
        largest = max(largest, program.largest[~leaving])
        magnitude += step * program.magnitudes[~leaving] / program.largest[~leaving]
    wanted = largest * (tableau.sizes[N_BASIC] + 1) / (_ROUNDING_SHARE * max(abs(surplus), _MIN_SURPLUS))
    scale = int(min(wanted + 1, _MAX_MAGNITUDE / magnitude))

    propose(log, 0, 0, scale)
    n_terms = 1
    for j in range(tableau.sizes[N_NONBASIC]):
        row = ~tableau.nonbasic[j]
        if row >= 0:
            multiplier = int(scale * _dual(tableau, j, step) / program.largest[row] + 0.5)
            propose(log, n_terms, row + 1, multiplier)
            n_terms += multiplier > 0
    if leaving < 0:
        propose(log, n_terms, ~leaving + 1, int(scale * step / program.largest[~leaving] + 0.5))
        n_terms += 1
    return propagate_sum(program, domain, log, n_terms)


@inlined
def fix_by_reduced_costs(program: Program, tableau: Tableau, domain: Domain, log: Log) -> int:
    """Fix sets by reduced cost, or prune the node. Return FIXED, PRUNED or NOTHING. The tableau must be optimal."""
    surplus = tableau.surplus[0]
    is_promising = surplus < 0
    for j in range(tableau.sizes[N_NONBASIC]):
        is_promising |= (tableau.reduced_costs[j] > surplus) & (tableau.nonbasic[j] >= 0)
    return _propagate_duals(program, tableau, domain, log, NONE, 0.0, surplus) if is_promising else NOTHING


@inlined
def dual_pivot(program: Program, tableau: Tableau, domain: Domain, log: Log, is_first: bool) -> tuple[int, int]:
    """Make one dual simplex iteration with bound flipping. Return the node's state, and the number of columns tested.

    The state is PIVOTED, OPTIMAL, PRUNED or STUCK. If the pivot would take the objective below the number of sets
    required, the node is tested in exact arithmetic instead. It is PRUNED if that test confirms the LP, and otherwise
    STUCK.

    `is_first` marks the first iteration at a node. A basic set that is outside its bounds then leaves the basis at
    once, without a search for violated rows.
    """
    leaving, violation = lp.violated_set(tableau, domain)
    if leaving == NONE or not is_first:
        lp.update_slacks(program, tableau)
        row = lp.violated_row(program, tableau, violation)
        leaving = leaving if row == NONE else row
    if leaving == NONE:
        return OPTIMAL, 0
    if leaving < 0:
        violation = lp.pivot_row_of_slack(program, tableau, ~leaving)
    else:
        violation = lp.pivot_row_of_set(tableau, domain, leaving)
    tested = 0
    while True:
        entering = lp.ratio_test(tableau)
        step = max(tableau.surplus[0] + 1, 0.0) / violation
        if entering != NONE:
            step = min(step, max(tableau.reduced_costs[entering], 0.0) / tableau.pivot_row[entering])
        surplus = tableau.surplus[0] - step * violation
        if surplus < -_MIN_SURPLUS:
            found = _propagate_duals(program, tableau, domain, log, leaving, step, surplus)
            return (PRUNED if found == PRUNED else STUCK), tested
        if entering == NONE:
            return STUCK, tested
        # A set that cannot remove the whole violation flips to its other bound, and the ratio test is repeated. Once
        # too many columns were tested, it enters anyway. It then passes that bound, which a later iteration corrects.
        removes_violation = tableau.nonbasic[entering] < 0 or tableau.pivot_row[entering] >= violation - lp.FEASIBLE
        if removes_violation or tested >= _MAX_COLUMNS_TESTED:
            lp.pivot(program, tableau, domain, leaving, entering, violation)
            return PIVOTED, tested
        violation -= tableau.pivot_row[entering]
        lp.flip(program, tableau, entering)
        tested += tableau.sizes[N_NONBASIC]


@inlined
def branch_literal(tableau: Tableau) -> int:
    """Choose a fractional set v to branch on. Return 2v + 1 to try x[v] = 1 first, or 2v to try x[v] = 0 first.

    Return NONE if no set is fractional. The rule estimates how much the LP's objective falls in each of the two
    children, and takes the set with the largest product of the two. The child that loses less goes first.

    A child's estimate is high if the nonbasic columns that can move the set are few, move it slowly and have high
    reduced costs. It uses all such columns, since solving a child takes several pivots. That gave smaller trees than
    the usual one-pivot penalty, and pseudocosts did not improve on it.
    """
    n_nonbasic = tableau.sizes[N_NONBASIC]
    surplus = max(tableau.surplus[0], 1e-9)
    cheapness = tableau.scratch
    for j in range(n_nonbasic):
        cheapness[j] = 1 / (max(tableau.reduced_costs[j], 0.0) + _EXTRA_REDUCED_COST * surplus)
    best, best_score = NONE, -1.0
    for i in range(tableau.sizes[N_BASIC]):
        value = tableau.values[i]
        if not _INTEGRALITY_TOLERANCE < value < 1 - _INTEGRALITY_TOLERANCE:
            continue
        downwards = upwards = 1e-18
        for j in range(n_nonbasic):
            ease = tableau.rates[i, j] * cheapness[j]
            downwards += max(ease, 0.0) ** 2
            upwards += min(ease, 0.0) ** 2
        either_way = np.sqrt(downwards + upwards)
        loss_down = 2 * value / (np.sqrt(downwards) + either_way)
        loss_up = 2 * (1 - value) / (np.sqrt(upwards) + either_way)
        score = (min(loss_down / surplus, 1.0) + _MIN_SIDE) * (min(loss_up / surplus, 1.0) + _MIN_SIDE)
        if score > best_score:
            best, best_score = 2 * tableau.basic[i] + (loss_up < loss_down), score
    return best
