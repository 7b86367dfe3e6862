"""Helpers for all JSON files: recognising them, parsing them strictly, and checking the version of fkss's formats."""

import json
import re
from collections import Counter
from typing import Any

from fkss.errors import InputError
from fkss.io.source import Source

Json = Any
"""The type of a parsed JSON value that has not been validated yet."""


def has_json_name(path: str | None) -> bool:
    """Return whether a file's name ends in .json or .fkss, optionally followed by .gz."""
    return str(path).lower().removesuffix(".gz").endswith((".json", ".fkss"))


def holds_records(source: Source) -> bool:
    """Return whether the file is a table in JSON: a list of objects, an object on each line, or GeoJSON."""
    head = source.text[:1_000_000].lstrip()
    is_geojson = head.startswith("{") and re.search(r'"type"\s*:\s*"Feature(Collection)?"', head)
    return bool(is_geojson or re.match(r"\[\s*\{", head) or is_json_lines(source))


def is_json_lines(source: Source) -> bool:
    """Return whether the file looks like JSON Lines, with one JSON object on each line."""
    return bool(re.match(r'\s*\{\s*"[^\n]*\} *\n\s*\{', source.text))


def parse_json(source: Source, as_lines: bool = False) -> Json:
    """Parse the file as JSON. With `as_lines`, parse it as JSON Lines and return a list of its objects.

    Raise InputError if the JSON is invalid, or if an object has the same key twice. (The json module alone would
    silently keep the last value of that key.)
    """
    text = "[" + re.sub(r"\}(?= *\n\s*\{)", "},", source.text) + "]" if as_lines else source.text

    def without_repeats(pairs: list[tuple[str, Json]]) -> dict[str, Json]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise source.error(f"the key {repeated!r} appears twice in one object")
        return found

    try:
        return json.loads(text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise source.error(f"not valid JSON: {error.msg}", error.lineno) from None
    except InputError:
        raise
    except (RecursionError, ValueError) as error:
        raise source.error(f"not valid JSON: {error}") from None


def check_version(document: dict[str, Json], name: str, newest: int) -> None:
    """Raise InputError unless the document declares the format `name` and a version from 1 to `newest`."""
    if document.get("format") != name:
        raise InputError(f"expected the format {name!r}, got {document.get('format')!r}")
    if document.get("version") not in range(1, newest + 1):
        raise InputError(f"this fkss reads {name} up to version {newest}, got {document.get('version')!r}")
