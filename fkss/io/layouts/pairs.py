"""The reader for a table with a row for each (element, set) pair, or for each element with a list of its sets."""

from dataclasses import replace

import numpy as np

from fkss.arrays import first_true
from fkss.io.cleaning.columns import clean_table
from fkss.io.dataset import Dataset, memberships
from fkss.io.layouts import pair_columns, pair_numbers
from fkss.io.layouts.attributes import Side, with_attributes
from fkss.io.layouts.pair_lists import with_a_row_for_each_pair
from fkss.io.options import ReadOptions, flag_of
from fkss.io.tables.grid import Grid
from fkss.io.tables.table import InputTable

ELEMENT_NAMES = ("element", "elements", "agent", "agents")
SET_NAMES = ("set", "sets")
_NEEDS = {"missing": "burdens", "radius": "distances", "decay": "distances", "near": "distances"}


def read_pairs(grid: Grid, options: ReadOptions) -> Dataset:
    """Read a table in which each row pairs an element with a set, or with a list of sets.

    A row whose element is blank adds the set to the instance, even if it has no elements. Likewise, a row whose set is
    blank adds the element, even if it is in no set.
    """
    _check_options(grid, options)
    table, options = _find_columns(grid, options)
    at_element, at_set = table.position(options.elements), table.position(options.sets)
    if at_element == at_set:
        raise grid.error(f"--elements and --sets must name different columns, got {options.sets!r} for both")
    # A workbook and a form's export leave out the empty cells at the end of a row.
    may_stop_early = grid.kind == "workbook" or options.split is not None
    if not may_stop_early:
        table.check_widths(max(at_element, at_set) + 1)

    reading = f"pairs in a {table.kind}: agents from {table.header[at_element]!r}, sets from {table.header[at_set]!r}"
    sides = {at_set: _side(table, at_set, at_element), at_element: _side(table, at_element, at_set)}
    table, sides, at_lists, on_lists, doubts = with_a_row_for_each_pair(table, sides, options.split)
    sets, elements = sides.values()
    dataset = _dataset(table, elements, sets, options, reading + on_lists)
    dataset = replace(dataset, doubts=doubts + dataset.doubts)

    # An empty cell gets a warning, except in a column of lists, where it means that nothing was chosen.
    is_odd = ((elements.owner < 0) & (at_lists != at_element)) | ((sets.owner < 0) & (at_lists != at_set))
    if (at := first_true(is_odd)) is not None:
        name = table.header[at_element if elements.owner[at] < 0 else at_set]
        dataset = dataset.with_notes(
            f"{grid.place(grid.lines[table.rows[at]])}: a row with an empty cell is read as an empty set, or as "
            f"an agent in no set ({is_odd.sum()} in all); if it repeats the cell above, give --fill-down {name!r}"
        )
    return with_attributes(dataset, elements, sets, options)


def _dataset(table: InputTable, elements: Side, sets: Side, options: ReadOptions, reading: str) -> Dataset:
    """Build the dataset from a table of (element, set) pairs, using any column of burdens, distances or yes/no."""
    is_pair = (elements.owner >= 0) & (sets.owner >= 0)
    paired = slice(None) if is_pair.all() else np.flatnonzero(is_pair)
    pairs = pair_columns.Pairs(elements.owner[paired], sets.owner[paired], (len(elements.labels), len(sets.labels)))
    unused = [table.column_at(at).part(paired) for at in _unused_columns(table, options)]
    named = options.distances if options.burdens is None else options.burdens
    cells = pair_columns.column_of_answers(pairs, unused) if named is None else table.column(named).part(paired)
    if others := [repr(each.name) for each in unused if each is not cells]:
        reading += f" (not used: {', '.join(others[:10])})"
    if cells is None:
        if options.category is not None:
            raise table.grid.error("in pairs, --category needs --burdens COL, the column of the answers")
        doubts = tuple(pair_columns.doubts_on(pairs, unused))
        return Dataset(memberships(*pairs), elements.labels, sets.labels, reading, doubts=doubts)
    pair_cells = pair_numbers.PairCells(cells, pairs.rows, pairs.columns, elements.labels, sets.labels)
    if options.distances is not None:
        return pair_numbers.from_distances(pair_cells, options, f"{reading}; distances from {cells.name!r}")
    if named is not None and options.category is None and not pair_numbers.holds_words_of_answer(cells):
        return pair_numbers.from_burdens(pair_cells, options, f"{reading}; burdens from {cells.name!r}")
    dataset = pair_numbers.from_answers(pair_cells, options, f"{reading}; in {cells.name!r}")
    if named is None and options.category is None:
        guess = f"every pair is listed, so only those marked yes in {cells.name!r} are memberships"
        remedy = "--burdens names such a column, and --category the answer"
        return dataset.with_notes(f"{table.grid.name}: {guess}; {remedy}")
    return dataset


def _check_options(grid: Grid, options: ReadOptions) -> None:
    given = options.given()
    for one, other in (("burdens", "distances"), ("category", "distances"), ("category", "missing")):
        if {one, other} <= given.keys():
            raise grid.error(f"give either {flag_of(one)} or {flag_of(other)}, got both")
    for option, needed in _NEEDS.items():
        if option in given and needed not in given:
            raise grid.error(f"in pairs, {flag_of(option)} needs {flag_of(needed)} COL")


def _find_columns(grid: Grid, options: ReadOptions) -> tuple[InputTable, ReadOptions]:
    """Find the table's header, the column that names the elements, and the column that names the sets.

    Return the table, and a copy of the options in which `elements` and `sets` name those two columns. If the user named
    neither, any columns called "weight", "group" and "base load" are also entered in the matching options.
    """
    given = [name for name in (options.elements, options.sets) if name is not None]
    wanted: list[tuple[str, ...]] = [(name,) for name in given] or [ELEMENT_NAMES, SET_NAMES]
    table = clean_table(grid, options, *wanted)
    others = _unused_columns(table, options)
    only_other = table.header[others[0]] if len(others) == 1 and given else None
    elements = options.elements if options.elements is not None else table.find(*ELEMENT_NAMES) or only_other
    sets = options.sets if options.sets is not None else table.find(*SET_NAMES) or only_other
    if elements is None or sets is None:
        cause = f"the columns are {table.header[:30]}; say which is which with --elements COL and --sets COL"
        raise grid.error(cause, table.header_line)
    numbers = [table.header[table.position(name)] for name in (options.burdens, options.distances) if name is not None]
    if set(numbers) & {table.find(elements), table.find(sets)}:
        raise grid.error(f"the column {numbers[0]!r} cannot hold both names and numbers", table.header_line)
    if options.weights is not None and table.find(options.weights) in numbers:
        raise grid.error(f"--weights multiplies the burdens, so it needs a column other than {numbers[0]!r}")
    if not given and not options.transpose:

        def unused(*names: str) -> str | None:
            return found if (found := table.find(*names)) not in numbers else None

        options = replace(
            options,
            weights=options.weights or unused("weight", "weights"),
            groups=options.groups or unused("group", "groups"),
            base_loads=options.base_loads or unused("base load", "base loads"),
        )
    return table, replace(options, elements=elements, sets=sets)


def _unused_columns(table: InputTable, options: ReadOptions) -> list[int]:
    named = [options.elements, options.sets, options.burdens, options.distances, *options.attribute_columns()]
    used = {table.position(name) for name in named if name is not None}
    return [position for position, name in enumerate(table.header) if name and position not in used]


def _side(table: InputTable, position: int, other: int) -> Side:
    labels, owner = table.grid.distinct(table.column_at(position).codes)
    names = [name for at, name in enumerate(table.header) if name and at not in (position, other)]
    return Side(labels, owner, table.column, names)
