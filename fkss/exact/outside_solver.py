"""Turns what CP-SAT or HiGHS says about the plain model into an outcome whose bound can be relied on."""

import math
import time
import warnings
from dataclasses import dataclass, replace
from importlib import import_module
from typing import NamedTuple

from fkss import trust
from fkss.arrays import Ints
from fkss.errors import RefutedBound
from fkss.exact.brute_force import brute_force, is_tiny
from fkss.instance import Instance
from fkss.lp.relaxation import chosen_method, relax
from fkss.result import Outcome

DEFAULT_SECONDS = 60.0
# Where a claim stays unconfirmed, the relaxation gets this share of the time limit on top of it.
_RELAXATION_SHARE = 0.05


class Budget(NamedTuple):
    started: float
    seconds: float
    """Infinite if only work is limited."""
    confirming_work: float | None
    """If the run is to be repeatable, the deterministic seconds that CP-SAT may spend on a confirmation."""

    @classmethod
    def starting_now(cls, time_limit: float | None, work: float | None) -> "Budget":
        return cls(time.perf_counter(), time_limit or (DEFAULT_SECONDS if work is None else math.inf), work)

    def seconds_left(self) -> float:
        return max(self.started + self.seconds - time.perf_counter(), 0.0)


@dataclass(frozen=True, eq=False)
class Report:
    """What a solver said."""

    solver: str
    status: str
    selected: Ints
    """Empty if it found no selection."""
    claim: float | None
    """Its bound on the optimum, on the user's scale."""
    finished: bool
    """Whether it ended by itself, and not for want of time or by Ctrl-C."""
    interrupted: bool


def prepare(solver: str, instance: Instance) -> None:
    """Loads what a check of this solver may need, so that no compilation counts as the run's time."""
    if not trust.word_counts(solver, instance._load_units):
        import_module(f"fkss.lp.{chosen_method(instance, 'auto')}")


def judged(instance: Instance, report: Report, maximin: bool, confirm: bool, budget: Budget) -> Outcome:
    """Inside the solver's tested range its claim is the bound. Outside, it is confirmed or else kept apart."""
    selected = report.selected
    if len(selected) != instance.k or not instance._partition.allows(selected):
        selected = selected[:0]
    outcome = Outcome(selected, details={"solver_status": report.status}, interrupted=report.interrupted)
    if trust.word_counts(report.solver, instance._load_units):
        if report.finished and not len(selected):
            raise RefutedBound(f"{trust.SOLVER_NAMES[report.solver]} ended without a selection: {report.status}")
        return replace(outcome, bound=report.claim, bound_basis=report.solver)

    own_result = {
        "solver_value": instance._objective_value(selected, maximin) if len(selected) else None,
        "solver_seconds": time.perf_counter() - budget.started,
    }
    try:
        if confirm and report.finished:
            outcome = _confirmed(instance, selected, maximin, budget)
        if confirm and not (outcome.optimal or outcome.interrupted or maximin):
            outcome = _with_relaxation(instance, outcome, budget)
    except KeyboardInterrupt:
        outcome = replace(outcome, interrupted=True)
    _warn_if_refuted(instance, report, outcome, maximin)
    details = {"solver_status": report.status, **own_result, **outcome.details}
    return replace(outcome, details=details, claimed_bound=report.claim, claimed_by=report.solver)


def _confirmed(instance: Instance, selected: Ints, maximin: bool, budget: Budget) -> Outcome:
    """Looks for a better selection until there is none, in a way that does not depend on the plain model."""
    start = selected if len(selected) else instance._partition.cheapest(instance._heights)
    if not is_tiny(instance):
        from fkss.exact.confirmation import improve_until_proven  # `milp` needs CP-SAT for nothing else

        return improve_until_proven(instance, start, maximin, budget.seconds_left(), budget.confirming_work)
    best = brute_force(instance, objective="maximin" if maximin else "minimax").selected
    is_as_good = instance._objective_value(start, maximin) == instance._objective_value(best, maximin)
    return Outcome(start if is_as_good else best, optimal=True, details={"bound_by": "brute_force"})


def _with_relaxation(instance: Instance, outcome: Outcome, budget: Budget) -> Outcome:
    seconds = None if math.isinf(budget.seconds) else _RELAXATION_SHARE * budget.seconds
    relaxation = relax(instance, time_limit=seconds)
    details = {"bound_by": "relaxation"}
    return replace(outcome, bound=relaxation.lower, certificate=relaxation.certificate, details=details)


def _warn_if_refuted(instance: Instance, report: Report, outcome: Outcome, maximin: bool) -> None:
    selected = list(outcome.selected)
    if report.claim is None or not selected:
        return
    value = instance._objective_value(selected, maximin)
    if (value > report.claim) if maximin else (value < report.claim):
        warnings.warn(
            f"{trust.SOLVER_NAMES[report.solver]} was wrong: it claimed the bound {report.claim!r}, but a selection "
            f"has the value {value!r}. The result has that selection, and does not rest on the claim",
            stacklevel=5,
        )
