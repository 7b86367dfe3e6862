"""One look for every figure, and one colour and marker for each algorithm."""

import contextlib
import math
import re
import textwrap
import zlib
from collections.abc import Iterator
from typing import TypedDict

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.typing import LineStyleType

_COLUMN_INCHES = 3.4
_PAGE_INCHES = 7.0

# Okabe and Ito's palette, then Tol's muted one. No two algorithms share a marker either.
_LOOKS = {
    "independent": ("#E69F00", "^"),
    "pipage": ("#0072B2", "o"),
    "lll": ("#CC79A7", "s"),
    "auto": ("#D55E00", "*"),
    "local_search": ("#882255", "P"),
    "greedy": ("#009E73", "D"),
    "random": ("#777777", "X"),
    "cpsat": ("#000000", "v"),
    "milp": ("#56B4E9", "<"),
    "brute_force": ("#999933", ">"),
    "degree_two": ("#332288", "p"),
    "laminar": ("#117733", "h"),
}
_SPARE_COLOURS = ("#44AA99", "#AA4499", "#CC6677", "#661100", "#6699CC")
_SPARE_MARKERS = ("d", "H", "8", "$Y$", "$T$", "$Z$", "$N$")
_DASHES: tuple[LineStyleType, ...] = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
_FILLS = ("full", "left", "top")
_SETTINGS = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.labelsize": 8,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "legend.fontsize": 7,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.family": "DejaVu Sans",
    "pdf.fonttype": 42,
}


class Look(TypedDict, total=False):
    """Keywords for `Axes.plot`."""

    color: str
    marker: str
    linestyle: LineStyleType
    linewidth: float
    fillstyle: str
    markerfacecolor: str
    markeredgewidth: float
    markersize: float
    zorder: int


@contextlib.contextmanager
def theme() -> Iterator[None]:
    """Make and save figures inside this: matplotlib reads some settings only when it draws."""
    with mpl.rc_context(dict(sns.axes_style("ticks")) | _SETTINGS):  # type: ignore[arg-type]
        yield


def look(algo: str, nth: int = 0) -> Look:
    """The variants of one algorithm differ in dashes, then in fill. A user's algorithm gets a look by its name."""
    code = zlib.crc32(algo.encode())
    spare = _SPARE_COLOURS[code % len(_SPARE_COLOURS)], _SPARE_MARKERS[code % len(_SPARE_MARKERS)]
    colour, marker = _LOOKS.get(algo, spare)
    fill, dashes = divmod(nth, len(_DASHES))
    return Look(
        color=colour,
        marker=marker,
        linestyle=_DASHES[dashes],
        fillstyle=_FILLS[fill % len(_FILLS)],
        zorder=3 if algo == "auto" else 2,
    )


def looks(runs: pd.DataFrame) -> dict[str, Look]:
    """The look of each variant."""
    variants = runs[["algo", "variant"]].drop_duplicates("variant").sort_values(["algo", "variant"])
    return {
        variant: look(algo, nth)
        for (algo, variant), nth in zip(variants.to_numpy(), variants.groupby("algo").cumcount(), strict=True)
    }


def safe_label(text: object, width: int = 44) -> str:
    """A user's label, wrapped, and safe from mathtext and from the rule that hides labels starting with _."""
    label = str(text)
    if len(label) > width:
        label = re.sub(r"\b\(", " (", label)  # so that it can break before its options
    wrapped = textwrap.fill(label, width, max_lines=3, placeholder="…").replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def panels(
    n_rows: int,
    n_columns: int = 1,
    height: float = 1.9,
    sharex: bool = False,
    sharey: bool = False,
    height_ratios: list[float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """A figure one column wide, or a page wide for several columns, and its panels row by row."""
    figure = Figure((_COLUMN_INCHES if n_columns == 1 else _PAGE_INCHES, n_rows * height + 0.3), layout="constrained")
    grid = figure.subplots(n_rows, n_columns, squeeze=False, sharex=sharex, sharey=sharey, height_ratios=height_ratios)
    return figure, list(grid.ravel())


def legend_below(figure: Figure) -> Figure:
    """One legend for all panels. The figure grows to hold it, so it covers nothing."""
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        width, height = figure.get_size_inches()
        longest = max(len(line) for label in entries for line in label.split("\n"))
        n_columns = max(1, min(len(entries), int(width / (0.5 + 0.056 * longest))))
        legend = figure.legend(
            entries.values(), entries.keys(), loc="outside lower center", ncols=n_columns, columnspacing=1.0
        )
        figure.set_size_inches(width, height + legend.get_window_extent().height / figure.dpi)
    return figure


def log_scale(axes: Axes, which: str, least_span: float = 0.0) -> None:
    """A logarithmic axis with plain numbers, if the data is positive and spans at least that factor."""
    low, high = getattr(axes.dataLim, f"interval{which}")
    if not 0 < low <= high < math.inf or high < least_span * low:
        return
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    if high < 4 * low:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 60 * low else (1,), numticks=6))
    if high < 60 * low or (low >= 5e-4 and high <= 2e4):
        axis.set_major_formatter(ticker.FuncFormatter(_short_number))
    axis.set_minor_formatter(ticker.NullFormatter())


def _short_number(value: float, _position: int) -> str:
    if value >= 1e6:
        return f"{value / 1e6:g}M"
    return f"{value / 1e3:g}k" if value >= 1e3 else f"{value:g}"
