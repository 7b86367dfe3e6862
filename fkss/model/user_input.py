"""Conversion of the arrays and labels that a user passes into checked, read-only copies.

Bad input raises an InputError. A function's parameter `name` is the argument's name in that message.
"""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fkss.arrays import Floats, Ints, first_true, frozen
from fkss.errors import InputError

UserData = Any
"""The type of an argument before it is checked: a list, dict, array or pandas object, or something invalid."""

_REQUIRED = object()


class DistinctLabels(Sequence[Hashable]):
    """A base class for labels that are computed on demand and known to be distinct, and so need no check."""


def labels(name: str, given: Iterable[Hashable] | None, count: int) -> Sequence[Hashable]:
    """Return `count` distinct labels: those given, or else 0, 1, 2, ...

    Raise InputError if a label is repeated, or if their number is wrong.
    """
    if given is None:
        return range(count)
    checked = given if isinstance(given, range | DistinctLabels) else _hashables(name, given)
    _check_length(name, len(checked), count)
    if isinstance(checked, tuple) and len(set(checked)) != count:
        label, times = Counter(checked).most_common(1)[0]
        raise InputError(f"{name} must be distinct, got {label!r} {times} times")
    return checked


def groups(given: Iterable[Hashable], count: int) -> tuple[Hashable, ...]:
    """Return the group of each of `count` sets as a tuple. None means no group, and NaN from pandas becomes None."""
    checked = tuple(None if isinstance(g, float) and np.isnan(g) else g for g in _hashables("groups", given))
    _check_length("groups", len(checked), count)
    return checked


def members(name: Hashable, given: UserData) -> Sequence[Hashable]:
    """Return the elements that the user gave for the set `name`, as a sequence.

    A Python set is sorted, because its own order changes from run to run.
    """
    checked = _hashables(f"set {name!r}", given)
    if isinstance(given, Mapping) and any(isinstance(value, int | float) and value != 1 for value in given.values()):
        message = "from_sets takes only the keys of a set's dict; Instance.from_burdens takes a number for each pair"
        warnings.warn(message, stacklevel=3)
    return sorted(checked, key=repr) if isinstance(given, set | frozenset) else checked


def amounts(
    name: str, given: UserData, owners: Sequence[Hashable], default: float, unnamed: object = _REQUIRED
) -> Floats:
    """Return a read-only array with a finite, non-negative number for each label in `owners`, or raise InputError.

    `given` is a sequence of numbers, a mapping from labels to numbers, or None. With None, every label gets `default`.
    A label that is missing from a mapping gets the number `unnamed`, or is an error if `unnamed` is not passed.
    """
    if isinstance(given, Mapping):
        given = in_order(name, given, owners, unnamed)
    if given is None:
        return frozen(np.full(len(owners), default))
    try:
        checked = as_floats(np.asarray(given))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must be a list of numbers: {error}") from None
    if checked.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers, got shape {checked.shape}")
    _check_length(name, len(checked), len(owners))
    if (at := first_true(~np.isfinite(checked) | (checked < 0))) is not None:
        raise InputError(f"{name} must be finite and not negative, got {checked[at]} for {owners[at]!r}")
    return frozen(checked + 0.0)  # adding 0.0 turns -0.0 into 0.0


def in_order(name: str, given: UserData, owners: Sequence[Hashable], default: object = _REQUIRED) -> UserData:
    """Return a mapping's values as a list in the order of the labels `owners`. Other input passes through.

    Raise InputError for a key that is not in `owners`, and for a missing key unless there is a `default`.
    """
    if not hasattr(given, "items"):
        return given
    mapping = dict(given.items())
    known = set(owners)
    for label in mapping:
        if label not in known:
            raise InputError(f"{name} has an entry for {label!r}, which is not in the instance")
    if default is _REQUIRED and len(mapping) < len(owners):
        missing = next(owner for owner in owners if owner not in mapping)
        raise InputError(f"{name} has no entry for {missing!r}")
    return [mapping.get(owner, default) for owner in owners]


def selection(given: UserData, n_sets: int) -> Ints:
    """Return the user's selection as a sorted array. Raise InputError unless it holds distinct column indices."""
    chosen = np.asarray(given if isinstance(given, np.ndarray) else _hashables("a selection", given))
    if chosen.size == 0:
        return np.empty(0, dtype=np.int64)
    if chosen.ndim != 1 or chosen.dtype.kind not in "iu":
        raise InputError(f"a selection must be a flat list of column indices, got {chosen.dtype} {chosen.shape}")
    chosen = np.sort(chosen).astype(np.int64)
    if chosen[0] < 0 or chosen[-1] >= n_sets:
        outside = chosen[0] if chosen[0] < 0 else chosen[-1]
        raise InputError(f"a selection must hold column indices from 0 to {n_sets - 1}, got {outside}")
    repeated = chosen[1:][chosen[1:] == chosen[:-1]]
    if len(repeated):
        raise InputError(f"a selection may hold each set once, got column {repeated[0]} more than once")
    return chosen


def as_floats(array: np.ndarray) -> Floats:
    """Convert an array to floats. Raise TypeError for text and complex numbers, which NumPy would convert."""
    if array.dtype.kind in "cUS":
        raise TypeError(f"got {array.ravel()[:3].tolist()}")
    return array.astype(np.float64)


def _hashables(name: str, given: UserData) -> tuple[Hashable, ...]:
    """Return a collection of hashable items as a tuple. Raise InputError for anything else, including a string."""
    try:
        if isinstance(given, str):
            raise TypeError("got one string")
        items = tuple(given.tolist() if hasattr(given, "tolist") else given)
        hash(items)
    except TypeError as error:
        raise InputError(f"{name} must be a list of names or numbers: {error}") from None
    return items


def _check_length(name: str, got: int, expected: int) -> None:
    if got != expected:
        raise InputError(f"{name} must have {expected} entries to match the matrix, got {got}")
