"""A lower bound that one sparse product checks, with no trust in any solver."""

import math
from dataclasses import dataclass

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.errors import InputError
from fkss.instance import Instance


@dataclass(frozen=True, eq=False)
class Certificate:
    """Shares `y >= 0` of the elements, and a threshold on the sets, in the user's units of weight.

    A selection either holds a set that alone takes some load above `threshold`, or it does not. In the
    second case its largest load is at least its y-weighted mean load. That mean is a sum of one price for
    each set, so the cheapest allowed selection bounds it.
    """

    y: Floats
    threshold: float = math.inf

    def bound(self, instance: Instance) -> float:
        """The lower bound on the optimum that this certificate proves for `instance`."""
        y = np.asarray(self.y, dtype=np.float64)
        if y.shape != (instance.n_elements,):
            raise InputError(f"a certificate needs {instance.n_elements} shares, got shape {y.shape}")
        if not np.all(np.isfinite(y) & (y >= 0)) or math.isnan(self.threshold):
            raise InputError("a certificate's shares must be finite and not negative, and its threshold a number")
        units, heights = instance._units, instance._heights
        allowed = heights * units.multiplier / units.divisor <= self.threshold
        mean_load = units.safe_bound(least_mean_load(instance, y, allowed))
        return units.to_user(max(min(mean_load, heights[~allowed].min(initial=np.inf)), instance._floor))


def least_mean_load(instance: Instance, y: Floats, allowed: Flags) -> float:
    """In units, the least y-weighted mean load of any selection of allowed sets."""
    if y.any():
        y = y / y.max()
        y /= y.sum()
    prices = np.where(allowed, instance._units.weights * (y @ instance.matrix), np.inf)
    return float(prices[instance._partition.cheapest(prices)].sum() + np.sum(y * instance._units.base_loads))
