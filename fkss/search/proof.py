"""Asks CP-SAT whether any selection beats the incumbent.

With the value fixed, every element is a knapsack with a known capacity. CP-SAT's presolve and cuts get much
further with those than with the plain model's variable T.
"""

import math
import time
from typing import Any

import numpy as np

from fkss.exact.cpsat_model import Job, integer_amounts, selection_model
from fkss.search.reductions import reduce
from fkss.search.run import Run
from fkss.search.scheduler import Task
from fkss.subproblem import Subproblem

_MOST_INCIDENCES = 400_000
# CP-SAT cannot be stopped while it loads a model, which takes about this long for each incidence.
_LOADING_SECONDS = 1e-5
_FIRST_SECONDS, _GROWTH = 1.0, 8
# A budget of iterations is often worth far less than a second, and the proof must not dwarf it.
_REPEATABLE_SHARE = 0.1
_MOST_TIES = 20


def prove(run: Run) -> Task:
    """Makes attempts of growing length, until one settles the question or the problem proves too large."""
    incumbent = run.incumbent
    ties: list[np.ndarray] = []
    attempt = 0
    while True:
        yield from run.wait_for_stall()
        value = incumbent.value
        integral = run.instance._units.integral
        part = reduce(run.problem, value - 1 if integral else value * (1 - 1e-9), value)
        if part is None:
            incumbent.prove(value, "reductions")
            return
        size, left = part.instance.n_incidences, run.scheduler.deadline - time.perf_counter()
        if size > _MOST_INCIDENCES or size * _LOADING_SECONDS > left:
            return
        model, limit, scale = _question(part, value, ties)
        job = _job(run, part, model, attempt)
        _run_while_relevant(run, job, value)

        if job.status == "INFEASIBLE":
            incumbent.prove(value if integral or len(ties) < _MOST_TIES else (limit + 1) / scale, "cpsat")
            incumbent.finished.set()
        elif (selected := job.selected()) is not None:
            # It may hold more than k sets.
            left_out = np.isin(np.arange(len(part.kept)), selected, invert=True)
            found = part.lift(part.instance._partition.cheapest(left_out.astype(float)))
            incumbent.offer(found, "cpsat")
            if incumbent.value == value:
                ties.append(_peak_sets(run, found))
        elif incumbent.value == value:
            attempt += 1
        yield job.work


def _question(part: Subproblem, value: float, ties: list[np.ndarray]) -> tuple[Any, int, float]:
    """A model that holds every selection below `value`, its limit on the loads, and that limit's scale.

    Weights without a common unit are rounded down, which also lets in selections that only tie. Those are
    ruled out one by one. If there are too many, the limit steps just below them, and proves a little less.
    """
    instance = part.instance
    weights, base_loads, scale = integer_amounts(instance)
    limit = int(value) - 1 if instance._units.integral else math.floor(value * scale)
    if len(ties) >= _MOST_TIES:
        limit -= instance.max_degree + 2
    model = selection_model(instance, weights, base_loads, limit, limit)
    for tie in ties:
        if np.isin(tie, np.append(part.kept, part.taken)).all():
            model.constraints.add().bool_or.literals.extend((-1 - np.flatnonzero(np.isin(part.kept, tie))).tolist())
    return model, limit, scale


def _peak_sets(run: Run, selected: np.ndarray) -> np.ndarray:
    """The selected sets of a most loaded element. No better selection holds them all."""
    rows, peak = run.instance.matrix, run.instance._unit_loads(selected).argmax()
    return np.intersect1d(rows.indices[rows.indptr[peak] : rows.indptr[peak + 1]], selected)


def _job(run: Run, part: Subproblem, model: Any, attempt: int) -> Job:
    """Attempts alternate between two readings of the question, with ever more time."""
    instance = part.instance
    job = Job(model, instance.n_sets, int(run.rng.integers(2**31)), workers=1)
    seconds = max(_FIRST_SECONDS, instance.n_incidences * _LOADING_SECONDS) * _GROWTH ** (attempt // 2)
    if attempt % 2 == 0:
        # "How many sets fit?" gives the LP and its cuts an objective to work on. That wins most often.
        model.constraints[instance.n_elements].linear.domain[1] = instance.n_sets
        model.objective.vars.extend(range(instance.n_sets))
        model.objective.coeffs.extend([-1] * instance.n_sets)
        job.parameters.stop_after_first_solution = True
        job.parameters.linearization_level = 2
    else:
        # "Do k sets fit?" leans on clause learning, which wins where the LP is weak.
        seconds /= 2
    left = max(run.scheduler.deadline - time.perf_counter(), 0.0)
    if run.scheduler.repeatable:
        job.parameters.max_deterministic_time = seconds * _REPEATABLE_SHARE
        job.parameters.max_time_in_seconds = left
        return job
    # An attempt that would leave too little for a longer one takes it all. On one thread the search keeps some.
    available = left if run.scheduler.threads > 1 else left / 2
    job.parameters.max_time_in_seconds = available if attempt >= 2 and left < 3 * seconds else min(seconds, available)
    return job


def _run_while_relevant(run: Run, job: Job, value: float) -> None:
    """Once the search has beaten `value` by itself, the question is stale."""

    def stop_if_stale() -> None:
        if run.incumbent.finished.is_set() or run.incumbent.value < value:
            job.stop()

    run.scheduler.watchers.append(stop_if_stale)
    try:
        if not run.incumbent.finished.is_set():
            job.run()
    finally:
        run.scheduler.watchers.remove(stop_if_stale)
