"""Turns what CP-SAT or HiGHS says about the plain model into an outcome whose bound can be relied on."""

import math
import warnings
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from fkss import clock
from fkss.arrays import NO_SETS, Ints
from fkss.errors import RefutedBound, cannot_load_cpsat
from fkss.methods.brute_force import is_tiny, try_all
from fkss.methods.lp.relaxation import load_method, relax
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof import trust
from fkss.result import Outcome, is_better

DEFAULT_SECONDS = 60.0
# Where a claim stays unconfirmed, the relaxation gets this share of the time limit on top of it.
_RELAXATION_SHARE = 0.05


class Budget(NamedTuple):
    """What a solver and the confirmation of its answer may spend together."""

    started: float
    seconds: float
    """Infinite if only work is limited."""
    confirming_work: float | None
    """If the run is to be repeatable, the deterministic seconds that CP-SAT may spend on a confirmation."""

    @classmethod
    def starting_now(cls, time_limit: float | None, work: float | None) -> "Budget":
        """A limit on work lifts the default limit on time."""
        return cls(clock.now(), time_limit or (DEFAULT_SECONDS if work is None else math.inf), work)

    def seconds_left(self) -> float:
        """At least 0."""
        return max(self.started + self.seconds - clock.now(), 0.0)


@dataclass(frozen=True, eq=False)
class Claim:
    """What a solver said."""

    solver: str
    status: str
    selected: Ints
    """Empty if it found no selection."""
    bound: float | None
    """On the user's scale."""
    finished: bool
    """Whether it ended by itself, and not for want of time or by Ctrl-C."""
    interrupted: bool


def prepare(solver: str, instance: Instance) -> None:
    """Loads what a check of this solver may need, so that no compilation counts as the run's time."""
    if not trust.word_counts(solver, instance.scaled.load_units):
        load_method(instance)


def judge(instance: Instance, claim: Claim, maximin: bool, confirm: bool, budget: Budget) -> Outcome:
    """Inside the solver's tested range its bound counts. Outside, it is confirmed or else kept apart."""
    scaled = instance.scaled
    selected = claim.selected if scaled.partition.is_selection(claim.selected) else NO_SETS
    outcome = Outcome(selected, details={"solver_status": claim.status}, interrupted=claim.interrupted)
    if trust.word_counts(claim.solver, scaled.load_units):
        if claim.finished and not len(selected):
            raise RefutedBound(f"{trust.SOLVER_NAMES[claim.solver]} ended without a selection: {claim.status}")
        return replace(outcome, bound=claim.bound, bound_basis=claim.solver)

    solvers_own = {
        "solver_status": claim.status,
        "solver_value": scaled.unit.to_user(scaled.value(selected, maximin)) if len(selected) else None,
        "solver_seconds": clock.now() - budget.started,
    }
    try:
        if confirm and claim.finished:
            outcome = confirm_optimum(scaled, selected, maximin, budget)
        if confirm and not (outcome.optimal or outcome.interrupted or maximin):
            outcome = _with_relaxation(instance, outcome, budget)
    except KeyboardInterrupt:
        outcome = replace(outcome, interrupted=True)
    _warn_if_refuted(scaled, claim, np.asarray(outcome.selected), maximin)
    details = {**solvers_own, **outcome.details}
    return replace(outcome, details=details, claimed_bound=claim.bound, claimed_by=claim.solver)


def confirm_optimum(scaled: ScaledInstance, selected: Ints, maximin: bool, budget: Budget) -> Outcome:
    """Looks for a better selection until there is none, in a way that does not depend on the plain model."""
    start = selected if len(selected) else scaled.lightest_selection()
    if not is_tiny(scaled):
        try:
            # `milp` needs CP-SAT for nothing else, and starts faster without it.
            from fkss.methods.backends.decision_model import improve_until_proven  # noqa: PLC0415
        except ImportError as error:
            warnings.warn(f"the solver's claim is not confirmed, since {cannot_load_cpsat(error)}", stacklevel=5)
            return Outcome(start)
        return improve_until_proven(scaled, start, maximin, budget.seconds_left(), budget.confirming_work)
    best, _ = try_all(scaled, maximin)
    is_as_good = scaled.value(start, maximin) == scaled.value(best, maximin)
    return Outcome(start if is_as_good else best, optimal=True, details={"bound_by": "brute_force"})


def _with_relaxation(instance: Instance, outcome: Outcome, budget: Budget) -> Outcome:
    seconds = None if math.isinf(budget.seconds) else _RELAXATION_SHARE * budget.seconds
    relaxation = relax(instance, time_limit=seconds)
    details = {"bound_by": "relaxation"}
    return replace(outcome, bound=relaxation.lower, certificate=relaxation.certificate, details=details)


def _warn_if_refuted(scaled: ScaledInstance, claim: Claim, selected: Ints, maximin: bool) -> None:
    if claim.bound is None or not len(selected):
        return
    value = scaled.unit.to_user(scaled.value(selected, maximin))
    if is_better(value, claim.bound, maximin):
        warnings.warn(
            f"{trust.SOLVER_NAMES[claim.solver]} was wrong: it claimed the bound {claim.bound!r}, but a selection "
            f"has the value {value!r}. The result has that selection, and does not rest on the claim",
            stacklevel=5,
        )
