"""Detects whether a saved answer is for a different problem than the one that its instance file states.

An answer stores the options with which the file was read, and an option such as `--exclude` changes the problem. So the
file is read with and without those options, and the two results are compared. An option that only repeats what the file
says is therefore not reported.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping

import numpy as np
from scipy import sparse

from fkss.answers.advice.rules import quota_in_words
from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.io.options import Origin, ReadOptions, flag_of
from fkss.io.reading import load
from fkss.model import user_input
from fkss.model.text import counted, listed, shown

Options = Mapping[str, object]

_RULES = {"quotas", "include", "exclude", "unweighted", "transpose", "complement"}
_COLUMN_CHOICES = {"weights", "groups", "base_loads", "include_if", "exclude_if"}


def read_without(saved: Options, origin: Origin, flags: Options, checked: Dataset) -> Dataset | None:
    """Read the instance file at `origin` again, leaving out as many as possible of the options `saved` in an answer.

    This shows which problem the file states by itself. The user's command-line `flags` still apply. Options that
    describe a table's layout are kept if the file cannot be read without them. Return the data, or None if every
    attempt fails. `checked` is the data as read with all the options, and is returned if no option can be left out.
    """
    tried = []
    for dropped in (saved.keys(), _RULES | _COLUMN_CHOICES, _RULES):
        kept = {name: value for name, value in saved.items() if name not in dropped}
        if kept == saved:
            return checked
        if kept in tried:
            continue
        tried.append(kept)
        try:
            own = load(origin, ReadOptions.checked({**kept, **flags}))
        except InputError:
            continue
        # Without the option "sets", a table of form responses may be misread as a matrix. New warnings show that.
        is_guess = "sets" in saved and "sets" not in kept and not set(own.notes) <= set(checked.notes)
        if not is_guess:
            return own
    return None


def overrides(own: Dataset | None, checked: Dataset, saved: Options) -> list[str]:
    """Return a warning sentence for each way in which the options `saved` in an answer change its file's problem.

    `checked` is the instance file as read with those options. `own` is the same file as read without them, or None if
    that failed.
    """
    if own is None:
        return [f"the answer adds {listed(sorted(map(flag_of, saved.keys() & _RULES)))} to what the file says"]
    changes = [] if own is checked else [*_changed_data(own, checked), *_changed_rules(own, checked)]
    return [f"the answer's options change {change}" for change in changes]


def _changed_data(own: Dataset, checked: Dataset) -> Iterator[str]:
    """Yield a phrase for each difference between two datasets in labels, burdens, weights, base loads or groups."""
    if list(own.set_labels) != list(checked.set_labels) or list(own.element_labels) != list(checked.element_labels):
        yield f"which sets and agents there are: {_contrast(_size(own), _size(checked))}"
        return
    if (_entries(own) != _entries(checked)).nnz:
        yield "what each set puts on each agent"
    for name, labels, default, given in (
        ("weights", own.set_labels, 1.0, (own.weights, checked.weights)),
        ("base loads", own.element_labels, 0.0, (own.base_loads, checked.base_loads)),
    ):
        if given[0] is None:  # a table with no such column of its own leaves the choice to the options
            continue
        before, after = (user_input.amounts(name, amounts, labels, default, unnamed=default) for amounts in given)
        if len(changed := np.flatnonzero(before != after)):
            at = int(changed[0])
            example = _contrast(shown(before[at]), shown(after[at]))
            yield f"the {name}, {len(changed)} of {len(labels)}: for {labels[at]!r} {example}"
    if own.groups is not None and checked.quotas and list(own.groups) != list(checked.groups or ()):
        yield "which group each set is in"


def _changed_rules(own: Dataset, checked: Dataset) -> Iterator[str]:
    """Yield a phrase for each difference between two datasets in their quotas, included sets or excluded sets."""
    groups = [group for group in {**own.quotas, **checked.quotas} if own.quotas.get(group) != checked.quotas.get(group)]
    if groups:
        yield f"the quotas: {_contrast(_quotas(own, groups), _quotas(checked, groups))}"
    for how, before, after in (("included", own.include, checked.include), ("excluded", own.exclude, checked.exclude)):
        if set(map(str, before)) != set(map(str, after)):
            yield f"the {how} sets: {_contrast(_names(before), _names(after))}"


def _contrast(own: str, checked: str) -> str:
    return f"the file alone gives {own}, and the checks use {checked}"


def _size(dataset: Dataset) -> str:
    return f"{counted(len(dataset.set_labels), 'set')} and {counted(len(dataset.element_labels), 'agent')}"


def _entries(dataset: Dataset) -> sparse.csr_array:
    """Return the dataset's matrix for comparison: its burdens, or if it has none, only which entries are not 0."""
    matrix = sparse.csr_array(dataset.matrix)
    return matrix if dataset.has_burdens else matrix != 0


def _quotas(dataset: Dataset, groups: list[Hashable]) -> str:
    phrases = [f"{group!r} {quota_in_words(dataset.quotas[group])}" for group in groups if group in dataset.quotas]
    return listed(phrases) if phrases else "none"


def _names(names: Iterable[Hashable]) -> str:
    return listed([repr(name) for name in dict.fromkeys(names)] or ["none"])
