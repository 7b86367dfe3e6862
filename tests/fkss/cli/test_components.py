"""`--verbose`, `--disable` and `--setting`, with an algorithm whose components are known in advance."""

import json
import sys
from itertools import combinations
from pathlib import Path
from types import ModuleType

import openpyxl
import pytest

from fkss import Outcome
from fkss.cli.solver import _parse_option

BLOCKS = ["blocks.csv", "--elements", "user", "--sets", "ad"]
MINE = ["solve", *BLOCKS, "--algo", "mine:algorithm"]


@pytest.fixture
def mine(monkeypatch):
    """Installs the algorithm `mine:algorithm`, which reports `components` and logs its options in `calls`."""

    def algorithm(instance, disable=None, settings=None):
        module.calls.append((disable, settings))
        best = min(combinations(range(instance.n_sets), instance.k), key=instance.value)
        return Outcome(best, instance.value(best), details={"components": module.components})

    module = ModuleType("mine")
    module.algorithm, module.calls = algorithm, []
    module.components = {
        "zigzag": {"seconds": 0.25, "values": 3, "bounds": 0},
        "anneal": {"seconds": 1.5, "values": 0, "bounds": 2},
    }
    monkeypatch.setitem(sys.modules, "mine", module)
    return module


def test_verbose_prints_the_components_in_their_order_after_the_answer(fkss, mine):
    assert "zigzag" not in fkss(*MINE, "-k", 3) + fkss.errors
    output = fkss(*MINE, "-k", 3, "--verbose")
    assert "Value: " in output
    assert output.splitlines()[-3:] == [
        "  component  seconds  better values  better bounds",
        "  zigzag     0.250    3              0",
        "  anneal     1.500    0              2",
    ]


@pytest.mark.parametrize("question", [["-k", "2:4"], ["--max-load", 2]])
def test_verbose_sums_over_the_solves_and_keeps_the_json_clean(fkss, mine, question):
    assert json.loads(fkss(*MINE, *question, "--verbose", "--json"))
    n = len(mine.calls)
    assert n > 1
    assert [line.split() for line in fkss.errors.splitlines()[-2:]] == [
        ["zigzag", f"{0.25 * n:.3f}", str(3 * n), "0"],
        ["anneal", f"{1.5 * n:.3f}", "0", str(2 * n)],
    ]


def test_verbose_says_when_an_algorithm_has_no_components(fkss):
    output = fkss("solve", *BLOCKS, "-k", 3, "--algo", "greedy", "--verbose")
    assert output.endswith("\nThe algorithm greedy reported no components.\n")


@pytest.mark.parametrize("other", [4, [[0, 1]], {"left": [0, 1]}, {"left": {"seconds": "many"}}])
def test_verbose_ignores_other_data_under_the_same_key(fkss, mine, other):
    mine.components = other
    assert fkss(*MINE, "-k", 3, "--verbose").endswith("reported no components.\n")


@pytest.mark.parametrize("name", ["a.json", "a.csv", "a.xlsx"])
def test_the_components_stay_out_of_what_is_saved(fkss, mine, name):
    answer = json.loads(fkss(*MINE, "-k", 3, "--verbose", "--json", "-o", name, "--report", "a.html"))
    assert answer["version"] == 1
    saved = [list(s.values) for s in openpyxl.load_workbook(name)] if name == "a.xlsx" else Path(name).read_text()
    assert "zigzag" not in f"{answer} {saved} {Path('a.html').read_text()}"
    assert json.loads(fkss("verify", name, "--json"))["holds"]


def test_disable_and_setting_reach_the_algorithm_only_when_given(fkss, mine):
    fkss(*MINE, "-k", 3)
    settings = ["--setting", "n=1", "--setting", "share=.5", "--setting", "n=20"]
    fkss(*MINE, "-k", 3, "--disable", "a, b", "--disable", "c", *settings)
    assert repr(mine.calls) == "[(None, None), (['a', 'b', 'c'], {'n': 20, 'share': 0.5})]"
    assert "--setting n is given twice, so only the last is used" in fkss.errors


def test_evaluate_passes_disable_and_setting_on(fkss, mine, monkeypatch):
    monkeypatch.setattr("fkss.solver.algorithms.load", lambda algo: mine.algorithm)
    fkss("evaluate", *BLOCKS, "--selection", "cars", "--disable", "a", "--setting", "n=2")
    assert mine.calls == [(["a"], {"n": 2})]


@pytest.mark.parametrize("text", ["n", "n=", "n=many"])
def test_a_setting_needs_a_number(fkss, text):
    error = fkss("solve", *BLOCKS, "-k", 3, "--setting", text, expect=2)
    assert f"--setting must look like NAME=NUMBER, got {text!r}" in error


def test_the_flags_work_with_auto_itself(fkss):
    flags = ["--disable", "brute_force,cpsat", "--setting", "tree_first=true", "--verbose"]
    output = fkss("solve", *BLOCKS, "-k", 5, *flags)
    assert ("  greedy " in output, "  cpsat " in output) == (True, False)
    assert "the valid ones are: polynomial" in fkss("solve", *BLOCKS, "-k", 5, "--disable", "tabu", expect=2)


def test_an_algorithm_without_components_refuses_to_disable_one(fkss):
    error = fkss("solve", *BLOCKS, "-k", 3, "--algo", "greedy", "--disable", "a", expect=2)
    assert "unknown option 'disable' for greedy" in error


def test_an_option_keeps_the_case_of_its_text():
    assert _parse_option('names=["A", "b"]') == ("names", ["A", "b"])
    assert (_parse_option("flag=True"), _parse_option("name=Abc")) == (("flag", True), ("name", "Abc"))
