"""Chooses which figures a report has, and draws them. A drawing function returns None if it has nothing to show."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from experiments.reporting.figures.series import draw_measure
from experiments.reporting.figures.style import Look, Looks, legend_below, log_scale, panels, safe_label
from experiments.reporting.figures.swept import Sweep, sweeps
from experiments.reporting.measures import MEASURES
from experiments.reporting.naming import display_name, shortest_names
from experiments.reporting.statistics import per_instance

GALLERIES = ("ratios", "sweeps", "profiles", "anytime")
"""The sections of the report's page that show figures."""
_MAX_LINES = 12
_MAX_POINTS = 300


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
        yield "ratios", f"ratios {family}", ratio_overview(group, looks)
        yield "anytime", f"anytime {family}", anytime(group, looks)
    runs = runs.sort_values("algo_rank", kind="stable")
    for sweep in sweeps(runs):
        for part in _in_parts(sweep.runs.sort_values("algo_rank", kind="stable"), "series"):
            figure = against_parameter(sweep._replace(runs=part), looks)
            yield "sweeps", f"{sweep.title} by {sweep.parameter}", figure
    values = runs.assign(factor=runs["ratio_low"].fillna(np.inf))  # a short or failed run is infinitely bad
    for part in _in_parts(per_instance(values, ["algo", "variant"], ["factor"]), "variant"):
        yield "profiles", "profile of values", profile(part, "value", looks)
    for part in _in_parts(times_to_optimum(runs), "variant"):
        yield "profiles", "profile of times", profile(part, "time to the optimum", looks)
        yield "profiles", "cactus", cactus(part, looks)


def _in_parts(frame: pd.DataFrame, column: str) -> list[pd.DataFrame]:
    """Split a frame into parts for separate figures, so that no figure is crowded with more than `_MAX_LINES` curves.

    Each distinct value of `column` is one curve. The parts get about equally many curves.
    """
    codes, names = pd.factorize(frame[column])
    n_parts = math.ceil(len(names) / _MAX_LINES)
    return [part for _, part in frame.groupby(codes * n_parts // max(len(names), 1))]


def ratio_overview(runs: pd.DataFrame, looks: Looks) -> Figure | None:
    """Draw the ratios to the optimum: a panel for each family, a row for each algorithm, a point for each instance."""
    instances = per_instance(runs, ["gen", "variant"])
    instances = instances[np.isfinite(instances["ratio"]) | np.isfinite(instances["unproven_low"])]
    if instances.empty:
        return None
    labels = {variant: safe_label(display_name(variant), 22) for variant in instances["variant"]}
    row_height = 0.07 + 0.115 * max(label.count("\n") + 1 for label in labels.values())
    heights = instances.groupby("gen", sort=False)["variant"].nunique() * row_height
    figure, all_axes = panels(len(heights), height=heights.mean() + 0.45, height_ratios=list(heights))
    for axes, (family, group) in zip(all_axes, instances.groupby("gen", sort=False), strict=True):
        for row, (variant, each) in enumerate(group.groupby("variant", sort=False)):
            _draw_strip(axes, each, row, looks[variant])
        variants = group["variant"].unique()
        axes.axvline(1, color="#BBBBBB", linewidth=0.6, zorder=0)
        axes.set_yticks(range(len(variants)), [labels[variant] for variant in variants])
        axes.set(ylim=(len(variants) - 0.5, -0.5), title=safe_label(family, 26))
        log_scale(axes, "x", min_span=10)
    all_axes[-1].set_xlabel(MEASURES["ratio_low"].axis)
    if instances["unproven_low"].notna().any():
        all_axes[-1].plot([], [], color="#555555", marker="|", linewidth=0.7, label="unproven: its range")
    return legend_below(figure)


def _draw_strip(axes: Axes, instances: pd.DataFrame, row: int, style: Look) -> None:
    """Draw one algorithm's ratios to the optimum as a horizontal strip of marks around y = `row`, one per instance.

    The mark is a point if the instance's optimum is proven, and otherwise a bar that spans the possible ratios.
    """
    shown = instances.iloc[:: len(instances) // _MAX_POINTS + 1]
    heights = row + (np.linspace(-0.25, 0.25, len(shown)) if len(shown) > 1 else np.zeros(1))
    colour = style["color"]
    ratios = shown["ratio"].to_numpy()
    sns.scatterplot(x=ratios, y=heights, ax=axes, color=colour, marker=style["marker"], s=16, alpha=0.7, linewidth=0)
    for height, interval in zip(heights, shown[["unproven_low", "unproven_high"]].to_numpy(), strict=True):
        if np.isfinite(interval[0]):
            axes.plot(interval, [height, height], color=colour, marker="|", linewidth=0.7, markersize=3)


def against_parameter(sweep: Sweep, looks: Looks) -> Figure | None:
    """Plot the ratio to the optimum and the running time against a parameter that the experiment varied.

    Each quantity in `MEASURES` that has an axis label gets a panel. If the parameter is not numeric, its values are
    spaced evenly along the x axis.
    """
    runs = sweep.runs
    levels = None
    is_numeric = pd.api.types.infer_dtype(runs["x"]) in ("integer", "floating", "mixed-integer-float")
    if is_numeric and runs["x"].nunique() > 1:
        runs = runs.assign(x=runs["x"].astype(float)).dropna(subset="x")
    else:
        texts = runs["x"].map(lambda x: "default" if pd.isna(x) else str(x))
        files = shortest_names({text for text in texts.unique() if Path(text).is_absolute()})
        codes, levels = pd.factorize(texts.map(lambda text: files.get(text, text)), sort=True)
        runs = runs.assign(x=codes)
    instances = per_instance(runs, ["series", "x"])
    measures = [each for each in MEASURES.values() if each.axis and np.isfinite(instances[each.name]).any()]
    if not measures:
        return None
    figure, all_axes = panels(len(measures), height=1.6, sharex=True)
    style = _looks_of_series(runs, looks)
    for axes, measure in zip(all_axes, measures, strict=True):
        for name, each in instances.groupby("series", sort=False):
            draw_measure(axes, each, "x", measure.name, safe_label(display_name(name)), style[name])
        axes.set(ylabel=measure.axis)
        log_scale(axes, "y", min_span=10)
    all_axes[0].set(title=f"{safe_label(sweep.title)}\n{_counts(runs)}")
    all_axes[-1].set(xlabel=safe_label(sweep.parameter))
    if levels is None:
        all_axes[-1].xaxis.set_major_locator(MaxNLocator(6, integer=bool((runs["x"] % 1 == 0).all())))
        log_scale(all_axes[-1], "x", min_span=20)
    else:
        labels = [safe_label(level, 14) for level in levels]
        all_axes[-1].set_xticks(range(len(levels)), labels, rotation=90 if len(levels) > 3 else 0)
        all_axes[-1].set_xlim(-0.4, len(levels) - 0.6)
    return legend_below(figure)


def _looks_of_series(runs: pd.DataFrame, looks: Looks) -> dict[str, Look]:
    lines = runs.drop_duplicates("series")
    if lines["series"].equals(lines["variant"]):
        return {variant: looks[variant] for variant in lines["variant"]}
    places = lines.groupby("algo").cumcount()
    return {
        name: looks.of_algo(algo, nth) for name, algo, nth in zip(lines["series"], lines["algo"], places, strict=True)
    }


def _counts(runs: pd.DataFrame) -> str:
    """Return a figure's subtitle: the number of instances at each x value, and how many have a proven optimum."""
    grouped = runs.drop_duplicates(["x", "instance"]).groupby("x")["optimum"]

    def listed(counts: pd.Series) -> str:
        return f"{counts.iloc[0]} each" if counts.nunique() == 1 else ", ".join(map(str, counts))

    return safe_label(f"instances: {listed(grouped.size())}; proven: {listed(grouped.count())}")


def times_to_optimum(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a frame of the time that each algorithm took to find the optimum, on each instance where it is proven.

    The column `to_optimum` is the mean time of the algorithm's runs on the instance, or infinity if any of them missed
    the optimum. The column `factor` is that time divided by the fastest algorithm's time on the instance.
    """
    runs = runs[runs["optimum"].notna()]
    seconds = runs["runtime"].clip(lower=1e-6).where(runs["ratio"] == 1, np.inf)
    instances = per_instance(runs.assign(to_optimum=seconds), ["algo", "variant"], ["to_optimum"])
    fastest = instances.groupby("instance")["to_optimum"].transform("min")
    return instances.assign(factor=(instances["to_optimum"] / fastest).fillna(np.inf))


def profile(instances: pd.DataFrame, measure: str, looks: Looks) -> Figure | None:
    """Draw a Dolan-Moré performance profile: how often each algorithm is within a given factor of the best.

    The column `factor` of `instances` holds these factors. `measure` names the compared quantity, for the axis label.
    """
    finite = instances["factor"][np.isfinite(instances["factor"])]
    if finite.empty:
        return None
    figure, (axes,) = panels(1, height=2.1)
    right = 1.15 * finite.max()
    for variant, each in instances.groupby("variant", sort=False):
        factors = np.unique(np.append(each["factor"][np.isfinite(each["factor"])], [1, right]))
        shares = np.searchsorted(np.sort(each["factor"]), factors, side="right") / len(each)
        _steps(axes, factors, shares, _with_count(variant, each), looks[variant])
    axes.set(xlabel=f"{measure} within this factor of the best", ylabel="share of instances", ylim=(-0.03, 1.03))
    log_scale(axes, "x", min_span=5)
    return legend_below(figure)


def cactus(instances: pd.DataFrame, looks: Looks) -> Figure | None:
    """Draw a cactus plot: each algorithm's times to find the optimum, one per instance, in ascending order."""
    if not np.isfinite(instances["to_optimum"]).any():
        return None
    figure, (axes,) = panels(1, height=2.1)
    for variant, each in instances.groupby("variant", sort=False):
        seconds = np.sort(each["to_optimum"][np.isfinite(each["to_optimum"])])
        _steps(axes, np.arange(1, len(seconds) + 1), seconds, _with_count(variant, each), looks[variant])
    axes.set(xlabel="instances on which the optimum was reached", ylabel=MEASURES["runtime"].axis)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    log_scale(axes, "y")
    return legend_below(figure)


def anytime(runs: pd.DataFrame, looks: Looks) -> Figure | None:
    """Plot each solver's value and lower bound over time, on the instance where they improved most often."""
    runs = runs[runs["trace"].map(len) > 0]
    if runs.empty:
        return None
    busiest = runs["trace"].map(len).groupby(runs["instance"]).sum().idxmax()
    runs = runs[runs["instance"] == busiest].drop_duplicates("variant")
    figure, (axes,) = panels(1, height=2.0)
    for run in runs.to_dict("records"):
        seconds, value, bound = np.array([*run["trace"], [run["runtime"], run["value"], run["lower_bound"]]]).T
        _steps(axes, seconds, value, safe_label(display_name(run["variant"])), looks[run["variant"]])
        axes.step(seconds, bound, where="post", color=looks[run["variant"]]["color"], linewidth=2.5, alpha=0.3)
    axes.plot([], [], color="#555555", linewidth=2.5, alpha=0.3, label="its lower bound")
    first = runs.iloc[0]
    title = f"{first['gen']}, {first['n_sets']} sets, seed {first['seed']}"
    axes.set(xlabel="seconds", ylabel="value", title=safe_label(title))
    log_scale(axes, "x")
    return legend_below(figure)


def _with_count(variant: str, instances: pd.DataFrame) -> str:
    return f"{safe_label(display_name(variant), 38)} [{len(instances)}]"


def _steps(axes: Axes, x: np.ndarray, y: np.ndarray, label: str, style: Look) -> None:
    axes.step(x, y, where="post", label=label, markevery=max(1, len(x) // 6), **style)
