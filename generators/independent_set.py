"""Instances that encode independent set in planar graphs of degree at most 3, as in the proof of NP-hardness."""

import numpy as np
from scipy.spatial import Delaunay

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source


def independent_set(*, m: int = 100, k: float = 0.44, seed: int = 0, **extras: object) -> Instance:
    """Generate an instance whose sets are the vertices of a random planar graph, and whose elements are its edges.

    With equal weights, a selection of value 1 is an independent set of size k. The graph joins the neighbouring
    triangles of a random triangulation, so its degree is at most 3 and it has odd cycles.

    Parameters
    ----------
    m : int
        The number of vertices.
    k : int or float
        The number of sets to select: a count, or as a float a share of all sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as `generators.toolkit.Extras` describes them.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If a parameter is out of range, or the instance would be too large.

    Examples
    --------
    >>> from generators.independent_set import independent_set
    >>> independent_set(m=40).max_degree
    3
    """
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    check_size("independent_set", sets=m, elements=1.5 * m)
    n_points = m // 2 + 30
    while (mesh := Delaunay(rng.random((n_points, 2)))).nsimplex < m:
        n_points += 30
    # Keep the m triangles nearest the middle of the square.
    distance = np.linalg.norm(mesh.points[mesh.simplices].mean(axis=1) - 0.5, axis=1)
    kept = rng.permutation(np.argsort(distance)[:m])
    number = np.full(mesh.nsimplex + 1, -1)
    number[kept] = np.arange(m)
    ends = np.column_stack([np.repeat(np.arange(m), 3), number[mesh.neighbors[kept]].ravel()])
    ends = ends[ends[:, 0] < ends[:, 1]]
    return Extras.checked(extras).instance(np.repeat(np.arange(len(ends)), 2), ends.ravel(), (len(ends), m), k, rng)
