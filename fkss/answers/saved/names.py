"""Finds a saved answer's sets and elements in an instance."""

from collections.abc import Hashable, Sequence

import numpy as np

from fkss.arrays import Ints


class FalseAnswer(Exception):
    """A claim of the answer is false."""


def positions(names: Sequence[Hashable], labels: Sequence[Hashable], what: str) -> Ints:
    """A table holds every name as text."""
    if len(names) == len(labels) and list(names) == list(labels):
        return np.arange(len(labels))
    index = {str(label): at for at, label in enumerate(labels)} | {label: at for at, label in enumerate(labels)}
    for name in names:
        if name not in index:
            raise FalseAnswer(f"the answer names the {what} {name!r}, which is not in the instance")
    found = np.array([index[name] for name in names], dtype=np.int64)
    if len(np.unique(found)) < len(found):
        raise FalseAnswer(f"the answer names the {what} {labels[int(np.bincount(found).argmax())]!r} twice")
    return found
