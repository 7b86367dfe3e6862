"""What families are built from: draws, the options that all of them take, and what they can declare."""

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
