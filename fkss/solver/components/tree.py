"""The component that runs branch and bound."""

import contextlib
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fkss import clock, stopping
from fkss.methods.branch_and_bound.refutation import Refutation, TooLarge
from fkss.proof.checker.packing import Packing
from fkss.solver.components.destructive_bounding import Target, TargetValues
from fkss.solver.portfolio import DEFAULT_SECONDS, Portfolio
from fkss.solver.scheduler import PASS, Slices
from fkss.stopping import SECONDS_PER_WORK

MAX_PROOF_BYTES = 200_000_000
_TREE_NOT_KEPT = (
    f"a search tree passed {MAX_PROOF_BYTES // 10**6} MB and was not kept, so the proof shows less than the bound"
)
# While a proof seems near, the trees get most of every thread. Otherwise one thread works on the bound. Its priority
# starts this low, and rises as the seconds pass, since the search gains most at the start.
_LOW_PRIORITY, _PRIORITY_PER_SECOND = 0.2, 0.6
# A proof seems near for this share of the time limit, but at least for these seconds: a short limit must not postpone
# an easy tree.
_TRIAL_SHARE, _MIN_TRIAL_SECONDS = 0.1, 0.1
_MANY_NEAR_TIES = 15


class _Attempt(NamedTuple):
    """An unfinished branch-and-bound run for one target value, with the generator that resumes it.

    The generator is kept here because storing it in the `Refutation` would create a reference cycle.
    """

    refutation: Refutation
    slices: Iterator[int]


class TreeProver:
    """Proves by branch and bound that no selection beats the incumbent. If that is too hard, it proves weaker bounds.

    It works on the original instance, but starts with the constraints of only those elements that presolve has kept.

    Attributes
    ----------
    needs_more_digits
        Whether many selections are so close to the value that the tree's rounded constraints cannot tell them apart.
    """

    def __init__(self, portfolio: Portfolio) -> None:
        self._portfolio = portfolio
        self._keeps_trees = portfolio.wants_proof
        self._sign = -1 if portfolio.goal.is_maximin else 1
        self._targets = TargetValues(is_whole=portfolio.goal.scaled.unit.integral)
        self._refutation: Refutation | None = None
        self._started = portfolio.scheduler.elapsed
        self.needs_more_digits = False

    def run(self) -> Slices:
        """Prove ever stronger bounds, until one meets the incumbent's value or a simplex tableau would be too large."""
        with contextlib.suppress(TooLarge):
            yield from self._refute_values()

    def help_for_a_slice(self) -> int:
        """Search open nodes briefly from a helper thread, and return the number of operations done, which may be 0.

        A helper works only if the tree is expected to finish in time, or if the setting `tree_first` is on.
        """
        refutation = self._refutation
        return refutation.help_search() if refutation and self._comes_first() else 0

    def is_promising(self) -> bool:
        """Return whether branch and bound seems likely to prove the optimum in the time that is left.

        This is assumed during a short trial period. After that, it is estimated from the growth of the trees so far.
        """
        scheduler, settings = self._portfolio.scheduler, self._portfolio.settings
        trial_seconds = min(
            max(_TRIAL_SHARE * self._portfolio.seconds, _MIN_TRIAL_SECONDS), settings.tree_trial_seconds
        )
        if scheduler.elapsed < self._started + trial_seconds:
            return True
        left = DEFAULT_SECONDS if scheduler.repeatable else scheduler.deadline - clock.now()
        expected_seconds = self._targets.expected_work(self._top()) * SECONDS_PER_WORK
        return expected_seconds <= settings.tree_optimism * scheduler.threads * left

    def priority(self) -> float:
        """Return the scheduling priority of the main branch-and-bound job: high while it may finish in time."""
        settings = self._portfolio.settings
        if self._comes_first():
            return settings.tree_priority
        # With equal burdens, CP-SAT has a thread by now, and the search needs the other.
        seconds = 0.0 if self._portfolio.whole.burdens.are_equal else self._portfolio.scheduler.elapsed
        return min(_LOW_PRIORITY + _PRIORITY_PER_SECOND * seconds, settings.tree_background_priority)

    def _comes_first(self) -> bool:
        return self._portfolio.settings.tree_first or self.is_promising()

    def _top(self) -> float:
        """Return the bound that would end the run if it were proven. Under maximin it is negated.

        That is the incumbent's value, or the next value past the user's `target` if that is easier to prove.
        """
        incumbent, unit = self._portfolio.incumbent, self._portfolio.goal.scaled.unit
        top = self._sign * incumbent.original_value
        if incumbent.target is None:
            return top
        target = self._sign * unit.from_user(incumbent.target)
        just_beyond = math.floor(min(target, top)) + 1.0 if unit.integral else math.nextafter(target, math.inf)
        return min(top, just_beyond) if just_beyond > self._sign * incumbent.original_bound else top

    def _refute_values(self) -> Slices:
        incumbent = self._portfolio.incumbent
        paused: dict[float, _Attempt] = {}
        while True:
            if not self._comes_first():
                while not self._portfolio.has_search_stalled():
                    yield PASS
            bound, top = self._sign * incumbent.original_bound, self._top()
            if bound >= top:
                return
            target = self._targets.next_target(bound, top)
            attempt = paused.pop(target.level, None) or self._new_attempt(target.level)
            self._refutation = attempt.refutation
            try:
                yield from self._work_on(attempt, target)
            finally:
                self._refutation = None
            if target.level == self._top() and attempt.refutation.tree_work > target.work:
                paused = {target.level: attempt}

    def _new_attempt(self, level: float) -> _Attempt:
        goal = self._portfolio.goal
        elements = self._portfolio.problem.elements if goal.is_exact else np.arange(goal.scaled.n_elements)
        stopping.checkpoint(8 * goal.scaled.n_incidences)
        packing = Packing(goal.scaled, abs(level), goal.is_maximin)
        refutation = Refutation(packing, elements, max_bytes=MAX_PROOF_BYTES if self._keeps_trees else 0)
        return _Attempt(refutation, refutation.slices())

    def _work_on(self, attempt: _Attempt, target: Target) -> Slices:
        """Run branch and bound on one target value, and report the bound or the better selection that it finds.

        Stop without a result if the search exceeds the target's budget, or if another component makes the target
        obsolete by improving the incumbent or the bound.
        """
        portfolio = self._portfolio
        incumbent = portfolio.incumbent
        refutation, slices = attempt
        counted = refutation.nodes
        for work in slices:
            portfolio.nodes += refutation.nodes - counted
            counted = refutation.nodes
            self.needs_more_digits |= refutation.near_ties > _MANY_NEAR_TIES
            yield work * SECONDS_PER_WORK if work else PASS
            if not self._sign * incumbent.original_bound < target.level <= self._top():
                return
            if refutation.tree_work > target.work:
                self._targets.note_given_up(target.level, refutation.tree_work)
                return
        portfolio.nodes += refutation.nodes - counted
        if refutation.better is not None:
            incumbent.offer(portfolio.goal.selection(refutation.better), "branch_and_bound")
            return
        derivation = refutation.derivation() if self._keeps_trees else None
        if self._keeps_trees and derivation is None:
            portfolio.warnings.append(_TREE_NOT_KEPT)
        self._targets.note_refuted(target.level, refutation.tree_work)
        incumbent.tighten_original_bound(abs(target.level), "branch_and_bound", argument=derivation)
