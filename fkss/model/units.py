"""Scaling of decimal numbers to integers: 0.1 and 0.2 become 1 and 2 units, so that their sum is exactly 0.3."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import Floats

_EXACT_BELOW = 2.0**52
_MAX_DECIMALS = 15


@dataclass(frozen=True)
class Unit:
    """The factor between an instance's scaled numbers and the user's: a scaled 1 stands for `multiplier / divisor`.

    If `integral` is true, every possible load is a whole number after scaling, and a float holds it exactly. Otherwise
    nothing is scaled, and a load is the exact sum of the user's own numbers, rounded once to the nearest float.
    """

    integral: bool
    multiplier: float = 1.0
    divisor: float = 1.0

    def to_user(self, amount: float) -> float:
        """Convert a number, such as a load, from the instance's internal scale to the user's scale."""
        return float(amount * self.multiplier / self.divisor)

    def all_to_user(self, amounts: Floats) -> Floats:
        """Convert an array of numbers, such as loads, from the instance's internal scale to the user's scale."""
        return amounts * self.multiplier / self.divisor

    def from_user(self, amount: float) -> float:
        """Convert a number from the user's scale to the instance's internal scale.

        If the number stands for an integer on the internal scale, that integer is returned without rounding error.
        """
        units = amount * self.divisor / self.multiplier
        if self.integral and self.to_user(round(units)) == amount:
            return float(round(units))
        return units

    def round_up(self, bound: float) -> float:
        """Round a lower bound up to an integer if every load is an integer. Otherwise return it unchanged.

        The bound and the loads are on the instance's internal scale.
        """
        return float(np.ceil(bound)) if self.integral else bound


def in_common_unit(amounts: Floats, heaviest_load: float) -> tuple[Floats, Unit]:
    """Divide decimal numbers by their greatest common divisor. Return the integers, and that divisor as a `Unit`.

    For example, 0.5 and 1.25 become 2 and 5, with the divisor 0.25. `heaviest_load` is the largest sum of the numbers
    that must be exact in a float after scaling. If no divisor achieves that, the numbers are returned unchanged, with a
    `Unit` whose `integral` is false.
    """
    largest = float(amounts.max())
    if largest == 0:
        return amounts, Unit(integral=True)
    for decimals in range(_MAX_DECIMALS + 1):
        power = 10.0**decimals
        if heaviest_load * power >= _EXACT_BELOW:
            break
        # Test the first few numbers first, which avoids most passes over a long array.
        if _are_multiples(amounts[:64], power) and _are_multiples(amounts, power):
            whole = np.rint(amounts * power)
            common = float(np.gcd.reduce(whole.astype(np.int64)))
            return whole / common, Unit(integral=True, multiplier=common, divisor=power)
    if np.all((amounts == 0) | (amounts == largest)):
        return amounts / largest, Unit(integral=True, multiplier=largest)
    # No scale is safe here: any division could lose the smallest numbers.
    return amounts, Unit(integral=False)


def as_written(amounts: Floats) -> Floats:
    """Scale short decimals by a common factor to whole numbers, so that their differences are exact.

    For example, 0.1 and 0.3 become 1 and 3. If the numbers have too many digits for that, they are returned unchanged.
    """
    return in_common_unit(amounts, float(amounts.max()))[0]


def products(amounts: Floats, factors: Floats) -> Floats:
    """Multiply two arrays entry by entry, in decimal arithmetic if the numbers have few digits.

    So 3 times 0.1 gives 0.3, where floating point would give 0.30000000000000004.
    """
    with np.errstate(over="ignore"):
        inexact = amounts * factors
    if len(amounts) == 0:
        return inexact
    whole_amounts, one = in_common_unit(amounts, float(amounts.max()))
    whole_factors, other = in_common_unit(factors, float(factors.max()))
    divisor = one.divisor * other.divisor
    are_short_decimals = one.integral and other.integral and divisor <= 10.0**_MAX_DECIMALS
    if not are_short_decimals or inexact.max() >= _EXACT_BELOW / divisor:
        return inexact
    return (whole_amounts * one.multiplier) * (whole_factors * other.multiplier) / divisor


def _are_multiples(amounts: Floats, power: float) -> bool:
    """Return whether every number is the float nearest to some multiple of 1 / power."""
    return np.array_equal(np.rint(amounts * power) / power, amounts)
