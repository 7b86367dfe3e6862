"""Reading of the attributes that a table gives: weights, groups, base loads, and sets to include or exclude."""

import contextlib
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fkss.arrays import Floats, Ints, first_true
from fkss.errors import InputError
from fkss.io.dataset import Dataset, OwnColumns
from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import numbers
from fkss.io.tables.grid import Cells
from fkss.io.tables.marks import YES, is_mark


@dataclass(frozen=True)
class Side:
    """A table's sets, or its elements, with methods that read their attributes, such as weights, from its columns.

    The methods say "item" for one set or one element, whichever this object holds.
    """

    labels: Sequence[Hashable]
    owner: Ints
    """For each cell of a column, the index of the item that it describes, or -1 if it describes none."""
    cells: Callable[[str], Cells]
    """A function that returns the cells of a named column, or of a named row if the items are a matrix's columns."""
    column_names: Sequence[str] = ()
    """The names of the table's columns that may describe the items."""

    def numbers_in(self, name: str, what: str, decimal: str | None, default: float | None = None) -> Floats:
        """Read a non-negative number, such as a weight, for each set or element from the column `name`.

        An empty cell gives `default`, or raises InputError if `default` is None. `what` names the number in messages,
        such as "weight". `decimal` is the decimal mark that the user specified, if any.
        """
        cells = self.cells(name)
        values = numbers(cells, decimal)
        if (at := first_true(values < 0)) is not None:
            raise cells.grid.error(f"a {what} must not be negative, got {cells.text(at)}", cells.lines[at])
        first = self._first_cells(cells, values, what)
        if default is None and (item := first_true(first < 0)) is not None:
            line = cells.lines[np.argmax(self.owner == item)]
            raise cells.grid.error(f"{self.labels[item]!r} has no {what} in {cells.name!r}", line)
        return np.where(first < 0, default or 0.0, values[first])

    def groups(self, name: str) -> list[Hashable]:
        """Return the text, such as a group name, that the column `name` gives each set or element, or None if blank."""
        cells = self.cells(name)
        first = self._first_cells(cells, cells.codes, "group")
        return [None if at < 0 else cells.text(at) for at in first.tolist()]

    def marked(self, name: str) -> list[Hashable]:
        """Return the labels of the sets or elements that have a yes in the column `name`."""
        cells = self.cells(name)
        texts, codes = cells.grid.distinct(cells.codes)
        for index, text in enumerate(texts):
            if not is_mark(text):
                cause = f"a cell of {cells.name!r} must be yes, x, 1 or TRUE, or no, 0, FALSE or empty; got {text!r}"
                raise cells.grid.error(cause, cells.lines[np.argmax(codes == index)])
        is_yes = np.array([bool(YES.fullmatch(text)) for text in (*texts, "")])[codes]  # -1 is the empty cell
        first = self._first_cells(cells, is_yes, "mark")
        return [self.labels[item] for item in np.flatnonzero((first >= 0) & is_yes[first]).tolist()]

    def texts(self) -> dict[str, list[str]]:
        """Return the columns that describe the sets or elements, as a mapping from column name to one text for each.

        A column is left out if it gives two different texts for the same set or element.
        """
        found = {}
        for name in self.column_names:
            with contextlib.suppress(InputError):
                found[name] = [str(text or "") for text in self.groups(name)]
        return found

    def _first_cells(self, cells: Cells, values: np.ndarray, what: str) -> Ints:
        """Return, for each set or element, the index of the first non-empty cell that describes it, or -1 if none does.

        Several rows may describe the same set or element. Raise InputError if their `values` disagree. `what` names the
        values in the message, such as "weight".
        """
        filled = np.flatnonzero((cells.codes > 0) & (self.owner >= 0))
        first = np.full(len(self.labels), -1)
        first[self.owner[filled[::-1]]] = filled[::-1]  # reversed, since numpy keeps the last assignment
        if (conflict := first_true(values[filled] != values[first[self.owner[filled]]])) is not None:
            at = filled[conflict]
            earlier = first[self.owner[at]]
            remedy = f"; if it differs by agent, give --burdens {cells.name!r}" if what == "weight" else ""
            raise cells.grid.error(
                f"{self.labels[self.owner[at]]!r} has two different {what}s: {cells.text(at)} here, "
                f"and {cells.text(earlier)} on line {cells.lines[earlier]}{remedy}",
                cells.lines[at],
            )
        return first


def _seem_merged(groups: list[Hashable], cells: Cells) -> bool:
    """Return whether a column of group names seems to come from merged spreadsheet cells that were saved as CSV.

    The sign is that there are several groups, and each name is written only once, with empty cells below it.
    """
    n_written = np.count_nonzero(cells.codes)
    is_a_column = len(groups) > 1 and cells.lines[0] != cells.lines[-1]
    return bool(None in groups and is_a_column and cells.codes[0] and 1 < n_written == len(set(groups)) - 1)


def with_attributes(dataset: Dataset, elements: Side, sets: Side, options: ReadOptions) -> Dataset:
    """Return the dataset with its attributes read from the table columns that the options name.

    The attributes are weights, groups, base loads, and which sets must or must not be selected. If the option
    `transpose` is given, sets and elements are swapped first, and the attributes refer to their new roles.
    """
    if options.transpose:
        dataset = dataset.transposed()
        elements, sets = sets, elements
    reading = dataset.reading
    weights = groups = base_loads = None
    if options.weights is not None and not options.unweighted:
        weights = sets.numbers_in(options.weights, "weight", options.decimal)
        reading += f"; weights from {options.weights!r}"
    if options.groups is not None:
        groups = sets.groups(options.groups)
        reading += f"; groups from {options.groups!r}"
        if _seem_merged(groups, sets.cells(options.groups)):
            dataset = dataset.with_notes(
                f"{sets.labels[groups.index(None)]!r} and any other set with an empty cell in {options.groups!r} is in "
                f"no group; if that repeats the cell above, give --fill-down {options.groups!r}"
            )
    if options.base_loads is not None:
        base_loads = elements.numbers_in(options.base_loads, "base load", options.decimal, default=0.0)
        reading += f"; base loads from {options.base_loads!r}"
    include, exclude = ([] if name is None else sets.marked(name) for name in (options.include_if, options.exclude_if))
    dataset = replace(dataset, weights=weights, groups=groups, base_loads=base_loads, reading=reading)
    return replace(
        dataset, include=include, exclude=exclude, own_columns=lambda: OwnColumns(sets.texts(), elements.texts())
    )
