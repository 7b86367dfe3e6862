import numba
import numpy as np
import pytest
from scipy import sparse

from fkss.methods.lp.products import multiply, sliced


@numba.njit
def call_multiply(matrix, vector, product):
    multiply(matrix, vector, product)


@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (7, 30), (9000, 40)])
@pytest.mark.parametrize("has_amounts", [False, True])
def test_a_product_is_that_of_the_entries_that_are_kept(shape, has_amounts):
    rng = np.random.default_rng(0)
    dense = (rng.random(shape) < rng.random((shape[0], 1))) * (rng.integers(1, 9, shape) if has_amounts else 1.0)
    matrix, vector = sparse.csr_array(dense, dtype=float), rng.integers(9, size=shape[1])
    lines, indices = rng.random(shape[0]) < 0.8, rng.random(shape[1]) < 0.7
    product = np.full(shape[0], np.nan)
    kept = sliced(matrix, matrix.data if has_amounts else np.empty(0), lines, indices)
    call_multiply(kept, np.append(vector, 0.0), product)
    assert np.array_equal(product, lines * (dense @ (indices * vector)))
