"""Finds an instance's optimum, or the best bounds on it within a budget, as the reference for approximation ratios.

This search is called the baseline.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from fkss import Instance, NotApplicable, RefutedBound, Relaxation, Result, solve
from fkss.methods.brute_force import is_tiny
from fkss.result import strongest_bound

# CP-SAT goes first on small instances with equal weights. On others, our branch and bound is the better prover.
_CPSAT_MAX_INCIDENCES = 5_000
# CP-SAT gets this share of a time limit, or else this many deterministic seconds.
_CPSAT_SHARE = 0.15
_CPSAT_WORK = 0.1


def baseline(
    instance: Instance,
    objective: str,
    relaxation: Callable[[], Relaxation],
    workers: int,
    time_limit: float | None = None,
    iterations: int | None = None,
) -> Result:
    """Search for the instance's optimum, and return the best selection and bound found within the budget.

    The result's `algo` names the method that proved the bound.

    Parameters
    ----------
    instance, objective
        The problem.
    relaxation
        A function that returns the instance's LP relaxation, so that an LP solved for an earlier run is reused.
    workers
        The number of threads.
    time_limit, iterations
        The budget, in seconds or in iterations of the solver `auto`. Give one of the two. Iterations make the result
        repeatable.
    """
    if objective == "maximin":
        return _by_auto(instance, objective, workers, time_limit, iterations)
    if instance.max_degree <= 2:
        with contextlib.suppress(NotApplicable):
            return solve(instance, "degree_two")
    with contextlib.suppress(NotApplicable):
        return solve(instance, "laminar")
    if is_tiny(instance.scaled):
        return solve(instance, "brute_force")

    by_cpsat = None
    if instance.n_incidences <= _CPSAT_MAX_INCIDENCES and instance.scaled.burdens.are_equal:
        by_cpsat = _cpsat_from_rounding(instance, relaxation(), workers, time_limit)
        if by_cpsat.status == "optimal":
            return by_cpsat
        if time_limit:
            time_limit *= 1 - _CPSAT_SHARE
    by_auto = _by_auto(instance, objective, workers, time_limit, iterations)
    return by_auto if by_cpsat is None else _best_of_both(by_auto, by_cpsat)


def _by_auto(
    instance: Instance, objective: str, workers: int, time_limit: float | None, iterations: int | None
) -> Result:
    """Solve with the default solver `auto`. In the result, `algo` also names the method that proved the bound."""
    result = solve(
        instance, "auto", time_limit=time_limit, objective=objective, iterations=iterations, workers=workers, ties="any"
    )
    return replace(result, algo=f"auto ({result.details['bound_by']})")


def _cpsat_from_rounding(instance: Instance, relaxation: Relaxation, workers: int, time_limit: float | None) -> Result:
    """Run CP-SAT briefly, warm-started with the selection from pipage rounding and with the LP bound.

    CP-SAT gets a fixed fraction of `time_limit`, or a small deterministic work limit if there is no time limit.
    """
    rounded = solve(instance, "pipage", relaxation=relaxation)
    return solve(
        instance,
        "cpsat",
        time_limit=_CPSAT_SHARE * time_limit if time_limit else None,
        work_limit=None if time_limit else _CPSAT_WORK,
        workers=workers,
        start=rounded.selected,
        certificate=rounded.certificate,
    )


def _best_of_both(one: Result, other: Result) -> Result:
    """Combine two minimax results into one with the better selection and the better bound.

    Raise RefutedBound if that bound is above that selection's value.
    """
    bounding = strongest_bound(one, other)
    best = min(one, other, key=lambda result: result.upper_bound)
    if bounding.lower_bound > best.value:
        raise RefutedBound(
            f"{bounding.algo} claimed the bound {bounding.lower_bound!r}, but {best.algo} found {best.value!r}",
            best.selected,
        )
    status = "optimal" if bounding.lower_bound == best.value else best.status
    return replace(
        best, lower_bound=bounding.lower_bound, bound_basis=bounding.bound_basis, algo=bounding.algo, status=status
    )
