"""Draws one algorithm's mean against a parameter, with its band."""

from typing import Any

import numpy as np
import pandas as pd

from experiments.reporting.statistics import mean_interval


def draw_mean(axes: Any, instances: pd.DataFrame, x: str, y: str, label: str | None, look: dict[str, Any]) -> None:
    """The band is the 95% interval across instances, cut off below at 1 for a ratio, or at half the least value."""
    finite = instances[np.isfinite(instances[y])]
    rows = {
        at: (*mean_interval(group[y]), 1.0 if y == "ratio" else group[y].min() / 2) for at, group in finite.groupby(x)
    }
    if rows:
        # Where a value of x has no data, the line breaks.
        table = pd.DataFrame(rows).T.reindex(sorted(instances[x].dropna().unique()))
        at, (mean, low, high, least) = table.index.to_numpy(float), table.to_numpy(float).T
        axes.plot(at, mean, label=label, **look)
        axes.fill_between(at, np.maximum(low, least), high, color=look["color"], alpha=0.18, linewidth=0)


def draw_ratio(axes: Any, instances: pd.DataFrame, x: str, label: str, look: dict[str, Any]) -> None:
    """Proven ratios as a line. Unproven ones apart, as a bar between hollow markers."""
    draw_mean(axes, instances, x, "ratio", label, look)
    unproven = instances.groupby(x)[["unproven_low", "unproven_high"]].mean().dropna()
    hollow = look | {"markerfacecolor": "white", "linewidth": 0.7, "markeredgewidth": 0.7, "markersize": 3.5}
    for at, interval in unproven.iterrows():
        axes.plot([at, at], interval.to_numpy(), **hollow)
    if len(unproven):
        axes.plot([], [], label="unproven: its range", **hollow | {"color": "#555555", "marker": "o", "linestyle": "-"})
        if not np.isfinite(instances["ratio"]).any():
            axes.plot([], [], label=label, **look)
