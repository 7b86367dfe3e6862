"""One thread's depth-first search of a branch-and-bound tree, which can pause and resume.

`Walker` holds the state of the search, and the compiled function `descend` runs it.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.kernels.compiling import inlined, kernel
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound import tableau as lp
from fkss.methods.branch_and_bound.node import OPTIMAL, PIVOTED, STUCK, branch_literal, dual_pivot, fix_by_reduced_costs
from fkss.methods.branch_and_bound.node_domain import (
    FIXED,
    N_FIXED,
    N_FIXES,
    N_PROPAGATED,
    N_STEPS,
    N_TERMS,
    PRUNED,
    Domain,
    Log,
    assume,
    backtrack,
    domain_of,
    empty_log,
    has_room,
    propagate,
    propagate_row,
    propagate_sum,
    propose,
    record_branch,
)
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, NONE, Tableau
from fkss.proof.checker.records import Steps

_SLICE_WORK = 500_000
_STEPS_PER_LOG = 4000
# Floats (64 MB) for the tableaus of open branches. A branch whose tableau does not fit solves its LP from scratch.
_MAX_STORED = 8_000_000
# The slots of `Stack.counters`.
TOP, BOTTOM, IS_PRUNED, NODES, WORK, PIVOTS_AT_NODE = range(6)
# How far `descend` may go: until the node's LP is solved, until it would branch, or through the whole subtree.
TO_THE_OPTIMUM, TO_THE_BRANCH, TO_THE_END = range(3)
# The reasons why `descend` returns.
PAUSED, EXHAUSTED, SOLUTION, ARRIVED = range(4)
# A node's LP is assumed to cycle after this many pivots for each set.
_MAX_PIVOTS = 100


class Branch(NamedTuple):
    """An unexplored subtree, which one thread hands to another.

    It has the fixings of its parent node (`trail`), the fixing that starts it (`literal`), and the parent's tableau.
    That tableau is empty if it could not be saved.
    """

    trail: Ints
    literal: int
    saved_tableau: Floats


class Walker:
    """One thread's depth-first search of a subtree, with its own node domain, stack of open branches and proof log.

    The search starts at the node that has the fixings in `trail`. It changes `tableau` in place.
    """

    def __init__(self, program: Program, tableau: Tableau, trail: Ints) -> None:
        m = len(program.objective)
        self._program = program
        self.tableau = tableau
        self._domain = domain_of(program, trail)
        self._log = empty_log(m, _STEPS_PER_LOG)
        literals, n_fixed, start = (np.zeros(m + 2, dtype=np.int64) for _ in range(3))
        max_saved = tableau.rates.size + 2 * len(tableau.basic) + 3 * m + len(tableau.slacks) + 3
        store = np.empty(min((m + 1) * max_saved, max(_MAX_STORED, max_saved)))
        self._stack = Stack(literals, n_fixed, start, store, counters=np.zeros(6, dtype=np.int64))
        self.work = self.nodes = 0
        """The work done and the nodes visited in the last call of `advance`."""

    @property
    def trail(self) -> Ints:
        """The fixings at the current node, in order: 2v + 1 if set v is fixed to 1, and 2v if it is fixed to 0."""
        return self._domain.trail[: self._domain.counters[N_FIXED]]

    @property
    def packed(self) -> Ints:
        """The columns that are 1 in the solution found. This is valid only after `advance` has returned SOLUTION."""
        is_free = self._domain.lower < self._domain.upper
        return np.flatnonzero(self.tableau.x > 0.5 if is_free.any() else self._domain.lower)

    def advance(self, how_far: int) -> int:
        """Run the depth-first search for a short while, and return why it stopped, as `descend` does.

        `how_far` is TO_THE_OPTIMUM to stop once the node's LP is solved, TO_THE_BRANCH to stop before the first
        branching, or TO_THE_END to search the whole subtree. The proof steps that the previous call logged are
        overwritten.
        """
        counters = self._stack.counters
        counters[WORK] = counters[NODES] = 0
        self._log.counters.fill(0)
        reason = descend(self._program, self.tableau, self._domain, self._log, self._stack, _SLICE_WORK, how_far)
        self.work, self.nodes = int(counters[WORK]), int(counters[NODES])
        return reason

    def steps(self) -> Steps:
        """Return the proof steps that the last call of `advance` logged. The next call overwrites these arrays."""
        log = self._log
        steps, terms, fixes = (slice(log.counters[slot]) for slot in (N_STEPS, N_TERMS, N_FIXES))
        return Steps(
            log.n_terms[steps],
            log.n_fixes[steps],
            log.then[steps],
            log.rows[terms],
            log.multipliers[terms],
            log.fixes[fixes],
        )

    def give_away(self) -> Branch | None:
        """Remove and return the open branch nearest the root, for another thread to search, or None if none is open.

        That branch is likely to have the largest subtree.
        """
        stack = self._stack
        bottom = stack.counters[BOTTOM]
        if bottom == stack.counters[TOP]:
            return None
        stack.counters[BOTTOM] += 1
        saved = stack.store[stack.start[bottom] : stack.start[bottom + 1]]
        return Branch(self._domain.trail[: stack.n_fixed[bottom]].copy(), int(stack.literals[bottom]), saved.copy())

    def take_on(self, branch: Branch) -> None:
        """Start on a branch that another thread has handed over, so that the next call of `advance` searches it."""
        stack = self._stack
        self._domain = domain_of(self._program, branch.trail)
        stack.literals[0] = branch.literal
        stack.n_fixed[0] = len(branch.trail)
        stack.start[1] = len(branch.saved_tableau)
        stack.store[: stack.start[1]] = branch.saved_tableau
        stack.counters[[BOTTOM, TOP, IS_PRUNED]] = 0, 1, True


class Stack(NamedTuple):
    """The open branches of a depth-first search, at the positions from `counters[BOTTOM]` up to `counters[TOP]`.

    The branches at lower positions have been handed to other threads.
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
    """Return whether the rounded LP solution has at least `program.goal` ones and satisfies every row exactly."""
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
    """Return 2v + 1, the code for fixing set v to 1, for the first free set v. Return NONE if all sets are fixed."""
    for v in range(len(domain.lower)):
        if domain.lower[v] < domain.upper[v]:
            return 2 * v + 1
    return NONE


@inlined
def _prune_fully_fixed(program: Program, domain: Domain, log: Log) -> bool:
    """Try to prune a node at which every set is fixed, and return whether it was pruned.

    The node is pruned if too few sets are fixed to 1, or if it violates a row. Otherwise it is a solution.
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
    - PAUSED: the count of operations has reached `last_work`, or the proof log is full. Call again to go on.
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
