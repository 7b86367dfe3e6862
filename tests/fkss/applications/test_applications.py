import itertools

import numpy as np
import pytest

from fkss import InputError, Instance, honours, house_refugees, minimax_approval, solve
from fkss.proof import trust


def test_minimax_approval_matches_hamming_distances():
    for seed in range(40):
        rng = np.random.default_rng(seed)
        names, k = list("abcdefg"), int(rng.integers(1, 8))
        ballots = [{name for name in names if rng.random() < 0.4} for _ in range(6)]
        worst = {
            frozenset(c): max(len(ballot ^ set(c)) for ballot in ballots) for c in itertools.combinations(names, k)
        }
        result = minimax_approval(ballots, k, names)
        assert result.value == result.lower_bound == worst[frozenset(result.labels)] == min(worst.values())


def test_housing_is_found_or_proven_impossible():
    seen = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        limits = {f"p{i}": int(rng.integers(4)) for i in range(6)}
        houses = {f"h{j}": [p for p in limits if rng.random() < 0.3] for j in range(8)}

        def respects(chosen, houses=houses, limits=limits):
            return all(sum(p in houses[h] for h in chosen) <= limit for p, limit in limits.items())

        answer = house_refugees(houses, limits, 4)
        assert answer.status == ("feasible" if any(map(respects, itertools.combinations(houses, 4))) else "infeasible")
        assert answer.houses is None or (len(answer.houses) == 4 and respects(answer.houses))
        seen.add(answer.status)
    assert seen == {"feasible", "infeasible"}


def test_housing_is_undecided_without_a_selection_or_a_proof():
    triangle = {"a": [1, 2], "b": [2, 3], "c": [3, 1]}
    assert house_refugees(triangle, {1: 1, 2: 1, 3: 1}, 2, algo="greedy").status == "undecided"


def test_unknown_names_are_refused():
    with pytest.raises(InputError, match="needs a limit, got none for 'bo'"):
        house_refugees({"h": ["ann", "bo"]}, {"ann": 1}, 1)
    with pytest.raises(InputError, match="only candidates, got 'z'"):
        minimax_approval([["z"]], 1, ["a"])


def test_a_target_and_the_progress_are_hamming_distances():
    ballots = [np.flatnonzero(row).tolist() for row in np.random.default_rng(0).random((60, 80)) < 0.4]
    reachable, seen = minimax_approval(ballots, 30, iterations=20_000).value, []
    result = minimax_approval(ballots, 30, target=reachable, time_limit=1000, progress=seen.append)
    assert result.trace[0].value > reachable >= result.value == seen[-1].value


BALLOTS = np.random.default_rng(1).random((9, 12)) < 0.4
COMMITTEES = [np.isin(range(12), members) for members in itertools.combinations(range(12), 5)]
DISTANCES = np.array([(committee != BALLOTS).sum(axis=1) for committee in COMMITTEES])


@pytest.mark.parametrize("objective", ["minimax", "maximin"])
def test_a_proof_claims_and_shows_a_hamming_distance(objective):
    ballots = [[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 1, 2, 3]]
    marks = np.array([np.isin(range(6), ballot) for ballot in ballots])
    distances = np.array([(np.isin(range(6), c) != marks).sum(axis=1) for c in itertools.combinations(range(6), 3)])
    best = distances.min(axis=1).max() if objective == "maximin" else distances.max(axis=1).min()
    result = minimax_approval(marks, 3, algo="branch_and_bound", proof=True, objective=objective)
    solved = Instance.from_matrix(~marks, 3, [2] * 6, base_loads=marks.sum(axis=1))
    assert result.value == result.proof.claim == result.proof.bound(solved) == best
    with pytest.raises(InputError, match="the proof does not hold"):
        result.proof.bound(Instance.from_matrix(marks, 3))


@pytest.mark.parametrize("algo", ["pipage", "derandomised", "buckets"])
def test_a_guarantee_is_a_hamming_distance(algo):
    result = minimax_approval(BALLOTS, 5, algo=algo)
    of_loads = solve(Instance.from_matrix(~BALLOTS, 5, [2] * 12, base_loads=BALLOTS.sum(axis=1)), algo)
    assert result.lower_bound <= DISTANCES.max(axis=1).min() <= result.value
    assert result.value <= result.details["guarantee"] == of_loads.details["guarantee"] - 5


def test_what_an_outside_solver_reports_is_a_hamming_distance(monkeypatch):
    monkeypatch.setitem(trust.MAX_UNITS, trust.HIGHS, 0)
    result = minimax_approval(BALLOTS, 5, algo="milp")
    assert result.details["solver_value"] == result.claimed_bound == result.value == DISTANCES.max(axis=1).min()


def test_a_committee_that_is_too_large_is_not_called_optimal():
    @honours("base_loads")
    def everyone(instance):
        return range(instance.n_sets)

    result = minimax_approval([["a", "b"]], 1, algo=everyone)
    assert (result.value, result.lower_bound, result.status) == (0, 1, "feasible")


def test_housing_keeps_an_included_house_when_an_algorithm_selects_too_many():
    def everything(instance):
        return range(instance.n_sets)

    housing = house_refugees(
        {"a": ["x"], "b": ["y"], "c": ["z"]}, dict.fromkeys("xyz", 1), 2, include="c", algo=everything
    )
    assert (len(housing.houses), "c" in housing.houses) == (2, True)


def test_housing_refuses_the_objective_under_which_its_value_says_nothing_of_the_limits():
    with pytest.raises(InputError, match="need the minimax objective"):
        house_refugees({"a": ["x"], "b": ["x"]}, {"x": 1, "y": 1}, 2, objective="maximin")
