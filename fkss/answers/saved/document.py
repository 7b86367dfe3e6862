"""The format `fkss-answer`: a versioned document for a saved answer, stored as JSON or laid out as a table."""

import json
import math
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import TypedDict, cast

from fkss.answers.saved import spreadsheets
from fkss.answers.saved.proofs import encoded
from fkss.errors import InputError
from fkss.io.json_documents import Json, check_version, parse_json
from fkss.io.options import NUMBER_MATRICES
from fkss.io.source import Source
from fkss.io.tables.marks import YES
from fkss.io.writing import write_whole
from fkss.model.instance import Instance
from fkss.proof.certificate import Certificate
from fkss.proof.checker.proof import proof_from
from fkss.result import Result

FORMAT = "fkss-answer"
VERSION = 3
SUFFIXES = (".json", ".csv", ".xlsx", ".geojson")
GEOJSON_MEMBER = "fkss"

_HEADER = ["kind", "name", "value", "share"]
# The reading options that versions 2 and 3 of the format added.
_OPTIONS_SINCE_2 = {"burdens", "distances", "missing", "decay", "near"}
_OPTIONS_SINCE_3 = {"include", "exclude", "include_if", "exclude_if"}
_OPTIONS_SINCE_3 |= {"split", "sites_sheet", "member", "header_rows", "no_row_names", "fill_down"}
_LISTS = ("selected", "agents", "loads", "shares")
_PROOFS = ("proof", "k_proof")
# A proof is cut into pieces of this length, since a workbook's cell holds at most 32,767 characters.
_CHARACTERS_PER_CELL = 30_000


class Answer(TypedDict, total=False):
    """The dict that `fkss solve` prints with `--json` and saves with `--output`.

    docs/formats.md says which keys may be absent.
    """

    format: str
    version: int

    # The result, as in `fkss.Result`. An infinite bound, or the value of no selection, is None.
    selected: list[Hashable]
    value: float | None
    lower_bound: float
    upper_bound: float | None
    status: str
    runtime: float
    k: int
    algo: str
    bound_by: str | None
    bound_basis: str
    claimed_bound: float | None
    claimed_by: str | None
    interrupted: bool
    ties_proven: bool | None
    explanation: str
    reading: str
    warnings: list[str]

    # What was asked, and how to read the instance again.
    objective: str
    seed: int
    fingerprint: str
    file: str | None
    options: dict[str, object]

    # Only for --max-load.
    max_load: float
    k_upper_bound: int
    k_bound_basis: str
    k_bound_by: str | None
    k_proof: str

    # The evidence. The three lists have an entry for each element, and `shares` are the certificate's duals.
    agents: list[Hashable]
    loads: list[float]
    shares: list[float]
    threshold: float | None
    certified: float
    proof: str


def version_for(instance: Instance, options: Mapping[str, object]) -> int:
    """Return the oldest version of the answer format that can describe this instance and how its file was read.

    `options` are the options with which the file was read. Saving with the oldest version lets an older release of fkss
    open every answer that it can understand, and refuse the others.
    """
    if instance.has_decided_sets or options.keys() & _OPTIONS_SINCE_3:
        return 3
    has_new_options = bool(options.keys() & _OPTIONS_SINCE_2) or options.get("format") in NUMBER_MATRICES
    return 2 if has_new_options or "burdens" in instance.conditions else 1


def summary(result: Result, k: int, version: int) -> Answer:
    """Return a dict with the fields of a saved answer that come from `result`, such as selection, value and bounds."""
    return {
        "selected": result.labels,
        "value": result.value if result.size else None,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound if math.isfinite(result.upper_bound) else None,
        "status": result.status,
        "runtime": result.runtime,
        "k": k,
        "algo": result.algo,
        "bound_by": result.details.get("bound_by"),
        "bound_basis": result.bound_basis,
        "claimed_bound": result.claimed_bound,
        "claimed_by": result.claimed_by,
        "interrupted": result.interrupted,
        "ties_proven": result.details.get("ties_proven"),
        "format": FORMAT,
        "version": version,
    }


def evidence(instance: Instance, result: Result, certificate: Certificate | None) -> Answer:
    """Return a dict with the fields that let a saved answer be rechecked: each load, and any LP duals and proof."""
    found: Answer = {"agents": list(instance.element_labels), "loads": instance.loads(result.selected).tolist()}
    if certificate is not None:
        threshold = certificate.threshold if math.isfinite(certificate.threshold) else None
        found |= {"shares": certificate.y.tolist(), "threshold": threshold, "certified": certificate.bound(instance)}
    if result.proof is not None:
        found["proof"] = encoded(result.proof, instance.set_labels)
    return found


def evidence_against(instance: Instance, result: Result, max_load: float) -> Answer:
    """Return {"k_proof": proof}, with an encoded proof that every selection of k sets has a load above `max_load`.

    The proof is `result.proof`, or is built from the LP duals in `result.certificate`. If neither is strong enough, the
    returned dict is empty.
    """
    proof = result.proof
    if (proof is None or proof.claim <= max_load) and result.certificate is not None:
        proof = proof_from(result.certificate, instance.scaled)
    return {"k_proof": encoded(proof, instance.set_labels)} if proof and proof.claim > max_load else {}


def write_answer(path: str, answer: Answer, readable: Sequence[spreadsheets.Sheet] = ()) -> None:
    """Write an answer to `path`: as JSON if the name ends in .json, and otherwise as a table (CSV or Excel).

    The table has a row for each selected set, then a row for each element, and then a row for each remaining field of
    `answer`, written as JSON text. Proofs come last, split over as many cells as they need. In an Excel file, the
    `readable` sheets, which are meant for people, go before the table.
    """
    if Path(path).suffix.lower() == ".json":
        write_whole(path, (json.dumps(answer) + "\n").encode())
        return
    elements = answer.get("agents", [])
    loads = answer.get("loads", [])
    # The duals are saved as text, since a workbook rounds its numbers, and rounded duals may prove a little less.
    duals = list(map(repr, answer["shares"])) if "shares" in answer else [None] * len(elements)
    rows: list[Sequence[object]] = [_HEADER, *(["set", str(name), None, None] for name in answer["selected"])]
    rows += [["agent", str(name), load, dual] for name, load, dual in zip(elements, loads, duals, strict=True)]
    rows += [["fact", name, json.dumps(value), None] for name, value in answer.items() if name not in _LISTS + _PROOFS]
    for name in _PROOFS:
        text = str(answer.get(name, ""))
        starts = range(0, len(text), _CHARACTERS_PER_CELL)
        rows += [[name, None, json.dumps(text[start : start + _CHARACTERS_PER_CELL]), None] for start in starts]
    spreadsheets.write_rows(path, rows, readable)


def is_table(source: Source) -> bool:
    """Return whether a saved answer is laid out as a table, and not as JSON."""
    return source.is_workbook or not source.text.lstrip().startswith("{")


def read_answer(source: Source) -> Answer:
    """Read a saved answer from a JSON, GeoJSON, CSV or Excel file. Raise InputError if it holds no saved answer.

    Only the format's name and version are checked here. `verification.verify` checks whether the answer is true.
    """
    answer = _from_rows(source) if is_table(source) else parse_json(source)
    if isinstance(answer, dict) and answer.get("type") == "FeatureCollection":
        answer = answer.get(GEOJSON_MEMBER, answer)
    try:
        check_version(answer, FORMAT, VERSION)
    except InputError as error:
        raise source.error(f"not a saved answer: {error}") from None
    return cast(Answer, answer)


def _from_rows(source: Source) -> dict[str, Json]:
    """Rebuild the answer dict from the CSV or Excel file that `write_answer` wrote.

    Raise InputError if the file is not such a table, or if a cell is damaged.
    """
    as_read = spreadsheets.read_sheets(source)
    sheets = {name: [[*row, "", "", ""][:4] for row in rows if any(row)] for name, rows in as_read.items()}
    rows = sheets[spreadsheets.OURS]
    if rows[:1] != [_HEADER]:
        raise source.error(f"not a saved answer: expected JSON, or a table with the columns {_HEADER}")
    element_rows = [row for row in rows if row[0] == "agent"]
    try:
        answer = {name: json.loads(value) for kind, name, value, _ in rows if kind == "fact"}
        answer["selected"] = [name for kind, name, _, _ in rows if kind == "set"]
        answer |= {"agents": [row[1] for row in element_rows], "loads": [float(row[2]) for row in element_rows]}
        if "certified" in answer:
            answer["shares"] = [float(row[3]) for row in element_rows]
        for name in set(_PROOFS) & {row[0] for row in rows}:
            answer[name] = "".join(json.loads(value) for kind, _, value, _ in rows if kind == name)
        _take_what_people_see(answer, sheets)
    except (ValueError, TypeError, KeyError) as error:
        raise source.error(f"a saved answer has a damaged cell: {error}") from None
    return answer


def _take_what_people_see(answer: dict[str, Json], sheets: dict[str, list[list[str]]]) -> None:
    """Overwrite the answer's selection, loads, value and bounds with those on the Excel sheets meant for people.

    A workbook holds these twice: on the sheets for people, and on a machine-readable sheet, from which `answer` was
    read. If only the latter were verified, a workbook whose visible numbers had been edited would still pass.
    """
    if spreadsheets.SETS in sheets:
        answer["selected"] = [name for name, mark, _, _ in sheets[spreadsheets.SETS][1:] if YES.fullmatch(mark.strip())]
    if spreadsheets.AGENTS in sheets:
        shown = {name: float(load) for name, load, _, _ in sheets[spreadsheets.AGENTS][1:]}
        answer["loads"] = [shown.get(name, load) for name, load in zip(answer["agents"], answer["loads"], strict=True)]
    for label, number, _, _ in sheets.get(spreadsheets.SUMMARY, []):
        key = label.lower().replace(" ", "_")
        is_checked = key in ("value", "lower_bound", "upper_bound")
        if is_checked and not spreadsheets.agrees_in_a_cell(float(number), answer[key]):
            answer[key] = float(number)
