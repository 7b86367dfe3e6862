"""Local search from the relaxation."""

from collections.abc import Callable

from fkss.methods.declarations import honours
from fkss.model.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.solver.components.relaxation import relax_and_search
from fkss.solver.components.starts import run_greedy
from fkss.solver.portfolio import Portfolio


@honours("quotas", "base_loads", "burdens")
def local_search(
    instance: Instance,
    *,
    seed: int,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: Callable[[TracePoint], None] | None = None,
) -> Outcome:
    """The search of `auto` by itself: swaps sets to bring every load below the best value so far.

    Elements that stay overloaded get ever higher penalties.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        For the roundings and the swaps.
    time_limit : float, optional
        In seconds. By default 10, or none if `iterations` is given.
    iterations : int, optional
        A budget of swaps. It then runs on one thread, and a seed always gives the same answer.
    workers : int
        Threads.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.

    Returns
    -------
    Outcome
        With the relaxation's bound and certificate, and a trace.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: exactly k sets. None on the value.

    Time: the budget. A swap costs the incidences around its two sets, and not a scan of all sets.

    Source: ours.

    Examples
    --------
    >>> import fkss
    >>> path = fkss.Instance.from_sets([[1], [1, 2], [2]], k=2)
    >>> fkss.solve(path, "local_search", iterations=100).labels
    [0, 2]
    """
    portfolio = Portfolio(instance.scaled, seed, time_limit, iterations, workers)
    return portfolio.run(relax_and_search(portfolio, run_greedy(portfolio), to_the_end=True), progress)
