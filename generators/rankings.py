"""Committee elections from random rankings."""

import numpy as np

from fkss import Instance
from fkss.arrays import Ints
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source

_MODELS = ("impartial", "mallows")


def rankings(
    *,
    n: int = 20,
    m: int = 30,
    model: str = "impartial",
    dispersion: float = 0.9,
    k: float = 0.3,
    seed: int = 0,
    **extras: object,
) -> Instance:
    """Generate a committee election in which each voter ranks all alternatives at random.

    An alternative's burden on a voter is the number of alternatives that the voter prefers to it. Minimising the
    largest load is then the egalitarian form of the k-Borda rule.

    Parameters
    ----------
    n : int
        The number of voters, who are the elements.
    m : int
        The number of alternatives, which are the sets.
    model : {"impartial", "mallows"}
        Impartial voters draw every ranking with equal probability. In Mallows's model, they tend towards one central
        ranking.
    dispersion : float
        The parameter of Mallows's model, from 0 to 1. A ranking's probability is multiplied by this for each pair
        that it orders differently from the central ranking. So at 0 all voters agree, and at 1 they are impartial.
    k : int or float
        The number of sets to select: a count, or as a float a share of all sets.
    seed : int
        The same seed gives the same instance.
    **extras
        `weights`, `spread`, `groups` and `base_load`, as `generators.toolkit.Extras` describes them.
        A weight multiplies its set's burdens.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If a parameter is out of range, or the instance would be too large.

    Examples
    --------
    >>> from generators.rankings import rankings
    >>> sorted(rankings(n=1, m=4, model="mallows").burdens.toarray()[0].tolist())
    [0.0, 1.0, 2.0, 3.0]
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    dispersion = checks.share("dispersion", dispersion)
    rng = random_source(seed)
    check_size("rankings", elements=n, sets=m, incidences=n * m)
    if checks.choice("model", model, _MODELS) == "mallows":
        ranks = _mallows_ranks(n, m, dispersion, rng)[:, rng.permutation(m)]
    else:
        ranks = rng.permuted(np.tile(np.arange(m), (n, 1)), axis=1)
    rows, columns = np.nonzero(ranks)
    return Extras.checked(extras).instance(rows, columns, (n, m), k, rng, burdens=ranks[rows, columns])


def _mallows_ranks(n: int, m: int, dispersion: float, rng: np.random.Generator) -> Ints:
    """Draw n rankings from Mallows's model, and return each voter's rank of each of the m alternatives, from 0.

    The method is repeated insertion: each alternative in turn is placed ahead of j earlier ones, with a probability
    proportional to dispersion^j.
    """
    cumulative = np.cumsum(dispersion ** np.arange(m, dtype=float))
    overtaken = np.searchsorted(cumulative, rng.random((n, m)) * cumulative)
    ranks = np.empty((n, m), dtype=np.int64)
    for voter, places in enumerate((np.arange(m) - overtaken).tolist()):
        order: list[int] = []
        for alternative, place in enumerate(places):
            order.insert(place, alternative)
        ranks[voter, order] = np.arange(m)
    return ranks
