"""The paper's facility location: a site is the set of residents near it."""

from typing import Any

import numpy as np

from fkss import Instance, checks
from fkss.arrays import Floats
from fkss.io.limits import check_size
from fkss.io.points import within
from generators.common import Extras, random_source


def facility(
    *, n: int = 400, m: int = 120, towns: int = 6, radius: float = 0.1, k: float = 0.5, seed: int = 0, **extras: Any
) -> Instance:
    """n residents and m sites around the unit square. Four in five lie in towns, and the rest anywhere."""
    n, m, rng = checks.whole("n", n, 1), checks.whole("m", m, 1), random_source(seed)
    towns = checks.whole("towns", towns, 1, n)
    check_size("facility", elements=n, sets=m)
    centres, widths = rng.random((towns, 2)), rng.uniform(0.1, 0.3, towns) / np.sqrt(towns)

    def scatter(count: int) -> Floats:
        town = rng.integers(towns, size=count)
        in_town = centres[town] + widths[town, None] * rng.normal(size=(count, 2))
        return np.where(rng.random((count, 1)) < 0.8, in_town, rng.random((count, 2)))

    near = within(scatter(n), scatter(m), checks.positive("radius", radius), "facility")
    return Extras.checked(extras).instance(near.row, near.col, (n, m), k, rng)
