"""Real processes and real signals."""

import os
import resource
import signal

import psutil
import pytest

from tests.experiments.processes import is_gone
from tests.helpers import ROOT, wait_until


@pytest.mark.slow
def test_every_kind_of_failure_is_a_row_and_is_retried(lab):
    names = ["raises", "segfaults", "exits", "hangs", "hogs", "first"]
    lab.study([*(f"plugins:{name}" for name in names), "degree_two"])
    done = lab.sweep("limits.seconds=4", "limits.memory_mb=600", expect=1)
    rows = lab.rows().set_index("algo")
    assert list(rows["status"][names[:5]]) == ["error", "crash", "crash", "timeout", "out_of_memory"]
    assert (rows["size"]["first"], rows["status"]["degree_two"]) == (2, "not_applicable")
    assert all(f"in {name}" in rows["traceback"][name] for name in ("raises", "segfaults", "hangs", "hogs"))
    assert "my mistake" in done.stderr
    assert all(map(is_gone, lab.worker_ids()))

    (lab.folder / "mended").touch()
    lab.study(["plugins:raises", "plugins:hangs", "plugins:first", "degree_two"])
    assert "2 already done, 2 to run" in lab.sweep().stdout
    assert list(lab.rows().set_index("algo")["size"][["raises", "hangs"]]) == [2, 2]


@pytest.mark.slow
def test_a_failing_generator_fails_each_of_its_runs(lab):
    lab.study(["random", "greedy"], [{"function": "plugins:counted", "n": [6, "six"]}])
    lab.sweep(expect=1)
    assert sorted(lab.rows().groupby("gen.n")["status"].apply(lambda s: (s == "error").sum())) == [0, 2]


@pytest.mark.slow
def test_kill_9_loses_and_repeats_nothing_and_leaves_no_worker(lab):
    lab.study([{"function": "plugins:first", "pause": 0.05}], seeds=60)
    process = lab.start()
    wait_until(lambda: len(lab.stored()) >= 10)
    workers = [child.pid for child in psutil.Process(process.pid).children()]
    process.kill()
    process.wait()
    wait_until(lambda: all(map(is_gone, workers)))
    before = lab.stored()
    with next((lab.out / "store").glob("*.log")).open("ab") as log:
        log.write(b'0123abcd {"kind":"run","key":"torn')
    lab.sweep()
    assert before.items() <= lab.stored().items()
    assert list(lab.rows()["seed"]) == list(range(60))


@pytest.mark.slow
def test_two_sweeps_into_one_folder_leave_each_run_once(lab):
    lab.study([{"function": "plugins:first", "pause": 0.02}], seeds=50)
    assert [process.wait(120) for process in (lab.start(), lab.start())] == [0, 0]
    assert list(lab.rows()["seed"]) == list(range(50))


@pytest.mark.slow
def test_a_full_disk_stops_the_sweep_with_a_message_and_keeps_what_was_stored(lab):
    lab.study(["plugins:first"], seeds=100)
    done = lab.sweep(expect=2, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)))
    assert "cannot write" in done.stderr
    assert "Traceback" not in done.stderr
    assert f"{len(lab.stored())} already done" in lab.sweep().stdout
    assert len(lab.rows()) == 100


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_an_interrupted_cpsat_run_is_never_stored_as_finished(lab, signal_number):
    lab.study(["random", "plugins:uses_cpsat"], [{"name": "random_bipartite", "n,m": 300, "weights": "uniform"}])
    process = lab.start()
    wait_until(lab.worker_ids)
    os.kill(lab.worker_ids()[0], signal.SIGINT)
    with pytest.raises(Exception, match="timed out"):
        process.wait(1)
    os.killpg(process.pid, signal_number)
    assert process.wait(60) == 130
    assert all(map(is_gone, lab.worker_ids()))
    assert list(lab.rows()["algo"]) == ["random"]


@pytest.mark.slow
def test_a_tight_limit_on_the_runs_spares_the_baseline(lab):
    lab.study(["random"], [{"name": "random_bipartite", "n,m": 300, "weights": "uniform"}], baseline={"time_limit": 4})
    lab.sweep("limits.seconds=2")
    assert lab.rows()["ratio_low"][0] > 1


@pytest.mark.slow
def test_pages_that_forked_children_share_count_once_and_their_own_still_count(lab):
    lab.study([{"function": "plugins:forks", "each_mb": [1, 300]}])
    lab.sweep("limits.memory_mb=800", expect=1)
    assert list(lab.rows().sort_values("algo.each_mb")["status"] == "out_of_memory") == [False, True]


@pytest.mark.slow
def test_printing_and_reading_do_not_disturb_a_workers_messages(lab):
    (lab.folder / "sitecustomize.py").write_text("print('Welcome', end='', flush=True)")
    (lab.folder / "mine.py").write_text(
        "import os, sys\ndef chats(instance):\n    os.write(1, b'x' * 10**6)\n    return [len(sys.stdin.read()), 1]\n"
    )
    lab.study(["mine:chats"], seeds=3)
    lab.sweep(env=os.environ | {"PYTHONPATH": os.pathsep.join([str(lab.folder), str(ROOT)])})
    assert list(lab.rows()["size"]) == [2, 2, 2]
