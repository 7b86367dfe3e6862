"""The default algorithm, which runs every component of the solver."""

import math
from collections.abc import Callable, Iterable, Mapping

from fkss.methods.declarations import honours, options_checked_by
from fkss.methods.leximin.breaking import is_fair, reserved_seconds, with_fair_ties
from fkss.model.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.solver.portfolio import DEFAULT_SECONDS, Portfolio
from fkss.solver.recipe import Recipe

_RECIPE = Recipe()


@options_checked_by(_RECIPE.check_options)
@honours("quotas", "base_loads", "burdens")
def auto(
    instance: Instance,
    *,
    seed: int,
    objective: str = "minimax",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    target: float | None = None,
    progress: Callable[[TracePoint], None] | None = None,
    proof: bool = False,
    ties: str = "fair",
    disable: Iterable[str] | None = None,
    settings: Mapping[str, float] | None = None,
) -> Outcome:
    """Solve with the default algorithm, a portfolio of presolve, LP rounding, local search and exact methods.

    The run stops when the value meets the bound, when the time or the iterations are used up, or on Ctrl-C.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        The random seed for the roundings and the local search.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float, optional
        In seconds. By default 10, or none if `iterations` is given.
    iterations : int, optional
        A budget of swaps. It then runs on one thread, and a seed always gives the same answer.
    workers : int, optional
        Threads. By default the usable cores, up to 8.
    target : float, optional
        Also stop once it is known whether this value can be reached.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.
    proof : bool
        Prefer the methods whose bounds can be rechecked, and keep the branch-and-bound tree as the result's `proof`.
        A tree of more than 200 MB is not kept, and a warning says so.
    ties : {"fair", "any"}
        How to choose among selections with the best value. "fair" prefers the lowest second-largest load, then the
        lowest third-largest, and so on. Under maximin it prefers the highest second-smallest load, and so on.
    disable : list of str, optional
        Components to switch off, such as "knapsack". The answer still has k sets and a valid bound.
    settings : dict, optional
        Policy constants to change, such as {"search_patience": 80}. The manual's page on the solver lists them.

    Returns
    -------
    Outcome
        In its `details`, `found_by` and `bound_by` name the methods that gave the selection and the bound.
        `components` has each component's `seconds`, and how many better `values` and `bounds` it found. With fair
        ties, `ties_proven` says whether the selection is proven to be the fairest.

    Raises
    ------
    InputError
        If an option is not valid.
    RefutedBound
        If one component's selection is better than another's bound allows. That is a fault in fkss or in CP-SAT.

    Notes
    -----
    Guarantee: exactly k sets and a valid bound, whenever it stops. Often it also proves the selection optimal.

    Time: the budget, but at least a few passes over the incidences.

    Source: ours.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2), "auto")
    >>> result.value, result.status, result.details["bound_by"]
    (2.0, 'optimal', 'degree_two')
    >>> triangle = fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2)
    >>> fkss.solve(triangle, disable=["polynomial"]).details["components"]["relaxation"]["bounds"]
    1
    """
    maximin, breaks_ties = objective == "maximin", is_fair(ties)
    seconds = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
    own_seconds = seconds - reserved_seconds(seconds, instance.n_incidences) if breaks_ties else seconds
    recipe = _RECIPE.changed(disable, settings)
    scaled = instance.scaled
    portfolio = Portfolio(scaled, recipe.settings, seed, own_seconds, iterations, workers, target, maximin, proof)
    outcome = recipe.run(portfolio, progress)
    return with_fair_ties(scaled, outcome, maximin, seed, portfolio.started, seconds) if breaks_ties else outcome
