"""`auto` on awkward shapes: it stops, frees its memory, and survives a missing solver. Times are in the benchmarks."""

import gc
import itertools
import sys
import weakref

import numpy as np
import pytest

from experiments.bench.shapes import SHAPES, _weighted
from fkss import Instance, NotApplicable, clock, solve, solve_matroid, stopping
from fkss.methods.backends.cpsat_call import CpSatCall
from fkss.methods.search.greedy import Greedy
from fkss.model.scaled import ScaledInstance
from fkss.solver.components import provers
from generators.degree_two import degree_two
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import meets_quotas, no_solver_is_running

BUILD = {shape.name: shape.build for shape in SHAPES}
WIDE = "wide: 3 × 100,000, weights"
SMALL = {
    "sparse": random_bipartite(n=60, m=80, weights="uniform", groups=4, base_load=30),
    "equal": random_bipartite(n=2500, m=2500, set_size=10, k=0.3),
    "dense": scenarios(n=12, m=30),
    "laminar": laminar(m=300, weights="uniform"),
    "degree_two": degree_two(m=300, weights="uniform"),
}


@pytest.mark.parametrize("name", [WIDE, "skewed: 50,000 × 10,000 ratings"])
@pytest.mark.slow
def test_where_greedy_is_quadratic_auto_leaves_it_and_matches_derandomised(name, monkeypatch):
    instance, spent, advance = BUILD[name](0), [], Greedy.advance
    monkeypatch.setattr(Greedy, "advance", lambda run: spent.append(advance(run)) or spent[-1])
    peer = solve(instance, "derandomised")
    result = solve(instance, iterations=2000, ties="any")
    assert result.value <= peer.value
    assert result.lower_bound >= 0.999 * peer.lower_bound
    assert 0 < sum(spent) < 100 * instance.n_incidences
    assert no_solver_is_running()


@pytest.mark.parametrize("name", SMALL)
def test_where_greedy_is_quick_auto_is_no_worse_before_its_first_swap(name):
    assert solve(SMALL[name], iterations=0, ties="any").value <= solve(SMALL[name], "greedy").value


@pytest.mark.parametrize("name", SMALL)
def test_under_the_shortest_limit_greedy_runs_and_nothing_after_it(name, monkeypatch):
    readings = itertools.count()
    monkeypatch.setattr(clock, "now", lambda: 1e-7 * next(readings))
    result = solve(SMALL[name], time_limit=1e-9, workers=1)
    assert result.value <= solve(SMALL[name], "greedy").value
    assert result.details["iterations"] == 0


def ending_the_run_after(n_checkpoints):
    passed = itertools.count()

    def has_time(_work=0.0):
        ended = stopping._limit.get().ended
        if next(passed) >= n_checkpoints:
            ended.set()
        return not ended.is_set()

    return has_time


@pytest.mark.parametrize("is_large", [False, True], ids=["small", "as if large"])
@pytest.mark.parametrize("name", SMALL)
def test_stopped_at_any_checkpoint_it_returns_an_allowed_selection_and_a_valid_bound(name, is_large, monkeypatch):
    instance = SMALL[name]
    options = {"iterations": 3000, "ties": "any", "settings": {"large_incidences": 0 if is_large else 10**9}}
    reference = solve(instance, **options)
    for passed in [*range(20), 30, 45, 70, 100]:
        monkeypatch.setattr(stopping, "has_time", ending_the_run_after(passed))
        result = solve(instance, **options)
        assert (result.size, meets_quotas(instance, result.selected)) == (instance.k, True)
        assert result.lower_bound <= reference.value
        assert no_solver_is_running()


@pytest.mark.parametrize("seconds", [0.001, 0.03, 0.2])
def test_no_thread_is_left_after_a_time_limit(seconds):
    assert solve(BUILD[WIDE](0), time_limit=seconds, workers=3).size == 30_000
    assert no_solver_is_running()


@pytest.mark.slow
def test_a_tree_on_very_many_copies_of_few_sets_fits_in_memory():
    # A dominance constraint for each set would take a tableau of 75 GB.
    result = solve(BUILD[WIDE](0), "branch_and_bound", iterations=600)
    assert result.lower_bound < result.value < 1.001 * result.lower_bound


@pytest.mark.slow
def test_cpsat_is_not_started_on_a_model_in_which_it_could_not_be_stopped(monkeypatch):
    calls = []
    monkeypatch.setattr(provers, "_HEAD_START_SECONDS", 0.0)
    monkeypatch.setattr(CpSatCall, "run", lambda call: calls.append(call) or 1 / 0)
    solve(BUILD[WIDE](0), iterations=3000, ties="any", disable=["branch_and_bound"])
    assert not calls
    with pytest.raises(ZeroDivisionError):
        solve(random_bipartite(n=400, m=600, weights="uniform"), iterations=10**6, disable=["branch_and_bound"])


@pytest.mark.parametrize("objective", ["minimax", "maximin"])
@pytest.mark.parametrize("options", [{"iterations": 20_000, "proof": True}, {"time_limit": 0.05, "workers": 2}])
@pytest.mark.slow
def test_a_run_leaves_no_instance_or_array_to_the_garbage_collector(objective, options):
    instances = [*SMALL.values(), scenarios(n=50, m=90)]
    for instance in instances:  # compiling and importing do make cycles
        solve(instance, objective=objective, **options)
    gc.collect()
    gc.set_debug(gc.DEBUG_SAVEALL)
    try:
        for instance in instances:
            solve(instance, objective=objective, **options)
        gc.collect()
        held = [each for each in gc.get_referents(*gc.garbage) if isinstance(each, np.ndarray | ScaledInstance)]
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
    assert not held


def test_a_block_that_is_stopped_frees_its_arrays_at_once():
    def step(array):
        stopping.checkpoint()

    array = np.zeros(1)
    alive = weakref.ref(array)
    gc.disable()
    try:
        with stopping.until(clock.now() - 1):
            step(array)
            pytest.fail("the checkpoint let it pass")
        del array
        assert alive() is None
    finally:
        gc.enable()


def test_a_short_limit_does_not_postpone_the_tree(monkeypatch):
    # With `iterations` the schedule counts nominal seconds, and this clock never reaches the limit.
    monkeypatch.setattr(clock, "now", lambda: 0.0)
    for seed in range(5):
        instance = _weighted(300, 40, 0.1, 15, seed)
        short, long = (solve(instance, time_limit=limit, iterations=10**8, ties="any") for limit in (0.01, 10))
        assert (short.status, short.details["bound_by"]) == ("optimal", "branch_and_bound")
        assert short.details["iterations"] == long.details["iterations"]


def test_solve_matroid_stops_calling_the_test_at_its_limit(monkeypatch):
    calls = []
    monkeypatch.setattr(clock, "now", lambda: len(calls) / 1000)
    instance = scenarios(n=10, m=3000, k=200)

    def is_independent(sets):
        calls.append(None)
        return sum(v < 1500 for v in sets) <= 50

    values = []
    for seconds in (0.6, 1, 2, 5):
        calls.clear()
        result = solve_matroid(instance, is_independent, time_limit=seconds)
        assert len(calls) <= 1000 * seconds + 2
        assert is_independent(result.selected)
        assert result.value <= result.details["guarantee"]
        values.append(result)
    assert max(result.lower_bound for result in values) <= min(result.value for result in values)
    assert values[-1].value < 1.05 * values[-1].lower_bound


@pytest.fixture
def without_ortools(monkeypatch):
    for name in ("solver.components.cpsat", "methods.backends.cpsat", "methods.backends.decision_model"):
        monkeypatch.delitem(sys.modules, f"fkss.{name}", raising=False)
    monkeypatch.setitem(sys.modules, "fkss.methods.backends.cpsat_call", None)


@pytest.mark.usefixtures("without_ortools")
def test_without_ortools_auto_warns_and_keeps_its_answer():
    instance = random_bipartite(n=400, m=600, weights="uniform")
    with pytest.warns(UserWarning, match="auto goes on without CP-SAT"):
        result = solve(instance, iterations=100_000, disable=["branch_and_bound"])
    assert result.details["iterations"] == 100_000
    assert result.value < solve(instance, "greedy").value


@pytest.mark.usefixtures("without_ortools")
def test_without_ortools_milp_keeps_its_answer_unconfirmed_and_cpsat_is_refused():
    base = random_bipartite(n=15, m=30)
    instance = Instance.from_matrix(base.matrix, 15, np.random.default_rng(0).random(30))
    with pytest.warns(UserWarning, match="not confirmed, since ortools cannot be loaded"):
        result = solve(instance, "milp")
    assert (result.size, result.status, result.claimed_by) == (15, "feasible", "highs")
    with pytest.raises(NotApplicable, match="ortools cannot be loaded"):
        solve(instance, "cpsat")
