"""Expansion of a table whose cells list several choices into a table with a row for each (element, set) pair."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fkss.arrays import first_true
from fkss.io.cleaning import choices
from fkss.io.dataset import Doubt, Symptom
from fkss.io.layouts.attributes import Side
from fkss.io.tables.table import InputTable
from fkss.model.text import counted

# A table counts as a form's export if its distinct respondents number at least this fraction of its rows.
_NEW_IN_A_FORM = 0.7


class Listed(NamedTuple):
    """A table with a row for each (element, set) pair, after cells such as "cars; pets" were split into rows.

    `reading` describes the split, and is appended to the message that tells the user how the file was read. `doubts`
    holds warnings about names that still look like unsplit lists.
    """

    table: InputTable
    sides: dict[int, Side]
    """The sets and then the elements, each keyed by the index of its column."""
    at_lists: int | None = None
    """The index of the column whose lists were split, or None if there was none."""
    reading: str = ""
    doubts: tuple[Doubt, ...] = ()


def with_a_row_for_each_pair(table: InputTable, sides: dict[int, Side], split: str | None) -> Listed:
    """Split cells that list several names, such as "cars; pets", so that each (element, set) pair gets its own row.

    `sides` has two entries, for the sets and then for the elements. Each maps the index of a column to the labels read
    from it. `split` is the separator that the user specified, if any.
    """
    at_set, at_element = sides
    others = {at_set: sides[at_element], at_element: sides[at_set]}
    is_a_form = {at: len(other.labels) >= _NEW_IN_A_FORM * len(table.rows) for at, other in others.items()}
    separator = None if split is None else choices.separator_named(split)
    listed = Listed(table, sides)
    if len(spread := table.spread_of(at_set)) > 1:
        listed = _split(listed, at_set, choices.across_columns(table, spread))
        listed = listed._replace(reading=f" and the {counted(len(spread) - 1, 'column')} after it")
    elif split != "none" and (at := _column_of_lists(table, sides, is_a_form, separator)) is not None:
        found = choices.split_cells(_names(sides[at]), sides[at].owner, separator or ",", table.grid.name)
        if at == at_set and len(found.cells) > len(table.rows):
            _note_repeated_respondent(table, others[at])
        listed = _split(listed, at, found)._replace(reading=f", with a list in each cell of {table.header[at]!r}")
    return listed if split == "none" else listed._replace(doubts=_doubts(listed, is_a_form, separator))


def _names(side: Side) -> list[str]:
    assert isinstance(side.labels, list)
    return side.labels


def _column_of_lists(
    table: InputTable, sides: dict[int, Side], is_a_form: dict[int, bool], separator: str | None
) -> int | None:
    """Return the index of the column whose cells list several names and should be split, or None.

    If `separator` is None, only a column that had a list type in the input (a data frame, Parquet or JSON) is split.
    Otherwise the column of set names is split. The exception is a table with about one row for each set, in which only
    the column of element names contains the separator: there, that column is split.
    """
    at_set, at_element = sides
    if separator is None:
        return next((at for at in sides if table.header[at] in table.grid.list_columns), None)
    has_it = {at: any(separator in name for name in _names(side)) for at, side in sides.items()}
    return at_element if has_it[at_element] and not has_it[at_set] and is_a_form[at_element] else at_set


def _split(listed: Listed, at_lists: int, found: choices.Choices) -> Listed:
    """Expand each row of the table into one row for each name that its cell in the column `at_lists` lists.

    `found` holds the names, already split from those cells.
    """
    table = replace(listed.table, rows=listed.table.rows[found.cells])
    sides = {at: replace(side, owner=side.owner[found.cells], cells=table.column) for at, side in listed.sides.items()}
    sides[at_lists] = replace(sides[at_lists], labels=found.labels, owner=found.chosen)
    return Listed(table, sides, at_lists)


def _note_repeated_respondent(table: InputTable, respondents: Side) -> None:
    """Warn if a name appears in several rows of survey responses, since two people may be merged into one element."""
    times = np.bincount(respondents.owner[respondents.owner >= 0])
    if (at := first_true(times > 1)) is not None:
        cause = f"{respondents.labels[at]!r} has {times[at]} rows, and is read as one agent with the choices of all"
        table.grid.note(f"{cause}; if they are different people, give --elements a column of ids")


def _doubts(listed: Listed, is_a_form: dict[int, bool], separator: str | None) -> tuple[Doubt, ...]:
    """Return a warning if a column's names look like lists that should have been split, such as "cars; pets".

    The result is a tuple with one warning, about the first such column, or an empty tuple.
    """
    for at, side in listed.sides.items():
        column = listed.table.header[at]
        other_was_split = listed.at_lists not in (None, at)
        found = choices.likely_separator(_names(side), column, is_a_form[at] and not other_was_split)
        if found is None:
            continue
        likely, example = found
        # In the column that was split, trust the names that came from real lists or from the user's separator.
        if at == listed.at_lists and (separator is None or likely in (separator, " ")):
            continue
        remedy = f"give --split {choices.spelled(likely)}"
        if other_was_split:
            remedy = "swap --elements and --sets, and add --transpose, since only one column is split"
        elif listed.at_lists is None:
            remedy += ", and if not, --split none"
        cause = f"{example[:60]!r} in {column!r} is read as one name; if it lists several, {remedy}"
        return (Doubt(cause, Symptom.PRIVATE),)
    return ()
