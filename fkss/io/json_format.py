"""JSON: the arguments of `Instance.from_sets`, or our own versioned instance format."""

import json
from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np

from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.dataset import Dataset, Positions, memberships
from fkss.io.source import Source
from fkss.partition import check_quotas

FORMAT, VERSION = "fkss-instance", 1
_KEYS = ("sets", "k", "weights", "groups", "quotas", "base_loads")


def has_json_name(path: str | None) -> bool:
    return str(path).lower().removesuffix(".gz").endswith((".json", ".fkss"))


def parse_json(source: Source) -> Any:
    """Refuses a repeated key, where the json module would silently keep the last."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise source.error(f"the key {repeated!r} appears twice in one object")
        return found

    try:
        return json.loads(source.text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise source.error(f"not valid JSON: {error}") from None


def check_version(document: dict[str, Any], name: str, newest: int) -> None:
    if document.get("format") != name:
        raise InputError(f"expected the format {name!r}, got {document.get('format')!r}")
    if document.get("version") not in range(1, newest + 1):
        raise InputError(f"this fkss reads {name} up to version {newest}, got {document.get('version')!r}")


def read_json(source: Source) -> Dataset:
    document = parse_json(source)
    try:
        if isinstance(document, dict) and isinstance(document.get("format"), str):
            return _from_own(document)
        return _from_plain(document)
    except InputError as error:
        raise source.error(str(error)) from None
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        raise source.error(f"a field is missing or has the wrong form: {error}") from None


def instance_json(dataset: Dataset, k: int | None) -> str:
    """Our own format. `members` lists each set's elements by their place in `elements`, from 0."""
    instance = dataset.smallest_instance() if k is None else dataset.instance(k)
    columns, positions = instance._by_set, dataset.positions
    indices, starts = columns.indices.tolist(), columns.indptr.tolist()
    fields = {
        "format": FORMAT,
        "version": VERSION,
        "k": k,
        "elements": list(instance.element_labels),
        "sets": list(instance.set_labels),
        "members": [indices[first:last] for first, last in pairwise(starts)],
        "weights": instance.weights.tolist(),
        "groups": instance.groups,
        "quotas": [[name, *quota] for name, quota in instance.quotas.items()],
        "base_loads": instance.base_loads.tolist() if instance.base_loads.any() else None,
        "positions": positions and {name: np.asarray(part).tolist() for name, part in positions._asdict().items()},
    }
    return "{\n" + ",\n".join(f'"{name}": {json.dumps(value)}' for name, value in fields.items()) + "\n}\n"


def _from_own(document: dict[str, Any]) -> Dataset:
    check_version(document, FORMAT, VERSION)
    elements, sets, members = _names(document["elements"]), _names(document["sets"]), document["members"]
    if len(members) != len(sets):
        raise InputError(f"members must have a list for each of the {len(sets)} sets, got {len(members)}")
    rows = [row for rows in members for row in rows]
    for row in rows:
        if type(row) is not int or not 0 <= row < len(elements):
            raise InputError(f"a member is out of range: it must be from 0 to {len(elements) - 1}, got {row!r}")
    columns = np.repeat(np.arange(len(sets)), [len(rows) for rows in members])
    positions = document["positions"] and Positions(
        np.array(document["positions"]["elements"], dtype=float).reshape(len(elements), 2),
        np.array(document["positions"]["sets"], dtype=float).reshape(len(sets), 2),
        bool(document["positions"]["geographic"]),
    )
    dataset = Dataset(
        memberships(np.array(rows, dtype=np.int64), columns, (len(elements), len(sets))),
        elements,
        sets,
        f"{FORMAT}, version {document['version']}",
        weights=document["weights"],
        groups=document["groups"],
        quotas=check_quotas({name: quota for name, *quota in document["quotas"]}, document["groups"]),
        base_loads=document["base_loads"],
        k=document["k"],
        positions=positions or None,
    )
    dataset.smallest_instance()
    return dataset


def _from_plain(document: Any) -> Dataset:
    sets = document.get("sets") if isinstance(document, dict) else None
    if not isinstance(sets, dict) and not (isinstance(sets, list) and sets and isinstance(sets[0], list)):
        document = {"sets": document}
    for name in document.keys() - set(_KEYS):
        raise InputError(f"unknown key {name!r}; the valid ones are: {', '.join(_KEYS)}")
    sets = document["sets"]
    sets = sets if isinstance(sets, dict) else dict(enumerate(_list(sets), start=1))
    for members in sets.values():
        _names(members)
    base_loads = document.get("base_loads")
    if isinstance(base_loads, dict):
        # A JSON key is always text, so it also stands for the number that it spells.
        numbers = {str(name): name for members in sets.values() for name in members if isinstance(name, int)}
        base_loads = {numbers.get(name, name): load for name, load in base_loads.items()}
    whole = Instance.from_sets(sets, 1, document.get("weights"), groups=document.get("groups"), base_loads=base_loads)
    groups = whole.groups and [None if group is None else str(group) for group in whole.groups]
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
    )


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"expected a list, got {json.dumps(value)[:60]}")
    return value


def _names(values: Any) -> list[Any]:
    for value in _list(values):
        if type(value) not in (str, int):
            raise InputError(f"a name must be text or a whole number, got {json.dumps(value)[:60]}")
    return values
