"""The commands, used as Hydra's own users would."""

import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from experiments import load
from experiments.commands.running import session_of
from experiments.plan.expansion import _TAKEN, plan_of_runs, plan_of_studies
from fkss.solver.algorithms import BUILT_IN
from tests.warm_python import run_module

TINY = ["gen.n=12", "gen.m=12", "gen.degree=3", "baseline.enabled=false"]


@pytest.fixture
def planned(lab, monkeypatch):
    monkeypatch.chdir(lab.folder)
    monkeypatch.setattr(sys, "path", [str(lab.folder), *sys.path])
    return lambda *arguments, name="run": session_of(
        name, arguments, plan_of_runs if name == "run" else plan_of_studies
    )


def runs_of(session):
    return [run for task in session.plan.tasks.values() for run in task.runs.values() if run.kind == "run"]


@pytest.mark.slow
def test_hydras_questions_are_answered_and_nothing_is_written(lab):
    (lab.folder / "conf" / "algo").mkdir()
    (lab.folder / "conf" / "algo" / "mine.yaml").write_text("function: plugins:first\n")
    shown = lab.command("run", "--help").stdout
    assert all(name in shown for name in (*BUILT_IN, "external", "mine", "bounded_degree", "cases"))
    config = yaml.safe_load(
        lab.command("run", "--cfg", "job", "algo=lll", "gen.n=7", "--resolve", "gen.m=${gen.n}").stdout
    )
    assert (config["algo"]["name"], config["gen"]["m"], config["out"]) == ("lll", 7, "out")
    assert "StoreSweeper" in lab.command("sweep", "--info", "plugins").stdout
    assert not lab.out.exists()


def test_tab_completion_works_in_a_real_bash(lab):
    script = """
        eval "$(python -m experiments.run -sc install=bash)"
        COMP_LINE="python -m experiments.run gen=ads algo=de" COMP_CWORD=4
        $(complete -p python | grep -o '[a-z_]*_completion') && echo "${COMPREPLY[@]}"
    """
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], cwd=lab.folder, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == ["algo=degree_two", "algo=derandomised"], done.stderr


@pytest.mark.slow
def test_a_glob_takes_all_that_can_run_and_a_deleted_key_has_its_default(planned):
    with pytest.warns(UserWarning, match="algo=external is left out"):
        assert {run.spec.name for run in runs_of(planned("-m", "algo=glob(*)"))} == set(BUILT_IN)
    assert {run.spec.name for run in runs_of(planned("-m", "algo=glob([b*,lll],exclude=*force)"))} == {
        "branch_and_bound",
        "buckets",
        "lll",
    }
    session = planned("gen.n=7", "~gen.n", "~baseline", "~repeats")
    (task,) = session.plan.tasks.values()
    assert (task.generator.parameters["n"], len(task.runs)) == (100, 1)


def test_our_sweeper_gives_the_same_runs_as_one_command_for_each(planned):
    swept = planned("gen.n=20,30", "-m", "algo=lll,independent", "gen.m=${gen.n}", "seed=range(2)", "+algo.scale=2")
    single = [
        planned(f"gen.n={n}", f"gen.m={n}", f"algo={algo}", f"seed={seed}", "algo.scale=2").plan.run_keys()[0]
        for n, algo, seed in ((20, "lll", 0), (30, "independent", 1), (30, "lll", 1))
    ]
    assert len(swept.plan.run_keys()) == 8
    assert set(single) < set(swept.plan.run_keys())


@pytest.mark.parametrize("key", ["out", "hydra.run.dir", "hydra.sweep.dir"])
@pytest.mark.parametrize(("name", "flags"), [("run", []), ("run", ["-m"]), ("sweep", [])])
@pytest.mark.slow
def test_hydras_folders_do_what_out_does(planned, key, name, flags):
    assert planned(f"{key}=here/${{threads}}", *flags, name=name).out == Path("here/1")
    assert not Path("here").exists()


def test_a_users_own_primary_config_builds_on_ours(planned, lab):
    (lab.folder / "conf" / "mine.yaml").write_text(
        "defaults: [run, {override algo: lll}, _self_]\nrepeats: 2\nhydra:\n  mode: MULTIRUN\n"
        "  sweeper: {params: {seed: '0,1,2'}}\n  run: {dir: elsewhere}\n"
    )
    session = planned("--config-name", "mine")
    assert ([run.spec.name for run in runs_of(session)], session.out) == (["lll"] * 6, Path("elsewhere"))
    (lab.folder / "conf" / "few.yaml").write_text("defaults: [sweep, _self_]\nseeds: 1\nrepeats: 2\n")
    assert {(run.seed, run.repeat) for run in runs_of(planned("-cn", "few", name="sweep"))} == {(0, 0), (0, 1)}


@pytest.mark.slow
def test_the_output_folder_has_a_resolved_config_that_gives_the_same_run(planned, lab):
    lab.command("run", "algo=greedy", *TINY, "gen.m=${gen.n}", "hydra.job.chdir=true")
    config = yaml.safe_load((lab.out / ".hydra" / "config.yaml").read_text())
    assert (config["gen"]["m"], config["algo"]["name"]) == (12, "greedy")
    again = planned("--config-path", "out/.hydra", "--config-name", "config")
    assert (again.out, again.tasks, again.plan.run_keys()) == (Path("out"), [], list(lab.rows()["run"]))


@pytest.mark.parametrize("flags", [[], ["-m"]])
@pytest.mark.slow
def test_under_chdir_inputs_are_found_from_the_commands_folder_and_an_algorithm_writes_to_the_jobs(lab, flags):
    (lab.folder / "data").mkdir()
    (lab.folder / "data" / "pairs.csv").write_text("element,set\nx,a\ny,b\nx,c\n")
    (lab.folder / "data" / "choice").write_text("0 2")
    (lab.folder / "mine.py").write_text(
        "from pathlib import Path\ndef pick(instance, data_dir, choice_file):\n    Path('log').touch()\n"
        "    assert Path(data_dir, 'choice').samefile(choice_file)\n    return [0, 1]\n"
    )
    lab.study(
        [
            {"function": "mine:pick", "data_dir": "data", "choice_file": "data/choice"},
            {"name": "external", "command": "cat data/choice", "reads": "data"},
        ],
        [{"name": "file", "path": "data/*.csv", "k": 2}],
    )
    lab.sweep("hydra.job.chdir=true", *flags)
    assert dict(lab.rows().set_index("algo")["value"]) == {"pick": 1, "external": 2}
    assert list(lab.folder.rglob("log")) == [lab.out / "log"]
    assert "2 already done" in lab.sweep("--dry-run").stdout


@pytest.mark.slow
def test_an_added_key_is_a_column_and_keeps_the_runs_of_older_code_in_view(lab):
    for tag, start in (("v1", "0"), ("v2", "1 + 1")):
        (lab.folder / "mine.py").write_text(f"def pick(instance):\n    return range({start}, {start} + instance.k)\n")
        lab.command("run", "algo=random", "algo.function=mine:pick", *TINY, f"+tag={tag}", "+notes.by=me")
    rows = lab.rows()
    assert (sorted(rows["tag"]), set(rows["notes.by"]), rows["code"].nunique()) == (["v1", "v2"], {"me"}, 2)
    ours = {name.partition(".")[0] for name in load(lab.out, superseded=True, selections=True)} - {"tag", "notes"}
    assert ours <= _TAKEN


@pytest.mark.slow
def test_the_joblib_launcher_fills_one_store_and_passes_on_a_failure(lab):
    launcher = ["-m", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
    done = lab.command(
        "run",
        *launcher,
        "algo=random",
        "algo.function=random,plugins:raises",
        "seed=0,1",
        *TINY,
        expect=1,
        env=os.environ,
    )
    assert "Joblib.Parallel(n_jobs=2" in done.stdout
    assert sorted(lab.rows()["status"] == "error") == [False, False, True, True]
    assert yaml.safe_load((lab.out / "3" / ".hydra" / "config.yaml").read_text())["seed"] == 1


@pytest.mark.slow
def test_the_optuna_sweeper_tunes_an_option_by_the_mean_value(lab):
    sweeper = [
        "hydra/sweeper=optuna",
        "hydra.sweeper.n_trials=3",
        "hydra.sweeper.n_jobs=1",
        "hydra.sweeper.sampler.seed=0",
    ]
    (lab.folder / "mine.py").write_text("def pick(instance, size=0):\n    return range(size)\n")
    tuned = ["algo=random", "algo.function=mine:pick", "+algo.size=range(2,12)", *TINY]
    run_module("experiments.run", "-m", *sweeper, *tuned, "repeats=2", "hydra.sweep.dir=out", cwd=lab.folder)
    best = yaml.safe_load((lab.out / "optimization_results.yaml").read_text())
    rows = pd.read_csv(lab.out / "runs.csv").query("status != 'short'")
    means = rows.groupby("algo.size")["value"].mean()
    assert len(means) > 1
    assert best["best_value"] == means.min() == means[best["best_params"]["+algo.size"]]


@pytest.mark.slow
def test_with_a_plugin_a_mistake_and_a_dry_run_still_start_nothing(lab):
    tuning = ["-m", "hydra/sweeper=optuna", "hydra.sweeper.n_trials=2", "algo=lll"]
    assert "1 to run" in lab.command("run", *tuning, "algo.scale=tag(log,interval(1,8))", "--dry-run").stdout
    for mistake in ("+algo.scal=interval(1,8)", "score=valu"):
        assert lab.command("run", *tuning, mistake, expect=2).stderr.count("unknown") == 1
    assert not lab.out.exists()


def test_text_stays_as_it_was_written(planned, lab):
    session = planned("-m", "+tag=1.1,1.10", "+dry_run=true", "algo=external", 'algo.command="echo" 0 "1"')
    assert [(run.tags["tag"], run.spec.parameters["command"]) for run in runs_of(session)] == [
        ("1.1", '"echo" 0 "1"'),
        ("1.10", '"echo" 0 "1"'),
    ]
