"""One answer of the study, and helpers for drawing one."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.reporting.series import draw_mean, draw_ratio
from experiments.reporting.statistics import per_instance
from experiments.reporting.style import Look, looks

Parts = dict[str, pd.DataFrame]
"""The runs of each part of the study."""
REFERENCE = Look(color="#444444", marker="", linewidth=0.9, linestyle=":")


class Finding(NamedTuple):
    """What one section of the page shows."""

    figure: Figure
    table: pd.DataFrame
    measured: list[str]
    """Sentences whose every number is computed from the runs."""


def draw_by_variant(axes: Axes, runs: pd.DataFrame, x: str, y: str, labels: dict[str, str] | None = None) -> None:
    """A line for each algorithm. `y` is "ratio", another measure of `per_instance`, or a column of the runs."""
    style = looks(runs)
    instances = per_instance(runs, ["variant", x], [y] if y in runs and y not in ("ratio", "runtime") else [])
    for variant, each in instances.groupby("variant"):
        label = (labels or {}).get(variant, variant)
        if y == "ratio":
            draw_ratio(axes, each, x, label, style[variant])
        else:
            draw_mean(axes, each, x, y, label, style[variant])


def means(runs: pd.DataFrame, by: list[str], more: Iterable[str] = ()) -> pd.DataFrame:
    """Means across instances, with the number of instances and of those whose ratio is proven."""
    grouped = per_instance(runs, by, list(more)).drop(columns=["instance", "worst"]).groupby(by, dropna=False)
    return grouped.mean().assign(instances=grouped.size(), proven=grouped["ratio"].count()).reset_index()


def span(values: Iterable[float], form: str = ".2f") -> str:
    """Such as "1.50 to 2.25", or one number if both ends read the same."""
    known = pd.Series(list(values), dtype=float).dropna()
    return " to ".join(dict.fromkeys(format(end, form) for end in (known.min(), known.max())))


def log_over_log_log(n: np.ndarray) -> np.ndarray:
    """The growth that the paper's bounds have."""
    return np.log(n) / np.log(np.log(n))


def share_of(holds: pd.Series) -> str:
    """Such as "3 of 10"."""
    return f"{int(holds.sum())} of {len(holds)}"
