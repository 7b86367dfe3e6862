"""Local search from the relaxation."""

import time
from collections.abc import Callable

import numpy as np

from fkss.algorithms import honours
from fkss.instance import Instance
from fkss.lp.bracket import Bracket
from fkss.lp.certificate import Certificate
from fkss.lp.first_order import FirstOrder
from fkss.result import Outcome, TracePoint
from fkss.search.lanes import search_cores, search_whole
from fkss.search.run import WORK_SECONDS, Guide, Run
from fkss.search.scheduler import Task
from fkss.subproblem import Subproblem

# The relaxation guides the search once it is this close, or has taken this share of the time or this effort.
_GUIDING_TOLERANCE, _GUIDING_SHARE, _GUIDING_ESTIMATES = 0.003, 0.3, 100
_FINAL_TOLERANCE, _FINAL_ESTIMATES = 1e-6, 1_000


@honours("quotas", "base_loads")
def local_search(
    instance: Instance,
    *,
    seed: int,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    progress: Callable[[TracePoint], None] | None = None,
) -> Outcome:
    """Swaps sets to bring every load below the best value so far, with penalties on stubborn elements.

    No guarantee on the value. The bound is the relaxation's. A step costs the incidences around the two
    swapped sets, not a scan of all sets. The options are those of `auto`.
    """
    run = Run(instance, seed, time_limit, iterations, workers)
    return run.execute(_search_all(run), progress)


def _search_all(run: Run) -> Task:
    run.problem = Subproblem.of(run.instance, np.arange(run.instance.n_sets))
    yield from relax_and_search(run, polish=True)


def relax_and_search(run: Run, polish: bool) -> Task:
    """Solves the relaxation, and sets the search going. With `polish`, it then works on towards T* exactly."""
    scheduler, instance = run.scheduler, run.problem.instance
    whole_rng, *core_rngs = run.rng.spawn(max(scheduler.threads, 2))
    whole = search_whole(run, whole_rng)
    if scheduler.threads > 1:
        scheduler.add(whole)
    solver = FirstOrder(instance)
    bracket = Bracket(instance, solver)
    nominal = 2 * solver.steps_per_estimate * (instance.n_incidences + 10 * instance.n_sets + 10_000) * WORK_SECONDS / 4

    def narrow(tolerance: float, most_estimates: int, until: float) -> Task:
        for count, _ in enumerate(bracket.narrow(tolerance), start=1):
            _publish_bound(run, bracket)
            yield nominal
            if count >= most_estimates or time.perf_counter() > until:
                return
            if run.guide is not None and bracket.lower >= bracket.upper:
                return

    yield from narrow(_GUIDING_TOLERANCE, _GUIDING_ESTIMATES, run.started + _GUIDING_SHARE * run.seconds)
    run.guide = Guide(bracket.x, bracket.y)
    if scheduler.threads == 1:
        scheduler.add(whole)
    for lane, rng in enumerate(core_rngs):
        scheduler.add(search_cores(run, rng, lane))
    if bracket.lower < bracket.upper and (polish or bracket.upper > 1.01 * bracket.lower):
        yield from narrow(_FINAL_TOLERANCE, _FINAL_ESTIMATES, np.inf)
        run.guide = Guide(bracket.x, bracket.y)


def _publish_bound(run: Run, bracket: Bracket) -> None:
    """The certificate goes first, since the bound may end the run."""
    if bracket.lower > run.incumbent.bound and (proven := bracket.proven_lower()) > run.incumbent.bound:
        y = np.zeros(run.instance.n_elements)
        y[run.problem.elements] = bracket.y
        threshold = max(bracket.certificate.threshold, run.instance._floor)
        run.incumbent.certificate = Certificate(y, run.instance._units.to_user(threshold))
        run.prove(proven, "relaxation")
