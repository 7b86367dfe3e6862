"""The steps of the swap search: drop a set from an overloaded element, add the cheapest set, raise penalties."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.kernels.compiling import inlined, kernel, signed
from fkss.kernels.graph import Quotas, is_full, is_short, sets_of
from fkss.methods.search import min_tree
from fkss.methods.search.min_tree import ROOT, SCORE, TIE_BREAK
from fkss.methods.search.scores import Scores, flip, raise_penalty

# The slots of `Memory.counters`: the step, the random generator's state, and the element last seen at the peak.
STEP, RANDOM, PEAK_ELEMENT = 0, 1, 2

# At most this many overloaded elements have their penalty raised in a step, which bounds its cost.
_MAX_RAISED = 8
# One drop in this many is at random, so that no cycle lasts.
_NOISE_PERIOD = 500
_WORK_PER_STEP = 30


class Memory(NamedTuple):
    """What the search remembers besides the scores."""

    quotas: Quotas
    flipped_at: Ints
    """The step at which each set was last added or dropped."""
    tabu: Ints
    """Recently dropped sets, which may not come back yet. Each takes a random slot, and -1 is an empty one."""
    counters: Ints
    best: Flags
    best_excess: Floats
    """The peak of `best` above the target. A selection with a lower one replaces it. -inf: within the target."""
    tenure: int
    """An added set stays for a random number of steps up to this."""
    age_weight: float
    """A set's TIE_BREAK is this times the step of its last flip, so the oldest wins among equals."""


@inlined
def _random_below(memory: Memory, bound: int) -> int:
    """The high bits of a 64-bit linear congruential generator."""
    memory.counters[RANDOM] = memory.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return (((memory.counters[RANDOM] >> 32) & 0x7FFFFFFF) * bound) >> 31


@inlined
def _choose_drop(scores: Scores, memory: Memory, u: int) -> int:
    """The selected set around u whose removal gains most, and the oldest among equals."""
    settled_before = memory.counters[STEP] - 1 - _random_below(memory, memory.tenure)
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
def _move(scores: Scores, memory: Memory, v: int, adding: bool) -> None:
    flip(scores, v, adding)
    group = memory.quotas.group_of[v]
    memory.flipped_at[v] = memory.counters[STEP]
    memory.quotas.counts[group] += 1 if adding else -1
    min_tree.set_closed(scores.tree, group, is_full(memory.quotas, group))


@inlined
def _make_tabu(scores: Scores, memory: Memory, dropped: int) -> None:
    """Puts the dropped set in a random slot, and lets that slot's last set come back."""
    slot = _random_below(memory, len(memory.tabu))
    freed = memory.tabu[slot]
    memory.tabu[slot] = dropped
    if freed >= 0 and not scores.selected[freed]:
        scores.sets[freed, TIE_BREAK] = memory.age_weight * memory.flipped_at[freed]
        min_tree.key_fell(scores.tree, scores.sets, freed)


@inlined
def _swap(scores: Scores, memory: Memory, dropped: int) -> None:
    _move(scores, memory, dropped, False)
    _make_tabu(scores, memory, dropped)
    group = memory.quotas.group_of[dropped]
    # A group that has fallen below its least must supply the next set.
    top = signed(scores.tree.group_root[group]) if is_short(memory.quotas, group) else ROOT
    added = min_tree.cheapest_below(scores.tree, scores.sets, top)
    _move(scores, memory, added if added >= 0 else dropped, True)


@inlined
def _keep_if_best(scores: Scores, memory: Memory) -> None:
    """One element as loaded as the best's peak settles it, and the last such element usually still does."""
    if scores.excess[memory.counters[PEAK_ELEMENT]] >= memory.best_excess[0]:
        return
    peak = 0.0 if scores.n_overloaded[0] else -np.inf
    for u in scores.overloaded[: scores.n_overloaded[0]]:
        if scores.excess[u] > peak:
            peak = scores.excess[u]
            memory.counters[PEAK_ELEMENT] = u
            if peak >= memory.best_excess[0]:
                return
    memory.best_excess[0] = peak
    for v in range(len(memory.best)):
        memory.best[v] = scores.selected[v]
    scores.work[0] += len(memory.best) // 16


@inlined
def _raise_penalties(scores: Scores, memory: Memory) -> None:
    n = scores.n_overloaded[0]
    at = _random_below(memory, n)
    for _ in range(min(n, _MAX_RAISED)):
        raise_penalty(scores, scores.overloaded[at], 1.0)
        at = at + 1 if at + 1 < n else 0


@kernel
def take_steps(scores: Scores, memory: Memory, last_step: int, last_work: int) -> None:
    """Swaps until no element is overloaded, or a budget is spent."""
    while scores.n_overloaded[0] > 0 and memory.counters[STEP] < last_step and scores.work[0] < last_work:
        memory.counters[STEP] += 1
        scores.work[0] += _WORK_PER_STEP
        dropped = _choose_drop(scores, memory, scores.overloaded[_random_below(memory, scores.n_overloaded[0])])
        if dropped >= 0:
            _swap(scores, memory, dropped)
        _keep_if_best(scores, memory)
        _raise_penalties(scores, memory)
