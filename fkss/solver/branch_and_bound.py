"""Our own exact method by itself: a start from the search, and then the tree."""

from collections.abc import Callable

from fkss.methods.declarations import honours
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.solver.components.relaxation import relax_and_search
from fkss.solver.components.starts import run_greedy
from fkss.solver.components.tree import TreeProver
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Subsolver

_DEFAULT_SECONDS = 60.0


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
) -> Outcome:
    """Branch and cut, in which floating point only proposes and whole numbers decide. It uses no outside solver.

    The search of `auto` gives it a value to beat, and keeps a small share of the time.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        For the search.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float, optional
        In seconds. By default 60, or none if `iterations` is given.
    iterations : int, optional
        A budget of the search's swaps, which also limits the tree. It then runs on one thread, and a seed always gives
        the same answer.
    workers : int, optional
        Threads. By default the usable cores, up to 8.
    target : float, optional
        Also stop once it is known whether this value can be reached.
    proof : bool
        Keep the tree as the result's `proof`. One of more than 200 MB is not kept, and a warning says so.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.

    Returns
    -------
    Outcome
        The details have the number of `nodes`. An instance of more than 400,000 incidences, or with a connected part
        of more than about 1,500 sets and as many elements, gets only the search and the relaxation's bound.

    Raises
    ------
    InputError
        If an option is not valid.

    Notes
    -----
    Guarantee: optimal, given the time. Exactly k sets and a valid bound, whenever it stops.

    Time: exponential in the worst case. Memory does not grow with it.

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
    portfolio = Portfolio(instance.scaled, seed, time_limit, iterations, workers, target, objective == "maximin")
    return portfolio.run(_stages(portfolio, checks.flag("proof", proof)), progress)


def _stages(portfolio: Portfolio, proof: bool) -> Subsolver:
    yield from relax_and_search(portfolio, _start(portfolio), to_the_end=False)
    if portfolio.may_have_trees():
        TreeProver(portfolio, keeps_trees=proof, always_first=True).start()


def _start(portfolio: Portfolio) -> Subsolver:
    yield from run_greedy(portfolio)
    portfolio.presolve()
