"""Helpers for writing an instance generator.

`random_source` and `distinct_draws` make random draws. `Extras` handles the options that all generators share, and
builds the instance. `solved` attaches a known optimum to an instance. `seedless_when` declares for which parameters a
generator ignores its seed.
"""

from fkss.model.checks import share
from generators.toolkit.declarations import SolvedInstance, seedless_when, solved
from generators.toolkit.extras import WEIGHTS, Extras, demand, draws_no_extras
from generators.toolkit.sampling import distinct_draws, random_source

__all__ = [
    "WEIGHTS",
    "Extras",
    "SolvedInstance",
    "demand",
    "distinct_draws",
    "draws_no_extras",
    "random_source",
    "seedless_when",
    "share",
    "solved",
]
