"""Paths and cycles: the instances with Δ = 2."""

from typing import Any

import numpy as np

from fkss import Instance, checks
from fkss.io.limits import check_size
from generators.common import Extras, random_source, share


def degree_two(
    *, m: int = 200, length: int = 9, cycles: float = 0.5, k: float = 0.48, seed: int = 0, **extras: Any
) -> Instance:
    """m sets in chains of mean `length`, of which the share `cycles` are closed. Neighbours share an element."""
    m, rng = checks.whole("m", m, 1), random_source(seed)
    check_size("degree_two", sets=m)
    is_last = rng.random(m) < 1 / checks.whole("length", length, 1)
    is_last[-1] = True
    last = np.flatnonzero(is_last)
    following = np.arange(1, m + 1)
    following[last] = np.append(0, last[:-1] + 1)
    # The end of a path keeps its element to itself.
    opened = last[rng.random(len(last)) >= share("cycles", cycles)]
    following[opened] = opened
    columns = rng.permutation(m)[np.append(np.arange(m), following)]
    return Extras.checked(extras).instance(np.tile(rng.permutation(m), 2), columns, (m, m), k, rng)
