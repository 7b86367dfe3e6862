import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from fkss import InputError, Instance, NotApplicable, read, solve
from fkss.external import program as module
from fkss.external import watching
from tests.helpers import small_instance

PATH = Instance.from_sets([[1], [1, 2], [2]], k=2)
# It leaves behind a process in a session of its own, whose parent has gone.
ESCAPES = "(setsid sh -c 'echo $$ > escaped; exec sleep 100' &); while [ ! -s escaped ]; do sleep 0.01; done"


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(text, first_line="#!/bin/sh"):
        (tmp_path / "my rival").write_text(f"{first_line}\n{text}\n")
        (tmp_path / "my rival").chmod(0o755)
        return "'./my rival'"

    return write


def has_ended(path):
    try:
        process = psutil.Process(int(path.read_text()))
    except psutil.NoSuchProcess:
        return True
    return not psutil.wait_procs([process], timeout=5)[1]


def test_the_program_gets_the_whole_instance_and_its_words_untouched_by_any_shell(program, tmp_path):
    instance = small_instance(3, quotas=True, base_loads=True, burdens=True)
    allowed = solve(instance, "greedy")
    command = program(
        f'cp "$1" seen.json; shift; printf "%s\\n" "$@" > words; echo thinking; echo {allowed.selected.tolist()}'
    )
    words = "{instance} k={k} {seed} {time_limit} '$HOME *' ';' {{k}}"
    result = solve(instance, "external", 7, command=f"{command} {words}")
    assert (result.value, result.lower_bound <= solve(instance, "brute_force").value) == (allowed.value, True)
    assert (tmp_path / "words").read_text().splitlines() == [f"k={instance.k}", "7", "10", "$HOME *", ";", "{k}"]
    seen = read(tmp_path / "seen.json")
    assert json.loads((tmp_path / "seen.json").read_text())["format"] == "fkss-instance"
    assert (seen.k, seen.quotas, (seen.burdens != instance.burdens).nnz) == (instance.k, instance.quotas, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("echo 0 2; echo done", r"only column indices. Its output: '0 2\\ndone'"),
        ("true", "k = 2 column indices, got 0"),
        ("echo 0 1 2", "k = 2 column indices, got 3"),
        ("echo 1 3", "from 0 to 2, got 3"),
        ("echo 1 1", "each set once"),
        ("echo 0 99999999999999999999", "only column indices"),
        (r"printf '\377\033[2J'", r"Its output: '�\\x1b\[2J'"),
        ("echo 0 2; echo no licence >&2; exit 3", "exited with code 3. Its output: '0 2'. Its errors: 'no licence'"),
        ("kill -SEGV $$", "killed by signal 11"),
        ("yes | head -c 3000000", r"Its output: '….{600,1000}'\.$"),
    ],
)
def test_bad_output_is_shown(program, text, message):
    with pytest.raises(ChildProcessError, match=message):
        solve(PATH, "external", command=program(text))


def test_a_selection_that_breaks_a_quota_and_a_file_that_is_no_program_are_named(program):
    instance = Instance.from_matrix([[1, 1, 1]], 2, groups=list("aab"), quotas={"b": (1, 1)})
    with pytest.raises(ChildProcessError, match="break the quotas"):
        solve(instance, "external", command="echo 0 1")
    with pytest.raises(ChildProcessError, match="needs a first line with #!"):
        solve(PATH, "external", command=program("echo 0 2", first_line=""))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (None, "command must be text"),
        ("./absent", "must start with an executable file"),
        ("echo {instanse}", "unknown placeholder {instanse}"),
        ("echo 0 2 | sort", "without a shell"),
        ("echo '0 2", "cannot split"),
    ],
)
def test_a_bad_command_is_refused(command, message):
    with pytest.raises(InputError, match=message):
        solve(PATH, "external", command=command)


def test_maximin_needs_the_program_to_be_told(program):
    command = program('[ "$1" = maximin ] && echo 0 1')
    with pytest.raises(NotApplicable, match="only if its command has"):
        solve(PATH, "external", objective="maximin", command=command)
    assert solve(PATH, "external", objective="maximin", command=command + " {objective}").value == 1


def test_nothing_outlives_a_program_that_ends_or_runs_over(program, tmp_path, monkeypatch):
    assert solve(PATH, "external", command=program(f"{ESCAPES}; echo 0 2")).value == 1
    assert has_ended(tmp_path / "escaped")
    (tmp_path / "escaped").unlink()
    monkeypatch.setattr(module, "_GRACE_SECONDS", 0.5)
    with pytest.raises(ChildProcessError, match=r"passed its limit of 0.01 s, and was ended. Its output: 'begun'"):
        solve(PATH, "external", time_limit=0.01, command=program(f"trap '' TERM; echo begun; {ESCAPES}; sleep 100"))
    assert has_ended(tmp_path / "escaped")


def test_nothing_outlives_a_caller_that_is_killed(program, tmp_path):
    command = program(f"{ESCAPES}; sleep 100")
    code = f"import fkss; fkss.solve(fkss.Instance.from_matrix([[1]], 1), 'external', command={command!r})"
    with subprocess.Popen([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)}) as caller:
        while caller.poll() is None and not ((tmp_path / "escaped").exists() and (tmp_path / "escaped").read_text()):
            time.sleep(0.02)
        caller.send_signal(signal.SIGKILL)
    assert has_ended(tmp_path / "escaped")


def test_a_program_that_prints_without_end_is_ended(monkeypatch):
    for each in (module, watching):
        monkeypatch.setattr(each, "MAX_OUTPUT_BYTES", 10**6)
    with pytest.raises(ChildProcessError, match="printed more than"):
        solve(PATH, "external", command="yes")


def test_the_time_and_memory_of_its_children_count(program):
    text = """
import os, time
for _ in range(2):
    if os.fork() == 0:
        held = b"x" * (60 * 2**20)
        while time.process_time() < 0.2:
            pass
        time.sleep(1)
        os._exit(0)
os.wait(), os.wait()
print(0, 2)
"""
    details = solve(PATH, "external", command=program(text, f"#!{sys.executable}")).details
    assert details["program_cpu_time"] >= 0.39
    assert 120 < details["program_memory_mb"] < 170
