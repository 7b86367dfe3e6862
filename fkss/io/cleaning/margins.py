"""Detection of the rows and columns around a matrix that hold no entries: totals, e-mail addresses and comments."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fkss.arrays import Flags, Floats, Ints
from fkss.io.misreadings import TOTALS
from fkss.io.tables.decimals import is_number
from fkss.io.tables.marks import is_answer
from fkss.io.tables.table import InputTable, match_key
from fkss.model.text import listed

_SAMPLE = 200
_COUNT = re.compile(r"[0-9][0-9.,:/+%() ]*")
_REMARKS = re.compile(r"e-?mail( address)?|comments?|notes?|remarks?|timestamp|responded on")
_OF_QUALTRICS = re.compile(
    r"(start|end|recorded)date|status|ipaddress|progress|duration \(in seconds\)|finished|responseid|recipient\w+"
    r"|externalreference|location\w+|distributionchannel|userlanguage"
)


def is_total(name: str) -> bool:
    """Return whether the name of a row or column is a word for a total, such as "Total", "Sum" or "Count"."""
    return name.casefold().rstrip(":. ") in TOTALS


def sample_of(table: InputTable, column: int) -> list[str]:
    """Return the non-empty texts of a column in the table's first rows, skipping any row of totals."""
    grid, rows = table.grid, table.rows[:_SAMPLE]
    codes = zip(grid.block(rows, 0).tolist(), grid.block(rows, column).tolist(), strict=True)
    return [grid.texts[code] for name, code in codes if code and not is_total(grid.texts[name])]


def remark_columns(table: InputTable, columns: list[int], is_cell: Callable[[str], bool]) -> list[int]:
    """Return the columns at the left and right edges of a matrix that hold comments or the like, and no answers.

    `is_cell` recognises the answers that count as a burden, but it may not recognise the table's other answers.
    """
    samples = {column: sample_of(table, column) for column in columns}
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


def without_totals(
    table: InputTable, columns: list[int], name_column: int | None, of_numbers: bool
) -> tuple[InputTable, list[int]]:
    """Return the table and its `columns` without the rows and columns of totals.

    A total must have a name such as "Total", or be a last row with no name. In a matrix of numbers (`of_numbers`), it
    must also hold the sums. In a matrix of answers, it must hold a count above 1, and a poll's footer is dropped too.
    """
    grid = table.grid
    names, of_row = grid.distinct(table.column_at(name_column or 0).codes)
    is_named_total = np.array([*map(is_total, names), False])[of_row]
    if len(of_row) > 1 and of_row[-1] < 0 and name_column is not None:
        is_named_total[-1] = True  # a last row of sums often has no name
    column_is_named_total = np.array([is_total(table.header[column]) for column in columns], dtype=bool)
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
