"""A program written against the release af32fc1. It must keep working, so do not adapt it to new names."""

import json
from importlib import import_module

import numpy as np

import experiments
import fkss
from fkss.sklearn import FairSelector
from tests.helpers import SAMPLES, python

FUNCTIONS = """
    portfolio.auto:auto portfolio.local_search:local_search portfolio.branch_and_bound:branch_and_bound
    rounding.derandomised:derandomised rounding.buckets:buckets rounding.pipage:pipage search.greedy:greedy
    search.random_choice:random_choice exact.cpsat:cpsat exact.milp:milp exact.brute_force:brute_force
"""


def test_the_library():
    costs = [[5, 4, 0, 9], [0, 5, 4, 9], [4, 0, 5, 9]]
    instance = fkss.Instance.from_burdens(costs, k=2, include=[0], exclude=[3])
    assert (instance.burdens.toarray().tolist(), list(instance.included), list(instance.excluded)) == (costs, [0], [3])
    for function in FUNCTIONS.split():
        result = fkss.solve(instance, f"fkss.{function}", ties="fair")
        assert (result.value, result.bound_basis in ("checked", "cpsat", "highs")) == (9, True)
        assert "ties_proven" in result.details
    for algo in ("auto", "branch_and_bound"):
        result = fkss.solve(instance, algo, proof=True, workers=2, time_limit=30)
        assert (result.status, result.claimed_bound, result.claimed_by) == ("optimal", None, None)
        assert {"found_by", "bound_by", "iterations", "nodes"} <= result.details.keys()
        assert fkss.solve(instance, algo, objective="maximin").value == 4
    assert fkss.solve(instance, "milp", confirm=False).value == fkss.solve(instance, "buckets", tighten=False).value

    triangle = fkss.Instance.from_burdens(np.array(costs)[:, :3], k=2)
    proof = fkss.solve(triangle, proof=True).proof
    assert isinstance(proof, fkss.Proof)
    assert (proof.form, proof.claim, proof.bound(triangle)) == ("minimax", 9, 9)
    tree = fkss.solve_matroid(triangle, independent=lambda sets: not {0, 1} <= set(sets), seed=1, time_limit=30)
    assert tree.value == 9 <= tree.details["guarantee"]
    assert {"bases", "rounded_value", "exchanges"} <= tree.details.keys()
    assert FairSelector(k=2).fit(np.eye(4)[[0, 0, 1, 1]], [0, 0, 1, 1]).get_support().tolist() == [1, 1, 0, 0]
    assert issubclass(fkss.RefutedBound, RuntimeError)
    assert import_module("fkss.bounds.certificate").Certificate(np.ones(3)).bound(triangle) == 6


def test_the_commands_and_config_keys(tmp_path):
    reading = [SAMPLES / "projects.csv", "--format", "burdens"]
    flags = ["-k", 5, "--proof", "--ties", "any", "--workers", 1, "--json", "--output", "a.json"]
    answer = json.loads(python("-m", "fkss", "solve", *reading, *flags, cwd=tmp_path).stdout)
    assert {"bound_basis", "ties_proven", "explanation", "reading", "warnings"} <= answer.keys()
    verdict = json.loads(python("-m", "fkss", "verify", "a.json", "--json", cwd=tmp_path).stdout)
    assert (verdict["holds"], verdict["certified"], verdict["unchecked"]) == (True, answer["value"], None)
    assert {"k", "objective", "max_load", "read_as", "k_certified", "findings", "warnings", "fault"} <= verdict.keys()
    plan = python("-m", "fkss", "evaluate", *reading, "--selection", "a.json", "--json", cwd=tmp_path).stdout
    assert json.loads(plan)["optimum"] == answer["value"]

    keys = ["algo=auto,derandomised", "gen=scenarios", "gen.n=6", "gen.m=12", "threads=1", "time_limit=20", "out=out"]
    python("-m", "experiments.run", "-m", *keys, cwd=tmp_path)
    assert experiments.load(tmp_path / "out")["ratio"].min() == 1
