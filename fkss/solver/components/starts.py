"""Runs greedy and presolve, which are the first steps of a run, and builds starting points for the local search."""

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
    """A starting point for a local search: the subproblem to search, and a selection in that subproblem's set indices.

    `guide` has the LP's duals and reduced costs, if the start comes from the LP.
    """

    part: Subproblem
    selected: Ints
    guide: LpGuide | None = None


class CoreSize(NamedTuple):
    """The number of sets that a local search leaves free, while all others are fixed.

    It is `factor` times the number of fractional sets in the LP solution, but at least `min_sets`.
    """

    factor: float
    min_sets: float


def run_greedy(portfolio: Portfolio) -> Slices:
    """Run the greedy algorithm, and offer its selection to the incumbent.

    If greedy runs out of time or is on course to exceed its budget, its partial selection is quickly filled up to k
    sets.
    """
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
    """Presolve the run's problem, keeping only the sets and elements that matter for beating the incumbent.

    If presolve finds that nothing can beat the incumbent, the problem is left as it is. The lower bound has then met
    the incumbent's value already.
    """
    incumbent = portfolio.incumbent
    portfolio.cutoff = incumbent.value
    portfolio.problem = presolve(portfolio.problem, incumbent.bound, portfolio.cutoff) or portfolio.problem


def first_start(portfolio: Portfolio) -> Start:
    """Return a starting selection for the local search that does not need the LP.

    A large, sparse instance with equal burdens and small loads gets a new selection that is built to keep the loads
    even. Any other instance starts from the incumbent.
    """
    scaled = portfolio.problem.scaled
    is_large = scaled.n_incidences > _LARGE and not is_dense(scaled)
    if is_large and balancing.suits(scaled, portfolio.incumbent.value):
        return Start(portfolio.problem, balancing.balanced_selection(scaled))
    return incumbent_start(portfolio)


def incumbent_start(portfolio: Portfolio) -> Start:
    """Return a start for the local search that is as close to the incumbent as the presolved problem allows.

    Sets of the incumbent that presolve has removed are replaced by the sets with the smallest total burden.
    """
    problem = portfolio.problem
    stopping.checkpoint(problem.scaled.work_per_pass)
    totals = np.minimum(problem.scaled.burdens.totals(), sys.float_info.max)
    is_selected = np.zeros(portfolio.whole.n_sets, dtype=bool)
    is_selected[portfolio.incumbent.selected] = True
    prices = totals / (totals.max() or 1.0) - 2.0 * is_selected[problem.kept]
    return Start(problem, problem.scaled.partition.cheapest(prices))


def rounded_start(portfolio: Portfolio, size: CoreSize, rng: np.random.Generator) -> Start:
    """Return a start for the local search: a random rounding of the LP solution, with most sets fixed.

    The fractional sets and those of smallest absolute reduced cost stay free, and `size` says how many. Every other set
    is fixed in or out, as the rounding left it.
    """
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
    """Return each set's reduced cost under the elements' duals `y`.

    A set's cost is the dual-weighted sum of its burdens. Its reduced cost subtracts the highest cost that the cheapest
    selection pays for a set of the same quota group.
    """
    prices = scaled.burdens.prices(y)
    group_of = scaled.partition.group_of
    cheapest = scaled.partition.cheapest(prices)
    group_prices = np.zeros(scaled.partition.n_groups)
    np.maximum.at(group_prices, group_of[cheapest], prices[cheapest])
    return prices - group_prices[group_of]
