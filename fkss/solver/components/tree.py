"""The subsolvers that run the branch and bound."""

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fkss import clock, stopping
from fkss.methods.branch_and_bound.refutation import Refutation, TooLarge
from fkss.proof.checker.packing import Packing
from fkss.solver.components.destructive_bounding import Ladder, Rung
from fkss.solver.portfolio import DEFAULT_SECONDS, Portfolio
from fkss.solver.scheduler import PASS, Subsolver
from fkss.stopping import SECONDS_PER_WORK

MAX_PROOF_BYTES = 200_000_000
_TREE_NOT_KEPT = (
    f"a search tree passed {MAX_PROOF_BYTES // 10**6} MB and was not kept, so the proof shows less than the bound"
)
# While a proof seems near, the trees get most of every thread. Otherwise one of them works on the bound, and gets
# more as the seconds pass, since the search gains most at the start.
_HIGH_PRIORITY = 8.0
_LOW_PRIORITY, _PRIORITY_PER_SECOND, _MEDIUM_PRIORITY = 0.2, 0.6, 2.0
# A proof seems near for this share of the time limit, but within these seconds: a short limit must not postpone an
# easy tree. After that, it seems near if the work that is expected is at most this many times what is left.
_TRIAL_SHARE, _MIN_TRIAL_SECONDS, _MAX_TRIAL_SECONDS = 0.1, 0.1, 0.4
_OPTIMISM = 4
_MANY_NEAR_TIES = 15


class _Attempt(NamedTuple):
    """A refutation with the slices that it has left. Stored inside it, they would form a reference cycle."""

    refutation: Refutation
    slices: Iterator[int]


class TreeProver:
    """Refutes the incumbent's value, or a ladder of values below it.

    Parameters
    ----------
    portfolio
        It works on the user's own instance, with the elements that the reductions have left.
    keeps_trees
        Whether a bound comes with its proof.
    always_first
        Whether to keep the high priority when no proof seems near.

    Attributes
    ----------
    has_given_up
        Whether a tableau was too large, or there is nothing left to prove.
    needs_more_digits
        Whether many selections are so close to the value that the tree's rounded rows cannot tell them apart.
    """

    def __init__(self, portfolio: Portfolio, keeps_trees: bool, always_first: bool = False) -> None:
        self._portfolio = portfolio
        self._keeps_trees = keeps_trees
        self._always_first = always_first
        self._sign = -1 if portfolio.goal.is_maximin else 1
        self._ladder = Ladder(is_whole=portfolio.goal.scaled.unit.integral)
        self._refutation: Refutation | None = None
        self._started = portfolio.scheduler.elapsed
        self.needs_more_digits = False
        self.has_given_up = False

    def start(self) -> None:
        """Adds a subsolver for each thread."""
        scheduler = self._portfolio.scheduler
        scheduler.add(self._lead(), self._priority)
        for _ in range(scheduler.threads - 1):
            scheduler.add(self._help(), _HIGH_PRIORITY)

    def is_promising(self) -> bool:
        """Whether a proof seems to be within the time that is left."""
        scheduler = self._portfolio.scheduler
        trial_seconds = min(max(_TRIAL_SHARE * self._portfolio.seconds, _MIN_TRIAL_SECONDS), _MAX_TRIAL_SECONDS)
        if self.has_given_up or scheduler.elapsed < self._started + trial_seconds:
            return not self.has_given_up
        left = DEFAULT_SECONDS if scheduler.repeatable else scheduler.deadline - clock.now()
        return self._ladder.expected_work(self._top()) * SECONDS_PER_WORK <= _OPTIMISM * scheduler.threads * left

    def _priority(self) -> float:
        if self._always_first or self.is_promising():
            return _HIGH_PRIORITY
        if self._portfolio.original.burdens.are_equal:  # CP-SAT has a thread by now, and the search needs the other
            return _LOW_PRIORITY
        return min(_LOW_PRIORITY + _PRIORITY_PER_SECOND * self._portfolio.scheduler.elapsed, _MEDIUM_PRIORITY)

    def _top(self) -> float:
        """The level whose refutation ends the run."""
        incumbent, unit = self._portfolio.incumbent, self._portfolio.goal.scaled.unit
        top = self._sign * incumbent.true_value
        if incumbent.target is None:
            return top
        target = self._sign * unit.from_user(incumbent.target)
        just_beyond = math.floor(min(target, top)) + 1.0 if unit.integral else math.nextafter(target, math.inf)
        return min(top, just_beyond) if just_beyond > self._sign * incumbent.true_bound else top

    def _lead(self) -> Subsolver:
        try:
            with contextlib.suppress(TooLarge):
                yield from self._refute_values()
        finally:  # also when a checkpoint drops it, since others wait for this
            self.has_given_up = True

    def _refute_values(self) -> Subsolver:
        incumbent = self._portfolio.incumbent
        paused: dict[float, _Attempt] = {}
        while True:
            if self._priority() < _HIGH_PRIORITY:
                yield from self._portfolio.wait_for_stall()
            bound, top = self._sign * incumbent.true_bound, self._top()
            if bound >= top:
                return
            rung = self._ladder.next_rung(bound, top)
            attempt = paused.pop(rung.level, None) or self._new_attempt(rung.level)
            self._refutation = attempt.refutation
            try:
                yield from self._work_on(attempt, rung)
            finally:
                self._refutation = None
            if rung.level == self._top() and attempt.refutation.tree_work > rung.work:
                paused = {rung.level: attempt}

    def _new_attempt(self, level: float) -> _Attempt:
        goal = self._portfolio.goal
        elements = self._portfolio.problem.elements if goal.is_exact else np.arange(goal.scaled.n_elements)
        stopping.checkpoint(8 * goal.scaled.n_incidences)
        packing = Packing(goal.scaled, abs(level), goal.is_maximin)
        refutation = Refutation(packing, elements, most_bytes=MAX_PROOF_BYTES if self._keeps_trees else 0)
        return _Attempt(refutation, refutation.slices())

    def _work_on(self, attempt: _Attempt, rung: Rung) -> Subsolver:
        """Until it is decided, has had its work, or no longer matters."""
        portfolio = self._portfolio
        incumbent = portfolio.incumbent
        refutation, slices = attempt
        counted = refutation.nodes
        for work in slices:
            portfolio.nodes += refutation.nodes - counted
            counted = refutation.nodes
            self.needs_more_digits |= refutation.near_ties > _MANY_NEAR_TIES
            yield work * SECONDS_PER_WORK if work else PASS
            if not self._sign * incumbent.true_bound < rung.level <= self._top():
                return
            if refutation.tree_work > rung.work:
                self._ladder.note_given_up(rung.level, refutation.tree_work)
                return
        portfolio.nodes += refutation.nodes - counted
        if refutation.better is not None:
            incumbent.offer(portfolio.goal.selection(refutation.better), "branch_and_bound")
            return
        derivation = refutation.derivation() if self._keeps_trees else None
        if self._keeps_trees and derivation is None:
            portfolio.warnings.append(_TREE_NOT_KEPT)
        self._ladder.note_refuted(rung.level, refutation.tree_work)
        incumbent.tighten_true_bound(abs(rung.level), "branch_and_bound", argument=derivation)

    def _help(self) -> Subsolver:
        while not self.has_given_up:
            refutation = self._refutation
            work = refutation.lend_a_hand() if refutation and self._priority() == _HIGH_PRIORITY else 0
            yield work * SECONDS_PER_WORK if work else PASS
