"""Loading of an input as a table of text cells, or as two tables if residents and candidate sites are listed apart."""

import os
import re
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from fkss.io.json_documents import holds_records
from fkss.io.layouts.coordinates import has_coordinates
from fkss.io.options import ReadOptions
from fkss.io.source import Source
from fkss.io.tables.delimited import delimited_grid
from fkss.io.tables.frames import frame_grid, parquet_grid
from fkss.io.tables.grid import Grid
from fkss.io.tables.records import records_grid
from fkss.io.tables.table import likely_header
from fkss.io.tables.workbook import tops_of_sheets, workbook_grid
from fkss.model.user_frames import is_frame

if TYPE_CHECKING:
    import pandas as pd

TableOrigin: TypeAlias = "Source | pd.DataFrame"
_OF_SITES = re.compile(r"(?<![a-z])(site|candidate|facilit|station|standort)", re.IGNORECASE)


def grid_of(origin: TableOrigin, options: ReadOptions) -> Grid:
    """Convert a data frame, workbook, Parquet file, JSON table or delimited text to a grid of text cells.

    Any warnings about the file's encoding are added to the grid's `notes`.
    """
    if not isinstance(origin, Source):
        return frame_grid(origin, options)
    if origin.is_workbook:
        takes_na = options.missing is not None or options.distances is not None or options.format == "distances"
        return workbook_grid(origin, options.sheet, takes_na)
    if origin.is_parquet:
        return parquet_grid(origin, options)
    if holds_records(origin):
        grid = records_grid(origin)
    else:
        grid = delimited_grid(origin, options.delimiter, ragged=options.format == "baskets")
    grid.notes += origin.notes
    return grid


def grids_of_points(origin: TableOrigin, options: ReadOptions) -> tuple[Grid, Grid]:
    """Load the table of residents (the elements) and the table of candidate sites (the sets), and return both.

    They come from two files, from two sheets of a workbook, or from one table. In the last case the same table is
    returned twice, and every point is both a resident and a site.
    """
    site_origin = _site_origin(origin, options)
    sheet, sites_sheet = options.sheet, options.sites_sheet
    notes: list[str] = []
    if _is_workbook(origin) and _is_workbook(site_origin) and site_origin.data == origin.data:
        sheet, sites_sheet, notes = _sheets(origin, options)
    if sites_sheet is not None and not _is_workbook(site_origin):
        raise grid_of(site_origin, options).error("--sites-sheet names a sheet, but this is not a workbook")
    residents = grid_of(origin, replace(options, sheet=sheet))
    residents.notes += notes
    if options.sites is None and sites_sheet is None:
        return residents, residents
    return residents, grid_of(site_origin, replace(options, sheet=sites_sheet))


def _is_workbook(origin: TableOrigin) -> TypeGuard[Source]:
    return isinstance(origin, Source) and origin.is_workbook


def _site_origin(origin: TableOrigin, options: ReadOptions) -> TableOrigin:
    """Return the file or frame that holds the sites: the option `sites` if given, or else the residents' `origin`."""
    sites = options.sites
    if sites is None:
        return origin
    if (
        isinstance(sites, str)
        and not os.path.exists(sites)
        and _is_workbook(origin)
        and sites in tops_of_sheets(origin)
    ):
        raise origin.error(f"--sites names a file; for a sheet, give --sites-sheet {sites!r}")
    return sites if is_frame(sites) else Source(sites, options.encoding)


def _sheets(source: Source, options: ReadOptions) -> tuple[str | None, str | None, list[str]]:
    """Choose which sheet of a workbook lists the residents, and which lists the candidate sites.

    Return the two sheet names and any warnings. The first name is None if the default sheet should be read. The second
    is None if the sites have no sheet of their own.
    """
    tops = {name: top for name, top in tops_of_sheets(source).items() if has_coordinates(top, options)}

    def other_than(name: str) -> list[str]:
        return [each for each in tops if each.casefold() != str(name).casefold()]

    if options.sites_sheet is not None:
        is_clear = options.sheet is None and len(other_than(options.sites_sheet)) == 1
        return other_than(options.sites_sheet)[0] if is_clear else options.sheet, options.sites_sheet, []
    if len(tops) < 2:
        return options.sheet, None, []
    of_sites = [name for name, top in tops.items() if _OF_SITES.search(f"{name} {top.row(likely_header(top))[0]}")]
    flags = "--sheet NAME --sites-sheet NAME"
    if len(tops) == 2 and len(of_sites) == 1:
        homes, sites = other_than(of_sites[0])[0], of_sites[0]
        if options.sheet is None or (options.sites is not None and other_than(options.sheet) == [sites]):
            note = (
                f"the residents are read from the sheet {homes!r}, and the sites from {sites!r}; {flags} names others"
            )
            return homes, sites, [f"{source.name}: {note}"]
    note = f"the sheets {list(tops)} have points, but one is read as both residents and sites; {flags} reads two"
    return options.sheet, None, [f"{source.name}: {note}"]
