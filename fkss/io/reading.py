"""Works out a file's format, and hands it to that format's reader."""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.dataset import Dataset
from fkss.io.dimacs import read_dimacs
from fkss.io.hypergraphs import read_hmetis, read_pace
from fkss.io.json_format import read_json
from fkss.io.layouts import load_table
from fkss.io.matrix_market import read_matrix_market
from fkss.io.numeric_lines import NumericLines, content_lines
from fkss.io.options import TABLES, Options
from fkss.io.or_library import read_rail, read_scp
from fkss.io.preflib import read_preflib
from fkss.io.source import Source
from fkss.io.workbook import is_workbook
from fkss.partition import check_quotas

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
    if source is None or name == "table" or name in TABLES:
        dataset = load_table(origin if source is None else source, options)
    else:
        options.check_fit(source.name, name)
        if name in _SELF_DESCRIBING:
            dataset = _SELF_DESCRIBING[name](source, options).oriented(options)
        else:
            dataset = _load_counts(source, options)
        dataset = dataset.cautioned(*source.cautions)
    if len(dataset.set_labels) == 0:
        raise InputError(f"{source.name if source else 'the frame'}: an instance needs at least one set, got none")
    if options.unweighted:
        dataset = replace(dataset, weights=None, reading=f"{dataset.reading}; every weight taken as 1")
    return dataset if options.quotas is None else _with_quotas(dataset, options.quotas)


def _detect(source: Source, options: Options) -> str:
    if is_workbook(source) or options.given().keys() & TABLES["points"]:
        return "table"
    # With no blank lines or indents left, the patterns cannot backtrack.
    head = re.sub(r"\n\s+", "\n", source.text[:1_000_000])
    otherwise = "json" if source.suffix == ".json" else "table"
    return next((name for name, start in _SIGNATURES.items() if re.match(start, head, re.IGNORECASE)), otherwise)


def _load_counts(source: Source, options: Options) -> Dataset:
    """scp, rail and hMETIS all start with two counts. A file is taken only if exactly one of them fits."""
    numbers = NumericLines(source, content_lines(source, "%"))
    readers = {
        "scp": lambda: read_scp(numbers).oriented(options),
        "rail": lambda: read_rail(numbers).oriented(options),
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
