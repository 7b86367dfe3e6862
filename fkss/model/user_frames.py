"""Reads the pandas objects that a user passes: data frames of sets or voters' ballots, and Series such as weights."""

import re
import warnings
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags
from fkss.errors import InputError
from fkss.model.user_input import UserData

_MAX_COLUMNS_OF_PAIRS = 4  # a wider frame is not suspected of having a row for each pair
_WORDS = {"yes": 1, "true": 1, "no": 0, "false": 0}

Labels = tuple[Sequence[Hashable], bool]
"""The labels of the sets or of the elements, and whether they are only the default 0, 1, 2, ..."""


class Marks(NamedTuple):
    """A 0/1 matrix read from a data frame, with the names of its rows and columns."""

    is_marked: Flags
    rows: list[Hashable]
    columns: list[Hashable]


def is_frame(given: UserData) -> bool:
    """Return whether `given` is a pandas DataFrame or Series, without importing pandas."""
    return hasattr(given, "iloc")


def is_list(cell: object) -> bool:
    """Return whether a data frame's cell holds a collection: a list, tuple, set or one-dimensional array."""
    return isinstance(cell, list | tuple | set | frozenset) or getattr(cell, "ndim", 0) == 1


def holds_lists(column: UserData) -> bool:
    """Return whether some cell of a pandas column holds a list of names.

    If the only collections are tuples of one length, such as (x, y) coordinates, each counts as a name and not a list.
    """
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
    lists = [] if is_plain or column.dtype.name in ("category", "str", "string") else list(filter(is_list, column))
    return any(not isinstance(cell, tuple) for cell in lists) or len({len(cell) for cell in lists}) > 1


def read_zero_one(frame: UserData) -> Marks | None:
    """Read a data frame as a 0/1 matrix, or return None if it is not one.

    The cells may be 0 and 1, True and False, or yes and no, and a missing cell is 0. A first column of distinct names
    or ids labels the rows.
    """
    if frame.size == 0 or any(holds_lists(frame.iloc[:, at]) for at in range(frame.shape[1])):
        return None
    first = frame.iloc[:, 0]
    is_text = all(isinstance(cell, str) and cell.casefold() not in _WORDS for cell in first)
    is_id = re.search(r"(?i)(\b|_)id$|^(voter|agent|element|user)$", str(first.name))
    # A frame of only two columns could be a list of pairs, so its first column is not taken for row names.
    if frame.shape[1] > 2 and first.is_unique and (is_text or is_id):
        frame = frame.iloc[:, 1:].set_axis(first.tolist())
    cells = frame.astype(object).where(frame.notna(), 0)
    cells = cells.map(lambda cell: _WORDS.get(cell.casefold(), cell) if isinstance(cell, str) else cell)
    cells = cells.to_numpy(object)
    if not np.all((cells == 0) | (cells == 1)):
        return None
    return Marks(cells == 1, frame.index.tolist(), frame.columns.tolist())


def read_lists(frame: UserData, owner: str, member: str, remedy: str) -> dict[Hashable, list[Hashable]]:
    """Read a data frame as a dict of lists, such as each set's elements or each voter's candidates.

    Three layouts are accepted. In the first, one column holds the lists, and their keys are in the only other column or
    else in the index. In the second, the two columns have the headers given by `owner` and `member`, and each row pairs
    a key with one item. In the third, each column is one list, and its header is the key. A frame whose layout is
    ambiguous causes a warning or an InputError.

    Parameters
    ----------
    owner, member
        The words for the dict's keys and for the lists' items, such as "set" and "element".
    remedy
        A phrase for those messages, which tells the user how to pass a frame that has a row for each pair.
    """
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    lists = [column for column in columns if holds_lists(column)]
    if len(lists) == 1 and len(columns) <= 2:
        owners = next((column for column in columns if column is not lists[0]), frame.index.to_series())
        return _collect(owners, lists[0])
    named = {str(column.name).casefold().removesuffix("s").replace("agent", "element"): column for column in columns}
    if len(columns) == 2 and named.keys() == {owner, member}:
        return _collect(named[owner], named[member])
    as_lists = f"each of the columns {frame.columns.tolist()[:10]} is the list of one {owner}"
    if lists or (1 < len(columns) <= _MAX_COLUMNS_OF_PAIRS and not all(each.dropna().is_unique for each in columns)):
        raise InputError(
            f"this frame seems to have a row for each pair or {owner}; {remedy}. If {as_lists}, pass a dict. "
            "If it is a 0/1 matrix, make its names the index"
        )
    if 1 < len(columns) <= _MAX_COLUMNS_OF_PAIRS:
        warnings.warn(f"the frame is read as if {as_lists}; if it has a row for each pair, {remedy}", stacklevel=3)
    return {column.name: column.dropna().tolist() for column in columns}


def _collect(owners: UserData, cells: UserData) -> dict[Hashable, list[Hashable]]:
    """Group the names in the Series `cells` by the key in the same row of the Series `owners`, as a dict of lists.

    A cell may hold one name, a list of names, or a missing value.
    """
    found: dict[Hashable, list[Hashable]] = {}
    for owner, cell, is_missing in zip(owners.tolist(), cells.tolist(), cells.isna().tolist(), strict=True):
        cell = cell.tolist() if is_list(cell) and hasattr(cell, "tolist") else cell
        members = sorted(cell, key=repr) if isinstance(cell, set | frozenset) else cell if is_list(cell) else [cell]
        found.setdefault(owner, []).extend([] if is_missing else members)
    return found


def sets_in(given: UserData) -> tuple[dict[Hashable, UserData], list[Hashable]]:
    """Read the argument of `Instance.from_sets`, which may be a dict, a list, a Series or a data frame.

    Return a dict of each set's elements, and a list that is empty unless the argument is a 0/1 frame. For such a frame,
    the list has the row names, since every row is an element even if it is in no set.
    """
    if not is_frame(given):
        sets = dict(given.items() if hasattr(given, "items") else enumerate(given))
        if sets and all(map(_is_zero_one_row, sets.values())):
            remedy = "if they are the rows or columns of a 0/1 matrix, use Instance.from_matrix"
            warnings.warn(f"every set is read as a list of the elements 0 and 1; {remedy}", stacklevel=3)
        return sets, []
    if given.ndim == 1:
        return dict(given.items()) if given.index.is_unique else _collect(given.index.to_series(), given), []
    if marks := read_zero_one(given):
        if len(set(marks.rows)) < len(marks.rows) or len(set(marks.columns)) < len(marks.columns):
            raise InputError("in a 0/1 frame, each row and each column needs a name of its own")
        members = [[marks.rows[row] for row in np.flatnonzero(column)] for column in marks.is_marked.T]
        return dict(zip(marks.columns, members, strict=True)), marks.rows
    return read_lists(given, "set", "element", "use fkss.read(frame, k, elements=COLUMN, sets=COLUMN)"), []


def _is_zero_one_row(members: UserData) -> bool:
    """Return whether a set's list of elements looks like a 0/1 matrix row: three or more entries, all 0 or 1."""
    return is_list(members) and len(members) > 2 and all(isinstance(m, Hashable) and m in (0, 1) for m in members)


def align_series(matrix: UserData, given: tuple[UserData, ...], sets: Labels, elements: Labels) -> list[UserData]:
    """Return the weights, groups and base loads in `given`, with each pandas Series put in the order of the matrix.

    The weights and groups are matched with the columns, and the base loads with the rows.
    """
    columns, index = (matrix.columns, matrix.index) if is_frame(matrix) else (None, None)
    weights, groups, base_loads = given
    return [
        _align("weights", weights, sets, columns),
        _align("groups", groups, sets, columns),
        _align("base_loads", base_loads, elements, index),
    ]


def _align(name: str, given: UserData, labels: Labels, frame_axis: UserData) -> UserData:
    """Convert a pandas Series to an array in the order of the sets' or elements' labels. Other input passes through.

    The Series is reordered if its index holds exactly the labels, or exactly the names in `frame_axis`. Those are the
    column or row names of the user's matrix, if that is a data frame. The default labels 0, 1, ... are never used for
    this, because a Series that the user has sorted still has those numbers as its index. In all other cases the Series
    keeps its order, with a warning if its index has some of the labels.
    """
    names, are_default = labels
    if not is_frame(given) or given.ndim != 1 or len(given) != len(names):
        return given
    index = given.index.tolist()
    for own in (None if are_default else list(names), None if frame_axis is None else frame_axis.tolist()):
        if own is not None and set(own) == set(index) and given.index.is_unique:
            return given.iloc[given.index.get_indexer(own)].to_numpy()
    if index != list(range(len(index))) and not set(index).isdisjoint(names if frame_axis is None else frame_axis):
        remedy = "pass a dict to match it by its index, or a list to keep its order"
        warnings.warn(f"{name} is matched by position, and its index {index[:5]} is ignored; {remedy}", stacklevel=4)
    return given.to_numpy()
