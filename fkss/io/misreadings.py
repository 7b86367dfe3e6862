"""Warnings that a file may have been misread, because the instance is degenerate or has suspicious labels."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

import numpy as np
from scipy import sparse

from fkss.io.dataset import Dataset, Symptom
from fkss.model.user_input import DistinctLabels

_WRONG_FORMAT = "a fault in the program that wrote the file, or the wrong format; choose another with --format"
_WRONG_CELLS = "another answer may be the one that counts as a burden; name it with --category"
_SMALL_RADIUS = "the radius may be too small or in another unit"
_LARGE_RADIUS = "the radius may be too large or in another unit"
_LIKELY_CAUSES = {
    "pairs": {
        Symptom.EMPTY: "--elements or --sets may name the wrong column",
        Symptom.FULL: "the table may list every pair, with a column that --burdens or --distances should read",
        Symptom.PRIVATE: "--elements or --sets may name a column of row ids, or one of lists that needs --split",
    },
    "matrix": dict.fromkeys(Symptom, _WRONG_CELLS),
    "burdens": dict.fromkeys(Symptom, "the cells may not hold the burdens, for example if the wrong sheet was read"),
    "preflib": dict.fromkeys(Symptom, _WRONG_CELLS),
    "baskets": dict.fromkeys(Symptom, "the items may have another separator; name it with --delimiter"),
    "json": dict.fromkeys(
        Symptom, "a fault in the program that wrote the file: each list must hold the agents of one set"
    ),
    "points": {
        Symptom.EMPTY: f"{_SMALL_RADIUS}, or the axes swapped",
        Symptom.FULL: f"{_LARGE_RADIUS}; degrees need --radius-km",
        Symptom.PRIVATE: f"{_SMALL_RADIUS}, or the sites may be missing; give them with --sites",
    },
    "distances": {Symptom.EMPTY: _SMALL_RADIUS, Symptom.FULL: _LARGE_RADIUS, Symptom.PRIVATE: _SMALL_RADIUS},
}
_SAMPLE = 1000
TOTALS = ("total", "totals", "grand total", "sum", "count", "gesamt", "summe", "anzahl", "somme", "totaal", "all")
_NO_CHOICE = re.compile(r"none of (the above|these|them)", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\u00ad]")
_MAX_CHOICES = 1000


def with_misreading_notes(dataset: Dataset, where: str, format_name: str) -> Dataset:
    """Return the dataset with warnings added for any signs that its file was misread.

    A degenerate instance, such as one whose sets are all empty, gets a warning with a likely cause. The cause is a
    matching suspicion that the reader recorded in `dataset.doubts`, or else the usual mistake with the file format
    `format_name`. Every other recorded suspicion gets a warning of its own. `where` is the file's name.
    """
    doubts = list(dataset.doubts)
    notes = []
    if symptom := _symptom(dataset):
        causes = [doubt.cause for doubt in doubts if doubt.symptom is symptom]
        doubts = [doubt for doubt in doubts if doubt.symptom is not symptom]
        usual = _LIKELY_CAUSES.get(format_name, {}).get(symptom, _WRONG_FORMAT)
        notes.append(f"{where}: {symptom.value}. Likely cause: {'; or '.join(causes) or usual}")
    return dataset.with_notes(*notes, *(f"{where}: {doubt.cause}" for doubt in doubts))


def _symptom(dataset: Dataset) -> Symptom | None:
    """Return the way in which the dataset is degenerate, or None if it is not.

    It is degenerate if all sets are empty, if every set puts the same burden on every element, or if each set has
    exactly one element and shares it with no other set.
    """
    entries = sparse.coo_array(dataset.matrix)
    n_elements, n_sets = entries.shape
    rows, columns, burdens = entries.row, entries.col, entries.data
    if not burdens.all():
        rows, columns, burdens = (array[burdens != 0] for array in (rows, columns, burdens))
    if len(rows) == 0:
        return Symptom.EMPTY
    if n_sets == 1:
        return None
    if len(rows) >= n_elements * n_sets:
        is_member = np.zeros(entries.shape, dtype=bool)
        is_member[rows, columns] = True
        # Burdens that differ tell the sets apart.
        if is_member.all() and np.all(burdens == burdens[0]):
            return Symptom.FULL
    if n_sets <= min(n_elements, len(rows)) and _is_matching(rows[:_SAMPLE], columns[:_SAMPLE]):
        return Symptom.PRIVATE if _is_matching(rows, columns) and len(np.unique(columns)) == n_sets else None
    return None


def _is_matching(rows: np.ndarray, columns: np.ndarray) -> bool:
    """Return whether the pairs (rows[i], columns[i]) form a matching. A repeated pair counts once."""
    n_pairs = len(np.unique(rows.astype(np.int64) * (int(columns.max()) + 1) + columns))
    return n_pairs == len(np.unique(rows)) == len(np.unique(columns))


def remarks_on_names(dataset: Dataset) -> Iterator[str]:
    """Yield warnings about labels that are probably mistakes.

    There are three cases: two labels look alike, the last label is a word such as "Total", or a set has a name such as
    "None of the above".
    """
    groups = [group for group in dict.fromkeys(dataset.groups or ()) if group is not None]
    for what, labels in (("sets", dataset.set_labels), ("agents", dataset.element_labels), ("groups", groups)):
        if labels and not isinstance(labels, range | DistinctLabels):
            yield from _look_alikes(what, labels)
            if _key(labels[-1]) in TOTALS:
                yield f"{labels[-1]!r} is read as one of the {what}; remove it if it is a row or column of totals"
    for label in dataset.set_labels[:_MAX_CHOICES]:
        if _NO_CHOICE.fullmatch(str(label)) and label not in dataset.exclude:
            yield f"{label!r} is read as a set that may be selected; --exclude rules it out"


def _look_alikes(what: str, labels: Sequence[Hashable]) -> Iterator[str]:
    """Yield a warning for the first two labels that differ only in case, spacing or the like, if there are any."""
    if _are_plain(labels):
        return
    first_with: dict[str, Hashable] = {}
    for label in labels:
        if (first := first_with.setdefault(_key(label), label)) is not label:
            yield f"{first!r} and {label!r} look alike, and are read as two {what}"
            return


def _are_plain(labels: Sequence[Hashable]) -> bool:
    """Return True if a quick test shows that no two labels can differ only in letter case, spacing or the like.

    The labels pass if they are ASCII, all in lower case or all in upper case, and regularly spaced. They are tested as
    one joined string, to avoid a Python loop over millions of labels.
    """
    try:
        joined = "\0".join(["", *labels, ""])  # type: ignore[list-item]
    except TypeError:  # labels from JSON may be numbers
        return False
    is_one_case = joined in (joined.lower(), joined.upper())
    return joined.isascii() and is_one_case and not any(s in joined for s in ("\0 ", " \0", ".\0", "  ", "\t", "\n"))


def _key(label: Hashable) -> str:
    """Normalise a label for comparison, ignoring case, spacing, invisible characters and trailing full stops."""
    text = str(label)
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split()).rstrip(".")
