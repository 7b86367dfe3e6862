"""A program written against the first release. It must keep working, so do not adapt it to new names."""

import json

import experiments
import fkss
from generators.bounded_degree import bounded_degree
from tests.helpers import SAMPLES, python


def test_the_library():
    instance = fkss.Instance.from_sets(
        {"a": ["x"], "b": ["x", "y"], "c": ["y"]},
        k=2,
        weights={"a": 1, "b": 2, "c": 1.5},
        groups={"a": "north", "c": "north"},
        quotas={"north": (1, 2)},
        base_loads={"y": 1},
    )
    assert (instance.n_elements, instance.n_sets, instance.n_incidences, instance.max_degree) == (2, 3, 4, 2)
    assert (instance.loads([0, 2]).tolist(), instance.with_k(3).value([0, 1, 2])) == ([1, 2.5], 4.5)
    lp = fkss.relax(instance, method="highs", tolerance=0.01, time_limit=10, plain=False)
    assert lp.lower == lp.upper == lp.certificate.bound(instance) == 2.5
    for algo, options in {
        "auto": {"iterations": 100, "workers": 1, "target": 2.5, "progress": lambda point: None},
        "pipage": {"relaxation": lp, "trim": True},
        "cpsat": {"work_limit": 1, "workers": 1, "presolve": False, "start": [0, 1], "certificate": lp.certificate},
        "milp": {"node_limit": 10, "presolve": False},
        "brute_force": {},
    }.items():
        result = fkss.solve(instance, algo, 0, 10.0, objective="minimax", **options)
        assert (result.labels, result.value, result.upper_bound, result.size) == (["a", "c"], 2.5, 2.5, 2)
        assert not result.interrupted

    @fkss.honours("quotas", "base_loads")
    def mine(instance, seed):
        return fkss.Outcome([0, 1], 3.0, True, {"seed": seed})

    result = fkss.solve(instance, mine, seed=7)
    assert (result.status, result.lower_bound, result.details) == ("optimal", 3, {"seed": 7})
    assert fkss.house_refugees({"h1": ["x"], "h2": ["x"]}, limits={"x": 1}, k=2).status == "infeasible"
    assert fkss.minimax_approval([["a", "b"], ["b", "c"], ["c"]], k=2).value == 2
    assert issubclass(fkss.NotApplicable, fkss.InputError)


def test_the_commands_and_config_keys(tmp_path):
    reading = [SAMPLES / "blocks.csv", "--elements", "user", "--sets", "ad"]
    flags = ["-k", 5, "--algo", "cpsat", "--time-limit", 30, "--option", "presolve=false", "--json", "-o", "a.json"]
    answer = json.loads(python("-m", "fkss", "solve", *reading, *flags, cwd=tmp_path).stdout)
    assert {"selected", "value", "lower_bound", "upper_bound", "status", "runtime", "k", "bound_by"} <= answer.keys()
    python("-m", "fkss", "verify", "a.json", cwd=tmp_path)

    keys = ["algo=milp", "algo.node_limit=50", "gen=bounded_degree", "gen.n=12", "gen.m=12", "gen.degree=3", "seed=1"]
    keys += ["baseline.iterations=100", "limits.seconds=100", "limits.memory_mb=2000", "executor.workers=1", "out=out"]
    python("-m", "experiments.run", *keys, cwd=tmp_path)
    (row,) = experiments.load(tmp_path / "out", superseded=False, selections=True).to_dict("records")
    instance = bounded_degree(n=12, m=12, degree=3, seed=1)
    assert row["optimum"] == row["best_bound"] == row["value"] == instance.value(row["selected"])
    assert (row["ratio"], row["ratio_low"], row["ratio_high"], row["status"]) == (1, 1, 1, "optimal")


def test_the_modules_and_function_strings(tmp_path):
    program = """
import pickle
from experiments.frame import load
from experiments.paper.lp_values import lp_values
from fkss.applications import Housing, house_refugees, minimax_approval
from fkss.cli import main
from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.reading import read
from fkss.lp.certificate import Certificate
from fkss.lp.relaxation import Relaxation, relax
from fkss.result import Outcome, Result, TracePoint
from fkss.solving import solve
from generators.common import Extras, demand, distinct_draws, random_source, seedless_when, share, solved
import experiments, fkss
assert (Instance, load) == (fkss.Instance, experiments.load)
instance = pickle.loads(pickle.dumps(solved(Instance.from_sets([[1], [1, 2], [2]], 2), 1.0)))
for module in ("search.auto", "search.local_search", "search.greedy", "rounding.pipage", "exact.cpsat", "exact.milp"):
    result = solve(instance, f"fkss.{module}:{module.partition('.')[2]}")
    assert (result.value, result.bound_basis) == (1, "checked")
"""
    python("-c", program, cwd=tmp_path)
    keys = ["algo=auto", "algo.function=fkss.search.auto:auto", "gen.function=generators.bounded_degree:bounded_degree"]
    python("-m", "experiments.run", *keys, "gen.n=12", "gen.m=12", "out=out", cwd=tmp_path)
    assert list(experiments.load(tmp_path / "out")["ratio"]) == [1]
