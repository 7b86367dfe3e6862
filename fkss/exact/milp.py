"""The plain model in HiGHS: a second exact solver, independent of CP-SAT."""

import math
from functools import partial

import numpy as np

from fkss import checks, trust
from fkss.algorithms import honours, prepared_by
from fkss.exact.highs_job import HighsJob
from fkss.exact.outside_solver import Budget, Report, judged, prepare
from fkss.instance import Instance
from fkss.linear_model import linear_model
from fkss.result import Outcome

# HiGHS works in floating point, to tolerances near this share of the largest coefficient.
_SOLVER_ERROR = 1e-6
# Under a node limit, the deterministic seconds that a confirmation may take.
_CONFIRMING_WORK = 1.0


@honours("quotas", "base_loads")
@prepared_by(partial(prepare, trust.HIGHS))
def milp(
    instance: Instance,
    *,
    objective: str,
    time_limit: float | None = None,
    node_limit: int | None = None,
    presolve: bool = True,
    confirm: bool = True,
) -> Outcome:
    """Exact if it finishes. HiGHS's bound counts only in its tested range of numbers.

    Outside that range it is reported as a claim, and with `confirm` the rest of the time goes into an independent
    proof. `node_limit` is a budget that gives the same answer every time. It lifts the default limit of 60 s.
    """
    budget = Budget.starting_now(time_limit, None if node_limit is None else _CONFIRMING_WORK)
    confirm, units, maximin = checks.flag("confirm", confirm), instance._units, objective == "maximin"
    sense = -1.0 if maximin else 1.0
    largest = float(max(units.weights.max(), units.base_loads.max(initial=0.0))) or 1.0
    whole_loads = units.integral and largest * _SOLVER_ERROR < 0.5
    scale = 1.0 if whole_loads else largest
    ceiling = math.ceil(instance._rough_unit_loads(np.arange(instance.n_sets)).max(initial=0.0) / scale) + 1
    job = HighsJob(
        linear_model(instance, units.weights / scale, units.base_loads / scale, maximin),
        costs=np.append(np.zeros(instance.n_sets), sense),
        ceilings=np.append(np.ones(instance.n_sets), ceiling),
        is_whole=np.append(np.ones(instance.n_sets, dtype=bool), whole_loads),
    )
    job.set_option("mip_rel_gap", 0.0)
    job.set_option("presolve", "on" if checks.flag("presolve", presolve) else "off")
    if node_limit is not None:
        job.set_option("mip_max_nodes", min(checks.whole("node_limit", node_limit, 1), 2**31 - 1))
    job.set_option("time_limit", budget.seconds_left())
    interrupted = job.run()

    selected = np.flatnonzero([] if job.x is None else job.x[:-1] > 0.5)
    claim = None
    if math.isfinite(job.bound) and instance.n_elements:
        bound = job.bound * scale - _SOLVER_ERROR * largest * (1 if whole_loads else 10)
        claim = max(units.to_user(sense * units.round_up(bound)), 0.0) + 0.0  # adding 0.0 turns -0.0 into 0.0
    report = Report(trust.HIGHS, job.status, selected, claim, job.finished and not interrupted, interrupted)
    return judged(instance, report, maximin, confirm, budget)
