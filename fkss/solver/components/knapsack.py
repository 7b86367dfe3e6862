"""The component that raises the bound by a Lagrangian decomposition with one knapsack for each element."""

from fkss import stopping
from fkss.methods.knapsack import KnapsackBound, is_worthwhile
from fkss.proof.checker.records import Cuts, sum_of_cuts
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Slices


def is_suitable(portfolio: Portfolio) -> bool:
    """Return whether the Lagrangian knapsack bound can beat the LP bound, and the LP's duals are there to start it."""
    return portfolio.lp is not None and is_worthwhile(portfolio.problem.scaled, portfolio.incumbent.value)


def bound_by_knapsacks(portfolio: Portfolio) -> Slices:
    """Raise the Lagrangian knapsack bound by subgradient steps, and report each better bound with its proof.

    The search gives up once the last improvement lies in the first half of all its steps, and at least
    `knapsack_patience` steps back. That number is one of the run's settings.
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
