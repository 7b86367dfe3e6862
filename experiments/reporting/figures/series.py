"""Draws one algorithm's mean of a measure against a parameter, with a confidence band."""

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
    """Draw the mean of the column `y` against `x`. Ratios and times also get marks where they are uncertain."""
    if y == "ratio_low":
        draw_ratio(axes, instances, x, label, look)
    elif y == "runtime":
        draw_time(axes, instances, x, label, look)
    else:
        _draw_mean(axes, instances, x, y, label, look)


def _draw_mean(axes: Axes, instances: pd.DataFrame, x: str, y: str, label: str, look: Look) -> None:
    """Draw the mean of the column `y` against `x`, with its 95% interval across instances as a band.

    The band is cut off below at the measure's minimum, or else at half the lowest value.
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
    """Draw the mean ratio against `x`, over all instances, whether or not their optimum is proven.

    The line shows the ratio to the best value known. Where an optimum is unproven, a bar goes up to the mean ratio to
    the best bound. If short or failed runs leave a point without some instances, a note such as "2/3" says so.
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
    """Draw bars from `ratio_low` to `ratio_high`. They have no markers, which could be taken for measurements."""
    axes.vlines(positions, ends["ratio_low"], ends["ratio_high"], color=look["color"], linewidth=3, alpha=0.3)
    key = Look(marker="|", markersize=9, markeredgewidth=3, linestyle="", color=_KEY_COLOUR)
    axes.plot([], [], label="range, if unproven", alpha=0.4, gid=KEY, **key)


def draw_time(axes: Axes, instances: pd.DataFrame, x: str, label: str, look: Look) -> None:
    """Draw the mean running time against `x`.

    If a limit stopped any run at a point, the mean is only a lower bound. That point is left off the line, and gets a
    hollow marker with an arrow.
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
