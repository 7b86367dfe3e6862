"""Steps of the primal-dual hybrid gradient method on the saddle-point problem min_x max_y y'(C·x + b)."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.kernels.graph import entries
from fkss.methods.lp.products import LANES, Sliced, multiply
from fkss.methods.lp.projection import Domain, project


class Point(NamedTuple):
    """Invariant: `loads` is C·x + b, and `prices` is C'·y. Averages keep it too."""

    x: Floats
    loads: Floats
    y: Floats
    prices: Floats


class Problem(NamedTuple):
    """C and b, with only the sets that are allowed. Column v of C is `factors[v]` times the one that is stored."""

    rows: Sliced
    columns: Sliced
    factors: Floats
    """A weight is applied once, and not at each incidence."""
    base_loads: Floats
    padded_x: Floats
    padded_y: Floats
    """Room for the vectors to multiply with, each with a last entry of 0."""


class State(NamedTuple):
    """The problem, the feasible regions of x and y, and the points that a step works with."""

    problem: Problem
    sets: Domain
    elements: Domain
    point: Point
    trial: Point
    total: Point
    """The sum of the points since the last restart, each times its step size."""


@inlined
def _compute_loads(problem: Problem, point: Point) -> None:
    for v in range(len(point.x)):
        problem.padded_x[v] = problem.factors[v] * point.x[v]
    multiply(problem.rows, problem.padded_x, point.loads)
    for u in range(len(point.y)):
        point.loads[u] += problem.base_loads[u]


@inlined
def _compute_prices(problem: Problem, point: Point) -> None:
    for u in range(len(point.y)):
        problem.padded_y[u] = point.y[u]
    multiply(problem.columns, problem.padded_y, point.prices)
    for v in range(len(point.x)):
        point.prices[v] *= problem.factors[v]


@inlined
def _try_step(state: State, step_size: float, primal_weight: float) -> float:
    """Fills `state.trial`, apart from its prices. Returns the largest step size that the move justifies."""
    point = state.point
    trial = state.trial
    for v in range(len(point.x)):
        trial.x[v] = point.x[v] - step_size / primal_weight * state.sets.scaling[v] * point.prices[v]
    project(state.sets, trial.x)
    _compute_loads(state.problem, trial)
    for u in range(len(point.y)):
        extrapolated = 2 * trial.loads[u] - point.loads[u]
        trial.y[u] = point.y[u] + step_size * primal_weight * state.elements.scaling[u] * extrapolated
    project(state.elements, trial.y)

    x_movement = y_movement = interaction = 0.0
    for v in range(len(point.x)):
        x_movement += (trial.x[v] - point.x[v]) ** 2 / state.sets.scaling[v]
    for u in range(len(point.y)):
        y_movement += (trial.y[u] - point.y[u]) ** 2 / state.elements.scaling[u]
        interaction += (trial.y[u] - point.y[u]) * (trial.loads[u] - point.loads[u])
    if interaction == 0:
        return np.inf
    return (primal_weight * x_movement + y_movement / primal_weight) / (2 * abs(interaction))


@inlined
def _accept(trial: Floats, point: Floats, total: Floats, step_size: float) -> None:
    for i in range(len(point)):
        point[i] = trial[i]
        total[i] += step_size * trial[i]


@kernel
def total_burdens(problem: Problem, of_sets: Floats, of_elements: Floats) -> None:
    """The sums of C's columns, and of its rows."""
    for u in range(len(of_elements)):
        problem.padded_y[u] = 1.0
    multiply(problem.columns, problem.padded_y, of_sets)
    for v in range(len(of_sets)):
        of_sets[v] *= problem.factors[v]
        problem.padded_x[v] = problem.factors[v]
    multiply(problem.rows, problem.padded_x, of_elements)


@kernel
def start(state: State) -> None:
    """Makes `state.point` feasible, and establishes its invariant."""
    project(state.sets, state.point.x)
    project(state.elements, state.point.y)
    _compute_loads(state.problem, state.point)
    _compute_prices(state.problem, state.point)


@kernel
def advance(state: State, first: int, last: int, step_size: float, primal_weight: float) -> tuple[float, float]:
    """Takes steps `first` to `last - 1`. Returns the next step size, and the sum of those accepted.

    The step size adapts to the moves actually made. Those sum to zero on both sides, so the all-ones
    directions, which dominate the matrix's norm, do not hold it down.
    """
    accepted = 0.0
    point = state.point
    trial = state.trial
    total = state.total
    for step in range(first, last):
        limit = _try_step(state, step_size, primal_weight)
        if step_size <= limit:
            _compute_prices(state.problem, trial)
            _accept(trial.x, point.x, total.x, step_size)
            _accept(trial.loads, point.loads, total.loads, step_size)
            _accept(trial.y, point.y, total.y, step_size)
            _accept(trial.prices, point.prices, total.prices, step_size)
            accepted += step_size
        growth = 1 + (step + 2.0) ** -0.6 if limit < np.inf else 1.0
        step_size = min((1 - (step + 2.0) ** -0.3) * limit, growth * step_size)
    return step_size, accepted


@kernel
def shave_peaks(state: State, point: Point, level: float, refill: Domain) -> None:
    """Puts into `state.trial` an x near `point.x` without its peaks, and that x's loads.

    The method brings the loads down on average long before it brings down the last few. So shrink the sets of
    each element above `level`, and make up the lost mass by stretching all sets alike.
    """
    problem = state.problem
    rows = problem.rows
    trial = state.trial
    for v in range(len(point.x)):
        trial.x[v] = point.x[v]
    for place, u in enumerate(rows.lines):
        if u < len(point.y) and point.loads[u] > max(level, problem.base_loads[u]):
            share = max(level - problem.base_loads[u], 0.0) / (point.loads[u] - problem.base_loads[u])
            for step in entries(rows.start, place // LANES):
                v = rows.indices[LANES * signed(step) + place % LANES]
                if v < len(point.x):
                    trial.x[v] = min(trial.x[v], share * point.x[v])
    for v in range(len(point.x)):
        refill.scaling[v] = trial.x[v] + 1e-9
    project(refill, trial.x)
    _compute_loads(problem, trial)
