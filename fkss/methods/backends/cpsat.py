"""The algorithm `cpsat`, which gives the standard integer program to CP-SAT, as a user would write it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from ortools.sat.python import cp_model_helper

from fkss import clock
from fkss.arrays import NO_SETS
from fkss.machine import usable_cpsat_workers
from fkss.methods.backends.claims import Budget, Claim, judge, prepare
from fkss.methods.backends.cpsat_call import CpSatCall, selection_model
from fkss.methods.declarations import honours, prepared_by
from fkss.model import checks, user_input
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_whole_numbers
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.result import Outcome, TracePoint

# Burdens and base loads without a common unit are rounded to this many bits of the largest.
_SIGNIFICANT_BITS = 30


@honours("quotas", "base_loads", "burdens")
@prepared_by(partial(prepare, trust.CPSAT))
def cpsat(
    instance: Instance,
    *,
    seed: int,
    objective: str,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int = 8,
    presolve: bool = True,
    confirm: bool = True,
    start: Iterable[int] | None = None,
    certificate: Certificate | None = None,
) -> Outcome:
    """Solve the instance's standard integer program with CP-SAT.

    Parameters
    ----------
    instance : Instance
        The instance, which may have any burdens, quotas and base loads.
    seed : int
        The seed of CP-SAT's own randomness.
    objective : {"minimax", "maximin"}
        The objective, which `solve` fills in.
    time_limit : float, optional
        The limit in seconds. By default 60, or none if there is a `work_limit`.
    work_limit : float, optional
        A limit in CP-SAT's deterministic seconds. With one worker, it gives the same answer every time.
    workers : int
        The number of threads. Eight run CP-SAT's full portfolio, which helps even on two cores. On macOS, CP-SAT would
        hang with several threads if pyarrow is loaded. It then gets one thread, and ``details["workers"]`` says so.
    presolve : bool
        Whether CP-SAT presolves. Its presolve can stall on instances with very many sets.
    confirm : bool
        Whether to spend the remaining time on an independent proof, if the numbers are outside the tested range.
    start : iterable of int, optional
        A selection to start from.
    certificate : Certificate, optional
        A certificate from the LP relaxation, whose bound goes into the model.

    Returns
    -------
    Outcome
        The best selection and its bound. The selection is empty if the solver found none in time.

    Raises
    ------
    RefutedBound
        If the solver is found to be wrong inside its tested range.

    Notes
    -----
    Guarantee: optimal if it finishes. The solver's bound is accepted only in its tested range of numbers. Outside
    that range it is reported as `claimed_bound`, and optimality needs an independent confirmation.

    Time: exponential in the worst case.

    Source: the CP-SAT solver of Google's OR-Tools.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2), "cpsat")
    >>> result.value, result.status, result.bound_basis
    (2.0, 'optimal', 'cpsat')
    """
    work_limit = None if work_limit is None else checks.positive("work_limit", work_limit)
    budget = Budget.starting_now(time_limit, work_limit)
    confirm = checks.flag("confirm", confirm)
    usable_workers = usable_cpsat_workers(checks.whole("workers", workers, 1))
    maximin = objective == "maximin"
    scaled = instance.scaled
    certified = 0.0 if certificate is None or maximin else certificate.bound(instance)
    hint = user_input.selection(() if start is None else start, instance.n_sets)
    if not scaled.partition.is_selection(hint):
        hint = NO_SETS

    # Round in the direction in which a bound for the rounded instance also holds for the original.
    whole, resolution = in_whole_numbers(scaled, _SIGNIFICANT_BITS, round_up=maximin)
    highest = int(whole.full_loads.max(initial=0))
    # Rounded-down loads may lie below the original instance's bound, but the objective may still start at that bound.
    lowest = min(math.floor(scaled.unit.from_user(certified) / resolution), highest)
    model = selection_model(whole, lowest, highest, maximin)
    call = CpSatCall(model, instance.n_sets, seed, usable_workers, hint)
    if not checks.flag("presolve", presolve):
        call.parameters.cp_model_presolve = False
        call.parameters.symmetry_level = 0
    call.parameters.max_deterministic_time = work_limit or math.inf
    call.parameters.max_time_in_seconds = budget.seconds_left()
    trace = _Trace(scaled, budget.started, max(certified, scaled.unit.to_user(scaled.singleton_bound)))
    interrupted = call.run_interruptibly(None if maximin else trace)

    selected = call.selected()
    bound = None if selected is None else scaled.unit.to_user(call.bound() * resolution)
    if selected is None or (len(hint) and not maximin and scaled.value(hint) < scaled.value(selected)):
        selected = hint
    finished = call.status in ("OPTIMAL", "INFEASIBLE") and not interrupted
    claim = Claim(trust.CPSAT, call.status, selected, bound, finished, interrupted)
    outcome = replace(judge(instance, claim, maximin, confirm, budget), trace=tuple(trace.points))
    if usable_workers < workers:
        outcome = replace(outcome, details={**outcome.details, "workers": usable_workers})
    if certified and certified >= (outcome.bound or 0.0) and not outcome.optimal:
        return replace(outcome, bound=certified, bound_basis=trust.CHECKED, certificate=certificate)
    return outcome


class _Trace(cp_model_helper.SolutionCallback):
    """A CP-SAT callback that records the time, the value and the bound at each improving solution of a minimax run.

    If the instance's numbers are too large or too fine for CP-SAT to be trusted, each value is recomputed from the
    instance, and `checked_bound` is recorded in place of CP-SAT's bound.
    """

    def __init__(self, scaled: ScaledInstance, started: float, checked_bound: float) -> None:
        super().__init__()
        self._scaled = scaled
        self._started = started
        self._checked_bound = checked_bound
        self._word_counts = trust.is_in_tested_range(trust.CPSAT, scaled.load_units)
        self.points: list[TracePoint] = []

    def OnSolutionCallback(self) -> None:
        """Record the time, the value and the bound of the solution that CP-SAT has just found."""
        seconds = clock.now() - self._started
        scaled = self._scaled
        if self._word_counts:
            value = scaled.unit.to_user(self.SolutionIntegerValue(scaled.n_sets))
            bound = scaled.unit.to_user(round(self.BestObjectiveBound()))  # presolve leaves rounding error in it
        else:
            selected = np.flatnonzero([self.SolutionIntegerValue(v) for v in range(scaled.n_sets)])
            value = scaled.unit.to_user(scaled.value(selected))
            bound = self._checked_bound
        if not self.points or value <= self.points[-1].value:
            self.points.append(TracePoint(seconds, value, bound))
