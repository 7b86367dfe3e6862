"""The problem as linear constraints, shared by HiGHS, CP-SAT and the MPS writer."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Floats
from fkss.model.scaled import ScaledInstance


class LinearModel(NamedTuple):
    """`low <= matrix @ (x, T) <= high`. The rows are the elements, the demand, then any groups."""

    matrix: sparse.csr_array
    low: Floats
    high: Floats


def linear_model(scaled: ScaledInstance, weights: Floats, base_loads: Floats, maximin: bool = False) -> LinearModel:
    """Every load is at most T, or at least T under maximin. The caller chooses the amounts' scale."""
    partition = scaled.partition
    rows = scaled.matrix
    n_elements, n_sets = rows.shape
    loads = sparse.csr_array((weights[rows.indices], rows.indices, rows.indptr), rows.shape)
    blocks = [
        [loads, sparse.csr_array(-np.ones((n_elements, 1)))],
        [sparse.csr_array(np.ones((1, n_sets))), None],
    ]
    unlimited = np.full(n_elements, np.inf)
    low = [-base_loads if maximin else -unlimited, np.array([scaled.k])]
    high = [unlimited if maximin else -base_loads, np.array([scaled.k])]
    if partition.n_groups > 1:
        members = (np.ones(n_sets), (partition.group_of, np.arange(n_sets)))
        blocks.append([sparse.csr_array(members, (partition.n_groups, n_sets)), None])
        low.append(partition.least)
        high.append(partition.most)
    matrix = sparse.block_array(blocks, format="csr")
    matrix.eliminate_zeros()
    return LinearModel(matrix, np.concatenate(low), np.concatenate(high))
