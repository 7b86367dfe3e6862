"""The plain model in HiGHS: a second exact solver, independent of CP-SAT."""

import math
import time

import numpy as np
from scipy import optimize

from fkss import checks
from fkss.algorithms import honours
from fkss.instance import Instance
from fkss.linear_model import linear_model
from fkss.result import Outcome

# HiGHS works in floating point, to tolerances near this share of the largest coefficient.
_SOLVER_ERROR = 1e-6


@honours("quotas", "base_loads")
def milp(
    instance: Instance,
    *,
    objective: str,
    time_limit: float | None = None,
    node_limit: int | None = None,
    presolve: bool = True,
) -> Outcome:
    """Exact if it finishes, provided that HiGHS's tolerance is finer than the weights' last digit.

    `node_limit` is a budget that gives the same answer every time. It lifts the default limit of 60 s.
    """
    started = time.perf_counter()
    options: dict[str, float] = {"mip_rel_gap": 0.0, "presolve": checks.flag("presolve", presolve)}
    if node_limit is not None:
        options["node_limit"] = checks.whole("node_limit", node_limit, 1)
    units, maximin = instance._units, objective == "maximin"
    sense = -1.0 if maximin else 1.0
    largest = max(units.weights.max(), units.base_loads.max(initial=0.0), 1.0)
    whole_loads = units.integral and largest * _SOLVER_ERROR < 0.5
    scale = 1.0 if whole_loads else largest
    model = linear_model(instance, units.weights / scale, units.base_loads / scale, maximin)
    ceiling = units.from_user(instance._heaviest_load) / scale + 1
    if time_limit is not None or node_limit is None:
        options["time_limit"] = max((time_limit or 60.0) - (time.perf_counter() - started), 0.0)

    solution = optimize.milp(
        c=np.append(np.zeros(instance.n_sets), sense),
        constraints=optimize.LinearConstraint(*model),
        integrality=np.append(np.ones(instance.n_sets), whole_loads),
        bounds=optimize.Bounds(0.0, np.append(np.ones(instance.n_sets), math.ceil(ceiling))),
        options=options,
    )
    selected = np.flatnonzero([] if solution.x is None else solution.x[:-1] > 0.5)
    bound = solution.get("mip_dual_bound")
    if bound is None or not math.isfinite(bound):
        return Outcome(selected, details={"solver_status": solution.message})
    bound = bound * scale - _SOLVER_ERROR * largest * (1 if whole_loads else 10)
    bound = sense * (math.ceil(bound) if units.integral else bound)
    return Outcome(selected, units.to_user(bound), details={"solver_status": solution.message})
