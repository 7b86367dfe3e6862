"""The local search of `auto` as an algorithm of its own."""

from collections.abc import Callable, Iterable, Mapping

from fkss.methods.declarations import honours, options_checked_by
from fkss.model.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.solver.portfolio import Portfolio
from fkss.solver.recipe import Recipe
from fkss.solver.settings import Settings

_RECIPE = Recipe(("greedy", "rounding", "relaxation", "full_search", "core_search"), Settings(refining_gap=0))


@options_checked_by(_RECIPE.check_options)
@honours("quotas", "base_loads", "burdens")
def local_search(
    instance: Instance,
    *,
    seed: int,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: Callable[[TracePoint], None] | None = None,
    disable: Iterable[str] | None = None,
    settings: Mapping[str, float] | None = None,
) -> Outcome:
    """Improve a selection by swapping sets, until every load is below the best value so far, and then repeat.

    Elements that stay overloaded get ever higher penalties. This is the local search of `auto`. As there, it starts
    from the greedy selection and from roundings of the LP, but it runs without presolve or any exact method.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        The random seed for the roundings and the swaps.
    time_limit : float, optional
        In seconds. By default 10, or none if `iterations` is given.
    iterations : int, optional
        A budget of swaps. It then runs on one thread, and a seed always gives the same answer.
    workers : int
        Threads.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.
    disable : list of str, optional
        Components to switch off, such as "core_search". The answer still has k sets and a valid bound.
    settings : dict, optional
        Policy constants to change, such as {"search_patience": 80}. The manual's page on the solver lists them.

    Returns
    -------
    Outcome
        With the relaxation's bound and certificate, a trace, and the statistics of the `components`.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: exactly k sets. There is no guarantee on the value.

    Time: the budget. A swap visits only the incidences around the two swapped sets, and does not scan all sets.

    Source: ours.

    Examples
    --------
    >>> import fkss
    >>> path = fkss.Instance.from_sets([[1], [1, 2], [2]], k=2)
    >>> fkss.solve(path, "local_search", iterations=100).labels
    [0, 2]
    """
    recipe = _RECIPE.changed(disable, settings)
    return recipe.run(Portfolio(instance.scaled, recipe.settings, seed, time_limit, iterations, workers), progress)
