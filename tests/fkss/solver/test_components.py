"""The table of components, and the options `disable` and `settings`."""

import re
from dataclasses import fields

import numpy as np
import pytest

from fkss import InputError, solve
from fkss.solver.components.table import COMPONENTS
from fkss.solver.recipe import Recipe
from fkss.solver.settings import Settings
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import ROOT, meets_quotas, no_solver_is_running, optimum, small_instance

NAMES = Recipe().components
SPARSE = random_bipartite(n=150, m=200, weights="uniform")
DENSE = scenarios(n=40, m=300)
SEARCHES = ["full_search", "core_search"]


def statistics(result, key):
    return {name: each[key] for name, each in result.details["components"].items()}


def test_a_row_waits_only_for_earlier_rows():
    for place, row in enumerate(COMPONENTS):
        assert set(row.after) <= {earlier.name for earlier in COMPONENTS[:place]}, row.name


@pytest.mark.parametrize(
    "budget", [{"iterations": 500}, {"time_limit": 0.2, "workers": 3}], ids=["repeatable", "timed"]
)
def test_whatever_is_switched_off_the_answer_has_k_sets_and_a_valid_bound(budget):
    rng = np.random.default_rng(0)
    choices = [NAMES, *([name] for name in NAMES), *(set(NAMES) - {name} for name in NAMES)]
    choices += [[name for name in NAMES if rng.random() < 0.5] for _ in range(20)]
    for seed, disable in enumerate(choices):
        instance = small_instance(seed, "integer", quotas=seed % 2, base_loads=seed % 3 == 0, burdens=seed % 5 == 0)
        objective = "maximin" if seed % 4 == 3 else "minimax"
        settings = {"large_incidences": 0 if seed % 3 == 1 else None}
        result = solve(instance, objective=objective, disable=disable, settings=settings, ties="any", **budget)
        assert (result.size, meets_quotas(instance, result.selected)) == (instance.k, True)
        assert result.lower_bound <= optimum(instance, objective == "maximin") <= result.upper_bound
        assert set(result.details["components"]) == set(NAMES) - set(disable)
        assert no_solver_is_running()


@pytest.mark.parametrize(
    ("instance", "name", "key", "source"),
    [
        (laminar(m=300, weights="uniform"), "polynomial", "bound_by", "laminar"),
        (random_bipartite(n=12, m=12, weights="uniform"), "brute_force", "bound_by", "brute_force"),
        (random_bipartite(n=60, m=80, weights="uniform"), "branch_and_bound", "bound_by", "branch_and_bound"),
        (DENSE, "relaxation", "bound_by", "relaxation"),
    ],
)
@pytest.mark.slow
def test_a_component_that_is_switched_off_does_not_run(instance, name, key, source):
    off = {"iterations": 30_000, "ties": "any", "disable": ["branch_and_bound"] * (instance is DENSE)}
    assert solve(instance, **off).details[key] == source
    off["disable"].append(name)
    assert solve(instance, **off).details[key] != source


def test_the_statistics_add_up_to_the_trace_and_fit_into_the_runtime():
    result = solve(SPARSE, iterations=20_000, ties="any")
    values, bounds, seconds = (statistics(result, key) for key in ("values", "bounds", "seconds"))
    assert sum(values.values()) + sum(bounds.values()) == len(result.trace) - 1
    assert values["greedy"] == 1
    assert min(values["full_search"] + values["core_search"], bounds["relaxation"], bounds["knapsack"]) > 0
    assert bounds["full_search"] == values["relaxation"] == values["knapsack"] == 0
    assert 0 < seconds["full_search"] < sum(seconds.values()) <= result.runtime


def test_without_a_search_iterations_still_limit_the_provers():
    short, long = (solve(DENSE, iterations=count, disable=SEARCHES, ties="any") for count in (5000, 20_000))
    assert (short.status, short.details["iterations"]) == ("feasible", 0)
    assert 0 < short.details["nodes"] < long.details["nodes"]


@pytest.mark.parametrize("name", SEARCHES)
@pytest.mark.parametrize("instance", [SPARSE, DENSE], ids=["sparse", "dense"])
def test_either_search_alone_uses_the_whole_budget(instance, name):
    result = solve(instance, "local_search", iterations=8000, disable=[name])
    assert result.details["iterations"] == 8000
    assert result.value < solve(instance, "greedy").value


def test_the_three_algorithms_are_choices_from_the_table():
    used = {
        algo: list(solve(SPARSE, algo, iterations=10).details["components"])
        for algo in ("auto", "branch_and_bound", "local_search")
    }
    assert set(used["local_search"]) < set(used["branch_and_bound"]) < set(used["auto"]) == set(NAMES)
    others = [name for name in NAMES if name not in used["branch_and_bound"]]
    rebuilt = solve(SPARSE, iterations=5000, ties="any", disable=others, settings={"tree_first": True})
    original = solve(SPARSE, "branch_and_bound", iterations=5000)
    assert (rebuilt.labels, rebuilt.details["nodes"]) == (original.labels, original.details["nodes"])


@pytest.mark.parametrize("setting", fields(Settings), ids=lambda setting: setting.name)
@pytest.mark.slow
def test_both_ends_of_a_settings_range_give_a_valid_answer_and_beyond_them_is_refused(setting):
    instance = random_bipartite(n=25, m=30, weights="uniform")
    best = solve(instance, ties="any")
    assert best.status == "optimal"
    low, high = setting.metadata["range"]
    for value in (low, high):
        settings = {"large_incidences": 0, setting.name: value}
        result = solve(instance, iterations=3000, ties="any", settings=settings)
        assert result.lower_bound <= best.value <= result.value
    for value in (low - 1, high + 1, float("nan"), "1"):
        with pytest.raises(InputError, match=f"the setting {setting.name} must be"):
            solve(instance, settings={setting.name: value})


@pytest.mark.parametrize("setting", fields(Settings), ids=lambda setting: setting.name)
def test_every_setting_is_used_and_the_manual_has_its_default_and_range(setting):
    source = "".join(path.read_text() for path in (ROOT / "fkss" / "solver").rglob("*.py"))
    assert f"settings.{setting.name}" in source
    low, high = setting.metadata["range"]
    numbers = "false | true or false" if setting.type is bool else f"{setting.default:,} | {low:,} to {high:,}"
    assert f"| `{setting.name}` | {numbers} |" in (ROOT / "docs" / "solver.md").read_text()


def test_the_manual_lists_the_components_in_the_tables_order():
    section = (ROOT / "docs" / "solver.md").read_text().split("## Components")[1].split("Branch and bound first")[0]
    assert tuple(re.findall(r"(?m)^\| `(\w+)` \|", section)) == NAMES


def test_a_setting_changes_the_run():
    usual, patient = (
        solve(SPARSE, iterations=20_000, disable="branch_and_bound,cpsat", settings=settings, ties="any")
        for settings in (None, {"knapsack_patience": 1})
    )
    assert statistics(patient, "bounds")["knapsack"] < statistics(usual, "bounds")["knapsack"]


@pytest.mark.parametrize(
    ("algo", "options", "message"),
    [
        ("auto", {"disable": ["knapsacks"]}, f"unknown component 'knapsacks'; the valid ones are: {', '.join(NAMES)}"),
        ("local_search", {"disable": ["cpsat"]}, "unknown component 'cpsat'; the valid ones are: greedy, "),
        ("auto", {"disable": 3}, "disable must be a list of components"),
        ("auto", {"disable": {"cpsat": False}}, "disable must be a list of components"),
        ("branch_and_bound", {"settings": {"tenure": 2}}, "unknown setting 'tenure'; the valid ones are: large_inc"),
        ("auto", {"settings": ["tree_first"]}, "settings must map names to numbers"),
        ("auto", {"settings": {"search_tenure": 2.5}}, "search_tenure must be a whole number from 1 to 20, got 2.5"),
    ],
)
def test_a_bad_option_is_refused_with_what_is_valid(algo, options, message):
    with pytest.raises(InputError, match=message):
        solve(SPARSE, algo, **options)
