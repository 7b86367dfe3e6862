"""Writes an answer as GeoJSON (RFC 7946), for use in a GIS."""

import json

from fkss.answers.handouts.contents import Handout
from fkss.answers.handouts.sheets import typed
from fkss.answers.saved.document import GEOJSON_MEMBER, Answer
from fkss.arrays import Floats
from fkss.io.writing import write_whole


def write_geojson(path: str, handout: Handout, answer: Answer) -> None:
    """Write a GeoJSON file with a point for each site and each resident, and the saved answer as an extra member.

    Plain x and y coordinates are written as they are, since their projection is not known.
    """
    instance, positions, own = handout.instance, handout.dataset.positions, handout.own_columns
    assert positions is not None

    def feature(point: Floats, ours: dict[str, object], theirs: dict[str, list[str]], row: int) -> dict[str, object]:
        """Build one point's feature, with fkss's properties (`ours`) and this `row` of the user's columns."""
        x, y = point.tolist()
        if positions.geographic and abs(x) > 180:
            x = (x + 180) % 360 - 180
        properties = {f"{name} (yours)" if name in ours else name: typed(texts[row]) for name, texts in theirs.items()}
        return {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [x, y]},
            "properties": ours | properties,
        }

    features = []
    for v, label in enumerate(instance.set_labels):
        ours = {"kind": "site", "name": str(label), "selected": handout.is_selected[v]}
        features.append(feature(positions.sets[v], ours, own.sets, v))
    for u, label in enumerate(instance.element_labels):
        ours = {"kind": "resident", "name": str(label), "load": float(handout.loads[u])}
        ours["sites"] = list(handout.selected_sets_of(u))
        features.append(feature(positions.elements[u], ours, own.elements, u))
    collection = {"type": "FeatureCollection", "features": features, GEOJSON_MEMBER: answer}
    write_whole(path, (json.dumps(collection) + "\n").encode())
