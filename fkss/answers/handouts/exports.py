"""Exports an answer's sets and agents, with the user's own columns, as sheets for a spreadsheet or points for a GIS."""

import json
import re
from collections.abc import Sequence

import numpy as np

from fkss.answers.advice.distribution import load_rows, worst_first
from fkss.answers.handouts.contents import Handout
from fkss.answers.saved.document import GEOJSON_MEMBER, Answer
from fkss.answers.saved.spreadsheets import AGENTS, MAX_CHARACTERS, SETS, SUMMARY, Sheet
from fkss.arrays import Floats
from fkss.io.writing import write_whole
from fkss.model.text import listed

_MAX_NAMED = 40


def readable_sheets(handout: Handout) -> list[Sheet]:
    """Return the workbook's sheets Summary, Sets and Agents, which come before the one that `fkss verify` needs."""
    return [_summary(handout), _sets(handout), _agents(handout)]


def write_geojson(path: str, handout: Handout, answer: Answer) -> None:
    """Write GeoJSON (RFC 7946) with a point for each site and each resident, and the saved answer as an extra member.

    Plain x and y coordinates are written as they are, since their projection is not known.
    """
    instance, positions, own = handout.instance, handout.dataset.positions, handout.own_columns
    assert positions is not None

    def feature(point: Floats, ours: dict[str, object], theirs: dict[str, list[str]], row: int) -> dict[str, object]:
        """Build one point's feature, with fkss's properties (`ours`) and this `row` of the user's columns."""
        x, y = point.tolist()
        if positions.geographic and abs(x) > 180:
            x = (x + 180) % 360 - 180
        properties = {f"{name} (yours)" if name in ours else name: _typed(texts[row]) for name, texts in theirs.items()}
        geometry = {"type": "Point", "coordinates": [x, y]}
        return {"type": "Feature", "geometry": geometry, "properties": ours | properties}

    features = []
    for v, label in enumerate(instance.set_labels):
        ours = {"kind": "site", "name": str(label), "selected": handout.is_selected[v]}
        features.append(feature(positions.sets[v], ours, own.sets, v))
    for u, label in enumerate(instance.element_labels):
        ours = {"kind": "resident", "name": str(label), "load": float(handout.loads[u])}
        ours["sites"] = list(handout.selected_sets_of(u))
        features.append(feature(positions.elements[u], ours, own.elements, u))
    collection = {"type": "FeatureCollection", "features": features, GEOJSON_MEMBER: answer}
    write_whole(path, (json.dumps(collection) + "\n").encode())


def _typed(text: str) -> str | float:
    """Convert a cell's text to a number if that loses nothing, and otherwise return the text. So "007" stays text."""
    is_plain = re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?", text) and len(text) <= 15
    return (float(text) if "." in text else int(text)) if is_plain else text


def _summary(handout: Handout) -> Sheet:
    """Build the sheet Summary: the selection, its value and bound, the verdict, and the agents at each load."""
    result = handout.result
    bound = ("Upper bound", result.upper_bound) if handout.maximin else ("Lower bound", result.lower_bound)
    names = [str(label)[:200] for label in result.labels[: _MAX_NAMED + 1]]
    rows: list[Sequence[object]] = [
        ["File", handout.file],
        ["Sets selected", result.size],
        ["Selection", listed(names, result.size, _MAX_NAMED)],
        ["Value", result.value],
        list(bound),
        ["Verdict", " ".join(handout.verdict)],
        *([["Why not better", handout.explanation]] if handout.explanation else []),
        *(["Note", note] for note in handout.dataset.notes),
        ["Read as", " ".join(handout.reading)],
    ]
    if len(handout.loads):
        counts = load_rows([handout.loads], handout.maximin)
        rows += [[], *([f"Agents with a load of {row.load}", row.counts[0]] for row in counts)]
    return Sheet(SUMMARY, rows, has_header=False)


def _sets(handout: Handout) -> Sheet:
    """Build the sheet Sets, with a row for each set and the selected ones first."""
    instance, decisions = handout.instance, handout.decisions()
    columns: dict[str, list[object]] = {
        "set": list(map(str, instance.set_labels)),
        "selected": ["yes" if is_selected else "no" for is_selected in handout.is_selected],
        "agents reached": instance.scaled.set_sizes.tolist(),
    }
    if decisions:
        columns["decided"] = [decisions.get(column) for column in range(instance.n_sets)]
    order = np.argsort(~np.array(handout.is_selected), kind="stable").tolist()
    return _table(SETS, columns, handout.own_columns.sets, order)


def _agents(handout: Handout) -> Sheet:
    """Build the sheet Agents, with a row for each element and the worst off first."""
    instance = handout.instance
    columns: dict[str, list[object]] = {
        "agent": list(map(str, instance.element_labels)),
        "load": handout.loads.tolist(),
        "served by" if handout.maximin else "burdened by": [
            _within_a_cell(", ".join(handout.selected_sets_of(element))) for element in range(instance.n_elements)
        ],
    }
    if instance.base_loads.any():
        columns["base load"] = instance.base_loads.tolist()
    return _table(AGENTS, columns, handout.own_columns.elements, worst_first(handout.loads, handout.maximin).tolist())


def _table(name: str, ours: dict[str, list[object]], own: dict[str, list[str]], order: list[int]) -> Sheet:
    """Build a sheet from fkss's columns (`ours`) and then the user's (`own`), with the rows in this `order`."""
    columns: list[Sequence[object]] = [
        *ours.values(),
        *([_typed(_within_a_cell(text)) for text in texts] for texts in own.values()),
    ]
    header: list[object] = [*ours, *(f"{title} (yours)" if title in ours else title for title in own)]
    return Sheet(name, [header, *([column[row] for column in columns] for row in order)])


def _within_a_cell(text: str) -> str:
    """Shorten text, with an ellipsis, to the length that a workbook's cell can hold."""
    return text if len(text) <= MAX_CHARACTERS else text[: MAX_CHARACTERS - 1] + "…"
