"""The five ways in which the algorithms scale burdens and base loads to integers.

All five start from a `ScaledInstance`, whose numbers are integers already if one factor could scale them exactly. The
five differ in how many bits the algorithm can hold, and in which direction a rounding error is harmless.

==========================  ========================  ===========================  =================================
Function                    Used by                   Precision                    Rounding, and why
==========================  ========================  ===========================  =================================
`in_whole_numbers`          `cpsat`, and maximin      30 and 40 bits of the        Down for a lower bound, and up
                            transformed to minimax    largest number               for an upper bound
`rows_in_whole_numbers`     branch and bound, and     26 bits of each row's        Down, so that no feasible
                            the proof checker         capacity                     selection is cut off
`in_cells`                  the knapsack bound        9 bits of the incumbent's    Down, so that the knapsacks are
                                                      value                        relaxed
`in_62_bits`                the leximin searches      62 bits of the largest load  To the nearest, and it reports
                                                                                   whether anything was lost
`in_exact_integers`         CP-SAT's decision model,  Python's unbounded integers  None, since these decide between
                            and the proof checker                                  loads that differ in the last bit
==========================  ========================  ===========================  =================================

The proof checker otherwise avoids the solver's code, so that it cannot repeat the solver's faults. It shares
`rows_in_whole_numbers` with branch and bound, because that function only defines the inequalities that a proof is
about, and takes no part in pruning. The checker must not use `in_cells`: it rechecks the knapsack bound with a rounding
of its own.

Saved proofs depend on the exact results of `in_whole_numbers` and `rows_in_whole_numbers`, so neither may change.
"""

import math
from fractions import Fraction

import numpy as np
from scipy import sparse

from fkss.arrays import Floats, Ints
from fkss.model.scaled import ScaledInstance
from fkss.model.summation import power_of_two_below
from fkss.model.units import Unit

# The rest of an int64's 63 bits is left for the multipliers of a proof, and for its sums.
_ROW_BITS = 26
_MAX_CELLS = 512


def in_whole_numbers(scaled: ScaledInstance, bits: int, round_up: bool) -> tuple[ScaledInstance, float]:
    """Scale the burdens and base loads so that the largest has about `bits` bits, and round them to integers.

    All are rounded up if `round_up` is true, and otherwise down. Return the rounded instance, and the power of two by
    which the numbers were divided. An instance that has integers already is returned unchanged, with the divisor 1.
    """
    if scaled.unit.integral:
        return scaled, 1.0
    bits = min(bits, 51 - scaled.max_terms.bit_length())  # so that every load is exact
    resolution = max(power_of_two_below(scaled.largest_amount) / 2**bits, math.ulp(0.0))

    def in_multiples(amounts: Floats) -> Floats:
        multiples = amounts / resolution  # exact, unless it underflows
        return np.asarray(np.maximum(np.ceil(multiples), amounts > 0) if round_up else np.floor(multiples))

    return scaled.converted(in_multiples, Unit(integral=True, multiplier=resolution)), resolution


def rows_in_whole_numbers(burdens: sparse.csr_array, room: Floats, are_whole: bool) -> tuple[sparse.csr_array, Ints]:
    """Relax the strict inequalities `burdens @ x < room` to `rows @ x <= limits` in integers, and return both arrays.

    Each row is divided by a power of two, which is exact, and rounded down. `are_whole` says that the burdens are
    integers already, in which case no divisor is below 1.
    """
    room = np.maximum(room, 0.0)
    divisors = np.maximum(np.ldexp(1.0, np.frexp(room)[1] - _ROW_BITS), 1.0 if are_whole else math.ulp(0.0))
    limits = np.ceil(room / divisors) - 1
    degrees = np.diff(burdens.indptr)
    with np.errstate(over="ignore"):
        weights = np.minimum(np.floor(burdens.data / np.repeat(divisors, degrees)), np.repeat(limits + 1, degrees))
    rows = sparse.csr_array((weights.astype(np.int64), burdens.indices, burdens.indptr), burdens.shape)
    return rows, limits.astype(np.int64)


def cell_grid(scaled: ScaledInstance, max_load: float) -> tuple[float, int]:
    """Discretise the loads from 0 to `max_load` into equal intervals, for a dynamic programme over loads.

    Return the width and the number of the intervals. The width is a power of two, so that dividing by it is exact. The
    intervals reach a little beyond `max_load`.
    """
    cell = 2.0 ** max(math.ceil(math.log2(max_load) - math.log2(_MAX_CELLS)), -1074)
    if scaled.unit.integral:
        cell = max(cell, 1.0)
    return cell, int(max_load / cell) + 2


def in_cells(amounts: Floats, cell: float, n_cells: int) -> Ints:
    """Discretise burdens or base loads: divide them by the width `cell`, round down, and cap them at `n_cells`."""
    return (np.minimum(amounts, n_cells * cell) // cell).astype(np.int64)


def in_62_bits(scaled: ScaledInstance, too_heavy: float) -> tuple[Ints, bool]:
    """Scale the burdens and base loads to integers, as finely as possible while every load still fits in an int64.

    Return an array and a flag. The array has the burdens, set by set, followed by the base loads. The flag says whether
    these integers rank selections as the original numbers do.

    An instance that has integers already keeps them. Otherwise the numbers are first capped at `too_heavy`, so the flag
    applies only to selections whose loads are all below `too_heavy`.
    """
    amounts: Floats = np.concatenate([scaled.burdens.by_set, scaled.base_loads])
    if scaled.unit.integral:
        return amounts.astype(np.int64), True
    heaviest = min(float(scaled.full_loads.max(initial=0.0)), too_heavy * scaled.max_terms)
    amounts = np.minimum(amounts, too_heavy)
    multiples = np.ldexp(amounts, 62 - math.frexp(heaviest)[1])
    # The leximin bounds need every burden to be large enough to change a load that is rounded to a float.
    is_exact = bool(np.all((amounts == 0) | ((np.floor(multiples) == multiples) & (multiples > 2.0 ** (62 - 50)))))
    return np.maximum(np.rint(multiples), amounts > 0).astype(np.int64), is_exact


def in_exact_integers(amounts: list[float], value: float, maximin: bool) -> tuple[list[int], int]:
    """Scale floats to Python integers without rounding, so that their sums can be compared exactly with `value`.

    Return the integers and a limit. A sum of some of the floats, rounded once, is below `value` if and only if the sum
    of their integers is at most the limit. Under maximin, it is above `value` if and only if the sum of their integers
    is at least the limit.
    """
    ratios = [amount.as_integer_ratio() for amount in amounts]
    denominator = max((own for _, own in ratios), default=1)  # all are powers of two
    numerators = [numerator * (denominator // own) for numerator, own in ratios]

    neighbour = math.nextafter(value, math.inf if maximin else -math.inf)
    half_way = (Fraction(value) + Fraction(neighbour)) / 2 * denominator
    limit = math.ceil(half_way) if maximin else math.floor(half_way)
    if limit / denominator == value:  # a sum exactly half way may round to the value itself
        limit += 1 if maximin else -1
    return numerators, limit
