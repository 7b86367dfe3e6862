"""The relaxation by restarted PDHG: scaling, restarts, and the bounds that each point proves.

The adaptive step size, the restart rules and the primal weight follow PDLP (Applegate et al., 2021).
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.graph import graph_of
from fkss.instance import Instance
from fkss.lp import pdhg
from fkss.lp.bracket import Estimate
from fkss.lp.projection import Domain
from fkss.subproblem import Subproblem
from fkss.summation import power_of_two_below

# Restart when the gap has fallen to the first share, or to the second and then rises, or when the last
# restart lies further back than the third share of all steps.
_SUFFICIENT, _NECESSARY, _OVERDUE = 0.2, 0.8, 0.6
# From uniform starts, y has about this much further to go than x, relative to its length.
_FIRST_BALANCE = 2.0
# A weight below this share of the heaviest is raised to it. The bound is worked out again with the true ones.
_NEGLIGIBLE = 2.0**-100


class FirstOrder:
    """Keeps its point between calls, so each threshold starts from the solution of the last."""

    def __init__(self, instance: Instance) -> None:
        # The projection wants each group in one slice.
        self._order = None
        if instance._partition.n_groups > 1:
            self._order = np.argsort(instance._partition.group_of, kind="stable")
            instance = Subproblem.of(instance, self._order).instance
        self._instance, self._scale = instance, 1.0
        n, m, partition = instance.n_elements, instance.n_sets, instance._partition
        group_sizes = np.bincount(partition.group_of, minlength=partition.n_groups)
        self._game = pdhg.Game(
            graph_of(instance),
            _domain(group_sizes, partition.least, partition.most, partition.k),
            _domain(np.array([n]), np.zeros(1), np.ones(1), 1),
            *(pdhg.Point(np.zeros(m), np.zeros(n), np.zeros(n), np.zeros(m)) for _ in range(3)),
        )
        self._refill = self._game.sets._replace(step=np.ones(m), shifts=np.zeros(partition.n_groups + 1))
        self._game.point.x[:] = instance.k / m
        self._game.point.y[:] = 1 / max(n, 1)
        self.steps_per_estimate = int(np.clip(10_000_000 // (instance.n_incidences + n + m), 2, 8))

    def estimates(self, allowed: Flags) -> Iterator[Estimate]:
        game = self._game
        allowed = allowed if self._order is None else allowed[self._order]
        self._precondition(allowed)
        pdhg.start(game)
        self._best = anchor = self._assess(game.point)
        yield self._for_the_caller(self._best)

        self._balance = _FIRST_BALANCE * self._distance_ratio(anchor.x, anchor.y) or 1.0
        self._step_size, self._steps = 1.0, 0
        while True:
            reached = yield from self._run_until_restart(_gap(anchor))
            if ratio := self._distance_ratio(reached.x - anchor.x, reached.y - anchor.y):
                self._balance *= math.sqrt(min(max(ratio / self._balance, 0.01), 100))
            anchor = reached

    def _run_until_restart(self, first_gap: float) -> Generator[Estimate, None, Estimate]:
        """Steps on, and ends by moving to the better of the current point and the average since it began."""
        game, first_step = self._game, self._steps
        for part in game.total:
            part.fill(0.0)
        weight, last_gap = 0.0, math.inf
        while True:
            steps = self._steps, self._steps + self.steps_per_estimate
            self._step_size, accepted = pdhg.advance(game, *steps, self._step_size, self._balance)
            self._steps, weight = steps[1], weight + accepted
            average = [pdhg.Point(*(part / weight for part in game.total))] if weight else []
            assessed = [(self._assess(point), point) for point in (game.point, *average)]
            estimate, point = min(assessed, key=lambda pair: _gap(pair[0]))
            self._keep_best([each for each, _ in assessed], point)
            yield self._for_the_caller(self._best)

            gap = _gap(estimate)
            stalled = last_gap < gap <= _NECESSARY * first_gap
            if gap <= _SUFFICIENT * first_gap or stalled or self._steps - first_step >= _OVERDUE * self._steps:
                for part, source in zip(game.point, point, strict=True):
                    part[:] = source
                return estimate
            last_gap = gap

    def _keep_best(self, estimates: list[Estimate], point: pdhg.Point) -> None:
        """The best x and the best y need not come from one point."""
        dual = max(self._best, *estimates, key=lambda estimate: estimate.lower)
        primal = min(self._best, *estimates, self._flattened(point, dual.lower), key=lambda estimate: estimate.upper)
        self._best = Estimate(primal.x, primal.upper, dual.y, dual.lower)

    def _precondition(self, allowed: Flags) -> None:
        """Each coordinate steps in inverse proportion to its row's or column's total weight."""
        units, graph = self._instance._units, self._game.graph
        weights = np.where(allowed, units.weights, 0.0)
        if not units.integral:
            # Amounts of any magnitude may come here, and the steps must neither overflow nor underflow.
            self._scale = power_of_two_below(max(weights.max(), units.base_loads.max(initial=0.0)))
            weights = np.where(weights > 0, np.maximum(weights / self._scale, _NEGLIGIBLE), 0.0)
            graph.weights[:] = weights
            graph.base_loads[:] = units.base_loads / self._scale
        self._game.sets.cap[:] = allowed
        self._surcharge = np.where(allowed, 0.0, np.inf)
        self._game.sets.step[:] = _inverse(weights * self._instance._set_sizes)
        self._game.elements.step[:] = _inverse(self._instance.matrix @ weights)

    def _assess(self, point: pdhg.Point) -> Estimate:
        prices = point.prices + self._surcharge
        mean_load = prices[self._instance._partition.cheapest(prices)].sum()
        mean_load += np.sum(point.y * self._game.graph.base_loads)
        x = np.minimum(point.x, 1.0)
        return Estimate(x, float(point.loads.max()), point.y.copy(), float(mean_load / point.y.sum()))

    def _flattened(self, point: pdhg.Point, level: float) -> Estimate:
        trial = self._game.trial
        pdhg.flatten(self._game, point, level, self._refill)
        return Estimate(trial.x.copy(), float(trial.loads.max()), trial.y, -math.inf)

    def _distance_ratio(self, x: Floats, y: Floats) -> float:
        """The length of y over that of x, each in its own metric, or 0 if either vanishes."""
        x_length, y_length = np.sum(x * x / self._game.sets.step), np.sum(y * y / self._game.elements.step)
        return math.sqrt(y_length / x_length) if x_length > 0 else 0.0

    def _for_the_caller(self, estimate: Estimate) -> Estimate:
        """In the instance's units, and with its order of the sets."""
        x = estimate.x
        if self._order is not None:
            x = np.empty_like(x)
            x[self._order] = estimate.x
        return Estimate(x, estimate.upper * self._scale, estimate.y, estimate.lower * self._scale)


def _gap(estimate: Estimate) -> float:
    return estimate.upper - estimate.lower


def _inverse(totals: Floats) -> Floats:
    """1 / total. A total of 0, or near it, would take an unbounded step, so it is raised to a small one."""
    used = totals[totals > 0]
    return 1 / np.maximum(totals, max(used.min(), used.max() * 1e-9)) if len(used) else np.ones_like(totals)


def _domain(sizes: np.ndarray, least: np.ndarray, most: np.ndarray, total: int) -> Domain:
    start = np.append(0, np.cumsum(sizes)).astype(np.uint32)
    cap, step = np.ones(start[-1]), np.ones(start[-1])
    return Domain(start, least.astype(float), most.astype(float), float(total), cap, step, np.zeros(len(start)))
