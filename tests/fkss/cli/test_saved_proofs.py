"""`fkss solve --proof`, and what `fkss verify` makes of it."""

import base64
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from fkss.answers.saved import document, proofs
from fkss.solver.components import tree
from generators.scenarios import scenarios
from tests.helpers import FIXTURES, python

COSTS = ["costs.csv", "--format", "burdens"]
TRIANGLES = '{"a": [1, 2], "b": [2, 3], "c": [3, 1], "d": [4, 5], "e": [5, 6], "f": [6, 4]}'


@pytest.fixture
def costs(tmp_path):
    matrix = scenarios(n=15, m=26).burdens.toarray().astype(int)
    frame = pd.DataFrame(matrix, [f"s{u}" for u in range(15)], [f"p{v}" for v in range(26)])
    frame.to_csv(tmp_path / "costs.csv")
    return frame


def verdict(fkss, *arguments, expect=0):
    return json.loads(fkss("verify", *arguments, "--json", expect=expect))


def edit(path, change):
    answer = json.loads(path.read_text())
    path.write_text(json.dumps(answer | change(answer)))


@pytest.mark.usefixtures("costs")
@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("objective", ["minimax", "maximin"])
@pytest.mark.slow
def test_the_whole_bound_is_rechecked_from_every_kind_of_file(fkss, monkeypatch, suffix, objective):
    monkeypatch.setattr(document, "_CHARACTERS_PER_CELL", 1000)
    question = [*COSTS, "-k", 13, "--objective", objective]
    solved = json.loads(fkss("solve", *question, "--proof", "--json", "-o", f"answer.{suffix}"))
    assert (solved["status"], "proof" in solved, fkss.errors) == ("optimal", False, "")
    found = verdict(fkss, f"answer.{suffix}")
    assert found["holds"]
    assert found["value"] == found["lower_bound"] == found["certified"] == solved["value"]
    assert "follows from the search tree, so the selection is proven best" in fkss("verify", f"answer.{suffix}")


@pytest.mark.usefixtures("costs")
def test_without_the_flag_it_says_what_it_could_not_recheck(fkss):
    fkss("solve", *COSTS, "-k", 13, "-o", "answer.json")
    found = verdict(fkss, "answer.json")
    assert found["holds"]
    assert found["certified"] < found["lower_bound"]
    assert "Not checked: the rest of the bound" in found["findings"][-1]
    assert "--proof" in found["findings"][-1]


@pytest.mark.usefixtures("costs")
def test_verify_loads_no_solver_and_no_kernel(fkss, tmp_path):
    (tmp_path / "triangles.json").write_text(TRIANGLES)
    fkss("solve", "triangles.json", "-k", 3, "-o", "cycles.json")
    fkss("solve", *COSTS, "-k", 13, "--proof", "-o", "tree.json")
    code = "import sys; from fkss.cli import main; main(['verify', 'cycles.json']); main(['verify', 'tree.json'])"
    code += "; print(*sys.modules)"
    output = python("-c", code, cwd=tmp_path).stdout
    assert output.count("so the selection is proven best") == 2
    assert not set(output.split()) & {
        "numba",
        "ortools",
        "scipy.optimize",
        "fkss.methods.branch_and_bound",
        "fkss.kernels",
        "fkss.methods.lp",
    }


def test_the_order_of_the_data_does_not_matter_but_its_numbers_do(fkss, costs):
    chosen = json.loads(fkss("solve", *COSTS, "-k", 13, "--proof", "--json", "-o", "answer.json"))["selected"]
    costs.iloc[::-1, np.random.default_rng(0).permutation(26)].to_csv("shuffled.csv")
    found = verdict(fkss, "answer.json", "shuffled.csv")
    assert found["certified"] == found["value"]

    # The selection's own loads stay as they are, and so only the bound can notice.
    costs[costs.columns.difference(chosen)[0]] = 1
    costs.to_csv("cheaper.csv")
    found = verdict(fkss, "answer.json", "cheaper.csv", expect=1)
    assert (found["holds"], found["certified"]) == (False, None)


@pytest.mark.usefixtures("costs")
def test_a_proof_for_another_question_is_refused(fkss, tmp_path):
    fkss("solve", *COSTS, "-k", 14, "--proof", "-o", "larger.json")
    fkss("solve", *COSTS, "-k", 13, "--proof", "-o", "answer.json")
    edit(tmp_path / "answer.json", lambda _: {"proof": json.loads((tmp_path / "larger.json").read_text())["proof"]})
    assert "FAILED: the proof does not hold" in fkss("verify", "answer.json", expect=1)


@pytest.mark.usefixtures("costs")
def test_a_damaged_or_newer_proof_gets_a_clear_error(fkss, tmp_path, monkeypatch):
    fkss("solve", *COSTS, "-k", 13, "--proof", "-o", "answer.json")
    text = json.loads((tmp_path / "answer.json").read_text())["proof"]
    flipped = bytearray(base64.b64decode(text))
    flipped[len(flipped) // 2] ^= 1
    saved = proofs.decoded(text)
    other_form = proofs.encoded(replace(saved.proof, form="sideways"), saved.sets)
    with monkeypatch.context() as patch:
        patch.setattr(proofs, "VERSION", 2)
        newer = proofs.encoded(*saved)
    for damaged in (text[:-400], "not base 64!", base64.b64encode(flipped).decode(), other_form, newer, 7):
        edit(tmp_path / "answer.json", lambda _, damaged=damaged: {"proof": damaged})
        assert "the saved proof cannot be read" in fkss("verify", "answer.json", expect=2)


@pytest.mark.usefixtures("costs")
def test_a_tree_that_grows_too_large_is_named_and_the_answer_stands(fkss, monkeypatch):
    monkeypatch.setattr(tree, "MAX_PROOF_BYTES", 100)
    assert "proven best" in fkss("solve", *COSTS, "-k", 13, "--proof", "-o", "answer.json")
    assert "a search tree passed 200 MB and was not kept" in fkss.errors
    assert "cannot recheck the rest of the bound" in fkss.errors
    found = verdict(fkss, "answer.json")
    assert found["holds"]
    assert found["certified"] < found["lower_bound"]


def test_a_solvers_word_is_called_that(fkss, tmp_path):
    (tmp_path / "triangles.json").write_text(TRIANGLES)
    fkss("solve", "triangles.json", "-k", 3, "--algo", "cpsat", "--proof", "-o", "answer.json")
    assert "cannot recheck the rest of the bound, up to 2. That rests on CP-SAT's word" in fkss.errors
    output = fkss("verify", "answer.json")
    assert "a bound of 1 follows from the certificate.\nNot checked: the rest of the bound, up to 2" in output
    assert "CP-SAT's word" in output


@pytest.mark.usefixtures("costs")
@pytest.mark.parametrize("slack", [1, 25], ids=["by a tree", "by the relaxation"])
@pytest.mark.slow
def test_the_most_sets_within_a_load_are_rechecked(fkss, tmp_path, slack):
    load = json.loads(fkss("solve", *COSTS, "-k", 13, "--json"))["value"] - slack
    solved = json.loads(fkss("solve", *COSTS, "--max-load", load, "--proof", "--json", "-o", "answer.json"))
    assert verdict(fkss, "answer.json")["k_certified"] == solved["k"] == 12
    edit(tmp_path / "answer.json", lambda answer: {"max_load": answer["max_load"] + slack})
    assert "the proof for 13 sets shows only a load of" in fkss("verify", "answer.json", expect=1)


@pytest.mark.parametrize(
    ("objective", "changes", "status", "message"),
    [
        ("maximin", {"max_load": 1, "k_upper_bound": 3}, 2, "only with the minimax objective"),
        ("minimax", {"max_load": float("nan"), "k_upper_bound": 3}, 2, "max_load"),
        ("minimax", {"objective": "banana"}, 2, "unknown objective"),
        ("minimax", {"status": "banana"}, 2, "unknown status"),
        ("minimax", {"value": 10**400}, 2, "wrong form"),
        ("minimax", {"upper_bound": 1}, 1, "says that 1 can be reached"),
        ("maximin", {"lower_bound": 99}, 1, "says that 99 can be reached"),
    ],
)
def test_no_claim_of_an_answer_passes_unread(fkss, tmp_path, objective, changes, status, message):
    (tmp_path / "three.json").write_text('{"a": ["x"], "b": ["x"], "c": ["x", "y"]}')
    fkss("solve", "three.json", "-k", 3, "--objective", objective, "-o", "answer.json")
    edit(tmp_path / "answer.json", lambda _: changes)
    assert message in fkss("verify", "answer.json", expect=status)


def test_the_verdict_says_which_question_it_is_about(fkss, tmp_path):
    (tmp_path / "three.json").write_text('{"sets": [[1], [1], [2]], "weights": [5, 6, 7], "k": 1}')
    fkss("solve", "three.json", "-k", 2, "--unweighted", "-o", "answer.json")
    found = verdict(fkss, "answer.json")
    assert (found["k"], found["objective"], found["certified"]) == (2, "minimax", 1)
    assert "every weight taken as 1" in found["read_as"]
    assert "the file says k = 1" in found["findings"][0]


@pytest.mark.parametrize("question", [["-k", 2], ["-k", "2:3", "-o", "curve.json"]])
def test_it_says_when_the_proof_goes_nowhere(fkss, question):
    fkss("solve", "projects.csv", "--format", "burdens", "--proof", *question)
    assert "a proof is saved only with --output, and not for a range" in fkss.errors


@pytest.mark.parametrize("kind", ["derivation", "duals", "laminar", "paths_and_cycles"])
def test_a_proof_of_version_1_still_holds(fkss, kind):
    found = verdict(fkss, FIXTURES / "proof-1" / f"{kind}.json")
    assert found["certified"] == found["value"]
    assert "follows from the" in found["findings"][-1]
    assert "certificate" not in found["findings"][-1]
