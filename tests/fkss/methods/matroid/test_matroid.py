import itertools
import math

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

from fkss import InputError, Instance, NotApplicable, relax, solve_matroid
from fkss.methods.matroid import audit, exchanges
from generators.scenarios import scenarios
from tests.helpers import burdens_of, close, exact_value, small_instance


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(exchanges, "_MIN_PATIENCE", 20)


def is_forest_in(edges):
    def is_forest(columns):
        component = {}
        for one, other in (edges[column] for column in columns):
            joined = component.setdefault(one, {one})
            if other in joined:
                return False
            joined |= component.get(other, {other})
            component.update(dict.fromkeys(joined, joined))
        return True

    return is_forest


def random_matroid(rng, m):
    kind = rng.integers(3)
    if kind == 0:
        return is_forest_in(rng.integers(6, size=(m, 2)).tolist())
    if kind == 1:
        vectors = rng.integers(-1, 2, size=(m, 4))
        return lambda columns: np.linalg.matrix_rank(vectors[columns]) == len(columns)
    colours = rng.integers(3, size=m)
    return lambda columns: np.bincount(colours[columns], minlength=3).max() <= 2


def bases(instance, independent):
    return [sets for sets in itertools.combinations(range(instance.n_sets), instance.k) if independent(list(sets))]


def matching_in(edges):
    return lambda columns: len({end for column in columns for end in edges[column]}) == 2 * len(columns)


@pytest.mark.usefixtures("impatient")
@pytest.mark.slow
def test_the_answer_is_independent_and_its_bound_and_guarantee_hold():
    solved = optimal = 0
    for seed in range(120):
        rng = np.random.default_rng(seed)
        instance = small_instance(seed, base_loads=seed % 3 == 0, burdens=seed % 2)
        instance = instance.with_k(min(instance.k, 4))
        independent = random_matroid(rng, instance.n_sets)
        if not (allowed := bases(instance, independent)):
            with pytest.raises(InputError, match="k must be at most the matroid's rank"):
                solve_matroid(instance, independent)
            continue
        result, best = solve_matroid(instance, independent, seed), min(exact_value(instance, sets) for sets in allowed)
        assert tuple(result.selected) in allowed
        assert result.value == close(exact_value(instance, result.selected))
        assert result.certificate.bound(instance) <= result.lower_bound <= best * (1 + 1e-12)
        assert result.value <= result.details["rounded_value"] <= result.details["guarantee"]
        solved += 1
        optimal += result.value == close(best)
    assert optimal >= 0.97 * solved > 80


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("seed", range(3))
def test_the_bound_is_that_of_the_lp_over_all_spanning_trees(seed):
    instance = scenarios(n=6, m=15, k=5, seed=seed)
    is_forest = is_forest_in(list(itertools.combinations(range(6), 2)))
    loads = burdens_of(instance)[:, bases(instance, is_forest)].sum(axis=2)
    mixing = np.append(np.ones(6**4), 0)[None]
    lp = linprog(1 - mixing[0], np.hstack([loads, -np.ones((6, 1))]), np.zeros(6), mixing, [1]).fun
    assert lp / 1.01 <= solve_matroid(instance, is_forest).lower_bound <= math.ceil(lp)


def test_a_spanning_tree_of_least_degree_in_a_grid_is_a_hamiltonian_path():
    cells = np.arange(36).reshape(6, 6)
    edges = [
        *zip(cells[:-1].flat, cells[1:].flat, strict=True),
        *zip(cells[:, :-1].flat, cells[:, 1:].flat, strict=True),
    ]
    result = solve_matroid(Instance.from_sets(edges, 35), is_forest_in(edges))
    tree = sparse.coo_array((np.ones(35), np.array(edges)[result.selected].T), (36, 36))
    assert (connected_components(tree)[0], result.value, result.status) == (1, 2, "optimal")


def test_a_bound_that_needs_the_matroid_says_so():
    # Every spanning tree of a star holds all its edges. Without the matroid, the loops would do.
    edges = [(0, 1), (0, 2), (0, 3), (1, 1), (2, 2), (3, 3)]
    instance = Instance.from_sets([set(edge) for edge in edges], 3)
    result = solve_matroid(instance, is_forest_in(edges))
    assert (result.value, result.status, result.bound_basis, relax(instance).lower) == (3, "optimal", "matroid", 1)


def test_exchanges_improve_the_rounding_and_a_seed_fixes_them():
    instance = scenarios(n=10, m=30)
    first, second = (solve_matroid(instance, lambda _: True, seed=3) for _ in range(2))
    assert first.value < first.details["rounded_value"]
    assert first.labels == second.labels


def test_no_time_still_gives_a_base_a_bound_and_the_guarantee():
    edges = list(itertools.combinations(range(12), 2))
    result = solve_matroid(scenarios(n=20, m=66, k=11), is_forest_in(edges), time_limit=1e-9)
    assert (result.size, is_forest_in(edges)(result.selected), result.details["exchanges"]) == (11, True, 0)
    assert result.lower_bound < result.value <= result.details["guarantee"]


def test_the_test_gets_its_own_list_of_at_most_k_plain_numbers_and_may_choke_on_none():
    def destructive(columns):
        assert {type(column) for column in columns} == {int}
        assert len(set(columns)) == len(columns) <= 3
        columns.clear()
        return True

    assert solve_matroid(Instance.from_sets([[1], [1, 2], [2], [2, 3], [3]], 3), destructive).labels == [0, 2, 4]


COSTS = np.random.default_rng(0).integers(1, 20, 60)
NO_MATROIDS = {
    "matchings": matching_in(np.random.default_rng(0).permutation(list(itertools.combinations(range(12), 2))).tolist()),
    "a knapsack": lambda columns: COSTS[columns].sum() <= 35,
    "no neighbours": lambda columns: not any(v + 1 in columns for v in columns),
    "one that needs another": lambda columns: all(v - 1 in columns for v in columns if v % 2),
    "pairs among free sets": lambda columns: all(v ^ 1 in columns for v in columns if v < 8),
    "triples among free sets": lambda columns: len({0, 1, 2} & set(columns)) in (0, 3),
    "one that needs a distant one": lambda columns: 9 in columns or 0 not in columns,
    "only whole selections": lambda columns: len(columns) == 4,
    "an even number": lambda columns: len(columns) % 2 == 0,
    "a coin": lambda _, rng=np.random.default_rng(0): rng.random() < 0.8,  # noqa: B008
}


@pytest.mark.parametrize("name", NO_MATROIDS)
@pytest.mark.parametrize("m", [10, 60])
def test_a_test_that_is_clearly_no_matroid_is_refused(name, m):
    for seed in range(3):
        with pytest.raises(InputError, match="not the independence test of a matroid"):
            solve_matroid(scenarios(n=5, m=m, k=4, seed=seed), NO_MATROIDS[name], seed)


def test_the_full_check_gives_way_to_a_time_limit_and_passes_on_the_tests_own_errors():
    calls = []
    solve_matroid(scenarios(n=5, m=26, k=4), lambda columns: calls.append(columns) is None, time_limit=1e-9)
    assert len(calls) < 1000 < math.comb(26, 4)
    with pytest.raises(StopIteration):
        solve_matroid(scenarios(n=2, m=4, k=2), lambda columns: next(v for v in columns if v != 2) >= 0)


def test_one_set_that_keeps_out_two_is_found_among_many():
    # Greedy takes set 0, and would call 1 + 50 + 50 optimal. But 2 + 2 + 50 is allowed.
    instance = Instance.from_matrix(np.ones((1, 300)), 3, [1, 2, 2, *[50] * 297])
    with pytest.raises(InputError, match=r"accepts \[0\] and the larger \[1, 2\]"):
        solve_matroid(instance, lambda columns: not (0 in columns and {1, 2} & set(columns)))


def test_the_full_check_agrees_with_the_axioms_on_random_families():
    instance, verdicts = Instance.from_matrix(np.eye(5), 5), []
    for seed in range(300):
        rng = np.random.default_rng(seed)
        largest = [frozenset(np.flatnonzero(rng.random(5) < 0.6).tolist()) for _ in range(rng.integers(1, 6))]
        family = {
            frozenset(part) for sets in largest for size in range(6) for part in itertools.combinations(sets, size)
        }
        is_matroid = all(any(a | {v} in family for v in b - a) for a in family for b in family if len(a) < len(b))
        matroid = audit.Matroid.within(instance.scaled.partition, lambda sets, family=family: frozenset(sets) in family)
        if is_matroid:
            audit.check_axioms(matroid, rng, math.inf)
        else:
            with pytest.raises(InputError, match="no set of the larger be added to the smaller"):
                audit.check_axioms(matroid, rng, math.inf)
        verdicts.append(is_matroid)
    assert 50 < sum(verdicts) < 250


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"independent": None}, "must be a function"),
        ({"independent": lambda _: None}, "must return True or False, got None"),
        ({"instance": [[1]]}, "needs an fkss.Instance"),
        ({"seed": -1}, "seed must be"),
        ({"time_limit": 0}, "time_limit must be"),
    ],
)
def test_a_bad_argument_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        solve_matroid(**{"instance": Instance.from_matrix([[1, 1]], 1), "independent": lambda _: True} | arguments)


def test_quotas_are_refused_and_never_ignored():
    instance = Instance.from_matrix([[1, 1]], 1, groups=["a", "b"], quotas={"a": (1, 1)})
    with pytest.raises(NotApplicable, match="cannot honour quotas"):
        solve_matroid(instance, lambda _: True)
