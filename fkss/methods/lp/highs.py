"""Solves the LP relaxation with HiGHS. The lower bound is recomputed from HiGHS's duals, not taken on trust."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from fkss import clock
from fkss.arrays import Flags
from fkss.methods.lp.thresholds import Estimate
from fkss.model.linear_model import linear_model
from fkss.model.scaled import ScaledInstance
from fkss.proof.certificate import min_mean_load

_OUT_OF_TIME = 1


class Highs:
    """A solver for the LP relaxation that calls HiGHS through SciPy's `linprog`.

    `deadline` is the value of `clock.now()` at which to give up. `method` is passed on to `linprog`.
    """

    def __init__(self, scaled: ScaledInstance, deadline: float, method: str = "highs") -> None:
        self._scaled = scaled
        self._deadline = deadline
        self._method = method

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """Yield the LP's optimal solution over the allowed sets, or nothing if time runs out."""
        scaled = self._scaled
        burdens = scaled.burdens.keeping_only(allowed)
        divisor = max(burdens.amounts.max(), scaled.base_loads.max(initial=0.0)) or 1.0
        divided = burdens.with_amounts(burdens.amounts / divisor)
        matrix, low, high = linear_model(divided.matrix(), scaled.base_loads / divisor, scaled.partition)
        equal = low == high
        above = ~equal & np.isfinite(high)
        below = ~equal & np.isfinite(low)
        solution = linprog(
            c=np.append(np.zeros(scaled.n_sets), 1.0),
            A_ub=sparse.vstack([matrix[above], -matrix[below]]),
            b_ub=np.concatenate([high[above], -low[below]]),
            A_eq=matrix[equal],
            b_eq=high[equal],
            bounds=np.column_stack([np.zeros(scaled.n_sets + 1), np.append(allowed, np.inf)]),
            method=self._method,
            options={"time_limit": max(self._deadline - clock.now(), 0.0)},
        )
        if solution.status == _OUT_OF_TIME:
            return
        if not solution.success:
            raise RuntimeError(f'HiGHS failed on the relaxation ({solution.message}); try method="first_order"')
        x = np.clip(solution.x[:-1], 0.0, allowed)
        y = np.maximum(-solution.ineqlin.marginals[: scaled.n_elements], 0.0)
        loads = burdens.loads(x) + scaled.base_loads
        yield Estimate(x, float(loads.max()), y, min_mean_load(scaled, y, allowed))
