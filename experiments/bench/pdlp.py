"""Times PDLP, the first-order LP solver of OR-Tools, for comparison with ours."""

import time

import numpy as np
from ortools.pdlp import solvers_pb2
from ortools.pdlp.python import pdlp
from scipy import sparse

from fkss import Instance
from fkss.proof.certificate import min_mean_load

_FIRST_ITERATIONS = 16
_GROWTH = 1.25
_MAX_SECONDS = 60.0


def seconds_to_gap(instance: Instance, tolerance: float, threads: int) -> float:
    """Return the seconds that PDLP needs to solve the LP relaxation to a relative primal-dual gap of `tolerance`.

    PDLP's own stopping criteria do not measure this gap. So PDLP is restarted with higher and higher iteration limits,
    until the gap is small enough or a run reaches the time limit. Only the last run is timed.
    """
    program = _program(instance)
    settings = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    settings.termination_criteria.time_sec_limit = _MAX_SECONDS
    iterations = _FIRST_ITERATIONS
    while True:
        settings.termination_criteria.iteration_limit = iterations
        started = time.perf_counter()
        found = pdlp.primal_dual_hybrid_gradient(program, settings)
        seconds = time.perf_counter() - started
        if (
            seconds >= _MAX_SECONDS
            or _gap(instance, found.primal_solution[:-1], -found.dual_solution[:-1]) <= tolerance
        ):
            return seconds
        iterations = int(iterations * _GROWTH)


def _program(instance: Instance) -> pdlp.QuadraticProgram:
    """Build the LP relaxation in PDLP's format: minimise T, with every load at most T and the x summing to k.

    The last variable is T, and the last row is the constraint on the sum.
    """
    n, m, k = instance.n_elements, instance.n_sets, instance.k
    program = pdlp.QuadraticProgram()
    program.objective_vector = np.append(np.zeros(m), 1.0)
    rows = [[instance.scaled.burdens.matrix(), -np.ones((n, 1))], [np.ones((1, m)), None]]
    program.constraint_matrix = sparse.csc_matrix(sparse.block_array(rows))
    program.constraint_lower_bounds = np.append(np.full(n, -np.inf), k)
    program.constraint_upper_bounds = np.append(np.zeros(n), k)
    program.variable_lower_bounds = np.zeros(m + 1)
    program.variable_upper_bounds = np.append(np.ones(m), np.inf)
    return program


def _gap(instance: Instance, x: np.ndarray, y: np.ndarray) -> float:
    """Return the relative gap between the largest load of the primal solution `x` and the bound from the duals `y`.

    `x` is first scaled to sum to k, even if that takes an entry above 1. Allowing this can only favour PDLP.
    """
    scaled = instance.scaled
    lower = min_mean_load(scaled, np.maximum(y, 0.0), np.ones(instance.n_sets, dtype=bool))
    if lower == 0 or not x.any():
        return np.inf
    return float(scaled.burdens.loads(x * instance.k / x.sum()).max() / lower - 1)
