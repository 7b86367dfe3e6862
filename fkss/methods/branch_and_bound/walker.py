"""One thread's place in a search tree."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.methods.branch_and_bound.descent import BOTTOM, IS_PRUNED, NODES, TOP, WORK, Stack, descend
from fkss.methods.branch_and_bound.node_domain import N_FIXED, N_FIXES, N_STEPS, N_TERMS, domain_of, empty_log
from fkss.methods.branch_and_bound.program import Program
from fkss.methods.branch_and_bound.tableau import Tableau
from fkss.proof.checker.records import Steps

_SLICE_WORK = 500_000
_STEPS_PER_LOG = 4000
# 64 MB for the tableaus of the branches that wait. A branch beyond that solves its LP from the start.
_MAX_STORED = 8_000_000


class Branch(NamedTuple):
    """A subtree that no walker has begun."""

    trail: Ints
    literal: int
    saved_tableau: Floats


class Walker:
    """Starts at the node where the literals of `trail` hold. The tableau becomes its own."""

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
        """Of the last slice."""

    @property
    def trail(self) -> Ints:
        """The literals that hold."""
        return self._domain.trail[: self._domain.counters[N_FIXED]]

    @property
    def packed(self) -> Ints:
        """The columns of the solution, once it has found one."""
        is_free = self._domain.lower < self._domain.upper
        return np.flatnonzero(self.tableau.x > 0.5 if is_free.any() else self._domain.lower)

    def advance(self, how_far: int) -> int:
        """One slice of `descend`, whose result it returns. Its steps replace those of the last."""
        counters = self._stack.counters
        counters[WORK] = counters[NODES] = 0
        self._log.counters.fill(0)
        reason = descend(self._program, self.tableau, self._domain, self._log, self._stack, _SLICE_WORK, how_far)
        self.work, self.nodes = int(counters[WORK]), int(counters[NODES])
        return reason

    def steps(self) -> Steps:
        """Of the last slice, as views into the log."""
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
        """The highest branch that waits, which is likely the largest."""
        stack = self._stack
        bottom = stack.counters[BOTTOM]
        if bottom == stack.counters[TOP]:
            return None
        stack.counters[BOTTOM] += 1
        saved = stack.store[stack.start[bottom] : stack.start[bottom + 1]]
        return Branch(self._domain.trail[: stack.n_fixed[bottom]].copy(), int(stack.literals[bottom]), saved.copy())

    def take_on(self, branch: Branch) -> None:
        """As if it had put that branch aside itself, and just closed the other."""
        stack = self._stack
        self._domain = domain_of(self._program, branch.trail)
        stack.literals[0] = branch.literal
        stack.n_fixed[0] = len(branch.trail)
        stack.start[1] = len(branch.saved_tableau)
        stack.store[: stack.start[1]] = branch.saved_tableau
        stack.counters[[BOTTOM, TOP, IS_PRUNED]] = 0, 1, True
