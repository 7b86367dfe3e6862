"""Asks CP-SAT whether any selection beats the incumbent.

With the value fixed, every element is a knapsack with a known capacity. CP-SAT's presolve and cuts get much
further with those than with the plain model's variable T. The model is exact, and keeps to the range of numbers
in which CP-SAT's word counts.
"""

import math
import time

import numpy as np

from fkss import trust
from fkss.exact.cpsat_model import Job
from fkss.exact.decision import LOADING_SECONDS, Question, better_than
from fkss.search.reductions import reduce
from fkss.search.run import Run
from fkss.search.scheduler import Task
from fkss.subproblem import Subproblem

_FIRST_SECONDS, _GROWTH = 1.0, 8
# A budget of iterations is often worth far less than a second, and the proof must not dwarf it.
_REPEATABLE_SHARE = 0.1


def prove(run: Run) -> Task:
    """Makes attempts of growing length, until one settles the question or the problem proves too large."""
    incumbent = run.incumbent
    attempt = 0
    while True:
        yield from run.wait_for_stall()
        value = incumbent.value
        next_below = value - 1 if run.instance._units.integral else math.nextafter(value, 0.0)
        part = reduce(run.problem, next_below, value)
        if part is None:
            incumbent.prove(value, "reductions")
            return
        question = better_than(part.instance, value, run.scheduler.deadline)
        if question is None:
            return
        job = _job(run, part, question, attempt)
        _run_while_relevant(run, job, value)

        if job.status == "INFEASIBLE":
            incumbent.prove(value, "cpsat", trust.CPSAT)
        elif (selected := job.selected()) is not None:
            # It may hold more than k sets.
            left_out = np.isin(np.arange(len(part.kept)), selected, invert=True)
            found = part.lift(part.instance._partition.cheapest(left_out.astype(float)))
            incumbent.offer(found, "cpsat")
        if incumbent.value == value:
            attempt += 1
        yield job.work


def _job(run: Run, part: Subproblem, question: Question, attempt: int) -> Job:
    """Attempts alternate between two readings of the question, with ever more time."""
    instance, model = part.instance, question.model
    job = Job(model, instance.n_sets, int(run.rng.integers(2**31)), workers=1)
    seconds = max(_FIRST_SECONDS, instance.n_incidences * LOADING_SECONDS) * _GROWTH ** (attempt // 2)
    if attempt % 2 == 0:
        # "How many sets fit?" gives the LP and its cuts an objective to work on. That wins most often.
        model.constraints[question.demand].linear.domain[1] = instance.n_sets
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
