"""Builds and runs CP-SAT models. `cpsat` and the proofs in `auto` both go through here."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import Any

import numpy as np

# The layer below `cp_model`, which would import pandas and add a fifth to a small command's time.
from ortools.sat.python import cp_model_helper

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
    """A CpModelProto: a Boolean for each set, then the objective T, from `lowest` to `highest`."""
    model = cp_model_helper.CpModelProto()
    for domain in [(0, 1)] * instance.n_sets + [(lowest, highest)]:
        model.variables.add().domain.extend(domain)
    matrix, low, high = linear_model(instance, weights, base_loads, maximin)
    limits = np.clip(np.column_stack([low, high]), -_NO_LIMIT, _NO_LIMIT).astype(np.int64).tolist()
    columns, coefficients = matrix.indices.tolist(), matrix.data.astype(np.int64).tolist()
    for (first, last), limit in zip(pairwise(matrix.indptr.tolist()), limits, strict=True):
        constraint = model.constraints.add().linear
        constraint.vars.extend(columns[first:last])
        constraint.coeffs.extend(coefficients[first:last])
        constraint.domain.extend(limit)
    if lowest < highest:
        model.objective.vars.append(instance.n_sets)
        model.objective.coeffs.append(-1 if maximin else 1)
    return model


class Job:
    """One run of the solver. It leaves signals to Python, and can be stopped from any thread."""

    def __init__(self, model: Any, n_sets: int, seed: int, workers: int, hint: Sequence[int] | Ints = ()) -> None:
        self._model, self._n_sets = model, n_sets
        self._solver = cp_model_helper.SolveWrapper()
        self.parameters = cp_model_helper.SatParameters()
        self.parameters.random_seed = seed % 2**31
        self.parameters.num_workers = workers
        # Otherwise CP-SAT swallows Ctrl-C, and returns its incumbent as if it had finished.
        self.parameters.catch_sigint_signal = False
        self.status, self.work = "UNKNOWN", 0.0
        if len(hint):
            model.solution_hint.vars.extend(range(n_sets))
            model.solution_hint.values.extend(np.bincount(hint, minlength=n_sets).tolist())

    def run(self, callback: Any = None) -> None:
        self._solver.set_parameters(self.parameters)
        if callback is not None:
            self._solver.add_solution_callback(callback)
        self._response = self._solver.solve(self._model)
        self.status, self.work = self._response.status.name, self._response.deterministic_time
        if self.status == "MODEL_INVALID":
            raise RuntimeError(f"CP-SAT refused the model: {self._response.solution_info}")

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
                self.stop()
        return False

    def stop(self) -> None:
        self._solver.stop_search()

    def selected(self) -> Ints | None:
        if self.status not in ("OPTIMAL", "FEASIBLE"):
            return None
        return np.flatnonzero(np.array(list(self._response.solution))[: self._n_sets])

    def bound(self) -> float:
        """The bound on T, given that there is a solution. A model without an objective has T fixed."""
        if not self._model.has_objective():
            return float(self._model.variables[self._n_sets].domain[0])
        return float(self._model.objective.coeffs[0] * self._response.inner_objective_lower_bound)
