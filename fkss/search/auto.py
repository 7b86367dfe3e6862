"""The default algorithm: everything else in this package, in the order that pays."""

import contextlib
from collections.abc import Callable

import numpy as np

from fkss.algorithms import honours
from fkss.errors import NotApplicable
from fkss.exact.brute_force import brute_force, is_tiny
from fkss.exact.degree_two import degree_two
from fkss.exact.laminar import laminar
from fkss.instance import Instance
from fkss.result import Outcome, TracePoint
from fkss.search.greedy import greedy
from fkss.search.knapsack_bound import knapsack_bound
from fkss.search.local_search import relax_and_search
from fkss.search.reductions import reduce
from fkss.search.run import Run
from fkss.search.scheduler import Task
from fkss.subproblem import Subproblem

# Seconds that the search has to itself before a proof is tried. It often meets the bound by then.
_HEAD_START = 0.03


@honours("quotas", "base_loads")
def auto(
    instance: Instance,
    *,
    seed: int,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    target: float | None = None,
    progress: Callable[[TracePoint], None] | None = None,
) -> Outcome:
    """Reduces, relaxes, rounds, searches and proves. Always exactly k sets, with a valid bound.

    It stops when the value meets the bound, at `time_limit` (by default 10 s), or on Ctrl-C. With
    `iterations` swaps as the budget instead, it runs on one thread, and a seed always gives the same answer.
    `workers` defaults to the usable cores. With `target`, it also stops once it knows whether that value can
    be reached. `progress` is called about every 10 ms with the current value and bound.
    """
    run = Run(instance, seed, time_limit, iterations, workers, target)
    return run.execute(_stages(run), progress)


def _stages(run: Run) -> Task:
    incumbent = run.incumbent
    whole = Subproblem.of(run.instance, np.arange(run.instance.n_sets))
    if _solve_special_case(run, whole):
        return
    yield 0.0
    # A good value now lets the reductions remove far more.
    incumbent.offer(greedy(whole.instance), "greedy")
    yield 0.0
    run.cutoff = incumbent.value
    reduced = reduce(whole, incumbent.bound, run.cutoff)
    if reduced is None:
        incumbent.prove(run.cutoff, "reductions")
        return
    if reduced is not whole and _solve_special_case(run, reduced):
        return
    run.problem = reduced
    yield 0.0
    yield from relax_and_search(run, polish=False)
    if _solve_tiny_case(run, reduced):
        return
    run.scheduler.add(knapsack_bound(run), share=0.5)
    # A proof in many short pieces is no proof, so where there are several threads it keeps one.
    run.scheduler.add(_prove(run), share=3.0 if run.scheduler.threads == 1 else 8.0, delay=_HEAD_START)


def _solve_special_case(run: Run, part: Subproblem) -> bool:
    """The two polynomial algorithms know neither quotas nor base loads."""
    instance = part.instance
    if instance._partition.n_groups > 1 or instance.base_loads.any():
        return False
    for exact in (degree_two, laminar):
        with contextlib.suppress(NotApplicable):
            _accept(run, part, exact(instance), exact.__name__)
            return run.incumbent.finished.is_set()
    return False


def _solve_tiny_case(run: Run, part: Subproblem) -> bool:
    if not is_tiny(part.instance):
        return False
    _accept(run, part, brute_force(part.instance, objective="minimax"), "brute_force")
    return True


def _accept(run: Run, part: Subproblem, outcome: Outcome, source: str) -> None:
    """Takes an exact algorithm's selection and bound for a part."""
    selected = np.asarray(outcome.selected)
    run.incumbent.offer(part.lift(selected), source)
    run.prove(part.instance.value(selected) if outcome.bound is None else outcome.bound, source)


def _prove(run: Run) -> Task:
    yield from run.wait_for_stall()
    # Loading CP-SAT takes longer than most small instances need in all.
    from fkss.search.proof import prove

    yield from prove(run)
