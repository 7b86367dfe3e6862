import math

import numpy as np
import pytest
from scipy.optimize import linprog

from fkss import InputError, Instance, relax
from fkss.proof.certificate import Certificate
from generators.ads import ads
from generators.lp_gap import lp_gap
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import burdens_of, optimum, small_instance

METHODS = ["highs", "first_order"]


def lp_value(instance, allowed):
    dense, m = burdens_of(instance), instance.n_sets
    rows, limits = [[*row, -1] for row in dense], list(-instance.base_loads)
    for group, (least, most) in instance.quotas.items():
        member = np.array([*(g == group for g in instance.groups), 0], dtype=float)
        rows, limits = [*rows, member, -member], [*limits, most, -least]
    solution = linprog(
        [0] * m + [1], rows, limits, [[1] * m + [0]], [instance.k], [*((0, int(a)) for a in allowed), (0, None)]
    )
    return solution.fun if solution.success else math.inf


def t_star(instance):
    """By trying every threshold, before any rounding up."""
    alone = np.array([instance.value([v]) for v in range(instance.n_sets)])
    return min(max(tau, lp_value(instance, alone <= tau)) for tau in set(alone))


def assert_feasible(instance, lp):
    assert lp.x.sum() == pytest.approx(instance.k, abs=1e-6)
    assert np.all((lp.x >= 0) & (lp.x <= lp.allowed))
    assert np.max(burdens_of(instance) @ lp.x + instance.base_loads) <= lp.upper * (1 + 1e-7)
    for group, (least, most) in instance.quotas.items():
        assert least - 1e-6 <= lp.x[[g == group for g in instance.groups]].sum() <= most + 1e-6


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("conditions", [False, True])
@pytest.mark.parametrize("burdens", [False, True])
@pytest.mark.slow
def test_the_bracket_holds_t_star_within_the_tolerance(method, conditions, burdens):
    for seed in range(60):
        instance = small_instance(seed, "irrational", conditions, conditions and seed % 2, burdens=burdens)
        lp, expected = relax(instance, method), t_star(instance)
        assert lp.lower <= expected * (1 + 1e-7)
        assert expected * (1 - 1e-7) <= lp.upper <= lp.lower * (1.0101 if method == "first_order" else 1 + 1e-6)
        assert lp.certificate.bound(instance) == pytest.approx(lp.lower, rel=1e-9)
        assert_feasible(instance, lp)


@pytest.mark.parametrize("method", METHODS)
def test_t_star_is_rounded_up_to_the_common_unit(method):
    for seed in range(60):
        plain = small_instance(seed, "equal")
        instance = Instance.from_matrix(plain.matrix, plain.k, plain.weights * 2.5)
        lp = relax(instance, method)
        assert lp.lower == lp.upper == 2.5 * math.ceil(t_star(plain) - 1e-7) <= optimum(instance)
        assert_feasible(instance, lp)


@pytest.mark.parametrize(
    "instance",
    [
        random_bipartite(n=200, m=300, k=0.8, weights="log_uniform", spread=10**6),
        random_bipartite(n=200, m=300, k=0.1, weights="log_uniform", spread=10**6),
        ads(n=600, m=150, weights="heavy_tailed", spread=10**6, k=0.9),
        ads(n=600, m=150, weights="uniform", groups=7, base_load=150),
        ads(n=600, m=150, grades=1000, weights="heavy_tailed", groups=7, base_load=150),
        scenarios(n=40, m=150, costs="extreme"),
    ],
)
def test_first_order_agrees_with_highs_on_wide_weights_and_skewed_degrees(instance):
    exact, lp = relax(instance, "highs"), relax(instance, "first_order")
    assert lp.lower <= exact.lower <= lp.upper <= 1.01 * lp.lower
    assert_feasible(instance, lp)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_cut_short_is_still_valid(method):
    instance = random_bipartite(n=300, m=300, weights="uniform")
    lp = relax(instance, method, time_limit=1e-9)
    assert lp.lower <= relax(instance, "highs").lower <= lp.upper
    assert_feasible(instance, lp)


@pytest.mark.parametrize("method", METHODS)
def test_the_plain_lp_is_off_by_a_factor_of_m(method):
    instance = lp_gap(m=50)
    assert relax(instance, method, plain=True).upper == pytest.approx(1 / 50, rel=0.01)
    assert relax(instance, method).lower == 1


def test_any_certificate_gives_a_valid_bound():
    rng = np.random.default_rng(0)
    for seed in range(300):
        instance = small_instance(seed, quotas=seed % 2, base_loads=seed % 3 == 0, burdens=seed >= 150)
        certificate = Certificate(rng.random(instance.n_elements) ** 4, rng.choice([*instance.weights, math.inf, 0]))
        assert certificate.bound(instance) <= optimum(instance) * (1 + 1e-12)


def test_a_negative_share_is_no_certificate():
    with pytest.raises(InputError, match="not negative"):
        Certificate(np.array([2.0, -1.0])).bound(Instance.from_matrix(np.eye(2), 1))


def test_the_method_is_chosen_by_size():
    assert [relax(random_bipartite(n=size, m=size)).method for size in (50, 2000)] == ["highs", "first_order"]
