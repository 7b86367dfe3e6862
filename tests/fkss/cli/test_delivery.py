"""What `fkss solve` says once it has an answer: of whom its claims hold, and of Ctrl-C and failed writes."""

import json
import os
import subprocess
import sys
from pathlib import Path
from unittest import mock

import openpyxl
import pytest

from tests.helpers import FIXTURES

BLOCKS = ["blocks.csv", "--elements", "user", "--sets", "ad"]
CTRL_C = mock.Mock(side_effect=KeyboardInterrupt)


@pytest.mark.parametrize(
    ("rule", "meaning"),
    [
        (["--include", "c"], "has every included set"),
        (["--exclude", "a"], "has no excluded set"),
        (["--quotas", "h=1:"], "meets the quotas"),
    ],
)
def test_a_claim_about_every_selection_says_which_are_allowed(fkss, rule, meaning):
    Path("i.csv").write_text("set,agent,weight,group\na,x,1,g\nb,x,2,g\nc,x,4,h\nc,y,4,h\n")
    assert "no selection of 2 sets does better" in fkss("solve", "i.csv", "-k", 2)
    texts = [fkss("solve", "i.csv", "-k", 2, *rule, "-o", "a.xlsx", "--report", "a.html"), Path("a.html").read_text()]
    texts.append(dict(openpyxl.load_workbook("a.xlsx")["Summary"].iter_rows(values_only=True))["Verdict"])
    texts.append(fkss("evaluate", "i.csv", *rule, "--selection", "a,b"))
    assert "The best allowed plan: value" in texts[-1]
    texts.append(fkss("solve", "i.csv", "--max-load", 4, *rule, "-o", "most.json"))
    for text in texts:
        assert f"A selection is allowed if it {meaning}." in text
        assert "no selection" not in text
        assert "no more can fit" not in text
    assert "no more than 1 sets fit within the load in any allowed selection" in fkss("verify", "most.json")


def test_ctrl_c_while_the_page_is_drawn_says_what_was_saved(fkss):
    with mock.patch("fkss.answers.handouts.page.write_page", CTRL_C):
        assert "proven best" in fkss("solve", *BLOCKS, "-k", 3, "-o", "a.json", "--report", "a.html", expect=130)
    assert fkss.errors.endswith("interrupted after the answer was printed. Saved: a.json. Not saved: a.html.\n")
    assert json.loads(fkss("verify", "a.json", "--json"))["holds"]


def test_ctrl_c_while_the_curve_is_drawn_says_what_was_saved(fkss):
    with mock.patch("fkss.answers.plots.charts.curve_figure", CTRL_C):
        fkss("solve", *BLOCKS, "-k", "2:3", "-o", "a.csv", "--plot", "a.png", expect=130)
    assert "Saved: a.csv. Not saved: a.png." in fkss.errors


@pytest.mark.parametrize("question", [["-k", 3], ["--max-load", 2]])
def test_ctrl_c_while_the_bound_is_explained_does_not_lose_the_answer(fkss, question):
    with mock.patch("fkss.cli.solve.explain", CTRL_C):
        answer = json.loads(fkss("solve", *BLOCKS, *question, "--json", "-o", "a.json"))
    assert (answer["status"], answer["explanation"], Path("a.json").exists()) == ("optimal", "", True)
    assert "its bound is not explained" in fkss.errors


@pytest.mark.parametrize(
    ("flag", "name", "step"),
    [
        *(("-o", f"a.{suffix}", "os.fsync") for suffix in ("json", "csv", "xlsx")),
        ("-o", "a.xlsx", "fkss.answers.saved.spreadsheets._workbook"),
        ("--plot", "a.png", "os.fsync"),
        ("--report", "a.html", "os.fsync"),
    ],
)
def test_a_failed_write_names_its_file(fkss, flag, name, step):
    with mock.patch(step, side_effect=OSError(28, "No space left on device")):
        error = fkss("solve", *BLOCKS, "-k", 3, flag, name, expect=2)
    assert f"cannot write to {name}: No space left on device" in error


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"], ids=["buffered", "unbuffered"])
def test_a_full_standard_output_is_named_once(unbuffered):
    command = [sys.executable, "-m", "fkss", "info", FIXTURES / "instance-1.json"]
    env = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, env=env, check=False)
    assert (done.returncode, done.stderr) == (
        2,
        "fkss: error: cannot write to standard output: No space left on device\n",
    )
