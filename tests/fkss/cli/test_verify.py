"""`fkss verify` shows the question that it answered, and passes no claim that is false of the exact value."""

import io
import json
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

OWN = {
    "sets": {"a": ["x"], "b": ["x"], "c": ["x"], "d": ["x", "y"]},
    "weights": {"a": 5, "b": 6, "c": 75, "d": 77},
    "groups": {"a": "g", "b": "g", "c": "h", "d": "h"},
    "quotas": {"h": [0, 2]},
    "k": 2,
}
TABLE = """\
set,agent,weight,group,base_load,cost,kind,old,must,other
a,x,5,g,0,9,h,3,no,y
b,x,6,g,0,8,g,3,no,y
c,x,75,h,0,1,g,3,yes,y
c,y,75,h,1,1,g,0,yes,x
"""
TRIANGLES = {"a": [1, 2], "b": [2, 3], "c": [3, 1], "d": [4, 5], "e": [5, 6], "f": [6, 4]}


@pytest.fixture(autouse=True)
def files(tmp_path):
    (tmp_path / "own.json").write_text(json.dumps(OWN))
    (tmp_path / "triangles.json").write_text(json.dumps(TRIANGLES))
    (tmp_path / "table.csv").write_text(TABLE)


def verdict(fkss, *arguments, expect=0):
    return json.loads(fkss("verify", *arguments, "--json", expect=expect))


def edit(path, without=(), **changes):
    answer = json.loads(Path(path).read_text()) | changes
    Path(path).write_text(json.dumps({name: value for name, value in answer.items() if name not in without}))


def test_the_question_is_shown_and_saved_quotas_that_replace_the_files_get_a_warning(fkss):
    fkss("solve", "own.json", "-o", "honest.json")
    honest = verdict(fkss, "honest.json", "own.json")
    assert (honest["value"], honest["quotas"], honest["overrides"]) == (11, {"h": [0, 2]}, [])
    assert "Warning" not in fkss("verify", "honest.json", "own.json")

    fkss("solve", "own.json", "--quotas", "h=2:2", "--include", "c", "--exclude", "a", "-o", "answer.json")
    found = verdict(fkss, "answer.json", "own.json")
    question = [found[key] for key in ("file", "objective", "k", "max_load", "quotas", "included", "excluded", "value")]
    assert question == ["own.json", "minimax", 2, None, {"h": [2, 2]}, ["c"], ["a"], 152]
    assert found["warnings"][:3] == found["overrides"]
    before, _, after = fkss("verify", "answer.json", "own.json").partition("proven best")
    for line in ("File: own.json", "Objective: minimax", "k = 2", "Quotas: h 2 to 2", "Included: c", "Excluded: a"):
        assert line in before
    assert "the quotas: the file alone gives 'h' 0 to 2, and the checks use 'h' 2 to 2" in after


@pytest.mark.parametrize(
    ("question", "change"),
    [
        (["own.json", "--include", "c"], "the included sets: the file alone gives none, and the checks use 'c'"),
        (["own.json", "--exclude", "a"], "the excluded sets"),
        (["own.json", "--unweighted"], "the weights, 4 of 4: for 'a' the file alone gives 5, and the checks use 1"),
        (["own.json", "--transpose", "-k", 2], "which sets and agents there are"),
        (["own.json", "-k", 3], "changes k: the file gives 2, and the checks use 3"),
        (["own.json", "--max-load", 20], "changes the aim: the file gives k = 2"),
        (["table.csv", "-k", 2, "--weights", "cost"], "the weights"),
        (["table.csv", "-k", 2, "--base-loads", "old"], "the base loads"),
        (["table.csv", "-k", 2, "--groups", "kind", "--quotas", "0:2"], "which group each set is in"),
        (["table.csv", "-k", 2, "--include-if", "must"], "the included sets"),
        (["table.csv", "-k", 2, "--burdens", "cost"], "what each set puts on each agent"),
        (["table.csv", "-k", 2, "--elements", "other"], "which sets and agents there are"),
        (["blocks.csv", "-k", 2, "--elements", "user", "--sets", "ad", "--exclude", "cars"], "the excluded sets"),
    ],
    ids=lambda value: "" if isinstance(value, list) else value[:20],
)
def test_each_change_gets_a_warning_unless_the_reader_asks_for_it(fkss, question, change):
    fkss("solve", *question, "-o", "answer.json")
    assert change in "\n".join(verdict(fkss, "answer.json", question[0])["overrides"])
    assert change in fkss.errors
    assert verdict(fkss, "answer.json", *question)["overrides"] == []


@pytest.mark.parametrize(
    "question",
    [
        ["own.json", "--quotas", "h=0:2"],
        ["table.csv", "-k", 2, "--weights", "weight"],
        ["projects.csv", "-k", 2, "--format", "burdens"],
    ],
)
def test_an_option_that_changes_nothing_in_the_file_is_only_shown(fkss, question):
    fkss("solve", *question, "-o", "answer.json")
    found = verdict(fkss, "answer.json")
    assert (found["overrides"], list(found["options"])) == ([], [question[-2].lstrip("-")])


def test_naming_the_weights_of_a_table_that_has_none_by_default_is_no_override(fkss):
    fkss("solve", "blocks.csv", "-k", 5, "--elements", "user", "--sets", "ad", "--weights", "annoyance", "-o", "a.json")
    found = verdict(fkss, "a.json")
    assert (found["overrides"], found["options"]["weights"]) == ([], "annoyance")


def test_an_override_is_found_in_a_file_that_can_be_read_only_once(fkss, monkeypatch):
    fkss("solve", "own.json", "--include", "c", "-o", "answer.json")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(json.dumps(OWN).encode())))
    (change,) = verdict(fkss, "answer.json", "-")["overrides"]
    assert "the included sets: the file alone gives none" in change


def test_the_reader_can_state_the_objective(fkss):
    fkss("solve", "own.json", "--objective", "maximin", "-o", "answer.json")
    assert verdict(fkss, "answer.json", "--objective", "maximin")["holds"]
    for flags in (["--objective", "minimax"], ["--max-load", 500]):
        found = verdict(fkss, "answer.json", *flags, expect=1)
        assert (found["objective"], found["proven_best"]) == ("minimax", False)
        assert "the answer is for the objective maximin" in found["fault"]
    assert "unknown objective" in fkss("verify", "answer.json", "--objective", "best", expect=2)
    assert "needs the minimax" in fkss("verify", "answer.json", "--objective", "maximin", "--max-load", 1, expect=2)
    assert "--max-load" in fkss("verify", "answer.json", "--max-load", -1, expect=2)


@pytest.mark.parametrize("question", [["--max-load", 20], ["-k", 2]])
def test_the_reader_can_state_the_load(fkss, question):
    fkss("solve", "own.json", *question, "-o", "answer.json")
    assert "the value 11 is above the load of 10" in fkss("verify", "answer.json", "--max-load", 10, expect=1)
    found = verdict(fkss, "answer.json", "--max-load", 11, "--require-proof")
    assert (found["max_load"], found["k_certified"], found["proven_best"]) == (11, 2, True)
    # Three sets fit within 86.
    found = verdict(fkss, "answer.json", "--max-load", 86, "--require-proof", expect=1)
    assert (found["holds"], found["proven_best"]) == (True, False)
    assert "not solved for a load of 86" in found["unchecked"]


@pytest.mark.parametrize("lost", [["k_proof"], []], ids=["both parts", "only the value's bound"])
def test_what_is_unchecked_of_the_value_is_kept_beside_what_is_of_the_number_of_sets(fkss, lost):
    fkss("solve", "own.json", "--max-load", 80, "-o", "answer.json")
    edit("answer.json", without=["proof", "shares", "certified", *lost], lower_bound=11)
    found = verdict(fkss, "answer.json", "--require-proof", expect=1)
    assert "the rest of the bound, up to 11" in found["unchecked"]
    assert ("no more than 2 sets fit" in found["unchecked"]) == bool(lost) != found["proven_best"]


@pytest.mark.parametrize(
    ("algo", "status", "proven_best"), [("auto", 0, True), ("cpsat", 1, False), ("greedy", 0, False)]
)
def test_require_proof_fails_a_claim_that_is_only_not_refuted(fkss, algo, status, proven_best):
    fkss("solve", "triangles.json", "-k", 3, "--algo", algo, "-o", "answer.json")
    found = verdict(fkss, "answer.json")
    assert found == verdict(fkss, "answer.json", "--require-proof", expect=status)
    assert (found["holds"], found["proven_best"]) == (True, proven_best)
    assert ("NOT PROVEN" in fkss("verify", "answer.json", "--require-proof", expect=status)) == bool(status)


def test_a_workbook_proves_as_much_as_json_does(fkss):
    pd.DataFrame(np.random.default_rng(0).random((8, 12))).add_prefix("s").rename("u{}".format).to_csv("floats.csv")
    for k in range(3, 9):
        fkss("solve", "floats.csv", "--format", "burdens", "-k", k, "--algo", "pipage", "-o", "answer.xlsx")
        found = verdict(fkss, "answer.xlsx", "--require-proof")
        assert found["certified"] == found["lower_bound"]


@pytest.mark.parametrize("worse_by", [3499, 1])
@pytest.mark.parametrize("without", [[], ["bound_basis"]], ids=["today's", "posing as the first release's"])
def test_a_worse_selection_does_not_pass_for_the_best_among_huge_numbers(fkss, worse_by, without):
    best = 4 * 10**15 + 1
    Path("huge.json").write_text(json.dumps({"sets": [[1]] * 3, "weights": [best, best + worse_by, best + 9000]}))
    fkss("solve", "huge.json", "-k", 1, "-o", "answer.json")
    edit("answer.json", without, selected=[2])
    assert f"the value is saved as {best}, but is {best + worse_by}" in fkss("verify", "answer.json", expect=1)
    edit("answer.json", value=best + worse_by, upper_bound=best + worse_by)
    assert "the load of 1 is saved as" in fkss("verify", "answer.json", expect=1)
    edit("answer.json", loads=[best + worse_by])
    assert "the status 'optimal' and the bound" in fkss("verify", "answer.json", expect=1)
    edit("answer.json", status="feasible", certified=best + worse_by + 1, bound_by="greedy")
    assert "the certificate should prove" in fkss("verify", "answer.json", expect=1)


def test_a_workbook_may_round_to_15_digits_and_no_further(fkss):
    exact = 4 * 10**15 + 1234
    Path("huge.json").write_text(json.dumps({"sets": [[1], [1]], "weights": [exact, exact + 1]}))
    fkss("solve", "huge.json", "-k", 1, "-o", "answer.xlsx")
    for sheet, cell in (("Summary", "B4"), ("Agents", "B2")):
        for shown, status in ((exact - 4, 0), (exact - 14, 1)):
            book = openpyxl.load_workbook("answer.xlsx")
            book[sheet][cell] = shown
            book.save("edited.xlsx")
            assert verdict(fkss, "edited.xlsx", expect=status)["proven_best"] == (status == 0)


@pytest.mark.parametrize(("small", "rounded"), [(2.0**-53, 1.0), (1.25 * 2.0**-53, 1 + 2.0**-51)], ids=["down", "up"])
def test_a_sum_that_the_first_release_rounded_is_checked_at_its_exact_value(fkss, small, rounded):
    assert 1.0 + small + small == rounded
    Path("tiny.json").write_text(json.dumps({"sets": [[1]] * 3, "weights": [1, small, small]}))
    fkss("solve", "tiny.json", "-k", 3, "-o", "answer.json")
    numbers = dict.fromkeys(["value", "lower_bound", "upper_bound"], rounded)
    edit("answer.json", ["shares", "certified"], **numbers, loads=[rounded])
    assert "the value is saved as" in fkss("verify", "answer.json", expect=1)
    edit("answer.json", ["bound_basis"])
    found = verdict(fkss, "answer.json")
    assert (found["value"], found["certified"], found["proven_best"]) == (1 + 2.0**-52, 1 + 2.0**-52, True)
    assert "is a rounded sum" in found["findings"][1]
