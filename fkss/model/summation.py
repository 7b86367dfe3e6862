"""Sums of non-negative floats that are exact, and then rounded once, whatever their order and number.

Each amount is cut into slices of its binary digits. The amounts of one slice are multiples of one power of two, so
they add up without error. Only the slices' totals are then left to add.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fkss.arrays import Floats

_FLOAT_BITS = 53
_SMALLEST_EXPONENT = -1074


def digit_slices(amounts: Floats, most_terms: int) -> list[Floats]:
    """Arrays that add up to `amounts`, highest digits first. Any `most_terms` entries of one have an exact sum."""
    slices = []
    rest = amounts
    while True:
        highest_bit = math.frexp(rest.max(initial=0.0))[1]
        spacing = math.ldexp(1.0, max(highest_bit + most_terms.bit_length() - _FLOAT_BITS, _SMALLEST_EXPONENT))
        slices.append(np.floor(rest / spacing) * spacing)  # exact, since the spacing is a power of two
        rest = rest - slices[-1]
        if not rest.any():
            return slices


def rounded_sum(terms: Sequence[Floats]) -> Floats:
    """Entry by entry, the float nearest to the exact sum of the arrays."""
    if len(terms) == 1:
        return terms[0]
    if len(terms) == 2:
        return terms[0] + terms[1]
    largest = terms[0]
    others = np.zeros_like(largest)
    for term in terms[1:]:
        others += np.minimum(largest, term)
        largest = np.maximum(largest, term)
    # `others` is inexact, but that matters only where the sum lies almost half way between two floats.
    error = others * (len(terms) * 2.0**-51)
    total = largest + (others - error)
    doubtful = total != largest + (others + error)
    total[doubtful] = [math.fsum(entry) for entry in zip(*(term[doubtful].tolist() for term in terms), strict=True)]
    return total


def over_common_denominator(amounts: list[float]) -> tuple[list[int], int]:
    """The numerators, and the denominator."""
    ratios = [amount.as_integer_ratio() for amount in amounts]
    denominator = max((own for _, own in ratios), default=1)  # all are powers of two
    return [numerator * (denominator // own) for numerator, own in ratios], denominator


def first_load_beyond(value: float, denominator: int, upwards: bool) -> int:
    """The numerator of the exact load nearest to `value` that is rounded to a float on that side of it."""
    neighbour = math.nextafter(value, math.inf if upwards else -math.inf)
    half_way = (Fraction(value) + Fraction(neighbour)) / 2 * denominator
    load = math.ceil(half_way) if upwards else math.floor(half_way)
    if load / denominator == value:
        load += 1 if upwards else -1
    return load


def power_of_two_below(amount: float) -> float:
    """The largest one that is at most a positive `amount`. Dividing by it changes no digit, short of underflow."""
    return math.ldexp(0.5, math.frexp(amount)[1]) if amount > 0 else 1.0
