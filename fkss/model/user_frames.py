"""What a pandas frame means where lists of names are expected, and how a Series lines up with a matrix."""

import re
import warnings
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags
from fkss.errors import InputError
from fkss.model.user_input import UserData

_MAX_COLUMNS_OF_PAIRS = 4
_WORDS = {"yes": 1, "true": 1, "no": 0, "false": 0}

Labels = tuple[Sequence[Hashable], bool]
"""Those of one side, and whether they are only the default positions."""


class Marks(NamedTuple):
    """A 0/1 matrix, and the names of its rows and columns."""

    is_marked: Flags
    rows: list[Hashable]
    columns: list[Hashable]


def is_frame(given: UserData) -> bool:
    """A Series counts too."""
    return hasattr(given, "iloc")


def is_list(cell: object) -> bool:
    """Whether a cell holds several names."""
    return isinstance(cell, list | tuple | set | frozenset) or getattr(cell, "ndim", 0) == 1


def holds_lists(column: UserData) -> bool:
    """Tuples that are all of one length are names, such as places on a grid."""
    is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
    lists = [] if is_plain or column.dtype.name in ("category", "str", "string") else list(filter(is_list, column))
    return any(not isinstance(cell, tuple) for cell in lists) or len({len(cell) for cell in lists}) > 1


def marks_in(frame: UserData) -> Marks | None:
    """If all its cells are 0 and 1, True and False, yes and no, or missing. A first column may name the rows."""
    if frame.size == 0 or any(holds_lists(frame.iloc[:, at]) for at in range(frame.shape[1])):
        return None
    first = frame.iloc[:, 0]
    is_text = all(isinstance(cell, str) and cell.casefold() not in _WORDS for cell in first)
    is_id = re.search(r"(?i)(\b|_)id$|^(voter|agent|element|user)$", str(first.name))
    # Two columns could be pairs.
    if frame.shape[1] > 2 and first.is_unique and (is_text or is_id):
        frame = frame.iloc[:, 1:].set_axis(first.tolist())
    cells = frame.astype(object).where(frame.notna(), 0)
    cells = cells.map(lambda cell: _WORDS.get(cell.casefold(), cell) if isinstance(cell, str) else cell).to_numpy(
        object
    )
    if not np.all((cells == 0) | (cells == 1)):
        return None
    return Marks(cells == 1, frame.index.tolist(), frame.columns.tolist())


def lists_in(frame: UserData, owner: str, member: str, remedy: str) -> dict[Hashable, list[Hashable]]:
    """Each `owner`'s members, from a frame that is no 0/1 matrix.

    It has a column of names beside one of lists, or a row for each pair in columns that are called so. Otherwise each
    column is a list.
    """
    columns = [frame.iloc[:, at] for at in range(frame.shape[1])]
    lists = [column for column in columns if holds_lists(column)]
    if len(lists) == 1 and len(columns) <= 2:
        owners = next((column for column in columns if column is not lists[0]), frame.index.to_series())
        return _gathered(owners, lists[0])
    named = {str(column.name).casefold().removesuffix("s").replace("agent", "element"): column for column in columns}
    if len(columns) == 2 and named.keys() == {owner, member}:
        return _gathered(named[owner], named[member])
    as_lists = f"each of the columns {frame.columns.tolist()[:10]} is the list of one {owner}"
    if lists or (1 < len(columns) <= _MAX_COLUMNS_OF_PAIRS and not all(each.dropna().is_unique for each in columns)):
        raise InputError(
            f"this frame seems to have a row for each pair or {owner}; {remedy}. If {as_lists}, pass a dict. "
            "If it is a 0/1 matrix, make its names the index"
        )
    if 1 < len(columns) <= _MAX_COLUMNS_OF_PAIRS:
        warnings.warn(f"the frame is read as if {as_lists}; if it has a row for each pair, {remedy}", stacklevel=3)
    return {column.name: column.dropna().tolist() for column in columns}


def _gathered(owners: UserData, cells: UserData) -> dict[Hashable, list[Hashable]]:
    found: dict[Hashable, list[Hashable]] = {}
    for owner, cell, is_missing in zip(owners.tolist(), cells.tolist(), cells.isna().tolist(), strict=True):
        cell = cell.tolist() if is_list(cell) and hasattr(cell, "tolist") else cell
        members = sorted(cell, key=repr) if isinstance(cell, set | frozenset) else cell if is_list(cell) else [cell]
        found.setdefault(owner, []).extend([] if is_missing else members)
    return found


def sets_in(given: UserData) -> tuple[dict[Hashable, UserData], list[Hashable]]:
    """For `Instance.from_sets`: each set's elements, and those elements that are known even if in no set."""
    if not is_frame(given):
        sets = dict(given.items() if hasattr(given, "items") else enumerate(given))
        if sets and all(map(_is_row_of_marks, sets.values())):
            remedy = "if they are the rows or columns of a 0/1 matrix, use Instance.from_matrix"
            warnings.warn(f"every set is read as a list of the elements 0 and 1; {remedy}", stacklevel=3)
        return sets, []
    if given.ndim == 1:
        return dict(given.items()) if given.index.is_unique else _gathered(given.index.to_series(), given), []
    if marks := marks_in(given):
        if len(set(marks.rows)) < len(marks.rows) or len(set(marks.columns)) < len(marks.columns):
            raise InputError("in a 0/1 frame, each row and each column needs a name of its own")
        members = [[marks.rows[row] for row in np.flatnonzero(column)] for column in marks.is_marked.T]
        return dict(zip(marks.columns, members, strict=True)), marks.rows
    return lists_in(given, "set", "element", "use fkss.read(frame, k, elements=COLUMN, sets=COLUMN)"), []


def _is_row_of_marks(members: UserData) -> bool:
    """With more than two entries, it could only list 0 and 1 by repeating them."""
    return is_list(members) and len(members) > 2 and all(isinstance(m, Hashable) and m in (0, 1) for m in members)


def lined_up(matrix: UserData, given: tuple[UserData, ...], sets: Labels, elements: Labels) -> list[UserData]:
    """The weights, groups and base loads, with each Series in the order of the matrix if its index says how."""
    columns, index = (matrix.columns, matrix.index) if is_frame(matrix) else (None, None)
    weights, groups, base_loads = given
    return [
        _aligned("weights", weights, sets, columns),
        _aligned("groups", groups, sets, columns),
        _aligned("base_loads", base_loads, elements, index),
    ]


def _aligned(name: str, given: UserData, labels: Labels, frames_own: UserData) -> UserData:
    """Labels that are only the default positions do not count: a sorted frame's index holds those too."""
    names, are_default = labels
    if not is_frame(given) or given.ndim != 1 or len(given) != len(names):
        return given
    index = given.index.tolist()
    for own in (None if are_default else list(names), None if frames_own is None else frames_own.tolist()):
        if own is not None and set(own) == set(index) and given.index.is_unique:
            return given.iloc[given.index.get_indexer(own)].to_numpy()
    if index != list(range(len(index))) and not set(index).isdisjoint(names if frames_own is None else frames_own):
        remedy = "pass a dict to match it by its index, or a list to keep its order"
        warnings.warn(f"{name} is matched by position, and its index {index[:5]} is ignored; {remedy}", stacklevel=4)
    return given.to_numpy()
