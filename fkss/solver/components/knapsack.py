"""The component that raises the bound by a Lagrangian decomposition with one knapsack for each element."""

from fkss import stopping
from fkss.methods.knapsack import KnapsackBound, is_worthwhile
from fkss.proof.checker.records import Cuts, sum_of_cuts
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Slices


def is_suitable(portfolio: Portfolio) -> bool:
    """Return whether the knapsack bound can beat the LP's here. It needs the LP's duals to start from."""
    return portfolio.lp is not None and is_worthwhile(portfolio.problem.scaled, portfolio.incumbent.value)


def bound_by_knapsacks(portfolio: Portfolio) -> Slices:
    """Improve the knapsack bound one step at a time, and report each gain with its proof.

    It gives up after as many steps without a gain as the last gain took, but not before `knapsack_patience` steps.
    """
    assert portfolio.lp is not None
    problem = portfolio.problem
    scaled = problem.scaled
    stopping.checkpoint(4 * scaled.work_per_pass)
    knapsacks = KnapsackBound(scaled, portfolio.lp.y, portfolio.incumbent.value)
    sets = problem.kept[scaled.matrix.indices]

    step = last_gain = 0
    while step - last_gain < max(portfolio.settings.knapsack_patience, last_gain):
        step += 1
        found = knapsacks.step(portfolio.incumbent.bound)
        if found is not None:
            cuts = Cuts(problem.elements, scaled.element_degrees, sets, found.multipliers)
            derivation = sum_of_cuts(cuts, portfolio.whole.n_elements, scaled.partition.n_groups)
            portfolio.raise_bound(found.bound, "knapsacks", derivation)
            last_gain = step
        yield knapsacks.work * stopping.SECONDS_PER_WORK
