"""Exact summation of non-negative floats: the result is rounded once, whatever the order and number of the terms.

Each number is split into parts that hold fixed ranges of its binary digits. The parts from one range are multiples of
the same power of two, so they add up without error. Only the totals of the ranges are then left to add.
"""

import math
from collections.abc import Sequence

import numpy as np

from fkss.arrays import Floats

_FLOAT_BITS = 53
_SMALLEST_EXPONENT = -1074


def digit_slices(amounts: Floats, max_terms: int) -> list[Floats]:
    """Split non-negative floats by their binary digits into arrays that add up to `amounts`, highest digits first.

    Within each array, any `max_terms` entries can be added in floating point without rounding error.
    """
    slices = []
    rest = amounts
    while True:
        highest_bit = math.frexp(rest.max(initial=0.0))[1]
        spacing = math.ldexp(1.0, max(highest_bit + max_terms.bit_length() - _FLOAT_BITS, _SMALLEST_EXPONENT))
        slices.append(np.floor(rest / spacing) * spacing)  # exact, since the spacing is a power of two
        rest = rest - slices[-1]
        if not rest.any():
            return slices


def rounded_sum(terms: Sequence[Floats]) -> Floats:
    """Add non-negative arrays entry by entry, and return the floats nearest to the exact sums."""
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
    near_tie = total != largest + (others + error)
    total[near_tie] = [math.fsum(entry) for entry in zip(*(term[near_tie].tolist() for term in terms), strict=True)]
    return total


def power_of_two_below(amount: float) -> float:
    """Return the largest power of two that is at most `amount`, or 1 if `amount` is not positive.

    Dividing by the result causes no rounding error, unless the quotient underflows.
    """
    return math.ldexp(0.5, math.frexp(amount)[1]) if amount > 0 else 1.0
