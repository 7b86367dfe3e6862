"""Turns a file or a frame into a grid, works out its layout, and hands it to that layout's reader."""

from dataclasses import replace
from typing import Any

from fkss.errors import InputError
from fkss.io.baskets import read_baskets
from fkss.io.dataset import Dataset
from fkss.io.delimited import delimited_grid
from fkss.io.grid import Grid, cell_text, frame_grid
from fkss.io.labelled_matrix import is_mark, looks_like_matrix, read_matrix
from fkss.io.options import OF_POINTS, TABLES, Options
from fkss.io.pairs import has_standard_header, read_pairs
from fkss.io.points import GEOGRAPHIC, PLANAR, read_points
from fkss.io.source import Source
from fkss.io.suspicions import suspicions
from fkss.io.table import Table, likely_header
from fkss.io.workbook import is_workbook, workbook_grid


def load_table(origin: Any, options: Options) -> Dataset:
    grid = _grid(origin, options)
    name = options.format or _detect_layout(grid, options)
    if name not in TABLES:
        raise grid.error(f"a table must have one of the formats {', '.join(TABLES)}; got {name!r}")
    options.check_fit(grid.name, name)
    if name == "points":
        sites = grid
        if options.sites is not None:
            other = options.sites if hasattr(options.sites, "iloc") else Source(options.sites, options.encoding)
            sites = _grid(other, replace(options, sheet=None))
            grid.cautions += sites.cautions
        dataset = read_points(grid, sites, options)
    elif name == "baskets":
        dataset = read_baskets(grid).oriented(options)
    else:
        dataset = (read_pairs if name == "pairs" else read_matrix)(grid, options)
    return dataset.cautioned(*grid.cautions, *(f"{grid.name}: {remark}" for remark in suspicions(dataset)))


def _grid(origin: Any, options: Options) -> Grid:
    if not isinstance(origin, Source):
        return _frame_grid(origin, options)
    if is_workbook(origin):
        return workbook_grid(origin, options.sheet)
    grid = delimited_grid(origin, options.delimiter, ragged=options.format == "baskets")
    grid.cautions += origin.cautions
    return grid


def _frame_grid(frame: Any, options: Options) -> Grid:
    """The index is a column if it holds names, or if a matrix has no other column of names."""
    if frame.ndim != 2 or frame.shape[1] == 0:
        raise InputError(f"the frame must have rows and columns, got shape {frame.shape}")
    if options.format == "baskets":
        return frame_grid(frame, with_index=False, with_header=False)
    may_be_matrix = options.format in (None, "matrix") and not options.given().keys() & (
        OF_POINTS | {"elements", "sets"}
    )
    named = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    only_marks = all(is_mark(cell_text(value)) for value in frame.iloc[:100, 0].dropna())
    return frame_grid(frame, with_index=named or (may_be_matrix and only_marks))


def _detect_layout(grid: Grid, options: Options) -> str:
    given = options.given().keys()
    if given & OF_POINTS:
        return "points"
    if given & {"elements", "sets"} or has_standard_header(grid):
        return "pairs"
    if looks_like_matrix(grid):
        return "matrix"
    if Table.with_columns(grid, *PLANAR) or Table.with_columns(grid, *GEOGRAPHIC):
        return "points"
    header = likely_header(grid) if len(set(grid.width[-20:])) == 1 else 0
    raise grid.error(
        f"this {grid.kind} starts with {grid.row(header)[:12]}, which does not show its layout. For pairs give "
        "--elements COL and --sets COL; for one set a line, --format baskets; for a 0/1 table, --format matrix",
        grid.lines[header],
    )
