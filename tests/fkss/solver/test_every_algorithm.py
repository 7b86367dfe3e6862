"""Every algorithm through one suite, against brute force."""

import numpy as np
import pytest

from fkss import Instance, NotApplicable, honours, solve
from fkss.solver.algorithms import BUILT_IN
from tests.helpers import WEIGHT_KINDS, close, exact_value, meets_quotas, optimum, small_instance

BUDGETS = {"auto": {"iterations": 20_000}, "local_search": {"iterations": 2_000}, "cpsat": {"workers": 1}}
GENERAL = sorted(set(BUILT_IN) - {"degree_two", "laminar"})
HONOURING = sorted(set(GENERAL) - {"independent", "lll"})


def check(instance, algo, seed):
    result, best = solve(instance, algo, seed, **BUDGETS.get(algo, {})), optimum(instance)
    assert result.value == close(exact_value(instance, result.selected))
    assert result.lower_bound <= best * (1 + 1e-12)
    assert (result.status == "short") == (len(set(result.selected)) < instance.k)
    assert meets_quotas(instance, result.selected)
    if algo not in ("independent", "lll"):
        assert result.size == instance.k
    if result.status == "optimal":
        assert result.value == close(best)
    if algo in ("derandomised", "buckets"):
        assert result.value <= result.details["guarantee"]
    if result.certificate is not None:
        assert result.certificate.bound(instance) <= best * (1 + 1e-12)
    return result, best


@pytest.mark.parametrize("algo", GENERAL)
@pytest.mark.slow
def test_value_bound_and_status_are_true(algo):
    for seed in range(100):
        check(small_instance(seed), algo, seed)


@pytest.mark.parametrize("algo", HONOURING)
@pytest.mark.parametrize(("quotas", "base_loads"), [(True, False), (False, True), (True, True)])
@pytest.mark.slow
def test_conditions_are_honoured(algo, quotas, base_loads):
    for seed in range(50):
        check(small_instance(seed, quotas=quotas, base_loads=base_loads), algo, seed)


@pytest.mark.parametrize("algo", GENERAL)
@pytest.mark.slow
def test_burdens_are_honoured(algo):
    for seed in range(60):
        conditions = {"quotas": seed % 2, "base_loads": seed % 3 == 0} if algo in HONOURING else {}
        check(small_instance(seed, burdens=True, **conditions), algo, seed)


def test_an_algorithm_for_weights_refuses_burdens_until_it_says_that_it_honours_them():
    graded = Instance.from_burdens([[1, 2], [3, 0]], 1)
    for algo in ("degree_two", "laminar", lambda instance: [1], honours("quotas", "base_loads")(lambda instance: [1])):
        with pytest.raises(NotApplicable, match="cannot honour burdens"):
            solve(graded, algo)
    assert solve(graded, honours("burdens")(lambda instance: [1])).value == 2


@pytest.mark.parametrize("algo", ["auto", "brute_force", "cpsat", "milp"])
@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("burdens", [False, True], ids=["weights", "burdens"])
@pytest.mark.slow
def test_exact_algorithms_reach_the_optimum_and_prove_it_on_decimal_amounts(algo, kind, burdens):
    for seed in range(20):
        instance = small_instance(seed, kind, quotas=seed % 2, base_loads=seed % 3 == 0, burdens=burdens)
        result, best = check(instance, algo, seed)
        assert result.value == pytest.approx(best, rel=1e-5)
        assert result.status == "optimal" or (kind == "irrational" and algo in ("cpsat", "milp"))


@pytest.mark.parametrize("algo", sorted(set(BUILT_IN) - set(HONOURING)))
@pytest.mark.parametrize(
    "condition", [{"base_loads": [1, 0]}, {"quotas": {"a": (1, 1)}, "groups": ["a", "b"]}], ids=["base_loads", "quotas"]
)
def test_a_condition_is_refused_by_name_and_never_ignored(algo, condition):
    with pytest.raises(NotApplicable, match=f"{algo} cannot honour {next(iter(condition))}"):
        solve(Instance.from_matrix(np.eye(2), 1, **condition), algo)


@pytest.mark.parametrize("algo", sorted(BUILT_IN))
@pytest.mark.parametrize(
    ("matrix", "weights"),
    [(np.zeros((0, 3)), None), (np.zeros((2, 3)), None), (np.eye(3), [0, 0, 0])],
    ids=["no elements", "empty", "weightless"],
)
def test_free_sets_give_zero(algo, matrix, weights):
    result = solve(Instance.from_matrix(matrix, 2, weights), algo)
    assert (result.value, result.status) == (0, "optimal")


@pytest.mark.parametrize("algo", GENERAL)
@pytest.mark.parametrize("magnitude", [1e-200, 1e200])
def test_the_scale_of_the_weights_does_not_matter(algo, magnitude):
    for seed in range(4):
        plain = small_instance(seed, "integer")
        check(Instance.from_matrix(plain.matrix, plain.k, plain.weights * magnitude), algo, seed)


@pytest.mark.parametrize("algo", GENERAL)
def test_a_seed_fixes_the_answer(algo):
    instance = small_instance(3, "integer", most_sets=16)
    first, second = (solve(instance, algo, 5, **BUDGETS.get(algo, {})) for _ in range(2))
    assert first.labels == second.labels
