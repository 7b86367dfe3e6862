"""Depth-first search, a slice at a time."""

from typing import NamedTuple

from fkss.arrays import Floats, Ints
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound import tableau as lp
from fkss.methods.branch_and_bound.node import OPTIMAL, PIVOTED, STUCK, best_literal, fix_by_reduced_costs, repair_one
from fkss.methods.branch_and_bound.node_domain import (
    CLOSED,
    FIXED,
    N_FIXED,
    N_PROPAGATED,
    Box,
    Log,
    assume,
    has_room,
    propagate,
    propose,
    record_branch,
    step_by_row,
    step_by_sum,
    take_back,
)
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau

# The slots of `Stack.counters`.
TOP, BOTTOM, IS_CLOSED, NODES, WORK, PIVOTS_AT_NODE = range(6)
# How far `descend` may go.
TO_THE_OPTIMUM, TO_THE_BRANCH, TO_THE_END = range(3)
# Why it returns.
PAUSED, EXHAUSTED, SOLUTION, ARRIVED = range(4)
# A node that takes more pivots than this, for each set, is taken to cycle.
_MAX_PIVOTS = 100


class Stack(NamedTuple):
    """The branches that wait, from BOTTOM up to TOP. Those below BOTTOM were given to another thread."""

    literals: Ints
    n_fixed: Ints
    """The length of the trail at which each literal is to be assumed."""
    start: Ints
    """Branch b's tableau is `store[start[b]:start[b + 1]]`. If there was no room for it, that is empty."""
    store: Floats
    counters: Ints


@inlined
def _enter(box: Box, stack: Stack, literal: int) -> None:
    assume(box, literal)
    stack.counters[NODES] += 1
    stack.counters[PIVOTS_AT_NODE] = 0


@inlined
def _put_aside(tableau: Tableau, box: Box, stack: Stack, literal: int) -> None:
    top = stack.counters[TOP]
    stack.counters[TOP] += 1
    stack.literals[top] = literal
    stack.n_fixed[top] = box.counters[N_FIXED]
    stack.start[top + 1] = stack.start[top]
    if stack.start[top] + lp.saved_size(tableau) <= len(stack.store):
        lp.save(tableau, stack.store, stack.start[top])
        stack.start[top + 1] += lp.saved_size(tableau)


@inlined
def _go_back(program: Program, tableau: Tableau, box: Box, stack: Stack) -> int:
    """To where the last branch was put aside. Returns its literal."""
    stack.counters[IS_CLOSED] = False
    stack.counters[TOP] -= 1
    top = stack.counters[TOP]
    take_back(program, box, stack.n_fixed[top])
    if stack.start[top + 1] > stack.start[top]:
        lp.restore(tableau, stack.store, stack.start[top])
    else:
        tableau.sizes[N_BASIC] = lp.UNSET
    return stack.literals[top]


@inlined
def _is_solution(program: Program, tableau: Tableau) -> bool:
    """Whether x, once rounded, meets the goal and every row exactly."""
    count = 0
    for v in range(len(tableau.x)):
        count += tableau.x[v] > 0.5
    if count < program.goal:
        return False
    for row in range(len(program.limits)):
        total = 0
        for entry in entries(program.rows.start, row):
            total += program.rows.whole[entry] * (tableau.x[program.rows.indices[entry]] > 0.5)
        if total > program.limits[row]:
            return False
    return True


@inlined
def _first_free(box: Box) -> int:
    for v in range(len(box.lower)):
        if box.lower[v] < box.upper[v]:
            return 2 * v + 1
    return NONE


@inlined
def _close_full_box(program: Program, box: Box, log: Log) -> bool:
    """With every set fixed, a row or the goal must fail, or else it is a solution."""
    propose(log, 0, 0, 1)
    if step_by_sum(program, box, log, 1) == CLOSED:
        return True
    for row in range(len(program.limits)):  # noqa: SIM110 (numba has no generators here)
        if step_by_row(program, box, log, row) == CLOSED:
            return True
    return False


@inlined
def _work_at_node(program: Program, tableau: Tableau, box: Box, log: Log, counters: Ints, may_fix: bool) -> int:
    """Follows up new literals, and makes one pivot or finds the LP solved. PIVOTED means that there is more to do."""
    if tableau.sizes[N_BASIC] == lp.UNSET:
        lp.reset(program, tableau, box)
    if box.counters[N_PROPAGATED] < box.counters[N_FIXED]:
        counters[WORK] += (box.counters[N_FIXED] - box.counters[N_PROPAGATED]) * program.work_per_literal
        if propagate(program, box, log) == CLOSED:
            return CLOSED
        lp.remove_fixed_sets(program, tableau, box)

    counters[WORK] += program.work_per_pivot + tableau.sizes[N_BASIC] * tableau.sizes[N_NONBASIC] // 12
    counters[WORK] += tableau.sizes[N_BASIC] * program.work_per_basic_set
    state, columns_tested = repair_one(program, tableau, box, log, counters[PIVOTS_AT_NODE] == 0)
    counters[WORK] += columns_tested // 8
    counters[PIVOTS_AT_NODE] += 1
    if state == PIVOTED and counters[PIVOTS_AT_NODE] > _MAX_PIVOTS * len(tableau.x):
        return STUCK
    if state == OPTIMAL and may_fix:
        found = fix_by_reduced_costs(program, tableau, box, log)
        return PIVOTED if found == FIXED else CLOSED if found == CLOSED else OPTIMAL
    return state


@kernel
def descend(program: Program, tableau: Tableau, box: Box, log: Log, stack: Stack, last_work: int, how_far: int) -> int:
    """Searches until the stack is empty, `tableau.x` is a solution, the work is done or the log is full."""
    counters = stack.counters
    while counters[WORK] < last_work and has_room(log):
        if counters[IS_CLOSED]:
            if counters[TOP] == counters[BOTTOM]:
                return EXHAUSTED
            _enter(box, stack, _go_back(program, tableau, box, stack))
        state = _work_at_node(program, tableau, box, log, counters, how_far != TO_THE_OPTIMUM)
        if state == PIVOTED:
            continue
        if state == CLOSED:
            counters[IS_CLOSED] = True
            continue
        if state == STUCK:
            lp.reset(program, tableau, box)
        if how_far != TO_THE_END:
            return ARRIVED

        literal = best_literal(tableau)
        if literal == NONE:
            literal = _first_free(box)
            if literal == NONE and _close_full_box(program, box, log):
                counters[IS_CLOSED] = True
                continue
            if literal == NONE or (len(tableau.room) and _is_solution(program, tableau)):
                return SOLUTION
        _put_aside(tableau, box, stack, literal ^ 1)
        record_branch(log, literal)
        _enter(box, stack, literal)
    return PAUSED
