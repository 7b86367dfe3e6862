"""Writes the answer of `fkss solve` to the outputs that `--json`, `--output`, `--plot` and `--report` ask for."""

import contextlib
import json
import os
from argparse import Namespace
from collections.abc import Iterator, Sequence
from pathlib import Path

from fkss.answers.handouts.contents import Handout
from fkss.answers.handouts.exports import readable_sheets, write_geojson
from fkss.answers.saved import document
from fkss.answers.saved.document import Answer
from fkss.answers.saved.spreadsheets import write_rows
from fkss.cli.loading import reading_in_words, reading_options
from fkss.cli.terminal import print_notes, stdout_to_stderr, warnings_to_stderr
from fkss.errors import InputError, RefutedBound
from fkss.io.dataset import Dataset
from fkss.io.writing import check_outputs, write_whole
from fkss.methods.lp.relaxation import relax
from fkss.model.fingerprint import fingerprint
from fkss.model.instance import Instance
from fkss.model.text import listed
from fkss.result import Result

_SECONDS_FOR_CERTIFICATE = 2.0
_PLOT_SUFFIXES = (".png", ".pdf", ".svg")


def check_destinations(arguments: Namespace) -> None:
    """Raise InputError if an output file has an unsupported suffix or cannot be written.

    Call this before solving, so that no work is lost. It also warns if `--proof` is given but no proof can be saved,
    because `--output` is missing or k is a range.
    """
    outputs = [arguments.output, arguments.plot, arguments.report]
    for path, suffixes in zip(outputs, (document.SUFFIXES, _PLOT_SUFFIXES, (".html", ".htm")), strict=True):
        if path is not None and _suffix(path) not in suffixes:
            raise InputError(f"the name must end in one of {', '.join(suffixes)}, got {path!r}")
    if isinstance(arguments.k, range) and (arguments.report or _suffix(arguments.output) == ".geojson"):
        raise InputError("a report or GeoJSON shows one selection, so it needs one k and not a range")
    check_outputs(outputs, [arguments.file, arguments.sites])
    if arguments.proof and (not arguments.output or isinstance(arguments.k, range)):
        print_notes("a proof is saved only with --output, and not for a range of k")


def check_coordinates(arguments: Namespace, dataset: Dataset) -> None:
    """Raise InputError if `--output` asks for GeoJSON and the dataset has no coordinates.

    Print a note if the coordinates are plain x and y, since GeoJSON expects longitude and latitude.
    """
    if _suffix(arguments.output) != ".geojson":
        return
    if dataset.positions is None:
        raise InputError("GeoJSON needs coordinates, and this file has none; save as .json, .csv or .xlsx")
    if not dataset.positions.geographic:
        print_notes("GeoJSON means longitude and latitude; tell your GIS the projection of x and y")


def needs_own_columns(arguments: Namespace) -> bool:
    """Return whether the extra columns of the input table must be kept, because an output file will show them.

    The HTML, Excel and GeoJSON outputs show such columns (addresses, for example) beside the sets and elements.
    """
    return bool(arguments.report) or _suffix(arguments.output) in (".xlsx", ".geojson")


def handout(
    arguments: Namespace, dataset: Dataset, instance: Instance, result: Result, verdict: list[str], explanation: str
) -> Handout:
    """Collect the input, the result and the sentences about it in one record, from which the outputs are written."""
    name = "standard input" if arguments.file == "-" else Path(arguments.file).name
    maximin, radius = arguments.objective == "maximin", arguments.radius or arguments.radius_km
    reading = reading_in_words(dataset, instance)
    return Handout(name, dataset, instance, result, maximin, reading, verdict, explanation, radius)


def deliver_answer(
    arguments: Namespace, handout: Handout, overrides: Answer | None = None, one_more: Result | None = None
) -> None:
    """Print the answer as JSON if `--json` is given, and then write each output file.

    Printing comes first, so that a failed write does not lose the answer. The last two parameters are used only with
    `--max-load`, which asks for the most sets within a load limit. `overrides` is a dict of fields to add to the answer
    or replace in it. `one_more` is the solver's result that proves that one more set would exceed the limit.
    """
    instance, result = handout.instance, handout.result
    answer = document.summary(result, instance.k, document.version_for(instance, reading_options(arguments)))
    answer |= {"objective": arguments.objective, "seed": arguments.seed, "explanation": handout.explanation}
    answer |= {"reading": handout.dataset.reading, "warnings": list(handout.dataset.notes)}
    answer |= overrides or {}
    answer["fingerprint"] = fingerprint(instance)
    if arguments.json:
        print(json.dumps(answer | _origin(arguments, Path())), flush=True)
    if not result.size:
        note_nothing_saved(arguments)
        return

    with _saving(arguments) as saved:
        if arguments.output:
            answer |= _origin(arguments, Path(arguments.output).resolve().parent) | _evidence(handout, answer, one_more)
            _save(arguments.output, handout, answer)
            saved.append(arguments.output)
            if arguments.proof and result.status != "short":
                _note_what_is_not_proven(instance, answer)
        with warnings_to_stderr():
            if arguments.plot:
                _draw(arguments.plot, handout)
                saved.append(arguments.plot)
            if arguments.report:
                from fkss.answers.handouts.page import write_page  # noqa: PLC0415 (it loads matplotlib)

                write_page(arguments.report, handout)
                saved.append(arguments.report)
    if saved and not arguments.json:
        print(f"Saved {listed(saved)}.")


@contextlib.contextmanager
def _saving(arguments: Namespace) -> Iterator[list[str]]:
    """Track which output files have been saved, so that the message after Ctrl-C can say which were and which were not.

    This context manager yields a list, to which the caller appends each path once that file is saved.
    """
    saved: list[str] = []
    try:
        yield saved
    except KeyboardInterrupt:
        missing = [path for path in (arguments.output, arguments.plot, arguments.report) if path and path not in saved]
        parts = [f"{how}: {listed(paths)}." for how, paths in (("Saved", saved), ("Not saved", missing)) if paths]
        raise KeyboardInterrupt("after the answer was printed.", *parts) from None


def _evidence(handout: Handout, answer: Answer, one_more: Result | None) -> Answer:
    """Return a dict with the fields that `fkss verify` needs in a saved answer: the loads, LP duals and proofs.

    If a minimax result has no LP duals, the LP relaxation is solved with a short time limit to get them.
    """
    instance, certificate = handout.instance, handout.result.certificate
    if certificate is None and not handout.maximin:
        with stdout_to_stderr():
            certificate = relax(instance, time_limit=_SECONDS_FOR_CERTIFICATE).certificate
    evidence = document.evidence(instance, handout.result, certificate)
    if one_more is not None:
        too_many = instance.with_k(answer["k_upper_bound"] + 1)
        evidence |= document.evidence_against(too_many, one_more, answer["max_load"])
    return evidence


def _suffix(path: str | None) -> str:
    return Path(path or "").suffix.lower()


def _save(path: str, handout: Handout, answer: Answer) -> None:
    """Write the answer to `path`, as GeoJSON, a workbook, JSON or CSV according to its suffix."""
    if _suffix(path) == ".geojson":
        write_geojson(path, handout, answer)
    elif _suffix(path) == ".xlsx":
        document.write_answer(path, answer | {"version": document.VERSION}, readable_sheets(handout))
    else:
        document.write_answer(path, answer)


def _draw(path: str, handout: Handout) -> None:
    """Save a figure to `path`: a map if the dataset has coordinates, and otherwise a chart of the loads."""
    from fkss.answers.plots import charts, maps  # noqa: PLC0415 (matplotlib would add a third to a small command's time)

    if (positions := handout.dataset.positions) is None:
        charts.save(charts.loads_figure(handout.instance, handout.result), path)
    else:
        charts.save(maps.map_figure(handout.instance, handout.result, positions, handout.radius), path)


def _note_what_is_not_proven(instance: Instance, answer: Answer) -> None:
    """Check the saved answer as `fkss verify` will, and print a note if a part of its bound has no proof.

    Raise RefutedBound if the answer fails the check.
    """
    from fkss.answers.saved.verification import verify  # noqa: PLC0415 (only --proof needs the checker)

    verdict = verify(instance, answer)
    if verdict.fault is not None:
        raise RefutedBound(f"the saved answer fails its own check: {verdict.fault}")
    if verdict.unchecked:
        print_notes(f"`fkss verify` cannot recheck {verdict.unchecked}")


def note_nothing_saved(arguments: Namespace) -> None:
    """Print a note that there is no selection to save, if the user asked for an output file."""
    if arguments.output or arguments.plot or arguments.report:
        print_notes("nothing is saved, since there is no selection")


def curve_rows(curve: Sequence[Answer]) -> list[list[object]]:
    """Return the answers for a range of k as a table: a header, and then each k with its value, bound and status."""
    columns = ("k", "value", "lower_bound", "status")
    return [list(columns), *([point.get(name) for name in columns] for point in curve)]


def save_curve(arguments: Namespace, curve: Sequence[Answer], results: Sequence[Result]) -> None:
    """Save the answers for a range of k to the `--output` file, and plot value against k in the `--plot` file."""
    with _saving(arguments) as saved:
        if arguments.output:
            _write_curve(arguments.output, curve)
            saved.append(arguments.output)
        if arguments.plot:
            from fkss.answers.plots import charts  # noqa: PLC0415 (it loads matplotlib)

            charts.save(charts.curve_figure([point["k"] for point in curve], results), arguments.plot)


def _write_curve(path: str, curve: Sequence[Answer]) -> None:
    """Write the answers for a range of k as JSON, or as a table with a row for each k.

    Each row of the table ends with the names of the selected sets.
    """
    if _suffix(path) == ".json":
        write_whole(path, (json.dumps(curve) + "\n").encode())
        return
    header, *rows = curve_rows(curve)
    with_names = [[*row, *map(str, point["selected"])] for row, point in zip(rows, curve, strict=True)]
    write_rows(path, [[*header, "selected"], *with_names])


def _origin(arguments: Namespace, folder: Path) -> Answer:
    """Return a dict with a saved answer's fields "file" and "options", which say how to read the instance again.

    Paths are relative to `folder`, where the answer is saved, so that they stay valid if the user moves the answer and
    the instance file together.
    """

    def relative(path: str) -> str | None:
        return None if path == "-" else os.path.relpath(Path(path).resolve(), folder)

    options = reading_options(arguments)
    if arguments.sites:
        options["sites"] = relative(arguments.sites)
    return {"file": relative(arguments.file), "options": options}
