"""The component that rounds the LP solution of a large instance to a selection.

Small instances skip it, since the local search finds a better selection sooner there.
"""

from fkss import clock, stopping
from fkss.arrays import Floats
from fkss.model.subproblem import Subproblem
from fkss.solver.components.relaxation import LpRun, is_ready_to_round
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import Slices

# An unfinished LP is rounded again whenever its gap has fallen to this share.
_WORTH_A_ROUNDING = 0.6


def round_relaxation(portfolio: Portfolio) -> Slices:
    """Round the LP solution to selections while the LP is being solved, and offer each to the incumbent.

    Early solutions are rounded at random, so that there is a good selection if time runs out. Once the LP is accurate
    enough, its solution is rounded one last time, by the method of the algorithm `derandomised`.
    """

    def has_lp_ended() -> bool:
        return "relaxation/refine" in portfolio.ended

    def is_due() -> bool:
        if (run := portfolio.lp_run) is None or has_lp_ended():
            return has_lp_ended()
        return is_ready_to_round(portfolio, run) or run.gap < _WORTH_A_ROUNDING * run.gap_at_last_rounding

    while not has_lp_ended():
        run = None  # a sleeping job must not keep the LP's matrix alive
        yield is_due
        if (run := portfolio.lp_run) is not None:
            if is_ready_to_round(portfolio, run):
                _round_by_estimator(portfolio, run.problem, run.search.x)
                return
            _round_at_random(portfolio, run)
    if portfolio.lp is not None:
        _round_by_estimator(portfolio, portfolio.problem, portfolio.lp.x)


def _round_at_random(portfolio: Portfolio, run: LpRun) -> None:
    scaled, x = run.problem.scaled, run.search.x
    stopping.checkpoint(2 * scaled.work_per_pass)
    run.gap_at_last_rounding = run.gap
    selected = scaled.partition.cheapest(portfolio.rng.random(len(x)) - x)
    portfolio.incumbent.offer(run.problem.lift(selected), "rounding")


def _round_by_estimator(portfolio: Portfolio, problem: Subproblem, x: Floats) -> None:
    with clock.loading("fkss.methods.rounding.derandomised"):
        from fkss.methods.rounding.derandomised import round_by_estimator  # noqa: PLC0415 (it loads scipy.optimize)

    selected, _ = round_by_estimator(problem.scaled, x)
    portfolio.incumbent.offer(problem.lift(selected), "derandomised")
