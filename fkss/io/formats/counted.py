"""Detection of the five benchmark formats whose files all start with two integers, such as `ROWS COLS`.

They are OR-Library's scp and rail, hMETIS, METIS and Steiner triples.
"""

from collections.abc import Callable

from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.io.formats.graphs import read_metis
from fkss.io.formats.numeric_lines import NumericLines, content_lines
from fkss.io.formats.set_cover import read_hmetis, read_rail, read_scp, read_steiner
from fkss.io.options import ReadOptions
from fkss.io.source import Source

# The common formats. If one of them fits a file and so does a rarer one, the common one is taken, with a warning.
_USUAL = ("scp", "rail", "hmetis")
_METIS_SUFFIXES = (".graph", ".mgraph", ".metis")


def read_counted(source: Source, options: ReadOptions) -> Dataset:
    """Read a benchmark file in one of the formats that start with two integers: scp, rail, hMETIS, METIS or Steiner.

    Unless the options name the format, each is tried. If several can parse the file, the likeliest is used with a
    warning. If none of those is likeliest, InputError asks the user to choose.
    """
    numbers = NumericLines(source, content_lines(source, "%"))
    readers: dict[str, Callable[[], Dataset]] = {
        "scp": lambda: read_scp(numbers).oriented(options),
        "rail": lambda: read_rail(numbers).oriented(options),
        "hmetis": lambda: read_hmetis(numbers, options.transpose),
        "metis": lambda: read_metis(numbers, options.complement).oriented(options),
        "steiner": lambda: read_steiner(numbers).oriented(options),
    }
    if options.format or options.complement:
        return readers[options.format or "metis"]()
    fits: dict[str, Dataset] = {}
    faults: dict[str, InputError] = {}
    for name in ("hmetis", "metis", "steiner") if source.suffix == ".hgr" else readers:
        try:
            fits[name] = readers[name]()
        except InputError as error:
            faults[name] = error
    if not fits:
        raise _why_none_fits(source, faults)
    is_square = numbers.values[0] == numbers.values[1]
    if is_square and "hmetis" in fits:
        fits.pop("steiner", None)  # with equal counts, both formats give the same instance
    chosen = _likeliest(source, list(fits), is_square)
    notes = [f"{source.name}: read as {chosen}, but it fits --format {name} too" for name in fits if name != chosen]
    if source.suffix in _METIS_SUFFIXES and chosen == "metis":
        notes = []
    elif source.suffix in _METIS_SUFFIXES and "metis" in faults:
        notes.append(f"{source.name}: read as {chosen}, since it fails as metis{_reason(source, faults['metis'])}")
    return fits[chosen].with_notes(*notes)


def _likeliest(source: Source, fits: list[str], is_square: bool) -> str:
    """Choose among the formats in `fits`, each of which parses the file. Raise InputError if two are equally likely.

    METIS is preferred, because it requires symmetric adjacency lists, and a file rarely has those by accident. It is
    not preferred if the header's two numbers are equal (`is_square`). An extension such as .graph or .hgr takes
    precedence over both rules.
    """
    if "metis" in fits and (source.suffix in _METIS_SUFFIXES or (not is_square and source.suffix != ".hgr")):
        return "metis"
    candidates = [name for name in fits if name in _USUAL] or fits
    if len(candidates) > 1:
        raise source.error(f"the numbers fit {' and '.join(candidates)} alike; choose with --format")
    return candidates[0]


def _why_none_fits(source: Source, faults: dict[str, InputError]) -> InputError:
    """Return the error to raise when no format parses the file. `faults` holds the error from each format tried."""
    if source.suffix == ".hgr":
        return faults["hmetis"]
    if source.suffix in _METIS_SUFFIXES:
        return faults["metis"]
    if str(faults["scp"]) == str(faults["rail"]):
        return faults["scp"]
    reasons = "".join(f"\n  as {name}{_reason(source, fault)}" for name, fault in faults.items())
    others = (
        "--elements 1 --sets 2 reads pairs, --format baskets a set a line, --format matrix a 0/1 table, and "
        "--format burdens a labelled matrix of numbers"
    )
    return source.error(f"starts with counts, but fits no such format ({others}):{reasons}")


def _reason(source: Source, fault: InputError) -> str:
    return str(fault).removeprefix(source.name)
