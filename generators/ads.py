"""Ad recommendation instances, after Li, Xu and Zhang: an ad is the set of the users who dislike it."""

import numpy as np

from fkss import Instance
from fkss.model import checks
from fkss.model.limits import check_size
from generators.toolkit import Extras, random_source

_MAX_GRADES = 10**6


def ads(
    *,
    n: int = 300,
    m: int = 100,
    dislikes: float = 6,
    topics: int = 8,
    focus: float = 0.8,
    grades: int = 1,
    k: float = 0.3,
    seed: int = 0,
    **extras: object,
) -> Instance:
    """Generate an instance in which each set is an ad, and holds the users who dislike that ad.

    A few users dislike many ads, and most users few. Some ads are disliked by far more users than others.

    Parameters
    ----------
    n : int
        The number of users, who are the elements.
    m : int
        The number of ads, which are the sets.
    dislikes : float
        About how many ads a user dislikes on average.
    topics : int
        The number of topics into which the ads are divided.
    focus : float
        The share of a user's dislikes that fall in two topics drawn for that user.
    grades : int
        If this is above 1, a user rates each disliked ad from 1 to `grades`, and the rating is the ad's burden on
        that user. Some ads tend to get higher ratings than others.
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
    >>> from generators.ads import ads
    >>> instance = ads(n=50, m=20, k=5)
    >>> instance.n_elements, instance.n_sets, instance.k
    (50, 20, 5)
    """
    n = checks.whole("n", n, 1)
    m = checks.whole("m", m, 1)
    rng = random_source(seed)
    topics = checks.whole("topics", topics, 1, m)
    check_size("ads", elements=n, sets=m, incidences=n * checks.positive("dislikes", dislikes))
    touchiness = rng.lognormal(0.0, 0.7, n)
    users = np.repeat(np.arange(n), rng.poisson(dislikes * touchiness / touchiness.mean()))
    own_topic = rng.integers(topics, size=(n, 2))[users, rng.integers(2, size=len(users))]
    topic = np.where(
        rng.random(len(users)) < checks.share("focus", focus), own_topic, rng.integers(topics, size=len(users))
    )
    # Ad a is in topic a mod `topics`. Squaring gives the ad of rank r a chance that falls as 1 / sqrt(r).
    rank = (rng.random(len(users)) ** 2 * ((m - topic + topics - 1) // topics)).astype(int)
    disliked = rng.permutation(m)[rank * topics + topic]
    ratings = None
    if checks.whole("grades", grades, 1, _MAX_GRADES) > 1:
        users, disliked = np.divmod(np.unique(users * m + disliked), m)  # a user rates an ad once
        ratings = 1 + rng.binomial(grades - 1, rng.uniform(0.2, 0.8, m)[disliked])
    return Extras.checked(extras).instance(users, disliked, (n, m), k, rng, burdens=ratings)
