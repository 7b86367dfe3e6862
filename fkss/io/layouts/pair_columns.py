"""Checks for an overlooked column in a table of (element, set) pairs, such as a rating or a yes/no for each pair.

Ignoring such a column would make every listed pair an incidence, which the user probably does not intend.
"""

import re
from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.io.dataset import Doubt, Symptom
from fkss.io.tables.decimals import is_number
from fkss.io.tables.grid import Cells
from fkss.io.tables.marks import NO, is_answer
from fkss.io.tables.table import is_id_name, match_key

_LENGTHS = r"dist(ance)?s?|met(re|er)s|kilomet(re|er)s|km|miles|min(ute)?s|length|duration|travel"
_RATINGS = r"ratings?|scores?|burden|stars"
_SAMPLE = 1000
_MAX_ANSWERS = 12
# A table that lists this share of all pairs is taken to be meant as complete, with a few gaps.
_NEARLY_ALL = 0.9


class Pairs(NamedTuple):
    """The (element, set) pairs that a table lists: pair i has the element `rows[i]` and the set `columns[i]`.

    `shape` is the number of elements and the number of sets.
    """

    rows: Ints
    columns: Ints
    shape: tuple[int, int]

    def share_listed(self) -> float:
        """Return the fraction of all possible (element, set) pairs that the table lists.

        As a shortcut, return 0 if the table has too few rows to list half of the pairs. A distance table often omits
        just the distance from each point to itself. Such a table gets `_NEARLY_ALL`, the fraction at which a table
        counts as nearly complete.
        """
        n_elements, n_sets = self.shape
        if min(self.shape) == 0 or 2 * len(self.rows) < n_elements * n_sets:
            return 0.0
        is_listed = np.zeros(self.shape, dtype=bool)
        is_listed[self.rows, self.columns] = True
        n_missing = is_listed.size - int(is_listed.sum())
        lacks_only_itself = n_elements == n_sets == n_missing and n_sets > 2 and not is_listed.all(axis=0).any()
        return _NEARLY_ALL if lacks_only_itself else 1 - n_missing / is_listed.size

    def is_about_each(self, cells: Cells) -> bool:
        """Return whether a column's value depends on the (element, set) pair, not on the set or the element alone."""
        return _varies_within(self.columns, cells.codes) and _varies_within(self.rows, cells.codes)


def column_of_answers(pairs: Pairs, unused: list[Cells]) -> Cells | None:
    """Find a yes/no column that says which of the listed (element, set) pairs are incidences, or return None.

    `unused` are the columns that no option names. One is returned only if the table lists every possible pair, and
    exactly one of these columns holds such answers.
    """
    found = [cells for cells in unused if _holds_answers(cells) and _varies_within(pairs.rows, cells.codes)]
    return found[0] if len(found) == 1 and pairs.share_listed() == 1 and pairs.is_about_each(found[0]) else None


def doubts_on(pairs: Pairs, unused: list[Cells]) -> list[Doubt]:
    """Return a warning if an unused column seems to hold a burden, distance or yes/no for each (element, set) pair.

    The result is a list with one warning, about the likeliest such column, or an empty list.
    """
    share = pairs.share_listed() if unused else 0.0
    lists_all = share >= _NEARLY_ALL
    suspects = []
    for cells in unused:
        name = match_key(cells.name)
        is_telling = (
            bool(re.search(rf"\b({_LENGTHS}|{_RATINGS})\b", name)) or _holds_answers(cells) or _holds_grades(cells)
        )
        if name in ("burden", "burdens"):
            return [Doubt(f"the column {cells.name!r} goes unused; --burdens reads it", Symptom.FULL)]
        if (is_telling or lists_all) and pairs.is_about_each(cells):
            suspects.append(((not is_telling, is_id_name(cells.name)), cells))
    if not suspects:
        return []
    _, cells = min(suspects, key=lambda suspect: suspect[0])
    name = repr(cells.name)
    remedy = f"--burdens {name} reads it as burdens, and --distances {name} --radius R as distances"
    if _holds_answers(cells):
        remedy = f"--burdens {name} keeps only the pairs marked yes"
    elif not all(map(is_number, _texts(cells))):
        remedy = f"--burdens {name} --category ANSWER keeps the pairs with that answer"
    elif re.search(rf"\b({_LENGTHS})\b", match_key(cells.name)):
        remedy = f"--distances {name} --radius R reads it as distances, and --burdens {name} as burdens"
    listed = "each row is a membership"
    if lists_all:
        listed = "every pair is listed" if share == 1 else "nearly every pair is listed"
    return [Doubt(f"{listed}, and the column {name} goes unused; {remedy}", Symptom.FULL)]


def _texts(cells: Cells) -> list[str]:
    """Return the distinct non-empty texts in a sample from the top of a column."""
    return [cells.grid.texts[code] for code in np.unique(cells.codes[:_SAMPLE]).tolist() if code]


def _holds_answers(cells: Cells) -> bool:
    """Return whether a column has filled cells, and all of them are answers such as yes, no or maybe."""
    if len(_texts(cells)) > _MAX_ANSWERS or not all(map(is_answer, _texts(cells))):
        return False
    texts = cells.grid.distinct(cells.codes)[0]
    return bool(texts) and all(map(is_answer, texts))


def _holds_grades(cells: Cells) -> bool:
    """Return whether a column looks like ratings.

    It does if all its values are numbers, and either one of them is 0 or there are only a few distinct, short ones.
    """
    texts = _texts(cells)
    are_few = len(texts) <= _MAX_ANSWERS and all(len(text) <= 3 for text in texts)
    return bool(texts) and all(map(is_number, texts)) and (are_few or any(map(NO.fullmatch, texts)))


def _varies_within(owners: Ints, codes: Ints) -> bool:
    """Return whether `codes` varies within some group of positions that have the same value in `owners`."""
    one_code = np.zeros(owners.max(initial=0) + 1, dtype=codes.dtype)
    one_code[owners] = codes
    return bool(np.any(one_code[owners] != codes))
