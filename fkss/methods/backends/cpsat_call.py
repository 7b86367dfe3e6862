"""Builds and runs CP-SAT models, for the algorithms `cpsat` and `auto` and for rechecking a solver's answer."""

from functools import partial
from itertools import pairwise
from typing import TypeAlias

import numpy as np

# The layer below `cp_model`, which would import pandas and add a fifth to a small command's time.
from ortools.sat.python import cp_model_helper

from fkss import stopping
from fkss.arrays import NO_SETS, Ints
from fkss.machine import usable_cpsat_workers
from fkss.methods.backends.interruption import run_interruptibly
from fkss.model.linear_model import linear_model
from fkss.model.scaled import ScaledInstance

Model: TypeAlias = cp_model_helper.CpModelProto

_NO_LIMIT = 2**62
# CP-SAT stops at once, except while it loads a large model.
_GRACE_SECONDS = 5.0


def selection_model(scaled: ScaledInstance, lowest: int, highest: int, maximin: bool = False) -> Model:
    """Build the CP-SAT model that selects k sets with every load at most T, or under maximin at least T.

    The variables are a Boolean for each set, followed by T, which ranges from `lowest` to `highest`. T is the
    objective, but if `lowest` equals `highest` the model has none. The constraints are in the same order as the rows of
    `linear_model`. Burdens and base loads must be integers.
    """
    model = Model()
    for _ in range(scaled.n_sets):
        stopping.checkpoint()
        model.variables.add().domain.extend((0, 1))
    model.variables.add().domain.extend((lowest, highest))

    matrix, low, high = linear_model(scaled.burdens.matrix(), scaled.base_loads, scaled.partition, maximin)
    limits = np.clip(np.column_stack([low, high]), -_NO_LIMIT, _NO_LIMIT).astype(np.int64).tolist()
    columns = matrix.indices.tolist()
    coefficients = matrix.data.astype(np.int64).tolist()
    for (first, last), limit in zip(pairwise(matrix.indptr.tolist()), limits, strict=True):
        stopping.checkpoint()
        constraint = model.constraints.add().linear
        constraint.vars.extend(columns[first:last])
        constraint.coeffs.extend(coefficients[first:last])
        constraint.domain.extend(limit)
    if lowest < highest:
        model.objective.vars.append(scaled.n_sets)
        model.objective.coeffs.append(-1 if maximin else 1)
    return model


def add_at_most(model: Model, coefficients: dict[int, int], limit: int) -> None:
    """Add the constraint sum(coefficients[i] * variable i) <= `limit` to a CP-SAT model."""
    constraint = model.constraints.add().linear
    constraint.vars.extend([index for index, coefficient in coefficients.items() if coefficient])
    constraint.coeffs.extend([coefficient for coefficient in coefficients.values() if coefficient])
    constraint.domain.extend([-_NO_LIMIT, limit])


class CpSatCall:
    """One run of CP-SAT, on a model whose first `n_sets` variables are the sets. Any thread can stop it.

    `hint` is a selection for the solver to start from.

    Attributes
    ----------
    parameters
        CP-SAT's own parameters, to be set before `run`.
    status
        CP-SAT's name for how the run ended, such as "OPTIMAL".
    work
        The deterministic seconds that the run took.
    """

    def __init__(self, model: Model, n_sets: int, seed: int, workers: int, hint: Ints = NO_SETS) -> None:
        self._model = model
        self._n_sets = n_sets
        self._solver = cp_model_helper.SolveWrapper()
        self.parameters = cp_model_helper.SatParameters()
        self.parameters.random_seed = seed % 2**31
        self.parameters.num_workers = usable_cpsat_workers(workers)
        # Otherwise CP-SAT swallows Ctrl-C, and returns its incumbent as if it had finished.
        self.parameters.catch_sigint_signal = False
        self.status = "UNKNOWN"
        self.work = 0.0
        if len(hint):
            model.solution_hint.vars.extend(range(n_sets))
            model.solution_hint.values.extend(np.bincount(hint, minlength=n_sets).tolist())

    def run(self, callback: cp_model_helper.SolutionCallback | None = None) -> None:
        """Solve the model in the calling thread, and set `status` and `work`. `callback` gets each solution."""
        self._solver.set_parameters(self.parameters)
        if callback is not None:
            self._solver.add_solution_callback(callback)
        self._response = self._solver.solve(self._model)
        self.work = self._response.deterministic_time
        self.status = self._response.status.name
        if self.status == "MODEL_INVALID":
            raise RuntimeError(f"CP-SAT refused the model: {self._response.solution_info}")

    def run_interruptibly(self, callback: cp_model_helper.SolutionCallback | None = None) -> bool:
        """Solve the model in another thread, so that Ctrl-C can stop the solver. Return whether Ctrl-C was pressed."""
        return run_interruptibly(partial(self.run, callback), self.stop, _GRACE_SECONDS)

    def stop(self) -> None:
        """Ask CP-SAT to stop its search, without waiting for it."""
        self._solver.stop_search()

    def selected(self) -> Ints | None:
        """Return the sets that CP-SAT's best solution selects, or None if it found no solution."""
        if self.status not in ("OPTIMAL", "FEASIBLE"):
            return None
        return np.flatnonzero(np.array(list(self._response.solution))[: self._n_sets])

    def bound(self) -> float:
        """Return CP-SAT's bound on the objective T, or T's fixed value if the model has no objective.

        Call this only if the run found a solution.
        """
        if not self._model.has_objective():
            return float(self._model.variables[self._n_sets].domain[0])
        return float(self._model.objective.coeffs[0] * self._response.inner_objective_lower_bound)
