"""Reading and writing of instances as JSON.

fkss's own format, fkss-instance, is read and written. Plain lists of sets and the Hypergraph Interchange Format (HIF)
are only read.
"""

import json
import unicodedata
import warnings
from collections.abc import Hashable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import sparse

from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.io.dataset import Dataset, Positions, memberships
from fkss.io.json_documents import Json, check_version, parse_json
from fkss.io.options import ReadOptions
from fkss.io.source import Source
from fkss.model.instance import Instance
from fkss.model.partition import check_quotas

FORMAT = "fkss-instance"
# Version 2 adds burdens, and version 3 included and excluded sets. Older releases cannot read newer versions.
VERSION = 3
_KEYS = ("sets", "k", "weights", "groups", "quotas", "base_loads", "include", "exclude")


def read_json(source: Source, options: ReadOptions) -> Dataset:
    """Read a JSON instance: an fkss-instance file, a Hypergraph Interchange Format (HIF) file, or plain lists of sets.

    An fkss-instance file is recognised by its key "format", and a HIF file by its key "incidences".
    """
    document = parse_json(source)
    try:
        if _is_hif(document):
            return _from_hif(document, options)
        if options.format == "burdens":
            raise InputError("--format burdens is for tables, Matrix Market and HIF; other JSON needs no --format")
        is_own = isinstance(document, dict) and isinstance(document.get("format"), str)
        return (_from_own(document) if is_own else _from_plain(document)).oriented(options)
    except InputError as error:
        raise source.error(str(error)) from None
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise source.error(f"a field is missing or has the wrong form: {error}") from None


def instance_json(dataset: Dataset, k: int | None) -> str:
    """Return a dataset as the text of an fkss-instance file. If k is None, the file gives no k."""
    return json_of(dataset.smallest_instance() if k is None else dataset.instance(k), k, dataset.positions)


def json_of(instance: Instance, k: int | None, positions: Positions | None = None) -> str:
    """Return an instance as the text of an fkss-instance JSON file, in the oldest format version that can hold it.

    The file records the argument `k`, which may be None, rather than the instance's own k. `positions` are the optional
    coordinates of the elements and sets.
    """
    columns = instance.scaled.columns

    def for_each_set(entries: np.ndarray) -> list[list[float]]:
        listed = entries.tolist()
        return [listed[first:last] for first, last in pairwise(columns.indptr.tolist())]

    has_burdens = "burdens" in instance.conditions
    amounts = for_each_set(instance.burdens.tocsc().data) if has_burdens else instance.weights.tolist()
    fields = {
        "format": FORMAT,
        "version": 3 if instance.has_decided_sets else 2 if has_burdens else 1,
        "k": k,
        "elements": list(instance.element_labels),
        "sets": list(instance.set_labels),
        "members": for_each_set(columns.indices),
        "burdens" if has_burdens else "weights": amounts,
        "groups": instance.groups,
        "quotas": [[name, *quota] for name, quota in instance.quotas.items()],
        "base_loads": instance.base_loads.tolist() if instance.base_loads.any() else None,
        "positions": positions and {name: np.asarray(part).tolist() for name, part in positions._asdict().items()},
    }
    if instance.has_decided_sets:
        for name, sets in (("include", instance.included), ("exclude", instance.excluded)):
            fields[name] = [instance.set_labels[column] for column in sets.tolist()]
    return "{\n" + ",\n".join(f'"{name}": {json.dumps(value, default=str)}' for name, value in fields.items()) + "\n}\n"


def _from_own(document: dict[str, Json]) -> Dataset:
    """Build a dataset from a document in the fkss-instance format."""
    check_version(document, FORMAT, VERSION)
    elements = _names(document["elements"])
    sets = _names(document["sets"])
    members = document["members"]
    if len(members) != len(sets):
        raise InputError(f"members must have a list for each of the {len(sets)} sets, got {len(members)}")
    rows = [row for rows in members for row in rows]
    for row in rows:
        if type(row) is not int or not 0 <= row < len(elements):
            raise InputError(f"a member is out of range: it must be from 0 to {len(elements) - 1}, got {row!r}")
    columns = np.repeat(np.arange(len(sets)), [len(rows) for rows in members])
    positions = None
    if points := document["positions"]:
        positions = Positions(
            np.array(points["elements"], dtype=float).reshape(len(elements), 2),
            np.array(points["sets"], dtype=float).reshape(len(sets), 2),
            bool(points["geographic"]),
        )
    matrix = memberships(np.array(rows, dtype=np.int64), columns, (len(elements), len(sets)))
    has_burdens = document["version"] >= 2 and document.get("burdens") is not None
    if has_burdens:
        matrix = sparse.coo_array((_burdens(document["burdens"], members, sets), matrix.coords), matrix.shape)
    dataset = Dataset(
        matrix,
        elements,
        sets,
        f"{FORMAT}, version {document['version']}",
        weights=document.get("weights") if has_burdens else document["weights"],
        has_burdens=has_burdens,
        groups=document["groups"],
        quotas=check_quotas({name: quota for name, *quota in document["quotas"]}, document["groups"]),
        base_loads=document["base_loads"],
        k=document["k"],
        positions=positions,
        include=_names(document.get("include", [])),
        exclude=_names(document.get("exclude", [])),
    )
    dataset.smallest_instance()  # validates the numbers while an error can still name the file
    return dataset


def _burdens(burdens: Json, members: list[list[int]], sets: list[Json]) -> Floats:
    """Check that `burdens` has a number for each member of each set, and return them as one flat array.

    `Instance.from_burdens` checks their signs later.
    """
    if len(_list(burdens)) != len(sets):
        raise InputError(f"burdens must have a list for each of the {len(sets)} sets, got {len(burdens)}")
    for name, rows, values in zip(sets, members, burdens, strict=True):
        if len(set(rows)) < len(rows):
            raise InputError(f"a pair may have one burden, but set {name!r} lists a member twice")
        if len(_list(values)) != len(rows):
            raise InputError(f"set {name!r} needs a burden for each of its {len(rows)} members, got {len(values)}")
        for row, value in zip(rows, values, strict=True):
            if type(value) not in (int, float):
                got = json.dumps(value)[:60]
                raise InputError(f"a burden must be a number, got {got} for member {row} of {name!r}")
    return np.array([value for values in burdens for value in values], dtype=np.float64)


def _from_plain(document: Json) -> Dataset:
    """Build a dataset from a list of sets, a mapping from names to sets, or the arguments of `Instance.from_sets`."""
    sets = document.get("sets") if isinstance(document, dict) else None
    if not isinstance(sets, dict) and not (isinstance(sets, list) and sets and isinstance(sets[0], list)):
        document = {"sets": document}
    if unknown := document.keys() - set(_KEYS):
        raise InputError(f"unknown key {min(unknown)!r}; the valid ones are: {', '.join(_KEYS)}")
    sets = document["sets"]
    sets = sets if isinstance(sets, dict) else dict(enumerate(_list(sets), start=1))
    for members in sets.values():
        _names(members)
    base_loads = document.get("base_loads")
    named = [name for members in sets.values() for name in members]
    respelt = _respellings([*named, *(base_loads if isinstance(base_loads, dict) else ())])
    if respelt:
        sets = {name: [respelt.get(member, member) for member in members] for name, members in sets.items()}
    if isinstance(base_loads, dict):
        # A JSON key is always text, so it also stands for the number that it spells.
        stands_for = respelt | {str(name): name for name in named if isinstance(name, int)}
        n_given, base_loads = len(base_loads), {stands_for.get(name, name): load for name, load in base_loads.items()}
        if len(base_loads) < n_given:
            raise InputError("base_loads has two entries for one agent, whose names differ only by spaces")
    with warnings.catch_warnings(action="ignore"):  # `with_misreading_notes` gives the same warnings
        whole = Instance.from_sets(
            sets, 1, document.get("weights"), groups=document.get("groups"), base_loads=base_loads
        )
    groups = None if whole.groups is None else [None if group is None else str(group) for group in whole.groups]
    return Dataset(
        whole.matrix,
        whole.element_labels,
        whole.set_labels,
        "JSON: each list is a set of agents",
        weights=whole.weights if document.get("weights") is not None else None,
        groups=groups,
        quotas=check_quotas(document.get("quotas") or {}, groups),
        base_loads=whole.base_loads if base_loads is not None else None,
        k=document.get("k"),
        notes=tuple(f"{odd!r} and {usual!r} are read as one agent" for odd, usual in list(respelt.items())[:1]),
        include=_names(document.get("include", [])),
        exclude=_names(document.get("exclude", [])),
    )


def _respellings(names: list[Json]) -> dict[Json, Json]:
    """Find names that differ only in surrounding spaces or Unicode normal form, so that they can be merged.

    Return a mapping from each such variant to the normalised spelling, such as {"Ann ": "Ann"}. A name is left out if
    it is already normalised, or if no other name has the same normalised spelling.
    """
    twins: dict[str, list[str]] = {}
    for name in dict.fromkeys(names):
        if isinstance(name, str):
            twins.setdefault(unicodedata.normalize("NFC", name.strip()), []).append(name)
    return {name: clean for clean, found in twins.items() if len(found) > 1 for name in found if name != clean}


def _is_hif(document: Json) -> bool:
    """Return whether a JSON document is in the Hypergraph Interchange Format.

    The key "incidences" must hold a list of objects. The key alone is not enough, because a plain mapping from set
    names to elements could have a set called "incidences".
    """
    incidences = document.get("incidences") if isinstance(document, dict) else None
    return isinstance(incidences, list) and (isinstance(incidences[0], dict) if incidences else "edges" in document)


def _from_hif(document: dict[str, Json], options: ReadOptions) -> Dataset:
    """Build a dataset from a document in the Hypergraph Interchange Format, with the edges as sets.

    Only the list "incidences" is required. The optional lists "edges" and "nodes" give weights, and may add empty edges
    and isolated nodes.
    """
    incidences = document["incidences"]
    records = {"edge": document.get("edges") or [], "node": document.get("nodes") or []}
    set_key, element_key = ("node", "edge") if options.transpose else ("edge", "node")
    column_of = _numbered([*records[set_key], *incidences], set_key)
    row_of = _numbered([*records[element_key], *incidences], element_key)
    rows = np.array([row_of[each[element_key]] for each in incidences], dtype=np.int64)
    columns = np.array([column_of[each[set_key]] for each in incidences], dtype=np.int64)
    shape = len(row_of), len(column_of)
    reading = f"HIF: {set_key}s are sets, and {element_key}s are agents"
    dataset = Dataset(memberships(rows, columns, shape), list(row_of), list(column_of), reading)

    if np.any((weights := _hif_weights(records[set_key])) != 1):
        by_set = np.ones(len(column_of))
        by_set[[column_of[each[set_key]] for each in records[set_key]]] = weights
        dataset = replace(dataset, weights=by_set)
    if options.format == "burdens":
        if len(set(zip(rows.tolist(), columns.tolist(), strict=True))) < len(rows):
            raise InputError("a pair may have one burden, but an incidence is listed twice")
        matrix = sparse.coo_array((_hif_weights(incidences), (rows, columns)), shape)
        dataset = replace(dataset, matrix=matrix, has_burdens=True, reading=f"{reading}; the weights are burdens")
    elif any(_hif_weight(each) != 1 for each in incidences):
        dataset = dataset.with_notes("the weights of the incidences go unused; --format burdens reads them")
    if any(_hif_weight(each) != 1 for each in records[element_key]):
        dataset = dataset.with_notes(f"the weights of the {element_key}s go unused, since only sets have weights")
    if document.get("network-type") == "directed":
        dataset = dataset.with_notes("the hypergraph is directed, and heads and tails are read alike")
    if document.get("network-type") == "asc":
        dataset = dataset.with_notes("of this simplicial complex, only the faces that the file lists are read")
    return dataset


def _numbered(records: list[Json], key: str) -> dict[Hashable, int]:
    """Map each distinct value of `key` in the records to an index, in order of first appearance."""
    number_of: dict[Hashable, int] = {}
    for record in records:
        if not isinstance(record, dict) or type(record.get(key)) not in (str, int):
            raise InputError(f"each record needs text or a whole number as its {key!r}, got {json.dumps(record)[:60]}")
        number_of.setdefault(record[key], len(number_of))
    return number_of


def _hif_weight(record: dict[str, Json]) -> Json:
    """Return a record's weight, or 1 if it has none. Some libraries write the weight under "attrs"."""
    attributes = record.get("attrs")
    return record.get("weight", attributes.get("weight", 1) if isinstance(attributes, dict) else 1)


def _hif_weights(records: list[Json]) -> Floats:
    for record in records:
        if type(_hif_weight(record)) not in (int, float) or not 0 <= _hif_weight(record) < np.inf:
            raise InputError(f"a weight must be a finite number of at least 0, got {json.dumps(record)[:80]}")
    return np.array([_hif_weight(record) for record in records], dtype=np.float64)


def _list(value: Json) -> list[Json]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, got {json.dumps(value)[:60]}")
    return value


def _names(values: Json) -> list[Json]:
    for value in _list(values):
        if type(value) not in (str, int):
            raise InputError(f"a name must be text or a whole number, got {json.dumps(value)[:60]}")
    return values
