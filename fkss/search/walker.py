"""One swap search on one instance, driven a slice at a time."""

import numpy as np

from fkss.arrays import Ints
from fkss.instance import Instance
from fkss.search import swaps
from fkss.search.scores import empty_scores, rescore
from fkss.search.tournament import TIE_BREAK
from fkss.summation import power_of_two_below

# Small enough that 10^10 steps of age never outweigh one unit of score.
_TICK = 2.0**-36
# Without a common unit, an improvement must be at least this share, to stand out from rounding drift.
_LEAST_GAIN = 1e-12


class Walker:
    def __init__(self, instance: Instance, start: Ints, tenure: int, rng: np.random.Generator) -> None:
        partition = instance._partition
        self._integral = instance._units.integral
        # The optimum is at most k + 1 times the floor.
        self._scale = 1.0 if self._integral else power_of_two_below(min(instance._floor * instance.k, 1e300))
        self._scores = scores = empty_scores(instance, self._scale)
        weights = scores.graph.weights
        tick = _TICK * (1.0 if self._integral else 1e-3 * weights[weights > 0].min(initial=1.0))
        scores.selected[start] = True
        scores.sets[:, TIE_BREAK] = np.where(scores.selected, np.inf, tick * rng.random(instance.n_sets))
        counts = partition.counts(start)
        scores.tree.closed[scores.tree.group_root] = counts == partition.most
        self._walk = swaps.Walk(
            group_of=partition.group_of.copy(),
            least=partition.least.copy(),
            most=partition.most.copy(),
            chosen=counts,
            flipped_at=np.full(instance.n_sets, -tenure - 1),
            barred=np.full(min(tenure, max(1, (instance.n_sets - instance.k) // 4)), -1),
            counters=np.array([0, rng.integers(2**62), 0]),
            best=scores.selected.copy(),
            best_excess=np.zeros(1),
            tenure=tenure,
            tick=tick,
        )

    @property
    def reached_target(self) -> bool:
        return bool(self._scores.n_overloaded[0] == 0)

    @property
    def work(self) -> int:
        return int(self._scores.work[0])

    def aim(self, target: float, to_beat: float) -> None:
        """Steers towards `target`, and reports any selection on the way whose value is below `to_beat`."""
        target, to_beat = target / self._scale, to_beat / self._scale
        rescore(self._scores, target)
        self._walk.best_excess[0] = to_beat * (1 if self._integral else 1 - _LEAST_GAIN) - target

    def advance(self, most_steps: int, most_work: int) -> tuple[int, Ints | None]:
        """Returns the number of steps taken, and the best selection if it improved."""
        if self.reached_target:
            return 0, np.flatnonzero(self._scores.selected)
        walk = self._walk
        first, to_beat = int(walk.counters[swaps.STEP]), walk.best_excess[0]
        swaps.run(self._scores, walk, first + most_steps, self.work + most_work)
        return int(walk.counters[swaps.STEP]) - first, np.flatnonzero(walk.best) if walk.best_excess[
            0
        ] < to_beat else None
