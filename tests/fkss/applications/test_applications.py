import itertools

import numpy as np
import pytest

from fkss import InputError, house_refugees, minimax_approval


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
