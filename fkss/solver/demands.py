"""Solves one instance for many values of k, to trace the optimum against k or to find the most sets within a load.

Both tasks use the fact that the optimum never falls as k rises.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from fkss import clock
from fkss.errors import RefutedBound
from fkss.methods.rounding.trimming import drop_surplus
from fkss.model.instance import Instance
from fkss.proof import trust
from fkss.result import Outcome, Result, checked_result, strongest_bound


class MostSets(NamedTuple):
    """The answer to how many sets fit under a load limit: the largest selection found, and a bound on that number."""

    result: Result | None
    """The largest selection found within the load, if any."""
    most: int
    """No selection of more sets than this is within the load."""
    interrupted: bool
    one_more: Result | None = None
    """The result for `most` + 1 sets, whose bound is above the load. None if the quotas or the sets allow no more."""

    @property
    def basis(self) -> str:
        """Where the upper bound `most` comes from, such as "checked" (by fkss) or "cpsat". See `Result.bound_basis`."""
        return self.one_more.bound_basis if self.one_more else trust.CHECKED


def trade_off(instance: Instance, demands: Sequence[int], solver: Callable[[Instance], Result]) -> list[Result]:
    """Solve for each k in the ascending `demands`, and return the results. After Ctrl-C, return those so far.

    The results are then used to improve each other. A lower bound for a smaller k also holds for a larger k, and a
    selection for a larger k gives one for a smaller k when sets are dropped from it.
    """
    instances = [instance.with_k(k) for k in demands]
    results: list[Result] = []
    for each in instances:
        try:
            results.append(solver(each))
        except KeyboardInterrupt:
            if not results:
                raise
            results[-1] = replace(results[-1], interrupted=True)
        if results[-1].interrupted:
            break
    strongest = list(accumulate(results, strongest_bound))
    for index in reversed(range(len(results))):
        result = results[index]
        larger = results[min(index + 1, len(results) - 1)]
        bounding = strongest[index]
        selected = result.selected
        details = {name: value for name, value in result.details.items() if name == "ties_proven"}
        if larger.upper_bound < result.upper_bound and not (instance.quotas or instance.has_decided_sets):
            selected = drop_surplus(instances[index].scaled, larger.selected)
            details = dict.fromkeys(details, False)
        outcome = Outcome(
            selected,
            bounding.lower_bound,
            details=details,
            interrupted=result.interrupted,
            bound_basis=bounding.bound_basis,
            claimed_bound=result.claimed_bound,
            claimed_by=result.claimed_by,
        )
        results[index] = checked_result(
            instances[index],
            outcome,
            algo=result.algo,
            maximin=False,
            runtime=result.runtime,
            lp_runtime=result.lp_runtime,
        )
    return results


def most_sets(
    instance: Instance, max_load: float, seconds: float, solver: Callable[[Instance, float], Result]
) -> MostSets:
    """Find the most sets that can be selected with no load above `max_load`.

    This bisects on k, and calls `solver` with an instance and a time limit for each k that it tries. If a call does not
    decide whether k sets fit, the bisection goes on below that k for a larger selection, and above it for a bound. When
    only undecided values are left, they are retried with more time, until the answer is proven or `seconds` have
    passed.
    """
    deadline = clock.now() + seconds
    fewest = int(instance.scaled.partition.least.sum())
    # Invariant: `best` has `k_lower` sets, if there is one, and no more than `k_upper` sets can fit.
    best = None
    k_lower = max(fewest, 1) - 1
    k_upper = int(instance.scaled.partition.most.sum())
    one_more = None
    probe_seconds = seconds / (8 * math.log2(k_upper + 2))
    undecided: list[int] = []
    while k_lower < k_upper and (left := deadline - clock.now()) > 0:
        k = _next_probe(k_lower, k_upper, undecided)
        if k is None:
            undecided = []
            probe_seconds *= 4
            continue
        try:
            result = solver(instance.with_k(k), min(probe_seconds, left))
        except KeyboardInterrupt:
            return MostSets(best, k_upper, interrupted=True, one_more=one_more)
        if result.upper_bound <= max_load:
            best = result
            k_lower = result.size
        elif result.lower_bound > max_load:
            k_upper = k - 1
            one_more = result
        else:
            undecided.append(k)
        if best is not None and k_lower > k_upper:
            raise RefutedBound(
                f"{result.algo} claimed that at most {k_upper} sets fit, but {k_lower} do", best.selected
            )
        if result.interrupted:
            return MostSets(best, k_upper, interrupted=True, one_more=one_more)
    return MostSets(best, k_upper if k_upper >= fewest else 0, interrupted=False, one_more=one_more)


def _next_probe(k_lower: int, k_upper: int, undecided: list[int]) -> int | None:
    """Return the next k for the bisection to try, above `k_lower` and at most `k_upper`, or None if none is left.

    `undecided` lists the values that were tried without a result. That leaves one range below them all and one above
    them all, and the next k is the middle of the longer range.
    """
    undecided = [k for k in undecided if k_lower < k <= k_upper]
    last_below = min(undecided) - 1 if undecided else k_upper
    last_undecided = max(undecided, default=k_upper)
    if last_below == k_lower and last_undecided == k_upper:
        return None
    if last_below - k_lower >= k_upper - last_undecided:
        return (k_lower + last_below + 1) // 2
    return (last_undecided + k_upper + 1) // 2
