"""The sets that a user includes or excludes in advance, and the look-up of sets by name."""

import difflib
from collections.abc import Container, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import NO_SETS, Ints, frozen
from fkss.errors import InputError
from fkss.model.user_input import UserData

_MAX_COMPARED = 50_000  # labels searched for the one most like an unknown name
_MAX_PARTS = 6  # comma-separated parts of one name within a list of names


class Decided(NamedTuple):
    """The sets that must be selected and the sets that must not be, each as ascending column indices."""

    included: Ints = NO_SETS
    excluded: Ints = NO_SETS

    @classmethod
    def checked(cls, include: UserData, exclude: UserData, labels: Sequence[Hashable]) -> "Decided":
        """Look up the names in `include` and `exclude` among the sets' labels.

        Raise InputError if a name is unknown, or if a set is in both lists.
        """
        included, excluded = columns_named("include", include, labels), columns_named("exclude", exclude, labels)
        if len(both := np.intersect1d(included, excluded)):
            raise InputError(f"a set cannot be both included and excluded, got {labels[both[0]]!r}")
        return cls(frozen(np.unique(included)), frozen(np.unique(excluded)))


NOTHING_DECIDED = Decided()


def columns_named(what: str, names: UserData, labels: Sequence[Hashable]) -> Ints:
    """Return the column indices of the sets with these names, in the order given.

    `names` is a list, a single name or None. Names are also compared as text, so the string "7" from a file or the
    command line finds the set labelled with the number 7. An unknown name raises an InputError, and `what` is the
    argument's name in that message.
    """
    if names is None:
        return NO_SETS
    if isinstance(names, str) or not isinstance(names, Iterable):
        names = [names]
    names = names.tolist() if hasattr(names, "tolist") else list(names)
    if not names:
        return NO_SETS
    column_of: dict[Hashable, int] = {str(label): column for column, label in enumerate(labels)}
    column_of |= {label: column for column, label in enumerate(labels)}
    columns = []
    for name in names:
        if isinstance(name, bool) or not isinstance(name, Hashable):
            raise InputError(f"{what} must list the names of sets, got {name!r}")
        if (column := column_of.get(name, column_of.get(str(name)))) is None:
            raise InputError(f"{what} names {name!r}, but there is no such set{_name_hint(str(name), labels)}")
        columns.append(column)
    return np.array(columns, dtype=np.int64)


def split_names(texts: Iterable[Hashable], known: Container[str]) -> list[Hashable]:
    """Split comma-separated lists of set names, such as "a,b" from the command line, into single names.

    A name in `known` stays whole even if it contains commas. Items that are not strings pass through.
    """
    names: list[Hashable] = []
    for text in texts:
        if not isinstance(text, str) or text in known:
            names.append(text)
            continue
        parts = text.split(",")
        while parts:
            joined = [",".join(parts[:count]).strip() for count in range(1, min(len(parts), _MAX_PARTS) + 1)]
            count = max((at + 1 for at, name in enumerate(joined) if name in known), default=1)
            names += filter(None, [joined[count - 1]])
            del parts[:count]
    return names


def _name_hint(name: str, labels: Sequence[Hashable]) -> str:
    """Return a hint for the error about an unknown set name: the most similar label, or the range of valid numbers."""
    if isinstance(labels, range):
        return f"; they are numbered from {labels[0]} to {labels[-1]}"
    spelt = {str(label).casefold(): label for label in list(labels)[:_MAX_COMPARED]}
    (nearest,) = difflib.get_close_matches(name.casefold(), spelt, n=1, cutoff=0)
    return f"; the nearest is {spelt[nearest]!r}"
