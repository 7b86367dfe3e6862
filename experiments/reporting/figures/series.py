"""Draws one algorithm's curve in a figure: its mean result against a parameter, with a confidence band."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.transforms import offset_copy
from numpy.typing import ArrayLike

from experiments.reporting.figures.style import KEY, Look
from experiments.reporting.measures import MEASURES
from experiments.reporting.statistics import mean_interval

_KEY_COLOUR = "#555555"


def draw_measure(axes: Axes, instances: pd.DataFrame, x: str, y: str, label: str, look: Look) -> None:
    """Plot the mean of the column `y` against the column `x`, with a confidence band.

    A curve of ratios also marks where the optimum is unproven, and a curve of times where a limit stopped a run.
    """
    if y == "ratio_low":
        draw_ratio(axes, instances, x, label, look)
    elif y == "runtime":
        draw_time(axes, instances, x, label, look)
    else:
        _draw_mean(axes, instances, x, y, label, look)


def _draw_mean(axes: Axes, instances: pd.DataFrame, x: str, y: str, label: str, look: Look) -> None:
    """Plot the mean of the column `y` against the column `x`, with a band for its 95% confidence interval.

    The band never goes below the least value that `y` can take, such as 1 for a ratio. If no such minimum is declared,
    the band stops at half the lowest observed value.
    """
    finite = instances[np.isfinite(instances[y])]
    if finite.empty:
        return
    minimum = MEASURES[y].minimum if y in MEASURES else None
    rows = {at: mean_interval(own, own.min() / 2 if minimum is None else minimum) for at, own in finite.groupby(x)[y]}
    # Where a value of x has no data, the line breaks.
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "low", "high"], dtype=float)
    table = table.reindex(sorted(instances[x].dropna().unique()))
    positions = table.index.to_numpy(float)
    axes.plot(positions, table["mean"], label=label, **look)
    axes.fill_between(positions, table["low"], table["high"], color=look["color"], alpha=0.18, linewidth=0)


def draw_ratio(axes: Axes, instances: pd.DataFrame, x: str, label: str, look: Look) -> None:
    """Plot an algorithm's mean ratio to the optimum against the column `x`, including instances with no proven optimum.

    The line shows the mean ratio to the best value known. Where some optimum is unproven, a bar extends from the line
    up to the mean ratio to the best bound. If the algorithm did not select k sets on some instances, they are left out
    of the mean, and a label such as "2/3" beside the point says how many were included.
    """
    _draw_mean(axes, instances, x, "ratio_low", label, look)
    counts = instances.assign(known=instances["ratio_low"].where(np.isfinite)).groupby(x)["known"]
    for at, (mean, drawn, tried) in counts.agg(["mean", "count", "size"]).iterrows():
        if 0 < drawn < tried:
            text = f"{drawn:.0f}/{tried:.0f}"
            axes.annotate(text, (at, mean), (3, 3), textcoords="offset points", fontsize=6.5, color=look["color"])
    ends = instances[np.isfinite(instances["ratio_high"])].groupby(x)[["ratio_low", "ratio_high"]].mean()
    ends = ends[ends["ratio_high"] > ends["ratio_low"]]
    if len(ends):
        draw_unproven(axes, ends.index.to_numpy(float), ends, look)


def draw_unproven(axes: Axes, positions: ArrayLike, ends: pd.DataFrame, look: Look) -> None:
    """Draw vertical bars for the possible range of a ratio to the optimum, where the optimum is unproven.

    Each bar runs from the column `ratio_low` of `ends` to `ratio_high`. The bars have no markers at their ends, since a
    reader could mistake those for measurements.
    """
    axes.vlines(positions, ends["ratio_low"], ends["ratio_high"], color=look["color"], linewidth=3, alpha=0.3)
    key = Look(marker="|", markersize=9, markeredgewidth=3, linestyle="", color=_KEY_COLOUR)
    axes.plot([], [], label="range, if unproven", alpha=0.4, gid=KEY, **key)


def draw_time(axes: Axes, instances: pd.DataFrame, x: str, label: str, look: Look) -> None:
    """Plot an algorithm's mean running time against the column `x`.

    If a limit stopped any of the runs at some x, their mean understates the time needed. That mean is then drawn as a
    hollow marker with an upward arrow, and is not joined to the line.
    """
    is_censored = instances.groupby(x)["stopped"].transform("max") > 0
    finished = instances.assign(runtime=instances["runtime"].mask(is_censored))
    _draw_mean(axes, finished, x, "runtime", label, look)
    if finished["runtime"].isna().all():
        axes.plot([], [], label=label, **look)
    at_least = instances[is_censored].groupby(x)["runtime"].mean().dropna()
    if at_least.empty:
        return
    axes.plot(at_least.index, at_least, **look | Look(linestyle="", markerfacecolor="white", markeredgewidth=0.7))
    arrow = Look(marker=r"$\uparrow$", linestyle="", markersize=7, markeredgewidth=0, color=look["color"])
    above = offset_copy(axes.transData, axes.get_figure(root=True), y=7, units="points")
    axes.plot(at_least.index, at_least, transform=above, clip_on=False, scalex=False, scaley=False, **arrow)
    axes.plot([], [], label="stopped by a limit", gid=KEY, **arrow | Look(color=_KEY_COLOUR))
