"""The constraints of the problem as a linear program, shared by HiGHS, CP-SAT and the MPS writer."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import Floats
from fkss.model.partition import Partition


class LinearModel(NamedTuple):
    """The linear constraints `low <= matrix @ (x, T) <= high`, where x selects sets and T is the objective value.

    The first rows bound the elements' loads by T, and the next row requires exactly k sets. If the sets are in several
    groups, a row for each group's quota follows.
    """

    matrix: sparse.csr_array
    low: Floats
    high: Floats


def linear_model(
    burdens: sparse.csr_array, base_loads: Floats, partition: Partition, maximin: bool = False
) -> LinearModel:
    """Build the constraints that select k sets within the quotas and keep every load at most T.

    Under maximin, every load is at least T instead. The burdens and base loads may be on any common scale.
    """
    n_elements, n_sets = burdens.shape
    n_quotas = partition.n_groups if partition.n_groups > 1 else 0
    sets = np.arange(n_sets)
    # Build from (row, column, entry) triples: stacking sparse blocks takes longer than solving a small LP.
    blocks = [
        (np.repeat(np.arange(n_elements), np.diff(burdens.indptr)), burdens.indices, burdens.data),
        (np.arange(n_elements), np.full(n_elements, n_sets), -np.ones(n_elements)),
        (np.full(n_sets, n_elements), sets, np.ones(n_sets)),
    ]
    if n_quotas:
        blocks.append((n_elements + 1 + partition.group_of, sets, np.ones(n_sets)))
    rows, columns, entries = map(np.concatenate, zip(*blocks, strict=True))
    places = rows.astype(burdens.indices.dtype), columns.astype(burdens.indices.dtype)
    matrix = sparse.csr_array((entries, places), (n_elements + 1 + n_quotas, n_sets + 1))
    matrix.eliminate_zeros()

    unlimited = np.full(n_elements, np.inf)
    low = [-base_loads if maximin else -unlimited, [partition.k], partition.least[:n_quotas]]
    high = [unlimited if maximin else -base_loads, [partition.k], partition.most[:n_quotas]]
    return LinearModel(matrix, np.concatenate(low), np.concatenate(high))
