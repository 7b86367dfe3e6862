"""The NP-hardness reduction, from planar graphs of degree at most 3."""

from typing import Any

import numpy as np
from scipy.spatial import Delaunay

from fkss import Instance, checks
from fkss.io.limits import check_size
from generators.common import Extras, random_source


def independent_set(*, m: int = 100, k: float = 0.44, seed: int = 0, **extras: Any) -> Instance:
    """Sets are the m vertices, and elements the edges. Value 1 is an independent set of size k.

    The graph joins the neighbouring triangles of a random triangulation, so it is planar and has odd cycles.
    """
    m, rng = checks.whole("m", m, 1), random_source(seed)
    check_size("independent_set", sets=m, elements=1.5 * m)
    n_points = m // 2 + 30
    while (mesh := Delaunay(rng.random((n_points, 2)))).nsimplex < m:
        n_points += 30
    # The m triangles nearest the middle.
    distance = np.linalg.norm(mesh.points[mesh.simplices].mean(axis=1) - 0.5, axis=1)
    kept = rng.permutation(np.argsort(distance)[:m])
    number = np.full(mesh.nsimplex + 1, -1)
    number[kept] = np.arange(m)
    ends = np.column_stack([np.repeat(np.arange(m), 3), number[mesh.neighbors[kept]].ravel()])
    ends = ends[ends[:, 0] < ends[:, 1]]
    return Extras.checked(extras).instance(np.repeat(np.arange(len(ends)), 2), ends.ravel(), (len(ends), m), k, rng)
