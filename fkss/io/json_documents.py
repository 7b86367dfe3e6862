"""What all JSON files share: their names, strict parsing, and the version of our own formats."""

import json
from collections import Counter
from typing import Any

from fkss.errors import InputError
from fkss.io.source import Source

Json = Any
"""Whatever a file holds, before it is checked."""


def has_json_name(path: str | None) -> bool:
    """Whether a file's name says that it holds JSON."""
    return str(path).lower().removesuffix(".gz").endswith((".json", ".fkss"))


def parse_json(source: Source) -> Json:
    """Refuses a repeated key, where the json module would silently keep the last."""

    def without_repeats(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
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


def check_version(document: dict[str, Json], name: str, newest: int) -> None:
    """Refuses another format than `name`, or a version after `newest`."""
    if document.get("format") != name:
        raise InputError(f"expected the format {name!r}, got {document.get('format')!r}")
    if document.get("version") not in range(1, newest + 1):
        raise InputError(f"this fkss reads {name} up to version {newest}, got {document.get('version')!r}")
