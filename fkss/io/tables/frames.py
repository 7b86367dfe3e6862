"""pandas frames. This module does not import pandas: whoever has a frame has done so."""

from typing import TYPE_CHECKING

from fkss.errors import InputError
from fkss.io.options import POINT_OPTIONS, Origin, ReadOptions
from fkss.io.tables.grid import Grid, RawCells, cell_text
from fkss.io.tables.labelled_matrix import is_mark

if TYPE_CHECKING:
    import pandas as pd


def is_frame(origin: Origin) -> bool:
    """A Series counts too, so that it gets a clear error."""
    return hasattr(origin, "iloc")


def frame_grid(frame: "pd.DataFrame", options: ReadOptions) -> Grid:
    """The header is line 1, as if the frame were saved as CSV."""
    if frame.ndim != 2 or frame.shape[1] == 0:
        raise InputError(f"the frame must have rows and columns, got shape {frame.shape}")
    header = list(frame.columns)
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    if options.format == "baskets":
        header = []
    elif _index_is_a_column(frame, options):
        header.insert(0, frame.index.name)
        columns.insert(0, frame.index.to_series())
    texts = [[cell_text(value) for value in column.astype(object).where(column.notna(), None)] for column in columns]
    rows = [[cell_text(name) for name in header], *zip(*texts, strict=True)]
    return Grid("the frame", "pandas frame", RawCells.from_rows(rows))


def _index_is_a_column(frame: "pd.DataFrame", options: ReadOptions) -> bool:
    """It is if it holds names, or if a matrix has no other column of names."""
    if frame.index.name is not None or frame.index.dtype.kind not in "iu":
        return True
    if options.format not in (None, "matrix") or options.given().keys() & (POINT_OPTIONS | {"elements", "sets"}):
        return False
    return all(is_mark(cell_text(value)) for value in frame.iloc[:100, 0].dropna())
