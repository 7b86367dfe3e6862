from dataclasses import replace

import numpy as np
import pytest

from fkss import Instance, relax, solve
from fkss.methods.rounding.estimator import best_estimator, move_to_lower_end
from generators.bounded_degree import bounded_degree
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import burdens_of, meets_quotas, small_instance


def phi(instance, x, rate):
    """As it is defined, with rate = λ / W."""
    factors = 1 + x * np.expm1(rate * burdens_of(instance))
    return (np.exp(rate * instance.base_loads) * factors.prod(axis=1)).sum()


@pytest.mark.parametrize("seed", range(10))
def test_a_move_goes_to_the_lower_end_and_never_raises_the_estimator(seed):
    rng = np.random.default_rng(seed)
    burdens = rng.random((6, 8)) * (rng.random((6, 8)) < 0.7)
    instance = Instance.from_burdens(burdens, 4, base_loads=rng.random(6))
    x = rng.uniform(0.05, 0.95, 8)
    estimator, _ = best_estimator(instance.scaled, x)
    rate = np.log1p(estimator.growth.max()) / burdens.max()
    for first, second in np.arange(8).reshape(4, 2):
        up, down = min(1 - x[first], x[second]), min(x[first], 1 - x[second])
        direction = np.eye(8)[first] - np.eye(8)[second]
        before, ends = phi(instance, x, rate), [phi(instance, x + step * direction, rate) for step in (up, -down)]
        move_to_lower_end(estimator, x, first, second, up, down)
        assert phi(instance, x, rate) == pytest.approx(min(ends), rel=1e-12)
        assert min(ends) <= before


@pytest.mark.parametrize(
    "instance",
    [bounded_degree(), random_bipartite(weights="uniform", base_load=30), scenarios(n=20, m=40, groups=3)],
    ids=["equal", "weights", "burdens"],
)
def test_the_guarantee_is_the_least_bound_of_the_estimator_and_below_that_of_pipage(instance):
    lp = relax(instance)
    rates = np.geomspace(0.01, 10, 300) / instance.weights.max()
    least = min(np.log(phi(instance, lp.x, rate)) / rate for rate in rates)
    guarantee = solve(instance, "derandomised", relaxation=lp).details["guarantee"]
    assert guarantee == pytest.approx(least, rel=1e-3)
    assert guarantee < solve(instance, "pipage", relaxation=lp).details["guarantee"]


@pytest.mark.parametrize("method", ["highs", "first_order"])
def test_the_guarantee_holds_from_a_vertex_and_from_an_interior_point(method):
    for seed in range(60):
        instance = small_instance(seed, quotas=seed % 2, base_loads=seed % 3, most_sets=30, burdens=seed % 4 == 0)
        result = solve(instance, "derandomised", lp_method=method)
        assert (result.size, meets_quotas(instance, result.selected)) == (instance.k, True)
        assert result.value <= result.details["guarantee"]


def test_the_seed_does_not_matter():
    assert len({tuple(solve(bounded_degree(), "derandomised", seed).selected) for seed in range(3)}) == 1


def test_a_rounding_error_beyond_a_quota_does_not_become_a_whole_set():
    # The second set is free, so any move would favour it. But its group is full.
    burdens = [[1, 0, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, 0, 0, 1], [0, 0, 1, 1, 1]]
    instance = Instance.from_burdens(burdens, 2, groups=list("aabcd"), quotas=dict.fromkeys("abcd", (0, 1)))
    x = np.array([1, 1e-9, 0, 0.5, 0.5 - 1e-9])
    selected = solve(instance, "derandomised", relaxation=replace(relax(instance), x=x)).selected
    assert selected.tolist() in ([0, 3], [0, 4])
