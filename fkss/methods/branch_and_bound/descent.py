"""The compiled depth-first search of branch and bound, which can pause and resume."""

from typing import NamedTuple

from fkss.arrays import Floats, Ints
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound import tableau as lp
from fkss.methods.branch_and_bound.node import OPTIMAL, PIVOTED, STUCK, branch_literal, dual_pivot, fix_by_reduced_costs
from fkss.methods.branch_and_bound.node_domain import (
    FIXED,
    N_FIXED,
    N_PROPAGATED,
    PRUNED,
    Domain,
    Log,
    assume,
    backtrack,
    has_room,
    propagate,
    propagate_row,
    propagate_sum,
    propose,
    record_branch,
)
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau

# The slots of `Stack.counters`.
TOP, BOTTOM, IS_PRUNED, NODES, WORK, PIVOTS_AT_NODE = range(6)
# How far `descend` may go: until the node's LP is solved, until it would branch, or through the whole subtree.
TO_THE_OPTIMUM, TO_THE_BRANCH, TO_THE_END = range(3)
# The reasons why `descend` returns.
PAUSED, EXHAUSTED, SOLUTION, ARRIVED = range(4)
# A node's LP is assumed to cycle after this many pivots for each set.
_MAX_PIVOTS = 100


class Stack(NamedTuple):
    """The open branches of a depth-first search, at the positions from `counters[BOTTOM]` up to `counters[TOP]`.

    Those below BOTTOM were given to another thread.
    """

    literals: Ints
    """The fixing that starts each open branch: 2v + 1 fixes set v to 1, and 2v fixes it to 0."""
    n_fixed: Ints
    """For each open branch, the number of sets that were fixed at its parent node."""
    start: Ints
    """Branch b's saved tableau is `store[start[b]:start[b + 1]]`. That slice is empty if the store was full."""
    store: Floats
    counters: Ints


@inlined
def _enter(domain: Domain, stack: Stack, literal: int) -> None:
    """Move to the child node that the fixing `literal` creates, and count that node."""
    assume(domain, literal)
    stack.counters[NODES] += 1
    stack.counters[PIVOTS_AT_NODE] = 0


@inlined
def _push_branch(tableau: Tableau, domain: Domain, stack: Stack, literal: int) -> None:
    """Push the branch that starts with the fixing `literal` on the stack, with a copy of the tableau if that fits."""
    top = stack.counters[TOP]
    stack.counters[TOP] += 1
    stack.literals[top] = literal
    stack.n_fixed[top] = domain.counters[N_FIXED]
    stack.start[top + 1] = stack.start[top]
    if stack.start[top] + lp.saved_size(tableau) <= len(stack.store):
        lp.save(tableau, stack.store, stack.start[top])
        stack.start[top + 1] += lp.saved_size(tableau)


@inlined
def _pop_branch(program: Program, tableau: Tableau, domain: Domain, stack: Stack) -> int:
    """Backtrack to the parent of the newest open branch, and restore its tableau. Return the branch's fixing."""
    stack.counters[IS_PRUNED] = False
    stack.counters[TOP] -= 1
    top = stack.counters[TOP]
    backtrack(program, domain, stack.n_fixed[top])
    if stack.start[top + 1] > stack.start[top]:
        lp.restore(tableau, stack.store, stack.start[top])
    else:
        tableau.sizes[N_BASIC] = lp.UNSET
    return stack.literals[top]


@inlined
def _is_solution(program: Program, tableau: Tableau) -> bool:
    """Return whether the LP solution, rounded to 0 and 1, packs `program.goal` sets and satisfies every row exactly."""
    count = 0
    for v in range(len(tableau.x)):
        count += tableau.x[v] > 0.5
    if count < program.goal:
        return False
    for row in range(len(program.limits)):
        total = 0
        for entry in entries(program.rows.start, row):
            total += program.rows.integers[entry] * (tableau.x[program.rows.indices[entry]] > 0.5)
        if total > program.limits[row]:
            return False
    return True


@inlined
def _first_free(domain: Domain) -> int:
    """Return the literal that fixes the first free set to 1, or NONE if all sets are fixed."""
    for v in range(len(domain.lower)):
        if domain.lower[v] < domain.upper[v]:
            return 2 * v + 1
    return NONE


@inlined
def _prune_fully_fixed(program: Program, domain: Domain, log: Log) -> bool:
    """Try to prune a node at which every set is fixed, and return whether it was pruned.

    The node is pruned if it packs too few sets or violates a row. Otherwise it is a solution.
    """
    propose(log, 0, 0, 1)
    if propagate_sum(program, domain, log, 1) == PRUNED:
        return True
    for row in range(len(program.limits)):  # noqa: SIM110 (numba has no generators here)
        if propagate_row(program, domain, log, row) == PRUNED:
            return True
    return False


@inlined
def _work_at_node(program: Program, tableau: Tableau, domain: Domain, log: Log, counters: Ints, may_fix: bool) -> int:
    """Propagate a node's new fixings, and then make one dual simplex iteration. Return the state of the node.

    The state is PIVOTED if there is more to do, OPTIMAL if the LP is solved, PRUNED, or STUCK after numerical trouble
    or cycling. With `may_fix`, a solved LP is also used to fix sets by reduced cost.
    """
    if tableau.sizes[N_BASIC] == lp.UNSET:
        lp.reset(program, tableau, domain)
    if domain.counters[N_PROPAGATED] < domain.counters[N_FIXED]:
        counters[WORK] += (domain.counters[N_FIXED] - domain.counters[N_PROPAGATED]) * program.work_per_literal
        if propagate(program, domain, log) == PRUNED:
            return PRUNED
        lp.remove_fixed_sets(program, tableau, domain)

    counters[WORK] += program.work_per_pivot + tableau.sizes[N_BASIC] * tableau.sizes[N_NONBASIC] // 12
    counters[WORK] += tableau.sizes[N_BASIC] * program.work_per_basic_set
    state, columns_tested = dual_pivot(program, tableau, domain, log, counters[PIVOTS_AT_NODE] == 0)
    counters[WORK] += columns_tested // 8
    counters[PIVOTS_AT_NODE] += 1
    if state == PIVOTED and counters[PIVOTS_AT_NODE] > _MAX_PIVOTS * len(tableau.x):
        return STUCK
    if state == OPTIMAL and may_fix:
        found = fix_by_reduced_costs(program, tableau, domain, log)
        return PIVOTED if found == FIXED else PRUNED if found == PRUNED else OPTIMAL
    return state


@kernel
def descend(
    program: Program, tableau: Tableau, domain: Domain, log: Log, stack: Stack, last_work: int, how_far: int
) -> int:
    """Run the depth-first search from its current node, and return the reason why it stopped.

    - EXHAUSTED: every branch is pruned.
    - SOLUTION: the current node has a solution.
    - PAUSED: the work counter has reached `last_work`, or the proof log is full. Call again to go on.
    - ARRIVED: the node's LP is solved or stuck, and `how_far` forbids branching.
    """
    counters = stack.counters
    while counters[WORK] < last_work and has_room(log):
        if counters[IS_PRUNED]:
            if counters[TOP] == counters[BOTTOM]:
                return EXHAUSTED
            _enter(domain, stack, _pop_branch(program, tableau, domain, stack))
        state = _work_at_node(program, tableau, domain, log, counters, how_far != TO_THE_OPTIMUM)
        if state == PIVOTED:
            continue
        if state == PRUNED:
            counters[IS_PRUNED] = True
            continue
        if state == STUCK:
            lp.reset(program, tableau, domain)
        if how_far != TO_THE_END:
            return ARRIVED

        literal = branch_literal(tableau)
        if literal == NONE:
            literal = _first_free(domain)
            if literal == NONE and _prune_fully_fixed(program, domain, log):
                counters[IS_PRUNED] = True
                continue
            if literal == NONE or (len(tableau.slacks) and _is_solution(program, tableau)):
                return SOLUTION
        _push_branch(tableau, domain, stack, literal ^ 1)
        record_branch(log, literal)
        _enter(domain, stack, literal)
    return PAUSED
