"""Summarises loads for a reader: how many elements bear each load, and which elements are worst off."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.model.text import shown

_MAX_ROWS = 12
_RANGES = 8


class LoadRow(NamedTuple):
    """One row of a frequency table of loads.

    `load` is a load or a range of loads, as text. `counts` says how many elements bear that load, with one count for
    each of the selections that are compared.
    """

    load: str
    counts: list[int]


def load_rows(plans: list[Floats], maximin: bool) -> list[LoadRow]:
    """Build a frequency table that says how many elements bear each load, with the worst load in the first row.

    `plans` holds a vector of the elements' loads for each selection that is compared. If there are many distinct loads,
    the positive loads are grouped into ranges.
    """
    distinct = np.unique(np.concatenate(plans))
    if len(distinct) <= _MAX_ROWS:
        rows = [LoadRow(brief(load), [int(np.sum(loads == load)) for loads in plans]) for load in distinct]
        return rows if maximin else rows[::-1]
    positive = distinct[distinct > 0]
    step = _round_step((positive[-1] - positive[0]) / _RANGES)
    first = np.ceil(positive[0] / step) - 1
    edges = np.append(np.unique(step * (first + np.arange(_RANGES + 1))), np.inf)
    edges[0] = min(edges[0], np.nextafter(positive[0], 0))
    edges = np.append(edges[edges < positive[-1]], positive[-1])
    rows = [LoadRow("0", [int(np.sum(loads == 0)) for loads in plans])] if distinct[0] == 0 else []
    for low, high in pairwise(edges):
        counts = [int(np.sum((loads > low) & (loads <= high))) for loads in plans]
        rows.append(LoadRow(f"over {low:.6g}, up to {high:.6g}", counts))
    return rows if maximin else rows[::-1]


def worst_first(loads: Floats, maximin: bool) -> Ints:
    """Return the elements' indices from the worst off to the best off. Equal loads keep their order."""
    return np.argsort(loads if maximin else -loads, kind="stable")


def brief(load: float) -> str:
    """Format a load for a reader: in full if that is short, and otherwise to 10 significant digits."""
    text = shown(load)
    return text if len(text) <= 12 else f"{load:.10g}"


def _round_step(minimum: float) -> float:
    """Return the smallest number that is 1, 2 or 5 times a power of ten, and at least `minimum`."""
    power = 10.0 ** np.floor(np.log10(max(minimum, 1e-300)))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= minimum)
