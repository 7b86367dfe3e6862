"""The plain model in CP-SAT, as a user would write it."""

import math
import time
from collections.abc import Iterable

from ortools.sat.python import cp_model_helper

from fkss import checks, validation
from fkss.algorithms import honours
from fkss.exact.cpsat_model import Job, integer_amounts, selection_model
from fkss.instance import Instance
from fkss.lp.certificate import Certificate
from fkss.result import Outcome, TracePoint


@honours("quotas", "base_loads")
def cpsat(
    instance: Instance,
    *,
    seed: int,
    objective: str,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int = 8,
    presolve: bool = True,
    start: Iterable[int] | None = None,
    certificate: Certificate | None = None,
) -> Outcome:
    """Exact if it finishes, provided that the weights are decimals that scale to integers.

    Other weights are rounded in the direction that keeps the bound valid, and nothing is called optimal on
    that account. Eight workers run CP-SAT's full portfolio, which pays even on two cores. `work_limit` is
    in its deterministic seconds: with one worker, it gives the same answer every time. It lifts the default
    limit of 60 s. A `start` selection and a relaxation's `certificate` make the model less plain and faster.
    """
    started = time.perf_counter()
    maximin, units = objective == "maximin", instance._units
    weights, base_loads, scale = integer_amounts(instance, round_up=maximin)
    ceiling = int((instance.matrix @ weights + base_loads).max(initial=0))
    known = 0.0 if certificate is None or maximin else certificate.bound(instance)
    # Rounded-down loads may lie below a true bound, but T need not follow them there.
    lowest = min(math.floor(units.from_user(known) * scale), ceiling)
    model = selection_model(instance, weights, base_loads, lowest, ceiling, maximin)
    fallback = validation.selection(() if start is None else start, instance.n_sets)
    if len(fallback) != instance.k or not instance._partition.allows(fallback):
        fallback = fallback[:0]

    job = Job(model, instance.n_sets, seed, checks.whole("workers", workers, 1), hint=fallback)
    if not checks.flag("presolve", presolve):
        job.parameters.cp_model_presolve = False
        job.parameters.symmetry_level = 0
    if work_limit is not None:
        job.parameters.max_deterministic_time = checks.positive("work_limit", work_limit)
    if time_limit is not None or work_limit is None:
        job.parameters.max_time_in_seconds = max((time_limit or 60.0) - (time.perf_counter() - started), 0.0)
    trace = _Trace(started, units.to_user(1.0) / scale, instance.n_sets)
    interrupted = job.run_interruptibly(None if maximin else trace)

    selected = job.selected()
    if selected is None:
        return Outcome(fallback, known or None, details={"solver_status": job.status}, interrupted=interrupted)
    if len(fallback) and not maximin and instance.value(fallback) < instance.value(selected):
        selected = fallback
    bound = units.to_user(job.bound() / scale)
    return Outcome(
        selected,
        bound if maximin else max(bound, known),
        details={"solver_status": job.status},
        trace=tuple(trace.points),
        interrupted=interrupted,
    )


class _Trace(cp_model_helper.SolutionCallback):
    def __init__(self, started: float, unit: float, index: int) -> None:
        super().__init__()
        self._started, self._unit, self._index = started, unit, index
        self.points: list[TracePoint] = []

    def OnSolutionCallback(self) -> None:
        value, bound = self.SolutionIntegerValue(self._index) * self._unit, self.BestObjectiveBound() * self._unit
        self.points.append(TracePoint(time.perf_counter() - self._started, value, bound))
