"""What needs no cluster, or one that ours cannot be: several clusters, or a failing file system."""

import contextlib
import math
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from experiments.commands.sweep import session_of_study
from experiments.executors import local
from experiments.executors.slurm import submission
from experiments.executors.slurm.commands import Job, sbatch_options, seconds_in
from experiments.executors.slurm.packing import expected_seconds, pack
from experiments.executors.supervision import Limits
from experiments.plan.settings import SlurmSettings
from experiments.store.log import Writer
from experiments.store.provenance import provenance
from fkss import InputError

SETTINGS = SlurmSettings(partition=None, minutes=60, memory_gb=4, runs_per_task=200, parallel_tasks=100, sbatch={})


@pytest.fixture
def fake(tmp_path, monkeypatch):
    """Puts a shell script on the PATH, which holds nothing else."""
    (tmp_path / "bin").mkdir()
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))

    def write(name, script=""):
        (tmp_path / "bin" / name).write_text(f'#!/bin/sh\necho "$@" >> {tmp_path}/{name}.calls\n{script}\n')
        (tmp_path / "bin" / name).chmod(0o755)
        return tmp_path / f"{name}.calls"

    return write


def session_of(lab, monkeypatch, *arguments):
    monkeypatch.chdir(lab.folder)
    return session_of_study(["study=mine", "out=out", *arguments])


def test_no_pack_is_planned_beyond_its_time_however_many_there_are(lab, monkeypatch):
    lab.study(["cpsat", "milp", "auto", {"name": "auto", "time_limit": 70}], ["bounded_degree"], seeds=700)
    tasks = session_of(lab, monkeypatch).tasks
    assert sorted(map(expected_seconds, tasks[0].runs.values())) == [10, 60, 60, 70]
    batches = pack(tasks, max_runs=200, max_seconds=100)
    assert max(sum(expected_seconds(run) for task in each for run in task.runs.values()) for each in batches) <= 100
    assert [key for each in batches for task in each for key in task.runs] == [key for t in tasks for key in t.runs]


@pytest.mark.parametrize(
    ("text", "minutes"),
    [(90, 90), ("5:30", 6), ("2:00:00", 120), ("1-2", 1560), ("1-0:5", 1445), (0, math.inf), ("UNLIMITED", math.inf)],
)
def test_every_form_of_time_limit_is_understood(text, minutes):
    assert seconds_in(text) == 60 * minutes


def test_memory_is_asked_for_in_one_way_only(monkeypatch):
    assert sbatch_options(SETTINGS, 1, "job")["mem"] == "4096M"
    for change in ({"sbatch": {"mem-per-cpu": "2G"}}, {"sbatch": {"mem_per_gpu": "2G"}}, {"memory_gb": None}):
        assert "mem" not in sbatch_options(replace(SETTINGS, **change), 1, "job")
    monkeypatch.setenv("SBATCH_MEM_PER_CPU", "1G")
    assert "mem" not in sbatch_options(SETTINGS, 1, "job")


def test_a_missing_command_is_named(lab, fake, monkeypatch):
    for name in ("sbatch", "squeue", "scancel"):
        fake(name)
    lab.study(["random"], ["bounded_degree"])
    with pytest.raises(InputError, match="needs srun on the PATH"):
        session_of(lab, monkeypatch, "executor=slurm").run()


@pytest.mark.parametrize(
    ("script", "queued"),
    [
        ('echo "CLUSTER: b"', False),
        ('echo "CLUSTER: b"; echo "7 COMPLETED"; echo "7 CANCELLED"', False),
        ('case "$*" in *=b*) echo "7 SUSPENDED";; *) echo "Invalid job id specified" >&2; exit 1;; esac', True),
        ('echo "Socket timed out" >&2; exit 1', True),
        ('[ -n "$SQUEUE_PARTITION" ] || echo "7 PENDING"', True),
    ],
)
def test_squeue_is_asked_on_the_jobs_clusters_and_without_the_users_filters(fake, script, queued, monkeypatch):
    monkeypatch.setenv("SQUEUE_PARTITION", "other")
    fake("squeue", script)
    assert Job("7", "mine", ["a", "b"]).is_queued() == queued


def test_a_job_is_cancelled_on_its_cluster_and_by_name_if_that_is_one_of_several(fake):
    calls = fake("scancel")
    Job("7", "mine", ["far"]).cancel()
    Job("7", "mine", ["a", "b"]).cancel()
    assert calls.read_text() == "--clusters=far 7\n--name=mine --clusters=a 7\n--name=mine --clusters=b 7\n"


def test_runs_that_have_proven_slow_are_spread_over_more_tasks(lab, monkeypatch):
    lab.study(["random"], ["bounded_degree"], repeats=60)
    tasks = session_of(lab, monkeypatch).tasks
    assert [len(pack(tasks, 200, 1800, min_seconds)) for min_seconds in (0, 300)] == [1, 10]


class Clock:
    def __init__(self, on_sleep):
        self.now, self.on_sleep = 0.0, on_sleep

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds
        self.on_sleep(self.now)


@pytest.mark.slow
def test_an_hours_wait_with_passing_file_errors_asks_squeue_seldom_and_cancels_nothing(lab, fake, monkeypatch):
    asked, cancelled = fake("squeue", 'echo "7 RUNNING"'), fake("scancel")
    lab.study(["random"], ["bounded_degree"], seeds=2)
    session, waiting = session_of(lab, monkeypatch, "executor=slurm", "executor.runs_per_task=1"), []
    unreadable = Path(lab.out, "store", "zz.log")

    def submit(array, *_):
        waiting.extend(array)
        return Job("7", "mine", [])

    def as_time_passes(now):
        if now == 100:
            unreadable.mkdir()
        if now in (101, 3600):
            waiting.pop()()
        if now == 200:
            unreadable.rmdir()

    monkeypatch.setattr(submission, "submit", submit)
    monkeypatch.setattr(submission, "time", Clock(as_time_passes))
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("sys.path", list(sys.path))
    assert list(session.run()["status"]) == ["feasible"] * 2
    assert not session.failures
    assert 10 < len(asked.read_text().splitlines()) < 40
    assert not cancelled.exists()


def test_a_run_that_is_cut_short_by_the_others_time_gets_no_record(lab, monkeypatch):
    lab.study(["random", {"function": "plugins:first", "pause": 600}], ["bounded_degree"])
    monkeypatch.syspath_prepend(lab.folder)
    tasks, seen = session_of(lab, monkeypatch).tasks, []
    monkeypatch.setattr(local, "time", SimpleNamespace(monotonic=lambda: 100.0 if len(seen) >= 2 else 0.0))
    with contextlib.closing(Writer(lab.out, provenance({}, {}))) as writer:
        assert not local.run_locally(tasks, 1, Limits(None, 4000, 1), writer, seen.append, seconds=50)
    assert [record["status"] for record in lab.stored().values()] == ["feasible"]


@pytest.mark.parametrize(
    ("settings", "flags"),
    [
        ([], set()),
        (["wckey=lab", "exclusive=true", "requeue=true"], {"--wckey=lab", "--exclusive", "--requeue"}),
        (["exclusive=false", "hold=false", "requeue=false", "mem_per_cpu=false"], {"--no-requeue"}),
        (["kill-on-invalid-dep=true", "wait_all_nodes=false"], {"--kill-on-invalid-dep=yes", "--wait-all-nodes=0"}),
    ],
)
def test_the_script_has_only_our_own_options_and_those_that_the_user_gave(lab, fake, monkeypatch, settings, flags):
    for name in ("srun", "squeue", "scancel"):
        fake(name)
    fake("sbatch", "exit 1")
    lab.study(["random"], ["bounded_degree"])
    with pytest.raises(InputError, match="Slurm refused"):
        session_of(lab, monkeypatch, "executor=slurm", *(f"executor.sbatch.{each}" for each in settings)).run()
    (script,) = (lab.out / "slurm").glob("*.sh")
    written = {line.split()[1] for line in script.read_text().splitlines() if line.startswith("#SBATCH")}
    ours = {
        "--cpus-per-task",
        "--error",
        "--job-name",
        "--mem",
        "--nodes",
        "--open-mode",
        "--output",
        "--signal",
        "--time",
    }
    assert {flag for flag in written if flag.partition("=")[0] not in ours} == flags
    assert "--mem=4096M" in written
