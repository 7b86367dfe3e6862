"""The relaxation through HiGHS. Its answers are priced again here, so the bound does not rest on it."""

import time
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fkss.arrays import Flags
from fkss.instance import Instance
from fkss.linear_model import linear_model
from fkss.lp.bracket import Estimate
from fkss.lp.certificate import least_mean_load


class Highs:
    def __init__(self, instance: Instance, deadline: float, method: str = "highs") -> None:
        self._instance, self._deadline, self._method = instance, deadline, method

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """One exact solution, or none if time runs out."""
        instance, units = self._instance, self._instance._units
        weights = np.where(allowed, units.weights, 0.0)
        scale = max(weights.max(), units.base_loads.max(initial=0.0)) or 1.0
        matrix, low, high = linear_model(instance, weights / scale, units.base_loads / scale)
        equal = low == high
        above, below = ~equal & np.isfinite(high), ~equal & np.isfinite(low)
        solution = linprog(
            c=np.append(np.zeros(instance.n_sets), 1.0),
            A_ub=sparse.vstack([matrix[above], -matrix[below]]),
            b_ub=np.concatenate([high[above], -low[below]]),
            A_eq=matrix[equal],
            b_eq=high[equal],
            bounds=np.column_stack([np.zeros(instance.n_sets + 1), np.append(allowed, np.inf)]),
            method=self._method,
            options={"time_limit": max(self._deadline - time.perf_counter(), 0.0)},
        )
        if solution.status == 1:
            return
        if not solution.success:
            raise RuntimeError(f'HiGHS failed on the relaxation ({solution.message}); try method="first_order"')
        x = np.clip(solution.x[:-1], 0.0, allowed)
        y = np.maximum(-solution.ineqlin.marginals[: instance.n_elements], 0.0)
        loads = instance.matrix @ (weights * x) + units.base_loads
        yield Estimate(x, float(loads.max()), y, least_mean_load(instance, y, allowed))
