"""The component that asks CP-SAT whether any selection beats the incumbent.

With the value to beat fixed, every element is a knapsack constraint with a known capacity. CP-SAT's presolve and cuts
work much better on those than on the standard model, in which the largest load is a variable. The model is exact, and
its numbers stay in the range in which CP-SAT has been tested and its answers are accepted.
"""

import math

import numpy as np

from fkss import clock
from fkss.methods.backends.cpsat_call import CpSatCall
from fkss.methods.backends.decision_model import LOADING_SECONDS, DecisionModel, better_than
from fkss.methods.presolve import presolve
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import Subproblem
from fkss.proof import trust
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import PASS, Slices

# The search gains most at the start, so an attempt waits for as long as it will take, up to this.
_SEARCH_SECONDS = 1.0
_GROWTH = 8
# A budget of iterations is often worth far less than a second, and the proof must not dwarf it.
_REPEATABLE_SHARE = 0.1
_LAST_DIGITS_WORK = 1.0
# CP-SAT notices a stop only between the steps of its presolve. Some take this long for each term of the model, and some
# for each pair of terms in one constraint. It gets no model on which one could pass _MAX_STOPPING_SECONDS.
_STOPPING_SECONDS_PER_TERM, _STOPPING_SECONDS_PER_PAIR = 6e-7, 3e-10
_MAX_STOPPING_SECONDS = 0.5


def prove_by_cpsat(portfolio: Portfolio) -> Slices:
    """Keep asking CP-SAT for a selection that beats the incumbent, until it proves that there is none.

    The calls get growing time limits. The component gives up if the model is too large.
    """
    incumbent = portfolio.incumbent
    attempt = 0
    while incumbent.bound < incumbent.value:
        while not portfolio.has_search_stalled():
            yield PASS
        earliest = min(_seconds(portfolio, portfolio.problem, attempt), _SEARCH_SECONDS)
        while not portfolio.has_searched_for(earliest):
            yield PASS
        value, original_value = incumbent.value, incumbent.original_value
        next_below = value - 1 if portfolio.whole.unit.integral else math.nextafter(value, 0.0)
        part = presolve(portfolio.problem, harmless=next_below, to_beat=value)
        if part is None:
            break
        decision = _decision_model(portfolio, part.scaled, value)
        if decision is None:
            return
        call = _configured_call(portfolio, part, decision, attempt)
        _run_while_relevant(portfolio, call, original_value)

        if call.status == "INFEASIBLE":
            incumbent.raise_bound(value, "cpsat", trust.CPSAT)
        elif (selected := call.selected()) is not None:
            incumbent.offer(part.lift(part.scaled.partition.selection_among(selected)), "cpsat")
        if incumbent.value == value:
            attempt += 1
        yield call.work
    if not portfolio.goal.is_exact:
        yield from _settle_last_digits(portfolio)


def _settle_last_digits(portfolio: Portfolio) -> Slices:
    """Close the gap that rounding has left, by asking CP-SAT for a better selection under the exact burdens.

    Converting a maximin instance to minimax may round its burdens. The optimum of the converted instance can then
    differ from the true optimum in the last digits.
    """
    goal, incumbent, scheduler = portfolio.goal, portfolio.incumbent, portfolio.scheduler
    while True:
        value = incumbent.original_value
        decision = _decision_model(portfolio, goal.scaled, value, goal.is_maximin)
        if decision is None:
            return
        call = CpSatCall(decision.model, goal.scaled.n_sets, seed=0, workers=1)
        call.parameters.max_time_in_seconds = _seconds_left(portfolio, goal.scaled)
        call.parameters.max_deterministic_time = _LAST_DIGITS_WORK if scheduler.repeatable else math.inf
        _run_while_relevant(portfolio, call, value)
        if call.status == "INFEASIBLE":
            incumbent.tighten_original_bound(value, "cpsat", trust.CPSAT)
        elif (selected := call.selected()) is not None:
            incumbent.offer(goal.selection(selected), "cpsat")
        if incumbent.original_value == value:
            return
        yield call.work


def _decision_model(
    portfolio: Portfolio, scaled: ScaledInstance, value: float, maximin: bool = False
) -> DecisionModel | None:
    """Build the CP-SAT model that asks for a selection better than `value`.

    Return None if the model is so large that CP-SAT could not load it in time, or would be too slow to stop on request.
    """
    if _stopping_seconds(scaled) > _MAX_STOPPING_SECONDS:
        return None
    return better_than(scaled, value, clock.now() + _seconds_left(portfolio, scaled), maximin)


def _stopping_seconds(scaled: ScaledInstance) -> float:
    """Estimate how many seconds CP-SAT may go on running on this instance after it is asked to stop."""
    lengths = np.append(scaled.element_degrees, scaled.n_sets).astype(float)  # the last constraint counts the sets
    return float(_STOPPING_SECONDS_PER_TERM * lengths.sum() + _STOPPING_SECONDS_PER_PAIR * np.sum(lengths**2))


def _seconds_left(portfolio: Portfolio, scaled: ScaledInstance) -> float:
    """Return the longest time limit under which CP-SAT ends by the deadline."""
    return max(portfolio.scheduler.deadline - clock.now() - _stopping_seconds(scaled), 0.0)


def _seconds(portfolio: Portfolio, part: Subproblem, attempt: int) -> float:
    """Return the time limit for CP-SAT call number `attempt` on the problem `part`. It grows after every two calls."""
    seconds = portfolio.settings.cpsat_first_seconds * _GROWTH ** (attempt // 2)
    return max(seconds, part.scaled.n_incidences * LOADING_SECONDS * _GROWTH ** max(attempt // 2 - 1, 0))


def _configured_call(portfolio: Portfolio, part: Subproblem, decision: DecisionModel, attempt: int) -> CpSatCall:
    """Set up the CP-SAT call for one attempt. Attempts alternate between an optimisation and a feasibility model."""
    scaled = part.scaled
    model = decision.model
    call = CpSatCall(model, scaled.n_sets, int(portfolio.rng.integers(2**31)), workers=1)
    seconds = _seconds(portfolio, part, attempt)
    if attempt % 2 == 0:
        # "How many sets fit?" gives the LP and its cuts an objective to work on. That wins most often.
        model.constraints[decision.demand_row].linear.domain[1] = scaled.n_sets
        model.objective.vars.extend(range(scaled.n_sets))
        model.objective.coeffs.extend([-1] * scaled.n_sets)
        call.parameters.stop_after_first_solution = True
        call.parameters.linearization_level = 2
    else:
        # "Do k sets fit?" leans on clause learning, which wins where the LP is weak.
        seconds /= 2
    left = _seconds_left(portfolio, scaled)
    if portfolio.scheduler.repeatable:
        call.parameters.max_deterministic_time = seconds * _REPEATABLE_SHARE
        call.parameters.max_time_in_seconds = left
        return call
    # An attempt that would leave too little for a longer one takes it all. On one thread the search keeps some.
    available = left if portfolio.scheduler.threads > 1 else left / 2
    is_last_attempt = attempt >= 4 and left < 3 * seconds
    call.parameters.max_time_in_seconds = available if is_last_attempt else min(seconds, available)
    return call


def _run_while_relevant(portfolio: Portfolio, call: CpSatCall, original_value: float) -> None:
    """Run a CP-SAT call, and stop it early if the whole run ends or the incumbent improves on `original_value`."""

    def stop_if_stale() -> None:
        if portfolio.incumbent.finished.is_set() or portfolio.incumbent.original_value != original_value:
            call.stop()

    portfolio.scheduler.watchers.append(stop_if_stale)
    try:
        if not portfolio.incumbent.finished.is_set():
            call.run()
    finally:
        portfolio.scheduler.watchers.remove(stop_if_stale)
