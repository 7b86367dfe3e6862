"""Reading of the coordinates in a table of points, with warnings if they seem swapped or in another unit."""

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, first_true
from fkss.errors import InputError
from fkss.io.cleaning.columns import clean_table
from fkss.io.dataset import Doubt, Symptom
from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import numbers
from fkss.io.tables.grid import Grid
from fkss.io.tables.table import InputTable, likely_header, row_with

# For each coordinate, the names that its column may have.
PLANAR = (("x",), ("y",))
GEOGRAPHIC = (("latitude", "lat"), ("longitude", "lon", "lng", "long"))
_MAX_COORDINATE = 1e100
_KM_PER_DEGREE = 111


class Located(NamedTuple):
    """A table of points with its parsed coordinates. `doubts` holds warnings that they may have been misread."""

    table: InputTable
    points: Floats
    """The coordinates, with a row (x, y) or (longitude, latitude) for each point."""
    axes: list[int]
    """The indices of the table's columns of x and y, or of latitude and longitude."""
    doubts: list[Doubt]


def has_coordinates(grid: Grid, options: ReadOptions) -> bool:
    """Return whether the grid has a header with two coordinate columns.

    They are named x and y, or latitude and longitude, or as the option `coordinates` says.
    """
    choices = [PLANAR, GEOGRAPHIC] if options.coordinates is None else [_named_axes(options)]
    return any(row_with(grid, *axes) is not None for axes in choices)


def locate(grid: Grid, options: ReadOptions) -> Located:
    """Find the two coordinate columns of a table of points, and parse them.

    They are read as degrees if the option `radius_km` is given, and otherwise as planar x and y.
    """
    geographic = options.radius_km is not None
    wanted: Sequence[Sequence[object]] = GEOGRAPHIC if geographic else PLANAR
    takes_x_and_y = geographic and options.coordinates is None and row_with(grid, *wanted) is None
    if options.coordinates is not None:
        wanted = _named_axes(options)
    elif takes_x_and_y and row_with(grid, *PLANAR) is not None:
        wanted = PLANAR[::-1]
    elif not geographic and row_with(grid, *wanted) is None and row_with(grid, *GEOGRAPHIC) is not None:
        raise grid.error(
            "these points are in degrees: --radius is for x and y, and --radius-km for latitude and longitude"
        )
    elif row_with(grid, *wanted) is None:
        raise _no_such_columns(grid, wanted)
    table = clean_table(grid, options, *wanted)
    if None in (found := [table.find(*names) for names in wanted]):
        raise _no_such_columns(grid, wanted)
    axes = [table.position(names[0] if len(names) == 1 else name) for names, name in zip(wanted, found, strict=True)]
    if axes[0] == axes[1]:
        raise grid.error(f"the two coordinates need a column each, got {table.header[axes[0]]!r} for both")
    if not geographic:
        return _planar(table, axes, options)
    located = _geographic(table, axes, options)
    if takes_x_and_y:
        y, x = (table.header[at] for at in axes)
        if not _look_like_degrees(located.points):
            raise grid.error(
                f"{x!r} and {y!r} may be lengths, which take --radius; for degrees, add --coordinates {y},{x}"
            )
        grid.note(f"{x!r} is read as the longitude, and {y!r} as the latitude")
    return located


def _named_axes(options: ReadOptions) -> list[list[object]]:
    given = options.coordinates.split(",") if isinstance(options.coordinates, str) else options.coordinates
    if not isinstance(given, Sequence) or len(given) != 2:
        raise InputError(f"coordinates must name two columns, got {options.coordinates!r}")
    return [[name] for name in given]


def _no_such_columns(grid: Grid, wanted: Sequence[Sequence[object]]) -> InputError:
    return grid.error(
        f"expected the columns {wanted[0][0]!r} and {wanted[1][0]!r}, got {grid.row(likely_header(grid))[:30]}; "
        "--radius is for x and y, --radius-km for latitude and longitude, and --coordinates names others. "
        "A table of distances needs --distances COL, or as a matrix --format distances"
    )


def _planar(table: InputTable, axes: list[int], options: ReadOptions) -> Located:
    """Parse the columns `axes` as planar x and y, with a warning if they look like longitude and latitude."""
    points = np.column_stack([_values(table, at, options, below_thousand=False) for at in axes])
    for values, at in zip(points.T, axes, strict=True):
        _check_range(table, at, values, _MAX_COORDINATE)
    names = [table.header[at] for at in axes]
    meanings = [_meaning(name) for name in names]
    doubts = []
    if set(meanings) == {"latitude", "longitude"} or _look_like_degrees(points):
        latitude_first = names if meanings[0] == "latitude" else names[::-1]
        cause = (
            f"{names[0]!r} and {names[1]!r} look like degrees, but --radius takes them as lengths, and one degree "
            f"is up to {_KM_PER_DEGREE} km; give --radius-km KM --coordinates {','.join(latitude_first)}"
        )
        doubts.append(Doubt(cause, Symptom.FULL))
    return Located(table, points, axes, doubts)


def _geographic(table: InputTable, axes: list[int], options: ReadOptions) -> Located:
    """Parse the two columns `axes` as latitude and longitude.

    The first is taken as the latitude, unless the columns' names or values show that it must be the longitude.
    """
    grid = table.grid
    first, second = (_values(table, at, options, below_thousand=True) for at in axes)
    names = [table.header[at] for at in axes]
    meanings = [_meaning(name) for name in names]
    is_x_first = meanings == ["x", "y"]
    fits_only_swapped = np.abs(first).max() > 90 >= np.abs(second).max()
    if meanings == ["longitude", "latitude"] or (is_x_first and fits_only_swapped):
        grid.note(f"{names[1]!r} is read as the latitude, though --coordinates names it second")
        axes, first, second = axes[::-1], second, first
    elif meanings[0] not in ("latitude", "y") and meanings[1] != "longitude" and np.abs(second).max() <= 90:
        grid.note(
            f"{names[0]!r} is read as the latitude, and {names[1]!r} as the longitude; if it is the other "
            f"way round{', as is usual' * is_x_first}, give --coordinates {names[1]},{names[0]}"
        )
    remedy = "; for lengths such as metres, give --radius" if np.abs(first).max() > 360 else ""
    if fits_only_swapped and not remedy:
        remedy = "; the two columns may be swapped, and --coordinates names the latitude first"
    _check_range(table, axes[0], first, 90, remedy)
    _check_range(table, axes[1], second, 360, remedy)
    is_zero = (first == 0) & (second == 0)
    if (at := first_true(is_zero)) is not None and not is_zero.all() and np.hypot(first, second)[~is_zero].min() > 5:
        grid.note("0, 0 is in the ocean, and often stands for a place not found", grid.lines[table.rows[at]])
    return Located(table, np.column_stack([second, first]), axes, [])


def _meaning(name: str) -> str | None:
    """Guess which coordinate a column holds from its name, such as "POINT_X" or "Lat (deg)".

    Return "latitude", "longitude", "x" or "y", or None if the name gives no hint.
    """
    words = {word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name)}
    spellings = {"latitude": GEOGRAPHIC[0], "longitude": GEOGRAPHIC[1], "x": ("x", "xcoord"), "y": ("y", "ycoord")}
    found = [meaning for meaning, spelt in spellings.items() if words.intersection(spelt)]
    parts = {"latitude": "lat|breite", "longitude": "lon|lng|l(ä|ae)nge"}
    in_part = [meaning for meaning, part in parts.items() if re.search(part, name, re.IGNORECASE)]
    return found[0] if found else in_part[0] if len(in_part) == 1 else None


def _look_like_degrees(points: Floats) -> bool:
    """Return whether the points look like longitudes and latitudes.

    They do if the values are in the valid range for degrees, are not round numbers, and form a cluster far from (0, 0).
    """
    smaller, larger = np.sort(np.abs(points).max(axis=0))
    if smaller > 90 or larger > 180:
        return False
    has_decimals = bool(np.any(np.abs(points * 20 - np.rint(points * 20)) > 1e-6))  # beyond tenths and quarters
    extent = np.hypot(*np.ptp(points, axis=0))
    from_origin = np.hypot(*np.clip(0, points.min(axis=0), points.max(axis=0)))
    return bool(
        from_origin > max(extent / 2, 5) and (has_decimals or (from_origin > 20 * extent and np.any(points % 1)))
    )


def _values(table: InputTable, position: int, options: ReadOptions, below_thousand: bool) -> Floats:
    cells = table.column_at(position)
    values = numbers(cells, options.decimal, below_thousand)
    if (at := first_true(np.isnan(values))) is not None:
        raise table.grid.error(f"the coordinate {cells.name!r} is missing", cells.lines[at])
    return values


def _check_range(table: InputTable, position: int, values: Floats, limit: float, remedy: str = "") -> None:
    if (at := first_true(np.abs(values) > limit)) is not None:
        cells = table.column_at(position)
        cause = f"the coordinate {cells.name!r} must be from {-limit:g} to {limit:g}, got {cells.text(at)}"
        raise table.grid.error(cause + remedy, cells.lines[at])


def doubts_on_axes(
    what: str, labels: Sequence[Hashable], points: Floats, is_alone: Flags, others: Floats
) -> Iterator[Doubt]:
    """Yield a warning if some points seem to have their two coordinates swapped.

    A point is suspect if it has no neighbour within the radius (`is_alone`) and is far from the reference points
    `others`, but would be much closer to them with its coordinates swapped. `what` names the points in the message,
    such as "sites".
    """
    centre = np.median(others, axis=0)
    spread = np.quantile(np.hypot(*(others - centre).T), 0.75, method="lower")
    as_read, swapped = np.hypot(*(points - centre).T), np.hypot(*(points[:, ::-1] - centre).T)
    is_swapped = is_alone & (as_read > 5 * np.maximum(spread, swapped))
    if (at := first_true(is_swapped)) is not None:
        which = f"the {what}" if is_swapped.all() else f"{labels[at]!r} ({is_swapped.sum()} of the {what} in all)"
        yield Doubt(
            f"the axes of {which} seem swapped: the other way round, they would lie among the rest", Symptom.EMPTY
        )
