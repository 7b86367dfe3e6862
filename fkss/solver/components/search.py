"""The local search components: which search runs, which target value it aims at, and when it restarts."""

import itertools
import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fkss import stopping
from fkss.arrays import Ints
from fkss.methods.search.pair_scan import PairScan, ScanSettings, is_dense
from fkss.methods.search.swap_search import SwapSearch
from fkss.model.scaled import ScaledInstance
from fkss.solver.components.starts import CoreSize, Start, first_start, incumbent_start, rounded_start
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Slices
from fkss.stopping import SECONDS_PER_WORK

_NewSearch = Callable[[ScaledInstance, Ints], SwapSearch | PairScan]

_SLICE_WORK = 500_000
# Setting up a search takes about this many passes over the instance.
_SET_UP_WORK = 4
# Aiming again clears the scores' rounding drift, so a search without gains does it once in so many slices.
_SLICES_BETWEEN_AIMS = 64
_ALL_SETS = CoreSize(1.0, math.inf)
# The cores of the swap search. Restarts take them in turn.
_CORES = (CoreSize(2.0, 100), CoreSize(1.4, 70), CoreSize(3.0, 150))
# The same for the pair scan. Small cores and deep aims suit many binding elements. Where few bind, the optimum lies
# close to the relaxation's vertex, and takes wide scans with strong guidance.
_SCANS = (
    (CoreSize(1.5, 64), ScanSettings(shortlist=24, guidance=1.0, depth=0.5)),
    (CoreSize(2.0, 160), ScanSettings(shortlist=64, guidance=8.0, depth=0.0)),
    (CoreSize(1.5, 64), ScanSettings(shortlist=16, guidance=2.0, depth=1.0)),
    (CoreSize(2.0, 128), ScanSettings(shortlist=32, guidance=1.0, depth=0.0)),
)
# The core of a longer scan is larger, by this power of its length.
_CORE_GROWTH = 0.15
# A search aims below the incumbent by a share of its value: at most `search_margin`, and at least one of these.
_COARSE_MARGIN = 0.004
_FINE_MARGIN = 0.0005
# This tabu tenure suits lattices and graphs, and the longer `search_tenure` suits weights. Restarts take them in turn.
_SHORT_TENURE = 1
# A new core is a new chance. A restart among all sets only forgets its penalties, so it waits this much longer.
_ALL_SETS_PATIENCE = 25


def search_all_sets(portfolio: Portfolio) -> Slices:
    """Run the local search on the whole presolved problem, with no set fixed in advance.

    On a sparse instance it seldom restarts, since a restart forgets the penalties learnt for overloaded elements.
    """
    scaled, settings, rng = portfolio.problem.scaled, portfolio.settings, portfolio.search_rngs[0]
    # Its first starts need no relaxation, and so use a thread that would otherwise wait for it.
    start = first_start(portfolio)
    while True:
        if is_dense(scaled):
            yield from _scan_pairs(portfolio, start, _SCANS[0][1], settings.scan_patience, rng)
        else:
            yield from _swap(portfolio, start, _SHORT_TENURE, _COARSE_MARGIN, settings.search_patience, rng)
        if portfolio.lp is not None and ("core_search" in portfolio.enabled or not is_dense(scaled)):
            break
        start = incumbent_start(portfolio)
    if is_dense(scaled):
        return  # the pair scan's cores grow until they hold all sets
    patience = _ALL_SETS_PATIENCE * settings.search_patience
    for tenure in itertools.cycle((_SHORT_TENURE, settings.search_tenure)):
        yield from _swap(portfolio, rounded_start(portfolio, _ALL_SETS, rng), tenure, _FINE_MARGIN, patience, rng)
        patience *= 2


def search_core_problems(portfolio: Portfolio, first_turn: int) -> Slices:
    """Run the local search on one core problem after another.

    A core problem fixes the sets that the LP clearly takes or rejects, and leaves only the others free, so its swaps
    are cheap. The restarts cycle through several core sizes. `first_turn` is the position in that cycle at which to
    begin, and differs between threads.
    """
    settings, rng = portfolio.settings, portfolio.search_rngs[1 + first_turn]
    if is_dense(portfolio.problem.scaled):
        yield from _scan_cores(portfolio, rng, first_turn)
    patience = settings.search_patience
    for turn in itertools.count(first_turn):
        start = rounded_start(portfolio, _CORES[turn % len(_CORES)], rng)
        tenure = _SHORT_TENURE if turn % 2 else settings.search_tenure
        slices = patience * _ALL_SETS_PATIENCE if start.part is portfolio.problem else patience
        yield from _swap(portfolio, start, tenure, _COARSE_MARGIN, slices, rng)
        patience *= 1.5


def _scan_cores(portfolio: Portfolio, rng: np.random.Generator, first_turn: int) -> Slices:
    """Run the local search for dense instances, `PairScan`, on one core problem after another.

    A core problem leaves free only the sets that the LP is least sure of. The runs' lengths follow the Luby sequence.
    """
    settings = portfolio.settings
    for turn in itertools.count(first_turn):
        cycle, place = divmod(turn, len(_SCANS))
        size, tactic = _SCANS[place]
        length = _luby(cycle + 1)
        growth = length**_CORE_GROWTH
        start = rounded_start(portfolio, CoreSize(size.factor * growth, size.min_sets * growth), rng)
        yield from _scan_pairs(portfolio, start, tactic, settings.scan_patience * length, rng)


def _luby(place: int) -> int:
    """Return term number `place`, counted from 1, of the Luby restart sequence 1, 1, 2, 1, 1, 2, 4, ...

    With these run lengths, each length gets about the same total time (Luby, Sinclair and Zuckerman, 1993).
    """
    power = 1 << (place.bit_length() - 1)
    return power if place == 2 * power - 1 else _luby(place - power + 1)


def _swap(
    portfolio: Portfolio, start: Start, tenure: int, min_margin: float, patience: float, rng: np.random.Generator
) -> Slices:
    return _search(portfolio, start, partial(SwapSearch, tenure=tenure, rng=rng), min_margin, patience)


def _scan_pairs(
    portfolio: Portfolio, start: Start, tactic: ScanSettings, patience: float, rng: np.random.Generator
) -> Slices:
    return _search(portfolio, start, partial(PairScan, tactic=tactic, guide=start.guide, rng=rng), 0.0, patience)


def _search(portfolio: Portfolio, start: Start, new_search: _NewSearch, min_margin: float, patience: float) -> Slices:
    """Run one local search from `start`, until `patience` scheduler turns in a row fail to improve the incumbent.

    The search tries to bring all loads down to a target, which lies a relative margin below the incumbent's value. The
    margin doubles when the target is reached, and halves after a turn without improvement, down to `min_margin`.
    """
    incumbent = portfolio.incumbent
    part = start.part
    scaled = part.scaled
    incumbent.offer(part.lift(start.selected), "start")
    if scaled.singleton_bound >= incumbent.value or scaled.n_elements == 0:
        yield _SLICE_WORK * SECONDS_PER_WORK
        portfolio.spend_steps(1)
        return
    stopping.checkpoint(_SET_UP_WORK * (scaled.n_incidences + 25 * scaled.n_sets))
    search = new_search(scaled, start.selected)
    # Changing the aim costs a pass over the incidences, so a slice is long enough to outweigh that.
    slice_work = max(_SLICE_WORK, 2 * scaled.n_incidences)
    margin = portfolio.settings.search_margin / 4 if min_margin else 0.0
    aim = None
    idle_slices = 0
    while idle_slices < patience and not search.is_stuck:
        value = incumbent.value
        distance = margin * abs(value - portfolio.goal.origin)
        if scaled.unit.integral:
            distance = max(1.0, math.floor(distance))
        target = max(value - distance, incumbent.bound, scaled.singleton_bound)
        work_before = search.work
        if aim != (target, value) or (idle_slices + 1) % _SLICES_BETWEEN_AIMS == 0:
            aim = target, value
            stopping.checkpoint(2 * scaled.n_incidences)
            search.aim(target, value)
        steps, improved = _advance(search, portfolio.steps_left(), slice_work)
        if improved is not None:
            incumbent.offer(part.lift(improved), "local_search")

        gained = improved is not None and incumbent.value < value
        idle_slices = 0 if gained else idle_slices + 1
        if search.reached_target:
            margin = min(2 * margin, portfolio.settings.search_margin)
        elif not gained:
            margin = max(margin / 2, min_margin)
        # A search that is stuck, or at its target only by rounding, must still use up its budget and its turn.
        portfolio.spend_steps(steps if gained else max(steps, 1), gained)
        work = 0 if search.is_stuck else search.work - work_before
        yield (work or _SLICE_WORK) * SECONDS_PER_WORK


def _advance(search: SwapSearch | PairScan, max_steps: int, max_work: int) -> tuple[int, Ints | None]:
    """Run a local search for up to `max_steps` swaps, or about `max_work` operations.

    Return the number of swaps made, and the best improved selection or None. The deadline is checked at short
    intervals, so that the search can stop early without losing an improvement.
    """
    last_work = search.work + max_work
    steps, best = 0, None
    while True:
        taken, improved = search.advance(max_steps - steps, min(last_work - search.work, _SLICE_WORK))
        steps += taken
        best = best if improved is None else improved
        has_ended = taken == 0 or search.is_stuck or search.reached_target
        if has_ended or search.work >= last_work or not stopping.has_time():
            return steps, best
