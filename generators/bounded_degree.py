"""Random instances in which both the elements and the sets have a maximum degree Δ."""

import numpy as np

from fkss import Instance
from fkss.arrays import Ints
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source


def bounded_degree(
    *, n: int = 100, m: int = 100, degree: int = 6, k: float = 0.4, seed: int = 0, **extras: object
) -> Instance:
    """Generate a random instance in which no element or set has more than `degree` incidences.

    Parameters
    ----------
    n : int
        The number of elements.
    m : int
        The number of sets.
    degree : int
        The maximum degree Δ. If n <= m, every element is in exactly this many sets, and the sets' sizes are as even as
        possible. Otherwise every set has exactly this many elements, and the elements' degrees are as even as possible.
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
    >>> from generators.bounded_degree import bounded_degree
    >>> bounded_degree(n=50, m=50, degree=4, k=0.2)
    Instance(50 elements, 50 sets, 200 incidences, k=10)
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    small, large = sorted((n, m))
    degree = checks.whole("degree", degree, 1, large)
    check_size("bounded_degree", elements=n, sets=m, incidences=small * degree)
    if 2 * degree <= large:
        partners = _partners(small, large, degree, rng)
    else:  # for a dense graph, it is easier to draw the missing edges
        present = np.ones((small, large), dtype=bool)
        present[np.arange(small)[:, None], _partners(small, large, large - degree, rng)] = False
        partners = np.nonzero(present)[1]
    owners = np.repeat(np.arange(small), degree)
    rows, columns = (owners, partners.ravel()) if n <= m else (partners.ravel(), owners)
    return Extras.checked(extras).instance(rows, columns, (n, m), k, rng)


def _partners(small: int, large: int, degree: int, rng: np.random.Generator) -> Ints:
    """Draw a bipartite graph, and return a row of `degree` distinct neighbours for each vertex of its smaller side.

    `small` and `large` are the sizes of the two sides. The graph comes from the configuration model, which may list a
    neighbour twice in a row. Each such duplicate is swapped with a random entry of another row that its own row lacks.
    The swap may create a duplicate in the other row, which is fixed later, but the number of duplicates never rises.
    """
    partners = rng.permutation(large)[rng.permutation(small * degree) % large].reshape(small, degree)
    partners.sort()
    repeats = np.argwhere(partners[:, 1:] == partners[:, :-1]).tolist()
    while repeats:
        row, slot = repeats.pop()
        while np.count_nonzero(partners[row] == partners[row, slot]) > 1:
            other = divmod(int(rng.integers(partners.size)), degree)
            if partners[other] not in partners[row]:
                partners[row, slot], partners[other] = partners[other], partners[row, slot]
                repeats.append(list(other))
    return partners
