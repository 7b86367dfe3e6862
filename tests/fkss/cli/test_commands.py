import gzip
import json
import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from fkss import read, solve
from tests.helpers import FIXTURES, FOOLS_CPSAT, SAMPLES, optimum, python

BLOCKS = ["blocks.csv", "--elements", "user", "--sets", "ad", "--weights", "annoyance"]
SITING = [
    "homes.csv",
    "--sites",
    "sites.csv",
    "--radius",
    "1.5",
    "--groups",
    "district",
    "--quotas",
    "2:4",
    "--base-loads",
    "existing",
]
PROJECTS = ["projects.csv", "--format", "burdens"]
FADING = [*SITING, "--decay", "inverse_square", "--near", "0.4"]


def blocks(k):
    return read(SAMPLES / "blocks.csv", k, elements="user", sets="ad", weights="annoyance")


@pytest.mark.parametrize(("algo", "chance"), [("derandomised", "certainty"), ("pipage", "high probability")])
def test_a_rounding_states_its_guarantee(fkss, algo, chance):
    guarantee = solve(blocks(5), algo).details["guarantee"]
    assert f"is about {guarantee:.4g}, and holds with {chance}." in fkss("solve", *BLOCKS, "-k", 5, "--algo", algo)


def test_solve_says_how_it_read_the_file_and_whether_the_answer_is_proven(fkss):
    output = fkss("solve", *BLOCKS, "-k", 5)
    for words in (
        "12 sets and 20 agents",
        "agents from 'user', sets from 'ad'",
        "Most burdened",
        f"Value: {optimum(blocks(5)):g}",
        "is proven best",
    ):
        assert words in output
    assert "not proven best" in fkss("solve", *BLOCKS, "-k", 5, "--algo", "random")


def test_json_is_all_that_reaches_standard_output_from_gzipped_standard_input(tmp_path):
    (tmp_path / "loud.py").write_text("def first(instance):\n    print('chatter')\n    return range(instance.k)\n")
    (tmp_path / "input").write_bytes(gzip.compress((SAMPLES / "blocks.csv").read_bytes()))
    with (tmp_path / "input").open() as stream:
        done = python(
            "-m",
            "fkss",
            "solve",
            "-",
            *BLOCKS[1:],
            "-k",
            2,
            "--json",
            "--algo",
            "loud:first",
            cwd=tmp_path,
            stdin=stream,
        )
    answer = json.loads(done.stdout)
    assert (answer["selected"], answer["value"]) == (list(blocks(2).set_labels[:2]), blocks(2).value([0, 1]))
    assert {"lower_bound", "status", "runtime"} <= answer.keys()


def test_a_range_of_k_gives_the_curve(fkss, tmp_path):
    curve = json.loads(fkss("solve", *BLOCKS, "-k", "2:10:4", "--json", "--plot", "curve.png", "--output", "curve.csv"))
    assert [(point["k"], point["value"]) for point in curve] == [(k, optimum(blocks(k))) for k in (2, 6, 10)]
    assert len((tmp_path / "curve.csv").read_text().splitlines()) == 4


@pytest.mark.parametrize("load", [0.5, 3, 100])
def test_max_load_gives_the_most_sets_with_a_bound(fkss, load):
    answer = json.loads(fkss("solve", *BLOCKS, "--max-load", load, "--json"))
    expected = sum(optimum(blocks(k)) <= load for k in range(1, 13))
    assert len(answer["selected"]) == answer["k_upper_bound"] == expected


@pytest.mark.parametrize("name", ["answer.json", "answer.csv", "answer.xlsx"])
@pytest.mark.parametrize(
    "question",
    [[*BLOCKS, "-k", 5], [*SITING, "-k", 9], [*BLOCKS, "--max-load", 3], [*FADING, "-k", 9], ["films.toi", "-k", 3]],
    ids=["pairs", "siting", "max-load", "decay", "rankings"],
)
@pytest.mark.slow
def test_a_saved_answer_verifies(fkss, name, question, tmp_path):
    fkss("solve", *question, "--output", name, "--plot", "picture.png")
    assert "OK: the value" in fkss("verify", name)
    assert fkss("verify", question[0], name) == fkss("verify", name)
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda a: a.update(value=a["value"] - 1), "the value is saved as"),
        (lambda a: a["selected"].pop(), "selects 8 sets, but k is 9"),
        (lambda a: a["selected"].__setitem__(0, a["selected"][1]), "twice"),
        (lambda a: a["selected"].__setitem__(0, "nowhere"), "not in the instance"),
        (lambda a: a.update(selected=[f"W{i}" for i in range(1, 10)]), "group 'west' has 9 selected"),
        (lambda a: a["loads"].__setitem__(0, 50), "the load of 'h001'"),
        (lambda a: a.update(lower_bound=50), "do not fit"),
        (lambda a: a.update(certified=50), "should prove 50"),
        (lambda a: a["shares"].__setitem__(0, -1), "not negative"),
    ],
)
def test_verify_refutes_a_false_answer(fkss, tmp_path, tamper, fault):
    fkss("solve", *SITING, "-k", 9, "--output", "answer.json")
    answer = json.loads((tmp_path / "answer.json").read_text())
    tamper(answer)
    (tmp_path / "answer.json").write_text(json.dumps(answer))
    assert fault in fkss("verify", "answer.json", expect=1)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("version", [1, 2])
def test_an_answer_of_each_version_still_verifies(fkss, suffix, version):
    output = fkss("verify", FIXTURES / f"answer-{version}.{suffix}")
    assert "proven best" in output
    assert "differs from what was solved" not in output


@pytest.mark.parametrize(
    ("question", "version"), [(BLOCKS, 1), (SITING, 1), (PROJECTS, 2), (FADING, 2), (["films.toi"], 2)], ids=range(5)
)
def test_only_what_rests_on_burdens_gets_version_2(fkss, tmp_path, question, version):
    fkss("convert", question[0], "copy.json", *question[1:], "-k", 6)
    direct, copied = (json.loads(fkss("solve", *source, "--json")) for source in ([*question, "-k", 6], ["copy.json"]))
    assert direct["version"] == json.loads((tmp_path / "copy.json").read_text())["version"] == version
    assert (direct["fingerprint"], direct["value"]) == (copied["fingerprint"], copied["value"])


def test_each_kind_of_question_takes_burdens(fkss):
    projects = read("projects.csv", 5, format="burdens")
    optima = [optimum(projects.with_k(k)) for k in range(1, 13)]
    assert [point["value"] for point in json.loads(fkss("solve", *PROJECTS, "-k", "1:12", "--json"))] == optima
    most = json.loads(fkss("solve", *PROJECTS, "--max-load", 150, "--json"))
    assert len(most["selected"]) == most["k_upper_bound"] == sum(value <= 150 for value in optima)
    fairest = json.loads(fkss("solve", *PROJECTS, "-k", 5, "--objective", "maximin", "--json"))
    assert fairest["value"] == fairest["upper_bound"] == optimum(projects, maximin=True)
    assert json.loads(fkss("info", *PROJECTS, "--json"))["burdens"] == [21, 36.5, 82]


def test_verify_sees_a_burden_that_has_changed(fkss, tmp_path):
    fkss("solve", *PROJECTS, "-k", 5, "--output", "answer.json")
    (tmp_path / "projects.csv").write_text((SAMPLES / "projects.csv").read_text().replace("planned,23", "planned,24"))
    assert "the load of 'as planned' is saved as 124, but is 125" in fkss("verify", "answer.json", expect=1)


def test_convert_keeps_everything_and_info_describes_it(fkss):
    fkss("convert", *SITING[:1], "siting.json.gz", *SITING[1:], "-k", 9)
    direct, converted = (
        json.loads(fkss("solve", *source, "--json")) for source in ([*SITING, "-k", 9], ["siting.json.gz"])
    )
    assert (direct["fingerprint"], direct["value"]) == (converted["fingerprint"], converted["value"])
    info = json.loads(fkss("info", "siting.json.gz", "--json"))
    assert (info["elements"], info["sets"], info["groups"][0]) == (180, 30, ["west", 10, 2, 4])
    assert "quotas on 3 groups" in fkss("info", *SITING)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", *BLOCKS], "give -k"),
        (["solve", *BLOCKS, "-k", 13], "from 1 to 12, got 13"),
        (["solve", *BLOCKS, "-k", "5:2"], "rising range"),
        (["solve", *BLOCKS, "-k", 2, "--algo", "laminar"], "cross"),
        (["solve", *BLOCKS, "-k", 2, "--output", "blocks.csv"], "must not replace an input"),
        (["solve", *BLOCKS, "-k", 2, "--output", "nowhere/a.json"], "folder that exists"),
        (["solve", *SITING, "-k", 9, "--output", "./sites.csv"], "must not replace an input"),
        (["solve", *SITING, "-k", 5], "at least 6 sets ('west': 2, 'east': 2, 'north': 2), but k is 5"),
        (["solve", "absent.csv", "-k", 1], "absent.csv: cannot be read"),
        (["convert", *BLOCKS[:1], "model.mps", *BLOCKS[1:]], "k, the number of sets to select, is needed"),
        (["verify", "blocks.csv"], "not a saved answer"),
        (["frobnicate"], "invalid choice"),
    ],
)
def test_bad_input_is_one_line_and_exit_code_2(fkss, arguments, message):
    (line,) = fkss(*arguments, expect=2).splitlines()
    assert message in line


def test_a_link_to_the_input_is_no_output(fkss):
    os.link("blocks.csv", "same.csv")
    assert "must not replace" in fkss("solve", *BLOCKS, "-k", 2, "--output", "same.csv", expect=2)


def test_help_has_examples_and_loads_nothing_heavy(tmp_path):
    done = python("-X", "importtime", "-m", "fkss", "solve", "--help", cwd=tmp_path)
    assert "examples:" in done.stdout
    assert "numpy" not in done.stderr


@pytest.mark.slow
def test_ctrl_c_after_some_progress_prints_the_best_so_far(tmp_path):
    sets = {f"s{v}": [(v * step + step) % 397 for step in (3, 29, 71, 113, 191, 277)] for v in range(600)}
    (tmp_path / "hard.json").write_text(
        json.dumps({"sets": sets, "weights": {name: 1 + v * 37 % 100 for v, name in enumerate(sets)}})
    )
    command = [sys.executable, "-m", "fkss", "solve", "hard.json", "-k", "250", "--time-limit", "600", "--json"]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while "best" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(signal.SIGINT)
        output, errors = process.communicate(timeout=60)
    assert "interrupted" in errors
    assert (len(json.loads(output)["selected"]), json.loads(output)["interrupted"]) == (250, True)


def test_what_native_code_prints_does_not_spoil_json(tmp_path):
    (tmp_path / "loud.py").write_text(
        "import ctypes\ndef first(instance):\n    ctypes.CDLL(None).puts(b'chatter')\n    return range(instance.k)\n"
    )
    arguments = [SAMPLES / BLOCKS[0], *BLOCKS[1:], "-k", 2, "--json", "--algo", "loud:first"]
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    done = python("-m", "fkss", "solve", *arguments, cwd=tmp_path, env=buffered)
    assert (json.loads(done.stdout)["k"], done.stderr) == (2, "chatter\n")


@pytest.mark.parametrize("algo", ["cpsat", "milp"])
def test_no_selection_in_time_is_a_failure_and_has_no_value(fkss, algo, tmp_path):
    hurried = ["solve", "homes.csv", "--radius", 1.5, "--algo", algo, "--time-limit", 1e-9]
    output = fkss(*hurried, "-k", 60, "--output", "answer.json", expect=1)
    assert "found no selection in time" in output
    assert "Value" not in output
    assert not (tmp_path / "answer.json").exists()
    assert json.loads(fkss(*hurried, "-k", 60, "--json", expect=1))["value"] is None
    assert [point["value"] for point in json.loads(fkss(*hurried, "-k", "60:61", "--json", expect=1))] == [None] * 2


def test_the_verdict_says_whose_word_it_rests_on_and_shows_every_digit(fkss, tmp_path):
    sets = [np.flatnonzero(column).tolist() for column in FOOLS_CPSAT.matrix.toarray().T]
    weights = (1001 * FOOLS_CPSAT.weights + 1).tolist()
    (tmp_path / "large.json").write_text(json.dumps({"sets": sets, "k": 5, "weights": weights}))
    assert "Value: 13665059020615 " in fkss("solve", "large.json")
    unconfirmed = fkss("solve", "large.json", "--algo", "cpsat", "--option", "confirm=false")
    assert "not proven best" in unconfirmed
    assert "CP-SAT claims a bound of" in unconfirmed
    assert "rests on CP-SAT's word" in fkss("solve", *BLOCKS, "-k", 9, "--algo", "cpsat")


def test_a_refuted_bound_is_one_error_with_the_selection(tmp_path):
    (tmp_path / "mine.py").write_text("import fkss\ndef wrong(instance):\n    return fkss.Outcome([0, 1], bound=99)\n")
    arguments = [SAMPLES / BLOCKS[0], *BLOCKS[1:], "-k", 2, "--algo", "mine:wrong"]
    errors = python("-m", "fkss", "solve", *arguments, cwd=tmp_path, expect=1).stderr
    assert "claimed the bound 99.0" in errors
    assert "[0, 1]" in errors
    assert "Traceback" not in errors


def test_verify_does_not_let_a_large_number_pass_for_its_neighbour(fkss, tmp_path):
    weights = [10**14 + 1, 10**14 + 3, 10**14 + 8]
    (tmp_path / "large.json").write_text(json.dumps({"sets": [[1], [1], [1]], "k": 2, "weights": weights}))
    fkss("solve", "large.json", "--output", "answer.json")
    answer = json.loads((tmp_path / "answer.json").read_text())
    (tmp_path / "answer.json").write_text(json.dumps(answer | {"value": answer["value"] - 1}))
    assert "the value is saved as" in fkss("verify", "answer.json", expect=1)
    older = {name: answer[name] for name in answer.keys() - {"bound_basis", "shares", "certified", "proof"}}
    (tmp_path / "answer.json").write_text(json.dumps(older | {"bound_by": "cpsat"}))
    assert "only CP-SAT's claim" in fkss("verify", "answer.json")
