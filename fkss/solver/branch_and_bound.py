"""The branch and bound of `auto` as an algorithm of its own."""

from collections.abc import Callable, Iterable, Mapping

from fkss.methods.declarations import honours, options_checked_by
from fkss.model.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.solver.portfolio import Portfolio
from fkss.solver.recipe import Recipe
from fkss.solver.settings import Settings

_DEFAULT_SECONDS = 60.0
_RECIPE = Recipe(
    ("greedy", "presolve", "rounding", "relaxation", "full_search", "core_search", "branch_and_bound"),
    Settings(tree_first=True),
)


@options_checked_by(_RECIPE.check_options)
@honours("quotas", "base_loads", "burdens")
def branch_and_bound(
    instance: Instance,
    *,
    seed: int,
    objective: str = "minimax",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    target: float | None = None,
    proof: bool = False,
    progress: Callable[[TracePoint], None] | None = None,
    disable: Iterable[str] | None = None,
    settings: Mapping[str, float] | None = None,
) -> Outcome:
    """Solve exactly by branch and cut, with no outside solver. Every pruning step is checked in integer arithmetic.

    A local search runs alongside with a small share of the time, and supplies the incumbent.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        The random seed for the local search.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float, optional
        In seconds. By default 60, or none if `iterations` is given.
    iterations : int, optional
        The number of swaps that the local search may make. The tree search stops when they are used up. The run then
        uses one thread, and a seed always gives the same answer.
    workers : int, optional
        Threads. By default the usable cores, up to 8.
    target : float, optional
        Also stop once it is known whether this value can be reached.
    proof : bool
        Keep the tree as the result's `proof`. A tree of more than 200 MB is not kept, and a warning says so.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.
    disable : list of str, optional
        Components to switch off, such as "core_search". The answer still has k sets and a valid bound.
    settings : dict, optional
        Policy constants to change, such as {"search_patience": 80}. The manual's page on the solver lists them.

    Returns
    -------
    Outcome
        Its `details` have the number of `nodes`, and the statistics of the `components`. No tree is searched if the
        instance has more than 400,000 incidences, or a connected part of more than about 1,500 sets and as many
        elements. The outcome then has only the local search's selection and the LP's bound.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: optimal, given enough time. Exactly k sets and a valid bound, whenever it stops.

    Time: exponential in the worst case. Memory does not grow with the running time.

    Source: ours.

    Examples
    --------
    >>> import fkss
    >>> triangle = fkss.Instance.from_burdens([[5, 4, 0], [0, 5, 4], [4, 0, 5]], k=2)
    >>> result = fkss.solve(triangle, "branch_and_bound", proof=True)
    >>> result.value, result.status, result.proof.bound(triangle)
    (9.0, 'optimal', 9.0)
    """
    if time_limit is None and iterations is None:
        time_limit = _DEFAULT_SECONDS
    recipe = _RECIPE.changed(disable, settings)
    maximin = objective == "maximin"
    portfolio = Portfolio(
        instance.scaled, recipe.settings, seed, time_limit, iterations, workers, target, maximin, proof
    )
    return recipe.run(portfolio, progress)
