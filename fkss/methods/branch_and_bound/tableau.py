"""The dual simplex method on a compact tableau.

The tableau has a row for each basic set, but none for a basic slack. A slack's row is computed only when its constraint
is violated. A fixed set loses its column, so the tableau is small at deep nodes.

The duals found here are only suggestions: each pruning is rechecked in integer arithmetic. So a numerical error here
costs time, but never gives a false bound.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import FloatRows, Floats, Ints
from fkss.kernels.compiling import inlined
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound.node_domain import Domain
from fkss.methods.branch_and_bound.program import Program

# The slots of `Tableau.sizes`.
N_BASIC, N_NONBASIC = 0, 1
# The value of `sizes[N_BASIC]` while the tableau has no basis, until `reset` is called.
UNSET = -1
NONE = 2**62
FEASIBLE = 1e-9
_MIN_PIVOT = 1e-9
# Added to a reduced cost before dividing by it. Among nearly tied columns it favours the larger pivot.
_MIN_REDUCED_COST = 1e-12


class Tableau(NamedTuple):
    """A simplex tableau for maximising sum(x), with rows only for the basic sets and none for basic slacks.

    A variable is coded as v for set v, and as ~r for the slack of row r. Moving the nonbasic variable of column j away
    from its bound by t >= 0 lowers `values[i]` by `rates[i, j] * t`, and the objective by `reduced_costs[j] * t`.
    `slacks` always matches `x`, but `x` lags behind the basic `values` until `update_slacks` is called.
    """

    basic: Ints
    nonbasic: Ints
    sizes: Ints
    rates: FloatRows
    values: Floats
    reduced_costs: Floats
    surplus: Floats
    """The LP's objective minus the number of sets that must be 1, as an array of one entry."""
    x: Floats
    slacks: Floats
    """Each constraint's limit minus its activity at `x`, divided by its largest coefficient."""
    pivot_row: Floats
    """The row of the leaving variable: the rate at which moving each nonbasic column reduces its violation."""
    scratch: Floats


def empty_tableau(n_rows: int, n_sets: int) -> Tableau:
    """Allocate a tableau without a basis, for `n_rows` constraints and `n_sets` sets.

    With `n_rows` = 0 the LP ignores the constraints, and only counts the sets that are not fixed to 0.
    """
    max_basic = min(n_rows, n_sets) + 1
    return Tableau(
        basic=np.zeros(max_basic, dtype=np.int64),
        nonbasic=np.zeros(n_sets, dtype=np.int64),
        sizes=np.array([UNSET, 0]),
        rates=np.empty((max_basic, n_sets)),
        values=np.zeros(max_basic),
        reduced_costs=np.zeros(n_sets),
        surplus=np.zeros(1),
        x=np.zeros(n_sets),
        slacks=np.zeros(n_rows),
        pivot_row=np.zeros(n_sets),
        scratch=np.zeros(n_sets),
    )


@inlined
def _set_x(program: Program, tableau: Tableau, v: int, value: float) -> None:
    """Set `x[v]` to `value`, and update the slacks of the rows in which set v appears."""
    change = value - tableau.x[v]
    tableau.x[v] = value
    slacks, columns = tableau.slacks, program.columns
    if change == 0 or len(slacks) == 0:
        return
    start = columns.start[v]
    if columns.start[v + 1] - start == len(slacks):
        for row in range(np.uint64(len(slacks))):
            slacks[row] -= change * columns.scaled[start + row]
    else:
        for entry in entries(columns.start, v):
            slacks[columns.indices[entry]] -= change * columns.scaled[entry]


@inlined
def reset(program: Program, tableau: Tableau, domain: Domain) -> None:
    """Reset the tableau to the slack basis with every set at its upper bound, which is dual feasible."""
    for row in range(len(tableau.slacks)):
        tableau.slacks[row] = program.limits[row] / program.largest[row]
    tableau.surplus[0] = -program.goal
    n_free = 0
    for v in range(len(tableau.x)):
        tableau.x[v] = 0.0
        _set_x(program, tableau, v, float(domain.upper[v]))
        tableau.surplus[0] += domain.upper[v] * program.objective[v]
        if domain.lower[v] < domain.upper[v]:
            tableau.nonbasic[n_free] = v
            tableau.reduced_costs[n_free] = program.objective[v]
            n_free += 1
    tableau.sizes[N_BASIC] = 0
    tableau.sizes[N_NONBASIC] = n_free


@inlined
def flip(program: Program, tableau: Tableau, j: int) -> None:
    """Move the nonbasic set of column j to its other bound, and update the tableau."""
    v = tableau.nonbasic[j]
    _set_x(program, tableau, v, 1 - tableau.x[v])
    for i in range(tableau.sizes[N_BASIC]):
        tableau.values[i] -= tableau.rates[i, j]
        tableau.rates[i, j] *= -1
    tableau.surplus[0] -= tableau.reduced_costs[j]
    tableau.reduced_costs[j] *= -1
    tableau.pivot_row[j] *= -1


@inlined
def _remove_column(tableau: Tableau, j: int) -> None:
    tableau.sizes[N_NONBASIC] -= 1
    last = np.uint64(tableau.sizes[N_NONBASIC])
    tableau.nonbasic[j] = tableau.nonbasic[last]
    tableau.reduced_costs[j] = tableau.reduced_costs[last]
    for i in range(tableau.sizes[N_BASIC]):
        tableau.rates[i, np.uint64(j)] = tableau.rates[i, last]


@inlined
def remove_fixed_sets(program: Program, tableau: Tableau, domain: Domain) -> None:
    """Remove the tableau's columns of the nonbasic sets that the domain fixes, after moving each to its fixed value."""
    for j in range(tableau.sizes[N_NONBASIC] - 1, -1, -1):
        v = tableau.nonbasic[j]
        if v >= 0 and domain.lower[v] == domain.upper[v]:
            if tableau.x[v] != domain.lower[v]:
                flip(program, tableau, j)
            _remove_column(tableau, j)


@inlined
def update_slacks(program: Program, tableau: Tableau) -> None:
    """Copy the values of the basic sets into `tableau.x`, and update the constraints' slacks to match."""
    for i in range(tableau.sizes[N_BASIC]):
        _set_x(program, tableau, tableau.basic[i], tableau.values[i])


@inlined
def violated_set(tableau: Tableau, domain: Domain) -> tuple[int, float]:
    """Return the tableau row of the basic set that is furthest outside its bounds, and that distance.

    The row is NONE if all basic sets are within their bounds.
    """
    worst, max_violation = NONE, FEASIBLE
    for i in range(tableau.sizes[N_BASIC]):
        v = np.uint64(tableau.basic[i])
        violation = max(domain.lower[v] - tableau.values[i], tableau.values[i] - domain.upper[v])
        if violation > max_violation:
            worst, max_violation = i, violation
    return worst, max_violation


@inlined
def violated_row(program: Program, tableau: Tableau, at_least: float) -> int:
    """Return ~r for the constraint r with the largest violation, or NONE if no violation exceeds `at_least`.

    Each violation is first multiplied by its row's pricing weight, `program.urgency[r]`.
    """
    worst = NONE
    for row in range(len(tableau.slacks)):
        if -tableau.slacks[row] * program.urgency[row] > at_least:
            worst, at_least = ~row, -tableau.slacks[row] * program.urgency[row]
    return worst


@inlined
def pivot_row_of_set(tableau: Tableau, domain: Domain, i: int) -> float:
    """Fill `tableau.pivot_row` for the basic set in row i, and return how far that set is outside its bounds."""
    v = tableau.basic[i]
    is_too_high = tableau.values[i] > domain.upper[v]
    sign = 1.0 if is_too_high else -1.0
    for j in range(tableau.sizes[N_NONBASIC]):
        tableau.pivot_row[j] = sign * tableau.rates[np.uint64(i), j]
    return tableau.values[i] - domain.upper[v] if is_too_high else domain.lower[v] - tableau.values[i]


@inlined
def pivot_row_of_slack(program: Program, tableau: Tableau, row: int) -> float:
    """Compute `tableau.pivot_row` for the slack of the violated constraint `row`, and return the violation."""
    n_nonbasic = tableau.sizes[N_NONBASIC]
    coefficients = tableau.scratch
    for v in range(len(coefficients)):
        coefficients[v] = 0.0
    for entry in entries(program.rows.start, row):
        coefficients[program.rows.indices[entry]] = program.rows.scaled[entry]
    for j in range(n_nonbasic):
        column = np.uint64(max(tableau.nonbasic[j], 0))
        tableau.pivot_row[j] = coefficients[column] * (2 * tableau.x[column] - 1) * (tableau.nonbasic[j] >= 0)
    for i in range(tableau.sizes[N_BASIC]):
        coefficient = coefficients[np.uint64(tableau.basic[i])]
        if coefficient != 0:
            for j in range(n_nonbasic):
                tableau.pivot_row[j] += coefficient * tableau.rates[i, j]
    return -tableau.slacks[row]


@inlined
def ratio_test(tableau: Tableau) -> int:
    """Return the entering column of a dual pivot: the one with the smallest ratio of reduced cost to pivot entry.

    Return NONE if no column can reduce the violation.
    """
    best = 0.0
    for j in range(tableau.sizes[N_NONBASIC]):
        reduced_cost = max(tableau.reduced_costs[j], 0.0) + _MIN_REDUCED_COST
        tableau.scratch[j] = (tableau.pivot_row[j] - _MIN_PIVOT) / reduced_cost
        best = max(best, tableau.scratch[j])
    if best > 0:
        for j in range(tableau.sizes[N_NONBASIC]):
            if tableau.scratch[j] == best:
                return j
    return NONE


@inlined
def pivot(program: Program, tableau: Tableau, domain: Domain, leaving: int, entering: int, violation: float) -> None:
    """Pivot the column `entering` into the basis, in place of the variable `leaving`.

    `leaving` is the tableau row of a basic set, or ~r for the slack of constraint r. `violation` is how far that
    variable is outside its bounds, and `tableau.pivot_row` must already hold its row.
    """
    n_nonbasic = tableau.sizes[N_NONBASIC]
    rates, pivot_row = tableau.rates, tableau.pivot_row
    q = np.uint64(entering)
    inverse = 1 / pivot_row[q]
    move = violation * inverse
    pivot_row[q] -= 1  # so that the loops below give column q its new entries too
    for i in range(tableau.sizes[N_BASIC]):
        if rates[i, q] != 0:
            factor = rates[i, q] * inverse
            tableau.values[i] -= rates[i, q] * move
            for j in range(n_nonbasic):
                rates[i, j] -= factor * pivot_row[j]
    factor = max(tableau.reduced_costs[q], 0.0) * inverse
    tableau.surplus[0] -= factor * violation
    for j in range(n_nonbasic):
        tableau.reduced_costs[j] = max(tableau.reduced_costs[j] - factor * pivot_row[j], 0.0)

    entered = tableau.nonbasic[q]
    left = leaving if leaving < 0 else tableau.basic[leaving]
    tableau.nonbasic[q] = left
    if leaving >= 0:
        bound = domain.upper[left] if tableau.values[leaving] > 0.5 else domain.lower[left]
        _set_x(program, tableau, left, float(bound))
        _remove_row(tableau, leaving)
    if entered >= 0:
        direction = 1 - 2 * tableau.x[entered]
        new = np.uint64(tableau.sizes[N_BASIC])
        tableau.sizes[N_BASIC] += 1
        tableau.basic[new] = entered
        tableau.values[new] = tableau.x[entered] + direction * move
        for j in range(n_nonbasic):
            rates[new, j] = direction * inverse * pivot_row[j]
        rates[new, q] = -direction * inverse
    if leaving >= 0 and domain.lower[left] == domain.upper[left]:
        _remove_column(tableau, entering)


@inlined
def _remove_row(tableau: Tableau, i: int) -> None:
    tableau.sizes[N_BASIC] -= 1
    last = np.uint64(tableau.sizes[N_BASIC])
    tableau.basic[i] = tableau.basic[last]
    tableau.values[i] = tableau.values[last]
    for j in range(tableau.sizes[N_NONBASIC]):
        tableau.rates[np.uint64(i), j] = tableau.rates[last, j]


@inlined
def saved_size(tableau: Tableau) -> int:
    """Return the number of floats that `save` writes for this tableau."""
    n_basic, n_nonbasic = tableau.sizes[N_BASIC], tableau.sizes[N_NONBASIC]
    return 3 + len(tableau.x) + len(tableau.slacks) + 2 * n_nonbasic + n_basic * (n_nonbasic + 2)


@inlined
def save(tableau: Tableau, store: Floats, start: int) -> None:
    """Copy the tableau into `store`, from the position `start` on.

    Call `update_slacks` first, since `restore` reads the basic values from `x`.
    """
    n_basic, n_nonbasic = np.uint64(tableau.sizes[N_BASIC]), np.uint64(tableau.sizes[N_NONBASIC])
    store[start], store[start + 1], store[start + 2] = n_basic, n_nonbasic, tableau.surplus[0]
    at = np.uint64(start + 3)
    for v in range(np.uint64(len(tableau.x))):
        store[at + v] = tableau.x[v]
    at += np.uint64(len(tableau.x))
    for row in range(np.uint64(len(tableau.slacks))):
        store[at + row] = tableau.slacks[row]
    at += np.uint64(len(tableau.slacks))
    for j in range(n_nonbasic):
        store[at + j] = tableau.reduced_costs[j]
        store[at + n_nonbasic + j] = tableau.nonbasic[j]
    at += n_nonbasic + n_nonbasic
    for i in range(n_basic):
        store[at + i] = tableau.basic[i]
        for j in range(n_nonbasic):
            store[at + n_basic + i * n_nonbasic + j] = tableau.rates[i, j]


@inlined
def restore(tableau: Tableau, store: Floats, start: int) -> None:
    """Load the tableau that `save` wrote into `store` at the position `start`."""
    n_basic, n_nonbasic = np.uint64(store[start]), np.uint64(store[start + 1])
    tableau.sizes[N_BASIC], tableau.sizes[N_NONBASIC], tableau.surplus[0] = n_basic, n_nonbasic, store[start + 2]
    at = np.uint64(start + 3)
    for v in range(np.uint64(len(tableau.x))):
        tableau.x[v] = store[at + v]
    at += np.uint64(len(tableau.x))
    for row in range(np.uint64(len(tableau.slacks))):
        tableau.slacks[row] = store[at + row]
    at += np.uint64(len(tableau.slacks))
    for j in range(n_nonbasic):
        tableau.reduced_costs[j] = store[at + j]
        tableau.nonbasic[j] = store[at + n_nonbasic + j]
    at += n_nonbasic + n_nonbasic
    for i in range(n_basic):
        tableau.basic[i] = store[at + i]
        tableau.values[i] = tableau.x[tableau.basic[i]]
        for j in range(n_nonbasic):
            tableau.rates[i, j] = store[at + n_basic + i * n_nonbasic + j]
