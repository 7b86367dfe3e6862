"""Amounts without a common unit, as the searches need them."""

import numpy as np

from fkss.model.scaled import ScaledInstance
from fkss.model.summation import power_of_two_below

MIN_GAIN = 1e-12
"""Without a common unit, an improvement must be at least this share, to stand out from rounding drift."""
# A burden this far above the scale of the loads is as bad as any heavier one, whose rounding would drown the rest.
_HEAVIEST = 2.0**10


def normalised(scaled: ScaledInstance) -> tuple[ScaledInstance, float]:
    """The instance with floats of any magnitude brought near 1, and what they were divided by. Whole amounts stay."""
    if scaled.unit.integral:
        return scaled, 1.0
    # The optimum is at most k + 1 times the singleton bound.
    divisor = power_of_two_below(min(scaled.singleton_bound * scaled.k, 1e300))
    return scaled.converted(lambda amounts: np.minimum(amounts, _HEAVIEST * divisor) / divisor, scaled.unit), divisor
