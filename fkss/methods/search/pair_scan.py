"""The search for dense instances, driven a slice at a time.

There a swap touches every element, so keeping each set's score up to date costs more than pricing pairs afresh.
"""

from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.kernels.graph import quotas_of
from fkss.methods.search import scan_steps
from fkss.methods.search.normalising import MIN_GAIN, normalised
from fkss.methods.search.scan_steps import ELEMENTS_AT_ONCE, HASH, LANES, STEP, WORK, DenseInstance, Scan, Shortlists
from fkss.model.scaled import ScaledInstance

# The share of all pairs that are incidences, from which on the pair scan beats the swap search.
_DENSE = 0.15
# Weighted sets are stored without a number for each pair. Beyond this size the scan's dense would outweigh them.
_MAX_WEIGHTED_PAIRS = 2**17
_VISITED_SLOTS = 2**15
# Single precision ends near 2^127. An amount this many spreads large is as bad as any larger one.
_MAX_SPREADS = 2.0**40


class Guide(NamedTuple):
    """What the relaxation says of the instance that is searched."""

    duals: Floats
    reduced_costs: Floats


class Tactic(NamedTuple):
    """How one pair scan goes about it."""

    shortlist: int
    """A step prices the swaps between this many selected sets and as many others."""
    guidance: float
    """How much the reduced costs count beside the excess."""
    depth: float
    """It aims at least this many spreads below the value to beat."""


def is_dense(scaled: ScaledInstance) -> bool:
    """Whether the instance is one for the pair scan."""
    n_pairs = scaled.n_elements * scaled.n_sets
    return scaled.n_incidences > _DENSE * n_pairs and (scaled.burdens.is_graded or n_pairs <= _MAX_WEIGHTED_PAIRS)


class PairScan:
    """A search that always makes the best swap to a selection that it has not seen. Call `aim`, then `advance`.

    Parameters
    ----------
    scaled
        The instance. It must have an element.
    start
        A selection within the quotas.
    tactic
        Its settings.
    guide
        None if the relaxation is not solved yet.
    rng
        Seeds the search.

    Attributes
    ----------
    is_stuck
        Whether it has run out of swaps, so that only a new start can help.
    """

    def __init__(
        self, scaled: ScaledInstance, start: Ints, tactic: Tactic, guide: Guide | None, rng: np.random.Generator
    ) -> None:
        scaled, self._divisor = normalised(scaled)
        self._scaled = scaled
        self._depth = tactic.depth
        self._target = 0.0
        self.is_stuck = False
        n, m = scaled.matrix.shape
        if guide is None or not guide.duals.any():
            guide = Guide(np.ones(n), np.zeros(m))
        with np.errstate(over="ignore"):
            guidance = tactic.guidance * guide.reduced_costs / self._divisor
        self._dense = _dense_instance(scaled, guide.duals, guidance, rng)
        self._scan = Scan(
            inside=rng.permutation(start),
            outside=rng.permutation(np.delete(np.arange(m), start)),
            loads=np.zeros(n),
            quotas=quotas_of(scaled.partition, start),
            penalty=np.ones(n),
            visited=np.zeros(_VISITED_SLOTS, dtype=np.int64),
            counters=np.zeros(3, dtype=np.int64),
            best=np.zeros(m, dtype=bool),
            best_value=np.zeros(1),
        )
        self._scan.counters[HASH] = self._dense.hashes[start].sum()
        self._lists = _shortlists(scaled, tactic.shortlist)

    @property
    def reached_target(self) -> bool:
        """Whether every load is within the target."""
        return bool(self._scan.loads.max() <= self._target)

    @property
    def work(self) -> int:
        """In the units of the swap search: each takes about as long as a visit to an incidence there."""
        return int(self._scan.counters[WORK])

    def aim(self, target: float, to_beat: float) -> None:
        """Steers towards `target` or lower, and reports any selection on the way whose value is below `to_beat`."""
        to_beat /= self._divisor
        self._target = min(target / self._divisor, to_beat - self._depth * self._dense.spread)
        if self._scaled.unit.integral:
            self._target += 0.25  # so that single precision need not get a load at the target exactly right
        else:
            to_beat *= 1 - MIN_GAIN
            self._target = min(self._target, to_beat * (1 - MIN_GAIN))
        self._scan.loads[:] = self._scaled.float_loads(self._scan.inside)
        self._scan.best_value[0] = to_beat

    def advance(self, max_steps: int, max_work: int) -> tuple[int, Ints | None]:
        """Returns the number of steps taken, and the best selection if it improved."""
        scan = self._scan
        if self.reached_target:
            return 0, scan.inside.copy()
        first_step = int(scan.counters[STEP])
        value_before = scan.best_value[0]
        budgets = first_step + max_steps, self.work + max_work
        self.is_stuck = not scan_steps.take_steps(self._dense, scan, self._lists, self._target, *budgets)
        improved = np.flatnonzero(scan.best) if scan.best_value[0] < value_before else None
        return int(scan.counters[STEP]) - first_step, improved


def _dense_instance(scaled: ScaledInstance, duals: Floats, guidance: Floats, rng: np.random.Generator) -> DenseInstance:
    work_per_step = 6 * scaled.n_elements * scaled.n_sets
    stopping.checkpoint(work_per_step)
    burdens = scaled.burdens.matrix().toarray()
    relative = burdens - burdens.min(axis=1, keepdims=True)
    duals = duals / duals.sum()
    # What all elements have in common is in the prices, and the search can steer that. The rest is its noise.
    stopping.checkpoint(work_per_step)
    noise = (relative - scaled.burdens.prices(duals)).std(axis=1)
    spread = float(np.sum(duals * noise) or relative.max() or 1.0)
    spread = max(spread, scaled.largest_amount / _MAX_SPREADS)
    # The excess has a term for each element that binds, and the reduced costs are a mean over those.
    n_binding = 1 / np.sum(duals**2)
    with np.errstate(over="ignore"):
        guidance = np.clip(guidance * n_binding / spread, -_MAX_SPREADS, _MAX_SPREADS)
    likeness = np.column_stack([scaled.burdens.prices(rng.random(scaled.n_elements)), scaled.partition.group_of])
    _, kind = np.unique(likeness, axis=0, return_inverse=True)
    stopping.checkpoint(work_per_step)
    return DenseInstance(
        by_set=np.ascontiguousarray(burdens.T),
        relative=(relative / spread).astype(np.float32),
        max_rise=relative.max(axis=1),
        spread=spread,
        guidance=guidance.astype(np.float32),
        hashes=rng.integers(2**63, size=scaled.n_sets)[kind],
    )


def _shortlists(scaled: ScaledInstance, length: int) -> Shortlists:
    n_rows = scaled.n_elements + ELEMENTS_AT_ONCE
    n_adds = min(length, scaled.n_sets - scaled.k)
    n_adds += -n_adds % LANES
    return Shortlists(
        at_risk=np.zeros(n_rows, dtype=np.int64),
        estimates=np.zeros(scaled.n_sets, dtype=np.float32),
        drop_terms=np.zeros((n_rows, min(length, scaled.k)), dtype=np.float32),
        add_terms=np.zeros((n_rows, n_adds), dtype=np.float32),
        excess_costs=np.zeros(n_adds, dtype=np.float32),
    )
