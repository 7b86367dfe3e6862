"""Cleaning of an element-by-set matrix in a table: naming its rows and columns, and dropping totals and comments."""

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

    The entries are the cells of `table` in the rows `table.rows` and the columns `columns`. `name_column` is the index
    of the column of row names, or None if the rows are just numbered. `remark_columns` names the columns that were
    dropped because they hold comments.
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
        """Return the entries of the matrix as a 2-D array, each as the index of its text in `table.grid.texts`."""
        return self.table.grid.block(self.table.rows[:, None], self.columns)

    def row_named(self, name: str) -> Cells:
        """Return the cells of the attribute row called `name`, such as a row that gives each column's weight."""
        grid, row = self.table.grid, self.rows_named[name]
        return Cells(grid, name, grid.block(row, self.columns), np.full(len(self.columns), grid.lines[row]))


def cell_test(options: ReadOptions) -> Callable[[str], bool]:
    """Return a function that says whether a text is a valid matrix entry, as opposed to a name or a comment.

    In a matrix of burdens or distances, the valid entries are numbers. In any other, they are answers such as yes and
    no.
    """
    if options.format in NUMBER_MATRICES:
        return is_number
    chosen = [] if options.category is None else [name.casefold() for name in answers_named(options.category, ())]
    return lambda text: is_answer(text) or text.casefold() in chosen


def clean_matrix(table: InputTable, options: ReadOptions) -> Matrix:
    """Separate the entries of an element-by-set matrix from the names, totals, comments and attributes around them.

    Each column is a set, so attributes of the sets, such as weights, are in extra rows. The elements' base loads are in
    an extra column. With the option `transpose`, rows and columns swap these roles.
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
    """Return whether the table looks like a matrix of answers such as yes and no.

    It does if most cells below the header are such answers. It also does if most columns consist entirely of answers,
    and the remaining columns, such as comments, contain no answer.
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

    Unless the user's options say otherwise, the names are in the first column. But if that column holds answers such as
    yes and no, the last column is used, provided that its header is a word such as "name". `has_named_rows` says that
    the user referred to a row by name, such as a row of weights, so the rows must have names.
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
    """Return the columns at the left and right edges of a survey matrix that hold comments, timestamps or the like.

    `is_cell` tests whether a text is a known answer, such as yes or no. The survey may have further answers, so any
    text that shares a column with a known answer is taken to be an answer too.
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
    """Drop the rows and columns of totals from a matrix, and return the remaining table and column indices.

    The candidates are rows and columns with a name such as "Total", and an unnamed last row. In a matrix of numbers
    (`of_numbers`), a candidate is dropped if it really holds the sums. In a matrix of yes/no answers, it is dropped if
    it holds a count above 1. The counts and comments at the bottom of an exported poll are dropped too.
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
    """Parse a cell as a number, for checking totals. An empty cell gives 0, and any other non-number gives NaN."""
    try:
        return float(text.replace(",", ".") or 0)
    except ValueError:
        return np.nan


def _are_sums(values: Floats, is_named_total: Flags) -> Flags:
    """Return a mask of the rows that really are totals.

    Such a row has a name like "Total" (`is_named_total`), and equals the sum of all rows without such a name.
    """
    sums = values[~is_named_total].sum(axis=0)
    return np.asarray(is_named_total & sums.any() & np.isclose(values, sums).all(axis=1))


def _footer(texts: list[str], codes: Ints, is_named_total: Flags) -> Flags:
    """Return a mask of the footer rows of an exported poll: the vote counts below the answers, and all later rows.

    A footer is recognised only if the answers are words such as yes and no, rather than digits. Cell (i, j) has the
    text `texts[codes[i, j]]`. `is_named_total` marks the rows with a name such as "Total".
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
