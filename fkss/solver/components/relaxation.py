"""The component that solves the LP relaxation, for a lower bound and for a solution that guides the search."""

from collections.abc import Callable

import numpy as np

from fkss import clock, stopping
from fkss.methods.lp.first_order import FirstOrder
from fkss.methods.lp.thresholds import ThresholdSearch, is_within
from fkss.methods.search.pair_scan import is_dense
from fkss.model.subproblem import Subproblem
from fkss.proof.certificate import proven_bound
from fkss.proof.checker.records import Duals
from fkss.solver.portfolio import LpSolution, Portfolio
from fkss.solver.scheduler import Slices

_PRIORITY_BEFORE_ROUNDING = 4.0
# A dense instance's loads are long sums, and the whole gap to its optimum may be less than the setting `guiding_gap`.
_DENSE_GUIDING_GAP = 2e-5
_MAX_GUIDING_ESTIMATES = 100
# Proving a bound takes a pass over the incidences. That waits for this many estimates, or until the bound would rise by
# this share of the gap or of itself.
_ESTIMATES_BETWEEN_PROOFS = 8
_WORTH_A_PROOF = 0.2
_FINAL_GAP = 1e-6
_MAX_REFINING_ESTIMATES = 1_000


class LpRun:
    """The state of an unfinished solve of one problem's LP relaxation by the first-order method.

    Every few iterations, the method produces an *estimate*: an approximate primal and dual solution.
    """

    def __init__(self, problem: Subproblem) -> None:
        stopping.checkpoint(4 * problem.scaled.work_per_pass)
        solver = FirstOrder(problem.scaled)
        self.problem = problem
        self.search = ThresholdSearch(problem.scaled, solver)
        self.seconds_per_estimate = solver.work_per_estimate * stopping.SECONDS_PER_WORK
        self.n_estimates = 0
        self.gap_at_last_rounding = self.gap

    @property
    def gap(self) -> float:
        """The difference between the LP's primal and dual values so far."""
        return self.search.upper - self.search.lower


def is_ready_to_round(portfolio: Portfolio, run: LpRun) -> bool:
    """Return whether the LP's gap is small enough to round its solution to a selection for the last time."""
    return run.n_estimates > 0 and run.search.is_solved_within(portfolio.settings.rounding_gap, portfolio.goal.origin)


def priority(portfolio: Portfolio) -> float:
    """Return the LP's scheduling priority, which is higher while the rounding component waits for an LP solution."""
    run = portfolio.lp_run
    is_awaited = "rounding" not in portfolio.ended and not (run and is_ready_to_round(portfolio, run))
    return _PRIORITY_BEFORE_ROUNDING if is_awaited else 1.0


def solve_for_guidance(portfolio: Portfolio) -> Slices:
    """Solve the LP accurately enough to guide the local search. Restart if presolve shrinks the problem meanwhile."""
    latest = portfolio.started + portfolio.settings.guiding_time_share * portfolio.seconds

    def is_presolved() -> bool:
        return "polynomial/presolved" in portfolio.ended

    def should_stop(run: LpRun) -> bool:
        has_had_its_time = run.n_estimates >= _MAX_GUIDING_ESTIMATES or clock.now() > latest
        return run.problem is not portfolio.problem or (is_presolved() and has_had_its_time)

    while portfolio.lp is None:
        run = portfolio.lp_run = None  # two copies of a large matrix need not be there at once
        run = portfolio.lp_run = LpRun(portfolio.problem)
        gap = _DENSE_GUIDING_GAP if is_dense(run.problem.scaled) else portfolio.settings.guiding_gap
        yield from _narrow(portfolio, run, gap, should_stop)
        yield is_presolved
        if run.problem is portfolio.problem:
            portfolio.lp = LpSolution(run.search.x, run.search.y)


def refine(portfolio: Portfolio) -> Slices:
    """Go on solving the LP for a better bound, unless its relative gap is already within the setting `refining_gap`."""
    run = portfolio.lp_run
    assert run is not None
    if not is_within(portfolio.settings.refining_gap, run.search.lower, run.search.upper, portfolio.goal.origin):
        last = run.n_estimates + _MAX_REFINING_ESTIMATES
        yield from _narrow(portfolio, run, _FINAL_GAP, lambda run: run.n_estimates >= last or run.gap <= 0)
        portfolio.lp = LpSolution(run.search.x, run.search.y)
    portfolio.lp_run = None


def _narrow(portfolio: Portfolio, run: LpRun, gap: float, should_stop: Callable[[LpRun], bool]) -> Slices:
    """Iterate the LP solver until its relative gap is at most `gap`, or `should_stop` returns True.

    Better lower bounds are reported to the incumbent along the way.
    """
    incumbent = portfolio.incumbent
    for _ in run.search.narrow(gap, portfolio.goal.origin):
        run.n_estimates += 1
        worthwhile = incumbent.bound + _WORTH_A_PROOF * min(incumbent.value - incumbent.bound, incumbent.bound)
        is_due = run.n_estimates % _ESTIMATES_BETWEEN_PROOFS == 0 or run.search.lower >= worthwhile
        if is_due or ("rounding" not in portfolio.ended and is_ready_to_round(portfolio, run)):
            _report_bound(portfolio, run)
        yield run.seconds_per_estimate
        if should_stop(run):
            break
    _report_bound(portfolio, run)


def _report_bound(portfolio: Portfolio, run: LpRun) -> None:
    """Compute a rigorous lower bound from the LP's current duals, and report both if that bound is the best so far."""
    incumbent, whole, search = portfolio.incumbent, portfolio.whole, run.search
    if search.lower <= incumbent.bound:
        return
    stopping.checkpoint(whole.work_per_pass)
    if (proven := search.proven_lower()) <= incumbent.bound:
        return
    y = np.zeros(whole.n_elements)
    y[run.problem.elements] = search.y
    threshold = max(search.threshold, whole.singleton_bound)
    if run.problem.scaled is not whole:
        # The certificate must prove the bound on the whole instance, where its sums round differently.
        proven = proven_bound(whole, y, whole.singleton_values <= threshold)
        if proven <= incumbent.bound:
            return
    portfolio.raise_bound(proven, "relaxation", Duals(y, threshold))
