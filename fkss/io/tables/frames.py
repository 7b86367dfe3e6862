"""Conversion of pandas frames and Parquet files to grids of text cells.

This module does not import pandas, which is slow to load. A caller that passes a frame has already imported pandas.
"""

import json
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from fkss.arrays import Ints
from fkss.errors import InputError
from fkss.io.options import NUMBER_MATRICES, PAIR_OPTIONS, POINT_OPTIONS, ReadOptions
from fkss.io.source import Source
from fkss.io.tables.decimals import is_number
from fkss.io.tables.grid import Grid, RawCells, cell_text
from fkss.io.tables.marks import is_answer
from fkss.io.tables.table import is_id_name, names_things
from fkss.model.user_frames import holds_lists, is_list

if TYPE_CHECKING:
    import pandas as pd


def parquet_grid(source: Source, options: ReadOptions) -> Grid:
    """Read a Parquet file into a grid of text cells, including any index that pandas saved in it."""
    from pyarrow import ArrowException, BufferReader, parquet  # noqa: PLC0415 (slow to load)

    try:
        metadata = parquet.read_metadata(BufferReader(source.data))
        groups = [metadata.row_group(group) for group in range(metadata.num_row_groups)]
        # A cell that holds a list counts once for each item.
        n_cells = sum(group.column(column).num_values for group in groups for column in range(group.num_columns))
        n_bytes = sum(group.total_byte_size for group in groups)
        source.check_unpacked(n_bytes=n_bytes, lines=metadata.num_rows, cells=n_cells)
        # Keep the columns dictionary-encoded, or a long text that is repeated in every row would be copied for each.
        flat = [column.path for column in metadata.schema if column.path == column.name]
        file = parquet.ParquetFile(BufferReader(source.data), read_dictionary=flat)
        frame = file.read().to_pandas()
    except InputError:
        raise
    except (ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise source.error(f"not a readable Parquet file: {error}") from None
    return frame_grid(frame, options, source.name, "Parquet table")


def frame_grid(
    frame: "pd.DataFrame", options: ReadOptions, name: str = "the frame", kind: str = "pandas frame"
) -> Grid:
    """Convert a data frame to a grid of text cells.

    Messages refer to the input by `name`, such as a file name, and by `kind`, such as "Parquet table". They give line
    numbers as if the frame had been saved as CSV, with the header on line 1.
    """
    if frame.ndim != 2 or frame.shape[1] == 0:
        remedy = "; reset_index() makes a frame of a Series" if frame.ndim == 1 else ""
        raise InputError(f"{name} must have rows and columns, got shape {frame.shape}{remedy}")
    header = [cell_text(label) for label in frame.columns]
    columns = [frame.iloc[:, position] for position in range(frame.shape[1])]
    if options.format == "baskets":
        rows = zip(*(column.astype(object).where(column.notna(), None) for column in columns), strict=True)
        return Grid(name, kind, RawCells.from_rows([[], *(list(map(cell_text, _flattened(row))) for row in rows)]))
    notes = []
    if _index_is_a_column(frame, options):
        if options.format in NUMBER_MATRICES and not _index_has_names(frame) and _could_be_ids(frame):
            notes.append(f"{name}: {header[0]!r} is read as {options.format}; if it names the rows, make it the index")
        index = frame.index
        # In a matrix, all levels of a MultiIndex together make one row name.
        is_matrix = not options.given().keys() & (POINT_OPTIONS | PAIR_OPTIONS) and "set" not in index.names
        levels = [index.to_flat_index()] if is_matrix else [index.get_level_values(at) for at in range(index.nlevels)]
        levels = [level for level in levels if level.name is None or cell_text(level.name) not in header]
        header = [cell_text(level.name) for level in levels] + header
        columns = [level.to_series() for level in levels] + columns

    texts = list(header)
    blocks: list[Ints] = []
    list_columns = {title for title, column in zip(header, columns, strict=True) if title and holds_lists(column)}
    for title, column in zip(header, columns, strict=True):
        distinct, codes = _factorised(column.map(_as_json) if title in list_columns else column)
        blocks.append(np.append(len(blocks), len(texts) + np.where(codes < 0, len(distinct), codes)))
        texts += [*distinct, ""]
    n_rows = len(frame) + 1
    raw = RawCells(texts, np.column_stack(blocks).ravel(), np.full(n_rows, len(header)), np.arange(1, n_rows + 1))
    grid = Grid(name, kind, raw, starts_with_header=True)
    grid.list_columns = list_columns
    grid.notes += notes
    return grid


def _factorised(column: "pd.Series") -> tuple[list[str], Ints]:
    """Encode a column as a list of its distinct values, converted to text, and each cell's index into that list.

    A missing value gets the index -1.
    """
    if column.dtype == object:  # convert to text first, or factorize would merge True with 1
        column = column.map(cell_text, na_action="ignore")
    codes, distinct = column.factorize()
    return [cell_text(value) for value in distinct], codes


def _flattened(cells: Iterable[object]) -> list[object]:
    return [item for cell in cells for item in (_items(cell) if is_list(cell) else [cell])]


def _items(cell: object) -> list[object]:
    """Return the items of a list-like cell. A Python set is sorted, since its own order changes from run to run."""
    assert isinstance(cell, Iterable)
    return sorted(cell, key=repr) if isinstance(cell, set | frozenset) else list(cell)


def _as_json(cell: object) -> str:
    """Encode a cell's items as a JSON list of strings, skipping missing values. Return "" if no item remains."""
    present = [item for item in _flattened([cell]) if isinstance(item, str) or str(item) not in ("nan", "None", "<NA>")]
    return json.dumps(list(map(cell_text, present)), ensure_ascii=False) if present else ""


def _index_has_names(frame: "pd.DataFrame") -> bool:
    return frame.index.name is not None or frame.index.dtype.kind not in "iu"


def _could_be_ids(frame: "pd.DataFrame") -> bool:
    """Return whether the frame's first column could hold row ids: distinct integers, under a name that is a string."""
    first = frame.iloc[:, 0]
    return isinstance(first.name, str) and first.dtype.kind in "iu" and first.is_unique


def _index_is_a_column(frame: "pd.DataFrame", options: ReadOptions) -> bool:
    """Return whether the frame's index should be read as a column of the table.

    It should if it holds names rather than plain row numbers. It also should if the frame is an element-by-set matrix
    and no column holds the row names.
    """
    if options.no_row_names:
        return False
    if _index_has_names(frame):
        return True
    if options.given().keys() & (POINT_OPTIONS - {"radius", "decay", "near"} | PAIR_OPTIONS):
        return False
    first_cells = [cell_text(value) for value in frame.iloc[:100, 0].dropna()]
    if options.format in NUMBER_MATRICES:
        # One number is enough: a column of burdens with a typo in it must not be taken for names.
        return any(map(is_number, first_cells)) and not is_id_name(frame.columns[0])
    if options.format not in (None, "matrix") or options.given().keys() & POINT_OPTIONS:
        return False
    could_be_names = names_things(str(frame.columns[0])) and len(set(first_cells)) == len(frame)
    return all(map(is_answer, first_cells)) and not could_be_names
