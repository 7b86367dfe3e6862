"""The reader for the Hypergraph Interchange Format (HIF). The edges are the sets, and the nodes are the elements."""

import json
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from scipy import sparse

from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.io.dataset import Dataset, memberships
from fkss.io.json_documents import Json
from fkss.io.options import ReadOptions


def is_hif(document: Json) -> bool:
    """Return whether a JSON document is in the Hypergraph Interchange Format.

    Its key "incidences" must list objects, since a plain set that happens to have that name lists names.
    """
    incidences = document.get("incidences") if isinstance(document, dict) else None
    return isinstance(incidences, list) and (isinstance(incidences[0], dict) if incidences else "edges" in document)


def read_hif(document: dict[str, Json], options: ReadOptions) -> Dataset:
    """Build a dataset from a document in the Hypergraph Interchange Format.

    Only "incidences" is required. The optional lists "edges" and "nodes" add weights, and any edges and nodes that are
    in no incidence.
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

    if np.any((weights := _weights(records[set_key])) != 1):
        by_set = np.ones(len(column_of))
        by_set[[column_of[each[set_key]] for each in records[set_key]]] = weights
        dataset = replace(dataset, weights=by_set)
    if options.format == "burdens":
        if len(set(zip(rows.tolist(), columns.tolist(), strict=True))) < len(rows):
            raise InputError("a pair may have one burden, but an incidence is listed twice")
        matrix = sparse.coo_array((_weights(incidences), (rows, columns)), shape)
        dataset = replace(dataset, matrix=matrix, has_burdens=True, reading=f"{reading}; the weights are burdens")
    elif any(_weight(each) != 1 for each in incidences):
        dataset = dataset.with_notes("the weights of the incidences go unused; --format burdens reads them")
    if any(_weight(each) != 1 for each in records[element_key]):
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


def _weight(record: dict[str, Json]) -> Json:
    """Return a record's weight, or 1 if it has none. Some libraries write the weight under "attrs"."""
    attributes = record.get("attrs")
    return record.get("weight", attributes.get("weight", 1) if isinstance(attributes, dict) else 1)


def _weights(records: list[Json]) -> Floats:
    for record in records:
        if type(_weight(record)) not in (int, float) or not 0 <= _weight(record) < np.inf:
            raise InputError(f"a weight must be a finite number of at least 0, got {json.dumps(record)[:80]}")
    return np.array([_weight(record) for record in records], dtype=np.float64)
