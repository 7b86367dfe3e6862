"""The options of `fkss.read`. The commands offer each as a flag, with the same help."""

from dataclasses import dataclass, field, fields
from typing import Any

from fkss import checks
from fkss.errors import InputError

FORMATS = ("pairs", "matrix", "baskets", "points", "scp", "rail", "dimacs", "pace", "hmetis", "mtx", "preflib", "json")


_EVERY_FORMAT = {"format", "transpose", "unweighted", "encoding", "quotas"}
_EVERY_TABLE = {"sheet", "delimiter", "decimal"}
_DESCRIBING = {"weights", "groups", "base_loads"}
OF_POINTS = {"sites", "radius", "radius_km", "coordinates"}
# The options that each format takes beyond `_EVERY_FORMAT`. Any other is refused, never ignored.
TABLES = {
    "pairs": _EVERY_TABLE | _DESCRIBING | {"elements", "sets"},
    "points": _EVERY_TABLE | _DESCRIBING | {"elements", "sets"} | OF_POINTS,
    "matrix": _EVERY_TABLE | _DESCRIBING,
    "baskets": _EVERY_TABLE,
}
_TAKES = TABLES | {"dimacs": {"complement"}, "preflib": {"category"}}


def _option(metavar: str | None, text: str) -> Any:
    """An option without a metavar is a switch."""
    return field(default=None if metavar else False, metadata={"metavar": metavar, "help": text})


@dataclass(frozen=True)
class Options:
    format: str | None = _option("NAME", f"{', '.join(FORMATS)} (default: from the content)")
    elements: str | None = _option("COL", "the column that names the agents")
    sets: str | None = _option("COL", "the column that names the sets")
    weights: str | None = _option("COL", "the column of each set's weight (in a matrix: the row)")
    groups: str | None = _option("COL", "the column of each set's group (in a matrix: the row)")
    quotas: Any = _option("[GROUP=]LEAST:MOST", "how many sets to take from one group, or from each; may be repeated")
    base_loads: str | None = _option("COL", "the column of the load that each agent bears already")
    sites: Any = _option("FILE", "candidate sites, for points (default: the same points)")
    radius: float | None = _option("R", "a site burdens the residents within R, in columns x and y")
    radius_km: float | None = _option("KM", "the same in kilometres, for latitude and longitude")
    coordinates: Any = _option("COL,COL", "the columns of x and y, or of latitude and longitude")
    complement: bool = _option(None, "take the complement of a DIMACS graph, as clique files need")
    category: str | None = _option("NAME", "the PrefLib category that counts as a burden (default: No)")
    transpose: bool = _option(None, "swap the roles of sets and agents")
    unweighted: bool = _option(None, "give every set the weight 1")
    sheet: str | None = _option("NAME", "the sheet of a workbook (default: the fullest)")
    delimiter: str | None = _option("CHAR", "the separator of a table; 'tab' and 'space' are understood")
    decimal: str | None = _option("MARK", "the decimal mark of a table: '.' or ','")
    encoding: str | None = _option("NAME", "the text encoding (default: from the content)")

    @classmethod
    def checked(cls, given: dict[str, Any]) -> "Options":
        names = [option.name for option in fields(cls)]
        given = {checks.choice("option", name, names): value for name, value in given.items() if value is not None}
        for name in given.keys() & {"complement", "transpose", "unweighted"}:
            given[name] = checks.flag(name, given[name])
        if "format" in given:
            checks.choice("format", given["format"], FORMATS)
        if "decimal" in given and given["decimal"] not in (".", ","):
            raise InputError(f"decimal must be '.' or ',', got {given['decimal']!r}")
        return cls(**given)

    def check_fit(self, where: str, name: str) -> None:
        """Refuses an option that the format `name` does not take."""
        for option in sorted(self.given().keys() - _EVERY_FORMAT - _TAKES.get(name, set())):
            takers = ", ".join(other for other, taken in _TAKES.items() if option in taken)
            found = "scp, rail or hmetis" if name == "counts" else name
            raise InputError(f"{where}: {flag_of(option)} is for {takers}, but this is read as {found}")

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults."""
        values = {option.name: getattr(self, option.name) for option in fields(self)}
        return {name: value for name, value in values.items() if value is not None and value is not False}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
