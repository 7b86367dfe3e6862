"""Confirms that a selection is optimal, or finds the one that is, through exact questions to CP-SAT."""

import math
import time

from fkss import trust
from fkss.arrays import Ints
from fkss.errors import RefutedBound
from fkss.exact.cpsat_model import Job
from fkss.exact.decision import better_than
from fkss.instance import Instance
from fkss.result import Outcome

_MOST_INCIDENCES = 400_000
_WORKERS = 8


def improve_until_proven(instance: Instance, best: Ints, maximin: bool, seconds: float, work: float | None) -> Outcome:
    """Stops early after `seconds`, or after `work` deterministic seconds on one thread."""
    deadline, work_left = time.perf_counter() + seconds, math.inf if work is None else work
    while instance.n_incidences <= _MOST_INCIDENCES and time.perf_counter() < deadline and work_left > 0:
        value = instance._objective_value(best, maximin)
        try:
            model = better_than(instance, instance._units.from_user(value), maximin).model
        except KeyboardInterrupt:
            return Outcome(best, interrupted=True)
        job = Job(model, instance.n_sets, seed=0, workers=_WORKERS if work is None else 1)
        job.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0.0)
        job.parameters.max_deterministic_time = work_left
        interrupted = job.run_interruptibly()
        if job.status == "INFEASIBLE":
            return Outcome(best, optimal=True, bound_basis=trust.CPSAT, details={"bound_by": "cpsat"})
        better = job.selected()
        if better is None or interrupted:
            return Outcome(best if better is None else better, interrupted=interrupted)
        found = instance._objective_value(better, maximin)
        if (found <= value) if maximin else (found >= value):
            raise RefutedBound(f"CP-SAT claimed that a selection beats {value!r}, but its value is {found!r}", best)
        best = better
        work_left -= job.work
    return Outcome(best)
