"""The options of `fkss.read`, and the file formats that accept each one. Each option is also a command-line flag."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from fkss.errors import InputError
from fkss.model import checks

NUMBER_MATRICES = ("burdens", "distances")
COUNTED_FORMATS = ("scp", "rail", "hmetis", "metis", "steiner")
FORMATS = (
    *("pairs", "matrix", *NUMBER_MATRICES, "baskets", "points", "pabulib"),
    *(*COUNTED_FORMATS, "dimacs", "pace", "mtx", "preflib", "json"),
)
STARTS_WITH_COUNTS = "a benchmark file"
"""The provisional format name of a file that starts with two counts, and so may be any of `COUNTED_FORMATS`."""

_EVERY_FORMAT = {"format", "transpose", "unweighted", "encoding", "member", "quotas", "include", "exclude"}
_EVERY_TABLE = {"sheet", "delimiter", "decimal"}
_ATTRIBUTES = {"weights", "groups", "base_loads", "include_if", "exclude_if"}
_WITH_HEADER = _EVERY_TABLE | _ATTRIBUTES | {"header_rows", "elements"}
_DECAY_OPTIONS = {"radius", "decay", "near"}
POINT_OPTIONS = _DECAY_OPTIONS | {"sites", "sites_sheet", "radius_km", "coordinates"}
PAIR_OPTIONS = {"elements", "sets", "burdens", "distances", "split"}
# The options that each format takes beyond `_EVERY_FORMAT`. Any other is refused, never ignored.
TABLE_LAYOUTS = {
    "pairs": _WITH_HEADER | PAIR_OPTIONS | _DECAY_OPTIONS | {"missing", "category", "fill_down"},
    "points": _WITH_HEADER | POINT_OPTIONS | {"sets", "fill_down"},
    "matrix": _WITH_HEADER | {"no_row_names", "category"},
    "burdens": _WITH_HEADER | {"no_row_names", "missing"},
    "distances": _WITH_HEADER | _DECAY_OPTIONS | {"no_row_names"},
    "baskets": _EVERY_TABLE,
    "pabulib": _ATTRIBUTES | {"elements", "sets", "burdens", "split", "delimiter", "decimal"},
}
TABLE_OPTIONS = set().union(*TABLE_LAYOUTS.values()) - {"category"}
"""The options that only tables accept. If the user gives one of them, the file is read as a table."""
NUMERIC_OPTIONS = {"radius": float, "radius_km": float, "near": float, "missing": float, "header_rows": int}
REPEATABLE_OPTIONS = ("include", "exclude", "category", "fill_down")
_TAKES = TABLE_LAYOUTS | {"preflib": {"category"}} | {name: {"complement"} for name in ("dimacs", "metis")}

Origin = Any
"""The type of an input that a user may pass to `read`: a path, "-", an open file or a pandas frame."""


def _option(metavar: str, text: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": text})


def _switch(text: str) -> bool:
    return field(default=False, metadata={"metavar": None, "help": text})


@dataclass(frozen=True)
class ReadOptions:
    """The user's options for reading a file. A value of None or False means that the option was not given."""

    format: str | None = _option("NAME", f"{', '.join(FORMATS)} (default: from the content)")
    elements: str | None = _option("COL", "the column that names the agents: its name, or its number from 1")
    sets: str | None = _option("COL", "the column that names the sets")
    split: str | None = _option("CHAR", "what separates several choices in one cell; also 'space', 'newline', 'none'")
    burdens: str | None = _option("COL", "for pairs: the column of each pair's burden, or of yes and no")
    distances: str | None = _option("COL", "for pairs: the column of their distance or travel time, with --radius")
    missing: float | None = _option("AMOUNT", "the burden that an empty cell stands for (default: refuse it)")
    weights: str | None = _option("COL", "the column of each set's weight (in a matrix: the row)")
    groups: str | None = _option("COL", "the column of each set's group (in a matrix: the row)")
    quotas: object = _option(
        "[GROUP=]LEAST:MOST", "how many sets to take from one group, or from each; may be repeated"
    )
    base_loads: str | None = _option("COL", "the column of the load that each agent already has")
    include: object = _option("NAME,NAME", "sets that must be selected; they count towards k; may be repeated")
    exclude: object = _option("NAME,NAME", "sets that must not be selected; may be repeated")
    include_if: str | None = _option("COL", "the column that says yes for the sets to include (in a matrix: the row)")
    exclude_if: str | None = _option("COL", "the column that says yes for the sets to exclude (in a matrix: the row)")
    sites: Origin = _option("FILE", "candidate sites, for points (default: the same points)")
    sites_sheet: str | None = _option("NAME", "the sheet that has the sites, in the --sites file or else the main file")
    radius: float | None = _option("R", "a site burdens the residents within R, by columns x and y or by distances")
    radius_km: float | None = _option("KM", "the radius in kilometres, for points with latitude and longitude")
    decay: str | None = _option("NAME", "how the burden falls within the radius: none, linear or inverse_square")
    near: float | None = _option("D", "inverse_square is 1 up to this distance (default: a tenth of the radius)")
    coordinates: str | Sequence[str] | None = _option("COL,COL", "the columns of x and y, or of latitude and longitude")
    complement: bool = _switch("take the complement of a graph, as clique files need")
    category: object = _option("NAME,NAME", "the answers that count as a burden (default: yes; in PrefLib, No)")
    transpose: bool = _switch("swap the roles of sets and agents")
    unweighted: bool = _switch("give every set the weight 1")
    sheet: str | None = _option("NAME", "the sheet of a workbook (default: the fullest)")
    member: str | None = _option("NAME", "the file in a zip archive that holds several")
    header_rows: int | None = _option("N", "how many rows the header has; 0 for none (default: from the content)")
    no_row_names: bool = _switch("the first column of a matrix does not name the agents")
    fill_down: object = _option("COL,COL", "columns in which an empty cell repeats the one above")
    delimiter: str | None = _option("CHAR", "the separator of a table; also 'tab', 'space' or '::'")
    decimal: str | None = _option("MARK", "the decimal mark of a table: '.' or ','")
    encoding: str | None = _option("NAME", "the text encoding (default: from the content)")

    @classmethod
    def checked(cls, given: Mapping[str, Any]) -> "ReadOptions":
        """Build the options from a user's keyword arguments. Raise InputError for an unknown name or a bad value."""
        names = [option.name for option in fields(cls)]
        given = {checks.choice("option", name, names): value for name, value in given.items() if value is not None}
        for name in given.keys() & {"complement", "transpose", "unweighted", "no_row_names"}:
            given[name] = checks.flag(name, given[name])
        for name in given.keys() & (_ATTRIBUTES | PAIR_OPTIONS):
            if not isinstance(given[name], Hashable) or hasattr(given[name], "iloc"):
                got = type(given[name]).__name__
                raise InputError(f"here {name} names a column, got a {got}; the constructors of Instance take values")
        if "header_rows" in given:
            given["header_rows"] = checks.whole("header_rows", given["header_rows"])
        if not isinstance(given.get("split", ","), str) or given.get("split") == "":
            raise InputError(f"split must be the text between two choices, such as ',', got {given['split']!r}")
        if "format" in given:
            checks.choice("format", given["format"], FORMATS)
        if "decimal" in given and given["decimal"] not in (".", ","):
            raise InputError(f"decimal must be '.' or ',', got {given['decimal']!r}")
        return cls(**given)

    def check_fit(self, where: str, name: str) -> None:
        """Raise InputError if an option was given that the format `name` does not accept. `where` names the file."""
        taken = _TAKES.get("metis" if name == STARTS_WITH_COUNTS else name, set())
        if misfits := self.given().keys() - _EVERY_FORMAT - taken:
            option = min(misfits)
            takers = ", ".join(other for other, options in _TAKES.items() if option in options)
            raise InputError(f"{where}: {flag_of(option)} is for {takers}, but this is read as {name}")

    def attribute_columns(self) -> list[str]:
        """Return the names of the columns that the user chose as attributes of the sets or the elements.

        These are the values of the options `weights`, `groups`, `base_loads`, `include_if` and `exclude_if`.
        """
        return [name for option in sorted(_ATTRIBUTES) if (name := getattr(self, option)) is not None]

    def given(self) -> dict[str, object]:
        """Return the options that the user gave, as a mapping from name to value."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return {name: value for name, value in values.items() if value is not None and value is not False}


def quotas_in(text: str) -> list[tuple[str, tuple[int, int | None]]]:
    """Parse quotas written as "north=2:4,south=1:" into a list of (group, (minimum, maximum)).

    A quota that names no group, such as "2:4", gets the group "*", which stands for every group. An omitted maximum is
    None. A group's name may contain commas.
    """
    found = []
    for part in re.split(r"(?:(?<=:)|(?<=[0-9])),(?=[^=]*=)", text) if text.count("=") > 1 else [text]:
        match = re.fullmatch(r"(?:(.+)=)?([0-9]{,18}):([0-9]{,18})", part.strip())
        if not match:
            raise InputError(f"a quota must look like north=2:4, north=2: or 2:4, got {part!r}")
        found.append((match[1] or "*", (int(match[2] or 0), int(match[3]) if match[3] else None)))
    return found


def flag_of(name: str) -> str:
    """Return the command-line flag for an option's name, such as "--radius-km" for "radius_km"."""
    return "--" + name.replace("_", "-")
