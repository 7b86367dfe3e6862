"""The subsolver that works on the knapsack bound."""

from fkss import stopping
from fkss.methods.knapsack import KnapsackBound, is_worthwhile
from fkss.proof.checker.records import Cuts, sum_of_cuts
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Subsolver
from fkss.stopping import SECONDS_PER_WORK

_PATIENCE = 300


def bound_by_knapsacks(portfolio: Portfolio) -> Subsolver:
    """Gives up once it has gone as many steps without a gain as it took to make the last, and at least _PATIENCE."""
    problem = portfolio.problem
    scaled = problem.scaled
    upper = portfolio.incumbent.value
    if portfolio.lp is None or not is_worthwhile(scaled, upper):
        return
    stopping.checkpoint(4 * scaled.work_per_pass)
    knapsacks = KnapsackBound(scaled, portfolio.lp.y, upper)
    sets = problem.kept[scaled.matrix.indices]

    step = last_gain = 0
    while step - last_gain < max(_PATIENCE, last_gain):
        step += 1
        found = knapsacks.step(portfolio.incumbent.bound)
        if found is not None:
            cuts = Cuts(problem.elements, scaled.element_degrees, sets, found.multipliers)
            derivation = sum_of_cuts(cuts, portfolio.original.n_elements, scaled.partition.n_groups)
            portfolio.raise_bound(found.bound, "knapsacks", derivation)
            last_gain = step
        yield knapsacks.work * SECONDS_PER_WORK
