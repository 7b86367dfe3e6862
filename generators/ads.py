"""The paper's ad recommendation: an ad is the set of users who dislike it."""

from typing import Any

import numpy as np

from fkss import Instance, checks
from fkss.io.limits import check_size
from generators.common import Extras, random_source, share


def ads(
    *,
    n: int = 300,
    m: int = 100,
    dislikes: float = 6,
    topics: int = 8,
    focus: float = 0.8,
    k: float = 0.3,
    seed: int = 0,
    **extras: Any,
) -> Instance:
    """n users block about `dislikes` of the m ads each: a few users many, and most users few.

    The share `focus` of a user's blocks fall in two topics of their own. Within a topic, some ads annoy far
    more users than others.
    """
    n, m, rng = checks.whole("n", n, 1), checks.whole("m", m, 1), random_source(seed)
    topics = checks.whole("topics", topics, 1, m)
    check_size("ads", elements=n, sets=m, incidences=n * checks.positive("dislikes", dislikes))
    touchiness = rng.lognormal(0.0, 0.7, n)
    users = np.repeat(np.arange(n), rng.poisson(dislikes * touchiness / touchiness.mean()))
    own_topic = rng.integers(topics, size=(n, 2))[users, rng.integers(2, size=len(users))]
    topic = np.where(rng.random(len(users)) < share("focus", focus), own_topic, rng.integers(topics, size=len(users)))
    # Ad a is in topic a mod `topics`. Squaring gives the ad of rank r a chance that falls as 1 / sqrt(r).
    rank = (rng.random(len(users)) ** 2 * ((m - topic + topics - 1) // topics)).astype(int)
    return Extras.checked(extras).instance(users, rng.permutation(m)[rank * topics + topic], (n, m), k, rng)
