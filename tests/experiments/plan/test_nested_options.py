"""Options that are lists or mappings, from the command line, a study and a tuning sweeper."""

import sys

import pytest
import yaml

from experiments.commands.running import session_of
from experiments.plan.expansion import plan_of_runs, plan_of_studies
from fkss import InputError
from tests.warm_python import run_module

TUNABLE = """
import fkss

def pick(instance, disable=None, settings=None, sizes=(1,), table=None):
    seen = repr((disable, settings))
    if settings:
        settings.clear()
    return fkss.Outcome(range(instance.k), details={"seen": seen})
"""
TINY = ["gen.n=12", "gen.m=12", "gen.degree=3", "baseline.enabled=false"]


@pytest.fixture(autouse=True)
def tunable(lab, monkeypatch):
    (lab.folder / "tunable.py").write_text(TUNABLE)
    (lab.folder / "conf" / "algo").mkdir()
    for name, more in {
        "bare": "",
        "nulls": "disable: null\nsettings: null",
        "empties": "disable: []\nsettings: {}",
        "preset": "settings: {a: 1}",
    }.items():
        (lab.folder / "conf" / "algo" / f"{name}.yaml").write_text(f"name: pick\nfunction: tunable:pick\n{more}")
    monkeypatch.chdir(lab.folder)
    monkeypatch.syspath_prepend(lab.folder)
    yield
    sys.modules.pop("tunable", None)


def specs_of(session):
    return [run.spec for task in session.plan.tasks.values() for run in task.runs.values() if run.kind == "run"]


def from_command(*arguments):
    return specs_of(session_of("run", arguments, plan_of_runs))


def from_study(lab, entry):
    lab.study([{"name": "bare", **entry}])
    return specs_of(session_of("sweep", ["study=mine"], plan_of_studies))


def options(specs):
    return [{key: value for key, value in spec.parameters.items() if key != "objective"} for spec in specs]


@pytest.mark.parametrize("algo", ["bare", "nulls", "empties"])
def test_the_command_line_sets_and_sweeps_lists_and_mappings(algo):
    def given(*arguments):
        return options(from_command(f"algo={algo}", *arguments))

    assert given("algo.disable=[x,y]", "algo.settings.a=4") == [{"disable": ["x", "y"], "settings": {"a": 4}}]
    assert given("-m", "algo.disable=[],x,[x,y]") == [{}, {"disable": "x"}, {"disable": ["x", "y"]}]
    assert given("-m", "algo.settings.a=2,null", "algo.settings.b=1") == [
        {"settings": {"a": 2, "b": 1}},
        {"settings": {"b": 1}},
    ]
    assert given("-m", "algo.settings={a:2},{b:1}") == [{"settings": {"a": 2}}, {"settings": {"b": 1}}]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"disable": ["x", "y"]}, [{"disable": "x"}, {"disable": "y"}]),
        ({"disable": [[], ["x"], ["x", "y"]]}, [{}, {"disable": ["x"]}, {"disable": ["x", "y"]}]),
        ({"settings": {"a": [2, 8], "b": 1}}, [{"settings": {"a": 2, "b": 1}}, {"settings": {"a": 8, "b": 1}}]),
        ({"settings.a": [None, 8]}, [{}, {"settings": {"a": 8}}]),
        ({"settings": [{"a": 2}, {"b": 1}]}, [{"settings": {"a": 2}}, {"settings": {"b": 1}}]),
        ({"name": "preset", "settings.b": [2, 8]}, [{"settings": {"a": 1, "b": 2}}, {"settings": {"a": 1, "b": 8}}]),
        ({"name": "preset", "settings": {"b": 2}}, [{"settings": {"b": 2}}]),
        ({"table": {"a": [1, 2]}}, [{"table": {"a": [1, 2]}}]),
        ({"table.a": [1, 2]}, [{"table": {"a": 1}}, {"table": {"a": 2}}]),
        ({"sizes": [[]]}, [{"sizes": []}]),
    ],
)
def test_a_study_sweeps_lists_and_mappings(lab, entry, expected):
    assert options(from_study(lab, entry)) == expected


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"disable": []}, r"write \[\[\]\] to pass an empty list"),
        ({"setings.a": 1}, "unknown option 'setings'"),
        ({"settings": 3, "settings.a": 1}, "settings must be a mapping"),
    ],
)
def test_a_bad_entry_is_refused(lab, entry, message):
    with pytest.raises(InputError, match=message):
        from_study(lab, entry)


def test_an_empty_option_is_the_same_run_as_an_absent_one():
    (absent,) = from_command("algo=bare")
    for arguments in (["algo=nulls"], ["algo=empties"], ["algo=bare", "algo.disable=", "algo.settings.a=null"]):
        assert from_command(*arguments) == [absent]


def test_the_function_gets_its_own_copy_and_the_runs_resume_replay_and_report(lab):
    lab.study([{"name": "bare", "disable": [[], ["x", "y"]], "settings.a": [2, 8]}], repeats=2)
    lab.sweep("executor.workers=1")
    rows = lab.rows()
    expected = [repr((disable, {"a": a})) for disable in (None, ["x", "y"]) for a in (2, 8)]
    assert sorted(rows["detail.seen"]) == sorted(2 * expected)
    assert set(rows["algo.settings"]) == {'{"a": 2}', '{"a": 8}'}
    assert "8 already done" in lab.sweep("--dry-run").stdout
    assert "same result" in lab.command("replay", f"run={rows['run'][0]}").stdout
    lab.command("report")


@pytest.mark.parametrize(
    ("algo", "disable", "seen"), [("bare", "[x,y]", {'["x", "y"]'}), ("nulls", "[x],[x,y]", {'["x"]', '["x", "y"]'})]
)
def test_the_optuna_sweeper_tunes_a_setting_without_a_plus(lab, algo, disable, seen):
    sweeper = [
        "hydra/sweeper=optuna",
        *(f"hydra.sweeper.{key}" for key in ("n_trials=3", "n_jobs=1", "sampler.seed=0")),
    ]
    tuned = [f"algo={algo}", f"algo.disable={disable}", "algo.settings.a=interval(1,8)"]
    run_module("experiments.run", "-m", *sweeper, *tuned, *TINY, "out=out", cwd=lab.folder)
    best = yaml.safe_load((lab.out / "optimization_results.yaml").read_text())["best_params"]
    values = {yaml.safe_load(text)["a"] for text in lab.rows()["algo.settings"]}
    assert len(values) == 3
    assert best["++algo.settings.a"] in values
    assert set(lab.rows()["algo.disable"]) <= seen
