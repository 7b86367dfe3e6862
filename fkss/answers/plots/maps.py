"""Draws an answer as a map with a scale bar. The sets are sites, and the elements are residents, coloured by load."""

import math
from functools import partial

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from fkss.answers.advice.distribution import brief
from fkss.answers.plots.charts import GREY, label_of, titled_figure
from fkss.answers.plots.fonts import drawable
from fkss.arrays import Floats, Ints
from fkss.io.dataset import Positions
from fkss.model.instance import Instance
from fkss.model.text import counted
from fkss.result import Result

_KM_PER_DEGREE = 111.195
_WIDTH_INCHES = 6.8
_MAX_NAMED = 60
_MAX_CIRCLES = 40
_MAX_IN_LEGEND = 7
_MAX_AS_VECTORS = 3_000
_SELECTED = "#0B3C8A"
# The offsets from a site, in points, at which its name may be written.
_PLACES = [(5, 3), (-5, 3), (5, -4), (-5, -4), (0, 6), (0, -6)]


def map_figure(
    instance: Instance, result: Result, positions: Positions, radius: float | None = None, fonts_are_known: bool = True
) -> Figure:
    """Draw a map of the residents (elements), coloured by load, and of the sites (sets), naming the selected ones.

    If `radius` is given, a circle of that radius is drawn around each selected site. It is in km if the coordinates are
    longitude and latitude. A name that no installed font can draw is replaced by a number, unless `fonts_are_known` is
    False; pass False if a browser will choose the fonts.
    """
    residents, sites = _unwrapped(positions)
    everything = np.vstack([residents, sites])
    latitude = float(np.clip(everything[:, 1].min() / 2 + everything[:, 1].max() / 2, -85, 85))
    # The length of one coordinate unit along each axis, in km if the coordinates are degrees.
    units = _KM_PER_DEGREE * np.array([math.cos(math.radians(latitude)), 1]) if positions.geographic else np.ones(2)
    low, high = _limits(everything, units, radius if result.size <= _MAX_CIRCLES else None, positions.geographic)
    width, height = (high - low) * units
    figure, axes = titled_figure(result, (_WIDTH_INCHES, 1.5 + float(np.clip(6 * height / width, 2.2, 6.2))))
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect=units[1] / units[0])
    axes.spines[:].set(visible=True, color="#BBBBBB")
    axes.tick_params(labelsize=8, color="#BBBBBB")
    if positions.geographic:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _degrees((x + 180) % 360 - 180, "EW")))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: _degrees(y, "NS")))
        axes.xaxis.set_major_locator(MaxNLocator(5))

    keys = _draw_residents(axes, residents, instance.loads(result.selected))
    keys += _draw_sites(axes, instance, sites, result.selected)
    if radius and result.size <= _MAX_CIRCLES and radius / units[1] < (5 if positions.geographic else math.inf):
        keys += _draw_reach(axes, sites[result.selected], radius, positions.geographic)
    _draw_scale(axes, width, units[0], latitude if positions.geographic else None)
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 4), frameon=False, fontsize=8)
    if result.size <= _MAX_NAMED:
        _name_sites(axes, instance, residents, sites, result.selected, fonts_are_known)
    return figure


def _unwrapped(positions: Positions) -> tuple[Floats, Floats]:
    """Return the coordinates of the residents and of the sites, with longitudes shifted to be contiguous.

    The globe is cut at the widest gap between points, so that a region across the 180° meridian stays in one piece.
    """
    if not positions.geographic:
        return positions.elements, positions.sets
    longitudes = np.sort(np.append(positions.elements[:, 0], positions.sets[:, 0]) % 360)
    west = longitudes[np.diff(longitudes, prepend=longitudes[-1] - 360).argmax()]
    residents, sites = (
        np.column_stack([(points[:, 0] % 360 - west) % 360 + west, points[:, 1]])
        for points in (positions.elements, positions.sets)
    )
    return residents, sites


def _limits(points: Floats, units: Floats, radius: float | None, geographic: bool) -> tuple[Floats, Floats]:
    """Return the map's lower left and upper right corners, which enclose the points with a margin.

    `units` holds the distances that a step of 1 in x and in y stands for. The margin is wider at the bottom, to fit the
    scale bar. If the points lie along a line, the map is widened so that it is not a thin strip.
    """
    low, high = points.min(axis=0), points.max(axis=0)
    extents = (high - low) * units
    longest = max(float(extents.max()), radius or 0.0) or 1.0
    margin = np.maximum(0.06 * longest, (longest / 3 - extents) / 2) / units
    low, high = low - margin * [1, 1.6], high + margin
    if geographic:
        low[1], high[1] = max(low[1], -90), min(high[1], 90)
    return low, high


def _degrees(angle: float, sides: str) -> str:
    """Format an angle for an axis, as in "12°E". `sides` holds the letters for positive and negative: "EW" or "NS"."""
    return f"{abs(round(angle, 6)):g}°{sides[int(angle < 0)] if round(angle, 6) % 180 else ''}"


def _marker_area(count: int, max_area: float) -> float:
    """Return the area for each of `count` markers, in square points. It shrinks as the count grows."""
    return float(np.clip(6000 / max(count, 1), 2, max_area))


def _draw_residents(axes: Axes, points: Floats, loads: Floats) -> list[Line2D]:
    """Draw the residents as dots that darken with their load, and return the legend's entries.

    With many distinct loads, a colour bar is drawn and there are no entries.
    """
    order = np.argsort(loads)
    shades = colormaps["YlOrRd"].resampled(256)(np.linspace(0.08, 1, 256))
    scale = Normalize(0, loads.max(initial=0.0) or 1.0)
    dots = axes.scatter(
        points[order, 0],
        points[order, 1],
        c=loads[order],
        s=_marker_area(len(loads), max_area=30),
        cmap=ListedColormap(shades),
        norm=scale,
        edgecolors=GREY,
        linewidths=0.25 if len(loads) <= _MAX_AS_VECTORS else 0,
        rasterized=len(loads) > _MAX_AS_VECTORS,
        zorder=2,
    )
    distinct, counts = np.unique(loads, return_counts=True)
    if len(distinct) > _MAX_IN_LEGEND:
        bar = axes.inset_axes((1.02, 0.0, 0.03, 1.0))
        axes.figure.colorbar(dots, cax=bar, label="resident's load").ax.tick_params(labelsize=8)
        return []
    return [
        _key("o", dots.to_rgba(np.array([load]))[0], GREY, f"load {brief(load)}: {counted(count, 'resident')}")
        for load, count in zip(distinct, counts, strict=True)
    ]


def _draw_sites(axes: Axes, instance: Instance, sites: Floats, selected: Ints) -> list[Line2D]:
    """Draw the sites on the map, and return the legend's entries.

    There are four styles of marker: for sites that the solver selected, that the user forced in, that the user ruled
    out, and for all others.
    """
    others = np.delete(np.arange(len(sites)), np.append(selected, instance.excluded))
    unnamed = " (too many to name)" if len(selected) > _MAX_NAMED else ""
    kinds = [
        (f"selected site{unnamed}", np.setdiff1d(selected, instance.included), "^", _SELECTED, "white"),
        ("included site", instance.included, "s", _SELECTED, "white"),
        ("other site", others, "^", "none", GREY),
        ("excluded site", instance.excluded, "X", "none", GREY),
    ]
    keys = []
    for label, columns, marker, face, edge in kinds:
        if len(columns):
            is_chosen = face != "none"
            area = _marker_area(len(columns), max_area=80 if is_chosen else 40)
            marks = axes.scatter(sites[columns, 0], sites[columns, 1], s=area, marker=marker, zorder=1 + 2 * is_chosen)
            marks.set(facecolor=face, edgecolor=edge, linewidth=0.6 if area > 10 else 0.2)
            marks.set_rasterized(len(columns) > _MAX_AS_VECTORS)
            keys.append(_key(marker, face, edge, label))
    return keys


def _draw_reach(axes: Axes, sites: Floats, radius: float, geographic: bool) -> list[Line2D]:
    """Draw a circle of this radius around each site, and return the legend's entry in a list."""
    for x, y in sites:
        height = 2 * radius / (_KM_PER_DEGREE if geographic else 1)
        width = height / max(math.cos(math.radians(y)), 0.01) if geographic else height
        axes.add_artist(
            Ellipse((x, y), width, height, fill=False, color=_SELECTED, alpha=0.35, linewidth=0.6, zorder=1)
        )
    label = f"within {brief(radius)}{' km' if geographic else ''}"
    return [Line2D([], [], color=_SELECTED, alpha=0.5, linewidth=0.8, label=label)]


def _key(marker: str, face: object, edge: str, label: str) -> Line2D:
    """Return a legend entry that shows one marker."""
    key = Line2D([], [], marker=marker, linestyle="", markersize=7, label=label)
    key.set(markerfacecolor=face, markeredgecolor=edge, markeredgewidth=0.5)
    return key


def _draw_scale(axes: Axes, width: float, length_of_unit: float, latitude: float | None) -> None:
    """Draw a scale bar whose length is a round number, and at most a quarter of the map's `width`.

    `length_of_unit` is the distance that a step of 1 in x stands for. With longitude and latitude, the scale is exact
    only at the map's middle `latitude`, so the bar's label names that latitude if the map spans more than 5°.
    """
    power = 10.0 ** math.floor(math.log10(width / 4))
    length = max(factor * power for factor in (1, 2, 5) if factor * power <= width / 4 * (1 + 1e-9))
    label = f"{length:g}" if latitude is None else f"{length:g} km" if length >= 1 else f"{1000 * length:g} m"
    if latitude is not None and np.ptp(axes.get_ylim()) > 5:
        label += f" at {_degrees(round(latitude), 'NS')}"
    ends = 0.03 + np.array([0, length / length_of_unit / np.ptp(axes.get_xlim())])
    axes.plot(ends, [0.035, 0.035], "k|-", linewidth=1.2, markersize=5, transform=axes.transAxes, zorder=5)
    axes.text(ends[1] + 0.012, 0.035, label, va="center", fontsize=8, transform=axes.transAxes, zorder=5)


def _name_sites(
    axes: Axes, instance: Instance, residents: Floats, sites: Floats, selected: Ints, fonts_are_known: bool
) -> None:
    """Write each selected site's name on the map, on the side of its marker where the name hides least.

    If there are few sites, each unselected site is named too, provided that its name hides no site or other name.
    """
    others = np.delete(np.arange(len(sites)), selected).tolist() if len(sites) <= _MAX_NAMED else []
    columns = [*selected.tolist(), *others]
    labels, families = [label_of(instance.set_labels[column]) for column in columns], ["DejaVu Sans", "sans-serif"]
    if fonts_are_known:
        labels, families = drawable(labels, (column + 1 for column in columns))
    figure = axes.get_figure(root=True)
    assert figure is not None
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    dots = axes.transData.transform(residents)
    taken = [Bbox.from_bounds(x - 5, y - 5, 10, 10) for x, y in axes.transData.transform(sites[columns])]

    def cost_at(name: Annotation, place: tuple[float, float]) -> tuple[int, int]:
        """Move the label `name` to the offset `place` from its site, and return two counts of what it hides there.

        The first count is of other labels and sites, plus 1 if the label sticks out of the map. The second is of
        residents' dots.
        """
        x, y = place
        name.set(position=place, ha=("center", "left", "right")[int(np.sign(x))], va="bottom" if y > 0 else "top")
        box = name.get_window_extent()
        is_inside = axes.bbox.contains(*box.min) and axes.bbox.contains(*box.max)
        return box.count_overlaps(taken) + (not is_inside), box.padded(3).count_contains(dots)

    for rank, (column, label) in enumerate(zip(columns, labels, strict=True)):
        is_selected = rank < len(selected)
        name = axes.annotate(label, sites[column], (0, 0), textcoords="offset points", parse_math=False, zorder=4)
        name.set(fontfamily=families, fontsize=8 if is_selected else 6.5, color=_SELECTED if is_selected else GREY)
        if is_selected and len(residents) > _MAX_AS_VECTORS:
            name.set_bbox({"facecolor": "white", "alpha": 0.8, "pad": 0.8, "linewidth": 0})
        n_covered, _ = cost_at(name, min(_PLACES, key=partial(cost_at, name)))
        if n_covered and not is_selected:
            name.remove()
        else:
            taken.append(name.get_window_extent())
