"""A local search over a matroid's bases, which exchanges one set for another in each step.

The exchanges are ranked by cost, and the user's independence test is called on them in turn until it accepts one.
"""

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.methods.matroid.oracle import Matroid
from fkss.model.scaled import ScaledInstance

# The search ends after _MIN_PATIENCE exchanges without a better value, plus _PATIENCE_PER_SET for each selected set.
_MIN_PATIENCE = 500
_PATIENCE_PER_SET = 3
# The tabu tenure of an exchanged set is random, up to this many exchanges.
_MAX_TENURE = 4
# Each set on the shortlist for dropping costs a pass over the incidences, so a large instance has a short one.
_ENTRIES_PER_EXCHANGE = 30_000
_MAX_SHORTLIST = 12
# The search aims at least this share of the gap below the best value.
_AIM = 0.02
# Loads beyond this multiple of the value are all alike, which keeps their sums finite.
_HUGE = 1e100


class ExchangeSearch:
    """A tabu search that exchanges sets in a matroid's base, to bring every load within a target value.

    It minimises the sum of the loads' excesses over the target, each weighted by its element's adaptive penalty. The
    target is kept just below the best value so far.

    Attributes
    ----------
    best, value
        The best base so far, and its value on the scale of the burdens in `scaled`.
    exchanges
        The number of steps taken, each of which makes at most one exchange.
    """

    def __init__(self, scaled: ScaledInstance, matroid: Matroid, start: Ints, rng: np.random.Generator) -> None:
        self._scaled = scaled
        self._matroid = matroid
        self._rng = rng
        self._burdens = scaled.burdens.matrix().tocoo()
        self._is_selected = np.isin(np.arange(scaled.n_sets), start)
        self._penalties = np.ones(scaled.n_elements)
        self._tabu_until = np.zeros(scaled.n_sets, dtype=np.int64)
        self._shortlist_length = min(1 + _ENTRIES_PER_EXCHANGE // (scaled.n_incidences + 1), _MAX_SHORTLIST)
        self.best, self.value = start, scaled.value(start)
        self.exchanges = 0

    def run(self, lower_bound: float) -> None:
        """Exchange sets until the best value reaches `lower_bound`, or has not improved for many steps."""
        patience = _MIN_PATIENCE + _PATIENCE_PER_SET * self._scaled.k
        last_success = 0
        while self.value > lower_bound and self.exchanges < last_success + patience:
            stopping.checkpoint(10 * self._scaled.n_incidences)
            target = self.value - _AIM * (self.value - lower_bound)
            self._exchange(np.floor(target) if self._scaled.unit.integral else target)
            selected = np.flatnonzero(self._is_selected)
            if (value := self._scaled.value(selected)) < self.value:
                self.best, self.value = selected, value
                last_success = self.exchanges

    def _exchange(self, target: float) -> None:
        """Pick a random element above `target`, and exchange one of its selected sets for an unselected set.

        The exchange is the cheapest one that keeps the selection independent, and tabu exchanges are tried last. Before
        it is chosen, the penalties of all overloaded elements are raised.
        """
        self.exchanges += 1
        selected = np.flatnonzero(self._is_selected)
        loads = self._scaled.float_loads(selected)
        overloaded = np.flatnonzero((loads > target) | (loads == loads.max()))
        self._penalties[overloaded] += 1
        is_tabu = self._tabu_until > self.exchanges

        holders = self._scaled.sets_of(self._rng.choice(overloaded))
        holders = self._rng.permutation(holders[self._is_selected[holders]])
        on_dropping = self._change_in_excess(loads - target, -1.0)
        shortlist = holders[np.lexsort((on_dropping[holders], is_tabu[holders]))[: self._shortlist_length]]
        outside = self._rng.permutation(np.flatnonzero(~self._is_selected))
        costs = np.empty((len(shortlist), len(outside)))
        for row, dropped in enumerate(shortlist):
            over_target = loads - target
            over_target[self._scaled.elements_of(dropped)] -= self._scaled.burdens_of(dropped)
            costs[row] = on_dropping[dropped] + self._change_in_excess(over_target, 1.0)[outside]

        is_tabu_pair = is_tabu[shortlist, None] | is_tabu[outside]
        base = set(selected.tolist())
        for pair in np.lexsort((costs.ravel(), is_tabu_pair.ravel())):
            row, column = divmod(pair, len(outside))
            exchanged = [int(shortlist[row]), int(outside[column])]
            if self._matroid.accepts(base.symmetric_difference(exchanged)):
                self._is_selected[exchanged] = False, True
                self._tabu_until[exchanged] = self.exchanges + 1 + self._rng.integers(1, _MAX_TENURE + 1, size=2)
                return

    def _change_in_excess(self, over_target: Floats, sign: float) -> Floats:
        """Return, for each set, how adding it would change the penalty-weighted total load above the target.

        If `sign` is -1, return the change from dropping it instead. `over_target` is each load minus the target. The
        result is divided by the best value so far, to avoid overflow.
        """
        elements, sets = self._burdens.coords
        with np.errstate(over="ignore"):
            before = np.clip(over_target[elements] / self.value, -_HUGE, _HUGE)
            after = before + sign * np.minimum(self._burdens.data / self.value, _HUGE)
        change = self._penalties[elements] * (np.maximum(after, 0) - np.maximum(before, 0))
        return np.bincount(sets, change, self._scaled.n_sets).astype(float)
