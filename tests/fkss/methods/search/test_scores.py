"""The incremental state of the swap search, against a computation from scratch."""

from functools import partial

import numpy as np
import pytest

from fkss import solve
from fkss.methods.search.min_tree import SCORE, TIE_BREAK
from fkss.methods.search.swap_search import SwapSearch
from generators.ads import ads
from generators.random_bipartite import random_bipartite
from tests.helpers import burdens_of, meets_quotas


@pytest.mark.parametrize("groups", [0, 7])
@pytest.mark.parametrize("tenure", [1, 3])
@pytest.mark.parametrize("family", [random_bipartite, partial(ads, dislikes=20, grades=5)], ids=["weights", "burdens"])
def test_the_invariants_hold_along_a_search(groups, tenure, family):
    instance = family(n=60, m=200, k=0.5, weights="uniform", groups=groups, base_load=40)
    search, target = (
        SwapSearch(instance.scaled, solve(instance, "random").selected, tenure, np.random.default_rng(0)),
        100,
    )
    search.aim(target, 10**6)
    scores, added = search._scores, burdens_of(instance)
    for _ in range(30):
        assert search.advance(50, 10**9)[0] == 50
        selected = np.flatnonzero(scores.selected)
        assert len(selected) == instance.k
        assert meets_quotas(instance, selected)

        excess = instance.loads(selected) - target
        assert sorted(scores.overloaded[: scores.n_overloaded[0]]) == list(np.flatnonzero(excess > 0))
        without = excess[:, None] - added * scores.selected
        expected = scores.penalty @ (np.maximum(without + added, 0) - np.maximum(without, 0))
        assert np.array_equal(scores.sets[:, SCORE], expected)

        tree, keys = scores.tree, scores.sets[:, SCORE] + scores.sets[:, TIE_BREAK]
        assert np.all(tree.bound[tree.block_of] <= keys)
        visible = np.where(tree.closed, np.inf, tree.bound)
        assert np.array_equal(tree.bound[1 : len(visible) // 2], visible[2:].reshape(-1, 2).min(axis=1))
