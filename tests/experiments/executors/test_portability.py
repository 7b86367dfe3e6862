"""The commands and their workers, with all that Windows lacks hidden from our code."""

import os

import pytest

from tests.experiments.processes import is_gone
from tests.helpers import ROOT, SAMPLES, python, wait_until

ALGORITHMS = """
import subprocess, sys, time
from pathlib import Path

def holds(instance, megabytes):
    held = b"x" * (megabytes * 2**20)
    time.sleep(0.5)
    return range(instance.k)

def waits_for_a_child(instance):
    child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(200)"])
    Path(f"pid-{child.pid}").touch()
    child.wait()
"""


@pytest.fixture
def windows():
    path = [str(ROOT / "tests" / "like_windows"), str(ROOT)]
    return os.environ | {"PYTHONPATH": os.pathsep.join(path), "PYTHONIOENCODING": "cp1252"}


@pytest.mark.slow
def test_a_run_and_its_report_work(lab, windows):
    lab.command("run", "algo=pipage", "gen.n=12", "gen.m=12", "gen.degree=3", env=windows)
    (row,) = lab.rows().to_dict("records")
    assert min(row["ratio"], row["peak_memory_mb"]) >= 1
    lab.command("report", env=windows)


@pytest.mark.slow
def test_the_fkss_command_works(tmp_path, windows):
    solving = ["solve", SAMPLES / "projects.csv", "--format", "burdens", "-k", 5, "--output", "answer.json", "--proof"]
    python("-m", "fkss", *solving, cwd=tmp_path, env=windows)
    python("-m", "fkss", "verify", "answer.json", cwd=tmp_path, env=windows)


@pytest.mark.slow
def test_a_sweep_enforces_its_limits_and_leaves_no_process(lab, windows):
    (lab.folder / "mine.py").write_text(ALGORITHMS)
    lab.study(["plugins:exits", "plugins:hogs", "plugins:first"])
    lab.sweep("limits.memory_mb=400", expect=1, env=windows)
    lab.study(["mine:waits_for_a_child"])
    lab.sweep("limits.seconds=2", expect=1, env=windows)
    statuses = dict(lab.rows().set_index("algo")["status"])
    assert statuses == {"exits": "crash", "hogs": "out_of_memory", "first": "feasible", "waits_for_a_child": "timeout"}
    (grandchild,) = lab.worker_ids()
    wait_until(lambda: is_gone(grandchild))


@pytest.mark.parametrize("hidden", ["nothing", "clear_refs", "all"])
@pytest.mark.slow
def test_a_runs_peak_memory_is_its_own(lab, windows, hidden):
    refusal = """
def refuse(event, arguments):
    if event == "open" and str(arguments[0]).endswith("clear_refs"):
        raise PermissionError
sys.addaudithook(refuse)
"""
    (lab.folder / "mine.py").write_text(ALGORITHMS + (refusal if hidden == "clear_refs" else ""))
    lab.study([{"function": "mine:holds", "megabytes": [300, 0, 100]}])
    lab.sweep("executor.workers=1", **({"env": windows} if hidden == "all" else {}))
    peaks = lab.rows().set_index("algo.megabytes")["peak_memory_mb"]
    assert [peaks[300] - peaks[0], peaks[100] - peaks[0]] == pytest.approx([300, 100], abs=20)


@pytest.mark.slow
def test_what_needs_a_posix_system_says_so(lab, windows):
    for arguments in (["algo=external", "algo.command=echo 0 1"], ["algo=random", "executor=slurm"]):
        (message,) = lab.command("run", *arguments, expect=2, env=windows).stderr.splitlines()
        assert "a POSIX system" in message
