"""The five ways in which methods scale burdens and base loads to integers.

All five start from a `ScaledInstance`, whose numbers are integers already if they have a common unit. They differ in
how many bits the method can hold, and in which direction an error is harmless.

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

Branch and bound and the checker share `rows_in_whole_numbers` because it defines the inequalities that a proof is
about. It takes no part in pruning. The checker must not use `in_cells`: it rechecks the knapsack bound with a rounding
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
    """Round all burdens and base loads up, or all down, to integers that keep about `bits` bits of the largest.

    Return the rounded instance, and its resolution: the power of two that 1 in it stands for. An instance that has
    integers already is returned unchanged, with the resolution 1.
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

    Each row is divided by a power of two, which is exact, and rounded down. If the burdens `are_whole`, no row is
    scaled up.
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
    """Return the size and the number of the equal cells in which a dynamic programme measures loads up to `max_load`.

    The size is a power of two, so that dividing by it is exact. The cells reach a little beyond `max_load`.
    """
    cell = 2.0 ** max(math.ceil(math.log2(max_load) - math.log2(_MAX_CELLS)), -1074)
    if scaled.unit.integral:
        cell = max(cell, 1.0)
    return cell, int(max_load / cell) + 2


def in_cells(amounts: Floats, cell: float, n_cells: int) -> Ints:
    """Round burdens or base loads down to whole cells of a `cell_grid`, and cap them at `n_cells`."""
    return (np.minimum(amounts, n_cells * cell) // cell).astype(np.int64)


def in_62_bits(scaled: ScaledInstance, too_heavy: float) -> tuple[Ints, bool]:
    """Scale the burdens and base loads to the largest integers at which every load still fits in an int64.

    Return one array, with the burdens set by set and then the base loads, and whether those integers rank selections
    as the instance does. An instance that has integers already keeps them. In any other, numbers are first capped at
    `too_heavy`, so the ranking holds only among selections whose loads are below that.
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
    """Scale floats to Python integers without rounding. Return these, and the limit for a load that beats `value`.

    A sum of the floats, rounded once, is below `value` exactly if the sum of their integers is at most the limit.
    Under maximin, it is above `value` exactly if the sum of the integers is at least the limit.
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
