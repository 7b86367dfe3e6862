"""The plain model in CP-SAT, as a user would write it."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model_helper

from fkss import checks, trust, validation
from fkss.algorithms import honours, prepared_by
from fkss.arrays import Floats
from fkss.exact.cpsat_model import Job, selection_model
from fkss.exact.outside_solver import Budget, Report, judged, prepare
from fkss.instance import Instance
from fkss.lp.certificate import Certificate
from fkss.result import Outcome, TracePoint
from fkss.summation import power_of_two_below

# Amounts without a common unit keep this many binary digits of the largest.
_SIGNIFICANT_BITS = 30


@honours("quotas", "base_loads")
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
    """Exact if it finishes. CP-SAT's bound on the plain model counts only in its tested range of numbers.

    Outside that range it is reported as a claim, and with `confirm` the rest of the time goes into an independent
    proof. Eight workers run CP-SAT's full portfolio, which pays even on two cores. `work_limit` is in its
    deterministic seconds: with one worker, it gives the same answer every time. It lifts the default limit of
    60 s. A `start` selection and a relaxation's `certificate` make the model less plain and faster.
    """
    work_limit = None if work_limit is None else checks.positive("work_limit", work_limit)
    budget = Budget.starting_now(time_limit, work_limit)
    confirm, maximin, units = checks.flag("confirm", confirm), objective == "maximin", instance._units
    weights, base_loads, step = _whole_amounts(instance, round_up=maximin)
    ceiling = int((instance.matrix @ weights + base_loads).max(initial=0))
    certified = 0.0 if certificate is None or maximin else certificate.bound(instance)
    # Rounded-down loads may lie below a true bound, but T need not follow them there.
    lowest = min(math.floor(units.from_user(certified) / step), ceiling)
    model = selection_model(instance, weights, base_loads, lowest, ceiling, maximin)
    fallback = validation.selection(() if start is None else start, instance.n_sets)
    if len(fallback) != instance.k or not instance._partition.allows(fallback):
        fallback = fallback[:0]

    job = Job(model, instance.n_sets, seed, checks.whole("workers", workers, 1), hint=fallback)
    if not checks.flag("presolve", presolve):
        job.parameters.cp_model_presolve = False
        job.parameters.symmetry_level = 0
    job.parameters.max_deterministic_time = work_limit or math.inf
    job.parameters.max_time_in_seconds = budget.seconds_left()
    trace = _Trace(instance, budget.started, max(certified, units.to_user(instance._floor)))
    interrupted = job.run_interruptibly(None if maximin else trace)

    selected = job.selected()
    claim = None if selected is None else units.to_user(job.bound() * step)
    if selected is None or (len(fallback) and not maximin and instance.value(fallback) < instance.value(selected)):
        selected = fallback
    finished = job.status in ("OPTIMAL", "INFEASIBLE") and not interrupted
    report = Report(trust.CPSAT, job.status, selected, claim, finished, interrupted)
    outcome = replace(judged(instance, report, maximin, confirm, budget), trace=tuple(trace.points))
    if certified and certified >= (outcome.bound or 0.0) and not outcome.optimal:
        return replace(outcome, bound=certified, bound_basis=trust.CHECKED, certificate=certificate)
    return outcome


class _WholeAmounts(NamedTuple):
    weights: Floats
    base_loads: Floats
    step: float
    """What 1 stands for, in units."""


def _whole_amounts(instance: Instance, round_up: bool) -> _WholeAmounts:
    """Amounts without a common unit are rounded in the direction that would keep a true bound true."""
    units = instance._units
    if units.integral:
        return _WholeAmounts(units.weights, units.base_loads, 1.0)
    largest = max(units.weights.max(), units.base_loads.max(initial=0.0))
    step = max(power_of_two_below(largest) / 2**_SIGNIFICANT_BITS, math.ulp(0.0))

    def in_steps(amounts: Floats) -> Floats:
        whole, rest = np.divmod(amounts, step)
        return np.where(rest > 0, whole + 1, whole) if round_up else whole

    return _WholeAmounts(in_steps(units.weights), in_steps(units.base_loads), step)


class _Trace(cp_model_helper.SolutionCallback):
    """Where CP-SAT's word does not count, the values are recomputed and the bound stays at the checked one."""

    def __init__(self, instance: Instance, started: float, checked_bound: float) -> None:
        super().__init__()
        self._instance, self._started, self._checked_bound = instance, started, checked_bound
        self._word_counts = trust.word_counts(trust.CPSAT, instance._load_units)
        self.points: list[TracePoint] = []

    def OnSolutionCallback(self) -> None:
        instance, seconds = self._instance, time.perf_counter() - self._started
        if self._word_counts:
            value = instance._units.to_user(self.SolutionIntegerValue(instance.n_sets))
            bound = instance._units.to_user(round(self.BestObjectiveBound()))  # presolve leaves rounding error in it
        else:
            value = instance.value([v for v in range(instance.n_sets) if self.SolutionIntegerValue(v)])
            bound = self._checked_bound
        if not self.points or value <= self.points[-1].value:
            self.points.append(TracePoint(seconds, value, bound))
