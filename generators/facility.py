"""The paper's facility location: a site is the set of residents near it."""

import numpy as np

from fkss import Instance, checks
from fkss.arrays import Floats
from fkss.io.limits import check_size
from fkss.io.tables.points import within
from generators.toolkit import Extras, random_source


def facility(
    *, n: int = 400, m: int = 120, towns: int = 6, radius: float = 0.1, k: float = 0.5, seed: int = 0, **extras: object
) -> Instance:
    """Residents and candidate sites around the unit square. Four in five lie in towns, and the rest anywhere.

    Parameters
    ----------
    n : int
        The number of residents, who are the elements.
    m : int
        The number of sites, which are the sets.
    towns : int
        The number of towns.
    radius : float
        A site holds the residents within this distance.
    k : int or float
        The demand: a count, or a share of the sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as in `Extras`.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If a parameter is out of range, or the instance would be too large.

    Examples
    --------
    >>> from generators.facility import facility
    >>> facility(n=100, m=30, k=0.5).k
    15
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    towns = checks.whole("towns", towns, 1, n)
    check_size("facility", elements=n, sets=m)
    centres = rng.random((towns, 2))
    widths = rng.uniform(0.1, 0.3, towns) / np.sqrt(towns)

    def scatter(count: int) -> Floats:
        town = rng.integers(towns, size=count)
        in_town = centres[town] + widths[town, None] * rng.normal(size=(count, 2))
        return np.where(rng.random((count, 1)) < 0.8, in_town, rng.random((count, 2)))

    near = within(scatter(n), scatter(m), checks.positive("radius", radius), "facility")
    return Extras.checked(extras).instance(near.row, near.col, (n, m), k, rng)
