"""The state of one thread's depth-first search in a branch-and-bound tree."""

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
# Floats (64 MB) for the tableaus of open branches. A branch whose tableau does not fit solves its LP from scratch.
_MAX_STORED = 8_000_000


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
        """Run the depth-first search for one slice of work, and return the reason why `descend` stopped.

        `how_far` is TO_THE_OPTIMUM, TO_THE_BRANCH or TO_THE_END. The proof steps of the previous slice are overwritten.
        """
        counters = self._stack.counters
        counters[WORK] = counters[NODES] = 0
        self._log.counters.fill(0)
        reason = descend(self._program, self.tableau, self._domain, self._log, self._stack, _SLICE_WORK, how_far)
        self.work, self.nodes = int(counters[WORK]), int(counters[NODES])
        return reason

    def steps(self) -> Steps:
        """Return the proof steps of the last slice. They are views into the log, valid until the next `advance`."""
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
        """Remove and return the open branch nearest the root, which is likely the largest, or None if none is open."""
        stack = self._stack
        bottom = stack.counters[BOTTOM]
        if bottom == stack.counters[TOP]:
            return None
        stack.counters[BOTTOM] += 1
        saved = stack.store[stack.start[bottom] : stack.start[bottom + 1]]
        return Branch(self._domain.trail[: stack.n_fixed[bottom]].copy(), int(stack.literals[bottom]), saved.copy())

    def take_on(self, branch: Branch) -> None:
        """Make a branch from another walker this walker's only open branch, so that the next `advance` searches it."""
        stack = self._stack
        self._domain = domain_of(self._program, branch.trail)
        stack.literals[0] = branch.literal
        stack.n_fixed[0] = len(branch.trail)
        stack.start[1] = len(branch.saved_tableau)
        stack.store[: stack.start[1]] = branch.saved_tableau
        stack.counters[[BOTTOM, TOP, IS_PRUNED]] = 0, 1, True
