"""The swap search: a tabu search with adaptive penalties, for sparse instances.

It tries to bring all loads within a target value. Each step drops a set that contains an overloaded element, adds the
set that causes the least penalised overload, and raises the penalties of elements that are still overloaded.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.kernels.graph import Quotas, is_full, is_short, quotas_of, sets_of
from fkss.methods.search import min_tree
from fkss.methods.search.min_tree import ROOT, SCORE, TIE_BREAK
from fkss.methods.search.scores import Scores, empty_scores, flip, raise_penalty, rescore
from fkss.model.scaled import ScaledInstance
from fkss.model.summation import power_of_two_below

# The slots of `_Memory.counters`: the step, the random generator's state, and the element last seen at the top load.
_STEP, _RANDOM, _PEAK_ELEMENT = 0, 1, 2

# At most this many overloaded elements have their penalty raised in a step, which bounds its cost.
_MAX_RAISED = 8
# One drop in this many is at random, so that no cycle lasts.
_NOISE_PERIOD = 500
_WORK_PER_STEP = 30
# Small enough that 10^10 steps of age never outweigh one unit of score.
_AGE_WEIGHT = 2.0**-36
MIN_GAIN = 1e-12
"""The least relative improvement that counts when loads are not integers. A smaller one may be rounding error."""
# After rescaling, burdens are capped here. A heavier one is no more use, and its rounding error would swamp the rest.
_HEAVIEST = 2.0**10


class SwapSearch:
    """A tabu search that swaps sets to bring every load within a target value.

    It minimises the sum of the loads' excesses over the target, each weighted by its element's adaptive penalty. Call
    `aim` to set the target, and then `advance` repeatedly.

    Parameters
    ----------
    scaled
        The instance. It must have an element.
    start
        A selection within the quotas.
    tenure
        The tabu tenure: about how many steps must pass before a swapped set is swapped again.
    rng
        Seeds the search.
    """

    is_stuck = False
    """Always False: unlike a `PairScan`, this search never runs out of swaps."""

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
        self._memory = _Memory(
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
        """A machine-independent measure of the time spent so far: about the number of incidences visited."""
        return int(self._scores.work[0])

    def aim(self, target: float, to_beat: float) -> None:
        """Set the `target` within which the search tries to bring all loads, and the value to improve on.

        `advance` reports a selection only if its value is below `to_beat`.
        """
        target /= self._divisor
        to_beat /= self._divisor
        if not self._integral:
            to_beat *= 1 - MIN_GAIN
        rescore(self._scores, target)
        self._memory.best_excess[0] = to_beat - target

    def advance(self, max_steps: int, max_work: int) -> tuple[int, Ints | None]:
        """Swap sets until every load is within the target, or a budget is spent.

        `max_steps` limits the swaps, and `max_work` the estimated operations. Return the number of steps taken, and the
        best selection if this call improved it, or else None.
        """
        if self.reached_target:
            return 0, np.flatnonzero(self._scores.selected)
        memory = self._memory
        first_step = int(memory.counters[_STEP])
        excess_before = memory.best_excess[0]
        _take_steps(self._scores, memory, first_step + max_steps, self.work + max_work)
        improved = np.flatnonzero(memory.best) if memory.best_excess[0] < excess_before else None
        return int(memory.counters[_STEP]) - first_step, improved


def normalised(scaled: ScaledInstance) -> tuple[ScaledInstance, float]:
    """Divide all burdens and base loads by a power of two, so that the search's sums cannot overflow.

    Return the new instance and the divisor. Numbers far above the optimum are also capped. An instance with integer
    loads is returned unchanged, with the divisor 1.
    """
    if scaled.unit.integral:
        return scaled, 1.0
    # The optimum is at most k + 1 times the singleton bound.
    divisor = power_of_two_below(min(scaled.singleton_bound * scaled.k, 1e300))
    return scaled.converted(lambda amounts: np.minimum(amounts, _HEAVIEST * divisor) / divisor, scaled.unit), divisor


class _Memory(NamedTuple):
    """The tabu search's bookkeeping: the quotas, the tabu list, the counters, and the best selection so far."""

    quotas: Quotas
    flipped_at: Ints
    """The step at which each set was last added or dropped."""
    tabu: Ints
    """Recently dropped sets, which may not come back yet. Each takes a random slot, and -1 is an empty one."""
    counters: Ints
    best: Flags
    best_excess: Floats
    """The value of `best` minus the target, or -inf if `best` meets the target. A lower excess replaces `best`."""
    tenure: int
    """The tabu tenure: an added set is kept for a random number of steps up to this."""
    age_weight: float
    """A set's TIE_BREAK is this times the step of its last flip, so ties go to the set unchanged for longest."""


@inlined
def _random_below(memory: _Memory, bound: int) -> int:
    """Return a random integer in [0, bound), from the high bits of a 64-bit linear congruential generator."""
    memory.counters[_RANDOM] = memory.counters[_RANDOM] * 6364136223846793005 + 1442695040888963407
    return (((memory.counters[_RANDOM] >> 32) & 0x7FFFFFFF) * bound) >> 31


@inlined
def _choose_drop(scores: Scores, memory: _Memory, u: int) -> int:
    """Choose which selected set to drop from those that contain element u. Return it, or -1 if there is none.

    The choice is the set whose removal lowers the search's cost most. A recently added set is chosen only as a last
    resort, and ties go to the set that has been selected longest. Now and then the choice is random, to break cycles.
    """
    settled_before = memory.counters[_STEP] - 1 - _random_below(memory, memory.tenure)
    noisy = _random_below(memory, _NOISE_PERIOD) == 0
    chosen = -1
    chosen_gain = -np.inf
    for v in sets_of(scores.graph, u):
        if scores.selected[v] and scores.graph.weights[v] > 0:
            gain = scores.sets[v, SCORE] if memory.flipped_at[v] < settled_before else -1.0
            if noisy:
                gain = _random_below(memory, 1 << 20)
            if gain > chosen_gain or (gain == chosen_gain and memory.flipped_at[v] < memory.flipped_at[chosen]):
                chosen = signed(v)
                chosen_gain = gain
    return chosen


@inlined
def _move(scores: Scores, memory: _Memory, v: int, adding: bool) -> None:
    flip(scores, v, adding)
    group = memory.quotas.group_of[v]
    memory.flipped_at[v] = memory.counters[_STEP]
    memory.quotas.counts[group] += 1 if adding else -1
    min_tree.set_closed(scores.tree, group, is_full(memory.quotas, group))


@inlined
def _make_tabu(scores: Scores, memory: _Memory, dropped: int) -> None:
    """Put the dropped set in a random slot of the tabu list. The set that it displaces may then be added again."""
    slot = _random_below(memory, len(memory.tabu))
    freed = memory.tabu[slot]
    memory.tabu[slot] = dropped
    if freed >= 0 and not scores.selected[freed]:
        scores.sets[freed, TIE_BREAK] = memory.age_weight * memory.flipped_at[freed]
        min_tree.key_fell(scores.tree, scores.sets, freed)


@inlined
def _swap(scores: Scores, memory: _Memory, dropped: int) -> None:
    """Drop the set `dropped`, and add the cheapest set that the quotas and the tabu list allow.

    If no set is allowed, the dropped set is put back.
    """
    _move(scores, memory, dropped, False)
    _make_tabu(scores, memory, dropped)
    group = memory.quotas.group_of[dropped]
    # A group that has fallen below its lower quota must supply the next set.
    top = signed(scores.tree.group_root[group]) if is_short(memory.quotas, group) else ROOT
    added = min_tree.cheapest_below(scores.tree, scores.sets, top)
    _move(scores, memory, added if added >= 0 else dropped, True)


@inlined
def _keep_if_best(scores: Scores, memory: _Memory) -> None:
    """Store the current selection in `memory.best` if its highest load is lower than that of the best so far.

    A single element with too high a load settles the question. So, for speed, the element that settled it in the
    previous call is tested first.
    """
    if scores.excess[memory.counters[_PEAK_ELEMENT]] >= memory.best_excess[0]:
        return
    peak = 0.0 if scores.n_overloaded[0] else -np.inf
    for u in scores.overloaded[: scores.n_overloaded[0]]:
        if scores.excess[u] > peak:
            peak = scores.excess[u]
            memory.counters[_PEAK_ELEMENT] = u
            if peak >= memory.best_excess[0]:
                return
    memory.best_excess[0] = peak
    for v in range(len(memory.best)):
        memory.best[v] = scores.selected[v]
    scores.work[0] += len(memory.best) // 16


@inlined
def _raise_penalties(scores: Scores, memory: _Memory) -> None:
    n = scores.n_overloaded[0]
    at = _random_below(memory, n)
    for _ in range(min(n, _MAX_RAISED)):
        raise_penalty(scores, scores.overloaded[at], 1.0)
        at = at + 1 if at + 1 < n else 0


@kernel
def _take_steps(scores: Scores, memory: _Memory, last_step: int, last_work: int) -> None:
    """Make swaps until no load is above the target, or a budget is spent.

    The budgets are spent when the running count of steps reaches `last_step`, or that of operations reaches
    `last_work`.
    """
    while scores.n_overloaded[0] > 0 and memory.counters[_STEP] < last_step and scores.work[0] < last_work:
        memory.counters[_STEP] += 1
        scores.work[0] += _WORK_PER_STEP
        dropped = _choose_drop(scores, memory, scores.overloaded[_random_below(memory, scores.n_overloaded[0])])
        if dropped >= 0:
            _swap(scores, memory, dropped)
        _keep_if_best(scores, memory)
        _raise_penalties(scores, memory)
