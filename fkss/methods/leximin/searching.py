"""Runs the stages of the leximin search: large neighbourhood search, and on small instances annealing and a proof."""

import math

import numpy as np

from fkss import clock
from fkss.arrays import Ints
from fkss.methods.leximin.annealing import annealed
from fkss.methods.leximin.neighbourhood_search import search_neighbourhoods
from fkss.methods.leximin.order import is_fairer
from fkss.methods.leximin.state import state_of
from fkss.model.scaled import ScaledInstance

_SLICE_WORK = 4_000_000
_MAX_SETS_FOR_A_PROOF = 300
_MAX_REMOVED = 6
_MIN_ROUND = 50
_SINGLES_PER_OTHER = 8
# The search ends after _MIN_PATIENCE neighbourhoods without a gain, plus _PATIENCE_PER_SET for each selected set.
_PATIENCE_PER_SET = 30
_MIN_PATIENCE = 200


class LeximinSearch:
    """A search that improves a selection in the leximin order, within a budget of operations and a deadline.

    `deadline` is a value of `clock.now()`. The property `selected` holds a valid selection even if `run` is
    interrupted.
    """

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
        """The best selection so far. The search compares loads as 64-bit integers, which may be rounded."""
        return np.flatnonzero(self._state.is_selected != self._maximin)

    def run(self, work: int, work_for_a_proof: int) -> bool:
        """Improve the selection, and return whether it is proven leximin-optimal.

        Both arguments are budgets of operations. Each heuristic stage gets a share of `work`. The final branch and
        bound, which tries to prove optimality, gets `work_for_a_proof`.
        """
        state = self._state
        if not np.any(state.is_free & state.is_selected) or not np.any(state.is_free & ~state.is_selected):
            return True
        if state.is_free.sum() > _MAX_SETS_FOR_A_PROOF:
            self._search(work)
            return False
        self._search(work // 2)
        if self._try_all(work // 4):
            return self._is_exact
        # On a tight instance, small neighbourhoods cannot help without a detour through worse values.
        self._anneal(work)
        return self._try_all(work_for_a_proof) and self._is_exact

    def _affordable(self, work: int) -> int:
        """Reduce a budget of `work` operations to what should fit before the deadline, and return it.

        This must be done in advance, since a compiled loop cannot be interrupted.
        """
        return int(min(work, max(self._deadline - clock.now(), 0.0) * self._work_per_second))

    def _try_all(self, work: int) -> bool:
        """Search all selections by branch and bound, and return whether that finished within `work` operations."""
        whole = np.zeros(1, dtype=np.int64)
        budget = np.array([self._affordable(work)])
        return bool(search_neighbourhoods(self._state, whole, whole, self._rng, True, budget)[0])

    def _anneal(self, work: int) -> None:
        """Run simulated annealing and then neighbourhood search, and keep the result if it is leximin-better."""
        before = self._state
        # Annealing may be slower than the measured rate of work, so it is budgeted half of the time left.
        is_selected = annealed(before, self._rng, min(3 * work // 4, self._affordable(2 * work) // 2))
        if np.array_equal(is_selected, before.is_selected):
            return
        selected = np.flatnonzero(is_selected != self._maximin)
        self._state, _ = state_of(self._scaled, selected, self._maximin, self._too_heavy)
        self._search(work // 4)
        if not is_fairer(*(np.sort(state.loads)[::-1].astype(float) for state in (self._state, before))):
            self._state = before

    def _search(self, work: int) -> None:
        """Run large neighbourhood search for up to `work` operations, until time is up or improvements stop."""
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
        """Plan the next round of large neighbourhood search, in which each step removes a few sets and replaces them.

        Return two arrays with an entry for each step: the first set to remove, and how many sets to remove in all.
        Every removable set gets a step, and those that contain the elements with the highest loads come first.
        """
        state, scaled = self._state, self._scaled
        peaks = np.full(scaled.n_sets, np.iinfo(np.int64).min + 1)
        if len(filled := np.flatnonzero(scaled.set_sizes)):
            starts = state.column_start[filled].astype(np.int64)
            peaks[filled] = np.maximum.reduceat(state.loads[state.column_elements], starts)
        selected = self._rng.permutation(np.flatnonzero(state.is_free & state.is_selected))
        ranked = selected[np.argsort(-peaks[selected], kind="stable")]
        # Every set is removed alone once. Larger neighbourhoods are interleaved, mostly around the highest loads.
        others = (len(ranked) ** self._rng.random(max(len(ranked), _MIN_ROUND)) - self._rng.random()).astype(np.int64)
        seeds = np.concatenate([ranked, ranked[others]])
        sizes = np.append(np.ones_like(ranked), self._rng.integers(2, _MAX_REMOVED + 1, len(others)))
        due = np.append(np.arange(len(ranked)), np.arange(len(others)) * _SINGLES_PER_OTHER)
        turns = np.argsort(due, kind="stable")
        return seeds[turns], sizes[turns]
