"""Exact arithmetic on weights: 0.1 and 0.2 become 1 and 2 units, so that their sum is exactly 0.3."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import Floats, frozen

_EXACT_BELOW = 2.0**52
_MOST_DECIMALS = 15


@dataclass(frozen=True, eq=False)
class Units:
    """Weights and base loads in units of `multiplier / divisor`.

    Where `integral` holds, every possible load is a whole number that a float holds exactly. Otherwise the
    amounts are the user's own, and a load is their exact sum, rounded once to the nearest float.
    """

    weights: Floats
    base_loads: Floats
    integral: bool
    multiplier: float
    divisor: float

    def to_user(self, amount: float) -> float:
        """An amount in units, on the user's scale."""
        return float(amount * self.multiplier / self.divisor)

    def from_user(self, amount: float) -> float:
        """The inverse of `to_user`."""
        units = amount * self.divisor / self.multiplier
        return float(round(units)) if self.integral and self.to_user(round(units)) == amount else units

    def round_up(self, bound: float) -> float:
        """A lower bound, raised to the next possible load."""
        return float(np.ceil(bound)) if self.integral else bound


def find_units(weights: Floats, base_loads: Floats, heaviest_load: float) -> Units:
    """The largest unit that divides every amount as written in decimal, if there is one."""
    amounts = np.concatenate([weights, base_loads])
    scaled, integral, multiplier, divisor = _scale(amounts, heaviest_load)
    return Units(frozen(scaled[: len(weights)]), frozen(scaled[len(weights) :]), integral, multiplier, divisor)


def _scale(amounts: Floats, heaviest_load: float) -> tuple[Floats, bool, float, float]:
    largest = float(amounts.max())
    if largest == 0:
        return amounts, True, 1.0, 1.0
    for decimals in range(_MOST_DECIMALS + 1):
        power = 10.0**decimals
        if heaviest_load * power >= _EXACT_BELOW:
            break
        # The short test first: it spares most of the passes over a long array.
        if all(np.array_equal(np.rint(part * power) / power, part) for part in (amounts[:64], amounts)):
            scaled = np.rint(amounts * power)
            common = float(np.gcd.reduce(scaled.astype(np.int64)))
            return scaled / common, True, common, power
    if np.all((amounts == 0) | (amounts == largest)):
        return amounts / largest, True, largest, 1.0
    # No scale is safe here: any division could lose the smallest amounts.
    return amounts, False, 1.0, 1.0
