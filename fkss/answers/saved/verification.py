"""Rechecks a saved answer against its instance with plain arithmetic, using no solver and no numba-compiled code."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import get_args

import numpy as np

from fkss.answers.saved.bound_claims import FalseAnswer, positions, recheck_bound, recheck_most_sets
from fkss.answers.saved.document import Answer
from fkss.answers.saved.spreadsheets import agrees_in_a_cell
from fkss.arrays import Ints
from fkss.model import checks
from fkss.model.fingerprint import fingerprint
from fkss.model.instance import Instance
from fkss.model.text import counted, shown
from fkss.result import Status, is_better


@dataclass
class Verdict:
    """The outcome of verifying a saved answer: whether it holds, and whether it is proven optimal.

    docs/commands.md describes each field. If a check fails, the fields that later checks would have filled stay None.
    """

    k: int
    objective: str
    max_load: float | None
    holds: bool = False
    proven_best: bool = False
    value: float | None = None
    lower_bound: float | None = None
    upper_bound: float | None = None
    certified: float | None = None
    k_certified: int | None = None
    unchecked: str | None = None
    findings: list[str] = field(default_factory=list)
    fault: str | None = None


def verify(
    instance: Instance,
    answer: Answer,
    *,
    objective: str | None = None,
    max_load: float | None = None,
    from_table: bool = False,
) -> Verdict:
    """Check a saved answer's selection, value, loads and bounds against the instance, and return what was found.

    Checking stops at the first thing that is false. `objective` and `max_load` (a limit on every load) state the
    problem that the answer should solve, and default to those saved in the answer. Set `from_table` if the answer was
    read from a spreadsheet: its loads then need to be right only to the 15 digits that a spreadsheet keeps.

    If a field of the answer is missing or has the wrong type, KeyError, OverflowError, TypeError or ValueError is
    raised.
    """
    own_objective = checks.objective(answer.get("objective", "minimax"))
    own_max_load = checks.amount("max_load", answer["max_load"]) if "max_load" in answer else None
    checks.choice("status", answer["status"], get_args(Status))
    if own_max_load is not None and own_objective == "maximin":
        raise ValueError("max_load goes only with the minimax objective")
    if max_load is None:
        verdict = Verdict(instance.k, objective or own_objective, own_max_load)
    else:
        verdict = Verdict(instance.k, "minimax", max_load)
    verdict.lower_bound, verdict.upper_bound = answer["lower_bound"], answer.get("upper_bound")
    try:
        if verdict.objective != own_objective:
            raise FalseAnswer(f"the answer is for the objective {own_objective}, but {verdict.objective} was asked for")
        _check_claims(instance, answer, verdict, from_table)
    except FalseAnswer as fault:
        verdict.fault = str(fault)
    verdict.holds = verdict.fault is None
    return verdict


def _check_claims(instance: Instance, answer: Answer, verdict: Verdict, from_table: bool) -> None:
    """Check the answer's selection, value, loads and bounds in turn, and record the findings in `verdict`.

    Raise FalseAnswer at the first check that fails.
    """
    say = verdict.findings.append
    maximin = verdict.objective == "maximin"
    if answer.get("fingerprint") not in (None, fingerprint(instance)):
        say("Note: the data, or its order, differs from what was solved. The checks are against this file.")
    selected = positions(answer["selected"], instance.set_labels, "set")
    say(_check_selection(instance, selected, maximin))

    verdict.value = value = instance.value(selected, verdict.objective)
    is_from_first_release = answer["version"] == 1 and "bound_basis" not in answer
    sum_error = _relative_sum_error(instance, selected) if is_from_first_release else 0.0
    _expect("the value", answer["value"], value, sum_error)
    if answer["value"] != value:
        say(f"Note: the saved value {shown(answer['value'])} is a rounded sum. The checks are for the exact value.")
        answer = _with_exact_value(answer, value)
    attained = answer["lower_bound"] if maximin else answer.get("upper_bound")
    if attained is not None and is_better(attained, value, maximin):
        raise FalseAnswer(f"the answer has the value {shown(value)}, but says that {shown(attained)} can be reached")
    about_loads = _check_loads(instance, answer, selected, sum_error, from_table)
    if verdict.max_load is not None and value > verdict.max_load:
        raise FalseAnswer(f"the value {shown(value)} is above the load of {shown(verdict.max_load)} that was allowed")
    say(f"OK: the value is {shown(value)}{about_loads}.")
    _check_bounds(instance, answer, verdict, len(selected), value)


def _check_bounds(instance: Instance, answer: Answer, verdict: Verdict, n_selected: int, value: float) -> None:
    """Recheck a saved answer's bound on the optimal value, and record the outcome in `verdict`.

    If `verdict.max_load` is set, also recheck the bound on how many sets fit within that load.
    """
    on_value = recheck_bound(instance, answer, value, asks_most_sets=verdict.max_load is not None)
    verdict.certified, verdict.unchecked = on_value.bound, on_value.unchecked
    verdict.findings.append(on_value.text)
    if verdict.max_load is None:
        verdict.proven_best = not is_better(on_value.bound, value, verdict.objective == "maximin")
        return
    on_size = recheck_most_sets(instance, answer, n_selected, verdict.max_load)
    verdict.k_certified = int(on_size.bound)
    verdict.unchecked = " Also ".join(filter(None, [on_value.unchecked, on_size.unchecked])) or None
    verdict.findings.append(on_size.text)
    verdict.proven_best = verdict.k_certified == n_selected


def _relative_sum_error(instance: Instance, selected: Ints) -> float:
    """Return an upper bound on the relative rounding error of a load that is summed in floating point.

    The first release of fkss summed loads in that way, so its saved answers are checked with this tolerance.
    """
    are_whole = not (np.any(instance.weights[selected] % 1) or np.any(instance.base_loads % 1))
    if instance.scaled.unit.integral or (are_whole and instance.value(selected) < 2**53):
        return 0.0
    return min(instance.scaled.max_terms, len(selected) + 1) * 2.0**-52


def _with_exact_value(answer: Answer, value: float) -> Answer:
    """Return a copy of the answer with the exact `value` in place of its rounded one.

    A bound that lies between the rounded and the exact value is set to `value` too. Otherwise an optimal answer would
    fail the check that its bound equals its value.
    """
    rounded = answer["value"]
    assert rounded is not None
    exact = answer.copy()
    exact["value"] = value
    low, high = sorted([rounded, value])
    if low <= answer["lower_bound"] <= high:
        exact["lower_bound"] = value
    if (upper := answer.get("upper_bound")) is not None and low <= upper <= high:
        exact["upper_bound"] = value
    return exact


def _check_loads(instance: Instance, answer: Answer, selected: Ints, sum_error: float, from_table: bool) -> str:
    """Compare each saved load with the recomputed one, and raise FalseAnswer if they differ by more than rounding.

    Return text that continues the report's sentence on the value, such as ", and every saved load is right".
    """
    elements = positions(answer.get("agents", []), instance.element_labels, "agent")
    loads = instance.loads(selected)[elements].tolist()
    saved_loads = answer.get("loads", [])
    for element, saved, load in zip(elements, saved_loads, loads, strict=True):
        if not (from_table and agrees_in_a_cell(saved, load, sum_error * load)):
            _expect(f"the load of {instance.element_labels[element]!r}", saved, load, sum_error)
    if not loads:
        return ""
    caveat = "" if saved_loads == loads else " up to the rounding of its last digits"
    return f", and every saved load is right{caveat}"


def _check_selection(instance: Instance, selected: Ints, maximin: bool) -> str:
    """Check the selection's size, quotas and forced sets. Return an "OK" line for the report, or raise FalseAnswer.

    Under minimax without quotas, a selection of more than k sets is accepted, since dropping the extra sets could not
    raise any load.
    """
    if len(selected) < instance.k or (len(selected) > instance.k and (maximin or instance.quotas)):
        raise FalseAnswer(f"the answer selects {counted(len(selected), 'set')}, but k is {instance.k}")
    if broken := broken_rules(instance, selected):
        raise FalseAnswer(broken[0])
    within = ", within the quotas" if instance.quotas else ""
    if instance.has_decided_sets:
        within += ", with all that are included and none that is excluded"
    return f"OK: {counted(len(selected), 'distinct set')} for k = {instance.k}{within}."


def broken_rules(instance: Instance, selected: Ints) -> list[str]:
    """Return a phrase for each constraint that the selection breaks: a quota, or a set that is forced in or out."""
    labels = instance.set_labels
    left_out = np.setdiff1d(instance.included, selected)
    broken = [f"{labels[v]!r} is included, but not selected" for v in left_out.tolist()]
    broken += [f"{labels[v]!r} is excluded, but selected" for v in np.intersect1d(instance.excluded, selected).tolist()]
    counts = Counter(instance.groups[v] for v in selected) if instance.groups else Counter()
    for group, (least, most) in instance.quotas.items():
        if counts[group] < least or (most is not None and counts[group] > most):
            limit = f"at least {least}" if counts[group] < least else f"at most {most}"
            broken.append(f"group {group!r} has {counts[group]} selected, but its quota is {limit}")
    return broken


def _expect(what: str, saved: float | None, actual: float, tolerance: float) -> None:
    """Raise FalseAnswer unless the `saved` number equals the `actual` one, within a relative tolerance."""
    if saved is None:
        raise TypeError(f"{what} is null")
    if not math.isclose(saved, actual, rel_tol=tolerance):
        raise FalseAnswer(f"{what} is saved as {shown(saved)}, but is {shown(actual)}")
