"""Cleaning of a matrix: finding a name for each row and column, and dropping the totals and comments around it."""

import re
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.io.cleaning.matrix_headers import sample_of_matrix
from fkss.io.misreadings import TOTALS
from fkss.io.options import NUMBER_MATRICES, ReadOptions
from fkss.io.tables.decimals import is_number
from fkss.io.tables.grid import Cells, Grid
from fkss.io.tables.marks import answers_named, is_answer, is_mark
from fkss.io.tables.table import InputTable, distinct_labels, match_key, names_things
from fkss.model.text import listed

_SAMPLE = 200
_COUNT = re.compile(r"[0-9][0-9.,:/+%() ]*")
_REMARKS = re.compile(r"e-?mail( address)?|comments?|notes?|remarks?|timestamp|responded on")
_OF_QUALTRICS = re.compile(
    r"(start|end|recorded)date|status|ipaddress|progress|duration \(in seconds\)|finished|responseid|recipient\w+"
    r"|externalreference|location\w+|distributionchannel|userlanguage"
)
_OTHER_NAMES = "; --elements COL takes the names from another column, and --no-row-names numbers the rows"


class Matrix(NamedTuple):
    """The part of a table that holds the entries of a matrix, with the labels of its rows and columns.

    The entries are in the grid's rows `table.rows` and its columns `columns`. `name_column` is the column of row names,
    or None if the rows are numbered. `remark_columns` names the columns that were dropped as comments.
    """

    table: InputTable
    columns: Ints
    row_labels: Sequence[Hashable]
    column_labels: Sequence[Hashable]
    name_column: int | None
    rows_named: dict[str, int]
    """The grid index of each row that describes the columns, such as a row of weights, by the row's name."""
    remark_columns: list[str]

    def block(self) -> Ints:
        """Return the entries of the matrix as a 2-D array of indices into the grid's texts."""
        return self.table.grid.block(self.table.rows[:, None], self.columns)

    def row_named(self, name: str) -> Cells:
        """Return the cells of a row that describes the columns, such as a row of weights. `name` is in `rows_named`."""
        grid, row = self.table.grid, self.rows_named[name]
        return Cells(grid, name, grid.block(row, self.columns), np.full(len(self.columns), grid.lines[row]))


def cell_test(options: ReadOptions) -> Callable[[str], bool]:
    """Return a function that says whether a text is a valid matrix entry, as opposed to a name or a comment.

    Valid entries are numbers in a matrix of burdens or distances, and otherwise answers such as yes and no.
    """
    if options.format in NUMBER_MATRICES:
        return is_number
    chosen = [] if options.category is None else [name.casefold() for name in answers_named(options.category, ())]
    return lambda text: is_answer(text) or text.casefold() in chosen


def clean_matrix(table: InputTable, options: ReadOptions) -> Matrix:
    """Separate the entries of a matrix from its names, totals, comments and attributes.

    Attributes of the sets, such as weights, are in extra rows, and base loads are in an extra column. With the option
    `transpose`, it is the other way round.
    """
    grid = table.grid
    about_sets = [options.weights, options.groups, options.include_if, options.exclude_if]
    about_elements = [options.base_loads]
    extra_rows, extra_columns = (about_elements, about_sets) if options.transpose else (about_sets, about_elements)
    name_column = _name_column(table, options, has_named_rows=any(extra_rows))
    names = table.column_at(name_column or 0)
    row_at = {name: _row_position(names, name) for name in extra_rows if name is not None}
    rows_named = {name: int(table.rows[at]) for name, at in row_at.items()}
    table = replace(table, rows=np.delete(table.rows, list(row_at.values())))

    taken = {name_column, *(table.position(name) for name in extra_columns if name is not None)}
    is_blank = [not name and not table.column_at(at).codes.any() for at, name in enumerate(table.header)]
    columns = [at for at in range(len(table.header)) if at not in taken and not is_blank[at]]
    table, columns = _without_totals(table, columns, name_column, options.format in NUMBER_MATRICES)
    remarks = [] if options.format in NUMBER_MATRICES else _remark_columns(table, columns, cell_test(options))
    columns = [at for at in columns if at not in remarks]
    remark_names = [table.header[at] for at in remarks]
    if remarks:
        grid.note(f"the columns {remark_names[:10]} hold no answers, so are not read as sets")

    row_labels: Sequence[Hashable] = range(1, len(table.rows) + 1)
    if name_column is not None:
        row_labels = distinct_labels(table.column_at(name_column), "a row", _OTHER_NAMES)
    column_labels = _column_labels(table, columns)
    indices = np.array(columns, dtype=np.int64)
    return Matrix(table, indices, row_labels, column_labels, name_column, rows_named, remark_names)


def looks_like_matrix(grid: Grid, options: ReadOptions) -> bool:
    """Return whether the grid looks like a matrix of answers such as yes and no.

    It does if most cells below the header are answers, or if most columns hold only answers and the others hold none.
    """
    is_cell = cell_test(options)
    table = sample_of_matrix(grid, options, is_cell)
    # Two columns could as well be pairs, and columns called x and y could be points.
    if table.header[0] and (len(table.header) <= 2 or all(map(is_mark, table.header[1:]))):
        return False
    columns = [_sample_of(table, at) for at in range(1, len(table.header))]
    n_answers = [sum(map(is_cell, texts)) for texts in columns]
    n_remarks = sum(bool(texts) and not count for texts, count in zip(columns, n_answers, strict=True))
    has_remarks_beside = n_remarks < sum(map(bool, n_answers)) and all(
        count in (0, len(texts)) for texts, count in zip(columns, n_answers, strict=True)
    )
    return (
        has_remarks_beside
        or ("ResponseId" in table.header and any(n_answers[-1:]))
        or sum(n_answers) > 0.6 * sum(map(len, columns))
    )


def _name_column(table: InputTable, options: ReadOptions, has_named_rows: bool) -> int | None:
    """Return the index of the column that names the rows of a matrix, or None if the rows have no names.

    Unless the options decide, it is the first column. If that holds answers like the others, the last column is taken
    if its header is a word such as "name". `has_named_rows` says that an option names a row, such as the weights.
    """
    if options.no_row_names:
        if options.elements is not None:
            raise table.grid.error("give either --elements or --no-row-names, got both")
        return None
    if options.elements is not None:
        return table.position(options.elements)
    corner, grid = table.header[0], table.grid
    if corner == "StartDate" and "ResponseId" in table.header:  # from Qualtrics
        return table.position("ResponseId")
    if options.format in NUMBER_MATRICES or not corner or names_things(corner) or has_named_rows:
        return 0
    codes = table.column_at(0).codes
    names = grid.distinct(codes)[0]
    if not all(cell_test(options)(name) or _is_total(name) for name in names):
        return 0
    last = len(table.header) - 1
    if names_things(table.header[last]) and not all(map(cell_test(options), _sample_of(table, last))):
        return last
    if len(names) < len(codes):
        return None
    answers = {text for column in range(1, len(table.header)) for text in _sample_of(table, column)}
    if not answers.issuperset(names):
        return 0
    if names in (["0", "1"], ["1"]):
        grid.note(f"{corner!r} is read as the rows' numbers; if it is a set, give --no-row-names")
        return 0
    grid.note(f"{corner!r} is read as a set; if it names the rows, give --elements {corner!r}")
    return None


def _row_position(names: Cells, name: str) -> int:
    matches = [position for position in range(len(names.codes)) if match_key(names.text(position)) == match_key(name)]
    if len(matches) != 1:
        raise names.grid.error(f"expected one row of the matrix named {name!r}, got {len(matches)}")
    return matches[0]


def _column_labels(table: InputTable, columns: list[int]) -> list[str]:
    labels = [table.header[at] for at in columns]
    if "" in labels:
        raise table.grid.error("a column has no name", table.header_line)
    if len(set(labels)) < len(labels):
        again = next(label for at, label in enumerate(labels) if label in labels[:at])
        cause = f"a column must have a name of its own, got {again!r} again"
        raise table.grid.error(f"{cause}; --header-rows says how many rows the names take", table.header_line)
    return labels


def _is_total(name: str) -> bool:
    """Return whether the name of a row or column is a word for a total, such as "Total", "Sum" or "Count"."""
    return name.casefold().rstrip(":. ") in TOTALS


def _sample_of(table: InputTable, column: int) -> list[str]:
    """Return the non-empty texts of a column in the table's first rows, skipping any row of totals."""
    grid, rows = table.grid, table.rows[:_SAMPLE]
    codes = zip(grid.block(rows, 0).tolist(), grid.block(rows, column).tolist(), strict=True)
    return [grid.texts[code] for name, code in codes if code and not _is_total(grid.texts[name])]


def _remark_columns(table: InputTable, columns: list[int], is_cell: Callable[[str], bool]) -> list[int]:
    """Return the columns at the left and right edges of a matrix that hold comments or the like, and no answers.

    `is_cell` recognises the answers that count as a burden, but it may not recognise the table's other answers.
    """
    samples = {column: _sample_of(table, column) for column in columns}
    answers = {text for texts in samples.values() if any(map(is_cell, texts)) for text in texts}
    are_all_known = all(map(is_answer, answers))
    are_words = not any(map(is_number, answers))
    is_from_qualtrics = table.find("ResponseId") is not None

    def is_remark(column: int) -> bool:
        name, texts = match_key(table.header[column]), samples[column]
        if is_from_qualtrics and _OF_QUALTRICS.fullmatch(name):
            return True
        if not answers.isdisjoint(texts):
            return False
        varies = len(set(texts)) > 1 if are_all_known else len(set(texts)) > max(len(texts) / 2, 1)
        is_prose = varies and (are_words or not any(map(is_number, texts)))
        return is_prose or bool(_REMARKS.fullmatch(name))

    kept = [at for at, column in enumerate(columns) if not is_remark(column)]
    return columns[: kept[0]] + columns[kept[-1] + 1 :] if kept else []


def _without_totals(
    table: InputTable, columns: list[int], name_column: int | None, of_numbers: bool
) -> tuple[InputTable, list[int]]:
    """Return the table and its `columns` without the rows and columns of totals.

    A total must have a name such as "Total", or be a last row with no name. In a matrix of numbers (`of_numbers`), it
    must also hold the sums. In a matrix of answers, it must hold a count above 1, and a poll's footer is dropped too.
    """
    grid = table.grid
    names, of_row = grid.distinct(table.column_at(name_column or 0).codes)
    is_named_total = np.array([*map(_is_total, names), False])[of_row]
    if len(of_row) > 1 and of_row[-1] < 0 and name_column is not None:
        is_named_total[-1] = True  # a last row of sums often has no name
    column_is_named_total = np.array([_is_total(table.header[column]) for column in columns], dtype=bool)
    if of_numbers and not (is_named_total.any() or column_is_named_total.any()):
        return table, columns
    texts, codes = grid.distinct(grid.block(table.rows[:, None], np.array(columns, dtype=np.int64)).ravel())
    texts, codes = [*texts, ""], codes.reshape(len(table.rows), len(columns))

    if of_numbers:
        values = np.array(list(map(_number_or_nan, texts)))[codes]
        rows = _are_sums(values[:, ~column_is_named_total], is_named_total)
        dropped = _are_sums(values[~is_named_total].T, column_is_named_total)
    else:
        is_count = np.array([bool(_COUNT.fullmatch(text)) and not is_answer(text) for text in texts])[codes]
        dropped = column_is_named_total & is_count.any(axis=0)
        rows = (is_named_total & is_count.any(axis=1)) | _footer(texts, codes[:, ~dropped], is_named_total)
    lines = [str(line) for line in grid.lines[table.rows[rows]]]
    places = [f"line{'s' * (len(lines) > 1)} {listed(lines)}"] if lines else []
    places += [repr(table.header[columns[at]]) for at in np.flatnonzero(dropped)]
    kind = f"{table.kind}, without the totals in {' and '.join(places)}" if places else table.kind
    return replace(table, rows=table.rows[~rows], kind=kind), [columns[at] for at in np.flatnonzero(~dropped)]


def _number_or_nan(text: str) -> float:
    """Parse a cell as a number, with 0 for an empty cell. Return NaN for other text, so that it equals no sum."""
    try:
        return float(text.replace(",", ".") or 0)
    except ValueError:
        return np.nan


def _are_sums(values: Floats, is_named_total: Flags) -> Flags:
    """Flag the rows that are named like totals (`is_named_total`) and equal the sum of the rows that are not."""
    sums = values[~is_named_total].sum(axis=0)
    return np.asarray(is_named_total & sums.any() & np.isclose(values, sums).all(axis=1))


def _footer(texts: list[str], codes: Ints, is_named_total: Flags) -> Flags:
    """Flag the rows of a poll's footer: the rows of counts below the answers, and any comments after them.

    A footer is recognised only if the answers are words such as yes and no. `codes` holds the matrix as indices into
    `texts`.
    """
    is_digits = np.array([bool(_COUNT.fullmatch(text)) for text in texts])
    says = np.array([bool(text) and is_answer(text) for text in texts])
    has_words = (says & ~is_digits)[codes].any(axis=1)
    has_counts = np.flatnonzero(is_digits[codes].any(axis=1) & (is_digits[codes] | (codes < 0)).all(axis=1))
    if len(has_counts) == 0 or not has_words.any() or has_words[has_counts[0] :].any():
        return np.zeros(len(codes), dtype=bool)
    # Rows of only 0 and 1 may be answers too.
    is_certain = is_named_total[has_counts[0]] or (is_digits & ~says)[codes[has_counts]].any()
    return np.asarray(is_certain & (np.arange(len(codes)) >= has_counts[0]))
