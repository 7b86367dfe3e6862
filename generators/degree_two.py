"""Instances with a maximum degree of 2, whose sets form paths and cycles."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source


def degree_two(
    *, m: int = 200, length: int = 9, cycles: float = 0.5, k: float = 0.48, seed: int = 0, **extras: object
) -> Instance:
    """Generate an instance whose sets form paths and cycles, in which neighbouring sets share one element.

    Parameters
    ----------
    m : int
        The number of sets, and of elements.
    length : int
        The mean number of sets in a path or cycle.
    cycles : float
        The probability that a chain of sets is closed into a cycle, and not left as a path.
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
    >>> from generators.degree_two import degree_two
    >>> degree_two(m=30).max_degree
    2
    """
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    check_size("degree_two", sets=m)
    is_last = rng.random(m) < 1 / checks.whole("length", length, 1)
    is_last[-1] = True
    last = np.flatnonzero(is_last)
    following = np.arange(1, m + 1)
    following[last] = np.append(0, last[:-1] + 1)
    # The end of a path keeps its element to itself.
    opened = last[rng.random(len(last)) >= checks.share("cycles", cycles)]
    following[opened] = opened
    columns = rng.permutation(m)[np.append(np.arange(m), following)]
    return Extras.checked(extras).instance(np.tile(rng.permutation(m), 2), columns, (m, m), k, rng)
