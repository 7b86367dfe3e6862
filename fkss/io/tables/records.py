"""Tables stored as JSON: a list of objects, an object on each line, or the points of GeoJSON (RFC 7946)."""

import json
import re

from fkss.io.json_documents import Json, is_json_lines, parse_json
from fkss.io.source import Source
from fkss.io.tables.grid import Grid, RawCells, cell_text

Record = dict[str, Json]
# What a file from before RFC 7946 may give as its "crs" for longitude and latitude.
_DEGREES = re.compile(r"CRS:?84|EPSG:+(4[0-9]{3})\b", re.IGNORECASE)


def records_grid(source: Source) -> Grid:
    """Build a grid of text cells from JSON records, with their keys as the header row.

    Messages refer to record i, counted from 1, as line i + 1.
    """
    document = parse_json(source, as_lines=is_json_lines(source))
    if isinstance(document, dict):
        records = document.get("features") if document.get("type") == "FeatureCollection" else [document]
    else:
        records = document
    if not isinstance(records, list) or not records or not all(isinstance(record, dict) for record in records):
        raise source.error("expected a list of objects, with at least one in it")
    kind = "list of JSON records"
    if any(record.get("type") == "Feature" for record in records):
        kind = "GeoJSON file"
        records = _points(source, records, document.get("crs") if isinstance(document, dict) else None)
    header = list(dict.fromkeys(key for record in records for key in record))
    rows = [[_text(record.get(key)) for key in header] for record in records]
    grid = Grid(source.name, kind, RawCells.from_rows([header, *rows]), starts_with_header=True)
    grid.list_columns = {key for record in records for key, value in record.items() if isinstance(value, list)}
    return grid


def _text(value: Json) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else cell_text(value)


def _points(source: Source, features: list[Record], crs: Json) -> list[Record]:
    """Convert GeoJSON features to records that hold their properties and their two coordinates.

    The coordinates are named longitude and latitude. They are named x and y instead if they are projected, judging by
    the coordinate reference system `crs` or by values too large for degrees.
    """
    positions = [_position(source, feature, number) for number, feature in enumerate(features, start=1)]
    in_degrees = all(abs(x) <= 360 and abs(y) <= 360 for x, y in positions)
    axes = ("longitude", "latitude") if (_DEGREES.search(json.dumps(crs)) if crs else in_degrees) else ("x", "y")
    records = []
    for feature, position in zip(features, positions, strict=True):
        properties = feature.get("properties")
        named = properties.items() if isinstance(properties, dict) else ()
        record = {f"{key} (property)" if key.casefold() in axes else key: value for key, value in named}
        if "id" in feature:
            record.setdefault("id", feature["id"])
        records.append(record | dict(zip(axes, position, strict=True)))
    return records


def _position(source: Source, feature: Record, number: int) -> tuple[float, float]:
    """Return the two coordinates of a GeoJSON feature. Raise InputError if it is not a point."""
    geometry = feature.get("geometry")
    if not isinstance(geometry, dict):
        raise source.error(f"feature {number} has no geometry")
    kind, position = geometry.get("type"), geometry.get("coordinates")
    if kind == "MultiPoint" and isinstance(position, list) and len(position) == 1:
        kind, position = "Point", position[0]
    if kind != "Point":
        raise source.error(f"feature {number} is a {kind}, but only points are read; export the centroids")
    if not isinstance(position, list) or len(position) < 2 or any(type(x) not in (int, float) for x in position[:2]):
        raise source.error(f"feature {number} needs a longitude and a latitude, got {json.dumps(position)[:60]}")
    return position[0], position[1]
