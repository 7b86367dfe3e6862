import csv
import itertools
import signal

import numpy as np
import pytest

from experiments.plan.files import options_in
from fkss import Instance, read, relax, solve
from fkss.methods.backends.cpsat_call import CpSatCall
from fkss.methods.brute_force import try_all
from fkss.methods.presolve import presolve
from fkss.model.subproblem import Subproblem
from fkss.solver.components import starts
from fkss.solver.components.tree import TreeProver
from generators.degree_two import degree_two
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import (
    DATA,
    close,
    meets_quotas,
    needs_data,
    no_solver_is_running,
    optimum,
    small_instance,
)

HARD = random_bipartite(n=400, m=600, weights="uniform")


@pytest.mark.parametrize("burdens", [False, True], ids=["weights", "burdens"])
def test_presolve_keeps_the_optimum(burdens):
    shrunk = 0
    for seed in range(300):
        instance = small_instance(seed, "integer", quotas=seed % 2, base_loads=seed % 3 == 0, burdens=burdens)
        best, whole = (
            instance.scaled.unit.from_user(optimum(instance)),
            Subproblem.whole(instance.scaled),
        )
        part = presolve(whole, harmless=best - seed % 3, to_beat=best + 1 + seed % 4)
        selected = part.lift(try_all(part.scaled)[0])
        assert (len(set(selected)), instance.value(selected)) == (instance.k, optimum(instance))
        assert meets_quotas(instance, selected)
        shrunk += part is not whole
    assert shrunk > 200


@pytest.mark.parametrize("kind", ["integer", "decimal", "wide", "irrational"])
@pytest.mark.slow
def test_bounds_and_proofs_are_true_without_the_shortcut_for_tiny_instances(kind):
    sources = set()
    for seed in range(40):
        instance = small_instance(seed, kind, quotas=seed % 2, base_loads=seed % 3 == 0, most_sets=16)
        result = solve(instance, seed=seed, disable=["brute_force"], time_limit=60)
        assert (result.status, result.value) == ("optimal", close(optimum(instance)))
        sources.add(result.details["bound_by"])
    assert sources & {"knapsacks", "branch_and_bound"}


@pytest.mark.parametrize("objective", ["minimax", "maximin"])
@pytest.mark.parametrize("kind", ["integer", "decimal", "wide", "irrational"])
@pytest.mark.slow
def test_the_same_holds_with_burdens(kind, objective):
    for seed in range(15):
        instance = small_instance(seed, kind, quotas=seed % 2, base_loads=seed % 3 == 0, most_sets=16, burdens=True)
        result = solve(instance, seed=seed, disable=["brute_force"], time_limit=60, objective=objective)
        assert (result.status, result.value) == ("optimal", close(optimum(instance, objective == "maximin")))
        assert result.trace[-1].value == result.value


def test_maximin_over_benefits_is_minimax_over_what_they_fall_short_by():
    benefits = scenarios(n=8, m=26, k=10)
    shortfalls = Instance.from_burdens(100 - benefits.burdens.toarray(), 10)
    result, reference = solve(benefits, objective="maximin", time_limit=60), solve(shortfalls, "milp")
    assert (result.status, reference.status) == ("optimal", "optimal")
    assert result.lower_bound == result.value == result.upper_bound == 100 * 10 - reference.value


def test_under_maximin_the_trace_rises_to_the_result():
    result = solve(HARD, objective="maximin", iterations=20_000)
    values = [point.value for point in result.trace]
    assert values == sorted(values)
    assert values[0] < values[-1] == result.value == result.lower_bound <= result.upper_bound


@pytest.mark.slow
def test_the_knapsack_bound_beats_the_lp_and_stays_below_the_optimum():
    gains = []
    for seed, conditions in itertools.product(range(5), [{}, {"groups": 4, "base_load": 50}]):
        instance = random_bipartite(n=30, m=40, weights="uniform", seed=seed, **conditions)
        result, reference = (
            solve(instance, iterations=100_000, disable=["branch_and_bound", "cpsat"]),
            solve(instance, "milp"),
        )
        bound = result.lower_bound
        assert (result.proof or result.certificate).bound(instance) == bound
        assert reference.status == "optimal"
        assert bound <= reference.value
        gains.append(bound / relax(instance).lower)
    assert np.median(gains) > 1.05


def test_ties_between_weights_without_a_common_unit_end_the_run_with_a_tight_bound():
    base = random_bipartite(n=30, m=40)
    result = solve(Instance.from_matrix(base.matrix, 20, np.pi * (1 + np.arange(40) % 2)), time_limit=120)
    whole = solve(Instance.from_matrix(base.matrix, 20, 1 + np.arange(40) % 2), "cpsat").value
    assert result.value == close(np.pi * whole)
    assert result.lower_bound == pytest.approx(result.value, rel=1e-6)


@pytest.mark.parametrize("family", [laminar, degree_two])
def test_the_polynomial_cases_are_recognised(family):
    assert solve(family(m=3000, weights="uniform")).details["bound_by"] == family.__name__


@pytest.mark.parametrize("algo", ["auto", "local_search"])
@pytest.mark.parametrize("instance", [HARD, scenarios(n=40, m=120)], ids=["sparse", "dense"])
@pytest.mark.slow
def test_an_iteration_budget_gives_one_answer_whatever_the_workers(algo, instance):
    first, second = (solve(instance, algo, 3, iterations=30_000, workers=workers) for workers in (1, 4))
    assert (first.labels, first.lower_bound) == (second.labels, second.lower_bound)
    assert first.details["iterations"] == 30_000
    assert first.value < solve(instance, "greedy").value


def test_decimal_weights_search_exactly_like_integers():
    hundredths = Instance.from_matrix(HARD.matrix, HARD.k, HARD.weights / 100)
    assert (
        solve(hundredths, "local_search", iterations=5000).labels == solve(HARD, "local_search", iterations=5000).labels
    )


@pytest.mark.parametrize("seconds", [1e-6, 0.3])
def test_the_trace_closes_in_on_the_result(seconds):
    result = solve(HARD, time_limit=seconds)
    times, values, bounds = np.array(result.trace).T
    assert all(np.all(np.diff(series) >= 0) for series in (times, -values, bounds))
    assert (result.size, values[-1], bounds[-1]) == (HARD.k, result.value, result.lower_bound)


def test_a_target_ends_the_run_once_it_is_decided():
    easy, impossible = solve(HARD, "greedy").value, relax(HARD).lower - 1
    assert solve(HARD, target=easy, time_limit=1e6).value <= easy
    assert solve(HARD, target=impossible, time_limit=1e6).lower_bound > impossible


def test_ctrl_c_hands_back_the_best_so_far_and_says_so():
    seen = []

    def interrupt(point):
        seen.append(point)
        if len(seen) == 10:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(UserWarning, match="interrupted"):
        result = solve(HARD, time_limit=1e6, progress=interrupt)
    assert (result.interrupted, result.size) == (True, HARD.k)
    assert result.value <= seen[9].value


def test_an_error_in_the_progress_function_stops_cpsat(monkeypatch):
    jobs, run = [], CpSatCall.run

    def run_without_end(job):
        job.parameters.max_time_in_seconds = 1000
        jobs.append(job)
        run(job)

    def fail_during_a_proof(_):
        if jobs and jobs[-1].status == "UNKNOWN":
            raise KeyError("my mistake")

    monkeypatch.setattr(CpSatCall, "run", run_without_end)
    monkeypatch.setattr(TreeProver, "is_promising", lambda _: False)
    with pytest.raises(KeyError, match="my mistake"):
        solve(HARD, time_limit=1000, workers=2, settings={"cpsat_time_share": 0}, progress=fail_during_a_proof)
    assert no_solver_is_running()


def test_an_error_in_a_worker_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr(starts, "Greedy", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        solve(HARD)


@needs_data
@pytest.mark.parametrize("listing", ["reference.csv", "burdens.csv"])
@pytest.mark.slow
def test_answers_agree_with_the_published_optima_and_bounds(listing):
    for row in csv.DictReader((DATA / listing).read_text().splitlines()):
        result = solve(read(DATA / row["file"], int(row["k"]), **options_in(row["options"])), iterations=3000)
        assert result.lower_bound <= float(row["best_known"]), row["file"]
        assert result.value >= float(row["lower_bound"]), row["file"]
