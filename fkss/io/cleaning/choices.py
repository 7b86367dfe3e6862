"""Splitting of cells that list several choices, such as "cars; pets", as online forms export them."""

import ast
import contextlib
import csv
import json
import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints, offsets, spans
from fkss.io.tables.grid import clean_text
from fkss.io.tables.table import InputTable
from fkss.model.limits import check_size

_SPELLED_OUT = {"comma": ",", "semicolon": ";", "bar": "|", "tab": "\t", "space": " ", "newline": "\n"}
_SPELLED_OUT |= {r"\t": "\t", r"\n": "\n"}
# The slash and the space are common inside names, so they come last and need more evidence.
_SEPARATORS = (";", "|", "\n", ",", "、", "，", "/", " ")
_ITEM = r""""(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+'|-?[0-9][0-9.]*+"""
_LIST = re.compile(rf"(?:c\(|[\[({{])((?:[\s,]*+(?:{_ITEM}))*+)[\s,]*[\])}}]")
# What follows the comma in "Salem, OR" and "Acme, Inc.".
_QUALIFIER = re.compile(r"[A-Z]{2}|USA|(Inc|Ltd|LLC|Jr|Sr|The)\.?")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_SAMPLE = 2000


class Choices(NamedTuple):
    """The result of splitting a column of cells such as "cars; pets", with one entry for each choice in each cell.

    Entry i says that cell `cells[i]` lists the choice `labels[chosen[i]]`. A cell that lists nothing gets one entry,
    with `chosen` equal to -1.
    """

    labels: list[str]
    cells: Ints
    chosen: Ints


def separator_named(split: str) -> str | None:
    """Return the separator that the option `split` names, such as ";" for "semicolon", or None for "none"."""
    return None if split == "none" else _SPELLED_OUT.get(split, split.strip(" ") or split)


def spelled(separator: str) -> str:
    """Return a separator as a user would type it after --split, for use in a message."""
    return {"\n": "newline", " ": "space"}.get(separator, repr(separator))


def split_cells(texts: Sequence[str], of_cell: Ints, separator: str, where: str) -> Choices:
    """Split every cell of a column into the choices that it lists, so that "cars; pets" gives "cars" and "pets".

    Cell i has the text `texts[of_cell[i]]`, or is empty if `of_cell[i]` is -1. `where` is the file's name, for the
    InputError that is raised if there are too many choices.
    """
    number_of: dict[str, int] = {}
    lists = [[number_of.setdefault(name, len(number_of)) for name in choices_in(text, separator)] for text in texts]
    lists = [found or [-1] for found in (*lists, [])]
    lengths = np.array([len(found) for found in lists])
    check_size(where, incidences=int(lengths[of_cell].sum()))
    cells, positions = spans(offsets(lengths)[:-1][of_cell], lengths[of_cell])
    return Choices(list(number_of), cells, np.array([number for found in lists for number in found])[positions])


def across_columns(table: InputTable, columns: list[int]) -> Choices:
    """Collect each respondent's choices for a survey question that spans several columns, as in SurveyMonkey exports.

    Each choice has its own column. A cell holds the choice's name if that row's respondent chose it, and is otherwise
    empty.
    """
    labels, chosen = table.grid.distinct(table.grid.block(table.rows[:, None], np.array(columns)).ravel())
    return Choices(labels, np.repeat(np.arange(len(table.rows)), len(columns)), chosen)


def choices_in(text: str, separator: str) -> list[str]:
    """Split a cell's text, such as "cars; pets", into the distinct names that it lists.

    A separator inside brackets or quotes is part of a name. A list literal, such as ["a", "b"], is parsed as a list.
    """
    names = _literal_list(text)
    if names is None and '"' in text and len(separator) == 1 and "\n" not in text + separator:
        with contextlib.suppress(csv.Error):
            names = next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    if names is None:
        text = text[1:-1] if re.fullmatch(r"\[[^\[\]]*\]|\{[^{}]*\}", text) else text
        hidden = _BRACKETS.sub(lambda match: match[0].replace(separator, "\0"), text)  # NUL never occurs in a cell
        names = [name.replace("\0", separator) for name in hidden.split(separator)]
    return list(dict.fromkeys(filter(None, map(clean_text, names))))


def _literal_list(text: str) -> list[str] | None:
    """Parse a list as JSON, Python, NumPy or R prints it. Return None if the text is not such a list."""
    if text == "character(0)":
        return []
    if not (match := _LIST.fullmatch(text)):
        return None
    with contextlib.suppress(ValueError, SyntaxError), warnings.catch_warnings(action="ignore"):  # bad escapes
        names = [_unquoted(item) for item in re.findall(_ITEM, match[1])]
        return sorted(names) if text[0] == "{" else names
    return None


def _unquoted(item: str) -> str:
    return str(json.loads(item) if item[0] == '"' else ast.literal_eval(item) if item[0] == "'" else item)


def likely_separator(texts: Sequence[str], column: str, is_a_form: bool) -> tuple[str, str] | None:
    """Guess whether a column's cells are lists, such as "cars, pets", rather than single names, such as "Salem, OR".

    Return the separator and an example cell if they are lists, or else None. The main sign of a list is that an item
    also appears alone or at another position, which the parts of a name do not.

    `texts` are the column's distinct texts, and `column` is its name. `is_a_form` says that the table has about one row
    for each respondent, which makes lists likelier.
    """
    sample = texts[:_SAMPLE]
    if lists := [text for text in sample if text[0] in "[c" and _literal_list(text)]:
        return ",", lists[0]
    for separator in _SEPARATORS:
        if separator in "".join(sample) and (example := _example_of_a_list(sample, separator, column, is_a_form)):
            return separator, example
    return None


def _example_of_a_list(texts: Sequence[str], separator: str, column: str, is_a_form: bool) -> str | None:
    """Return one of the texts that seems to be a list with this separator, or None if they seem to be plain names."""
    split = {text: choices_in(text, separator) for text in texts}
    lists = {text: names for text, names in split.items() if len(names) > 1 and not _QUALIFIER.fullmatch(names[-1])}
    places: dict[str, set[str]] = defaultdict(set)
    for names in split.values():
        for at, name in enumerate(names):
            places[name].add("alone" if len(names) == 1 else "later" if at else "first")
    times = Counter(name for names in split.values() for name in names)
    moving = [text for text, names in lists.items() if any(len(places[name]) > 1 for name in names)]
    of_common_parts = [text for text, names in lists.items() if all(times[name] > 1 for name in names)]
    both = sorted(set(moving) & set(of_common_parts))
    is_usual = 2 * len(both) >= max(len(lists), 1)
    if separator in "/ ":
        return both[0] if is_usual and is_a_form and len(both) > 1 else None
    if moving and (is_a_form or is_usual):
        return moving[0]
    if lists and is_a_form and separator in ";|":
        return next(iter(lists))
    # With few answers, or lists of one length, no choice need appear in two positions. So look for weaker signs.
    has_several_lengths = len({len(names) for names in split.values()}) > 1
    are_no_proper_names = separator != "," or "?" in column or all(text.islower() for text in lists)
    is_mostly_lists = 2 * len(lists) >= len(texts) and (has_several_lengths or are_no_proper_names or of_common_parts)
    return next(iter(lists)) if is_a_form and is_mostly_lists else None
