"""Construction of a dataset from table cells that give each (element, set) pair a burden, a distance or a yes/no.

The readers for lists of pairs, for matrices and for Pabulib ballots share these functions.
"""

import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Flags, Floats, Ints, first_true
from fkss.errors import InputError
from fkss.io.dataset import Dataset, memberships
from fkss.io.decay import Decay
from fkss.io.options import ReadOptions
from fkss.io.tables.decimals import is_number, numbers
from fkss.io.tables.grid import Cells, Grid
from fkss.io.tables.marks import counted_answers, is_answer
from fkss.model import checks

# How R, pandas, spreadsheets and GIS tools write that there is no value.
_NO_VALUE = r"na|n/a|#n/a|nan|none|null|<null>|<na>"
_NO_BURDEN = re.compile(_NO_VALUE, re.IGNORECASE)
_NO_ROUTE = re.compile(rf"{_NO_VALUE}|\+?inf|\+?infinity", re.IGNORECASE)


class PairCells(NamedTuple):
    """Cells that each describe one pair: cell i is about the element `rows[i]` and the set `columns[i]`."""

    cells: Cells
    rows: Ints
    columns: Ints
    element_labels: Sequence[Hashable]
    set_labels: Sequence[Hashable]

    def name(self, at: int) -> str:
        """Return a phrase for messages that identifies the pair in cell `at`, such as "for 'Ann' and 'cars'"."""
        return f"for {self.element_labels[self.rows[at]]!r} and {self.set_labels[self.columns[at]]!r}"

    def error(self, rule: str, at: int, remedy: str = "") -> InputError:
        """Return an InputError that states `rule`, quotes the cell `at` that breaks it, and appends `remedy`."""
        got = self.cells.text(at) or "an empty cell"
        return self.cells.grid.error(f"{rule}, got {got} {self.name(at)}{remedy}", self.cells.lines[at])

    def dataset(self, is_kept: Flags, reading: str, burdens: Floats | None = None) -> Dataset:
        """Build a dataset whose incidences are the pairs flagged in `is_kept`, with their `burdens` if given."""
        shape = len(self.element_labels), len(self.set_labels)
        matrix = memberships(self.rows[is_kept], self.columns[is_kept], shape, burdens)
        return Dataset(matrix, self.element_labels, self.set_labels, reading, has_burdens=burdens is not None)


def from_burdens(pairs: PairCells, options: ReadOptions, reading: str) -> Dataset:
    """Build a dataset from cells that hold the burden of each (element, set) pair.

    A cell without a value raises InputError, unless the option `missing` gives a burden for such cells. `reading` is
    the sentence that tells the user how the file was read.
    """
    burdens = _numbers(pairs, "burden", _NO_BURDEN, options.decimal)
    is_missing = np.isnan(burdens)
    if options.missing is not None:
        burdens[is_missing] = missing = checks.amount("missing", options.missing)
        reading += f"; a missing burden is {missing:g} ({is_missing.sum()} in all)"
    elif (at := first_true(is_missing)) is not None:
        raise pairs.error("a burden must be a number", at, "; --missing 0 reads such cells as no burden")
    is_first, notes = _first_mentions(pairs, burdens, "burden")
    return pairs.dataset(is_first, reading, burdens[is_first]).with_notes(*notes)


def from_distances(pairs: PairCells, options: ReadOptions, reading: str) -> Dataset:
    """Build a dataset from cells that hold the distance of each (element, set) pair.

    A set contains the elements whose distance is at most the option `radius`. A missing distance counts as infinite.
    """
    grid = pairs.cells.grid
    if options.radius is None:
        raise grid.error("distances need --radius, in the unit of the table")
    decay = Decay.checked(options.decay, options.radius, options.near)
    distances = _numbers(pairs, "distance", _NO_ROUTE, options.decimal)
    is_missing = np.isnan(distances)
    distances[is_missing] = np.inf
    is_first, notes = _first_mentions(pairs, distances, "distance")
    if (at := first_true(is_missing)) is not None:
        notes.append(
            f"{grid.place(pairs.cells.lines[at])}: there is no distance {pairs.name(at)}, so they are taken to "
            f"be out of each other's reach ({is_missing.sum()} in all)"
        )
    is_near = is_first & (distances <= decay.radius)
    reading += f"; a set holds the agents {decay.in_words()}"
    burdens = decay.harm(distances[is_near]) if decay.is_per_incidence else None
    return pairs.dataset(is_near, reading, burdens).with_notes(*notes)


def from_answers(pairs: PairCells, options: ReadOptions, reading: str) -> Dataset:
    """Build a dataset from cells that hold an answer, such as yes or no, for each (element, set) pair.

    The element is in the set if its answer is one of those listed in the option `category`. Without that option, it is
    in the set if its answer means yes.
    """
    counts, in_words, notes = burdening_cells(pairs.cells.grid, pairs.cells.codes, options)
    notes += _first_mentions(pairs, counts.astype(np.float64), "answer")[1]
    return pairs.dataset(counts, f"{reading}, {in_words}").with_notes(*notes)


def burdening_cells(grid: Grid, codes: Ints, options: ReadOptions) -> tuple[Flags, str, list[str]]:
    """Decide for each cell whether its answer, such as yes or no, puts the element in the set.

    `codes` are the cells, as indices into `grid.texts`. Return a Boolean for each cell, a description of the rule for
    the user, and any warnings.
    """
    answers, indices = grid.distinct(codes)
    if np.any(indices < 0):
        answers.append("")  # -1 is the empty cell
    try:
        counts, in_words, notes = counted_answers(answers, options.category)
    except LookupError as error:
        raise grid.error(str(error)) from None
    return counts[indices], in_words, [f"{grid.name}: {note}" for note in notes]


def holds_words_of_answer(cells: Cells) -> bool:
    """Return whether all cells are answers such as yes, no or maybe, and at least one of them is not a number."""
    texts = cells.grid.distinct(cells.codes)[0]
    return all(map(is_answer, texts)) and not all(map(is_number, texts))


def _numbers(pairs: PairCells, what: str, no_value: re.Pattern[str], decimal: str | None) -> Floats:
    """Parse the cells as non-negative numbers, with NaN for a cell that is empty or matches `no_value`.

    `what` is "burden" or "distance", for the error message.
    """
    cells = pairs.cells
    has_no_value = np.array([bool(no_value.fullmatch(text)) for text in cells.grid.texts])
    blanked = cells._replace(codes=np.where(has_no_value[cells.codes], 0, cells.codes))
    values = numbers(blanked, decimal, place=pairs.name)
    if (at := first_true(values < 0)) is not None:
        remedy = "; if that means none, leave the cell empty" if values[at] == -1 else ""
        raise pairs.error(f"a {what} must not be negative", at, remedy)
    return values


def _first_mentions(pairs: PairCells, values: Floats, what: str) -> tuple[Flags, list[str]]:
    """Find repeated (element, set) pairs, so that each pair counts once.

    Return a mask of the cells that are the first for their pair, and a list with a warning if any pair is repeated.
    Raise InputError if a pair is repeated with a different value. `what` names the values in messages, such as
    "burden".
    """
    cells = pairs.cells
    keys = pairs.rows * len(pairs.set_labels) + pairs.columns
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    first = first[pair]
    if (at := first_true(values != values[first])) is not None:
        earlier = f"{cells.text(first[at]) or 'an empty cell'} on line {cells.lines[first[at]]}"
        raise pairs.error(f"a pair may have one {what}", at, f", and {earlier}")
    is_first = first == np.arange(len(keys))
    if (at := first_true(~is_first)) is None:
        return is_first, []
    return is_first, [
        f"{cells.grid.place(cells.lines[at])}: the {what} {pairs.name(at)} is repeated, and counts once "
        f"({np.sum(~is_first)} in all)"
    ]
