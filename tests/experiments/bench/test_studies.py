import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import experiments
from experiments.bench import ablation, algorithms, proofs, quality
from experiments.bench.results import study_results
from experiments.commands import bench
from experiments.commands.sweep import session_of_study
from fkss import InputError, RefutedBound, solve
from fkss.result import TracePoint
from fkss.solver.recipe import Recipe
from generators.integrality_gap import integrality_gap

DOCS = Path(__file__).parents[3] / "docs"


def frame(*rows):
    columns = ["case", "solver", "algo.time_limit", "status", "best", "bound", "seconds"]
    results = pd.DataFrame(rows, columns=columns)
    details = {"detail.proof_bytes": 2e6, "detail.check_seconds": 0.5}
    return results.assign(proven=results["status"] == "optimal", bound_basis="checked", **details)


@pytest.mark.slow
def test_a_section_rewrites_its_own_row_and_table_and_then_resumes(tmp_path, capsys):
    data = tmp_path / "it's, data"
    data.mkdir()
    (data / "triangle.json").write_text("[[1, 2], [2, 3], [3, 1]]")
    (data / "reference.csv").write_text("file,options,k,best_known\ntriangle.json,unweighted,2,1\n")
    page, tables = (Path(shutil.copy(DOCS / name, tmp_path)) for name in ("performance.md", "benchmarks.md"))
    arguments = ["sections=reference", f"data={data}", f"page={page}", f"out={tmp_path / 'out'}"]
    assert bench.main(arguments) == 0

    missed = re.findall(r"MISSED: (.*)", capsys.readouterr().out)
    assert missed == [f"in {seconds} s, always at or below the best known value" for seconds in (1, 10)]
    (new_row,) = set(page.read_text().splitlines()) - set((DOCS / page.name).read_text().splitlines())
    assert new_row.endswith("<!-- row reference --> | 1 | 0 / 1 / 0 | 1 / 1 / 1 |  |")
    section = re.compile(r"(?s)<!-- reference -->.*<!-- /reference -->")
    assert section.sub("", tables.read_text()) == section.sub("", (DOCS / tables.name).read_text())
    text = section.search(tables.read_text())[0]
    assert "| triangle.json k=2 unweighted | 2 " in text
    assert "best known value on 0 in 1 s and 0 in 10 s, of 1 cases" in text
    assert not {"scp41.txt", "met:", "missed:"} & set(text.lower().split())
    assert (tmp_path / "performance.png").read_bytes().startswith(b"\x89PNG")
    assert sorted(experiments.load(tmp_path / "out" / "reference")["algo"]) == ["auto", "auto", "best_cpsat", "milp"]

    assert bench.main(arguments) == 0
    assert "4 already done, 0 to run" in capsys.readouterr().out


@pytest.mark.slow
def test_every_study_has_the_cases_of_its_table_and_no_baseline(tmp_path):
    for name in ("families", "conditions", "burdens", "dense_proofs", "sparse_proofs"):
        tasks = bench._session(name, "", tmp_path).plan.tasks.values()
        section = re.search(rf"(?s)<!-- {name} -->.*<!-- /{name} -->", (DOCS / "benchmarks.md").read_text())[0]
        assert [task.generator.name for task in tasks] == re.findall(r"(?m)^\| (\w+) ", section)[1:]
        assert {run.kind for task in tasks for run in task.runs.values()} == {"run"}
        assert f"<!-- row {name} -->" in (DOCS / "performance.md").read_text()


def test_by_default_no_public_file_and_no_earlier_commit_is_needed():
    assert bench._chosen_sections("", ["release", "reference", "families", "ties"], data="") == ["families", "ties"]
    with pytest.raises(InputError, match="needs data=FOLDER"):
        bench.main(["sections=reference"])
    with pytest.raises(InputError, match="dense_proofs"):
        bench.main(["sections=proofs"])


@pytest.mark.slow
def test_a_proof_study_gives_a_row_and_a_refuted_bound_gives_none(tmp_path):
    small = "study.generators=[{name: scenarios, n: 6, m: 14}]"
    session = session_of_study(["study=bench_dense_proofs", small, f"out={tmp_path}"])
    runs = session.run()
    measured = proofs.measurement(study_results(session.plan, runs), target=1e9)
    assert re.search(r"\| scenarios n=6 m=14 \| [\d.]+ s +\| [\d.]+ s, `\w+` .* MB +\| [\d.]+ s", measured.text)
    assert not measured.targets["proofs 1e+09 times faster than the better peer"]

    # HiGHS's claim counts as its proof, although fkss does not accept it.
    claimed = runs.assign(status="feasible", lower_bound=0.0, claimed_bound=runs["value"].where(runs["algo"] == "milp"))
    assert list(study_results(session.plan, claimed).query("proven")["solver"]) == ["milp"]
    with pytest.raises(RefutedBound, match="on scenarios n=6 m=14, the run abc refutes"):
        study_results(session.plan, runs.assign(refuted_by="abc"))


def test_the_speed_up_takes_our_median_and_the_fastest_peer_or_its_limit():
    rows = []
    for case, status in (("a", "optimal"), ("b", "feasible")):
        rows += [(case, "auto", 60, "optimal", 5, 5, seconds) for seconds in (9.0, 0.1, 0.5)]
        rows += [(case, "auto_with_proof", 60, "optimal", 5, 5, 0.7), (case, "cpsat", 10, "short", 5, 4, 0.2)]
        rows.append((case, "milp", 10, status, 5, 4, 2.5))
    measured = proofs.measurement(frame(*rows), target=9)
    assert re.search(r"0.50 s \| 2.50 s, `milp` +\| 5.0 +\| 0.70 s, 2.00 MB \| 0.50 s", measured.text)
    assert re.search(r"0.50 s \| over 10 s +\| 20.0 ", measured.text)
    assert (measured.summary[-1], all(measured.targets.values())) == ("10 times", True)
    assert proofs.measurement(frame(*rows), target=9, min_peer_seconds=3).summary[-1] == "20 times"


def test_losses_and_failed_runs_are_shown():
    inf = float("inf")
    rows = [
        *[("won", "auto", limit, "feasible", 5, 3, limit) for limit in (10, 1)],
        ("won", "milp", 20, "short", inf, 0, 20),
        ("won", "cpsat", 20, "feasible", 6, 2, 20),
        *[("lost", "auto", limit, "crash", inf, 0, 0) for limit in (10, 1)],
        ("lost", "milp", 20, "optimal", 7, 7, 3),
        ("lost", "cpsat", 20, "feasible", 8, 2, 20),
    ]
    measured = quality.measurement(frame(*rows))
    cells = [[cell.strip() for cell in line.split("|")[1:-1]] for line in measured.text.splitlines()[2:4]]
    assert cells == [
        ["won", "5", "5 (≥ 3)", "6 (≥ 2)", "none"],
        ["lost", "crash", "crash", "8 (≥ 2)", "7, proven in 3.00 s"],
    ]
    assert measured.summary == ["2", "1 / 0 / 1", "0 / 0 / 1", ""]
    assert not measured.targets["auto 1 s is never worse than a peer"]


@pytest.mark.parametrize(
    ("first_solution", "claim", "tried"),
    [
        (0.1, 2.0, [(8, True)]),
        (0.1, None, [(8, True), (2, True)]),
        (6.0, None, [(8, True), (8, False), (2, False)]),
    ],
)
def test_cpsat_counts_with_its_best_configuration(monkeypatch, first_solution, claim, tried):
    instance, calls = integrality_gap(k=2), []
    found = solve(instance, "greedy")

    def cpsat(*_, confirm, workers, presolve):
        assert not confirm
        calls.append((workers, presolve))
        trace = (TracePoint(first_solution, 2.0, 0.0),)
        return replace(found, lower_bound=1.5 if workers == 2 else 1.0, claimed_bound=claim, trace=trace)

    monkeypatch.setattr(algorithms, "solve", cpsat)
    best = algorithms.best_cpsat(instance, seed=0)
    assert calls == tried
    assert (best.bound, best.details["workers"], best.details["presolve"]) == (claim or 1.5, *tried[-1])


@pytest.mark.slow
def test_the_ablation_study_switches_off_every_component_and_its_table_shows_the_loss(tmp_path):
    small = "study.parts.usual.generators=[{name: random_bipartite, n: 40, m: 50, weights: uniform}]"
    session = session_of_study(
        ["study=ablation", small, "~study.parts.short", "~study.parts.long", "seeds=1", f"out={tmp_path}"]
    )
    results = study_results(session.plan, session.run())
    assert tuple(results["algo.disable"].dropna()) == Recipe().components

    results = results.assign(best=100.0, bound=100.0, proven=True, seconds=1.0)
    results.loc[results["algo.disable"] == "greedy", ["best", "bound", "proven"]] = [110.0, 80.0, False]
    results.loc[results["algo.disable"] == "cpsat", "seconds"] = 3.0
    rows = {
        cells[0]: cells[1:]
        for line in ablation.measurement(results).text.splitlines()
        if (cells := re.split(r" *\| *", line)[1:-1])
    }
    assert rows["`greedy`"][:5] == ["1 / 0", "10.0%", "1 / 0", "20.0%", "1 / 0"]
    assert rows["`cpsat`"][4:] == ["0 / 0", "× 3.00", "× 3.0"]
    assert rows["nothing (the control)"] == ["0 / 0", "0.0%", "0 / 0", "0.0%", "0 / 0", "× 1.00", "× 1.0"]
