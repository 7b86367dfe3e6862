"""The baseline that does not look at the instance."""

import numpy as np

from fkss.algorithms import honours
from fkss.arrays import Ints
from fkss.instance import Instance


@honours("quotas", "base_loads")
def random_choice(instance: Instance, *, seed: int) -> Ints:
    """k sets in a uniformly random order, passing over those that the quotas forbid. No guarantee."""
    return instance._partition.cheapest(np.random.default_rng(seed).random(instance.n_sets))
