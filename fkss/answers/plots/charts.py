"""Draws the chart of the elements' loads and the curve of the value against k, and has helpers for all figures."""

import io
import math
from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fkss.answers.plots.fonts import drawable
from fkss.arrays import Floats
from fkss.io.writing import write_whole
from fkss.model.instance import Instance
from fkss.model.text import counted, shown
from fkss.result import Result

_BLUE = "#0072B2"
_VERMILION = "#D55E00"
GREY = "#666666"
_MAX_BARS = 40
_MAX_NAMED = 20


def save(figure: Figure, path: str | Path, dpi: int = 160) -> None:
    """Save a figure in the format that the suffix of `path` names. A failed write leaves no partial file."""
    content = io.BytesIO()
    kind = Path(path).suffix[1:].lower()
    # Leave the date out of a PDF, so that the same figure always gives the same bytes.
    metadata = {"CreationDate": None} if kind == "pdf" else None
    figure.savefig(content, format=kind, dpi=dpi, metadata=metadata)
    write_whole(path, content.getvalue())


def loads_figure(instance: Instance, result: Result) -> Figure:
    """Draw a bar for each element's load, or a histogram if there are many elements. Lines mark the value and bound."""
    figure, axes = titled_figure(result)
    loads = instance.loads(result.selected)
    if len(loads) <= _MAX_NAMED:
        order = np.argsort(loads, kind="stable")
        axes.barh(range(len(loads)), loads[order], color=_BLUE)
        names, families = drawable([label_of(instance.element_labels[u]) for u in order], (order + 1).tolist())
        axes.set_yticks(range(len(loads)), names, parse_math=False, fontfamily=families)
    else:
        _count_loads(axes, loads)
    is_maximin = result.value < loads.max(initial=0)
    side, bound = ("upper", result.upper_bound) if is_maximin else ("lower", result.lower_bound)
    axes.axvline(result.value, color=_VERMILION, label=f"value {result.value:.6g}")
    axes.axvline(bound, color="black", linestyle="--", label=f"{side} bound {bound:.6g}")
    axes.set(xlabel="load")
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def curve_figure(demands: Sequence[int], results: Sequence[Result]) -> Figure:
    """Draw the best value and the lower bound against k. `demands` holds the k of each result."""
    figure, axes = titled_figure(None)
    values = [math.nan if result.status == "short" else result.value for result in results]
    axes.plot(demands, values, "o-", color=_VERMILION, label="best found")
    axes.plot(demands, [result.lower_bound for result in results], ".--", color="black", label="lower bound")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="sets selected, k", ylabel="largest load")
    axes.legend(frameon=False)
    return figure


def _count_loads(axes: Axes, loads: Floats) -> None:
    """Draw how many elements bear each load: a bar for each load if all are small whole numbers, else a histogram."""
    if np.all(loads == np.round(loads)) and loads.max() <= _MAX_BARS:
        distinct, counts = np.unique(loads, return_counts=True)
        axes.bar(distinct, counts, color=_BLUE)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    else:
        axes.hist(loads, bins=_MAX_BARS, color=_BLUE)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(ylabel="agents")


def label_of(name: Hashable) -> str:
    """Return a name as printable text, cut to 24 characters so that it fits in a figure."""
    text = shown(name)
    return text if len(text) <= 24 else text[:23] + "…"


def titled_figure(result: Result | None, inches: tuple[float, float] = (6.4, 3.8)) -> tuple[Figure, Axes]:
    """Create a figure with one panel, and return the figure and its axes.

    If a `result` is given, the title states its number of sets, value, status and algorithm.
    """
    figure = Figure(figsize=inches, layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    if result is not None:
        title = f"{counted(result.size, 'set')}, value {result.value:.6g} ({result.status}), by {result.algo}"
        axes.set_title(title, fontsize=10, parse_math=False)
    return figure, axes
