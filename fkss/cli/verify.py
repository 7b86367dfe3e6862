"""The command `fkss verify`, which rechecks a saved answer against its instance, with no solver."""

import json
import os
import sys
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from fkss.answers.advice.rules import quota_in_words
from fkss.answers.saved.document import Answer, is_table, read_answer
from fkss.answers.saved.overrides import overrides, read_without
from fkss.answers.saved.verification import Verdict, verify
from fkss.cli.loading import load_with_notes, print_reading, reading_options
from fkss.cli.wording import print_warnings
from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.io.json_documents import has_json_name
from fkss.io.options import ReadOptions
from fkss.io.source import Source
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.text import counted, listed, shown

_MAX_LISTED = 30


class _Question(NamedTuple):
    """The instance that an answer is checked against, and how it was read."""

    file: str
    saved_options: dict[str, object]
    """The reading options that were taken from the answer."""
    dataset: Dataset
    instance: Instance
    overrides: list[str]
    """A sentence for each way in which the answer's problem differs from the one that the file states."""


def run(arguments: Namespace) -> int:
    """Run `fkss verify`: check a saved answer, print the problem and the outcome, and return the exit code."""
    _check_flags(arguments)
    source, answer, instance_path = _answer_and_instance(arguments.answer, arguments.file)
    try:
        question = _load_question(arguments, answer, source, instance_path)
        verdict = _verdict_on(arguments, question, answer, source)
    except InputError:
        raise
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise source.error(f"a field of the answer is missing or has the wrong form: {error}") from None
    lacks_proof = arguments.require_proof and verdict.holds and verdict.unchecked is not None
    if arguments.json:
        print(json.dumps(asdict(verdict) | _as_json(question)))
    else:
        _print_question(question, verdict)
        print(*verdict.findings, sep="\n", end="\n" if verdict.findings else "")
        if not verdict.holds:
            print(f"FAILED: {verdict.fault}")
        if lacks_proof:
            print("NOT PROVEN: nothing was refuted, but --require-proof asks that all of the claim is rechecked.")
        if question.overrides:
            print(f"\nWarning: this verdict is for the answer's question, which overrides {shown(question.file)}:")
            for change in question.overrides:
                print(f"  - {shown(change)}")
        print_warnings(question.dataset.notes)
    return 0 if verdict.holds and not lacks_proof else 1


def _check_flags(arguments: Namespace) -> None:
    """Raise InputError if `--objective` or `--max-load` is not valid, or if the two conflict."""
    if arguments.objective is not None:
        checks.objective(arguments.objective)
    if arguments.max_load is not None:
        checks.amount("--max-load", arguments.max_load)
        if arguments.objective == "maximin":
            raise InputError("--max-load needs the minimax objective, got 'maximin'")


def _answer_and_instance(first: str, second: str | None) -> tuple[Source, Answer, str | None]:
    """Find out which of two paths is the saved answer, since the user may give answer and instance in either order.

    Return the opened answer file, the parsed answer, and the instance's path, which is None if only one path was given.
    """
    try:
        source = Source(first)
        return source, read_answer(source), second
    except InputError as error:
        if second is None or "-" in (first, second):
            raise
        try:
            source = Source(second)
            return source, read_answer(source), first
        except InputError:
            raise error from None


def _load_question(arguments: Namespace, answer: Answer, source: Source, path: str | None) -> _Question:
    """Read the instance that a saved answer is to be checked against, from `path` or else the file that it names.

    The file is read with the options stored in the answer, except where command-line flags override them. A warning is
    printed for each way in which the stored options or k change the problem that the file states.
    """
    folder = Path(source.name).parent
    saved = dict(answer.get("options") or {})
    if saved.get("sites"):
        saved["sites"] = str(folder / str(saved["sites"]))
    original = answer.get("file")
    if not path:
        if original is None:
            raise InputError(f"{source.name} does not name its instance; give that file too")
        path = str(folder / original)
    elif has_json_name(path) and not has_json_name(original):
        saved = {}  # `fkss convert` has already applied the options to this JSON file
    flags = reading_options(arguments)
    saved = {name: value for name, value in ReadOptions.checked(saved).given().items() if name not in flags}
    options = ReadOptions.checked(saved | flags)
    origin = path if os.path.isfile(path) else Source(path, options.encoding, options.member)  # a pipe is read once
    dataset = load_with_notes(arguments, origin, options.given())
    instance = dataset.instance(answer["k"] if arguments.k is None else arguments.k)

    own = read_without(saved, origin, flags, dataset)
    changes = overrides(own, dataset, saved)
    own_k = (own or dataset).k
    if own_k is not None and arguments.k is None and arguments.max_load is None:
        if "max_load" in answer:
            changes.append(f"the answer changes the aim: the file gives k = {own_k}, and the checks use --max-load")
        elif own_k != instance.k:
            changes.append(f"the answer changes k: the file gives {own_k}, and the checks use {instance.k}")
    for change in changes:
        print(f"fkss: warning: {shown(change)}", file=sys.stderr)
    return _Question(path, saved, dataset, instance, changes)


def _verdict_on(arguments: Namespace, question: _Question, answer: Answer, source: Source) -> Verdict:
    """Verify the answer against `question.instance`, and return the outcome.

    If the instance file states a different k from the one that was checked, a remark on that is added to the findings.
    """
    asked = {"objective": arguments.objective, "max_load": arguments.max_load}
    try:
        verdict = verify(question.instance, answer, **asked, from_table=is_table(source))
    except InputError as error:
        raise source.error(str(error)) from None
    if question.dataset.k not in (None, verdict.k) and verdict.max_load is None:
        verdict.findings.insert(0, f"Note: the file says k = {question.dataset.k}. The checks are for k = {verdict.k}.")
    return verdict


def _fixed_sets(instance: Instance) -> dict[str, list[Hashable]]:
    """Return the labels of the sets that the user forced in or out, as {"included": [...], "excluded": [...]}."""
    columns = {"included": instance.included, "excluded": instance.excluded}
    return {how: [instance.set_labels[column] for column in sets.tolist()] for how, sets in columns.items()}


def _as_json(question: _Question) -> dict[str, object]:
    """Return the fields of the `--json` output that describe the instance that the answer was checked against."""
    return {
        "file": question.file,
        "options": question.saved_options,
        "read_as": question.dataset.reading,
        "quotas": {str(group): quota for group, quota in question.instance.quotas.items()},
        **_fixed_sets(question.instance),
        "overrides": question.overrides,
        "warnings": [*question.overrides, *question.dataset.notes],
    }


def _print_question(question: _Question, verdict: Verdict) -> None:
    """Print the problem that the answer is checked against: file, reading options, objective, k and constraints."""
    instance = question.instance
    print_reading(question.dataset, instance)
    aim = "raise the smallest load" if verdict.objective == "maximin" else "lower the largest load"
    size = f"k = {verdict.k}"
    if verdict.max_load is not None:
        size = f"the most with every load within {shown(verdict.max_load)}; the answer has {counted(verdict.k, 'set')}"
    quotas = [f"{shown(group)} {quota_in_words(quota)}" for group, quota in instance.quotas.items()]
    rows = {"File": shown(question.file)}
    if question.saved_options:
        rows["Saved options"] = shown(", ".join(f"{name}={value!r}" for name, value in question.saved_options.items()))
    rows |= {"Objective": f"{verdict.objective} ({aim})", "Sets to select": size, "Quotas": _listed_or_none(quotas)}
    rows |= {how.title(): _listed_or_none(list(map(shown, names))) for how, names in _fixed_sets(instance).items()}
    print("\nThe question that is checked:", *(f"  {name}: {text}" for name, text in rows.items()), "", sep="\n")


def _listed_or_none(names: list[str]) -> str:
    return listed(names, most=_MAX_LISTED) if names else "none"
