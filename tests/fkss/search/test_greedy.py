import numpy as np

from fkss import solve
from generators.random_bipartite import random_bipartite


def test_each_step_adds_a_set_with_the_lowest_resulting_peak():
    instance = random_bipartite(n=25, m=40, weights="uniform", base_load=30)
    dense, chosen = instance.matrix.toarray() > 0, []
    for k in range(1, 41):
        peaks = np.where(dense, instance.loads(chosen)[:, None] + instance.weights, 0).max(axis=0)
        (added,) = set(solve(instance.with_k(k), "greedy").selected) - set(chosen)
        assert peaks[added] == np.delete(peaks, chosen).min()
        chosen.append(added)
