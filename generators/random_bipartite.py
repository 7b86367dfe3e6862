"""Erdős–Rényi set systems."""

from typing import Any

import numpy as np

from fkss import InputError, Instance, checks
from fkss.io.limits import check_size
from generators.common import Extras, distinct_draws, random_source


def random_bipartite(
    *,
    n: int = 80,
    m: int = 100,
    set_size: float = 6,
    equal_sizes: bool = False,
    k: float = 0.4,
    seed: int = 0,
    **extras: Any,
) -> Instance:
    """Each of n elements is in each of m sets independently, so that a set holds `set_size` on average.

    With `equal_sizes`, every set holds exactly that many.
    """
    n, m, rng = checks.whole("n", n, 1), checks.whole("m", m, 1), random_source(seed)
    if checks.positive("set_size", set_size) > n:
        raise InputError(f"set_size must be at most n = {n}, got {set_size}")
    check_size("random_bipartite", elements=n, sets=m, incidences=m * set_size)
    if checks.flag("equal_sizes", equal_sizes):
        rows, columns = distinct_draws(n, np.full(m, checks.whole("set_size", set_size)), rng)
    else:
        rows, columns = np.divmod(rng.choice(n * m, rng.binomial(n * m, set_size / n), replace=False, shuffle=False), m)
    return Extras.checked(extras).instance(rows, columns, (n, m), k, rng)
