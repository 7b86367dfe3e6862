import io

import numpy as np
import pytest

from fkss import InputError, Instance, NotApplicable, honours, minimax_approval, read, relax, solve, solve_matroid
from fkss.model.fingerprint import fingerprint
from fkss.solver.algorithms import BUILT_IN
from generators.degree_two import degree_two
from generators.laminar import laminar
from tests.helpers import WEIGHT_KINDS, close, draw_weights, meets_quotas, optimum, small_instance, with_decided

EXACT = ("auto", "branch_and_bound", "brute_force", "cpsat", "milp")
SETS = {"a": ["x"], "b": ["x", "y"], "c": ["y"], "d": []}
GROUPS = {"groups": {"a": "north", "b": "north", "c": "south", "d": "south"}}


@pytest.mark.parametrize("algo", sorted(set(BUILT_IN) - {"degree_two", "laminar"}))
@pytest.mark.slow
def test_every_algorithm_keeps_to_what_is_decided_with_a_valid_bound_and_guarantee(algo):
    for seed in range(24):
        plain = algo in ("independent", "lll")
        instance = with_decided(small_instance(seed, quotas=seed % 2 and not plain, burdens=seed % 3 == 0), seed)
        result, best = (
            solve(instance, algo, seed, **({"iterations": 50} if algo == "local_search" else {})),
            optimum(instance),
        )
        assert meets_quotas(instance, result.selected) or result.status == "short"
        assert result.lower_bound <= best * (1 + 1e-12)
        assert result.value <= (result.details.get("guarantee") or np.inf)
        if algo in EXACT:
            assert (result.value, result.status) == (close(best), "optimal")
        assert relax(instance).certificate.bound(instance) <= best * (1 + 1e-12)


@pytest.mark.parametrize(("algo", "family"), [("degree_two", degree_two), ("laminar", laminar)])
def test_the_polynomial_cases_stay_exact(algo, family):
    proven = 0
    for seed in range(150):
        shape = family(m=10, k=1 + seed % 9, seed=seed)
        weights = draw_weights(np.random.default_rng(seed), WEIGHT_KINDS[seed % 5], 10)
        instance = with_decided(Instance.from_matrix(shape.matrix, shape.k, weights), seed)
        result = solve(instance, algo)
        assert meets_quotas(instance, result.selected)
        assert result.lower_bound <= solve(instance, "brute_force").value == close(result.value)
        assert result.status == "optimal" or not instance.scaled.unit.integral
        proven += result.status == "optimal"
    assert proven > 135


def test_an_algorithm_of_ones_own_sees_only_what_is_left_to_choose():
    instance = Instance.from_sets(SETS, 3, include=["b"], exclude="d", quotas={"north": (2, 2)}, **GROUPS)
    seen = []

    @honours("quotas", "base_loads")
    def first(rest):
        seen.append((rest.set_labels, rest.k, dict(rest.quotas), rest.base_loads.tolist()))
        return range(rest.k)

    assert solve(instance, first).labels == ["a", "b", "c"]
    assert seen == [(("a", "c"), 2, {"north": (1, 1)}, [1, 1])]
    assert solve(instance, "external", command="echo 0 1").labels == ["a", "b", "c"]
    assert solve(Instance.from_sets(SETS, 1, include=["b"]), first).status == "optimal"
    with pytest.raises(NotApplicable, match="included or excluded"):
        solve(Instance.from_sets(SETS, 2, include=["b"]), "pipage", scale=2)


def test_a_matroid_and_an_election_take_them_too():
    instance = Instance.from_sets(SETS, 2, include=["b"], exclude=["d"])
    result = solve_matroid(instance, lambda columns: not {0, 1} <= set(columns))
    assert (result.labels, result.value, result.status) == (["b", "c"], 2, "optimal")
    with pytest.raises(InputError, match="included sets must be independent"):
        solve_matroid(instance, lambda columns: 1 not in columns)
    assert minimax_approval([["a"], ["a"], ["b"]], k=1, exclude=["a"]).labels == ["b"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"include": ["a"], "exclude": ["a"]}, "both included and excluded, got 'a'"),
        ({"include": ["B"]}, "include names 'B', but there is no such set; the nearest is 'b'"),
        ({"exclude": [True, False]}, "must list the names of sets"),
        ({"include": ["a", "b", "c"]}, "3 sets are included, and they count towards k, but k is 2"),
        ({"exclude": ["a", "b", "c"]}, "with 3 excluded, only 1 sets are left, but k is 2"),
        (
            {"include": ["a", "b"], "quotas": {"north": (0, 1)}},
            "2 sets of group 'north' are included, but its quota is at",
        ),
        ({"exclude": ["a"], "quotas": {"north": (2, 2)}}, "'north' needs at least 2 sets, but only 1 of them"),
        (
            {"include": ["c"], "quotas": {"north": (2, 2)}},
            r"included sets and the quotas need at least 3 sets \('north': 2",
        ),
        ({"exclude": ["c", "d"], "quotas": {"north": (0, 1)}}, "without the excluded sets the quotas allow at most 1"),
    ],
)
def test_a_conflict_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance.from_sets(SETS, 2, **GROUPS, **arguments)


def test_they_come_from_options_a_column_a_row_or_json_alike():
    expected = Instance.from_sets(SETS, 2, include=["b"], exclude=["c", "d"])
    pairs = "agent,set,in,out\nx,a,,\nx,b,yes,no\ny,b,,\ny,c,0,X\n,d,,1\n"
    matrix = ",a,b,c,d\nx,1,1,0,0\ny,0,1,1,0\nin,,x,,\nout,,,x,x\n"
    document = '{"sets": {"a": ["x"], "b": ["x", "y"], "c": ["y"], "d": []}, "include": ["b"], "exclude": ["d"]}'
    with pytest.warns(UserWarning, match="empty"):
        instances = [
            read(io.StringIO(pairs), 2, include=["b"], exclude="c, d"),
            read(io.StringIO(pairs), 2, include_if="in", exclude_if="out"),
            read(io.StringIO(matrix), 2, include_if="in", exclude_if="out"),
            read(io.StringIO(document), 2, exclude=["c"]),
        ]
    assert set(map(fingerprint, instances)) == {fingerprint(expected)} != {fingerprint(Instance.from_sets(SETS, 2))}
    assert expected.with_k(1).included.tolist() == [1]
    with pytest.raises(InputError, match=r"line 3: a cell of 'in' must be yes.*got 'maybe'"):
        read(io.StringIO(pairs.replace("yes", "maybe")), 2, include_if="in")
