"""The plain model in CP-SAT, as a user would write it."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
from ortools.sat.python import cp_model_helper

from fkss import clock
from fkss.arrays import NO_SETS
from fkss.machine import usable_cpsat_workers
from fkss.methods.backends.claims import Budget, Claim, judge, prepare
from fkss.methods.backends.cpsat_call import CpSatCall, Model, selection_model
from fkss.methods.declarations import honours, prepared_by
from fkss.model import checks, user_input
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import WholeNumbers, in_whole_numbers
from fkss.proof import trust
from fkss.proof.certificate import Certificate
from fkss.result import Outcome, TracePoint

# Amounts without a common unit keep this many binary digits of the largest.
_SIGNIFICANT_BITS = 30


@honours("quotas", "base_loads", "burdens")
@prepared_by(partial(prepare, trust.CPSAT))
def cpsat(
    instance: Instance,
    *,
    seed: int,
    objective: str,
    time_limit: float | None = None,
    work_limit: float | None = None,
    workers: int = 8,
    presolve: bool = True,
    confirm: bool = True,
    start: Iterable[int] | None = None,
    certificate: Certificate | None = None,
) -> Outcome:
    """Gives the plain model to CP-SAT.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        For CP-SAT's own randomness.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float, optional
        In seconds. By default 60, or none if there is a `work_limit`.
    work_limit : float, optional
        In CP-SAT's deterministic seconds. With one worker, it gives the same answer every time.
    workers : int
        Eight run CP-SAT's full portfolio, which pays even on two cores. On macOS it gets only one once pyarrow is
        loaded, because it would hang with more. ``details["workers"]`` then says so.
    presolve : bool
        CP-SAT's presolve can stall on instances with very many sets.
    confirm : bool
        Outside the tested range, spend the rest of the time on an independent proof.
    start : iterable of int, optional
        A selection to start from.
    certificate : Certificate, optional
        A relaxation's, whose bound goes into the model.

    Returns
    -------
    Outcome
        It has no sets if the solver found no selection in time.

    Raises
    ------
    RefutedBound
        If the solver is found to be wrong inside its tested range.

    Notes
    -----
    Guarantee: optimal if it finishes. The solver's bound counts only in its tested range of numbers. Outside
    that range it is reported as a claim, unless it is confirmed.

    Time: exponential in the worst case.

    Source: the CP-SAT solver of Google's OR-Tools.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2), "cpsat")
    >>> result.value, result.status, result.bound_basis
    (2.0, 'optimal', 'cpsat')
    """
    work_limit = None if work_limit is None else checks.positive("work_limit", work_limit)
    budget = Budget.starting_now(time_limit, work_limit)
    confirm = checks.flag("confirm", confirm)
    usable_workers = usable_cpsat_workers(checks.whole("workers", workers, 1))
    maximin = objective == "maximin"
    scaled = instance.scaled
    certified = 0.0 if certificate is None or maximin else certificate.bound(instance)
    hint = user_input.selection(() if start is None else start, instance.n_sets)
    if not scaled.partition.is_selection(hint):
        hint = NO_SETS

    # Rounded in the direction that would keep a true bound true.
    whole = in_whole_numbers(scaled, _SIGNIFICANT_BITS, round_up=maximin)
    model = _plain_model(whole, scaled.unit.from_user(certified), maximin)
    call = CpSatCall(model, instance.n_sets, seed, usable_workers, hint)
    if not checks.flag("presolve", presolve):
        call.parameters.cp_model_presolve = False
        call.parameters.symmetry_level = 0
    call.parameters.max_deterministic_time = work_limit or math.inf
    call.parameters.max_time_in_seconds = budget.seconds_left()
    trace = _Trace(scaled, budget.started, max(certified, scaled.unit.to_user(scaled.singleton_bound)))
    interrupted = call.run_interruptibly(None if maximin else trace)

    selected = call.selected()
    bound = None if selected is None else scaled.unit.to_user(call.bound() * whole.resolution)
    if selected is None or (len(hint) and not maximin and scaled.value(hint) < scaled.value(selected)):
        selected = hint
    finished = call.status in ("OPTIMAL", "INFEASIBLE") and not interrupted
    claim = Claim(trust.CPSAT, call.status, selected, bound, finished, interrupted)
    outcome = replace(judge(instance, claim, maximin, confirm, budget), trace=tuple(trace.points))
    if usable_workers < workers:
        outcome = replace(outcome, details={**outcome.details, "workers": usable_workers})
    if certified and certified >= (outcome.bound or 0.0) and not outcome.optimal:
        return replace(outcome, bound=certified, bound_basis=trust.CHECKED, certificate=certificate)
    return outcome


def _plain_model(whole: WholeNumbers, lower_bound: float, maximin: bool) -> Model:
    highest = int(whole.scaled.full_loads.max(initial=0))
    # Rounded-down loads may lie below a true bound, but T need not follow them there.
    lowest = min(math.floor(lower_bound / whole.resolution), highest)
    return selection_model(whole.scaled, lowest, highest, maximin)


class _Trace(cp_model_helper.SolutionCallback):
    """Where CP-SAT's word does not count, the values are recomputed and the bound stays at the checked one."""

    def __init__(self, scaled: ScaledInstance, started: float, checked_bound: float) -> None:
        super().__init__()
        self._scaled = scaled
        self._started = started
        self._checked_bound = checked_bound
        self._word_counts = trust.word_counts(trust.CPSAT, scaled.load_units)
        self.points: list[TracePoint] = []

    def OnSolutionCallback(self) -> None:
        """CP-SAT calls this with each solution."""
        seconds = clock.now() - self._started
        scaled = self._scaled
        if self._word_counts:
            value = scaled.unit.to_user(self.SolutionIntegerValue(scaled.n_sets))
            bound = scaled.unit.to_user(round(self.BestObjectiveBound()))  # presolve leaves rounding error in it
        else:
            selected = np.flatnonzero([self.SolutionIntegerValue(v) for v in range(scaled.n_sets)])
            value = scaled.unit.to_user(scaled.value(selected))
            bound = self._checked_bound
        if not self.points or value <= self.points[-1].value:
            self.points.append(TracePoint(seconds, value, bound))
