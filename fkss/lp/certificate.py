"""A lower bound that one sparse product checks, with no trust in any solver."""

import math
from dataclasses import dataclass

import numpy as np

from fkss.arrays import Flags, Floats
from fkss.errors import InputError
from fkss.instance import Instance

# Five roundings of at most 2^-53 each lie between the shares and the bound, on an instance of any size.
_RELATIVE_ERROR = 2.0**-50
_SMALLEST_FLOAT = 5e-324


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
        units = instance._units
        allowed = instance._heights * units.multiplier / units.divisor <= self.threshold
        return units.to_user(proven_bound(instance, y, allowed))


def proven_bound(instance: Instance, y: Floats, allowed: Flags) -> float:
    """In units, the bound that these shares prove, given that any other set sets the value by itself."""
    mean_load = instance._units.round_up(least_mean_load(instance, y, allowed))
    lowest_other = float(instance._heights[~allowed].min(initial=np.inf))
    return max(min(mean_load, lowest_other), instance._floor)


def least_mean_load(instance: Instance, y: Floats, allowed: Flags) -> float:
    """In units, at most the least y-weighted mean load of any selection of allowed sets.

    No error grows with the instance. The sums of shares are exact, each product is rounded once, and so is
    their sum. The last three operations make five. A product that underflows may instead be too
    large by half the smallest float.
    """
    units, shares = instance._units, _summable(y)
    prices = np.where(allowed, units.weights * (shares @ instance.matrix), np.inf)
    burdened = np.flatnonzero(units.base_loads)
    terms = np.append(prices[instance._partition.cheapest(prices)], shares[burdened] * units.base_loads[burdened])
    total = math.fsum(terms.tolist()) - int(np.count_nonzero(terms)) * _SMALLEST_FLOAT
    return max(total / (float(shares.sum()) or 1.0) * (1 - _RELATIVE_ERROR), 0.0)


def _summable(y: Floats) -> Floats:
    """Nearly in proportion to y, with a sum near 1. They are multiples of 2^-52, so any sum of them is exact."""
    if not y.any():
        return y
    y = y / y.max()
    return np.rint(y * (2.0**52 / y.sum())) / 2.0**52
