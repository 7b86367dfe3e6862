"""Turns the answer of CP-SAT or HiGHS into an `Outcome` whose bound can be relied on."""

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
# If a solver's bound stays unconfirmed, the LP gets this share of the time limit as extra time.
_RELAXATION_SHARE = 0.05


class Budget(NamedTuple):
    """The limits on a run of CP-SAT or HiGHS, including the independent check that its answer is optimal."""

    started: float
    seconds: float
    """The time limit, counted from `started`. It is infinite if only work is limited."""
    confirming_work: float | None
    """The deterministic seconds that CP-SAT may spend on a confirmation, or None if the run need not be repeatable."""

    @classmethod
    def starting_now(cls, time_limit: float | None, work: float | None) -> "Budget":
        """Return a budget that starts now. `work` limits the check of the answer, in CP-SAT's deterministic seconds.

        Without a `time_limit`, the time limit is `DEFAULT_SECONDS`, or infinite if `work` is given.
        """
        return cls(clock.now(), time_limit or (DEFAULT_SECONDS if work is None else math.inf), work)

    def seconds_left(self) -> float:
        """Return the seconds until the time limit, or 0 if it has passed."""
        return max(self.started + self.seconds - clock.now(), 0.0)


@dataclass(frozen=True, eq=False)
class Claim:
    """The answer of CP-SAT or HiGHS as the solver gave it, before fkss has checked any of it."""

    solver: str
    status: str
    selected: Ints
    """The sets of the solver's best solution. The array is empty if it found none."""
    bound: float | None
    """The solver's bound on the optimum, on the scale of the user's burdens, or None if it gave none."""
    finished: bool
    """Whether the solver ended by itself, and not at a limit or by Ctrl-C."""
    interrupted: bool


def prepare(solver: str, instance: Instance) -> None:
    """Load the LP's code before the run is timed, if the instance's numbers are outside the solver's tested range.

    The solver's bound is not trusted there, so the LP may have to supply one. Compiling the LP's code should not count
    towards the run's time.
    """
    if not trust.is_in_tested_range(solver, instance.scaled.load_units):
        load_method(instance)


def judge(instance: Instance, claim: Claim, maximin: bool, confirm: bool, budget: Budget) -> Outcome:
    """Turn a solver's unchecked answer, `claim`, into an `Outcome` with a valid bound.

    The solver's bound is accepted if the instance's numbers are in the range in which that solver was tested. Otherwise
    it is only reported, as `claimed_bound`. In that case `confirm` asks for an independent proof of optimality within
    the `budget`, provided that the solver finished. If `confirm` yields no such proof, a minimax run gets the LP's
    bound.
    """
    scaled = instance.scaled
    selected = claim.selected if scaled.partition.is_selection(claim.selected) else NO_SETS
    outcome = Outcome(selected, details={"solver_status": claim.status}, interrupted=claim.interrupted)
    if trust.is_in_tested_range(claim.solver, scaled.load_units):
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
            seconds = None if math.isinf(budget.seconds) else _RELAXATION_SHARE * budget.seconds
            lp = relax(instance, time_limit=seconds)
            outcome = replace(outcome, bound=lp.lower, certificate=lp.certificate, details={"bound_by": "relaxation"})
    except KeyboardInterrupt:
        outcome = replace(outcome, interrupted=True)
    _warn_if_refuted(scaled, claim, np.asarray(outcome.selected), maximin)
    details = {**solvers_own, **outcome.details}
    return replace(outcome, details=details, claimed_bound=claim.bound, claimed_by=claim.solver)


def confirm_optimum(scaled: ScaledInstance, selected: Ints, maximin: bool, budget: Budget) -> Outcome:
    """Prove that `selected` is optimal, or find a better selection, without relying on the solver's first answer.

    A tiny instance is solved by brute force. On any other, CP-SAT is asked for a better selection, in an exact model
    with only small numbers. The outcome is not marked optimal if the budget runs out, that model is too large, or
    CP-SAT cannot be loaded.
    """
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


def _warn_if_refuted(scaled: ScaledInstance, claim: Claim, selected: Ints, maximin: bool) -> None:
    """Warn if the value of `selected` is better than the bound that the solver claimed."""
    if claim.bound is None or not len(selected):
        return
    value = scaled.unit.to_user(scaled.value(selected, maximin))
    if is_better(value, claim.bound, maximin):
        warnings.warn(
            f"{trust.SOLVER_NAMES[claim.solver]} was wrong: it claimed the bound {claim.bound!r}, but a selection "
            f"has the value {value!r}. The result has that selection, and does not rest on the claim",
            stacklevel=5,
        )
