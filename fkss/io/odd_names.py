"""Names that are read as they stand, but are probably slips."""

import re
import unicodedata
from collections.abc import Hashable, Iterator, Sequence

from fkss.io.dataset import Dataset
from fkss.model.user_input import DistinctLabels

TOTALS = ("total", "totals", "grand total", "sum", "count", "gesamt", "summe", "anzahl", "somme", "totaal", "all")
_NO_CHOICE = re.compile(r"none of (the above|these|them)", re.IGNORECASE)
_INVISIBLE = re.compile("[\u200b-\u200f\u2060\u00ad]")
_MAX_CHOICES = 1000


def remarks_on_names(dataset: Dataset) -> Iterator[str]:
    """At most one remark of each kind for the sets, the elements and the groups."""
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
    if _are_plain(labels):
        return
    first_with: dict[str, Hashable] = {}
    for label in labels:
        if (first := first_with.setdefault(_key(label), label)) is not label:
            yield f"{first!r} and {label!r} look alike, and are read as two {what}"
            return


def _are_plain(labels: Sequence[Hashable]) -> bool:
    """Whether each is its own key. This takes no Python code for each of a million names."""
    try:
        joined = "\0".join(["", *labels, ""])  # type: ignore[list-item]
    except TypeError:  # numbers, from JSON
        return False
    is_one_case = joined in (joined.lower(), joined.upper())
    return joined.isascii() and is_one_case and not any(s in joined for s in ("\0 ", " \0", ".\0", "  ", "\t", "\n"))


def _key(label: Hashable) -> str:
    text = str(label)
    if not text.isascii():
        text = _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    return " ".join(text.casefold().split()).rstrip(".")
