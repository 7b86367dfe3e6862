"""Writes the page of `fkss solve --report`: one HTML file that opens offline."""

import base64
import io
import warnings
from collections import Counter
from pathlib import Path

import matplotlib as mpl
import numpy as np
from jinja2 import Environment, FileSystemLoader

import fkss
from fkss.answers.advice.distribution import brief, load_rows, worst_first
from fkss.answers.advice.rules import quota_in_words
from fkss.answers.handouts.contents import Handout
from fkss.answers.plots.maps import map_figure
from fkss.io.writing import write_whole
from fkss.model.text import listed, shown

_MAX_SETS = 500
_MAX_ELEMENTS = 15
_MAX_OWN_COLUMNS = 4


def write_page(path: str, handout: Handout) -> None:
    """Write the answer to `path` as a self-contained HTML page. All of the user's text is escaped."""
    instance, result = handout.instance, handout.result
    rows = load_rows([handout.loads], handout.maximin) if instance.n_elements else []
    max_count = max((row.counts[0] for row in rows), default=1)
    order = worst_first(handout.loads, handout.maximin)
    worst = order[:_MAX_ELEMENTS].tolist()
    content = {
        "handout": handout,
        "result": result,
        "value": brief(result.value),
        "version": fkss.__version__,
        "sets": _sets(handout),
        "n_unlisted": max(result.size - _MAX_SETS, 0),
        "excluded": listed([shown(instance.set_labels[v]) for v in instance.excluded.tolist()] or [""], most=30),
        "loads": [(load, count, count / instance.n_elements, count / max_count) for load, (count,) in rows],
        "worst": [(shown(instance.element_labels[u]), brief(handout.loads[u]), _burdening(handout, u)) for u in worst],
        "n_as_badly_off": int(np.sum(handout.loads[order[_MAX_ELEMENTS:]] == handout.loads[worst[-1:]])),
        "quotas": _quotas(handout),
        "unshown_columns": listed([shown(name) for name in handout.own_columns.sets][_MAX_OWN_COLUMNS:] or [""]),
        "map": _map(handout),
    }
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True)
    templates.filters["shown"] = shown
    write_whole(path, templates.get_template("page.html.j2").render(content).encode())


def _sets(handout: Handout) -> list[list[str]]:
    """Return the page's table of selected sets: a header, and a row for each set, up to a limit."""
    instance, decisions = handout.instance, handout.decisions()
    selected = handout.result.selected[:_MAX_SETS].tolist()
    columns = {"Set": [shown(instance.set_labels[v]) + (" (included)" if v in decisions else "") for v in selected]}
    columns["Agents reached"] = [str(instance.scaled.set_sizes[v]) for v in selected]
    own = list(handout.own_columns.sets.items())[:_MAX_OWN_COLUMNS]
    if not own and instance.groups:
        own = [("Group", ["" if group is None else str(group) for group in instance.groups])]
    others = [[name, *(shown(texts[v]) for v in selected)] for name, texts in own]
    return [list(row) for row in zip(*([name, *cells] for name, cells in columns.items()), *others, strict=True)]


def _quotas(handout: Handout) -> str:
    """Return a phrase with each group's number of selected sets and its quota, or "" if there are no quotas."""
    instance = handout.instance
    counts = Counter(instance.groups[v] for v in handout.result.selected.tolist()) if instance.groups else Counter()
    phrases = [
        f"{shown(group)} has {counts[group]} ({quota_in_words(quota)} allowed)"
        for group, quota in instance.quotas.items()
    ]
    return listed(phrases, most=_MAX_SETS) if phrases else ""


def _burdening(handout: Handout, element: int) -> str:
    """List where an element's load comes from: its base load, and the selected sets that contain it."""
    names = [shown(name) for name in handout.selected_sets_of(element)]
    if base_load := handout.instance.base_loads[element]:
        names.insert(0, f"a base load of {brief(base_load)}")
    return listed(names, most=10) if names else ""


def _map(handout: Handout) -> str | None:
    """Draw the map of the answer, and return it as base64-encoded SVG, or None if the input has no coordinates.

    Names on the map are stored as text and not as outlines, so that the browser chooses fonts for them.
    """
    if handout.dataset.positions is None:
        return None
    content = io.BytesIO()
    with mpl.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = map_figure(handout.instance, handout.result, handout.dataset.positions, handout.radius, False)
        figure.axes[0].set_title("")
        figure.savefig(content, format="svg", dpi=200, bbox_inches="tight", metadata={"Date": None})
    return base64.b64encode(content.getvalue()).decode()
