"""Options that are lists or mappings, from the command line, a study and a tuning sweeper."""

import pytest
import yaml

from experiments.commands.running import session_of
from experiments.plan.expansion import plan_of_runs, plan_of_studies
from fkss import InputError
from tests.warm_python import run_module

TINY = ["gen.n=12", "gen.m=12", "gen.degree=3", "baseline.enabled=false"]
X, Y, A, B = "knapsack", "cpsat", "tree_priority", "search_tenure"


@pytest.fixture(autouse=True)
def preset(lab, monkeypatch):
    (lab.folder / "conf" / "algo").mkdir()
    (lab.folder / "conf" / "algo" / "preset.yaml").write_text(f"name: preset\nfunction: auto\nsettings: {{{A}: 1}}")
    monkeypatch.chdir(lab.folder)


def mine(instance, disable=None, settings=None):
    return range(instance.k)


def specs_of(session):
    return [run.spec for task in session.plan.tasks.values() for run in task.runs.values() if run.kind == "run"]


def from_command(*arguments):
    return specs_of(session_of("run", arguments, plan_of_runs))


def from_study(lab, entry):
    lab.study([{"name": "auto", **entry}], generators=["bounded_degree"])
    return specs_of(session_of("sweep", ["study=mine"], plan_of_studies))


def options(specs):
    return [{key: spec.parameters[key] for key in ("disable", "settings") if key in spec.parameters} for spec in specs]


@pytest.mark.slow
def test_the_command_line_sets_and_sweeps_lists_and_mappings():
    def given(*arguments):
        return options(from_command("algo=auto", *arguments))

    assert given(f"algo.disable=[{X},{Y}]", f"algo.settings.{A}=4") == [{"disable": [X, Y], "settings": {A: 4}}]
    assert given("-m", f"algo.disable=[],{X},[{X},{Y}]") == [{}, {"disable": X}, {"disable": [X, Y]}]
    assert given("-m", f"algo.settings.{A}=2,null", f"algo.settings.{B}=1") == [
        {"settings": {A: 2, B: 1}},
        {"settings": {B: 1}},
    ]
    assert given("-m", f"algo.settings={{{A}:2}},{{{B}:1}}") == [{"settings": {A: 2}}, {"settings": {B: 1}}]


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ({"disable": [X, Y]}, [{"disable": X}, {"disable": Y}]),
        ({"disable": [[], [X], [X, Y]]}, [{}, {"disable": [X]}, {"disable": [X, Y]}]),
        ({"settings": {A: [2, 8], B: 1}}, [{"settings": {A: 2, B: 1}}, {"settings": {A: 8, B: 1}}]),
        ({f"settings.{A}": [None, 8]}, [{}, {"settings": {A: 8}}]),
        ({"settings": [{A: 2}, {B: 1}]}, [{"settings": {A: 2}}, {"settings": {B: 1}}]),
        ({"name": "preset", f"settings.{B}": [2, 8]}, [{"settings": {A: 1, B: 2}}, {"settings": {A: 1, B: 8}}]),
        ({"name": "preset", "settings": {B: 2}}, [{"settings": {B: 2}}]),
    ],
)
@pytest.mark.slow
def test_a_study_sweeps_lists_and_mappings(lab, entry, expected):
    assert options(from_study(lab, entry)) == expected


def test_a_users_own_options_of_these_names_arrive_as_they_were_written(lab):
    function = "tests.experiments.plan.test_nested_options:mine"
    entry = {"name": "mine", "function": function, "disable": [[]], "settings": {"a": [1, 2], "b": None}}
    assert options(from_study(lab, entry)) == [{"disable": [], "settings": {"a": [1, 2], "b": None}}]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"disable": []}, r"write \[\[\]\] to pass an empty list"),
        ({"setings.a": 1}, "unknown option 'setings'"),
        ({"settings": 3, "settings.a": 1}, "settings must be a mapping"),
        ({"disable": [X, "tabu"]}, "unknown component 'tabu'; the valid ones are: polynomial, "),
        ({"settings.a": 1}, "unknown setting 'a'; the valid ones are: "),
        ({f"settings.{A}": [1, 0]}, "tree_priority must be a number from 0.01 to 100, got 0"),
    ],
)
def test_a_bad_entry_is_refused_before_anything_runs(lab, entry, message):
    with pytest.raises(InputError, match=message):
        from_study(lab, entry)


def test_an_empty_option_is_the_same_run_as_an_absent_one():
    (absent,) = from_command("algo=auto")
    for arguments in (["algo.disable=[]", "algo.settings={}"], ["algo.disable=", f"algo.settings.{A}=null"]):
        assert from_command("algo=auto", *arguments) == [absent]


@pytest.mark.slow
def test_the_runs_get_their_options_and_resume_replay_and_report(lab):
    lab.study([{"name": "auto", "iterations": 100, "disable": [[], [X, Y]], f"settings.{A}": [2, 8]}])
    lab.sweep("executor.workers=1")
    rows = lab.rows()
    assert sorted(rows[f"algo.settings.{A}"]) == [2, 2, 8, 8]
    assert [X not in each for each in rows["detail.components"]] == list(rows["algo.disable"] == f"{X}+{Y}")
    assert "4 already done" in lab.sweep("--dry-run").stdout
    assert "same result" in lab.command("replay", f"run={rows['run'][0]}").stdout
    lab.command("report")


@pytest.mark.slow
def test_the_optuna_sweeper_tunes_a_setting_and_the_components(lab):
    sweeper = [
        "hydra/sweeper=optuna",
        *(f"hydra.sweeper.{key}" for key in ("n_trials=3", "n_jobs=1", "sampler.seed=0")),
    ]
    tuned = ["algo=auto", f"algo.disable=[{X}],[{X},{Y}]", f"algo.settings.{A}=interval(1,8)"]
    run_module("experiments.run", "-m", *sweeper, *tuned, *TINY, "out=out", cwd=lab.folder)
    best = yaml.safe_load((lab.out / "optimization_results.yaml").read_text())["best_params"]
    values = set(lab.rows()[f"algo.settings.{A}"])
    assert len(values) == 3
    assert best[f"++algo.settings.{A}"] in values
    assert set(lab.rows()["algo.disable"]) <= {X, f"{X}+{Y}"}
