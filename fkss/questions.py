"""Questions about many values of k. They rest on one fact: the optimum never falls as k rises."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from fkss import trust
from fkss.errors import RefutedBound
from fkss.instance import Instance
from fkss.result import Outcome, Result, checked_result
from fkss.rounding.common import drop_surplus


class MostSets(NamedTuple):
    result: Result | None
    """The largest selection found within the load, if any."""
    most: int
    """No selection of more sets than this is within the load."""
    interrupted: bool
    basis: str = trust.CHECKED
    """How `most` is known, as in `Result.bound_basis`."""


def trade_off(instance: Instance, demands: Sequence[int], solver: Callable[[Instance], Result]) -> list[Result]:
    """A result for each k, ascending, or up to a Ctrl-C. Bounds pass upwards, and selections downwards."""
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
    strongest = list(accumulate(results, _with_the_stronger_bound))
    for index in reversed(range(len(results))):
        result, larger = results[index], results[min(index + 1, len(results) - 1)]
        selected, bounding = result.selected, strongest[index]
        if larger.upper_bound < result.upper_bound and not instance.quotas:
            selected = drop_surplus(instances[index], larger.selected)
        outcome = Outcome(
            selected,
            bounding.lower_bound,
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


def _with_the_stronger_bound(one: Result, other: Result) -> Result:
    return max(one, other, key=lambda result: (result.lower_bound, result.bound_basis == trust.CHECKED))


def most_sets(
    instance: Instance, max_load: float, seconds: float, solver: Callable[[Instance, float], Result]
) -> MostSets:
    """Bisects on k, in passes with ever more time for each probe, until the answer is proven or time is up.

    `solver` gets an instance and a time limit. A probe that decides nothing splits the range in two: the
    search for a larger selection goes on below it, and the search for a bound above it.
    """
    deadline = time.perf_counter() + seconds
    fits, most = max(int(instance._partition.least.sum()), 1) - 1, int(instance._partition.most.sum())
    best, probe_seconds = None, seconds / (8 * math.log2(most + 2))
    undecided: list[int] = []
    basis = trust.CHECKED
    while fits < most and (left := deadline - time.perf_counter()) > 0:
        undecided = [k for k in undecided if fits < k <= most]
        below, above = (min(undecided) - 1, max(undecided)) if undecided else (most, most)
        if below == fits and above == most:
            undecided, probe_seconds = [], 4 * probe_seconds
            continue
        k = (fits + below + 1) // 2 if below - fits >= most - above else (above + most + 1) // 2
        try:
            result = solver(instance.with_k(k), min(probe_seconds, left))
        except KeyboardInterrupt:
            return MostSets(best, most, True, basis)
        if result.upper_bound <= max_load:
            best, fits = result, result.size
        elif result.lower_bound > max_load:
            most, basis = k - 1, result.bound_basis
        else:
            undecided.append(k)
        if best is not None and fits > most:
            raise RefutedBound(f"{result.algo} claimed that at most {most} sets fit, but {fits} do", best.selected)
        if result.interrupted:
            return MostSets(best, most, True, basis)
    return MostSets(best, most if most >= instance._partition.least.sum() else 0, False, basis)
