"""Each step of the argument in docs/algorithms.md, on random instances."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from fkss import relax, solve
from fkss.methods.rounding import buckets as module
from fkss.methods.rounding.buckets import cut_into_buckets
from fkss.methods.rounding.guarantee import chernoff_limit
from fkss.model.partition import build_partition
from generators.bounded_degree import bounded_degree
from generators.random_bipartite import random_bipartite
from tests.helpers import burdens_of, meets_quotas


def random_point(rng):
    """Any x within random quotas, as a mixture of allowed selections. Many groups are small, and many quotas tight."""
    m = int(rng.integers(1, 80))
    k, groups = int(rng.integers(1, m + 1)), rng.integers(rng.integers(1, 25), size=m).tolist()
    counts = Counter(groups[v] for v in rng.permutation(m)[:k])
    quotas = {g: (max(counts[g] - int(rng.integers(3)), 0), counts[g] + int(rng.integers(3))) for g in set(groups)}
    partition = build_partition(k, m, groups, quotas)
    shares = rng.dirichlet(np.ones(rng.integers(1, 30)))
    return partition, sum(share * np.bincount(partition.cheapest(rng.random(m)), minlength=m) for share in shares)


def test_there_are_k_small_buckets_and_any_draw_from_them_meets_the_quotas():
    pooled = 0
    for seed in range(1000):
        rng = np.random.default_rng(seed)
        partition, x = random_point(rng)
        delta = int(rng.choice([1, 2, 3, 5, 20, 1000]))
        allowed = (x > 0) | (rng.random(len(x)) < 0.5)
        p = x + 1 / delta
        kept = [bucket.sets for bucket in cut_into_buckets(p, allowed, partition)]
        members = np.concatenate(kept)
        assert len(kept) == partition.k
        assert len(set(members)) == len(members)
        assert allowed[members].all()
        assert all(len(sets) <= delta and p[sets].sum() >= 0.5 - 1e-12 for sets in kept)
        groups = [set(partition.group_of[sets].tolist()) for sets in kept]
        for group in range(partition.n_groups):
            assert partition.least[group] <= groups.count({group})
            assert sum(group in each for each in groups) <= partition.most[group]
        pooled += any(len(each) > 1 for each in groups)
    assert pooled > 20


@pytest.mark.parametrize("seed", range(12))
def test_the_means_and_the_dependencies_are_within_the_bounds_of_the_argument(seed):
    weights = ["equal", "uniform", "heavy_tailed"][seed % 3]
    instance = random_bipartite(n=150, m=200, set_size=3, k=0.1, weights=weights, groups=seed % 4 * 5, seed=seed)
    lp, delta, burdens = relax(instance, "first_order"), instance.max_degree, burdens_of(instance)
    heaviest = burdens[:, lp.allowed].max()
    p = lp.x + 1 / delta
    kept = [bucket.sets for bucket in cut_into_buckets(p, lp.allowed, instance.scaled.partition)]
    means = sum(burdens[:, sets] @ p[sets] / p[sets].sum() for sets in kept)
    depends_on = np.array([burdens[:, sets].any(axis=1) for sets in kept], dtype=int).T
    assert heaviest <= lp.upper
    assert means.max() <= 2 * (lp.upper + heaviest)
    assert np.count_nonzero(depends_on @ depends_on.T, axis=1).max() <= delta**3


def test_each_set_is_drawn_in_proportion_to_its_share_of_its_bucket():
    instance = bounded_degree(n=16, m=16, degree=8, k=2)
    x = np.linspace(0.01, 0.24, 16)
    lp = replace(relax(instance), x=x, upper=2.0)
    draws = [solve(instance, "buckets", seed, relaxation=lp, tighten=False).selected for seed in range(600)]
    p, expected = x + 1 / 8, np.zeros(16)
    for sets in ([15, 14], [13, 12]):
        expected[sets] = p[sets] / p[sets].sum()
    assert np.bincount(np.concatenate(draws), minlength=16) / 600 == pytest.approx(expected, abs=0.07)


def test_the_guarantee_meets_the_local_lemma_and_does_not_grow_with_n():
    guarantees = set()
    for n in (100, 2000):
        instance = bounded_degree(n=n, m=n, degree=8, k=0.2)
        guarantees.add(solve(instance, "buckets").details["guarantee"])
    (t,), mu = guarantees, 2 * (2 + 1)
    assert math.e * (8**3 + 1) * math.exp(-mu) * (math.e * mu / t) ** t == pytest.approx(1)


def test_the_limit_grows_as_log_delta_over_log_log_delta():
    for log_delta in (3, 10, 100, 1e4, 1e8):
        limit = chernoff_limit(mean=4, exponent=1 + 3 * log_delta)
        assert 3 < limit / (log_delta / math.log(log_delta)) < 8


def test_resampling_brings_every_load_below_a_limit_that_the_first_draw_breaks(monkeypatch):
    instance = bounded_degree(n=1000, m=1000, degree=16, k=0.1, groups=7, seed=1)
    assert solve(instance, "buckets", tighten=False).value >= 6
    monkeypatch.setattr(module, "chernoff_limit", lambda **_: 5.5)
    result = solve(instance, "buckets", tighten=False)
    assert result.details["resamplings"] > 0
    assert (result.value, result.size, meets_quotas(instance, result.selected)) == (5, 100, True)


def test_tightening_never_costs_and_names_its_absence():
    gains = []
    for seed in range(5):
        instance = bounded_degree(n=500, m=500, degree=16, k=0.2, weights="uniform", base_load=40, seed=seed)
        plain, tightened = (solve(instance, "buckets", seed, tighten=tighten) for tighten in (False, True))
        assert (plain.algo, tightened.algo) == ("buckets(tighten=False)", "buckets")
        gains.append(plain.value - tightened.value)
    assert min(gains) >= 0
    assert max(gains) > 0
