"""One look for every figure, and one colour and marker for each algorithm."""

import contextlib
import math
import re
import textwrap
import zlib
from collections.abc import Iterator
from typing import Any

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.figure import Figure

COLUMN_INCHES = 3.4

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
_SPARE_COLOURS, _SPARE_MARKERS = (
    ("#44AA99", "#AA4499", "#CC6677", "#661100", "#6699CC"),
    ("d", "H", "8", "$Y$", "$T$", "$Z$", "$N$"),
)
_DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
_FILLS = ("full", "left", "top")
_SETTINGS: Any = {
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


@contextlib.contextmanager
def theme() -> Iterator[None]:
    """Make and save figures inside this: matplotlib reads some settings only when it draws."""
    with mpl.rc_context(dict(sns.axes_style("ticks")) | _SETTINGS):
        yield


def look(algo: str, nth: int = 0) -> dict[str, Any]:
    """The variants of one algorithm differ in dashes, then in fill. A user's algorithm gets a look by its name."""
    spare = zlib.crc32(algo.encode())
    colour, marker = _LOOKS.get(
        algo, (_SPARE_COLOURS[spare % len(_SPARE_COLOURS)], _SPARE_MARKERS[spare % len(_SPARE_MARKERS)])
    )
    fill, dashes = divmod(nth, len(_DASHES))
    shape = {"marker": marker, "linestyle": _DASHES[dashes], "fillstyle": _FILLS[fill % len(_FILLS)]}
    return {"color": colour, **shape, "zorder": 3 if algo == "auto" else 2}


def looks(runs: pd.DataFrame) -> dict[str, dict[str, Any]]:
    """The look of each variant."""
    variants = runs[["algo", "variant"]].drop_duplicates("variant").sort_values(["algo", "variant"])
    return {
        variant: look(algo, nth)
        for (algo, variant), nth in zip(variants.to_numpy(), variants.groupby("algo").cumcount(), strict=True)
    }


def plain(text: object, width: int = 44) -> str:
    """A user's label, wrapped, and safe from mathtext and from the rule that hides labels starting with _."""
    wrapped = textwrap.fill(
        str(text) if len(str(text)) <= width else re.sub(r"\b\(", " (", str(text)), width, max_lines=3, placeholder="…"
    ).replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def panels(n_rows: int, n_columns: int = 1, height: float = 1.9, **sharing: Any) -> tuple[Figure, Any]:
    """One column wide, or a page wide for several columns."""
    figure = Figure((COLUMN_INCHES if n_columns == 1 else 7.0, n_rows * height + 0.3), layout="constrained")
    return figure, figure.subplots(n_rows, n_columns, squeeze=False, **sharing).ravel()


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


def log_scale(axes: Any, which: str, least_span: float = 0.0) -> None:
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


def _short_number(value: float, _: int) -> str:
    return f"{value / 1e6:g}M" if value >= 1e6 else f"{value / 1e3:g}k" if value >= 1e3 else f"{value:g}"
