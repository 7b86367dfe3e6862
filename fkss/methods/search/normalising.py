"""Rescaling for the local searches, on instances whose burdens are not whole multiples of a unit."""

import numpy as np

from fkss.model.scaled import ScaledInstance
from fkss.model.summation import power_of_two_below

MIN_GAIN = 1e-12
"""The least relative improvement that counts when loads are not integers. A smaller one may be rounding error."""
# After rescaling, burdens are capped here. A heavier one is no more use, and its rounding error would swamp the rest.
_HEAVIEST = 2.0**10


def normalised(scaled: ScaledInstance) -> tuple[ScaledInstance, float]:
    """Return the instance divided by a power of two that keeps its loads far from overflow, and that divisor.

    Huge burdens and base loads are capped. An instance with integer loads is returned unchanged, with the divisor 1.
    """
    if scaled.unit.integral:
        return scaled, 1.0
    # The optimum is at most k + 1 times the singleton bound.
    divisor = power_of_two_below(min(scaled.singleton_bound * scaled.k, 1e300))
    return scaled.converted(lambda amounts: np.minimum(amounts, _HEAVIEST * divisor) / divisor, scaled.unit), divisor
