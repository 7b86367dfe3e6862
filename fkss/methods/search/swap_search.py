"""One swap search on one instance, driven a slice at a time."""

import numpy as np

from fkss.arrays import Ints
from fkss.kernels.graph import quotas_of
from fkss.methods.search.min_tree import TIE_BREAK
from fkss.methods.search.normalising import MIN_GAIN, normalised
from fkss.methods.search.scores import empty_scores, rescore
from fkss.methods.search.swap_steps import STEP, Memory, take_steps
from fkss.model.scaled import ScaledInstance

# Small enough that 10^10 steps of age never outweigh one unit of score.
_AGE_WEIGHT = 2.0**-36


class SwapSearch:
    """A tabu search that minimises the penalised excess of the loads over a target. Call `aim`, then `advance`.

    Parameters
    ----------
    scaled
        The instance. It must have an element.
    start
        A selection within the quotas.
    tenure
        About how many steps a swapped set stays as it is.
    rng
        Seeds the search.
    """

    is_stuck = False
    """Unlike a `PairScan`, it always has a swap to make."""

    def __init__(self, scaled: ScaledInstance, start: Ints, tenure: int, rng: np.random.Generator) -> None:
        self._integral = scaled.unit.integral
        scaled, self._divisor = normalised(scaled)
        self._scores = scores = empty_scores(scaled)
        weights = scores.graph.weights
        min_score = 1.0 if self._integral else 1e-3 * weights[weights > 0].min(initial=1.0)
        age_weight = _AGE_WEIGHT * min_score
        scores.selected[start] = True
        scores.sets[:, TIE_BREAK] = np.where(scores.selected, np.inf, age_weight * rng.random(scaled.n_sets))
        quotas = quotas_of(scaled.partition, start)
        scores.tree.closed[scores.tree.group_root] = quotas.counts == quotas.most
        self._memory = Memory(
            quotas=quotas,
            flipped_at=np.full(scaled.n_sets, -tenure - 1),
            tabu=np.full(min(tenure, max(1, (scaled.n_sets - scaled.k) // 4)), -1),
            counters=np.array([0, rng.integers(2**62), 0]),
            best=scores.selected.copy(),
            best_excess=np.zeros(1),
            tenure=tenure,
            age_weight=age_weight,
        )

    @property
    def reached_target(self) -> bool:
        """Whether every load is within the target."""
        return bool(self._scores.n_overloaded[0] == 0)

    @property
    def work(self) -> int:
        """About the number of incidences visited so far."""
        return int(self._scores.work[0])

    def aim(self, target: float, to_beat: float) -> None:
        """Steers towards `target`, and reports any selection on the way whose value is below `to_beat`."""
        target /= self._divisor
        to_beat /= self._divisor
        if not self._integral:
            to_beat *= 1 - MIN_GAIN
        rescore(self._scores, target)
        self._memory.best_excess[0] = to_beat - target

    def advance(self, max_steps: int, max_work: int) -> tuple[int, Ints | None]:
        """Returns the number of steps taken, and the best selection if it improved."""
        if self.reached_target:
            return 0, np.flatnonzero(self._scores.selected)
        memory = self._memory
        first_step = int(memory.counters[STEP])
        excess_before = memory.best_excess[0]
        take_steps(self._scores, memory, first_step + max_steps, self.work + max_work)
        improved = np.flatnonzero(memory.best) if memory.best_excess[0] < excess_before else None
        return int(memory.counters[STEP]) - first_step, improved
