"""Builds and runs CP-SAT models. `cpsat` and the proofs in `auto` both go through here."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from fkss.arrays import Floats, Ints
from fkss.instance import Instance
from fkss.linear_model import linear_model

# Weights without a common unit keep this many binary digits of the heaviest.
_SIGNIFICANT_BITS = 30
_NO_LIMIT = 2.0**62


def integer_amounts(instance: Instance, round_up: bool = False) -> tuple[Floats, Floats, float]:
    """Whole weights and base loads, and how many of them make one unit. They are exact if that is 1."""
    units = instance._units
    if units.integral:
        return units.weights, units.base_loads, 1.0
    scale, to_whole = 2.0**_SIGNIFICANT_BITS, np.ceil if round_up else np.floor
    return to_whole(units.weights * scale), to_whole(units.base_loads * scale), scale


def selection_model(
    instance: Instance, weights: Floats, base_loads: Floats, lowest: int, highest: int, maximin: bool = False
) -> Any:
    """A Boolean for each set, then the value T from `lowest` to `highest`, which is the objective if free."""
    model = cp_model.CpModel()
    # Filling in the proto is many times faster than building linear expressions.
    for _ in range(instance.n_sets):
        model.proto.variables.add().domain.extend((0, 1))
    value = model.new_int_var(lowest, highest, "T")
    matrix, low, high = linear_model(instance, weights, base_loads, maximin)
    limits = np.clip(np.column_stack([low, high]), -_NO_LIMIT, _NO_LIMIT).astype(np.int64).tolist()
    starts, columns, coefficients = (
        matrix.indptr.tolist(),
        matrix.indices.tolist(),
        matrix.data.astype(np.int64).tolist(),
    )
    for first, last, limit in zip(starts, starts[1:], limits, strict=False):
        constraint = model.proto.constraints.add().linear
        constraint.vars.extend(columns[first:last])
        constraint.coeffs.extend(coefficients[first:last])
        constraint.domain.extend(limit)
    if maximin:
        model.maximize(value)
    else:
        model.minimize(value)
    return model


class Job:
    """One run of the solver. It leaves signals to Python, and can be stopped from any thread."""

    def __init__(self, model: Any, n_sets: int, seed: int, workers: int, hint: Sequence[int] | Ints = ()) -> None:
        self._model, self._n_sets = model, n_sets
        self._solver = cp_model.CpSolver()
        self.parameters = self._solver.parameters
        self.parameters.random_seed = seed % 2**31
        self.parameters.num_workers = workers
        # Otherwise CP-SAT swallows Ctrl-C, and returns its incumbent as if it had finished.
        self.parameters.catch_sigint_signal = False
        self.status, self.work = "UNKNOWN", 0.0
        if len(hint):
            model.proto.solution_hint.vars.extend(range(n_sets))
            model.proto.solution_hint.values.extend(np.bincount(hint, minlength=n_sets).tolist())

    def run(self, callback: Any = None) -> None:
        self.status = self._solver.status_name(self._solver.solve(self._model, callback))
        self.work = self._solver.deterministic_time
        if self.status == "MODEL_INVALID":
            raise RuntimeError(f"CP-SAT refused the model: {self._model.validate()}")

    def run_interruptibly(self, callback: Any = None) -> bool:
        """Runs in another thread, so that this one notices Ctrl-C. Returns whether it came."""
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(self.run, callback)
            try:
                while not running.done():
                    wait([running], timeout=0.1)
                running.result()
            except KeyboardInterrupt:
                return True
            finally:
                # A stop that comes before the solver has started is lost, so repeat it.
                while not running.done():
                    self.stop()
                    wait([running], timeout=0.01)
        return False

    def stop(self) -> None:
        self._solver.stop_search()

    def selected(self) -> Ints | None:
        if self.status not in ("OPTIMAL", "FEASIBLE"):
            return None
        return np.flatnonzero(np.array(list(self._solver.response_proto.solution))[: self._n_sets])

    def bound(self) -> float:
        bound = self._solver.best_objective_bound
        return float(round(bound)) if math.isfinite(bound) else 0.0
