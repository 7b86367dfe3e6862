import json
import re
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml

from experiments.commands import paper
from experiments.paper.controls import trim_all
from fkss import solve
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import ROOT

# The study's own parts and algorithms, on the smallest instances that reach every case in its page.
TINY_GENERATORS = {
    "steps": [{"name": "random_bipartite", "n,m": 20, "set_size": 3, "k": [0.2, 0.4]}],
    "families": [
        {"name": "random_bipartite", "n,m": 20, "set_size": 3, "weights": "uniform"},
        {"name": "scenarios", "n": 4, "m": 10},
    ],
    "size": [{"name": "random_bipartite", "n,m": [20, 30], "set_size": 3, "k": 0.2}],
    "by_degree": [{"name": "bounded_degree", "n,m": 20, "degree": [3, 4], "k": 0.2}],
    "at_one_degree": [{"name": "bounded_degree", "n,m": [20, 30], "degree": 4, "k": 0.2}],
    "degree": [
        {"name": "bounded_degree", "n,m": 20, "degree": 3, "k": 0.2},
        {"name": "bounded_degree", "n,m": 1000, "degree": 48, "k": 0.001},
    ],
    "gaps": [{"name": "integrality_gap", "k": [2, 3]}, {"name": "lp_gap", "m": [10, 20]}],
    "degree_two": [{"name": "degree_two", "m": [10, 20]}],
    "degree_three": [{"name": "independent_set", "m": [10, 20]}],
    "laminar": [{"name": "laminar", "m": [10, 20], "weights": "uniform"}],
    "weights": [{"name": "random_bipartite", "n,m": 12, "weights": "log_uniform", "spread": [1, 100]}],
    "constants": [{"name": "random_bipartite", "n,m": 20, "set_size": 3}],
    "time": [{"name": "random_bipartite", "n,m": [10, 12], "set_size": 4, "weights": "uniform"}],
}


@pytest.mark.slow
def test_the_page_is_built_from_a_tiny_study_and_its_numbers_are_the_runs(lab, monkeypatch):
    study = yaml.safe_load((ROOT / "conf" / "study" / "paper.yaml").read_text())
    for name, part in study["parts"].items():
        part |= {"generators": TINY_GENERATORS[name], "seeds": 1, "repeats": 1}
    (lab.folder / "conf" / "study" / "tiny.yaml").write_text(json.dumps(study))
    monkeypatch.chdir(lab.folder)
    # The general report has its own tests, and its dozens of figures would take a minute.
    monkeypatch.setattr(paper, "Report", lambda out: SimpleNamespace(write=lambda: out))
    assert paper.main(["study=tiny", "out=out", "page=page"]) == 0

    folder, runs = lab.folder / "page", lab.rows()
    page = " ".join((folder / "README.md").read_text().split())
    assert {path.name for path in folder.iterdir()} == {path.name for path in (ROOT / "results" / "paper").iterdir()}
    assert all((folder / name).stat().st_size for name in re.findall(r"\]\((\w[^)]+)\)", page))
    assert not re.search(r"\b(nan|inf)\b", page)
    assert f"There are {len(runs)} runs" in page
    assert len(re.findall(r"\*\*[^*]+\.\*\*", page)) == page.count("## ") == 11
    assert "For k = 2, 3 the gap is 2, 3." in page
    assert "It reached phase 2 in 1 of 2 runs, all with Δ ≥ 48" in page
    assert list(pd.read_csv(folder / "gaps.csv")["plain_gap"][-2:]) == [10, 20]

    instances = [random_bipartite(n=20, m=20, set_size=3, weights="uniform"), scenarios(n=4, m=10)]
    optima = [solve(instance, "brute_force").value for instance in instances]
    greedy = np.divide([solve(instance, "greedy").value for instance in instances], optima)
    control = np.divide([solve(instance, trim_all).value for instance in instances], optima)
    assert f"Greedy is optimal on {np.sum(greedy == 1)} of 2 instances" in page
    assert f"{control.mean():.2f} for trimming all sets with no LP, and {greedy.mean():.2f} for greedy" in page
