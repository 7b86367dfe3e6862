"""Finds an instance's optimum, or as tight a bracket around it as the budget allows."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fkss import Instance, NotApplicable, RefutedBound, Relaxation, Result, solve, trust

# CP-SAT goes first on small instances. It needs no compilation, and its proofs rest on none of our search code.
_CPSAT_MOST_INCIDENCES = 5_000
_CPSAT_SHARE, _CPSAT_WORK = 0.15, 0.1


def baseline(
    instance: Instance, objective: str, relaxation: Callable[[], Relaxation], workers: int, **budget: Any
) -> Result:
    """`budget` is a `time_limit` or a number of `iterations`. The result's `algo` says what proved its bound."""
    seconds = budget.get("time_limit")
    if objective == "maximin":
        limit: dict[str, Any] = {"time_limit": seconds} if seconds else {"work_limit": 10 * _CPSAT_WORK}
        return solve(instance, "cpsat", objective=objective, workers=workers, **limit)
    for exact in ("degree_two", "laminar")[instance.max_degree > 2 :]:
        with contextlib.suppress(NotApplicable):
            return solve(instance, exact)

    first = None
    if instance.n_incidences <= _CPSAT_MOST_INCIDENCES:
        start = solve(instance, "pipage", relaxation=relaxation())
        limit = {"time_limit": _CPSAT_SHARE * seconds} if seconds else {"work_limit": _CPSAT_WORK}
        first = solve(instance, "cpsat", workers=workers, start=start.selected, certificate=start.certificate, **limit)
        if first.status == "optimal":
            return first
        budget = {"time_limit": (1 - _CPSAT_SHARE) * seconds} if seconds else budget
    best = solve(instance, "auto", workers=workers, **budget)
    best = replace(best, algo=f"auto ({best.details['bound_by']})")
    if first is None:
        return best
    bounding = max(best, first, key=lambda result: (result.lower_bound, result.bound_basis == trust.CHECKED))
    best = min(best, first, key=lambda result: result.upper_bound)
    if bounding.lower_bound > best.value:
        raise RefutedBound(
            f"{bounding.algo} claimed the bound {bounding.lower_bound!r}, but {best.algo} found {best.value!r}",
            best.selected,
        )
    status = "optimal" if bounding.lower_bound == best.value else best.status
    return replace(
        best, lower_bound=bounding.lower_bound, bound_basis=bounding.bound_basis, algo=bounding.algo, status=status
    )
