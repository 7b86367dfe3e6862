"""The search strategy: drop a set from an overloaded element, add the cheapest set, raise penalties."""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.compiling import inlined, kernel, signed
from fkss.graph import sets_of
from fkss.search import tournament
from fkss.search.scores import Scores, flip, raise_penalty
from fkss.search.tournament import SCORE, TIE_BREAK

# Slots of `Walk.counters`.
STEP, RANDOM, WITNESS = 0, 1, 2

# At most this many overloaded elements have their penalty raised in a step, which bounds its cost.
_MOST_RAISED = 8
# One drop in this many is at random, so that no cycle lasts.
_NOISE_PERIOD = 500
_WORK_PER_STEP = 30


class Walk(NamedTuple):
    """What the strategy remembers. `chosen` is the number of selected sets in each group."""

    group_of: Ints
    least: Ints
    most: Ints
    chosen: Ints
    flipped_at: Ints
    barred: Ints
    """A ring of the sets dropped last, which may not come back yet. -1 is an empty slot."""
    counters: Ints
    best: Flags
    best_excess: Floats
    """The peak of `best` above the target. A selection with a lower one replaces it. -inf: within the target."""
    tenure: int
    """An added set stays for a random number of steps up to this."""
    tick: float
    """A set's TIE_BREAK is this times the step of its last flip, so the oldest wins among equals."""


@inlined
def _random_below(walk: Walk, bound: int) -> int:
    """The high bits of a 64-bit linear congruential generator."""
    walk.counters[RANDOM] = walk.counters[RANDOM] * 6364136223846793005 + 1442695040888963407
    return (((walk.counters[RANDOM] >> 32) & 0x7FFFFFFF) * bound) >> 31


@inlined
def _choose_drop(scores: Scores, walk: Walk, u: int) -> int:
    """The selected set around u whose removal gains most, and the oldest among equals."""
    settled_before = walk.counters[STEP] - 1 - _random_below(walk, walk.tenure)
    noisy = _random_below(walk, _NOISE_PERIOD) == 0
    chosen, chosen_gain = -1, -np.inf
    for v in sets_of(scores.graph, u):
        if scores.selected[v] and scores.graph.weights[v] > 0:
            gain = scores.sets[v, SCORE] if walk.flipped_at[v] < settled_before else -1.0
            if noisy:
                gain = _random_below(walk, 1 << 20)
            if gain > chosen_gain or (gain == chosen_gain and walk.flipped_at[v] < walk.flipped_at[chosen]):
                chosen, chosen_gain = signed(v), gain
    return chosen


@inlined
def _move(scores: Scores, walk: Walk, v: int, adding: bool) -> None:
    flip(scores, v, adding)
    group = walk.group_of[v]
    walk.flipped_at[v] = walk.counters[STEP]
    walk.chosen[group] += 1 if adding else -1
    tournament.set_closed(scores.tree, group, walk.chosen[group] == walk.most[group])


@inlined
def _bar(scores: Scores, walk: Walk, dropped: int) -> None:
    """Bars the dropped set in a random slot, and lets that slot's last set come back."""
    slot = _random_below(walk, len(walk.barred))
    freed, walk.barred[slot] = walk.barred[slot], dropped
    if freed >= 0 and not scores.selected[freed]:
        scores.sets[freed, TIE_BREAK] = walk.tick * walk.flipped_at[freed]
        tournament.key_fell(scores.tree, scores.sets, freed)


@inlined
def _swap(scores: Scores, walk: Walk, dropped: int) -> None:
    _move(scores, walk, dropped, False)
    _bar(scores, walk, dropped)
    group = walk.group_of[dropped]
    top = signed(scores.tree.group_root[group]) if walk.chosen[group] < walk.least[group] else 1
    added = tournament.cheapest_below(scores.tree, scores.sets, top)
    _move(scores, walk, added if added >= 0 else dropped, True)


@inlined
def _keep_if_best(scores: Scores, walk: Walk) -> None:
    """One element as loaded as the best's peak settles it, and the last such witness usually still does."""
    if scores.excess[walk.counters[WITNESS]] >= walk.best_excess[0]:
        return
    peak = 0.0 if scores.n_overloaded[0] else -np.inf
    for u in scores.overloaded[: scores.n_overloaded[0]]:
        if scores.excess[u] > peak:
            peak, walk.counters[WITNESS] = scores.excess[u], u
            if peak >= walk.best_excess[0]:
                return
    walk.best_excess[0] = peak
    for v in range(len(walk.best)):
        walk.best[v] = scores.selected[v]
    scores.work[0] += len(walk.best) // 16


@inlined
def _raise_penalties(scores: Scores, walk: Walk) -> None:
    n = scores.n_overloaded[0]
    at = _random_below(walk, n)
    for _ in range(min(n, _MOST_RAISED)):
        raise_penalty(scores, scores.overloaded[at], 1.0)
        at = at + 1 if at + 1 < n else 0


@kernel
def run(scores: Scores, walk: Walk, last_step: int, last_work: int) -> None:
    """Swaps until no element is overloaded, or a budget is spent."""
    while scores.n_overloaded[0] > 0 and walk.counters[STEP] < last_step and scores.work[0] < last_work:
        walk.counters[STEP] += 1
        scores.work[0] += _WORK_PER_STEP
        dropped = _choose_drop(scores, walk, scores.overloaded[_random_below(walk, scores.n_overloaded[0])])
        if dropped >= 0:
            _swap(scores, walk, dropped)
        _keep_if_best(scores, walk)
        _raise_penalties(scores, walk)
