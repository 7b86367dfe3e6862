"""The work at one node: pivots, and the LP's duals as proposals for exact steps."""

import numpy as np

from fkss.kernels.compiling import inlined
from fkss.methods.branch_and_bound import tableau as lp
from fkss.methods.branch_and_bound.node_domain import NOTHING, PRUNED, Domain, Log, propagate_sum, propose
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau

# What a pivot comes to, besides PRUNED.
PIVOTED, OPTIMAL, STUCK = 3, 4, 5
# The multipliers are scaled for sums of at most this magnitude. `propagate_sum` checks them once they are rounded.
_MAX_MAGNITUDE = 2.0**60
# Each flip costs a ratio test over all columns. A pivot's flips may look at this many columns in all.
_MAX_COLUMNS_TESTED = 4_000_000
# Multipliers get just enough digits that rounding them costs about this share of the surplus, which keeps proofs small.
_ROUNDING_SHARE = 1 / 64
_MIN_SURPLUS = 1e-11
_INTEGRALITY_TOLERANCE = 1e-7
# Both are shares of the surplus. A column counts as if it lost this much more, since it cannot move far.
_EXTRA_REDUCED_COST = 0.5
# A side counts as losing this much more, so that the other side still matters where it loses nothing.
_MIN_SIDE = 0.05


@inlined
def _dual(tableau: Tableau, j: int, step: float) -> float:
    return max(tableau.reduced_costs[j] - step * tableau.pivot_row[j], 0.0)


@inlined
def _propagate_duals(
    program: Program, tableau: Tableau, domain: Domain, log: Log, leaving: int, step: float, surplus: float
) -> int:
    """Rounds the duals that lie `step` along the way to repairing `leaving`, and takes an exact step with them."""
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
    """At the LP's optimum."""
    surplus = tableau.surplus[0]
    is_promising = surplus < 0
    for j in range(tableau.sizes[N_NONBASIC]):
        is_promising |= (tableau.reduced_costs[j] > surplus) & (tableau.nonbasic[j] >= 0)
    return _propagate_duals(program, tableau, domain, log, NONE, 0.0, surplus) if is_promising else NOTHING


@inlined
def dual_pivot(program: Program, tableau: Tableau, domain: Domain, log: Log, is_first: bool) -> tuple[int, int]:
    """Make one iteration of the dual simplex. Return what it came to, and the columns that its flips looked at.

    It closes the node in place of a pivot that would fall below the goal. The first iteration at a node repairs the
    set that was branched on, without a look at the rows.
    """
    leaving, violation = lp.violated_set(tableau, domain)
    if leaving == NONE or not is_first:
        lp.update_slacks(program, tableau)
        row = lp.violated_row(program, tableau, violation)
        leaving = leaving if row == NONE else row
    if leaving == NONE:
        return OPTIMAL, 0
    violation = (
        lp.pivot_row_of_slack(program, tableau, ~leaving)
        if leaving < 0
        else lp.pivot_row_of_set(tableau, domain, leaving)
    )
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
        # A set that cannot pivot_row it all goes to its other bound, and the search for a pivot goes on. If it has
        # to enter for want of time, it passes that bound, and a later iteration repairs it.
        removes_violation = tableau.nonbasic[entering] < 0 or tableau.pivot_row[entering] >= violation - lp.FEASIBLE
        if removes_violation or tested >= _MAX_COLUMNS_TESTED:
            lp.pivot(program, tableau, domain, leaving, entering, violation)
            return PIVOTED, tested
        violation -= tableau.pivot_row[entering]
        lp.flip(program, tableau, entering)
        tested += tableau.sizes[N_NONBASIC]


@inlined
def branching_literal(tableau: Tableau) -> int:
    """The side that loses less, or NONE if the LP's solution is whole.

    A set is hard to move if the columns that move it are few, slow and costly. All of them count, since a child takes
    several pivots. That gave smaller trees than the penalty of one pivot, and pseudocosts added nothing to it.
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
