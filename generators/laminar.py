"""Random laminar instances, in which any two sets are disjoint or nested."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source


def laminar(*, m: int = 200, depth: int = 6, k: float = 0.9, seed: int = 0, **extras: object) -> Instance:
    """Generate a laminar instance: a forest of nested sets, whose levels grow geometrically in size.

    Each set below the top level has a random parent on the level above. A set holds one element of its own, and all
    the elements of its children.

    Parameters
    ----------
    m : int
        The number of sets, and of elements.
    depth : int
        The number of levels.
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
    >>> from generators.laminar import laminar
    >>> import fkss
    >>> fkss.solve(laminar(m=30, depth=3, k=1.0), "laminar").value
    3.0
    """
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    depth = checks.whole("depth", depth, 1, m)
    check_size("laminar", sets=m, incidences=depth * (depth + 1) // 2)
    growth = np.cumsum(np.geomspace(1, max(m / depth, 1), depth))
    start = np.append(0, np.round(growth / growth[-1] * (m - depth)).astype(int) + np.arange(1, depth + 1))
    level = np.repeat(np.arange(depth), np.diff(start))
    check_size("laminar", incidences=int(level.sum()) + m)
    above = np.maximum(level - 1, 0)
    parent = rng.integers(start[above], start[above + 1])

    # The elements of levels `up` and below each have an ancestor `up` levels above.
    ancestors = [np.arange(m)]
    for up in range(1, depth):
        ancestors.append(parent[ancestors[-1][start[up] - start[up - 1] :]])
    rows = np.concatenate([np.arange(first, m) for first in start[:-1]])
    columns = rng.permutation(m)[np.concatenate(ancestors)]
    return Extras.checked(extras).instance(rng.permutation(m)[rows], columns, (m, m), k, rng)
