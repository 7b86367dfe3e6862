import itertools

import numpy as np
import pytest

from fkss import InputError, Instance, read, solve
from fkss.methods.leximin import breaking
from fkss.methods.leximin.searching import LeximinSearch
from generators.random_bipartite import random_bipartite
from tests.helpers import SAMPLES, fairest, meets_quotas, small_instance, sorted_loads, with_decided


def varied(seed):
    instance = small_instance(seed, quotas=seed % 3 == 0, base_loads=seed % 4 == 1, burdens=seed % 7 < 2, most_sets=11)
    return with_decided(instance, seed) if seed % 6 == 2 else instance


@pytest.mark.parametrize("maximin", [False, True])
@pytest.mark.parametrize("by_kernel", [False, True])
@pytest.mark.slow
def test_the_tie_break_is_the_leximin_optimum(maximin, by_kernel, monkeypatch):
    if by_kernel:
        monkeypatch.setattr(breaking, "_TINY_WORK", 0)
        monkeypatch.setattr(breaking, "_MIN_WORK", 200_000)
    proven = mattered = 0
    for seed in range(140):
        instance, objective = varied(seed), "maximin" if maximin else "minimax"
        result = solve(instance, objective=objective, iterations=50)
        best = fairest(instance, maximin)
        assert meets_quotas(instance, result.selected)
        assert sorted_loads(instance, result.selected, maximin) == best, seed
        proven += result.details["ties_proven"]
        mattered += (
            sorted_loads(instance, solve(instance, "brute_force", objective=objective).selected, maximin) != best
        )
    assert proven >= (125 if by_kernel else 140)
    assert mattered > 15


@pytest.mark.parametrize("maximin", [False, True])
def test_the_proof_alone_gets_from_any_selection_to_the_fairest(maximin):
    for seed in range(200, 400):
        instance = varied(seed)
        start = instance.scaled.partition.cheapest(np.random.default_rng(seed).random(instance.n_sets))
        if (search := LeximinSearch(instance.scaled, start, maximin, seed, np.inf))._is_exact and instance.value(start):
            assert search._try_all(10**8)
            assert sorted_loads(instance, search.selected, maximin) == fairest(instance, maximin), seed


def test_a_proof_that_runs_out_of_work_is_none():
    instance = random_bipartite(n=60, m=60)
    assert not LeximinSearch(instance.scaled, np.arange(24), False, 0, np.inf)._try_all(10**4)


def test_a_small_set_goes_before_a_large_one_unless_any_tie_will_do():
    instance = Instance.from_sets({"centre": ["a", "b", "c", "d"], "field": ["a"]}, k=1)
    assert (solve(instance).labels, solve(instance, "brute_force", ties="fair").labels) == (["field"], ["field"])
    assert "ties_proven" not in solve(instance, ties="any").details
    with pytest.raises(InputError, match="unknown ties 'best'"):
        solve(instance, "greedy", ties="best")


def test_the_sample_leaves_5_homes_at_the_value_and_a_remote_home_spoils_nothing():
    homes = read(SAMPLES / "homes.csv", 9, sites=SAMPLES / "sites.csv", radius=1.5)
    result = solve(homes, iterations=2000)
    assert (result.value, np.sum(homes.loads(result.selected) == 2), result.details["ties_proven"]) == (2, 5, True)
    remote = Instance.from_matrix(np.vstack([homes.matrix.toarray(), np.zeros(30)]), 9, base_loads=[0] * 180 + [7])
    result = solve(remote, iterations=2000)
    assert (result.status, sorted_loads(remote, result.selected)[:7]) == ("optimal", [7, 2, 2, 2, 2, 2, 1])


def test_the_annealing_finds_the_fewest_at_the_value_where_there_is_little_room():
    # HiGHS proves that 39 is the least.
    instance = random_bipartite()
    assert np.sum(instance.loads(solve(instance, iterations=2000).selected) == 3) == 39


@pytest.mark.parametrize("more", [{}, {"weights": "uniform", "groups": 6, "base_load": 50}])
@pytest.mark.parametrize("objective", ["minimax", "maximin"])
def test_on_a_large_instance_it_helps_repeatably_and_keeps_the_bound(more, objective):
    instance, maximin = random_bipartite(n=600, m=800, k=0.27, **more), objective == "maximin"
    plain, fair, again = (solve(instance, iterations=300, objective=objective, ties=t) for t in ("any", "fair", "fair"))
    assert sorted_loads(instance, fair.selected, maximin) < sorted_loads(instance, plain.selected, maximin)
    assert (fair.labels, fair.details["ties_proven"], fair.size) == (again.labels, False, instance.k)
    assert meets_quotas(instance, fair.selected)
    bound = "upper_bound" if maximin else "lower_bound"
    assert (getattr(fair, bound), fair.trace[-1].value) == (getattr(plain, bound), fair.value)


def test_ctrl_c_in_the_tie_break_keeps_the_answer(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(LeximinSearch, "run", interrupted)
    with pytest.warns(UserWarning, match="was interrupted"):
        result = solve(random_bipartite(), iterations=2000)
    assert (result.status, result.interrupted, result.details["ties_proven"]) == ("optimal", True, False)


def test_sums_that_round_alike_are_a_tie(monkeypatch):
    monkeypatch.setattr(breaking, "_TINY_WORK", 0)
    burdens = np.array([[1 / 3, 1 / 3, 1 / 3, 1, 0, 0], [0.5, 0.25, 0.2, 0, 0.125, 0.125], [0, 0, 0, 0, 0, np.pi / 9]])
    for order in itertools.islice(itertools.permutations(range(6)), 0, 720, 90):
        instance = Instance.from_burdens(burdens[:, order], 3, base_loads=[0, 0, 0.5])
        assert sorted_loads(instance, solve(instance).selected) == fairest(instance)
