"""Confirms that a selection is optimal, or finds the one that is, through CP-SAT on the exact decision model."""

import math

from fkss import clock
from fkss.arrays import Ints
from fkss.errors import RefutedBound
from fkss.methods.backends.cpsat_call import CpSatCall
from fkss.methods.backends.decision_model import better_than
from fkss.model.scaled import ScaledInstance
from fkss.proof import trust
from fkss.result import Outcome, is_better

_WORKERS = 8


def improve_until_proven(
    scaled: ScaledInstance, best: Ints, maximin: bool, seconds: float, work: float | None
) -> Outcome:
    """Stops early after `seconds`, or after `work` deterministic seconds on one thread."""
    deadline = clock.now() + seconds
    work_left = math.inf if work is None else work
    try:
        while work_left > 0:
            value = scaled.value(best, maximin)
            decision = better_than(scaled, value, deadline, maximin)
            if decision is None:
                break
            call = CpSatCall(decision.model, scaled.n_sets, seed=0, workers=_WORKERS if work is None else 1)
            call.parameters.max_time_in_seconds = max(deadline - clock.now(), 0.0)
            call.parameters.max_deterministic_time = work_left
            interrupted = call.run_interruptibly()
            if call.status == "INFEASIBLE":
                return Outcome(best, optimal=True, bound_basis=trust.CPSAT, details={"bound_by": "cpsat"})
            better = call.selected()
            if better is None or interrupted:
                return Outcome(best if better is None else better, interrupted=interrupted)
            if not is_better(scaled.value(better, maximin), value, maximin):
                raise RefutedBound("CP-SAT claimed that a selection beats the best so far, but it does not", best)
            best = better
            work_left -= call.work
    except KeyboardInterrupt:
        return Outcome(best, interrupted=True)
    return Outcome(best)
