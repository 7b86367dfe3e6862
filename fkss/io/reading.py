"""The entry points for reading an instance. They detect a file's format and call the reader for that format."""

import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace

from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.io.formats import graphs, matrix_market
from fkss.io.formats.counted import read_counted
from fkss.io.formats.json_instances import read_json
from fkss.io.formats.preflib import read_preflib
from fkss.io.formats.set_cover import read_pace
from fkss.io.json_documents import holds_records
from fkss.io.misreadings import remarks_on_names, with_misreading_notes
from fkss.io.options import STARTS_WITH_COUNTS, TABLE_LAYOUTS, TABLE_OPTIONS, Origin, ReadOptions, quotas_in
from fkss.io.source import Source
from fkss.model.decided import split_names
from fkss.model.instance import Instance
from fkss.model.partition import check_quotas
from fkss.model.user_frames import is_frame

# For each format, a pattern that matches the start of its files.
_SIGNATURES = {
    "mtx": rf"\s*(?:{matrix_market.BANNER})",
    "json": r'\s*(\{\s*["}]|\[\s*[\[\]{"0-9])',
    "preflib": r"(?:\s*#.*\n)*?\s*#\s*(?:DATA TYPE|NUMBER ALTERNATIVES|FILE NAME)\s*:",
    "pace": r"(?:\s*c.*\n)*\s*p\s+hs\s",
    "dimacs": rf"(?:\s*c.*\n)*\s*{graphs.DIMACS_HEADER}\s",
    STARTS_WITH_COUNTS: r"(?:\s*%.*\n)*\s*[0-9]+[^\S\n]+[0-9]+(?:[^\S\n]+[0-9]+)*[^\S\n]*(?:\n|$)",
}
_SELF_DESCRIBING: dict[str, Callable[[Source, ReadOptions], Dataset]] = {
    "mtx": lambda source, options: matrix_market.read_matrix_market(source, options.format == "burdens"),
    "preflib": lambda source, options: read_preflib(source, options.category),
    "pace": lambda source, _: read_pace(source),
    "dimacs": lambda source, options: graphs.read_dimacs(source, options.complement),
}


def read(source: Origin, k: int | None = None, **options: object) -> Instance:
    """Read an instance from a table, points, rankings, a benchmark file or JSON.

    The format is detected from the content where that is safe. A warning is issued if the reader has to guess, leaves
    data unused, or suspects that it misread the file. docs/formats.md describes each format.

    Parameters
    ----------
    source : path, file or pandas.DataFrame
        A file may be compressed with gzip, bz2, xz or zip, and "-" is standard input. A data frame takes the same
        options as a table in a file.
    k : int, optional
        How many sets to select. It may be left out if the file gives it.
    **options
        The flags of `fkss solve` as keywords, such as `elements`, `sets`, `burdens`, `radius_km` or `format`.
        `quotas` is a mapping from group to (minimum, maximum), a single such pair that applies to every group, or a
        text such as "north=2:4".

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the file cannot be read, is ambiguous or breaks its format. The message names the file and the line.

    Examples
    --------
    >>> import io
    >>> import fkss
    >>> table = io.StringIO('''user,ad
    ... u1,cars
    ... u2,cars
    ... u2,pets''')
    >>> fkss.read(table, k=1, elements="user", sets="ad").set_labels
    ('cars', 'pets')
    """
    dataset = load(source, ReadOptions.checked(options))
    for note in dataset.notes:
        warnings.warn(note, stacklevel=2)
    return dataset.instance(k)


def load(origin: Origin, options: ReadOptions, keeps_columns: bool = False) -> Dataset:
    """Read a path, open file, `Source` or data frame into a `Dataset`, which holds an instance's data but needs no k.

    Unlike `read`, this function issues no warnings, but stores them in `Dataset.notes`. With `keeps_columns`, the
    dataset also keeps the table's columns that describe the sets and elements, such as addresses, for use in reports.
    """
    if is_frame(origin):
        where = "the frame"
        dataset = _load_table(origin, options)
    else:
        source = origin if isinstance(origin, Source) else Source(origin, options.encoding, options.member)
        where = source.name
        dataset = _load_file(source, options)
    if not keeps_columns:
        dataset = replace(dataset, own_columns=None)
    if len(dataset.set_labels) == 0:
        raise InputError(f"{where}: an instance needs at least one set, got none")
    if options.unweighted:
        dataset = replace(dataset, weights=None)
        if dataset.has_burdens:
            dataset = dataset.with_notes(f"{where}: --unweighted leaves the burdens as they are")
        else:
            dataset = replace(dataset, reading=f"{dataset.reading}; every weight taken as 1")
    if options.include is not None or options.exclude is not None:
        dataset = _with_decided(dataset, options)
    dataset = dataset.with_notes(*(f"{where}: {remark}" for remark in remarks_on_names(dataset)))
    return dataset if options.quotas is None else _with_quotas(dataset, options.quotas)


def _load_file(source: Source, options: ReadOptions) -> Dataset:
    """Read a file in the format that the options name, or else in the format detected from its content."""
    name = options.format or _detect(source, options)
    if name in ("burdens", "table"):
        by_content = _detect(source, ReadOptions())
        if by_content == "mtx" and options.burdens is not None:
            raise source.error("--burdens names a column of a table; for Matrix Market values, give --format burdens")
        if by_content == "preflib" and name == "burdens":
            raise source.error("this is a PrefLib file, which needs no --format; its rankings are read as burdens")
        if by_content == "mtx" or (by_content == "json" and source.text.lstrip().startswith("{")):
            name = by_content
    if name == "table" or name in TABLE_LAYOUTS:
        return _load_table(source, options)
    options.check_fit(source.name, name)
    if name in _SELF_DESCRIBING:
        dataset = _SELF_DESCRIBING[name](source, options).oriented(options)
    elif name == "json":
        dataset = read_json(source, options)
    else:
        try:
            dataset = read_counted(source, options)
        except InputError:
            if options.format or not source.text.lstrip("\n").startswith("\t"):
                raise
            return _load_table(source, options)  # the numbers are the header of a matrix, after an empty first cell
    return with_misreading_notes(dataset.with_notes(*source.notes), source.name, name)


def _detect(source: Source, options: ReadOptions) -> str:
    """Detect the file's format from its content and the user's options, and return a name such as "dimacs".

    For every kind of table, such as CSV, Excel or Parquet, the name is "table".
    """
    if source.is_workbook or source.is_parquet or options.given().keys() & TABLE_OPTIONS or holds_records(source):
        return "table"
    # With no blank lines or indents left, the patterns cannot backtrack.
    head = re.sub(r"\n\s+", "\n", source.text[:1_000_000])
    otherwise = "json" if source.suffix == ".json" else "table"
    return next((name for name, start in _SIGNATURES.items() if re.match(start, head, re.IGNORECASE)), otherwise)


def _with_decided(dataset: Dataset, options: ReadOptions) -> Dataset:
    """Return the dataset with the sets that the user requires (option `include`) or forbids (option `exclude`).

    They are added to any sets that the file itself requires or forbids.
    """
    known = set(map(str, dataset.set_labels))

    def names(given: object) -> list[Hashable]:
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        return [] if given is None else split_names([given] if is_one else given, known)  # type: ignore[arg-type]

    include, exclude = [*dataset.include, *names(options.include)], [*dataset.exclude, *names(options.exclude)]
    return replace(dataset, include=include, exclude=exclude)


def _with_quotas(dataset: Dataset, quotas: object) -> Dataset:
    """Return the dataset with the user's `quotas` added. Each replaces any quota that the file gives for its group.

    A quota for the group "*" applies to every group that `quotas` does not name. If `quotas` is just a pair (minimum,
    maximum), it applies to every group.
    """
    quotas = _as_mapping(quotas)
    if dataset.groups is None:
        raise InputError("quotas need groups: name their column with --groups")
    groups = dict.fromkeys(group for group in dataset.groups if group is not None)
    each = dict.fromkeys(groups, quotas.pop("*")) if "*" in quotas and "*" not in groups else {}
    # Groups are matched as text, since a flag gives the name 7 as text and a config gives it as a number.
    spelled = {str(group): group for group in groups}
    named = {spelled.get(str(name), name): quota for name, quota in quotas.items()}
    return replace(dataset, quotas=check_quotas({**dataset.quotas, **each, **named}, dataset.groups))


def _as_mapping(quotas: object) -> dict[Hashable, object]:
    """Convert any accepted form of the option `quotas` to a mapping from group name to quota.

    The option may be a mapping, one pair (minimum, maximum) for all groups, a text such as "north=2:4", or a list of
    such texts.
    """
    if isinstance(quotas, Mapping):
        return {name: quotas_in(quota)[0][1] if isinstance(quota, str) else quota for name, quota in quotas.items()}
    texts = [quotas] if isinstance(quotas, str) else quotas
    if isinstance(texts, list | tuple) and texts and all(isinstance(text, str) for text in texts):
        return {name: quota for text in texts for name, quota in quotas_in(text)}
    return {"*": quotas}


def _load_table(origin: Origin | Source, options: ReadOptions) -> Dataset:
    from fkss.io.layouts.detection import load_table  # noqa: PLC0415 (a dozen modules, which only tables need)

    return load_table(origin, options)
