"""`fkss verify`: rechecks a saved answer against its instance, with arithmetic alone."""

import math
from argparse import Namespace
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path

import numpy as np

from fkss import checks, trust
from fkss.arrays import Ints
from fkss.commands.common import counted, load_dataset, print_reading, reading_options, shown
from fkss.errors import InputError
from fkss.fingerprint import fingerprint
from fkss.instance import Instance
from fkss.io.answers import Answer, read_answer
from fkss.io.json_format import has_json_name
from fkss.io.source import Source
from fkss.lp.certificate import Certificate

# A workbook keeps 15 digits of a load or a share, and older answers hold floating-point sums.
_TOLERANCE = 1e-12
# A certificate that falls short of its promise by more than this is false, and not just rounded in storage.
_CERTIFICATE_TOLERANCE = 1e-9


class _Refuted(Exception):
    """A claim of the answer is false."""


def run(arguments: Namespace) -> int:
    answer_path, path, answer = _sort_out(arguments.answer, arguments.file)
    try:
        folder, options = Path(answer_path).parent, dict(answer.get("options") or {})
        if options.get("sites"):
            options["sites"] = str(folder / options["sites"])
        if path is None and answer.get("file") is None:
            raise InputError(f"{answer_path} does not name its instance; give that file too")
        # A converted file holds what the options once meant.
        if has_json_name(path) and not has_json_name(answer.get("file")):
            options = {}
        dataset = load_dataset(path or str(folder / answer["file"]), options | reading_options(arguments))
        instance = dataset.instance(answer["k"] if arguments.k is None else arguments.k)
        print_reading(dataset, instance)
        for finding in _findings(instance, answer):
            print(finding)
    except _Refuted as fault:
        print(f"FAILED: {fault}")
        return 1
    except InputError:
        raise
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{answer_path}: a field of the answer is missing or has the wrong form: {error}") from None
    return 0


def _sort_out(first: str, second: str | None) -> tuple[str, str | None, Answer]:
    """The answer and the instance may come in either order."""
    try:
        return first, second, read_answer(Source(first))
    except InputError as error:
        if second is None or "-" in (first, second):
            raise
        try:
            return second, first, read_answer(Source(second))
        except InputError:
            raise error from None


def _findings(instance: Instance, answer: Answer) -> Iterator[str]:
    maximin = answer.get("objective") == "maximin"
    if answer.get("fingerprint") not in (None, fingerprint(instance)):
        yield "Note: the data, or its order, differs from what was solved. The checks are against this file."
    selected = _positions(answer["selected"], instance.set_labels, "set")
    if len(selected) < instance.k or (len(selected) > instance.k and (maximin or instance.quotas)):
        raise _Refuted(f"the answer selects {counted(len(selected), 'set')}, but k is {instance.k}")
    for group, (least, most), count in zip(
        instance.quotas, instance.quotas.values(), instance._partition.counts(selected), strict=False
    ):
        if count < least or (most is not None and count > most):
            limit = f"at least {least}" if count < least else f"at most {most}"
            raise _Refuted(f"group {group!r} has {count} selected, but its quota is {limit}")
    within = ", within the quotas" if instance.quotas else ""
    yield f"OK: {counted(len(selected), 'distinct set')} for k = {instance.k}{within}."

    loads = instance.loads(selected)
    value = float(loads.min() if maximin and len(loads) else loads.max(initial=0.0))
    _expect("the value", answer["value"], value, 0.0 if instance._units.integral else _TOLERANCE)
    agents = _positions(answer.get("agents", []), instance.element_labels, "agent")
    for agent, saved in zip(agents, answer.get("loads", []), strict=True):
        _expect(f"the load of {instance.element_labels[agent]!r}", saved, loads[agent], _TOLERANCE)
    if value > answer.get("max_load", math.inf):
        raise _Refuted(f"the value {shown(value)} is above the load of {shown(answer['max_load'])} that was allowed")
    yield f"OK: the value is {shown(value)}{', and every saved load is right' * bool(len(agents))}."

    if maximin or "max_load" in answer:
        rival = "better selection" if maximin else "larger selection within the load"
        yield f"Not checked: that no {rival} exists. {_resting_on(instance, answer)}"
    else:
        yield _check_bound(instance, answer, agents, value)


def _check_bound(instance: Instance, answer: Answer, agents: Ints, value: float) -> str:
    claimed = checks.amount("lower_bound", answer["lower_bound"])
    if claimed > answer["value"] or (answer["status"] == "optimal" and claimed < answer["value"]):
        raise _Refuted(
            f"the status {answer['status']!r} and the bound {shown(claimed)} do not fit the value {shown(value)}"
        )
    y, threshold = np.zeros(instance.n_elements), answer.get("threshold")
    if "shares" in answer:
        y[agents] = answer["shares"]
    try:
        proven = Certificate(y, math.inf if threshold is None else threshold).bound(instance)
    except InputError as error:
        raise _Refuted(str(error)) from None
    promised = answer.get("certified", 0.0)
    if "shares" in answer and answer.get("bound_by") in ("relaxation", "floor"):
        promised = max(promised, claimed)
    if proven < promised * (1 - _CERTIFICATE_TOLERANCE):
        raise _Refuted(f"the certificate should prove {shown(promised)}, but proves only {shown(proven)}")
    proof = "certificate" if "shares" in answer else "weights alone (the answer has no certificate)"
    if proven >= value:
        return f"OK: the bound {shown(proven)} follows from the {proof}, so the selection is proven best."
    if proven >= claimed:
        return f"OK: the whole bound of {shown(claimed)} follows from the {proof}. The selection is not proven best."
    return (
        f"OK: a bound of {shown(proven)} follows from the {proof}.\n"
        f"Not checked: the rest of the bound, up to {shown(claimed)}. {_resting_on(instance, answer)}"
    )


def _resting_on(instance: Instance, answer: Answer) -> str:
    source = str(answer.get("bound_by") or answer.get("algo"))
    basis = answer.get("k_bound_basis") or answer.get("bound_basis")
    solver = trust.SOLVER_BEHIND.get(source)
    if basis is None and solver and not trust.word_counts(solver, instance._load_units):
        return f"That is only {trust.SOLVER_NAMES[solver]}'s claim, and may be false at these numbers. Solve again."
    if basis in (None, trust.CHECKED):
        return f"That rests on the solver ({shown(source)})."
    return f"That {shown(trust.explained(basis))}."


def _positions(names: Sequence[Hashable], labels: Sequence[Hashable], what: str) -> Ints:
    """A table holds every name as text."""
    index = {str(label): at for at, label in enumerate(labels)} | {label: at for at, label in enumerate(labels)}
    for name in names:
        if name not in index:
            raise _Refuted(f"the answer names the {what} {name!r}, which is not in the instance")
    found = np.array([index[name] for name in names], dtype=np.int64)
    if len(np.unique(found)) < len(found):
        raise _Refuted(f"the answer names the {what} {labels[int(np.bincount(found).argmax())]!r} twice")
    return found


def _expect(what: str, saved: float, actual: float, tolerance: float) -> None:
    if not math.isclose(saved, actual, rel_tol=tolerance):
        raise _Refuted(f"{what} is saved as {shown(saved)}, but is {shown(actual)}")
