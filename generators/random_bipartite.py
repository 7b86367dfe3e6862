"""Instances from Erdős–Rényi random bipartite graphs."""

import numpy as np

from fkss import InputError, Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, distinct_draws, random_source


def random_bipartite(
    *,
    n: int = 80,
    m: int = 100,
    set_size: float = 6,
    equal_sizes: bool = False,
    k: float = 0.4,
    seed: int = 0,
    **extras: object,
) -> Instance:
    """Generate an instance in which each element is in each set independently, with probability `set_size` / n.

    Parameters
    ----------
    n : int
        The number of elements.
    m : int
        The number of sets.
    set_size : float
        The mean number of elements in a set.
    equal_sizes : bool
        Whether every set gets exactly `set_size` random elements instead.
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
    >>> from generators.random_bipartite import random_bipartite
    >>> random_bipartite(n=30, m=40, set_size=5, equal_sizes=True)
    Instance(30 elements, 40 sets, 200 incidences, k=16)
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    if checks.positive("set_size", set_size) > n:
        raise InputError(f"set_size must be at most n = {n}, got {set_size}")
    check_size("random_bipartite", elements=n, sets=m, incidences=m * set_size)
    if checks.flag("equal_sizes", equal_sizes):
        rows, columns = distinct_draws(n, np.full(m, checks.whole("set_size", set_size)), rng)
    else:
        rows, columns = np.divmod(rng.choice(n * m, rng.binomial(n * m, set_size / n), replace=False, shuffle=False), m)
    return Extras.checked(extras).instance(rows, columns, (n, m), k, rng)
