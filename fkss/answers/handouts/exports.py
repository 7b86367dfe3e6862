"""Exports an answer as sheets for a spreadsheet, or as points for a GIS.

Both list the sets and the elements, together with any extra columns of the user's input table.
"""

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
    """Return the three sheets of an Excel answer file that are meant for people: Summary, Sets and Agents.

    In the workbook, they come before the machine-readable sheet that `fkss verify` needs.
    """
    return [_summary(handout), _sets(handout), _agents(handout)]


def write_geojson(path: str, handout: Handout, answer: Answer) -> None:
    """Write the answer as GeoJSON (RFC 7946), with a point for each site (a set) and each resident (an element).

    The whole `answer` is stored under an extra top-level key, so that `fkss verify` can check the file. Coordinates
    that are plain x and y are not converted to longitude and latitude, since their projection is not known.
    """
    instance, positions, own = handout.instance, handout.dataset.positions, handout.own_columns
    assert positions is not None

    def feature(point: Floats, ours: dict[str, object], theirs: dict[str, list[str]], row: int) -> dict[str, object]:
        """Build the GeoJSON feature for one point.

        Its properties are those that fkss computed (`ours`), and the cells in this `row` of the user's own columns
        (`theirs`).
        """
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
    """Build the sheet "Summary": the selection, its value and bound, whether it is optimal, and counts of loads."""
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
    """Build the sheet "Sets", which has a row for each set. The selected sets come first."""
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
    """Build the sheet "Agents", which has a row for each element. The worst-off elements come first."""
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
    """Build a sheet that has the columns that fkss computed (`ours`), and then those from the user's input (`own`).

    `order` lists the indices of the rows, in the order in which they are shown.
    """
    columns: list[Sequence[object]] = [
        *ours.values(),
        *([_typed(_within_a_cell(text)) for text in texts] for texts in own.values()),
    ]
    header: list[object] = [*ours, *(f"{title} (yours)" if title in ours else title for title in own)]
    return Sheet(name, [header, *([column[row] for column in columns] for row in order)])


def _within_a_cell(text: str) -> str:
    """Shorten text, with an ellipsis, to the length that a workbook's cell can hold."""
    return text if len(text) <= MAX_CHARACTERS else text[: MAX_CHARACTERS - 1] + "…"
