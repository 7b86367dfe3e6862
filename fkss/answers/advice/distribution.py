"""How many elements bear each load."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.model.text import shown

_MAX_ROWS = 12
_RANGES = 8


class LoadRow(NamedTuple):
    """One load or a range of them, with its count under each plan."""

    load: str
    counts: list[int]


def load_rows(plans: list[Floats], maximin: bool) -> list[LoadRow]:
    """From the worst load down. If the loads are many, those above 0 go into ranges."""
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
    """For a reader, to whom a load's last digits mean nothing."""
    text = shown(load)
    return text if len(text) <= 12 else f"{load:.10g}"


def _round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(max(least, 1e-300)))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)
