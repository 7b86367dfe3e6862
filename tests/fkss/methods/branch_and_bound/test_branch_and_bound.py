"""Instances beyond brute force, against the general solvers and against optima that are known by construction."""

import itertools
import signal

import numpy as np
import pytest
from scipy import sparse

from fkss import Instance, read, solve
from fkss.methods.branch_and_bound import root, walker
from fkss.methods.branch_and_bound.cuts import violated_cuts
from fkss.methods.branch_and_bound.parts import parts_of
from fkss.proof.checker.records import MAX_EXACT_PROFIT
from fkss.solver.components import destructive_bounding
from generators.facility import facility
from generators.integrality_gap import integrality_gap
from generators.random_bipartite import random_bipartite
from generators.rankings import rankings
from generators.scenarios import scenarios
from tests.helpers import DATA, meets_quotas, needs_data, no_solver_is_running, wait_until

CONDITIONS = {"groups": 4, "base_load": 40}
MEDIUM = {
    "dense": scenarios(n=8, m=22),
    "dense with conditions": scenarios(n=8, m=22, **CONDITIONS),
    "many elements": rankings(n=150, m=14, k=5),
    "sparse": random_bipartite(n=40, m=50, weights="uniform"),
    "sparse with conditions": random_bipartite(n=40, m=50, weights="uniform", **CONDITIONS),
    "towns": facility(n=150, m=70, radius=0.08, weights="uniform"),
}
TOO_HARD = scenarios(n=60, m=120)
NO_SEARCH = {"disable": ["relaxation", "full_search"]}


def proven(instance, objective="minimax", **options):
    result = solve(instance, "branch_and_bound", time_limit=100, objective=objective, proof=True, **options)
    assert result.status == "optimal"
    assert meets_quotas(instance, result.selected)
    if result.details["bound_by"] == "branch_and_bound":
        assert result.proof.bound(instance) == result.value
    return result


def odd_cycles(count, links=0):
    """Pentagons, each of which holds two sets at a load of 1. A link joins one to the next."""
    edges = [(5 * c + i, 5 * c + (i + 1) % 5) for c in range(count) for i in range(5)]
    edges += [(5 * c, 5 * c + 7) for c in range(links)]
    return sparse.csr_array((np.ones(2 * len(edges)), (np.repeat(range(len(edges)), 2), np.ravel(edges))))


@pytest.mark.parametrize("objective", ["minimax", "maximin"])
@pytest.mark.parametrize("name", MEDIUM)
@pytest.mark.slow
def test_it_agrees_with_cpsat_also_when_it_has_to_find_the_optimum_itself(name, objective):
    reference = solve(MEDIUM[name], "cpsat", objective=objective, workers=2)
    assert reference.status == "optimal"
    assert proven(MEDIUM[name], objective).value == reference.value
    assert proven(MEDIUM[name], objective, **NO_SEARCH).value == reference.value


@pytest.mark.parametrize("objective", ["minimax", "maximin"])
def test_floats_are_proven_to_the_last_digit(objective):
    instance = Instance.from_burdens(np.random.default_rng(0).random((10, 20)), 9)
    assert proven(instance, objective).value == solve(instance, "brute_force", objective=objective).value


def test_threads_that_share_one_tree_leave_one_whole_proof(monkeypatch):
    monkeypatch.setattr(walker, "_SLICE_WORK", 3000)
    instance = scenarios(n=25, m=36)
    alone, together = (proven(instance, workers=workers) for workers in (1, 6))
    assert alone.value == together.value
    assert together.details["nodes"] > 1000


def test_a_branch_without_room_for_its_tableau_solves_its_lp_again(monkeypatch):
    expected = proven(MEDIUM["dense"]).value
    monkeypatch.setattr(walker, "_MAX_STORED", 0)
    assert proven(MEDIUM["dense"]).value == expected


@pytest.mark.parametrize("links", [0, 59])
def test_an_instance_that_falls_apart_or_nearly_so_is_proven_part_by_part(links):
    result = proven(Instance.from_matrix(odd_cycles(60, links), k=121))
    assert (result.value, len(result.proof.argument.trees) > 5) == (2, True)


def test_parts_are_searched_together_where_their_counts_do_not_decide():
    # Only a quota on the pentagons' corners 0 to 2 rules out two from each.
    groups = ["near" if v % 5 < 3 else "far" for v in range(70)]
    instance = Instance.from_matrix(odd_cycles(14), k=28, groups=groups, quotas={"near": (0, 13)})
    assert proven(instance, **NO_SEARCH).value == 2
    assert proven(instance.with_k(27), **NO_SEARCH).value == 1


@pytest.mark.slow
def test_copies_of_a_set_are_tried_in_one_order_only():
    copies = Instance.from_burdens(np.repeat(scenarios(n=20, m=12).burdens.toarray(), 6, axis=1), k=30)
    result = proven(copies)
    assert result.value == solve(copies, "milp").value
    assert result.details["nodes"] < 20_000


def test_a_random_instance_is_one_part():
    assert len(parts_of(random_bipartite(n=300, m=300, equal_sizes=True).matrix)) == 1


def test_few_selections_among_many_elements_are_tried_without_an_lp(monkeypatch):
    monkeypatch.setattr(root, "_solve", None)
    assert proven(integrality_gap(k=4)).value == 4


def test_every_cut_holds_for_every_packing_and_cuts_off_the_point():
    rng = np.random.default_rng(0)
    packings = np.array(list(itertools.product([0, 1], repeat=10)))
    n_cuts = 0
    for _ in range(20):
        weights = rng.integers(1, 100, (30, 10)) * (rng.random((30, 10)) < 0.8)
        x = np.clip(rng.normal(0.5, 0.6, 10), 0, 1)
        capacities = np.maximum(np.ceil(weights @ x).astype(int), weights.max(axis=1))
        cuts = violated_cuts(sparse.csr_array(weights), capacities, x, rng.random(10))
        for row, limit, source in zip(cuts.rows.toarray(), cuts.limits, cuts.sources, strict=True):
            assert row @ x > limit == (packings[packings @ weights[source] <= capacities[source]] @ row).max()
        n_cuts += len(cuts.limits)
    assert n_cuts > 200


def test_a_cut_that_the_checker_could_not_confirm_is_not_made():
    def cuts_with_more_sets(count):
        weights = sparse.csr_array(np.full((1, 2 + count), 3000))
        x = np.append([0.9, 0.9], np.zeros(count))
        return violated_cuts(weights, np.array([5400]), x, np.zeros(2 + count)).rows.sum(axis=1).tolist()

    assert cuts_with_more_sets(MAX_EXACT_PROFIT - 2) == [MAX_EXACT_PROFIT]
    assert cuts_with_more_sets(MAX_EXACT_PROFIT) == []


def test_a_value_that_is_too_hard_still_gets_a_better_bound_with_its_proof(monkeypatch):
    monkeypatch.setattr(destructive_bounding, "_FIRST_WORK", 2_000_000)
    first, second = (solve(TOO_HARD, "branch_and_bound", iterations=6000, proof=True) for _ in range(2))
    assert first.certificate.bound(TOO_HARD) < first.proof.bound(TOO_HARD) == first.lower_bound < first.value
    for statistics in (*first.details["components"].values(), *second.details["components"].values()):
        del statistics["seconds"]
    assert (first.labels, first.lower_bound, first.details) == (second.labels, second.lower_bound, second.details)


def test_ctrl_c_leaves_a_valid_bound_and_no_thread():
    start = solve(TOO_HARD, "local_search", iterations=100)

    def interrupt(point):
        if point.lower_bound > start.lower_bound + 1:
            signal.raise_signal(signal.SIGINT)

    with pytest.warns(UserWarning, match="interrupted"):
        result = solve(TOO_HARD, "branch_and_bound", time_limit=1e6, proof=True, progress=interrupt)
    assert result.proof.bound(TOO_HARD) == result.lower_bound < result.value
    wait_until(no_solver_is_running, seconds=30)


def test_an_instance_too_large_for_a_tableau_gets_the_search_and_the_relaxation(monkeypatch):
    monkeypatch.setattr(root, "_MAX_TABLEAU_ENTRIES", 10)
    result = solve(MEDIUM["dense"], "branch_and_bound", iterations=2000)
    assert (result.status, result.details["bound_by"], result.details["nodes"]) == ("feasible", "relaxation", 0)


@needs_data
@pytest.mark.parametrize(
    ("name", "options", "k", "published"),
    [("uniform-40x40.csv", {"format": "burdens"}, 20, 1060), ("00046-00000003.soc", {}, 50, 3183)],
)
def test_published_optima_are_proven(name, options, k, published):
    assert proven(read(DATA / name, k, **options)).value == published
