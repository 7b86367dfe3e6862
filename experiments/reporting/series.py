"""Draws one algorithm's mean against a parameter, with its band."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.reporting.statistics import mean_interval
from experiments.reporting.style import Look


def draw_mean(axes: Axes, instances: pd.DataFrame, x: str, y: str, label: str | None, look: Look) -> None:
    """The band is the 95% interval across instances, cut off below at 1 for a ratio, or at half the least value."""
    finite = instances[np.isfinite(instances[y])]
    if finite.empty:
        return
    rows = {}
    for at, group in finite.groupby(x):
        least = 1.0 if y == "ratio" else group[y].min() / 2
        mean, low, high = mean_interval(group[y])
        rows[at] = mean, np.maximum(low, least), high
    # Where a value of x has no data, the line breaks.
    table = pd.DataFrame.from_dict(rows, orient="index", columns=["mean", "low", "high"], dtype=float)
    table = table.reindex(sorted(instances[x].dropna().unique()))
    positions = table.index.to_numpy(float)
    axes.plot(positions, table["mean"], label=label, **look)
    axes.fill_between(positions, table["low"], table["high"], color=look["color"], alpha=0.18, linewidth=0)


def draw_ratio(axes: Axes, instances: pd.DataFrame, x: str, label: str, look: Look) -> None:
    """Proven ratios as a line. Unproven ones apart, as a bar between hollow markers."""
    draw_mean(axes, instances, x, "ratio", label, look)
    unproven = instances.groupby(x)[["unproven_low", "unproven_high"]].mean().dropna()
    hollow = look | Look(markerfacecolor="white", linewidth=0.7, markeredgewidth=0.7, markersize=3.5)
    for at, interval in unproven.iterrows():
        axes.plot([at, at], interval.to_numpy(), **hollow)
    if len(unproven):
        axes.plot([], [], label="unproven: its range", **hollow | Look(color="#555555", marker="o", linestyle="-"))
        if not np.isfinite(instances["ratio"]).any():
            axes.plot([], [], label=label, **look)
