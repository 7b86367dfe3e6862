import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import sparse

from fkss import relax, solve
from fkss.methods.rounding.moser_tardos import Resampler, Variables
from fkss.methods.rounding.pipage import round_dependently
from fkss.methods.rounding.trimming import drop_surplus
from fkss.model.partition import build_partition
from generators.ads import ads
from generators.bounded_degree import bounded_degree
from generators.random_bipartite import random_bipartite

ROUNDINGS = ["independent", "pipage", "lll"]
X = np.array([0.1, 0.9, 0.5, 0.25, 0.75, 0.0, 1.0, 0.3, 0.2])
GROUPS = list("aabbbcccc")


def uniform_relaxation(instance):
    """On a regular instance the uniform x is optimal."""
    return replace(relax(instance, "first_order"), x=np.full(instance.n_sets, instance.k / instance.n_sets))


@pytest.mark.parametrize("quotas", [{}, {"a": (0, 2), "b": (0, 3), "c": (0, 4)}])
def test_pipage_keeps_the_marginals_and_correlates_negatively(quotas):
    rng, partition, trials = np.random.default_rng(0), build_partition(4, 9, GROUPS, quotas), 6000
    draws = np.array([np.bincount(round_dependently(X, partition, rng), minlength=9) for _ in range(trials)])
    slack = 4 * 0.5 / math.sqrt(trials)
    assert np.all(draws.sum(axis=1) == 4)
    assert draws.mean(axis=0) == pytest.approx(X, abs=slack)
    assert np.all(np.triu(draws.T @ draws / trials - np.outer(X, X), 1) <= slack)
    if quotas:
        assert {tuple(np.add.reduceat(draw, [0, 2, 5]).tolist()) for draw in draws} == {(1, 1, 2), (1, 2, 1)}


@pytest.mark.parametrize("error", [-1e-6, 1e-6])
def test_pipage_gives_exactly_k_whatever_the_rounding_error(error):
    x, partition = np.full(300, 1 / 3 + error), build_partition(100, 300, None, {})
    assert {len(set(round_dependently(x, partition, np.random.default_rng(seed)))) for seed in range(20)} == {100}


@pytest.mark.parametrize("algo", [*ROUNDINGS, "derandomised", "buckets"])
@pytest.mark.parametrize("weights", ["equal", "heavy_tailed"])
@pytest.mark.parametrize("family", [random_bipartite, partial(ads, grades=100)], ids=["weights", "burdens"])
@pytest.mark.slow
def test_the_value_is_within_the_guarantee_and_no_heavy_set_is_used(algo, weights, family):
    for seed in range(10):
        instance = family(weights=weights, k=0.1, seed=seed)
        result = solve(instance, algo, seed)
        assert result.value <= result.details["guarantee"]
        assert max(instance.value([v]) for v in result.selected) <= relax(instance).upper


def test_the_guarantee_of_pipage_solves_the_union_bound():
    instance = bounded_degree()
    mu, t = relax(instance).upper, solve(instance, "pipage").details["guarantee"]
    assert 100 * math.exp(-mu) * (math.e * mu / t) ** t == pytest.approx(1 / 200)


def test_algorithm_1_samples_with_the_printed_factor():
    instance = bounded_degree(n=500, m=500, degree=4, k=5)
    factor, relaxation = 10 * math.log(1000) / math.log(math.log(1000)), uniform_relaxation(instance)
    sizes = [solve(instance, "independent", seed, relaxation=relaxation).size for seed in range(50)]
    assert np.mean(sizes) == pytest.approx(5 * factor, rel=0.04)


def test_algorithm_1_reports_a_short_selection():
    result = solve(bounded_degree(), "independent", scale=0.3)
    assert (result.status, result.upper_bound, result.algo) == ("short", math.inf, "independent(scale=0.3)")


def test_algorithm_2_as_printed_takes_every_set_up_to_degree_35_and_not_beyond():
    for degree, phase in ((35, 1), (36, 2)):
        instance = bounded_degree(n=9000, m=9000, degree=degree, k=1)
        result = solve(instance, "lll", relaxation=uniform_relaxation(instance))
        assert (result.details["phase"], result.size == 9000) == (phase, phase == 1)


def test_algorithm_2_resamples_until_no_bad_event_occurs():
    instance = bounded_degree(n=400, m=400, degree=10, k=20)
    for seed in range(5):
        result = solve(instance, "lll", seed, relaxation=uniform_relaxation(instance), scale=1.2)
        assert (result.details["phase"], result.details["resampling_capped"]) == (2, False)
        assert result.details["resamplings"] > 0
        assert result.value < 2 * 1.2 * (1 + 1)
        assert np.all(np.bincount(result.selected // 10, minlength=40) >= 1)


def test_algorithm_2_adds_one_set_in_phase_3():
    # While no bad event occurs, whole counts round the groups' shares up to k. So only a cap leaves a gap.
    instance = bounded_degree(n=8, m=8, degree=4, k=2)
    options = {"relaxation": uniform_relaxation(instance), "scale": 0.3, "max_resamplings": 0}
    results = [solve(instance, "lll", seed, **options) for seed in range(30)]
    assert {(r.size, r.status == "short") for r in results if r.details["phase"] == 3} == {(1, True), (2, False)}


def test_endless_resampling_is_capped_and_voids_the_guarantee():
    instance = bounded_degree(k=0.5)
    details = solve(instance, "lll", relaxation=uniform_relaxation(instance), scale=0.2, max_resamplings=50).details
    assert (details["resamplings"], details["resampling_capped"], details["guarantee"]) == (50, True, None)


def test_moser_tardos_leaves_no_event_and_redraws_only_variables_of_bad_events():
    events = sparse.hstack([bounded_degree(n=200, m=200, degree=4).matrix, sparse.csr_array((200, 50))], format="csr")
    p = np.full(250, 0.3)
    resampler = Resampler(events.astype(float), Variables.coin_flips(p), np.random.default_rng(1))
    assert resampler.avoid(np.full(200, 3.0), 10_000)
    values = np.isin(np.arange(250), resampler.drawn)
    assert resampler.resamplings > 0
    assert np.max(events @ values.astype(float)) < 3
    assert np.array_equal(values[200:], (np.random.default_rng(1).random(250) < p)[200:])


@pytest.mark.parametrize("algo", ROUNDINGS)
def test_trimming_keeps_k_of_the_same_sets_and_names_the_variant(algo):
    instance = random_bipartite(weights="uniform")
    whole, trimmed = (solve(instance, algo, scale=3, trim=trim) for trim in (False, True))
    assert whole.size > trimmed.size == instance.k
    assert set(trimmed.selected) < set(whole.selected)
    assert trimmed.algo == f"{algo}(scale=3, trim)"


def test_each_trimmed_set_holds_a_most_loaded_element():
    instance, everything = random_bipartite(n=20, m=30, weights="uniform"), np.arange(30)
    for k in range(1, 30):
        before, after = (drop_surplus(instance.with_k(size).scaled, everything) for size in (k + 1, k))
        (dropped,) = set(before) - set(after)
        loads = instance.loads(before)
        assert instance.matrix.toarray()[loads == loads.max(), dropped].any()
