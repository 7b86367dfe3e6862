"""Saved answers. One versioned document, stored as JSON or laid out as a table."""

import json
import math
from pathlib import Path
from typing import Any

from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.json_format import check_version, parse_json
from fkss.io.source import Source
from fkss.io.spreadsheets import read_rows, write_rows
from fkss.io.workbook import is_workbook
from fkss.io.writing import write_whole
from fkss.lp.certificate import Certificate
from fkss.result import Result

FORMAT, VERSION = "fkss-answer", 1
SUFFIXES = (".json", ".csv", ".xlsx")
Answer = dict[str, Any]

_HEADER = ["kind", "name", "value", "share"]
_LISTS = ("selected", "agents", "loads", "shares")


def summary(instance: Instance, result: Result) -> Answer:
    return {
        "selected": result.labels,
        "value": result.value if result.size else None,
        "lower_bound": result.lower_bound,
        "upper_bound": result.upper_bound if math.isfinite(result.upper_bound) else None,
        "status": result.status,
        "runtime": result.runtime,
        "k": instance.k,
        "algo": result.algo,
        "bound_by": result.details.get("bound_by"),
        "bound_basis": result.bound_basis,
        "claimed_bound": result.claimed_bound,
        "claimed_by": result.claimed_by,
        "interrupted": result.interrupted,
        "format": FORMAT,
        "version": VERSION,
    }


def evidence(instance: Instance, result: Result, certificate: Certificate | None) -> Answer:
    """Each agent's load, and the certificate, which has a share for each agent."""
    found: Answer = {"agents": list(instance.element_labels), "loads": instance.loads(result.selected).tolist()}
    if certificate is not None:
        threshold = certificate.threshold if math.isfinite(certificate.threshold) else None
        found |= {"shares": certificate.y.tolist(), "threshold": threshold, "certified": certificate.bound(instance)}
    return found


def write_answer(path: str, answer: Answer) -> None:
    """A table has a row for each selected set, then for each agent, then for each other fact, as JSON text."""
    if Path(path).suffix.lower() == ".json":
        write_whole(path, (json.dumps(answer) + "\n").encode())
        return
    agents, loads = answer.get("agents", []), answer.get("loads", [])
    shares = answer.get("shares", [None] * len(agents))
    rows: list[list[Any]] = [_HEADER, *(["set", str(name), None, None] for name in answer["selected"])]
    rows += [["agent", str(name), load, share] for name, load, share in zip(agents, loads, shares, strict=True)]
    rows += [["fact", name, json.dumps(value), None] for name, value in answer.items() if name not in _LISTS]
    write_rows(path, rows)


def read_answer(source: Source) -> Answer:
    is_json = not is_workbook(source) and source.text.lstrip().startswith("{")
    answer = parse_json(source) if is_json else _from_rows(source)
    try:
        check_version(answer, FORMAT, VERSION)
    except InputError as error:
        raise source.error(f"not a saved answer: {error}") from None
    return answer


def _from_rows(source: Source) -> Answer:
    rows = [[*row, "", "", ""][:4] for row in read_rows(source) if any(row)]
    if rows[:1] != [_HEADER]:
        raise source.error(f"not a saved answer: expected JSON, or a table with the columns {_HEADER}")
    agents = [row for row in rows if row[0] == "agent"]
    try:
        answer = {name: json.loads(value) for kind, name, value, _ in rows if kind == "fact"}
        answer["selected"] = [name for kind, name, _, _ in rows if kind == "set"]
        answer |= {"agents": [row[1] for row in agents], "loads": [float(row[2]) for row in agents]}
        if "certified" in answer:
            answer["shares"] = [float(row[3]) for row in agents]
    except ValueError as error:
        raise source.error(f"a saved answer has a damaged cell: {error}") from None
    return answer
