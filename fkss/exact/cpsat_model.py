"""Builds and runs CP-SAT models. `cpsat` and the proofs in `auto` both go through here."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

# The layer below `cp_model`, which would import pandas and add a fifth to a small command's time.
from ortools.sat.python import cp_model_helper

from fkss.arrays import Floats, Ints
from fkss.exact.interruption import run_interruptibly
from fkss.instance import Instance
from fkss.linear_model import linear_model

_NO_LIMIT = 2**62
# CP-SAT stops at once, except while it loads a large model.
_GRACE_SECONDS = 5.0


def selection_model(
    instance: Instance, weights: Floats, base_loads: Floats, lowest: int, highest: int, maximin: bool = False
) -> Any:
    """A CpModelProto: a Boolean for each set, then the objective T, from `lowest` to `highest`.

    Its constraints are those of `linear_model`, in that order.
    """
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


def add_at_most(model: Any, coefficients: dict[int, int], limit: int) -> None:
    """Adds the constraint that the variables with these indices, times their coefficients, sum to at most `limit`."""
    constraint = model.constraints.add().linear
    constraint.vars.extend([index for index, coefficient in coefficients.items() if coefficient])
    constraint.coeffs.extend([coefficient for coefficient in coefficients.values() if coefficient])
    constraint.domain.extend([-_NO_LIMIT, limit])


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
        return run_interruptibly(partial(self.run, callback), self.stop, _GRACE_SECONDS)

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
