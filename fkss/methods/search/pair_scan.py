"""The pair scan: a local search for dense instances, which evaluates many swaps from scratch at each step.

The search for sparse instances, `swap_search`, updates the cost of adding or dropping each set after every swap. On a
dense instance a swap touches almost every element, so those updates take longer than starting afresh. The compiled
inner loop is in `scan_steps`.
"""

from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.kernels.graph import quotas_of
from fkss.methods.search import scan_steps
from fkss.methods.search.scan_steps import ELEMENTS_AT_ONCE, HASH, LANES, STEP, WORK, DenseInstance, Scan, Shortlists
from fkss.methods.search.swap_search import MIN_GAIN, normalised
from fkss.model.scaled import ScaledInstance

# The density of the matrix above which the pair scan beats the swap search.
_DENSE = 0.15
# An instance with one weight per set is stored compactly. Above this size, a dense copy would use too much memory.
_MAX_WEIGHTED_PAIRS = 2**17
_VISITED_SLOTS = 2**15
# Single precision overflows near 2^127, so numbers are kept within this multiple of `DenseInstance.spread`.
_MAX_SPREADS = 2.0**40


class LpGuide(NamedTuple):
    """The LP relaxation's duals (one per element) and reduced costs (one per set), which steer the local search."""

    duals: Floats
    reduced_costs: Floats


class ScanSettings(NamedTuple):
    """The tuning parameters of `PairScan`, the local search for dense instances."""

    shortlist: int
    """Each step evaluates the swaps between this many selected sets and as many unselected ones."""
    guidance: float
    """The weight of the reduced costs in a swap's cost, relative to the loads' excess over the target."""
    depth: float
    """The target lies at least this far below the value to beat, as a multiple of a swap's typical change in a load."""


def is_dense(scaled: ScaledInstance) -> bool:
    """Return whether the matrix is dense enough, and small enough to copy, to use the search `PairScan`."""
    n_pairs = scaled.n_elements * scaled.n_sets
    can_be_copied = scaled.burdens.is_per_incidence or n_pairs <= _MAX_WEIGHTED_PAIRS
    return scaled.n_incidences > _DENSE * n_pairs and can_be_copied


class PairScan:
    """A tabu search for dense instances, which swaps one selected set for one unselected set in each step.

    A step evaluates all swaps between a few promising sets of each kind, and makes the best swap that does not lead
    back to a recently visited selection. Call `aim` to set a target value, and then `advance` repeatedly.

    Parameters
    ----------
    scaled
        The instance. It must have an element.
    start
        A selection within the quotas.
    tactic
        The search's settings.
    guide
        The LP's duals and reduced costs, or None if the relaxation is not solved yet.
    rng
        Seeds the search.

    Attributes
    ----------
    is_stuck
        Whether the search has run out of swaps, so that only a restart can help.
    """

    def __init__(
        self, scaled: ScaledInstance, start: Ints, tactic: ScanSettings, guide: LpGuide | None, rng: np.random.Generator
    ) -> None:
        scaled, self._divisor = normalised(scaled)
        self._scaled = scaled
        self._depth = tactic.depth
        self._target = 0.0
        self.is_stuck = False
        n, m = scaled.matrix.shape
        if guide is None or not guide.duals.any():
            guide = LpGuide(np.ones(n), np.zeros(m))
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
        """A machine-independent measure of the time spent so far. Visiting one incidence would count about 1."""
        return int(self._scan.counters[WORK])

    def aim(self, target: float, to_beat: float) -> None:
        """Set the `target` within which the search tries to bring all loads, and the value to improve on.

        `advance` reports a selection only if its value is below `to_beat`. If the target is too close to `to_beat`, it
        is lowered to the distance that the setting `depth` asks for.
        """
        to_beat /= self._divisor
        self._target = min(target / self._divisor, to_beat - self._depth * self._dense.spread)
        if self._scaled.unit.integral:
            self._target += 0.25  # so that rounding in single precision cannot push a load at the target over it
        else:
            to_beat *= 1 - MIN_GAIN
            self._target = min(self._target, to_beat * (1 - MIN_GAIN))
        self._scan.loads[:] = self._scaled.float_loads(self._scan.inside)
        self._scan.best_value[0] = to_beat

    def advance(self, max_steps: int, max_work: int) -> tuple[int, Ints | None]:
        """Swap sets until every load is within the target, no swap is allowed, or a budget is spent.

        `max_steps` limits the swaps, and `max_work` the estimated operations. Return the number of steps taken, and the
        best selection if this call improved it, or else None.
        """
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
    """Copy the instance into dense matrices for the search's compiled loop.

    `duals` weights the elements when the typical change of a load is measured. `guidance` has an extra cost for each
    set, which steers the search towards the sets that the LP prefers.
    """
    work_per_step = 6 * scaled.n_elements * scaled.n_sets
    stopping.checkpoint(work_per_step)
    burdens = scaled.burdens.matrix().toarray()
    relative = burdens - burdens.min(axis=1, keepdims=True)
    duals = duals / duals.sum()
    # The search can control the dual-weighted mean of a set's burdens. The spread measures the deviations from it.
    stopping.checkpoint(work_per_step)
    noise = (relative - scaled.burdens.prices(duals)).std(axis=1)
    spread = float(np.sum(duals * noise) or relative.max() or 1.0)
    spread = max(spread, scaled.largest_amount / _MAX_SPREADS)
    # The excess is a sum over the binding elements, but a reduced cost is a mean over them, so scale it up to match.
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
    """Allocate the search's scratch arrays, for steps that consider up to `length` sets to drop and as many to add."""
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
