"""The theme that all figures share, and each algorithm's colour and marker."""

import colorsys
import contextlib
import io
import math
import re
import string
import textwrap
from collections.abc import Iterable, Iterator
from typing import Any, TypedDict

import matplotlib as mpl
import pandas as pd
import seaborn as sns
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.typing import LineStyleType

from fkss.answers.plots.fonts import families_for

COLUMN_INCHES = 3.4
_MIN_LEGEND_COLUMN_INCHES = 1.3
KEY = "key"
"""The `gid` that marks a legend entry as an explanation and not an algorithm. Such entries are listed last."""
_Marker = str | tuple[int, int, float]

# Okabe and Ito's palette, then Tol's muted one. No two algorithms share a marker either.
_LOOKS: dict[str, tuple[str, _Marker]] = {
    "independent": ("#E69F00", "^"),
    "pipage": ("#0072B2", "o"),
    "lll": ("#CC79A7", "s"),
    "auto": ("#D55E00", "*"),
    "local_search": ("#882255", (4, 1, 0)),
    "greedy": ("#009E73", "D"),
    "random": ("#777777", "X"),
    "cpsat": ("#000000", "v"),
    "milp": ("#56B4E9", "<"),
    "brute_force": ("#999933", ">"),
    "degree_two": ("#8855DD", "p"),
    "laminar": ("#117733", "h"),
    "derandomised": ("#332288", "d"),
    "buckets": ("#661100", "P"),
    "branch_and_bound": ("#44AA99", (6, 1, 0)),
}
# The z-order of slim markers, which broad ones would hide where lines coincide.
_ON_TOP = {"derandomised": 3, "buckets": 4, "auto": 5}
# For a user's own algorithms. Beyond these, the hues go round by the golden angle, and the markers are letters.
_SPARE_COLOURS = ("#AA4499", "#997700", "#6699CC", "#EE3377", "#004488", "#66AA00", "#BB5566", "#00BBBB")
_SPARE_MARKERS = ("$Y$", "$T$", "$Z$", "$N$", "$A$", "$E$", "$H$", "$U$")
_GOLDEN_TURN = 0.382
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
    "legend.handlelength": 2.3,
    "legend.handletextpad": 0.5,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.1,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,
}


class Look(TypedDict, total=False):
    """The style of one line, as keywords for `Axes.plot`."""

    color: str
    marker: _Marker
    linestyle: LineStyleType
    linewidth: float
    fillstyle: str
    markerfacecolor: str
    markeredgewidth: float
    markersize: float
    zorder: int


@contextlib.contextmanager
def theme(width: float = COLUMN_INCHES, labels: Iterable[str] = ()) -> Iterator[None]:
    """Apply the report's theme to the figures that are made within the block.

    They are `width` inches wide, and use fonts that have all the characters in `labels`.
    """
    settings = (
        dict(sns.axes_style("ticks"))
        | _SETTINGS
        | {"figure.figsize": (width, width), "font.family": families_for(labels)[0]}
    )
    with mpl.rc_context(settings):  # type: ignore[arg-type]
        yield


class _ThemedFigure(Figure):
    """A figure that applies our theme again when it is saved or displayed.

    matplotlib reads some settings only when it renders, and a notebook renders after the `theme` block has ended.
    """

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with theme():
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=140)
        return content.getvalue()


def look(algo: str, nth: int = 0, spare: int = 0) -> Look:
    """Return the colour, marker and line style with which to plot an algorithm.

    `nth` tells apart curves of the same algorithm with different options: it chooses the dash pattern and, once the
    patterns run out, the marker's fill. An algorithm that is not built in has no colour and marker of its own, so
    `spare` chooses them from a reserve list.
    """
    colour, marker = _LOOKS.get(algo) or _spare_look(spare)
    fill, dashes = divmod(nth, len(_DASHES))
    return Look(
        color=colour,
        marker=marker,
        linestyle=_DASHES[dashes],
        fillstyle=_FILLS[fill % len(_FILLS)],
        zorder=_ON_TOP.get(algo, 2),
    )


def _spare_look(nth: int) -> tuple[str, _Marker]:
    if nth < len(_SPARE_COLOURS):
        return _SPARE_COLOURS[nth], _SPARE_MARKERS[nth]
    colour = colorsys.hsv_to_rgb(nth * _GOLDEN_TURN % 1, 0.8, 0.5 + 0.15 * (nth % 3))
    return to_hex(colour), f"${string.ascii_lowercase[(nth - len(_SPARE_COLOURS)) % 26]}$"


class Looks:
    """Assigns a colour, marker and line style to each combination of algorithm and options in a frame of runs.

    Build it from all stored runs rather than from a subset, so that an algorithm looks the same in every figure.
    """

    def __init__(self, runs: pd.DataFrame) -> None:
        variants = runs[["algo", "variant"]].drop_duplicates("variant").sort_values(["algo", "variant"])
        self._spares = {algo: nth for nth, algo in enumerate(sorted(set(variants["algo"]).difference(_LOOKS)))}
        self._of_variant = {
            variant: self.of_algo(algo, nth)
            for (algo, variant), nth in zip(variants.to_numpy(), variants.groupby("algo").cumcount(), strict=True)
        }

    def __getitem__(self, variant: str) -> Look:
        return self._of_variant[variant]

    def of_algo(self, algo: str, nth: int) -> Look:
        """Return the algorithm's colour and marker with its `nth` dash pattern.

        This is for a curve along which one of the algorithm's options varies, so that no single option's style fits.
        """
        return look(algo, nth, self._spares.get(algo, 0))


def safe_label(text: object, width: int = 44) -> str:
    """Wrap a user's text to `width` characters, and escape it so that matplotlib shows it literally.

    Otherwise a $ would start mathtext, and a legend would hide a label that starts with an underscore.
    """
    label = re.sub(r"\s", " ", str(text))
    if len(label) > width:
        label = re.sub(r"\b\(", " (", label)  # so that it can break before its options
    # A word that is too long for a line may break after punctuation. A vertical tab marks each such place.
    words = [re.sub(r"(?<=[_.=+])(?=[a-z])", "\v", word) if len(word) > width else word for word in label.split(" ")]
    wrapped = textwrap.fill(" ".join(words), width, max_lines=3, placeholder="…", replace_whitespace=False)
    wrapped = wrapped.replace("\v", "").replace("$", r"\$")
    return f" {wrapped}" if wrapped.startswith("_") else wrapped


def panels(
    n_rows: int,
    height: float = 1.9,
    sharex: bool = False,
    sharey: bool = False,
    height_ratios: list[float] | None = None,
) -> tuple[Figure, list[Axes]]:
    """Create a figure of `n_rows` stacked panels, and return the figure and the panels' axes from the top down.

    The current theme sets the width. `height` is the height of one panel in inches. It is increased a little if the
    figure is wider than one column of a two-column paper.
    """
    width = mpl.rcParams["figure.figsize"][0]
    figure = _ThemedFigure((width, n_rows * height * max(width / COLUMN_INCHES, 1) ** 0.4 + 0.3), layout="constrained")
    grid = figure.subplots(n_rows, squeeze=False, sharex=sharex, sharey=sharey, height_ratios=height_ratios)
    return figure, list(grid.ravel())


def legend_below(figure: Figure) -> Figure:
    """Add one legend for all panels below the figure, in as many columns as fit, and return the figure.

    The figure grows by the legend's height, so the legend covers nothing.
    """
    entries = {
        label: handle for axes in figure.axes for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if not entries:
        return figure
    labels = sorted(entries, key=lambda label: entries[label].get_gid() == KEY)
    width, height = figure.get_size_inches()
    n_columns = min(len(labels), max(int(width / _MIN_LEGEND_COLUMN_INCHES), 1))
    while True:
        legend = figure.legend(
            [entries[label] for label in labels], labels, loc="outside lower center", ncols=n_columns, columnspacing=1.0
        )
        extent = legend.get_window_extent()
        if extent.width <= figure.bbox.width or n_columns == 1:
            break
        legend.remove()
        n_columns -= 1
    figure.set_size_inches(width, height + extent.height / figure.dpi)
    return figure


def log_scale(axes: Axes, which: str, min_span: float = 0.0) -> None:
    """Make the axis `which` ("x" or "y") logarithmic, with plain numbers as tick labels.

    Do nothing unless the data is positive and spans at least the factor `min_span`.
    """
    low, high = getattr(axes.dataLim, f"interval{which}")
    if not 0 < low <= high < math.inf or high < min_span * low:
        return
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    if high < 4 * low:
        axis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 120 * low else (1,), numticks=6))
    if high < 120 * low or (low >= 5e-4 and high <= 2e4):
        axis.set_major_formatter(ticker.FuncFormatter(_short_number))
    axis.set_minor_formatter(ticker.NullFormatter())


def _short_number(value: float, _position: int) -> str:
    if value >= 1e6:
        return f"{value / 1e6:g}M"
    return f"{value / 1e3:g}k" if value >= 1e3 else f"{value:g}"
