"""Facility location instances, after Li, Xu and Zhang: a site is the set of the residents near it."""

import numpy as np

from fkss import Instance
from fkss.arrays import Floats
from fkss.io.decay import Decay
from fkss.io.layouts.points import within
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source


def facility(
    *,
    n: int = 400,
    m: int = 120,
    towns: int = 6,
    radius: float = 0.1,
    decay: str = "none",
    k: float = 0.5,
    seed: int = 0,
    **extras: object,
) -> Instance:
    """Generate an instance in which each set is a candidate site, and holds the residents within `radius` of it.

    About four in five residents and sites cluster in towns. The rest are spread evenly over the unit square.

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
    decay : {"none", "linear", "inverse_square"}
        How a site's burden on a resident falls with their distance, as in `fkss.read`. With a decay, the burdens are
        percentages of the burden at distance 0, rounded up.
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

    falling = Decay.checked(decay, checks.positive("radius", radius))
    near = within(scatter(n), scatter(m), falling.radius, "facility")
    burdens = np.ceil(100 * falling.harm(near.distances)) if falling.is_per_incidence else None
    return Extras.checked(extras).instance(near.rows, near.columns, (n, m), k, rng, burdens=burdens)
