"""The command `fkss solve`, which solves for one k or a range of k, or finds the most sets within a load limit."""

import json
import sys
from argparse import Namespace
from contextlib import redirect_stdout
from dataclasses import replace

import numpy as np

from fkss import clock
from fkss.answers.advice.explanation import explain
from fkss.answers.saved.document import Answer, summary, version_for
from fkss.cli import delivery, wording
from fkss.cli.loading import load_dataset, print_reading
from fkss.cli.solver import Solver
from fkss.cli.terminal import stdout_to_stderr
from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.methods.leximin.breaking import reserved_seconds, with_fair_ties
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.text import listed, shown
from fkss.proof import trust
from fkss.result import Outcome, Result, with_selection
from fkss.solver import demands

_SECONDS_FOR_EACH_K = 2.0
_SECONDS_FOR_MAX_LOAD = 10.0


def run(arguments: Namespace) -> int:
    """Read the instance, solve it, print and save the answer, and return the exit code."""
    delivery.check_destinations(arguments)
    has_one_k = not isinstance(arguments.k, range) and arguments.max_load is None
    if not has_one_k and arguments.objective != "minimax":
        raise InputError(f"a range of k and --max-load need the minimax objective, got {arguments.objective!r}")
    dataset = load_dataset(arguments, delivery.needs_own_columns(arguments))
    delivery.check_coordinates(arguments, dataset)
    if has_one_k and arguments.k is None and dataset.k is None:
        raise InputError("give -k, the number of sets to select, or --max-load")
    instance = dataset.instance(arguments.k) if has_one_k else dataset.smallest_instance()
    if not arguments.json:
        print_reading(dataset, instance)

    solver = Solver(arguments)
    if has_one_k:
        has_answer = _solve_one_k(arguments, dataset, instance, solver)
    elif arguments.max_load is not None:
        has_answer = _solve_max_load(arguments, dataset, instance, solver)
    else:
        has_answer = _solve_range_of_k(arguments, dataset, instance, solver)
    if arguments.verbose:
        with redirect_stdout(sys.stderr if arguments.json else sys.stdout):
            solver.print_components()
    return 0 if has_answer else 1


def _solve_one_k(arguments: Namespace, dataset: Dataset, instance: Instance, solver: Solver) -> bool:
    """Solve for the instance's k, and print and save the answer. Return whether a selection was found."""
    result = solver(instance, arguments.time_limit)
    maximin = arguments.objective == "maximin"
    explanation = "" if result.interrupted else _explanation(instance, result, maximin)
    verdict = wording.verdict(instance, result, maximin)
    if not arguments.json:
        if result.size:
            wording.print_selection(instance, result, maximin)
        wording.print_value(result, maximin)
        print(*verdict, sep="\n")
        wording.print_explanation(wording.question_on(result, maximin), explanation)
        wording.print_warnings(dataset.notes)
    delivery.deliver_answer(arguments, delivery.handout(arguments, dataset, instance, result, verdict, explanation))
    return result.size > 0


def _explanation(instance: Instance, result: Result, maximin: bool) -> str:
    """Return a few sentences on why no selection can beat the result's bound, or "" if the user presses Ctrl-C.

    Ctrl-C is caught here because the answer has not been printed yet, and would otherwise be lost.
    """
    try:
        with stdout_to_stderr():
            return explain(instance, result, maximin)
    except KeyboardInterrupt:
        print("fkss: interrupted; the answer is complete, but its bound is not explained", file=sys.stderr)
        return ""


def _solve_max_load(arguments: Namespace, dataset: Dataset, instance: Instance, solver: Solver) -> bool:
    """Find the most sets that keep every load within `--max-load`, and print and save the answer.

    Return whether there is an answer: a selection, or a proof that no selection fits.
    """
    max_load = checks.amount("--max-load", arguments.max_load)
    _check_included_fit(instance, max_load)
    seconds = _SECONDS_FOR_MAX_LOAD
    if arguments.time_limit is not None:
        seconds = checks.positive("time_limit", arguments.time_limit)
    started = clock.now()
    own_seconds = seconds - reserved_seconds(seconds) if solver.breaks_ties else seconds
    found = demands.most_sets(instance, max_load, own_seconds, lambda each, limit: solver(each, limit, target=max_load))
    result = found.result
    if result and solver.breaks_ties and not found.interrupted:
        chosen = instance.with_k(result.size)
        fairer = with_fair_ties(chosen.scaled, Outcome(result.selected), False, arguments.seed, started, seconds)
        result = with_selection(chosen, result, np.asarray(fairer.selected), maximin=False)
        result = replace(result, details={**result.details, **fairer.details})
    size = result.size if result else 0
    about_size: Answer = {
        "k": size,
        "max_load": max_load,
        "k_upper_bound": found.most,
        "interrupted": found.interrupted,
        "status": "optimal" if size == found.most else "feasible",
        "runtime": clock.now() - started,
        "k_bound_basis": found.basis,
        "k_bound_by": found.one_more.details.get("bound_by") if found.one_more else None,
    }
    verdict = wording.verdict_on_most_sets(instance, found._replace(result=result), max_load)
    explanation = ""
    if found.one_more and not found.interrupted:
        explanation = _explanation(instance.with_k(max(found.most + 1, instance.k)), found.one_more, maximin=False)
    if not arguments.json:
        if result:
            wording.print_selection(instance, result)
        print("", *verdict, sep="\n")
        wording.print_explanation("Why not more?" if found.most else "Why not?", explanation)
        wording.print_warnings(dataset.notes)
    if result:
        handout = delivery.handout(arguments, dataset, instance.with_k(size), result, verdict, explanation)
        delivery.deliver_answer(arguments, handout, about_size, found.one_more)
        return True

    if arguments.json:
        value = instance.value([])
        nothing: Answer = {"selected": [], "value": value, "lower_bound": value, "bound_basis": trust.CHECKED}
        nothing |= about_size
        print(json.dumps({**nothing, "status": "short", "explanation": explanation, "warnings": dataset.notes}))
    delivery.note_nothing_saved(arguments)
    # A proof that no selection fits counts as an answer.
    return found.most == 0


def _check_included_fit(instance: Instance, max_load: float) -> None:
    """Raise InputError if the sets that the user forced into the selection already cause a load above `max_load`."""
    loads = instance.loads(instance.included)
    if len(instance.included) and loads.max(initial=0.0) > max_load:
        element = int(loads.argmax())
        columns = np.intersect1d(instance.scaled.sets_of(element), instance.included)
        if sets := [repr(instance.set_labels[v]) for v in columns]:
            raise InputError(
                f"with {listed(sets)} included, {instance.element_labels[element]!r} bears {shown(loads[element])}, "
                f"but --max-load is {shown(max_load)}"
            )


def _solve_range_of_k(arguments: Namespace, dataset: Dataset, instance: Instance, solver: Solver) -> bool:
    """Solve for each k in the range of `-k`, and print and save the values. Return whether every k got a selection."""
    checks.whole("k", arguments.k[-1], 1, instance.n_sets)
    seconds = arguments.time_limit
    if seconds is None and arguments.iterations is None:
        seconds = _SECONDS_FOR_EACH_K
    results = demands.trade_off(instance, arguments.k, lambda each: solver(each, seconds))
    solved = arguments.k[: len(results)]
    version = version_for(instance, options={})  # a curve does not say how its instance was read
    curve = [summary(result, k, version) for k, result in zip(solved, results, strict=True)]
    for point in curve:
        point["warnings"] = list(dataset.notes)
    if arguments.json:
        print(json.dumps(curve))
    else:
        wording.print_curve(delivery.curve_rows(curve), solved, results)
        wording.print_warnings(dataset.notes)
    delivery.save_curve(arguments, curve, results)
    return all(result.size > 0 for result in results)
