"""The first steps of a run, greedy and presolve, and the selections and core problems from which searches start."""

import sys
from typing import NamedTuple

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.methods.presolve import presolve
from fkss.methods.rounding.pipage import round_dependently
from fkss.methods.search import balancing
from fkss.methods.search.greedy import Greedy
from fkss.methods.search.pair_scan import LpGuide, is_dense
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import WORK_TO_NARROW, Subproblem
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Slices

_FRACTIONAL = 1e-3
_LARGE = 20_000
_ROUNDING_WORK_PER_SET = 150
# Greedy may look at every incidence for each set that it selects. That happens where loads are large, and there the
# rounded relaxation is quicker and better. So greedy has a budget, of which it gets this share whatever its progress.
_MIN_GREEDY_WORK, _GREEDY_WORK_PER_SET = 4_000_000, 200
_GREEDY_TRIAL_SHARE = 0.125


class Start(NamedTuple):
    """The start of one search: a problem, a selection in its numbering, and perhaps the LP's guidance."""

    part: Subproblem
    selected: Ints
    guide: LpGuide | None = None


class CoreSize(NamedTuple):
    """The size of a core problem: `factor` times the number of fractional sets in the LP, but at least `min_sets`."""

    factor: float
    min_sets: float


def run_greedy(portfolio: Portfolio) -> Slices:
    """Offer the selection of `greedy`. If greedy is stopped, or would pass its budget, complete what it has."""
    scaled = portfolio.whole
    budget = _MIN_GREEDY_WORK + _GREEDY_WORK_PER_SET * scaled.n_sets
    budget += int(portfolio.settings.greedy_passes * scaled.n_incidences)
    greedy = None
    spent = 0
    try:
        stopping.checkpoint(3 * scaled.n_incidences + 6 * len(scaled.burdens.amounts))
        greedy = Greedy(scaled)
        # Later sets cost more than earlier ones, so a run that falls behind its budget does not catch up.
        while not greedy.is_done and spent <= budget * max(greedy.n_selected / scaled.k, _GREEDY_TRIAL_SHARE):
            work = greedy.advance()
            spent += work
            if not greedy.is_done:
                yield work * stopping.SECONDS_PER_WORK
    finally:
        if greedy and portfolio.incumbent.bound < portfolio.incumbent.value:
            portfolio.incumbent.offer(greedy.finish(), "greedy")
        portfolio.end_grace()


def run_presolve(portfolio: Portfolio) -> None:
    """Cut the problem down to what could beat the incumbent. If nothing could, the bound already says so."""
    incumbent = portfolio.incumbent
    portfolio.cutoff = incumbent.value
    portfolio.problem = presolve(portfolio.problem, incumbent.bound, portfolio.cutoff) or portfolio.problem


def first_start(portfolio: Portfolio) -> Start:
    """Return a start that needs no relaxation: a balanced selection for large equal burdens, or else the incumbent."""
    scaled = portfolio.problem.scaled
    is_large = scaled.n_incidences > _LARGE and not is_dense(scaled)
    if is_large and balancing.suits(scaled, portfolio.incumbent.value):
        return Start(portfolio.problem, balancing.balanced_selection(scaled))
    return incumbent_start(portfolio)


def incumbent_start(portfolio: Portfolio) -> Start:
    """Return the selection of the presolved problem that keeps most of the incumbent, and has light sets otherwise."""
    problem = portfolio.problem
    stopping.checkpoint(problem.scaled.work_per_pass)
    totals = np.minimum(problem.scaled.burdens.totals(), sys.float_info.max)
    is_selected = np.zeros(portfolio.whole.n_sets, dtype=bool)
    is_selected[portfolio.incumbent.selected] = True
    prices = totals / (totals.max() or 1.0) - 2.0 * is_selected[problem.kept]
    return Start(problem, problem.scaled.partition.cheapest(prices))


def rounded_start(portfolio: Portfolio, size: CoreSize, rng: np.random.Generator) -> Start:
    """Round the LP at random, and fix the sets of largest absolute reduced cost. The rest is the core problem."""
    assert portfolio.lp is not None
    x, y = portfolio.lp
    scaled = portfolio.problem.scaled
    stopping.checkpoint(_ROUNDING_WORK_PER_SET * scaled.n_sets)
    is_selected = np.zeros(scaled.n_sets, dtype=bool)
    is_selected[round_dependently(x, scaled.partition, rng)] = True
    is_fractional = (x > _FRACTIONAL) & (x < 1 - _FRACTIONAL)
    in_core = is_selected | (scaled.singleton_values < portfolio.incumbent.value)
    core_size = max(size.factor * is_fractional.sum(), size.min_sets) * portfolio.settings.core_scale
    stopping.checkpoint(scaled.n_incidences + _ROUNDING_WORK_PER_SET * scaled.n_sets)
    reduced_costs = _reduced_costs(scaled, y)
    if core_size < scaled.n_sets:
        certainty = np.where(is_fractional, -1.0, np.abs(reduced_costs))
        least_certain_first = np.lexsort((rng.random(scaled.n_sets), certainty))
        in_core[least_certain_first[int(core_size) :]] = False
    if in_core.all() or not np.any(is_selected & in_core):
        return Start(portfolio.problem, np.flatnonzero(is_selected), LpGuide(y, reduced_costs))
    stopping.checkpoint(WORK_TO_NARROW * scaled.n_incidences)
    core = portfolio.problem.narrowed(kept=np.flatnonzero(in_core), taken=np.flatnonzero(is_selected & ~in_core))
    return Start(core, np.flatnonzero(is_selected[in_core]), LpGuide(y, reduced_costs[in_core]))


def _reduced_costs(scaled: ScaledInstance, y: Floats) -> Floats:
    """Return each set's reduced cost: its cost under the duals y, less that of the marginal set of its group."""
    prices = scaled.burdens.prices(y)
    group_of = scaled.partition.group_of
    cheapest = scaled.partition.cheapest(prices)
    group_prices = np.zeros(scaled.partition.n_groups)
    np.maximum.at(group_prices, group_of[cheapest], prices[cheapest])
    return prices - group_prices[group_of]
