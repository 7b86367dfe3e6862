"""Destructive bounding: chooses the next target value for branch and bound, and how much effort to spend on it.

To *refute* a target is to prove that no selection beats it, which makes the target a bound. The tree grows about
exponentially as the target nears the optimum. So if the incumbent's value is too hard to refute, a few easier targets
come first. They cost little, raise the bound, and show how fast the trees grow.
"""

import math
from typing import NamedTuple

# The work that the first try gets. A tree with much less says nothing about growth.
_FIRST_WORK = 60_000_000
_NEGLIGIBLE_WORK = 100_000
# Each target is meant to take this many times the work of the last. It is given up at _PATIENCE times.
_GROWTH = 4
_PATIENCE = 16
_FIRST_SHARE_OF_GAP = 0.3
_MIN_SHARE_OF_GAP = 1 / 64
# Every level below a hard one may be easy, and a gap in floats can be halved a thousand times.
_MAX_TARGETS_BEFORE_A_RETRY = 16


class Target(NamedTuple):
    """A value that branch and bound tries to prove unbeatable, with the number of operations allowed or spent on that.

    `level` is the value, negated under maximin, so that a higher level is always harder to prove.
    """

    level: float
    work: float


class TargetValues:
    """Chooses the bounds that branch and bound tries to prove in turn, from how fast the earlier trees grew.

    `is_whole` says that all loads are whole numbers, so that the target values must be too.
    """

    def __init__(self, is_whole: bool) -> None:
        self._is_whole = is_whole
        self._refuted: list[Target] = []
        self._too_hard: Target | None = None
        self._targets_since_too_hard = 0

    def next_target(self, bound: float, top: float) -> Target:
        """Return the next bound to try to prove, above `bound` and at most `top`, with a limit on the effort for it."""
        last_work = self._refuted[-1].work if self._refuted else 0.0
        allowed = max(_FIRST_WORK, _PATIENCE * last_work)
        too_hard = self._too_hard
        if too_hard is None:
            return Target(top, allowed)

        level = min(bound + self._stride(top - bound), top)
        if self.expected_work(top) <= allowed:
            level = top
        would_fail_again = level >= too_hard.level > bound and allowed <= too_hard.work
        if would_fail_again and self._targets_since_too_hard >= _MAX_TARGETS_BEFORE_A_RETRY:
            allowed = _PATIENCE * too_hard.work
        elif would_fail_again:
            level = (bound + min(too_hard.level, top)) / 2
        if self._is_whole:
            level = math.floor(level)
        lowest = self._lowest_level(bound, top)
        # Below the lowest level there is nothing to fall back on, so it is never given up.
        return Target(level, allowed) if level > lowest else Target(lowest, math.inf)

    def expected_work(self, level: float) -> float:
        """Estimate how many operations it takes to prove the bound `level`, by extrapolating from the last two proofs.

        The estimate is infinite until two bounds have been proven.
        """
        if len(self._refuted) < 2:
            return math.inf
        last = self._refuted[-1]
        return last.work * math.exp(min(self._slope() * (level - last.level), 100))

    def note_refuted(self, level: float, work: float) -> None:
        """Record that no selection beats the target `level`, and that proving this took `work` operations."""
        self._refuted.append(Target(level, work + _NEGLIGIBLE_WORK))
        self._targets_since_too_hard += 1

    def note_given_up(self, level: float, work: float) -> None:
        """Record that the attempt to prove the bound `level` was abandoned after `work` operations."""
        self._too_hard = Target(level, work)
        self._targets_since_too_hard = 0

    def _lowest_level(self, bound: float, top: float) -> float:
        level = bound + _MIN_SHARE_OF_GAP * (top - bound)
        if self._is_whole:
            return max(math.floor(level), bound + 1)
        return max(level, math.nextafter(bound, math.inf))

    def _slope(self) -> float:
        before, last = self._refuted[-2:]
        return math.log(max(last.work / before.work, 2.0)) / (last.level - before.level)

    def _stride(self, gap: float) -> float:
        return _FIRST_SHARE_OF_GAP * gap if len(self._refuted) < 2 else math.log(_GROWTH) / self._slope()
