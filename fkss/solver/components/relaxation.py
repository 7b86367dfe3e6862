"""The subsolver that solves the relaxation, rounds it, and starts the searches that depend on it."""

from collections.abc import Callable

import numpy as np

from fkss import clock, stopping
from fkss.methods.lp.first_order import FirstOrder
from fkss.methods.lp.thresholds import ThresholdSearch, is_within
from fkss.methods.search.pair_scan import is_dense
from fkss.proof.certificate import proven_bound
from fkss.proof.checker.records import Duals
from fkss.solver.components.search import search_all_sets, search_core_problems
from fkss.solver.portfolio import LpSolution, Portfolio
from fkss.solver.scheduler import URGENT, Job, Subsolver

# On a large instance the relaxation does not wait for the start. It has a high priority until it reaches this
# tolerance, and is then rounded, as in `derandomised`.
# On a small instance, the search finds a better selection sooner.
_ROUNDING_TOLERANCE = 0.01
_ROUNDING_PRIORITY = 4.0
# Before that it is rounded at random, whenever its gap has fallen to this share.
_WORTH_A_ROUNDING = 0.6
# The relaxation guides the search once it is this close, or has taken this share of the time or this many estimates.
_GUIDING_TOLERANCE = 0.003
# A dense instance's loads are long sums, and the whole gap to its optimum may be less than that.
_DENSE_GUIDING_TOLERANCE = 2e-5
_GUIDING_SHARE = 0.3
_GUIDING_ESTIMATES = 100
# Proving a bound takes a pass over the incidences. It waits for this many estimates, or until the bound would rise by
# this share of the gap or of itself.
_ESTIMATES_BETWEEN_PROOFS = 8
_WORTH_A_PROOF = 0.2
_FINAL_TOLERANCE = 1e-6
_FINAL_ESTIMATES = 1_000


def relax_and_search(portfolio: Portfolio, start: Subsolver, to_the_end: bool) -> Subsolver:
    """Run `start`, solve the relaxation, and set the searches going. End when the relaxation is solved.

    Parameters
    ----------
    portfolio
        The run.
    start
        Finds a first selection, and may presolve the problem. The searches wait for it.
    to_the_end
        Whether to solve the relaxation closely even where its gap is already narrow.
    """
    scheduler = portfolio.scheduler
    all_sets_rng, *core_rngs = portfolio.rng.spawn(max(scheduler.threads, 2))
    searches = [search_core_problems(portfolio, rng, first_turn) for first_turn, rng in enumerate(core_rngs)]
    all_sets = search_all_sets(portfolio, all_sets_rng)
    started = scheduler.add(start, URGENT)
    if scheduler.threads > 1:
        scheduler.add(all_sets, after=started)
    else:
        searches.insert(0, all_sets)
    relaxing = _Relaxing(portfolio, started)
    yield scheduler.add(relaxing.run(searches, to_the_end), relaxing.priority, None if relaxing.must_round else started)


class _Relaxing:
    """The relaxation of the portfolio's problem. It may begin before presolve, and then begins again after it."""

    def __init__(self, portfolio: Portfolio, start: Job) -> None:
        self._portfolio = portfolio
        self._start = start
        self.must_round = portfolio.is_large

    def priority(self) -> float:
        return _ROUNDING_PRIORITY if self.must_round else 1.0

    def run(self, searches: list[Subsolver], to_the_end: bool) -> Subsolver:
        """Solve the relaxation far enough to guide the `searches`, start those, and then solve it more closely."""
        portfolio = self._portfolio
        guiding_time = portfolio.started + _GUIDING_SHARE * portfolio.seconds

        def is_time_to_guide() -> bool:
            return self._start.has_ended and (self._n_estimates >= _GUIDING_ESTIMATES or clock.now() > guiding_time)

        while True:
            self._pose()
            tolerance = _DENSE_GUIDING_TOLERANCE if is_dense(self._problem.scaled) else _GUIDING_TOLERANCE
            yield from self._narrow(tolerance, lambda: self._problem is not portfolio.problem or is_time_to_guide())
            yield self._start
            if self._problem is portfolio.problem:
                break

        lp = self._lp
        portfolio.lp = LpSolution(lp.x, lp.y)
        for search in searches:
            portfolio.scheduler.add(search)
        is_close = is_within(_ROUNDING_TOLERANCE, lp.lower, lp.upper, portfolio.goal.origin)
        if self._gap() > 0 and (to_the_end or not is_close):
            last = self._n_estimates + _FINAL_ESTIMATES
            yield from self._narrow(_FINAL_TOLERANCE, lambda: self._n_estimates >= last or self._gap() <= 0)
            portfolio.lp = LpSolution(lp.x, lp.y)
        self._round()

    def _pose(self) -> None:
        """Begin the relaxation of the problem as it now stands."""
        self._problem = problem = self._portfolio.problem
        vars(self).pop("_lp", None)  # two copies of a large matrix need not be there at once
        stopping.checkpoint(4 * problem.scaled.work_per_pass)
        solver = FirstOrder(problem.scaled)
        self._lp = ThresholdSearch(problem.scaled, solver)
        self._seconds_per_estimate = solver.work_per_estimate * stopping.SECONDS_PER_WORK
        self._n_estimates = 0
        self._gap_at_last_rounding = self._gap()

    def _narrow(self, tolerance: float, is_enough: Callable[[], bool]) -> Subsolver:
        """Make estimates until the gap is within the tolerance or `is_enough`, and publish the bounds on the way."""
        incumbent, lp = self._portfolio.incumbent, self._lp
        for _ in lp.narrow(tolerance, self._portfolio.goal.origin):
            self._n_estimates += 1
            worthwhile_rise = _WORTH_A_PROOF * min(incumbent.value - incumbent.bound, incumbent.bound)
            if self._n_estimates % _ESTIMATES_BETWEEN_PROOFS == 0 or lp.lower >= incumbent.bound + worthwhile_rise:
                self._publish_bound()
            if self.must_round and lp.is_solved_within(_ROUNDING_TOLERANCE, self._portfolio.goal.origin):
                self._round()
            elif self.must_round and self._gap() < _WORTH_A_ROUNDING * self._gap_at_last_rounding:
                self._round_roughly()
            yield self._seconds_per_estimate
            if is_enough():
                break
        self._publish_bound()

    def _round(self) -> None:
        """Offer the rounding that `derandomised` makes, once."""
        if not self.must_round:
            return
        self._publish_bound()
        stopping.checkpoint()
        with clock.loading("fkss.methods.rounding.derandomised"):
            from fkss.methods.rounding.derandomised import round_by_estimator  # noqa: PLC0415 (it loads scipy.optimize)

        selected, _ = round_by_estimator(self._problem.scaled, self._lp.x)
        self._portfolio.incumbent.offer(self._problem.lift(selected), "derandomised")
        self.must_round = False

    def _gap(self) -> float:
        return self._lp.upper - self._lp.lower

    def _round_roughly(self) -> None:
        """Offer a quick random rounding of the relaxation as it stands, in case time ends before it is solved."""
        stopping.checkpoint(2 * self._problem.scaled.work_per_pass)
        x, self._gap_at_last_rounding = self._lp.x, self._gap()
        selected = self._problem.scaled.partition.cheapest(self._portfolio.rng.random(len(x)) - x)
        self._portfolio.incumbent.offer(self._problem.lift(selected), "rounding")

    def _publish_bound(self) -> None:
        portfolio, lp = self._portfolio, self._lp
        incumbent, original = portfolio.incumbent, portfolio.original
        if lp.lower <= incumbent.bound:
            return
        stopping.checkpoint(original.work_per_pass)
        if (proven := lp.proven_lower()) <= incumbent.bound:
            return
        y = np.zeros(original.n_elements)
        y[self._problem.elements] = lp.y
        threshold = max(lp.threshold, original.singleton_bound)
        if self._problem.scaled is not original:
            # The certificate must prove the bound on the whole, where its sums round differently.
            proven = proven_bound(original, y, original.singleton_values <= threshold)
            if proven <= incumbent.bound:
                return
        portfolio.raise_bound(proven, "relaxation", Duals(y, threshold))
