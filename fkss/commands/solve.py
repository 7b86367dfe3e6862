"""`fkss solve`: one k, a range of k, or the most sets under a load."""

import json
import os
import sys
import time
import warnings
from argparse import Namespace
from pathlib import Path
from typing import Any

from fkss import algorithms, checks, questions, trust
from fkss.commands.common import counted, load_dataset, print_reading, print_table, reading_options, shown
from fkss.commands.progress import Progress
from fkss.commands.streams import stdout_to_stderr
from fkss.commands.wording import print_basis, print_selection, print_verdict
from fkss.errors import InputError
from fkss.fingerprint import fingerprint
from fkss.instance import Instance
from fkss.io import answers
from fkss.io.dataset import Dataset
from fkss.io.spreadsheets import write_rows
from fkss.io.writing import check_outputs, write_whole
from fkss.lp.relaxation import relax
from fkss.result import Result
from fkss.solving import solve

_SECONDS_FOR_EACH_K, _SECONDS_FOR_MAX_LOAD, _SECONDS_FOR_CERTIFICATE = 2.0, 10.0, 2.0
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def run(arguments: Namespace) -> int:
    for path, suffixes in ((arguments.output, answers.SUFFIXES), (arguments.plot, _PLOT_SUFFIXES)):
        if path is not None and Path(path).suffix.lower() not in suffixes:
            raise InputError(f"the name must end in one of {', '.join(suffixes)}, got {path!r}")
    check_outputs([arguments.output, arguments.plot], [arguments.file, arguments.sites])
    many = isinstance(arguments.k, range) or arguments.max_load is not None
    if many and arguments.objective != "minimax":
        raise InputError(f"a range of k and --max-load need the minimax objective, got {arguments.objective!r}")
    dataset = load_dataset(arguments.file, reading_options(arguments))
    if not many and arguments.k is None and dataset.k is None:
        raise InputError("give -k, the number of sets to select, or --max-load")
    instance = dataset.smallest_instance() if many else dataset.instance(arguments.k)
    if not arguments.json:
        print_reading(dataset, instance)
    answer = _one_demand if not many else _many_demands if arguments.max_load is None else _max_load
    return 0 if answer(arguments, dataset, instance) else 1


class _Solver:
    def __init__(self, arguments: Namespace) -> None:
        self._arguments, self._progress = arguments, Progress()
        self._options = dict(map(_parse_option, arguments.option))
        self._options |= {
            name: value for name in ("iterations", "workers") if (value := getattr(arguments, name)) is not None
        }
        self._takes = algorithms.parameters(algorithms.load(arguments.algo))
        for name in self._options.keys() & {"algo", "seed", "time_limit", "objective", "instance"}:
            raise InputError(f"{name} is not set through --option; see fkss solve --help")

    def __call__(self, instance: Instance, seconds: float | None, target: float | None = None) -> Result:
        arguments, self._progress.prefix = self._arguments, f"k = {instance.k}: "
        offered = {"progress": self._progress, "target": target}
        options = {name: value for name, value in offered.items() if name in self._takes} | self._options
        with stdout_to_stderr(), warnings.catch_warnings(record=True) as cautions:
            warnings.filterwarnings("ignore", message=".*was interrupted")
            result = solve(instance, arguments.algo, arguments.seed, seconds, objective=arguments.objective, **options)
        self._progress.clear()
        for caution in cautions:
            print(f"fkss: warning: {shown(caution.message)}", file=sys.stderr)
        if result.interrupted:
            print("fkss: interrupted; this is the best answer found so far", file=sys.stderr)
        return result


def _one_demand(arguments: Namespace, dataset: Dataset, instance: Instance) -> bool:
    """Like the other two questions, it returns whether it has an answer."""
    result, maximin = _Solver(arguments)(instance, arguments.time_limit), arguments.objective == "maximin"
    if not arguments.json:
        if result.size:
            print_selection(instance, result, maximin)
        print_verdict(instance, result, maximin)
    _deliver(arguments, dataset, instance, result, {})
    return result.size > 0


def _max_load(arguments: Namespace, dataset: Dataset, instance: Instance) -> bool:
    load, solver = checks.amount("--max-load", arguments.max_load), _Solver(arguments)
    seconds = (
        _SECONDS_FOR_MAX_LOAD if arguments.time_limit is None else checks.positive("time_limit", arguments.time_limit)
    )
    started = time.perf_counter()
    result, most, interrupted, basis = questions.most_sets(
        instance, load, seconds, lambda each, limit: solver(each, limit, load)
    )
    size = result.size if result else 0
    facts: dict[str, Any] = {"k": size, "max_load": load, "k_upper_bound": most, "interrupted": interrupted}
    facts |= {"status": "optimal" if size == most else "feasible", "runtime": time.perf_counter() - started}
    facts["k_bound_basis"] = basis
    if result is None:
        facts["status"] = "short"
    if not arguments.json:
        if result:
            print_selection(instance, result)
        print(f"\nMost sets found with every load within {shown(load)}: {size}")
        print(
            "This is proven best: no more can fit."
            if size == most
            else f"This is not proven best: up to {most} might fit."
        )
        print_basis(basis)
    if result:
        _deliver(arguments, dataset, instance.with_k(size), result, facts)
    elif arguments.json:
        empty = {"selected": [], "value": instance.value([]), "lower_bound": instance.value([])}
        print(json.dumps(empty | {"bound_basis": trust.CHECKED} | facts))
    if not result:
        _note_nothing_saved(arguments)
    # That not even one set fits is an answer too.
    return result is not None or most == 0


def _note_nothing_saved(arguments: Namespace) -> None:
    if arguments.output or arguments.plot:
        print("fkss: note: nothing is saved, since there is no selection", file=sys.stderr)


def _many_demands(arguments: Namespace, dataset: Dataset, instance: Instance) -> bool:
    checks.whole("k", arguments.k[-1], 1, instance.n_sets)
    solver, seconds = _Solver(arguments), arguments.time_limit
    if seconds is None and arguments.iterations is None:
        seconds = _SECONDS_FOR_EACH_K
    results = questions.trade_off(instance, arguments.k, lambda each: solver(each, seconds))
    curve = [answers.summary(instance, result) | {"k": k} for k, result in zip(arguments.k, results, strict=False)]
    columns = ["k", "value", "lower_bound", "status"]
    rows = [columns, *([point[name] for name in columns] for point in curve)]
    if arguments.json:
        print(json.dumps(curve))
    else:
        print(f"\nThe largest load for {counted(len(curve), 'value')} of k:")
        print_table([["-" if cell is None else cell for cell in row] for row in rows])
        for basis in dict.fromkeys(result.bound_basis for result in results):
            demands = ", ".join(str(point["k"]) for point in curve if point["bound_basis"] == basis)
            print(f"For k = {demands}, the bound {shown(trust.explained(basis))}.")
    if arguments.output and arguments.output.lower().endswith(".json"):
        write_whole(arguments.output, (json.dumps(curve) + "\n").encode())
    elif arguments.output:
        names = [["selected"], *([str(name) for name in point["selected"]] for point in curve)]
        write_rows(arguments.output, [[*row, *more] for row, more in zip(rows, names, strict=True)])
    if arguments.plot:
        from fkss import plots

        plots.save(plots.curve_figure(arguments.k[: len(results)], results), arguments.plot)
    return all(result.size > 0 for result in results)


def _deliver(arguments: Namespace, dataset: Dataset, instance: Instance, result: Result, facts: dict[str, Any]) -> None:
    """Prints first and saves after, so that a failed write does not lose the answer."""
    answer = answers.summary(instance, result) | {"objective": arguments.objective, "seed": arguments.seed} | facts
    answer["fingerprint"] = fingerprint(instance)
    if arguments.json:
        print(json.dumps(answer | _origin(arguments, ".")), flush=True)
    if not result.size:
        _note_nothing_saved(arguments)
        return
    if arguments.output:
        certificate = result.certificate
        if certificate is None and arguments.objective == "minimax":
            with stdout_to_stderr():
                certificate = relax(instance, time_limit=_SECONDS_FOR_CERTIFICATE).certificate
        origin = _origin(arguments, str(Path(arguments.output).resolve().parent))
        answers.write_answer(arguments.output, answer | origin | answers.evidence(instance, result, certificate))
    if arguments.plot:
        from fkss import plots

        figure = (
            plots.map_figure(instance, result, dataset.positions)
            if dataset.positions
            else plots.loads_figure(instance, result)
        )
        plots.save(figure, arguments.plot)
    if not arguments.json and (saved := [path for path in (arguments.output, arguments.plot) if path]):
        print(f"Saved {' and '.join(saved)}.")


def _origin(arguments: Namespace, folder: str) -> dict[str, Any]:
    """How to read the instance again. Paths are relative to the answer, so that the two can move together."""

    def relative(path: str) -> str | None:
        return None if path == "-" else os.path.relpath(Path(path).resolve(), folder)

    options = reading_options(arguments) | ({"sites": relative(arguments.sites)} if arguments.sites else {})
    return {"file": relative(arguments.file), "options": options}


def _parse_option(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"--option must look like KEY=VALUE, got {text!r}")
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value
