"""Readers for a matrix with the sets' names in its first row and the elements' names in its first column.

Its entries are answers such as yes and no, or burdens, or distances.
"""

from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from fkss.io.cleaning.matrices import Matrix, cell_test, clean_matrix
from fkss.io.cleaning.matrix_headers import matrix_table
from fkss.io.dataset import Dataset, memberships
from fkss.io.layouts import pair_numbers
from fkss.io.layouts.attributes import Side, with_attributes
from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import is_number
from fkss.io.tables.grid import Cells, Grid
from fkss.io.tables.marks import NO, is_answer
from fkss.io.tables.table import InputTable, is_id_name

_MAX_COLUMNS_OF_PAIRS = 8


def read_matrix(grid: Grid, options: ReadOptions) -> Dataset:
    """Read a matrix of answers such as yes and no, with a column for each set and a row for each element."""
    matrix = clean_matrix(matrix_table(grid, options, cell_test(options)), options)
    table, shape = matrix.table, (len(matrix.row_labels), len(matrix.columns))
    # If the table writes "no" explicitly, a short row has lost cells, and does not just omit empty ones.
    writes_no = any(cell and NO.fullmatch(cell) for row in table.rows[:100] for cell in grid.row(row)[1:])
    if writes_no and grid.kind != "workbook":
        table.check_widths(len(table.header))
    codes = matrix.block().ravel()
    if options.category is None:
        _check_answers(matrix, codes)
    counts, in_words, notes = pair_numbers.burdening_cells(grid, codes, options)
    reading = f"a 0/1 matrix in a {table.kind}: {_layout_in_words(matrix)}; {in_words}"
    rows, columns = np.nonzero(counts.reshape(shape))
    dataset = Dataset(memberships(rows, columns, shape), matrix.row_labels, matrix.column_labels, reading)
    return with_attributes(dataset.with_notes(*notes), *_sides(matrix), options)


def _check_answers(matrix: Matrix, codes: np.ndarray) -> None:
    grid = matrix.table.grid
    texts, indices = grid.distinct(codes)
    for index, text in enumerate(texts):
        if not is_answer(text):
            row, column = divmod(int(np.argmax(indices == index)), len(matrix.columns))
            cause = f"a matrix cell must be 1, TRUE, yes or x, or 0, FALSE, no or empty; got {text!r}"
            remedy = "--category names the answers that count"
            if is_number(text):
                remedy = "for a matrix of numbers, give --format burdens"
            line = grid.lines[matrix.table.rows[row]]
            raise grid.error(f"{cause} under {matrix.column_labels[column]!r}; {remedy}", line)


def read_number_matrix(grid: Grid, options: ReadOptions) -> Dataset:
    """Read a matrix of burdens or of distances, as `options.format` says, with a column for each set."""
    table = matrix_table(grid, options, cell_test(options))
    if len(table.header) < 2:
        cause = f"a matrix needs a column of names and one for each set, got only {table.header[0][:60]!r}"
        raise grid.error(f"{cause}; --delimiter names the separator", table.header_line)
    if options.header_rows is None and not grid.starts_with_header and all(map(is_number, table.header)):
        cause = "a matrix needs the sets' names in its first row, and the agents' names in its first column"
        remedy = "if it has neither, give --header-rows 0 --no-row-names"
        raise grid.error(f"{cause}; this row has only numbers; {remedy}", table.header_line)
    has_told_names = options.elements is not None or options.no_row_names
    if not has_told_names:
        _refuse_pairs(table, str(options.format))
    matrix = clean_matrix(table, options)
    table = matrix.table
    if grid.kind != "workbook":
        table.check_widths(len(table.header))
    row_of, column_of = np.divmod(np.arange(len(table.rows) * len(matrix.columns)), max(len(matrix.columns), 1))
    cells = Cells(grid, "the matrix", matrix.block().ravel(), grid.lines[table.rows][row_of])
    pairs = pair_numbers.PairCells(cells, row_of, column_of, matrix.row_labels, matrix.column_labels)
    reading = f"a matrix of {options.format} in a {table.kind}: {_layout_in_words(matrix)}"
    read = pair_numbers.from_burdens if options.format == "burdens" else pair_numbers.from_distances
    dataset = read(pairs, options, reading).with_notes(*_notes_on_numeric_names(matrix, options, has_told_names))
    return with_attributes(dataset, *_sides(matrix), options)


def _layout_in_words(matrix: Matrix) -> str:
    layout = "columns are sets, and rows are agents"
    if matrix.name_column is None:
        return f"{layout}, numbered from 1"
    name = matrix.table.header[matrix.name_column]
    return f"{layout}, named by {name!r}" if name else layout


def _sides(matrix: Matrix) -> tuple[Side, Side]:
    """Return two `Side` objects, which read the attributes of a matrix's elements (rows) and of its sets (columns)."""
    return (
        Side(matrix.row_labels, np.arange(len(matrix.row_labels)), matrix.table.column, matrix.remark_columns),
        Side(matrix.column_labels, np.arange(len(matrix.columns)), matrix.row_named),
    )


def _notes_on_numeric_names(matrix: Matrix, options: ReadOptions, has_told_names: bool) -> Iterator[str]:
    """Yield a warning if the first column or first row was read as names, but its numbers may be matrix entries.

    There is no warning if the top-left cell is empty, since that shows that both hold names. `has_told_names` says that
    the user specified where the row names are, so those need no warning.
    """
    corner, where = matrix.table.header[0], matrix.table.grid.name
    advice = f"are read as names; if they are {options.format}, give"
    if corner and not has_told_names and not is_id_name(corner) and _may_be_data(matrix.row_labels):
        yield f"{where}: the numbers under {corner!r} {advice} --no-row-names"
    if corner and options.header_rows is None and _may_be_data(matrix.column_labels):
        yield f"{where}: the numbers in the header {advice} --header-rows 0"


def _refuse_pairs(table: InputTable, numbers_are: str) -> None:
    """Raise InputError if the user called the table a matrix, but it seems to have a row for each (element, set) pair.

    That is assumed if the table has few columns, and either a second column of ids or a repeated name in the first
    column. `numbers_are` is "burdens" or "distances", for the message.
    """
    if not 3 <= len(table.header) <= _MAX_COLUMNS_OF_PAIRS:
        return
    names = table.column_at(0)
    has_repeats = len(np.unique(names.codes)) < len(names.codes)
    n_ids = sum(map(is_id_name, table.header[1:]))
    if table.header[0] and (has_repeats or 0 < n_ids < len(table.header) - 1):
        cause = "a name comes twice in the first column" if has_repeats else "a further column holds ids"
        raise table.grid.error(
            f"this is not a matrix with one row per agent, since {cause}. If each row is a pair, give --elements COL "
            f"--sets COL --{numbers_are} COL, from {table.header}. If the rows have no names, give --no-row-names",
            table.header_line,
        )


def _may_be_data(labels: Sequence[Hashable]) -> bool:
    """Return whether supposed row or column names look like matrix entries instead.

    They do if all are numbers, unless they are consecutive whole numbers such as 1, 2, 3.
    """
    texts = [str(label) for label in labels]
    if all(text.isdecimal() and len(text) < 19 for text in texts):
        return any(int(second) - int(first) != 1 for first, second in pairwise(texts))
    return all(map(is_number, texts))
