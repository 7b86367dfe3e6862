"""The subsolvers that search: where a swap search starts, which sets it may use, what it aims at, and its restarts."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import Subproblem
from fkss.portfolio.scheduler import Subsolver
from fkss.portfolio.state import SECONDS_PER_WORK, Portfolio
from fkss.rounding.pipage import round_dependently
from fkss.search.greedy import greedy_selection
from fkss.search.swap_search import SwapSearch

_SLICE_WORK = 500_000
# Aiming again clears the scores' rounding drift, so a search without gains does it once in so many slices.
_SLICES_BETWEEN_AIMS = 64
# A core holds this many times the sets that the relaxation leaves fractional. Restarts take them in turn.
_CORE_FACTORS = (2.0, 1.4, 3.0)
_FRACTIONAL = 1e-3
# A search aims below the incumbent by a share of its value: the first at most, and one of the others at least.
_WIDEST_MARGIN = 0.08
_COARSE_MARGIN = 0.004
_FINE_MARGIN = 0.0005
# A short memory suits lattices and graphs, and a longer one weights. Restarts take them in turn.
_TENURES = (1, 3)
# The slices without a gain after which the first search restarts.
_FIRST_PATIENCE = 40
# A new core is a new chance. A restart among all sets only forgets its penalties, so it waits this much longer.
_ALL_SETS_PATIENCE = 25


class _Start(NamedTuple):
    part: Subproblem
    selected: Ints
    """In the part's numbering."""


def search_all_sets(portfolio: Portfolio, rng: np.random.Generator) -> Subsolver:
    """Searches the whole problem. It seldom restarts, since its penalties are what it has learnt."""
    # Its first starts need no relaxation, and so use a thread that would otherwise wait for it.
    while True:
        start = _Start(portfolio.problem, greedy_selection(portfolio.problem.scaled))
        yield from _search(portfolio, start, _TENURES[0], _COARSE_MARGIN, _FIRST_PATIENCE, rng)
        if portfolio.lp is not None:
            break
    patience = float(_ALL_SETS_PATIENCE * _FIRST_PATIENCE)
    for tenure in itertools.cycle(_TENURES):
        yield from _search(portfolio, _rounded_start(portfolio, math.inf, rng), tenure, _FINE_MARGIN, patience, rng)
        patience *= 2


def search_core_problems(portfolio: Portfolio, rng: np.random.Generator, first_turn: int) -> Subsolver:
    """Searches among the sets that the relaxation is least sure of, which makes each step much cheaper."""
    patience = float(_FIRST_PATIENCE)
    for turn in itertools.count(first_turn):
        start = _rounded_start(portfolio, _CORE_FACTORS[turn % len(_CORE_FACTORS)], rng)
        tenure = _TENURES[(turn + 1) % len(_TENURES)]
        slices = patience * _ALL_SETS_PATIENCE if start.part is portfolio.problem else patience
        yield from _search(portfolio, start, tenure, _COARSE_MARGIN, slices, rng)
        patience *= 1.5


def _rounded_start(portfolio: Portfolio, core_factor: float, rng: np.random.Generator) -> _Start:
    """A rounding of the relaxation, in a core problem that fixes the sets with the clearest reduced costs."""
    assert portfolio.lp is not None
    x, y = portfolio.lp
    scaled = portfolio.problem.scaled
    is_selected = np.zeros(scaled.n_sets, dtype=bool)
    is_selected[round_dependently(x, scaled.partition, rng)] = True
    is_fractional = (x > _FRACTIONAL) & (x < 1 - _FRACTIONAL)
    in_core = is_selected | (scaled.singleton_values < portfolio.incumbent.value)
    core_size = core_factor * max(is_fractional.sum(), 50)
    if core_size < scaled.n_sets:
        certainty = np.where(is_fractional, -1.0, np.abs(_reduced_costs(scaled, y)))
        least_certain_first = np.lexsort((rng.random(scaled.n_sets), certainty))
        in_core[least_certain_first[int(core_size) :]] = False
    if in_core.all() or not np.any(is_selected & in_core):
        return _Start(portfolio.problem, np.flatnonzero(is_selected))
    core = portfolio.problem.narrowed(kept=np.flatnonzero(in_core), taken=np.flatnonzero(is_selected & ~in_core))
    return _Start(core, np.flatnonzero(is_selected[in_core]))


def _reduced_costs(scaled: ScaledInstance, y: Floats) -> Floats:
    """Each set's price under the duals y, less that of its group's dearest set in a cheapest selection."""
    prices = scaled.weights * (y @ scaled.matrix)
    group_of = scaled.partition.group_of
    cheapest = scaled.partition.cheapest(prices)
    group_prices = np.zeros(scaled.partition.n_groups)
    np.maximum.at(group_prices, group_of[cheapest], prices[cheapest])
    return prices - group_prices[group_of]


def _search(
    portfolio: Portfolio, start: _Start, tenure: int, least_margin: float, patience: float, rng: np.random.Generator
) -> Subsolver:
    """One swap search. It ends after `patience` slices without a gain of its own."""
    incumbent = portfolio.incumbent
    part = start.part
    scaled = part.scaled
    incumbent.offer(part.lift(start.selected), "start")
    if scaled.singleton_bound >= incumbent.value or scaled.n_elements == 0:
        yield _SLICE_WORK * SECONDS_PER_WORK
        portfolio.spend_steps(1)
        return
    search = SwapSearch(scaled, start.selected, tenure, rng)
    # Changing the aim costs a pass over the incidences, so a slice is long enough to outweigh that.
    slice_work = max(_SLICE_WORK, 2 * scaled.n_incidences)
    margin = _WIDEST_MARGIN / 4
    aim = None
    idle_slices = 0
    while idle_slices < patience:
        value = incumbent.value
        distance = max(1.0, math.floor(margin * value)) if scaled.unit.integral else margin * value
        target = max(value - distance, incumbent.bound, scaled.singleton_bound)
        work_before = search.work
        if aim != (target, value) or (idle_slices + 1) % _SLICES_BETWEEN_AIMS == 0:
            aim = target, value
            search.aim(target, value)
        steps, improved = search.advance(portfolio.steps_left(), slice_work)
        if improved is not None:
            incumbent.offer(part.lift(improved), "local_search")

        gained = improved is not None and incumbent.value < value
        idle_slices = 0 if gained else idle_slices + 1
        if search.reached_target:
            margin = min(2 * margin, _WIDEST_MARGIN)
        elif not gained:
            margin = max(margin / 2, least_margin)
        # A search that is at its target only by rounding does no work. It must still use up its budget and its turn.
        portfolio.spend_steps(steps if gained else max(steps, 1), gained)
        yield ((search.work - work_before) or _SLICE_WORK) * SECONDS_PER_WORK
