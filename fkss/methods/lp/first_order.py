"""A first-order solver for the LP relaxation: the primal-dual hybrid gradient method (PDHG), with restarts.

It is diagonally preconditioned, and every iterate gives a lower bound. The adaptive step size, the restart rules and
the primal weight follow PDLP (Applegate et al., 2021).
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fkss import stopping
from fkss.arrays import Flags, Floats, Ints, offsets
from fkss.methods.lp import pdhg
from fkss.methods.lp.products import sliced
from fkss.methods.lp.thresholds import Estimate
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import WORK_TO_NARROW, Subproblem
from fkss.model.summation import power_of_two_below

# Restart when the gap has fallen to this share of the gap at the last restart,
_SUFFICIENT_DECAY = 0.2
# or to this share and then rises,
_NECESSARY_DECAY = 0.8
# or when the last restart lies further back than this share of all steps.
_OVERDUE_SHARE = 0.6
# From uniform starts, y has about this much further to go than x, relative to its length.
_FIRST_PRIMAL_WEIGHT = 2.0
# A burden below this share of the heaviest is raised to it. The reported bound is recomputed from the original ones.
_NEGLIGIBLE = 2.0**-100


class FirstOrder:
    """A solver for the LP relaxation that uses the primal-dual hybrid gradient method (PDHG) with restarts.

    Each call of `estimates` is warm-started from the point at which the previous call stopped.
    """

    def __init__(self, scaled: ScaledInstance) -> None:
        # The projection needs the sets of each group to be consecutive.
        self._order = None
        if scaled.partition.n_groups > 1:
            stopping.checkpoint(WORK_TO_NARROW * (scaled.n_incidences + 10 * scaled.n_sets))
            self._order = np.argsort(scaled.partition.group_of, kind="stable")
            scaled = Subproblem.whole(scaled).narrowed(self._order).scaled
        self._scaled = scaled
        self._divisor = 1.0
        """The number by which burdens and base loads are divided before the kernels see them."""
        n, m = scaled.matrix.shape
        partition = scaled.partition
        group_sizes = np.bincount(partition.group_of, minlength=partition.n_groups)
        self._sets = _domain(group_sizes, partition.least, partition.most, total=partition.k)
        self._elements = _domain(np.array([n]), least=np.zeros(1), most=np.ones(1), total=1)
        self._refill = self._sets._replace(scaling=np.ones(m), shifts=np.zeros(partition.n_groups + 1))
        self._points = [pdhg.Point(np.zeros(m), np.zeros(n), np.zeros(n), np.zeros(m)) for _ in range(3)]
        self._points[0].x[:] = scaled.k / m
        self._points[0].y[:] = 1 / max(n, 1)
        self._steps_per_estimate = int(np.clip(10_000_000 // (scaled.n_incidences + n + m), 2, 8))
        self._work_per_step = (scaled.n_incidences + 10 * m + 10_000) / 2
        self.work_per_estimate = self._steps_per_estimate * self._work_per_step

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        """Yield the best primal and dual solutions so far after every few steps, without end.

        Only the sets marked in `allowed` may be used.
        """
        allowed = allowed if self._order is None else allowed[self._order]
        vars(self).pop("_state", None)  # two copies of a large matrix need not be there at once
        self._state: pdhg.State = pdhg.State(self._build_problem(allowed), self._sets, self._elements, *self._points)
        stopping.checkpoint(4 * self._work_per_step)
        self._precondition(allowed)
        pdhg.start(self._state)
        self._best = restart_point = self._assess(self._state.point)
        yield self._unscaled(self._best)

        ratio = self._distance_ratio(restart_point.x, restart_point.y)
        self._primal_weight = _FIRST_PRIMAL_WEIGHT * ratio if ratio > 0 else 1.0
        self._step_size = 1.0
        self._steps = 0
        while True:
            reached = yield from self._run_until_restart(_gap(restart_point))
            if ratio := self._distance_ratio(reached.x - restart_point.x, reached.y - restart_point.y):
                self._primal_weight *= math.sqrt(min(max(ratio / self._primal_weight, 0.01), 100))
            restart_point = reached

    def _run_until_restart(self, first_gap: float) -> Generator[Estimate, None, Estimate]:
        """Take PDHG steps until a restart is due, and yield the best primal and dual solutions every few steps.

        Then restart from the current point or from the average since the last restart, whichever has the smaller
        duality gap, and return that point with its bounds. `first_gap` is the duality gap at the last restart.
        """
        state = self._state
        for part in state.total:
            part.fill(0.0)
        first_step = self._steps
        sum_of_step_sizes = 0.0
        last_gap = math.inf
        while True:
            stopping.checkpoint(2 * self.work_per_estimate)
            last_step = self._steps + self._steps_per_estimate
            self._step_size, accepted = pdhg.advance(
                state, self._steps, last_step, self._step_size, self._primal_weight
            )
            self._steps = last_step
            sum_of_step_sizes += accepted

            stopping.checkpoint(3 * self._work_per_step)
            candidates = [state.point]
            if sum_of_step_sizes:
                candidates.append(pdhg.Point(*(part / sum_of_step_sizes for part in state.total)))
            estimates = [self._assess(point) for point in candidates]
            estimate, point = min(zip(estimates, candidates, strict=True), key=lambda pair: _gap(pair[0]))
            self._keep_best(estimates, point)
            yield self._unscaled(self._best)

            gap = _gap(estimate)
            has_stalled = last_gap < gap <= _NECESSARY_DECAY * first_gap
            is_overdue = self._steps - first_step >= _OVERDUE_SHARE * self._steps
            if gap <= _SUFFICIENT_DECAY * first_gap or has_stalled or is_overdue:
                for part, source in zip(state.point, point, strict=True):
                    part[:] = source
                return estimate
            last_gap = gap

    def _keep_best(self, estimates: list[Estimate], point: pdhg.Point) -> None:
        """Update the best primal and the best dual solution so far, which may come from different iterates.

        Each of `estimates` is a candidate for both. One more primal candidate is made from `point`, by reducing its
        highest loads.
        """
        dual = max(self._best, *estimates, key=lambda estimate: estimate.lower)
        stopping.checkpoint(5 * self._work_per_step)
        shaved = self._without_peaks(point, dual.lower)
        primal = min(self._best, *estimates, shaved, key=lambda estimate: estimate.upper)
        self._best = Estimate(primal.x, primal.upper, dual.y, dual.lower)

    def _build_problem(self, allowed: Flags) -> pdhg.Problem:
        """Build the LP's sparse matrices from the allowed sets, rescaled to avoid overflow and underflow."""
        scaled = self._scaled
        stopping.checkpoint(4 * len(scaled.burdens.amounts))
        burdens = scaled.burdens.keeping_only(allowed)
        if not scaled.unit.integral:
            # Burdens without a common unit may have any magnitude.
            self._divisor = power_of_two_below(max(burdens.amounts.max(), scaled.base_loads.max(initial=0.0)))
            stopping.checkpoint(10 * len(burdens.amounts))
            divided = np.maximum(burdens.amounts / self._divisor, _NEGLIGIBLE)
            burdens = burdens.with_amounts(np.where(burdens.amounts > 0, divided, 0.0))
        n, m = scaled.matrix.shape
        by_row, by_column, factors = np.empty(0), np.empty(0), burdens.amounts
        if burdens.is_per_incidence:
            stopping.checkpoint(8 * scaled.n_incidences)
            by_row, by_column, factors = burdens.amounts, burdens.by_set, np.ones(m)
        all_elements = np.ones(n, dtype=bool)
        return pdhg.Problem(
            rows=sliced(scaled.matrix, by_row, all_elements, allowed),
            columns=sliced(scaled.columns, by_column, allowed, all_elements),
            factors=factors,
            base_loads=scaled.base_loads / self._divisor,
            padded_x=np.zeros(m + 1),
            padded_y=np.zeros(n + 1),
        )

    def _precondition(self, allowed: Flags) -> None:
        """Compute the diagonal preconditioner, and fix the variables of the sets that are not `allowed` at 0.

        The step of each set's primal variable, and of each element's dual variable, is divided by its total burden.
        """
        self._sets.cap[:] = allowed
        self._surcharge = np.where(allowed, 0.0, np.inf)
        pdhg.total_burdens(self._state.problem, self._sets.scaling, self._elements.scaling)
        for domain in (self._sets, self._elements):
            domain.scaling[:] = _inverse(domain.scaling)

    def _assess(self, point: pdhg.Point) -> Estimate:
        """Return a primal-dual point together with the upper and lower bounds that it gives on the LP's value.

        The upper bound is the point's largest load. The lower bound is the least mean load that any selection can have,
        when the elements are weighted by the point's duals.
        """
        prices = point.prices + self._surcharge
        mean_load = prices[self._scaled.partition.cheapest(prices)].sum()
        mean_load += np.sum(point.y * self._state.problem.base_loads)
        x = np.minimum(point.x, 1.0)
        return Estimate(x, float(point.loads.max()), point.y.copy(), float(mean_load / point.y.sum()))

    def _without_peaks(self, point: pdhg.Point, level: float) -> Estimate:
        """Try to improve the solution at `point`, by scaling down the sets around elements with loads above `level`.

        Return the new solution as an `Estimate`. It has no duals of its own, so its `lower` is -inf.
        """
        trial = self._state.trial
        pdhg.shave_peaks(self._state, point, level, self._refill)
        return Estimate(trial.x.copy(), float(trial.loads.max()), trial.y, -math.inf)

    def _distance_ratio(self, x: Floats, y: Floats) -> float:
        """Return the norm of y divided by the norm of x, in the preconditioned metrics, or 0 if either is 0."""
        x_squared = np.sum(x * x / self._state.sets.scaling)
        y_squared = np.sum(y * y / self._state.elements.scaling)
        return math.sqrt(y_squared / x_squared) if x_squared > 0 else 0.0

    def _unscaled(self, estimate: Estimate) -> Estimate:
        """Return an LP solution with this solver's rescaling of the burdens and reordering of the sets undone."""
        x = estimate.x
        if self._order is not None:
            x = np.empty_like(x)
            x[self._order] = estimate.x
        return Estimate(x, estimate.upper * self._divisor, estimate.y, estimate.lower * self._divisor)


def _gap(estimate: Estimate) -> float:
    return estimate.upper - estimate.lower


def _inverse(totals: Floats) -> Floats:
    """Return 1 / totals, for use as step sizes. Totals at or near 0 are first increased, to keep the steps bounded."""
    positive = totals[totals > 0]
    if len(positive) == 0:
        return np.ones_like(totals)
    return 1 / np.maximum(totals, max(positive.min(), positive.max() * 1e-9))


def _domain(sizes: Ints, least: np.ndarray, most: np.ndarray, total: int) -> pdhg.Domain:
    start = offsets(sizes).astype(np.uint32)
    return pdhg.Domain(
        start=start,
        least=least.astype(float),
        most=most.astype(float),
        total=float(total),
        cap=np.ones(start[-1]),
        scaling=np.ones(start[-1]),
        shifts=np.zeros(len(start)),
    )
