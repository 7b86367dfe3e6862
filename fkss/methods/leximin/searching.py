"""Spends a budget of work on a state: a search over neighbourhoods, and on a small instance a try at a proof."""

import math

import numpy as np

from fkss import clock
from fkss.arrays import Ints
from fkss.methods.leximin.annealing import annealed
from fkss.methods.leximin.neighbourhoods import search_neighbourhoods
from fkss.methods.leximin.order import is_fairer
from fkss.methods.leximin.state import state_of
from fkss.model.scaled import ScaledInstance

_SLICE_WORK = 4_000_000
_MAX_SETS_FOR_A_PROOF = 300
_MAX_REMOVED = 6
_MIN_ROUND = 50
_SINGLES_PER_OTHER = 8
# The search ends after this many neighbourhoods without a gain for each selected set, and some more.
_PATIENCE_PER_SET = 30
_MIN_PATIENCE = 200


class LeximinSearch:
    """`selected` may be read whenever a step has been interrupted."""

    def __init__(self, scaled: ScaledInstance, selected: Ints, maximin: bool, seed: int, deadline: float) -> None:
        self._scaled = scaled
        self._maximin = maximin
        self._deadline = deadline
        self._rng = np.random.default_rng(seed)
        self._too_heavy = math.inf if maximin else 2 * scaled.value(selected)
        self._state, self._is_exact = state_of(scaled, selected, maximin, self._too_heavy)
        self._work_per_second = 1e8

    @property
    def selected(self) -> Ints:
        """The fairest so far, as far as the state's integers can tell."""
        return np.flatnonzero(self._state.is_selected != self._maximin)

    def run(self, work: int, work_for_a_proof: int) -> bool:
        """Returns whether the selection is proven fairest."""
        state = self._state
        if not np.any(state.is_free & state.is_selected) or not np.any(state.is_free & ~state.is_selected):
            return True
        if state.is_free.sum() > _MAX_SETS_FOR_A_PROOF:
            self._search(work)
            return False
        self._search(work // 2)
        if self._try_all(work // 4):
            return self._is_exact
        # Where there is little room, no few sets can be repacked without passing the value on the way.
        self._anneal(work)
        return self._try_all(work_for_a_proof) and self._is_exact

    def _affordable(self, work: int) -> int:
        """A kernel's call cannot be stopped, so it gets only the work for which there seems to be time."""
        return int(min(work, max(self._deadline - clock.now(), 0.0) * self._work_per_second))

    def _try_all(self, work: int) -> bool:
        """Returns whether it came to the end."""
        whole = np.zeros(1, dtype=np.int64)
        return bool(
            search_neighbourhoods(self._state, whole, whole, self._rng, True, np.array([self._affordable(work)]))[0]
        )

    def _anneal(self, work: int) -> None:
        """Then it searches on from there, and keeps the fairer state."""
        before = self._state
        # Its steps may take longer than those that the rate was measured on, so it plans for half of the time left.
        is_selected = annealed(before, self._rng, min(3 * work // 4, self._affordable(2 * work) // 2))
        if np.array_equal(is_selected, before.is_selected):
            return
        self._state, _ = state_of(
            self._scaled, np.flatnonzero(is_selected != self._maximin), self._maximin, self._too_heavy
        )
        self._search(work // 4)
        if not is_fairer(*(np.sort(state.loads)[::-1].astype(float) for state in (self._state, before))):
            self._state = before

    def _search(self, work: int) -> None:
        n_selected = int(np.sum(self._state.is_free & self._state.is_selected))
        patience = _MIN_PATIENCE + _PATIENCE_PER_SET * n_selected
        since_gain = 0
        started, first_work = clock.now(), work
        seeds = sizes = np.empty(0, dtype=np.int64)
        while work > 0 and since_gain < patience and clock.now() < self._deadline:
            if len(seeds) == 0:
                seeds, sizes = self._next_round()
                work -= 3 * self._scaled.n_incidences
            budget = np.array([max(self._affordable(min(work, _SLICE_WORK + self._scaled.n_elements)), 1)])
            work -= int(budget[0])
            done, last_gain = search_neighbourhoods(self._state, seeds, sizes, self._rng, False, budget)
            work += int(budget[0])
            since_gain = since_gain + done if last_gain < 0 else done - last_gain
            seeds, sizes = seeds[done:], sizes[done:]
            self._work_per_second = (first_work - work) / max(clock.now() - started, 1e-6)

    def _next_round(self) -> tuple[Ints, Ints]:
        """The selected sets, those on the highest loads first, each with the size of its neighbourhood."""
        state, scaled = self._state, self._scaled
        peaks = np.full(scaled.n_sets, np.iinfo(np.int64).min + 1)
        if len(filled := np.flatnonzero(scaled.set_sizes)):
            starts = state.column_start[filled].astype(np.int64)
            peaks[filled] = np.maximum.reduceat(state.loads[state.column_elements], starts)
        selected = self._rng.permutation(np.flatnonzero(state.is_free & state.is_selected))
        ranked = selected[np.argsort(-peaks[selected], kind="stable")]
        # Every set is tried alone. In between come larger neighbourhoods, most of them near the top.
        others = (len(ranked) ** self._rng.random(max(len(ranked), _MIN_ROUND)) - self._rng.random()).astype(np.int64)
        seeds = np.concatenate([ranked, ranked[others]])
        sizes = np.append(np.ones_like(ranked), self._rng.integers(2, _MAX_REMOVED + 1, len(others)))
        turns = np.argsort(
            np.append(np.arange(len(ranked)), np.arange(len(others)) * _SINGLES_PER_OTHER), kind="stable"
        )
        return seeds[turns], sizes[turns]
