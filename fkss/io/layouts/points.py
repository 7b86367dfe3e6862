"""The reader for residents and candidate sites with coordinates. Each site is the set of residents within a radius."""

import math
import re
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from fkss.arrays import Floats, Ints
from fkss.io.dataset import Dataset, Positions, memberships
from fkss.io.decay import Decay
from fkss.io.layouts.attributes import Side, with_attributes
from fkss.io.layouts.coordinates import Located, doubts_on_axes, locate
from fkss.io.options import ReadOptions
from fkss.io.tables.grid import Grid
from fkss.io.tables.table import distinct_labels, match_key
from fkss.model.limits import check_size

EARTH_RADIUS_KM = 6371.0088
# Advice for an unused column, keyed by a pattern for the column's name.
_USES = {
    r"weights?|costs?|harm|nuisance": "--weights reads a site's weight",
    r"base loads?": "--base-loads reads it",
    r"radius( k?m)?|reach|range( k?m)?": "all sites share one radius; to vary it, give a table of pairs",
    r"pop|population|residents|inhabitants|people|households": "each point is one agent, however many live there",
}
_OWN_TABLE = "every point is both a resident and a site, unless the sites have a table of their own, with --sites"
_ROLE = re.compile(r"(candidate )?sites?|candidates?|facilit(y|ies)", re.IGNORECASE)


class NearPairs(NamedTuple):
    """The pairs of a resident and a site that lie within the radius of each other.

    Resident `rows[i]` is at the distance `distances[i]` from site `columns[i]`.
    """

    rows: Ints
    columns: Ints
    distances: Floats


def read_points(resident_grid: Grid, site_grid: Grid, options: ReadOptions) -> Dataset:
    """Build one set for each site, from the residents within its radius.

    If the same grid is passed twice, every point is both a resident and a site.
    """
    geographic = options.radius_km is not None
    if geographic == (options.radius is not None):
        raise resident_grid.error(
            "points need either --radius, for x and y, or --radius-km, for latitude and longitude"
        )
    decay = Decay.checked(options.decay, options.radius_km if geographic else options.radius, options.near)
    resident_names, site_names = options.elements, options.sets
    is_one_table = site_grid is resident_grid
    if is_one_table:
        resident_names = options.sets if options.elements is None else options.elements
        site_names = options.elements if options.sets is None else options.sets
    homes = locate(resident_grid, options)
    residents, on_residents = _read_side(homes, resident_names, options, is_one_table)
    places = homes if is_one_table else locate(site_grid, options)
    sites, on_sites = _read_side(places, site_names, options, is_one_table)

    find_pairs = _within_km if geographic else within
    near = find_pairs(homes.points, places.points, decay.radius, resident_grid.name)
    shape = len(homes.points), len(places.points)
    burdens = decay.harm(near.distances) if decay.is_per_incidence else None
    matrix = memberships(near.rows, near.columns, shape, burdens)
    reading = (
        f"points in a {resident_grid.kind}: sites ({on_sites}) are sets, holding the residents "
        f"({on_residents}) {decay.in_words(' km' if geographic else '')}"
    )
    positions = Positions(homes.points, places.points, geographic)
    # If residents and sites share one table, every point is within its own radius, which does not count.
    is_alone = [np.bincount(ends, minlength=n) <= int(is_one_table) for ends, n in zip(near[:2], shape, strict=True)]
    swaps = [
        *doubts_on_axes("points" if is_one_table else "sites", sites.labels, places.points, is_alone[1], homes.points),
        *doubts_on_axes("residents", residents.labels, homes.points, is_alone[0], homes.points),
    ]
    dataset = Dataset(
        matrix,
        residents.labels,
        sites.labels,
        reading,
        has_burdens=decay.is_per_incidence,
        positions=positions,
        doubts=(*(homes.doubts or places.doubts), *swaps[:1]),
    )
    return with_attributes(dataset, residents, sites, options)


def within(residents: Floats, sites: Floats, radius: float, where: str) -> NearPairs:
    """Find all pairs of a resident and a site whose Euclidean distance is at most `radius`.

    Raise InputError if there are too many pairs. `where` names the input in that message.
    """
    from scipy.spatial import KDTree  # noqa: PLC0415 (slow to load, and only points need it)

    # Allow for rounding, so that 0.4 - 0.1 is within 0.3, as it is in decimals.
    radius += 4 * np.spacing(max(np.abs(residents).max(), np.abs(sites).max(), radius))
    resident_tree, site_tree = KDTree(residents), KDTree(sites)
    count = 0
    # Count the pairs in growing batches first, so that a radius far too large is refused early.
    for part in np.split(residents, 4 ** np.arange(5, 13)):
        count += KDTree(part).count_neighbors(site_tree, radius) if len(part) else 0
        check_size(f"{where}, with this radius", incidences=count)
    near = resident_tree.sparse_distance_matrix(site_tree, radius, output_type="ndarray")
    return NearPairs(near["i"], near["j"], near["v"])


def _within_km(residents: Floats, sites: Floats, radius: float, where: str) -> NearPairs:
    """Find all pairs of a resident and a site whose great-circle distance is at most `radius` km.

    The straight-line distance through the Earth increases with the great-circle distance. So the pairs are found by a
    Euclidean search among points on a sphere in three dimensions.
    """
    chord = 2 * math.sin(min(radius / EARTH_RADIUS_KM, math.pi) / 2)
    near = within(_on_unit_sphere(residents), _on_unit_sphere(sites), chord, where)
    near.distances[:] = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(near.distances / 2, 1.0))
    return near


def _read_side(located: Located, label: str | None, options: ReadOptions, is_one_table: bool) -> tuple[Side, str]:
    """Read the labels and attribute columns of a table of points, which are either the residents or the sites.

    Return them as a `Side`, with a phrase that tells the user which columns were used. `label` is the column of names
    that the user chose, if any.
    """
    table = located.table
    attributes = {table.find(name) for name in options.attribute_columns()}
    others = [at for at, name in enumerate(table.header) if at not in located.axes and name not in attributes]
    labels, at_label = _labels(located, label, others)
    axes = " and ".join(repr(table.header[at]) for at in located.axes)
    reading = f"named by {'row number' if at_label is None else repr(table.header[at_label])}, at {axes}"
    names = {table.find(name) for name in (options.elements, options.sets) if name is not None}
    if unused := [at for at in others if at != at_label and table.header[at] and table.header[at] not in names]:
        reading += f"; not used: {', '.join(repr(table.header[at]) for at in unused[:10])}"
        _note_unused_columns(located, unused, is_one_table)
    own_columns = [name for at, name in enumerate(table.header) if name and at != at_label]
    return Side(labels, np.arange(len(labels)), table.column, own_columns), reading


def _note_unused_columns(located: Located, unused: list[int], is_one_table: bool) -> None:
    """Warn about each ignored column that the user probably expected to have an effect, such as one named "weight"."""
    grid = located.table.grid
    for cells in map(located.table.column_at, unused):
        uses = [use for name, use in _USES.items() if re.fullmatch(name, match_key(cells.name))]
        roles = grid.distinct(cells.codes)[0]
        if is_one_table and len(roles) == 2 and any(map(_ROLE.fullmatch, roles)):
            uses = [_OWN_TABLE]
        if uses:
            grid.note(f"the column {cells.name!r} goes unused; {uses[0]}")


def _labels(located: Located, label: str | None, others: list[int]) -> tuple[Sequence[Hashable], int | None]:
    """Return the labels of the points, and the index of the column that they come from.

    The column is `label` if given. Otherwise it is the first non-empty column in `others`, provided that its cells are
    all distinct. Failing that, the labels are the row numbers, and the index is None.
    """
    table = located.table
    if label is not None:
        return distinct_labels(table.column(label), "a point"), table.position(label)
    for position in others:
        labels = table.grid.distinct(table.column_at(position).codes)[0]
        if len(labels) == len(table.rows):
            return labels, position
        if labels:
            break
    return range(1, len(table.rows) + 1), None


def _on_unit_sphere(points: Floats) -> Floats:
    longitude, latitude = np.radians(points).T
    return np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
