"""The entry point for reading a table. It detects how the data is laid out, and calls the matching reader."""

from dataclasses import replace

from fkss.arrays import spans
from fkss.io.cleaning.matrices import looks_like_matrix
from fkss.io.dataset import Dataset, memberships
from fkss.io.layouts.coordinates import has_coordinates
from fkss.io.layouts.grids import TableOrigin, grid_of, grids_of_points
from fkss.io.layouts.labelled_matrix import read_matrix, read_number_matrix
from fkss.io.layouts.pabulib import is_pabulib, read_pabulib
from fkss.io.layouts.pairs import ELEMENT_NAMES, SET_NAMES, read_pairs
from fkss.io.layouts.points import read_points
from fkss.io.misreadings import with_misreading_notes
from fkss.io.options import NUMBER_MATRICES, PAIR_OPTIONS, POINT_OPTIONS, TABLE_LAYOUTS, ReadOptions
from fkss.io.source import Source
from fkss.io.tables.grid import Grid
from fkss.io.tables.table import likely_header, row_with


def load_table(origin: TableOrigin, options: ReadOptions) -> Dataset:
    """Read a table into a dataset, using the reader for its layout, such as a list of pairs, a matrix or points.

    The option `format` gives the layout. Without it, the layout is detected from the other options and the cells.
    """
    given = options.given().keys()
    if isinstance(origin, Source) and (options.format == "pabulib" or (options.format is None and is_pabulib(origin))):
        options.check_fit(origin.name, "pabulib")
        return with_misreading_notes(read_pabulib(origin, options), origin.name, "pabulib")
    if options.format in NUMBER_MATRICES and options.format in given:
        options = replace(options, format="pairs")  # --format burdens with --burdens COL means a table of pairs
    if options.format is None and given & POINT_OPTIONS and not given & {"burdens", "distances"}:
        options = replace(options, format="points")
    grid, sites = grids_of_points(origin, options) if options.format == "points" else [grid_of(origin, options)] * 2
    name = options.format or _detect_layout(grid, options)
    if name not in TABLE_LAYOUTS.keys() - {"pabulib"}:
        raise grid.error(f"a table must have one of the formats {', '.join(list(TABLE_LAYOUTS)[:-1])}; got {name!r}")
    options.check_fit(grid.name, name)
    if name == "points":
        dataset = read_points(grid, sites, options)
    elif name == "baskets":
        dataset = _read_baskets(grid).oriented(options)
    elif name == "pairs":
        dataset = read_pairs(grid, options)
    elif name in NUMBER_MATRICES:
        dataset = read_number_matrix(grid, options)
    else:
        assert name == "matrix", f"the layout {name} has no reader"
        dataset = read_matrix(grid, options)
    dataset = dataset.with_notes(*dict.fromkeys([*grid.notes, *sites.notes]))
    return with_misreading_notes(dataset, grid.name, "distances" if "distances" in given else name)


def _detect_layout(grid: Grid, options: ReadOptions) -> str:
    """Guess how a table is laid out from its cells and the options, and raise InputError if that is unclear.

    Return "pairs" (a row for each incidence), "matrix" (elements by sets) or "points" (coordinates).
    """
    given = options.given().keys()
    if "no_row_names" in given:
        return "matrix"
    if given & (PAIR_OPTIONS - {"elements"}) or row_with(grid, ELEMENT_NAMES, SET_NAMES) is not None:
        return "pairs"
    if "elements" in given:
        # The sets' column needs no flag if it is named "set", or is the only other column.
        n_others = grid.used_width[likely_header(grid)] - 1 - len(options.attribute_columns())
        is_matrix = n_others > 1 and row_with(grid, SET_NAMES) is None and looks_like_matrix(grid, options)
        return "matrix" if is_matrix else "pairs"
    if looks_like_matrix(grid, options):
        return "matrix"
    if has_coordinates(grid, options):
        return "points"
    if "category" in given:
        return "matrix"
    header = likely_header(grid) if len(set(grid.width[-20:])) == 1 else 0
    raise grid.error(
        f"this {grid.kind} starts with {grid.row(header)[:12]}, which does not show its layout. For pairs give "
        "--elements COL and --sets COL; for one set a line, --format baskets; for a 0/1 table, --format matrix; for "
        "other answers, --category and those that count; for a table of numbers, --format burdens",
        grid.lines[header],
    )


def _read_baskets(grid: Grid) -> Dataset:
    """Read a table with no header, in which each line is a set and lists its elements.

    The sets are numbered from 1, and blank lines do not count.
    """
    baskets, positions = spans(grid.start, grid.used_width)
    items, members = grid.distinct(grid.codes[positions])
    matrix = memberships(members[members >= 0], baskets[members >= 0], (len(items), len(grid)))
    reading = f"baskets in a {grid.kind}: lines are sets, and items are agents"
    return Dataset(matrix, items, range(1, len(grid) + 1), reading)
