import signal
import threading
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from scipy import sparse

from fkss import Instance, NotApplicable, machine, relax, solve
from fkss.methods.backends import milp
from fkss.methods.backends.cpsat_call import CpSatCall
from fkss.methods.backends.milp import HighsCall
from generators.degree_two import degree_two
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from tests.helpers import WEIGHT_KINDS, close, draw_weights, no_solver_is_running, optimum, wait_until


def with_weights(rng, matrix):
    m = matrix.shape[1]
    return Instance.from_matrix(matrix, int(rng.integers(1, m + 1)), draw_weights(rng, rng.choice(WEIGHT_KINDS), m))


def test_degree_two_matches_brute_force():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        n, m = rng.integers(1, 11, size=2)
        edges = rng.integers(0, 2 * min(n, m) + 1) if seed % 2 else 2 * min(n, m)
        matrix = np.zeros((n, m))
        matrix[rng.permutation(2 * n)[:edges] // 2, rng.permutation(2 * m)[:edges] // 2] = 1
        instance = with_weights(rng, matrix)
        result = solve(instance, "degree_two")
        assert (result.size, result.value, result.status) == (instance.k, close(optimum(instance)), "optimal")


def test_laminar_matches_brute_force_in_any_order_with_duplicate_and_empty_sets():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        intervals = [(0, 8), (0, 0)]
        for _ in range(3):
            first, last = intervals[rng.integers(len(intervals))]
            cut = rng.integers(first, last + 1)
            if not any(a < cut < b for a, b in intervals if first <= a and b <= last and (a, b) != (first, last)):
                intervals += [(first, cut), (cut, last)]
        chosen = rng.choice(intervals, rng.integers(1, 12))
        order = rng.permutation(8)[:, None]
        instance = with_weights(rng, (chosen[:, 0] <= order) & (order < chosen[:, 1]))
        result = solve(instance, "laminar")
        assert (result.size, result.value, result.status) == (instance.k, close(optimum(instance)), "optimal")


@pytest.mark.parametrize("family", [laminar, degree_two])
def test_the_polynomial_cases_match_cpsat(family):
    for seed in range(4):
        instance = family(m=80, weights="uniform", k=0.7, seed=seed)
        assert solve(instance, family.__name__).value == solve(instance, "cpsat").lower_bound


@pytest.mark.slow
def test_laminar_handles_nesting_5000_deep():
    weights = np.random.default_rng(0).integers(1, 1000, 5000)
    chain = Instance.from_matrix(sparse.csr_array(np.tri(5000, dtype=bool)), 2000, weights)
    assert solve(chain, "laminar").value == np.sort(weights)[:2000].sum()


def test_laminar_handles_very_many_equal_sets():
    weights = np.random.default_rng(0).integers(1, 1000, 200_000)
    equal = Instance.from_matrix(np.ones((1, 200_000), dtype=bool), 150_000, weights)
    assert solve(equal, "laminar").value == np.sort(weights)[:150_000].sum()


def test_the_pair_that_laminar_names_really_crosses():
    for seed in range(30):
        instance = random_bipartite(n=10, m=10, set_size=4, seed=seed)
        with pytest.raises(NotApplicable, match="cross") as refusal:
            solve(instance, "laminar")
        a, b = (instance.matrix.toarray()[:, int(word)] > 0 for word in str(refusal.value).split() if word.isdigit())
        assert (a & b).any() & (a & ~b).any() & (b & ~a).any()


@pytest.mark.parametrize(
    ("sets", "fault"),
    [({"a": [1, 2, 3]}, "set 'a' has 3 elements"), ({s: ["x"] for s in "abc"}, "element 'x' is in 3 sets")],
)
def test_degree_two_names_the_vertex_at_fault(sets, fault):
    with pytest.raises(NotApplicable, match=fault):
        solve(Instance.from_sets(sets, 1), "degree_two")


def test_brute_force_refuses_a_large_instance():
    with pytest.raises(NotApplicable, match=r"C\(100, 40\)"):
        solve(random_bipartite(), "brute_force")


@pytest.mark.parametrize("algo", ["cpsat", "milp"])
def test_a_solver_out_of_time_claims_nothing(algo):
    instance = random_bipartite(n=1000, m=1000, weights="uniform")
    result = solve(instance, algo, time_limit=1e-6)
    assert result.status == "short"
    assert result.lower_bound <= solve(instance, "greedy").value


@pytest.mark.parametrize("algo", ["cpsat", "milp"])
def test_weights_that_differ_beyond_a_solvers_precision_are_called_optimal_only_once_confirmed(algo):
    instance = Instance.from_matrix([[1, 1, 1]], 2, [np.pi + 1e-13, np.pi, np.pi])
    unconfirmed, confirmed = (solve(instance, algo, confirm=confirm) for confirm in (False, True))
    assert (unconfirmed.status, unconfirmed.lower_bound) == ("feasible", np.pi)
    assert 2 * np.pi * (1 - 1e-4) < unconfirmed.claimed_bound <= 2 * np.pi
    assert (confirmed.status, confirmed.labels, confirmed.value) == ("optimal", [1, 2], 2 * np.pi)


def test_cpsat_with_a_start_and_a_certificate_is_at_least_as_good_as_both():
    instance = random_bipartite(n=300, m=300, weights="uniform")
    start, lp = solve(instance, "greedy"), relax(instance)
    result = solve(instance, "cpsat", time_limit=1e-6, start=start.selected, certificate=lp.certificate)
    assert (result.value, result.lower_bound) == (start.value, lp.lower)


def test_ctrl_c_marks_a_cpsat_result_as_interrupted():
    instance = random_bipartite(n=300, m=300, weights="uniform")
    solve(instance, "cpsat", time_limit=0.01)
    threading.Timer(1.0, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.warns(UserWarning, match="interrupted"):
        assert solve(instance, "cpsat", time_limit=200).interrupted


def test_ctrl_c_stops_highs_and_keeps_its_answer(monkeypatch):
    listen = HighsCall._listen

    def interrupt_at_the_first_solution(job, *news):
        had_none = job.x is None
        listen(job, *news)
        if had_none and job.x is not None:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(HighsCall, "_listen", interrupt_at_the_first_solution)
    instance = random_bipartite(n=300, m=300, weights="uniform")
    with pytest.warns(UserWarning, match="interrupted"):
        result = solve(instance, "milp", time_limit=1000)
    assert (result.interrupted, result.size, result.status) == (True, instance.k, "feasible")
    wait_until(no_solver_is_running)


def test_highs_starts_the_threads_that_it_is_given_whatever_an_earlier_call_had(monkeypatch):
    listen, started = HighsCall._listen, set()

    def thread_ids():
        return {thread.id for thread in psutil.Process().threads()}

    def note_new_threads(job, *news):
        started.update(thread_ids() - before)
        listen(job, *news)

    monkeypatch.setattr(HighsCall, "_listen", note_new_threads)
    monkeypatch.setattr(milp, "usable_cores", lambda: 4)
    instance = random_bipartite(n=12, m=12, set_size=4, weights="uniform")
    relax(instance, method="highs")  # starts a scheduler for this thread
    for workers, expected in ((3, 3), (1, 1), (None, 2), (1000, 4)):
        before = thread_ids()
        started.clear()
        assert solve(instance, "milp", workers=workers).value == optimum(instance)
        assert len(started) == expected


@pytest.mark.parametrize(
    ("platform", "loaded", "expected"), [("darwin", ["pyarrow"], 1), ("darwin", [], 4), ("linux", ["pyarrow"], 4)]
)
def test_cpsat_gets_one_worker_where_more_would_hang(platform, loaded, expected, monkeypatch):
    run, given = CpSatCall.run, []

    def note_the_workers(call, callback=None):
        given.append(call.parameters.num_workers)
        run(call, callback)

    monkeypatch.setattr(CpSatCall, "run", note_the_workers)
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform=platform, modules=loaded))
    result = solve(Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2), "cpsat", workers=4)
    assert (result.value, given, result.details.get("workers", 4)) == (2, [expected], expected)
