"""The compiled steps of the primal-dual hybrid gradient method (PDHG), which solves min_x max_y y'(C·x + b).

C holds the burdens and b the base loads. x is a fractional selection, and y a probability distribution over the
elements. One routine, `project`, keeps both feasible, since y's simplex is a special case of x's feasible region.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ids
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.kernels.graph import entries
from fkss.methods.lp.products import LANES, Sliced, multiply

_SUM_TOLERANCE = 1e-13
_MAX_PASSES = 300


class Domain(NamedTuple):
    """A feasible region to project onto: {0 <= z <= cap, Σz = total, least <= each group's sum <= most}.

    Group g consists of the coordinates `start[g]:start[g + 1]`. `scaling` weights the coordinates in the projection,
    which has the form clip(point - shift * scaling, 0, cap) for a Lagrange multiplier `shift`.
    """

    start: Ids
    least: Floats
    most: Floats
    total: float
    cap: Floats
    scaling: Floats
    shifts: Floats
    """The last shift of each group, followed by the last common shift. They warm-start the next projection."""


@inlined
def _sum_and_slope(domain: Domain, point: Floats, group: int, shift: float) -> tuple[float, float]:
    """Return one group's sum of clip(point - shift * scaling, 0, cap), and how fast it falls as `shift` rises."""
    total = slope = 0.0
    for i in entries(domain.start, group):
        moved = point[i] - shift * domain.scaling[i]
        total += min(max(moved, 0.0), domain.cap[i])
        scaling = domain.scaling[i]
        is_inside = (moved > 0.0) & (moved < domain.cap[i])  # `and` would branch, and stop the loop from vectorising
        slope += scaling if is_inside else 0.0
    return total, slope


@inlined
def _find_shift(domain: Domain, point: Floats, first: int, last: int, total: float, shift: float) -> float:
    """Find the Lagrange multiplier s at which clip(point - s * scaling, 0, cap) sums to `total`, for a projection.

    The sum runs over the coordinates of the quota groups `first` to `last - 1`. If there are several groups, each one's
    sum is first clipped to its quota. The search is Newton's method from s = `shift`, safeguarded by bisection.
    """
    too_low, too_high = -np.inf, np.inf
    stride = 0.0
    for _ in range(_MAX_PASSES):
        excess = -total
        slope = 0.0
        for group in range(first, last):
            group_sum, group_slope = _sum_and_slope(domain, point, group, shift)
            held = min(max(group_sum, domain.least[group]), domain.most[group]) if last > first + 1 else group_sum
            excess += held
            slope += group_slope if held == group_sum else 0.0
        if abs(excess) <= _SUM_TOLERANCE * max(total, 1.0):
            break
        if excess > 0:
            too_low = shift
        else:
            too_high = shift
        guess = shift + excess / slope if slope > 0 else shift
        if not too_low < guess < too_high:
            if too_low > -np.inf and too_high < np.inf:
                guess = (too_low + too_high) / 2
                if not too_low < guess < too_high:
                    break
            else:
                stride = max(4 * stride, 1e-3 * abs(shift), 1e-9 / domain.scaling[domain.start[first]])
                guess = shift + (stride if excess > 0 else -stride)
        shift = guess
    return shift


@inlined
def project(domain: Domain, point: Floats) -> None:
    """Replace `point`, in place, by its projection onto `domain`."""
    n_groups = len(domain.least)
    common = _find_shift(domain, point, 0, n_groups, domain.total, domain.shifts[n_groups])
    domain.shifts[n_groups] = common
    for group in range(n_groups):
        shift = common
        if n_groups > 1:
            group_sum = _sum_and_slope(domain, point, group, common)[0]
            held = min(max(group_sum, domain.least[group]), domain.most[group])
            if held != group_sum:
                shift = _find_shift(domain, point, group, group + 1, held, domain.shifts[group])
                domain.shifts[group] = shift
        for i in entries(domain.start, group):
            point[i] = min(max(point[i] - shift * domain.scaling[i], 0.0), domain.cap[i])


class Point(NamedTuple):
    """A primal-dual point (x, y), with the products `loads` = C·x + b and `prices` = C'·y.

    C is the burden matrix and b has the base loads. Averaging points field by field keeps both equations true.
    """

    x: Floats
    loads: Floats
    y: Floats
    prices: Floats


class Problem(NamedTuple):
    """The LP's burden matrix C, restricted to the allowed sets, and its base loads b.

    C is stored by rows and by columns. Column v of C is `factors[v]` times the stored column.
    """

    rows: Sliced
    columns: Sliced
    factors: Floats
    """A multiplier for each column, so that a set's weight is applied once and not at each incidence."""
    base_loads: Floats
    padded_x: Floats
    padded_y: Floats
    """`padded_x` and `padded_y` are scratch vectors for the products, each with an extra last entry of 0."""


class State(NamedTuple):
    """The state of the PDHG iteration: the LP, the feasible regions of x (`sets`) and y (`elements`), and the iterates.

    `point` is the current iterate, `trial` the proposed next one, and `total` a running sum for their average.
    """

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
    """Compute a tentative PDHG step, and store it in `state.trial`. Its product C'·y (`prices`) is not yet computed.

    Return the largest step size at which this move is acceptable, by the adaptive rule of the solver PDLP.
    """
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
    """Write the column sums of the burden matrix into `of_sets`, and its row sums into `of_elements`."""
    for u in range(len(of_elements)):
        problem.padded_y[u] = 1.0
    multiply(problem.columns, problem.padded_y, of_sets)
    for v in range(len(of_sets)):
        of_sets[v] *= problem.factors[v]
        problem.padded_x[v] = problem.factors[v]
    multiply(problem.rows, problem.padded_x, of_elements)


@kernel
def start(state: State) -> None:
    """Prepare the first iterate: project `state.point` onto the feasible regions, and compute its matrix products."""
    project(state.sets, state.point.x)
    project(state.elements, state.point.y)
    _compute_loads(state.problem, state.point)
    _compute_prices(state.problem, state.point)


@kernel
def advance(state: State, first: int, last: int, step_size: float, primal_weight: float) -> tuple[float, float]:
    """Take the PDHG steps numbered `first` to `last - 1`. Return the next step size, and the sum of the accepted ones.

    The step size adapts to the moves actually made, which allows longer steps than the matrix's norm would. The reason
    is that the norm is dominated by the all-ones direction, along which x and y never move, since their sums are fixed.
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
    """Reduce the highest loads of the fractional selection `point.x`. Write the new x and its loads into `state.trial`.

    PDHG lowers most loads long before it lowers the last few. So this function scales x down for the sets of each
    element whose load is above `level`. It then restores the sum of x by scaling all sets up in proportion, which is
    done as a projection onto the feasible region `refill`.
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
