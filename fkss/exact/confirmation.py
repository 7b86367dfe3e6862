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

_WORKERS = 8


def improve_until_proven(instance: Instance, best: Ints, maximin: bool, seconds: float, work: float | None) -> Outcome:
    """Stops early after `seconds`, or after `work` deterministic seconds on one thread."""
    deadline, work_left = time.perf_counter() + seconds, math.inf if work is None else work
    try:
        while work_left > 0:
            value = _unit_value(instance, best, maximin)
            if (question := better_than(instance, value, deadline, maximin)) is None:
                break
            job = Job(question.model, instance.n_sets, seed=0, workers=_WORKERS if work is None else 1)
            job.parameters.max_time_in_seconds = max(deadline - time.perf_counter(), 0.0)
            job.parameters.max_deterministic_time = work_left
            interrupted = job.run_interruptibly()
            if job.status == "INFEASIBLE":
                return Outcome(best, optimal=True, bound_basis=trust.CPSAT, details={"bound_by": "cpsat"})
            better = job.selected()
            if better is None or interrupted:
                return Outcome(best if better is None else better, interrupted=interrupted)
            found = _unit_value(instance, better, maximin)
            if (found <= value) if maximin else (found >= value):
                raise RefutedBound("CP-SAT claimed that a selection beats the best so far, but it does not", best)
            best = better
            work_left -= job.work
    except KeyboardInterrupt:
        return Outcome(best, interrupted=True)
    return Outcome(best)


def _unit_value(instance: Instance, selected: Ints, maximin: bool) -> float:
    return float(instance._unit_loads(selected).min()) if maximin else instance._unit_value(selected)
