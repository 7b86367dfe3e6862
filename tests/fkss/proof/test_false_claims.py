"""Instances on which a solver or our own arithmetic has been wrong, each with its right value."""

import itertools
import math
import signal
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize._highspy import _core

from fkss import InputError, Instance, Outcome, RefutedBound, read, relax, solve
from fkss.methods import brute_force
from fkss.methods.backends import claims, cpsat_call, decision_model
from fkss.methods.knapsack import KnapsackBound
from fkss.proof.certificate import Certificate
from fkss.solver.demands import most_sets, trade_off
from generators.random_bipartite import random_bipartite
from tests.fuzz.reference import Reference
from tests.helpers import FAULTS, FOOLS_CPSAT, FOOLS_HIGHS, from_rows, needs_faults

PATH = Instance.from_sets({"a": [1], "b": [1, 2], "c": [2]}, k=2)


@pytest.mark.parametrize("tiny_work", [0, 10**9], ids=["confirmed by CP-SAT", "confirmed by brute force"])
@pytest.mark.parametrize(
    ("algo", "options", "instance", "optimum"),
    [("cpsat", {"workers": 1}, FOOLS_CPSAT, 13_651_407_613), ("milp", {}, FOOLS_HIGHS, 997_982)],
)
def test_a_solvers_false_claim_is_kept_apart_and_corrected(algo, options, instance, optimum, tiny_work, monkeypatch):
    monkeypatch.setattr(brute_force, "_TINY_WORK", tiny_work)
    assert Reference(instance).optimum() == optimum
    alone = solve(instance, algo, confirm=False, **options)
    assert alone.lower_bound <= optimum < alone.claimed_bound == alone.value
    assert (alone.status, alone.bound_basis) == ("feasible", "checked")
    with pytest.warns(UserWarning, match="was wrong"):
        confirmed = solve(instance, algo, **options)
    assert (confirmed.status, confirmed.value) == ("optimal", optimum)
    assert confirmed.bound_basis == ("checked" if tiny_work else "cpsat")
    assert confirmed.details["solver_value"] == alone.value


@needs_faults
@pytest.mark.filterwarnings("ignore:.* was wrong")
@pytest.mark.parametrize("algo", ["auto", "cpsat", "milp"])
@pytest.mark.parametrize(("name", "optimum"), [("cpsat_optimal.json", 993172206883), ("milp_bound.json", 13345.83)])
def test_the_reported_small_instances_get_their_optima(algo, name, optimum):
    result = solve(read(FAULTS / name), algo)
    assert (result.status, result.value, result.lower_bound) == ("optimal", optimum, optimum)


@needs_faults
@pytest.mark.slow
def test_the_reported_large_weights_get_a_valid_bound():
    assert solve(read(FAULTS / "large_weights.json"), time_limit=3).lower_bound <= 250635384027812


@pytest.mark.parametrize(("algo", "basis"), [("cpsat", "cpsat"), ("milp", "highs"), ("brute_force", "checked")])
def test_a_result_says_how_its_bound_is_known(algo, basis):
    triangle = Instance.from_sets({"a": [1, 2], "b": [2, 3], "c": [3, 1]}, k=2)
    result = solve(triangle, algo)
    assert (result.status, result.bound_basis, result.claimed_bound) == ("optimal", basis, None)
    assert trade_off(triangle, [2], lambda each: solve(each, algo))[0].bound_basis == basis
    assert most_sets(triangle, 1, 60, lambda each, _: solve(each, algo)).basis == basis


def test_a_users_bound_rests_on_their_word_unless_ours_is_as_good():
    def cpsat(instance, bound):
        return Outcome([0, 1], bound=bound, bound_basis="checked")

    assert [solve(PATH, cpsat, bound=bound).bound_basis for bound in (1, 1.5)] == ["checked", "cpsat (yours)"]
    with pytest.warns(UserWarning, match="as if by rounding"):
        assert solve(PATH, cpsat, bound=2 + 1e-12).lower_bound == 2


@pytest.mark.parametrize("algo", ["cpsat", "milp"])
@pytest.mark.slow
def test_an_unfinished_claim_outside_the_range_falls_back_to_the_relaxation(algo):
    instance = random_bipartite(n=150, m=200, weights="uniform", spread=10**9)
    result = solve(instance, algo, **({"work_limit": 0.05, "workers": 1} if algo == "cpsat" else {"node_limit": 1}))
    assert (result.status, result.bound_basis) == ("feasible", "checked")
    assert result.lower_bound == result.certificate.bound(instance) == relax(instance).lower
    assert result.claimed_bound > 0
    assert all(point.lower_bound <= result.lower_bound for point in result.trace)


def test_the_installed_highs_is_the_release_whose_range_was_tested():
    assert _core._Highs().version() == "1.12.0"


def test_a_crash_inside_highs_still_gives_the_optimum():
    weights = [0.451549700014233, 0.4300013959935125, 0.731115885669386, 0.42289479227059534, 1.0]
    weights += [0.49757225683124623, 0.6078892293983414, 0.5298812436142044]
    instance = from_rows("11101100 01001000 00010001 00010000 00000010 00010001", 4, weights)
    result = solve(instance, "milp")
    assert (result.status, result.value) == ("optimal", Reference(instance).optimum())
    assert result.details["solver_status"].startswith("Failed")


def test_the_certificate_holds_with_very_long_sums():
    n = 1_400_000
    halves = sparse.csr_array(
        (np.ones(2 * n), np.arange(2 * n) % 2 + 2 * (np.arange(2 * n) >= n), 2 * np.arange(n + 1))
    )
    instance = Instance.from_matrix(halves, 2)
    assert instance.value([0, 2]) == 1
    assert Certificate(np.ones(n)).bound(instance) == Certificate(np.full(n, 1 / n)).bound(instance) == 1
    assert relax(instance).lower == 1


def test_a_certificate_never_proves_more_than_it_does_in_fractions():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        matrix, y = rng.random((5, 6)) < 0.8, rng.integers(1, 9, 5)
        weights = np.pi * (1 + rng.random(6)) * 10.0 ** rng.choice([-322, -310, 0, 300])
        prices = sorted(Fraction(w) * int(share) for w, share in zip(weights, y @ matrix, strict=True))
        instance = Instance.from_matrix(matrix, 4, weights)
        exact = max(float(sum(prices[:4]) / int(y.sum())), np.sort(weights * matrix.any(axis=0))[3])
        assert exact * (1 - 1e-14) - 1e-322 <= Certificate(y.astype(float)).bound(instance) <= exact


@pytest.mark.parametrize("algo", ["auto", "brute_force", "cpsat", "milp", "degree_two", "laminar"])
def test_tiny_weights_count_beside_huge_ones(algo):
    result = solve(Instance.from_matrix(np.eye(4), 2, [1e300, 3e-300, 1e-300, 2e-300]), algo)
    assert (result.status, result.value, result.labels) == ("optimal", 2e-300, [2, 3])


def test_a_load_is_the_exact_sum_rounded_once():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        matrix, width = rng.random((30, 40)) < 0.5, rng.choice([1, 20, 300])
        # Powers of two give many sums that lie just beside half way between two floats.
        weights = 2.0 ** rng.integers(-60, 1, 40) * 1e-30 if seed % 2 else 10 ** rng.uniform(-width, width, 40)
        loads = Instance.from_matrix(matrix, 1, weights).loads(range(40))
        assert loads.tolist() == [math.fsum(weights[row]) for row in matrix]
        assert Instance.from_matrix(matrix, 1, weights).value(range(40)) == loads.max()


def test_the_simplest_maximin_bound_adds_decimals_exactly():
    instance = Instance.from_matrix([[1, 1, 0]], 2, [0.1, 0.7, 1])
    assert solve(instance, lambda instance, objective: [0, 2], objective="maximin").upper_bound == 0.8


def test_laminar_tells_apart_paths_that_floating_point_sums_do_not():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        chains = np.kron(np.eye(2), np.ones(5))
        instance = Instance.from_matrix(chains, 7, np.pi * (1 + rng.integers(0, 6, 10) * 2.0**-52))
        result = solve(instance, "laminar")
        assert (result.status, result.value) == ("optimal", Reference(instance).optimum())


def test_a_bound_above_a_known_value_is_an_error_in_auto(monkeypatch):
    monkeypatch.setattr(KnapsackBound, "step", lambda *_: SimpleNamespace(bound=10.0**6, multipliers=np.zeros(0)))
    instance = random_bipartite(n=200, m=300, weights="uniform")
    with pytest.raises(RefutedBound, match="from knapsacks is refuted") as refutation:
        solve(instance, iterations=10**6)
    assert len(refutation.value.selected) == instance.k


def test_a_solver_that_is_wrong_inside_its_range_is_an_error(monkeypatch):
    monkeypatch.setattr(cpsat_call.CpSatCall, "bound", lambda _: 2.0)
    with pytest.raises(RefutedBound, match=r"bound 2\.0, which its own value 1\.0 refutes"):
        solve(PATH, "cpsat")


def test_a_bound_that_a_larger_selection_refutes_is_an_error_on_the_curve():
    def boasts(instance):
        return Outcome([0, 1], optimal=True) if instance.k == 2 else [0, 2, 3]

    instance = Instance.from_sets([[1], [1], [2], [3]], 2)
    with pytest.raises(RefutedBound):
        trade_off(instance, [2, 3], lambda each: solve(each, boasts))


@pytest.mark.parametrize("algo", ["cpsat", "milp"])
@pytest.mark.slow
def test_a_confirmation_is_exact_in_the_last_of_16_digits(algo):
    rng = np.random.default_rng(3)
    matrix, weights = rng.random((8, 26)) < 0.3, np.round(rng.random(26) * 0.03, 15)
    instance = Instance.from_matrix(matrix, 9, weights, base_loads=np.full(8, 4.1))
    result = solve(instance, algo)
    assert (result.status, result.value) == ("optimal", solve(instance, "brute_force").value)


def test_ctrl_c_during_a_confirmation_keeps_the_solvers_answer(monkeypatch):
    monkeypatch.setattr(claims, "try_all", lambda *_, **__: signal.raise_signal(signal.SIGINT))
    with pytest.warns(UserWarning, match="interrupted"):
        result = solve(FOOLS_HIGHS, "milp")
    assert (result.interrupted, result.status, result.size) == (True, "feasible", 3)


def test_an_exact_model_that_outgrows_its_time_is_given_up(monkeypatch):
    rng = np.random.default_rng(0)
    instance = Instance.from_matrix(rng.random((50, 40)) < 0.5, 30, 10 ** rng.uniform(-150, 150, 40))
    value = instance.value(range(30))
    monkeypatch.setattr(decision_model, "clock", SimpleNamespace(now=lambda: 0.0))
    time_for_one_digit = 1.1 * instance.n_incidences * decision_model.LOADING_SECONDS
    assert decision_model.better_than(instance.scaled, value, time_for_one_digit) is None
    assert decision_model.better_than(instance.scaled, value, math.inf) is not None


def test_laminar_keeps_its_proof_on_long_paths_beside_a_heavy_set():
    count, rng = 100_000, np.random.default_rng(0)
    rows = np.append(np.zeros(count, dtype=int), 1 + np.arange(count + 1))
    matrix = sparse.coo_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
    instance = Instance.from_matrix(matrix, count + 5, np.append(rng.random(2 * count) * np.pi, 1e9))
    assert solve(instance, "laminar").status == "optimal"


def test_a_load_whose_exact_sum_overflows_is_refused():
    with pytest.raises(InputError, match="must be finite"):
        Instance.from_matrix(np.ones((1, 4)), 3, [sys.float_info.max] + [2.0**969] * 3)


def test_weights_at_both_ends_of_the_floats_go_through_the_relaxation_and_a_rounding():
    for weights in ([1e305, 1e-150, 3e-150, 7e-150], [1e-323, 1.5e-323, 2.5e-323, 3.5e-323]):
        instance = Instance.from_matrix([[1, 1, 1, 0], [1, 0, 1, 1], [1, 1, 0, 1]], 2, weights)
        for method, plain in itertools.product(["highs", "first_order"], [False, True]):
            result = solve(instance, "pipage", relaxation=relax(instance, method, plain=plain))
            assert result.lower_bound <= Reference(instance).optimum() <= result.value
