"""Expands a folder, a glob or a CSV table of instance files into one generator config for each file."""

import glob
import itertools
import shlex
import warnings
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

from experiments.plan.specs import Parameters, Spec, generator_spec
from fkss import InputError
from fkss.io.options import NUMERIC_OPTIONS, ReadOptions
from fkss.io.source import Source
from fkss.io.tables.delimited import delimited_grid
from fkss.io.tables.table import InputTable, match_key

_FILE = "generators.file:file"
_CASES = f"{__name__}:cases"
_NO_INSTANCES = ("readme", "licence", "license")
_SWITCHES = {option.name for option in fields(ReadOptions) if option.default is False}


class Case(NamedTuple):
    """A generator with its parameters, and the best published value for its instance, if one is known."""

    generator: Spec
    best_known: float | None = None


def cases_of(entry: Parameters) -> list[Case]:
    """Expand a generator's config into a list of `Case`s, each a generator with fixed parameters.

    If the config names a folder or a glob, there is one for each file. If it names a CSV table of instance files, there
    is one for each row. Any other config gives a single `Case`.
    """
    function = entry.get("function")
    if function == _CASES:
        return _distinct(list(cases(entry)))
    if function == _FILE and isinstance(entry.get("path"), str):
        return _distinct([Case(generator_spec(entry | {"path": path})) for path in _files(entry["path"])])
    return [Case(generator_spec(entry))]


def _files(pattern: str) -> list[str]:
    """Return the instance files in a folder, or those that match a glob. For any other path, return `[pattern]`."""
    if Path(pattern).is_dir():
        found = [path for path in sorted(Path(pattern).iterdir()) if not path.name.startswith(".")]
        found = [path for path in found if path.suffix != ".md" and path.stem.lower() not in _NO_INSTANCES]
    elif not Path(pattern).exists() and glob.escape(pattern) != pattern:
        found = sorted(map(Path, glob.glob(pattern, recursive=True)))
    else:
        return [pattern]
    files = [str(path) for path in found if path.is_file()]
    if not files:
        raise InputError(f"path must name at least one file, but there is none in {pattern!r}")
    return files


def _distinct(found: list[Case]) -> list[Case]:
    """Return the list without the items that repeat an earlier one's file contents and options. Warn of each repeat."""
    first_with: dict[str, Case] = {}
    for case in found:
        first = first_with.setdefault(case.generator.key, case)
        if first is not case:
            paths = (each.generator.parameters["path"] for each in (case, first))
            warnings.warn(f"{' is the same case as '.join(paths)}, and is run once", stacklevel=1)
    return list(first_with.values())


def cases(entry: Parameters) -> Iterator[Case]:
    """Read the CSV table of instance files at `entry["path"]`, and yield a `Case` for each row's file and options.

    Any other option in `entry`, such as `k`, applies to every row and overrides the row's own value.
    """
    if not isinstance(entry.get("path"), str) or not Path(entry["path"]).is_file():
        raise InputError(f"the path of cases must be a table that exists, got {entry.get('path')!r}")
    table = Path(entry["path"])
    shared = {
        key: value for key, value in entry.items() if key not in ("path", "function", "name") and value is not None
    }
    family = "file" if entry.get("name") in (None, "cases") else entry["name"]
    for line, row in _rows(table):
        try:
            if not row["file"]:
                raise InputError("the row names no file")
            own: Parameters = {"path": str(table.parent / row["file"]), **options_in(row.get("options", ""))}
            if row.get("k"):
                own["k"] = _number("k", row["k"])
            generator = generator_spec({"name": row.get("family") or family, "function": _FILE, **own, **shared})
            # The best known value no longer applies if a shared key changes one of the row's own options.
            has_best = row.get("best_known") and all(own.get(key, value) == value for key, value in shared.items())
            yield Case(generator, float(_number("best_known", row["best_known"])) if has_best else None)
        except InputError as error:
            raise InputError(f"{table}, line {line}: {error}") from None


def _rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Read a CSV table that lists instance files, and yield each row's line number and its cells by column name.

    The letter case of the column names is ignored.
    """
    grid = delimited_grid(Source(path), delimiter=None, ragged=True)
    table = InputTable.with_columns(grid, ["file"])
    if table is None:
        raise InputError(f"{path}: a table of cases needs a column 'file'; for one instance, use gen=file")
    names = [match_key(name).replace(" ", "_") for name in table.header]
    for row in table.rows:
        yield int(grid.lines[row]), dict(itertools.zip_longest(names, grid.row(row), fillvalue=""))


def options_in(text: str) -> Parameters:
    """Parse text such as `radius=2 transpose category="Not good"` into keyword arguments for `fkss.read`.

    A word without a value sets that option to True.
    """
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(f"cannot split the options {text!r}: {error}") from None
    options: Parameters = {}
    for word in words:
        name, has_value, value = word.partition("=")
        if name in _SWITCHES or not has_value:
            options[name] = {"": True, "true": True, "false": False}.get(value.lower(), value)
        else:
            options[name] = _number(name, value) if name in (*NUMERIC_OPTIONS, "spread") else value
    return options


def _number(name: str, text: str) -> float:
    """Parse the text of the option `name` as an int if it is written as one, and otherwise as a float.

    The type matters: k = 1 asks for one set, whereas k = 1.0 is a fraction and asks for all the sets.
    """
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text)
    except ValueError:
        raise InputError(f"{name} must be a number, got {text!r}") from None
