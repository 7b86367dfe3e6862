"""The list of a report's figures, their file names, and the section of the page (gallery) that shows each."""

import math
import re
from collections import Counter
from collections.abc import Iterator

import pandas as pd
from matplotlib.figure import Figure

from experiments.reporting.figures import kinds
from experiments.reporting.figures.style import Looks
from experiments.reporting.figures.swept import sweeps

GALLERIES = ("ratios", "sweeps", "profiles", "anytime")
_MAX_LINES = 12


def all_figures(runs: pd.DataFrame, looks: Looks) -> Iterator[tuple[str, str, Figure]]:
    """Draw every figure of a report, and yield it as (section of the page, unique file name, figure)."""
    copies: Counter[str] = Counter()
    for gallery, title, figure in _candidates(runs, looks):
        if figure is not None:
            name = re.sub(r"[^a-z0-9_]+", "-", title.lower()).strip("-")[:100]
            copies[name] += 1
            yield gallery, name if copies[name] == 1 else f"{name}-{copies[name]}", figure


def _candidates(runs: pd.DataFrame, looks: Looks) -> Iterator[tuple[str, str, Figure | None]]:
    for family, group in runs.groupby("gen", sort=False):
        yield "ratios", f"ratios {family}", kinds.ratio_overview(group, looks)
        yield "anytime", f"anytime {family}", kinds.anytime(group, looks)
    runs = runs.sort_values("algo_rank", kind="stable")
    for sweep in sweeps(runs):
        for part in _in_parts(sweep.runs.sort_values("algo_rank", kind="stable"), "series"):
            figure = kinds.against_parameter(sweep._replace(runs=part), looks)
            yield "sweeps", f"{sweep.title} by {sweep.parameter}", figure
    for part in _in_parts(kinds.value_factors(runs), "variant"):
        yield "profiles", "profile of values", kinds.profile(part, "value", looks)
    for part in _in_parts(kinds.times_to_optimum(runs), "variant"):
        yield "profiles", "profile of times", kinds.profile(part, "time to the optimum", looks)
        yield "profiles", "cactus", kinds.cactus(part, looks)


def _in_parts(frame: pd.DataFrame, column: str) -> list[pd.DataFrame]:
    """Split a frame evenly by the values of `column`, so that no figure has more than `_MAX_LINES` lines."""
    codes, names = pd.factorize(frame[column])
    n_parts = math.ceil(len(names) / _MAX_LINES)
    return [part for _, part in frame.groupby(codes * n_parts // max(len(names), 1))]
