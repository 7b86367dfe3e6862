"""Implements the option `ties="fair"`, which improves an algorithm's selection in the leximin order afterwards."""

import math
from dataclasses import replace

import numpy as np

from fkss import clock
from fkss.arrays import Ints
from fkss.methods.leximin.order import fairest_of_all, is_fairer, sorted_loads
from fkss.model import checks
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome, TracePoint

# A unit of work takes 2 to 4 ns. Budgeting work, not time, gives a seed the same answer on any fast enough machine.
_MIN_WORK, _WORK_PER_INCIDENCE, _MAX_WORK = 25_000_000, 3_000, 180_000_000
# On a dense instance a unit takes twice as long. Without a time limit, this cap keeps the tie-break near a second.
_MAX_WORK_WITH_NO_CLOCK = 100_000_000
# Under a time limit, the tie-break gets at least this much work for each second that the solve took.
_WORK_PER_SECOND = 200_000_000
_MAX_SECONDS_AFTER_A_QUICK_SOLVE = 0.9
# With up to this many selections, a proof is likely, and worth up to a second.
_FEW_SELECTIONS, _WORK_FOR_FEW = 3_000_000, 450_000_000
# Enumeration is quicker than loading a kernel while the number of selections times the instance's size is below this.
_TINY_WORK = 2_000_000
_SET_UP_SECONDS_PER_INCIDENCE = 4e-8
# A run that may use all its time leaves this share of it to the tie-break, up to a second.
_RESERVED_SHARE = 0.08


def is_fair(ties: object) -> bool:
    """Return whether the option `ties` is "fair". Raise InputError unless it is "fair" or "any"."""
    return checks.choice("ties", ties, ("fair", "any")) == "fair"


def reserved_seconds(time_limit: float, n_incidences: int = 0) -> float:
    """Return how many seconds of `time_limit` to reserve for leximin tie-breaking after the main algorithm.

    Return 0 if that share of the time would be too short to set up the tie-breaking on an instance of this size.
    """
    seconds = min(_RESERVED_SHARE * time_limit, 1.0)
    return seconds if seconds > 2 * _SET_UP_SECONDS_PER_INCIDENCE * n_incidences else 0.0


def with_fair_ties(
    scaled: ScaledInstance, outcome: Outcome, maximin: bool, seed: int, started: float, time_limit: float
) -> Outcome:
    """Try to improve an algorithm's selection in the leximin order, and return a copy of `outcome` with the result.

    The new selection is never worse. The copy's `details["ties_proven"]` says whether it is proven leximin-optimal.
    `started` is the `clock.now()` at which the solve began, and `time_limit` counts from then.
    """
    selected = np.sort(np.asarray(outcome.selected, dtype=np.int64))
    is_proven, interrupted, trace = False, outcome.interrupted, outcome.trace
    if not interrupted and scaled.partition.is_selection(selected):
        found, is_proven, interrupted = _fairer(scaled, selected, maximin, seed, started, time_limit)
        if not np.array_equal(found, selected) and is_fairer(
            *(sorted_loads(scaled, s, maximin) for s in (found, selected))
        ):
            selected = found
            if trace and (value := scaled.unit.to_user(scaled.value(selected, maximin))) != trace[-1].value:
                trace += (TracePoint(clock.now() - started, value, value if maximin else trace[-1].lower_bound),)
    details = {**outcome.details, "ties_proven": is_proven}
    return replace(outcome, selected=selected, details=details, trace=trace, interrupted=interrupted)


def _fairer(
    scaled: ScaledInstance, selected: Ints, maximin: bool, seed: int, started: float, time_limit: float
) -> tuple[Ints, bool, bool]:
    """Search for a selection that is better than `selected` in the leximin order, within limits on effort and time.

    Return the best selection found, whether it is proven leximin-optimal, and whether Ctrl-C interrupted the search.
    """
    m, k = scaled.n_sets, scaled.k
    n_selections = math.comb(m, k) if min(k, m - k) <= 20 else math.inf
    burdens_nobody = not (scaled.weights[selected].any() or scaled.base_loads.any())
    if n_selections == 1 or scaled.n_elements == 0 or (not maximin and burdens_nobody):
        return selected, True, False
    if n_selections * (scaled.n_incidences + 10 * (m + scaled.n_elements)) <= _TINY_WORK:
        return fairest_of_all(scaled, maximin), True, False
    work = min(_MIN_WORK + _WORK_PER_INCIDENCE * scaled.n_incidences, _MAX_WORK)
    deadline = started + time_limit
    if time_limit < math.inf:
        elapsed = clock.now() - started
        work = max(work, int(_WORK_PER_SECOND * elapsed))
        deadline = min(deadline, clock.now() + max(elapsed, _MAX_SECONDS_AFTER_A_QUICK_SOLVE))
    else:
        work = min(work, _MAX_WORK_WITH_NO_CLOCK)
    deadline -= _SET_UP_SECONDS_PER_INCIDENCE * scaled.n_incidences  # to check the result
    if clock.now() + _SET_UP_SECONDS_PER_INCIDENCE * scaled.n_incidences > deadline:
        return selected, False, False

    with clock.loading("fkss.methods.leximin.searching"):
        from fkss.methods.leximin.searching import LeximinSearch  # noqa: PLC0415 (a tiny instance needs no compiler)

    search = None
    try:
        search = LeximinSearch(scaled, selected, maximin, seed, deadline)
        is_proven = search.run(work, work_for_a_proof=_WORK_FOR_FEW if n_selections <= _FEW_SELECTIONS else work)
    except KeyboardInterrupt:
        return selected if search is None else search.selected, False, True
    return search.selected, is_proven, False
