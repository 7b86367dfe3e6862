"""Plotting helpers for the figures that test the paper's claims."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from experiments.paper.finding import name_of
from experiments.reporting.figures.series import draw_measure
from experiments.reporting.figures.style import KEY, Look, legend_below, log_scale, look, panels
from experiments.reporting.measures import MEASURES
from experiments.reporting.statistics import mean_interval, per_instance

# No algorithm's line is grey and without markers, so these cannot be taken for one.
_REFERENCE_DASHES = (":", "--", "-.")
_CONTROL_LOOKS = {
    "trim_all": Look(color="#000000", marker="+", markersize=5.5),
    "trim_random": Look(color="#777777", marker="x"),
    "trim_support": Look(color="#000000", marker="1", markersize=6.5),
}


def look_of(variant: str) -> Look:
    """Return the plot style for an algorithm's name, such as "lll" or "lll(trim)".

    If the name includes options, the line is dashed and the marker is half filled.
    """
    algo, _, options = variant.partition("(")
    dashes = Look(linestyle="--", fillstyle="left") if options else Look()
    return look(algo) | _CONTROL_LOOKS.get(algo, Look()) | dashes


def draw_by_variant(axes: Axes, runs: pd.DataFrame, x: str, y: str) -> None:
    """Plot one curve for each algorithm: the mean of `y` against the column `x`.

    `y` names either a quantity in `MEASURES`, such as "value", or a column of `runs`.
    """
    instances = per_instance(runs, ["variant", x], [] if y in MEASURES else [y])
    for variant, each in sorted(instances.groupby("variant"), key=lambda group: name_of(group[0])):
        draw_measure(axes, each, x, y, name_of(variant), look_of(variant))


def draw_reference(axes: Axes, x: ArrayLike, y: ArrayLike, label: str, nth: int = 0) -> None:
    """Draw a grey reference line, such as a bound, with the `nth` pattern of dashes."""
    axes.plot(x, y, label=label, color="#444444", linewidth=0.9, linestyle=_REFERENCE_DASHES[nth], zorder=1, gid=KEY)


def ratios_by_family(runs: pd.DataFrame, variants: list[str]) -> Figure:
    """Plot each algorithm's mean ratio to the optimum with its 95% interval, grouped by instance family."""
    families = list(runs["family"].unique())
    figure, (axes,) = panels(1, height=0.3 + 0.062 * len(variants) * len(families))
    instances = per_instance(runs, ["variant", "family"])
    for variant, offset in zip(variants, np.linspace(-0.36, 0.36, len(variants)), strict=True):
        own = instances[instances["variant"] == variant]
        intervals = [mean_interval(own.loc[own["family"] == each, "ratio_low"], minimum=1.0) for each in families]
        mean, low, high = np.array(intervals).T
        heights = np.arange(len(families)) + offset
        style = look_of(variant) | Look(linestyle="")
        axes.plot(mean, heights, label=name_of(variant), **style)
        axes.hlines(heights, low, high, color=style["color"], linewidth=0.7)
    for row in range(0, len(families), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#F0F0F0", linewidth=0, zorder=0)
    axes.axvline(1, color="#BBBBBB", linewidth=0.6, zorder=1)
    axes.set_yticks(range(len(families)), [family.replace(", ", ",\n") for family in families])
    axes.tick_params(axis="y", length=0)
    axes.set(xlabel="value / optimum", ylim=(len(families) - 0.5, -0.5))
    log_scale(axes, "x", min_span=3)
    return legend_below(figure)


def log_over_log_log(n: np.ndarray) -> np.ndarray:
    """Return ln n / ln ln n, the growth rate in the paper's bounds."""
    return np.log(n) / np.log(np.log(n))
