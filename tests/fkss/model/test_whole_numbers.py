"""Each scaling to integers errs only in the direction that its users can bear."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

from fkss import Instance
from fkss.model.whole_numbers import cell_grid, in_62_bits, in_cells, in_exact_integers

FLOATS = np.random.default_rng(0).random(6) * np.pi


def one_element(weights):
    return Instance.from_matrix(np.ones((1, len(weights))), 2, weights).scaled


@pytest.mark.parametrize("maximin", [False, True])
def test_exact_integers_meet_their_limit_exactly_when_the_rounded_sum_beats_the_value(maximin):
    amounts = [*FLOATS.tolist(), 2.0**-53, 1e-30]
    subsets = [subset for size in (1, 2, 3) for subset in itertools.combinations(range(len(amounts)), size)]
    loads = [math.fsum(amounts[i] for i in subset) for subset in subsets]
    for value in loads:
        integers, limit = in_exact_integers(amounts, value, maximin)
        totals = [sum(integers[i] for i in subset) for subset in subsets]
        beats = [load > value if maximin else load < value for load in loads]
        assert [total >= limit if maximin else total <= limit for total in totals] == beats


def test_cells_round_down_by_less_than_one_cell():
    cell, n_cells = cell_grid(one_element(FLOATS), FLOATS.sum())
    assert FLOATS.sum() < n_cells * cell
    lost = FLOATS - in_cells(FLOATS, cell, n_cells) * cell
    assert np.all((lost >= 0) & (lost < cell))


def test_62_bits_keep_the_proportions_or_say_that_they_do_not():
    integers, is_exact = in_62_bits(one_element(FLOATS), too_heavy=math.inf)
    assert (is_exact, sum(integers.tolist()).bit_length()) == (True, 62)
    assert len({whole / Fraction(weight) for whole, weight in zip(integers[:-1].tolist(), FLOATS, strict=True)}) == 1

    integers, is_exact = in_62_bits(one_element([np.pi, 1e-40]), too_heavy=math.inf)
    assert (is_exact, integers[1]) == (False, 1)
