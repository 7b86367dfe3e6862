"""The subsolver that works on the knapsack bound."""

from fkss.bounds.knapsack import KnapsackBound, is_worthwhile
from fkss.portfolio.scheduler import Subsolver
from fkss.portfolio.state import SECONDS_PER_WORK, Portfolio

_PATIENCE = 300


def bound_by_knapsacks(portfolio: Portfolio) -> Subsolver:
    """Gives up once it has gone as many steps without a gain as it took to make the last, and at least _PATIENCE."""
    scaled = portfolio.problem.scaled
    upper = portfolio.incumbent.value
    if portfolio.lp is None or not is_worthwhile(scaled, upper):
        return
    knapsacks = KnapsackBound(scaled, portfolio.lp.y, upper)
    step = last_gain = 0
    while step - last_gain < max(_PATIENCE, last_gain):
        step += 1
        bound = knapsacks.step(portfolio.incumbent.bound)
        if bound is not None:
            portfolio.raise_bound(bound, "knapsacks")
            last_gain = step
        yield knapsacks.work * SECONDS_PER_WORK
