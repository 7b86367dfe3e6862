import itertools

import numpy as np
import pytest

from fkss import InputError, Instance, NotApplicable, Outcome, honours, relax, solve
from fkss.solver.algorithms import BUILT_IN
from tests.helpers import close, optimum, small_instance

PATH = Instance.from_sets({"a": [1], "b": [1, 2], "c": [2]}, k=2)
EXACT = ["branch_and_bound", "auto", "brute_force", "cpsat", "milp"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"algo": "best"}, "unknown algorithm 'best'; the valid ones are: auto, branch_and_bound"),
        ({"algo": "lll", "scal": 2}, "unknown option 'scal' for lll; .* scale, trim"),
        ({"algo": "lll", "scale": 0}, "scale must be a finite number above 0, got 0"),
        ({"algo": "lll", "trim": "false"}, "trim must be true or false"),
        ({"time_limit": -1}, "time_limit .* got -1"),
        ({"seed": -1}, "seed .* got -1"),
        ({"workers": 0}, "workers .* got 0"),
        ({"algo": "no.such:function"}, "cannot import"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(PATH, **arguments)


def test_a_plain_function_is_an_algorithm_and_its_answer_is_recomputed():
    assert solve(PATH, lambda instance: [2, 0]).labels == ["a", "c"]
    assert solve(PATH, lambda instance: [0, 1]).value == 2
    assert solve(PATH, lambda instance: [0]).status == "short"


@pytest.mark.parametrize("selection", [[0, 0], [0, 3], [-1, 0], [0.5, 1], [True, False, True]])
def test_a_malformed_selection_is_refused(selection):
    with pytest.raises(InputError, match="selection"):
        solve(PATH, lambda instance: selection)


def test_false_claims_are_caught():
    with pytest.raises(RuntimeError, match="refutes"):
        solve(PATH, lambda instance: Outcome([0, 2], bound=2))
    limited = Instance.from_matrix(np.eye(3), 2, groups=["a", "a", "b"], quotas={"a": (0, 1)})
    with pytest.raises(RuntimeError, match="quotas"):
        solve(limited, honours("quotas")(lambda instance: [0, 1]))


def test_a_shared_relaxation_still_counts_in_the_time():
    relaxation = relax(PATH)
    result = solve(PATH, "pipage", relaxation=relaxation)
    assert result.runtime > result.lp_runtime == relaxation.runtime


@pytest.mark.parametrize("algo", ["pipage", "derandomised", "buckets"])
def test_a_relaxation_that_ignores_the_quotas_is_refused(algo):
    free = Instance.from_matrix([[1, 1, 1, 1]], 2, [1, 1, 50, 50])
    bound = Instance.from_matrix([[1, 1, 1, 1]], 2, [1, 1, 50, 50], groups=list("aabb"), quotas={"b": (2, 2)})
    with pytest.raises(InputError, match="must be that of the instance being solved"):
        solve(bound, algo, relaxation=relax(free))


def test_the_relaxation_of_another_instance_is_refused():
    heavier = Instance.from_matrix(PATH.matrix, 2, [5, 5, 5])
    with pytest.raises(InputError, match="instance being solved"):
        solve(PATH, "pipage", relaxation=relax(heavier))


@pytest.mark.parametrize("algo", EXACT)
@pytest.mark.slow
def test_maximin_matches_brute_force(algo):
    for seed in range(80):
        instance = small_instance(seed, quotas=seed % 2, base_loads=seed % 3 == 0, burdens=seed >= 40)
        result, best = solve(instance, algo, objective="maximin"), optimum(instance, maximin=True)
        assert result.value == pytest.approx(best, rel=1e-5)
        assert result.lower_bound <= best * (1 + 1e-12)
        assert result.upper_bound >= best * (1 - 1e-12)
        assert result.status != "optimal" or result.value == close(best)


@pytest.mark.parametrize("algo", EXACT)
def test_maximin_is_positive_exactly_when_k_sets_cover_everything(algo):
    seen = set()
    for seed in range(30):
        instance = small_instance(seed, "equal")
        dense = instance.matrix.toarray()
        covers = any(dense[:, s].any(axis=1).all() for s in itertools.combinations(range(instance.n_sets), instance.k))
        assert (solve(instance, algo, objective="maximin").value > 0) == covers
        seen.add(covers)
    assert seen == {True, False}


@pytest.mark.parametrize("algo", sorted(set(BUILT_IN) - set(EXACT)))
def test_other_algorithms_refuse_maximin_and_say_why(algo):
    with pytest.raises(NotApplicable, match="set cover"):
        solve(PATH, algo, objective="maximin")
