"""Works out a file's format, and hands it to that format's reader."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.baskets import read_baskets
from fkss.io.dataset import Dataset
from fkss.io.delimited import delimited_grid
from fkss.io.dimacs import read_dimacs
from fkss.io.grid import Grid, cell_text, frame_grid
from fkss.io.hypergraphs import read_hmetis, read_pace
from fkss.io.json_format import read_json
from fkss.io.labelled_matrix import is_mark, looks_like_matrix, read_matrix
from fkss.io.matrix_market import read_matrix_market
from fkss.io.numeric_lines import NumericLines, content_lines
from fkss.io.options import Options, flag_of
from fkss.io.or_library import read_rail, read_scp
from fkss.io.pairs import has_standard_header, read_pairs
from fkss.io.points import GEOGRAPHIC, PLANAR, read_points
from fkss.io.preflib import read_preflib
from fkss.io.source import Source
from fkss.io.suspicions import suspicions
from fkss.io.table import Table, likely_header
from fkss.io.workbook import is_workbook, workbook_grid
from fkss.partition import check_quotas

_EVERY_FORMAT = {"format", "transpose", "unweighted", "encoding", "quotas"}
_EVERY_TABLE = {"sheet", "delimiter", "decimal"}
_DESCRIBING = {"weights", "groups", "base_loads"}
_OF_POINTS = {"sites", "radius", "radius_km", "coordinates"}
# The options that each format takes beyond `_EVERY_FORMAT`. Any other is refused, never ignored.
_TABLES = {
    "pairs": _EVERY_TABLE | _DESCRIBING | {"elements", "sets"},
    "points": _EVERY_TABLE | _DESCRIBING | {"elements", "sets"} | _OF_POINTS,
    "matrix": _EVERY_TABLE | _DESCRIBING,
    "baskets": _EVERY_TABLE,
}
_TAKES = _TABLES | {"dimacs": {"complement"}, "preflib": {"category"}}

_SIGNATURES = {
    "mtx": r"\s*%%MatrixMarket",
    "json": r'\s*(\{\s*["}]|\[\s*[\[\]{"0-9])',
    "preflib": r"(?:\s*#.*\n)*?\s*#\s*(?:DATA TYPE|NUMBER ALTERNATIVES|FILE NAME)\s*:",
    "pace": r"(?:\s*c.*\n)*\s*p\s+hs\s",
    "dimacs": r"(?:\s*c.*\n)*\s*p\s+(?:edges?|col)\s",
    "counts": r"(?:\s*%.*\n)*\s*[0-9]+[^\S\n]+[0-9]+(?:[^\S\n]+[0-9]+)*[^\S\n]*(?:\n|$)",
}
_SELF_DESCRIBING: dict[str, Callable[[Source, Options], Dataset]] = {
    "mtx": lambda source, _: read_matrix_market(source),
    "json": lambda source, _: read_json(source),
    "preflib": lambda source, options: read_preflib(source, options.category),
    "pace": lambda source, _: read_pace(source),
    "dimacs": lambda source, options: read_dimacs(source, options.complement),
}


def read(source: Any, k: int | None = None, **options: Any) -> Instance:
    """Reads a path, "-" for standard input, an open file or a pandas frame. docs/formats.md has the formats.

    The options are the flags of `fkss solve`, as keywords. `quotas` maps groups to (least, most), or is one
    such pair for every group. Whatever had to be guessed or was left unused comes as a warning.
    """
    dataset = load(source, Options.checked(options))
    for caution in dataset.cautions:
        warnings.warn(caution, stacklevel=2)
    return dataset.instance(k)


def load(origin: Any, options: Options) -> Dataset:
    source = None if hasattr(origin, "iloc") else Source(origin, options.encoding)
    name = options.format or ("table" if source is None else _detect(source, options))
    if source is None or name == "table" or name in _TABLES:
        dataset = _load_table(origin if source is None else source, options)
    else:
        _check_options(source.name, name, options)
        if name in _SELF_DESCRIBING:
            dataset = _oriented(_SELF_DESCRIBING[name](source, options), options)
        else:
            dataset = _load_counts(source, options)
        dataset = dataset.cautioned(*source.cautions)
    if len(dataset.set_labels) == 0:
        raise InputError(f"{source.name if source else 'the frame'}: an instance needs at least one set, got none")
    if options.unweighted:
        dataset = replace(dataset, weights=None, reading=f"{dataset.reading}; every weight taken as 1")
    return dataset if options.quotas is None else _with_quotas(dataset, options.quotas)


def _detect(source: Source, options: Options) -> str:
    if is_workbook(source) or options.given().keys() & _TABLES["points"]:
        return "table"
    # With no blank lines or indents left, the patterns cannot backtrack.
    head = re.sub(r"\n\s+", "\n", source.text[:1_000_000])
    return next((name for name, start in _SIGNATURES.items() if re.match(start, head, re.IGNORECASE)), "table")


def _check_options(where: str, name: str, options: Options) -> None:
    for option in sorted(options.given().keys() - _EVERY_FORMAT - _TAKES.get(name, set())):
        takers = ", ".join(other for other, taken in _TAKES.items() if option in taken)
        found = "scp, rail or hmetis" if name == "counts" else name
        raise InputError(f"{where}: {flag_of(option)} is for {takers}, but this is read as {found}")


def _oriented(dataset: Dataset, options: Options) -> Dataset:
    dataset = replace(dataset, weights=None) if options.unweighted else dataset
    return dataset.transposed() if options.transpose else dataset


def _load_counts(source: Source, options: Options) -> Dataset:
    """scp, rail and hMETIS all start with two counts. A file is taken only if exactly one of them fits."""
    numbers = NumericLines(source, content_lines(source, "%"))
    readers = {
        "scp": lambda: _oriented(read_scp(numbers), options),
        "rail": lambda: _oriented(read_rail(numbers), options),
        "hmetis": lambda: read_hmetis(numbers, options.transpose),
    }
    if chosen := options.format or {".hgr": "hmetis"}.get(source.suffix):
        return readers[chosen]()
    fits, faults = {}, {}
    for name, reader in readers.items():
        try:
            fits[name] = reader()
        except InputError as error:
            faults[name] = str(error)
    if len(fits) == 1:
        return fits.popitem()[1]
    if fits:
        raise source.error(f"the numbers fit {' and '.join(fits)} alike; choose with --format")
    if faults["scp"] == faults["rail"]:
        raise InputError(faults["scp"])
    reasons = "".join(f"\n  as {name}{fault.removeprefix(source.name)}" for name, fault in faults.items())
    raise source.error(f"starts with counts, but fits no such format (--format baskets reads a set a line):{reasons}")


def _load_table(origin: Any, options: Options) -> Dataset:
    grid = _grid(origin, options)
    name = options.format or _detect_layout(grid, options)
    if name not in _TABLES:
        raise grid.error(f"a table must have one of the formats {', '.join(_TABLES)}; got {name!r}")
    _check_options(grid.name, name, options)
    if name == "points":
        sites = grid
        if options.sites is not None:
            other = options.sites if hasattr(options.sites, "iloc") else Source(options.sites, options.encoding)
            sites = _grid(other, replace(options, sheet=None))
            grid.cautions += sites.cautions
        dataset = read_points(grid, sites, options)
    elif name == "baskets":
        dataset = _oriented(read_baskets(grid), options)
    else:
        dataset = (read_pairs if name == "pairs" else read_matrix)(grid, options)
    return dataset.cautioned(*grid.cautions, *(f"{grid.name}: {remark}" for remark in suspicions(dataset)))


def _grid(origin: Any, options: Options) -> Grid:
    if not isinstance(origin, Source):
        return _frame_grid(origin, options)
    if is_workbook(origin):
        return workbook_grid(origin, options.sheet)
    grid = delimited_grid(origin, options.delimiter, ragged=options.format == "baskets")
    grid.cautions += origin.cautions
    return grid


def _frame_grid(frame: Any, options: Options) -> Grid:
    """The index is a column if it holds names, or if a matrix has no other column of names."""
    if frame.ndim != 2 or frame.shape[1] == 0:
        raise InputError(f"the frame must have rows and columns, got shape {frame.shape}")
    if options.format == "baskets":
        return frame_grid(frame, with_index=False, with_header=False)
    may_be_matrix = options.format in (None, "matrix") and not options.given().keys() & (
        _OF_POINTS | {"elements", "sets"}
    )
    named = frame.index.name is not None or frame.index.dtype.kind not in "iu"
    only_marks = all(is_mark(cell_text(value)) for value in frame.iloc[:100, 0].dropna())
    return frame_grid(frame, with_index=named or (may_be_matrix and only_marks))


def _detect_layout(grid: Grid, options: Options) -> str:
    given = options.given().keys()
    if given & _OF_POINTS:
        return "points"
    if given & {"elements", "sets"} or has_standard_header(grid):
        return "pairs"
    if looks_like_matrix(grid):
        return "matrix"
    if Table.with_columns(grid, *PLANAR) or Table.with_columns(grid, *GEOGRAPHIC):
        return "points"
    header = likely_header(grid) if len(set(grid.width[-20:])) == 1 else 0
    raise grid.error(
        f"this {grid.kind} starts with {grid.row(header)[:12]}, which does not show its layout. For pairs give "
        "--elements COL and --sets COL; for one set a line, --format baskets; for a 0/1 table, --format matrix",
        grid.lines[header],
    )


def _with_quotas(dataset: Dataset, quotas: Any) -> Dataset:
    """The key "*", or a bare pair, stands for every group that has no quota of its own."""
    quotas = dict(quotas) if isinstance(quotas, Mapping) else {"*": quotas}
    if dataset.groups is None:
        raise InputError("quotas need groups: name their column with --groups")
    groups = dict.fromkeys(group for group in dataset.groups if group is not None)
    each = dict.fromkeys(groups, quotas.pop("*")) if "*" in quotas and "*" not in groups else {}
    # A flag can only spell a group's name, and a config turns the name 7 into a number.
    spelled = {str(group): group for group in groups}
    named = {spelled.get(str(name), name): quota for name, quota in quotas.items()}
    return replace(dataset, quotas=check_quotas({**dataset.quotas, **each, **named}, dataset.groups))
