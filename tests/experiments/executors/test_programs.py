"""External programs in a sweep."""

import sys

import psutil
import pytest

from experiments import changes
from tests.warm_python import run_module


@pytest.mark.slow
def test_each_way_of_failing_is_a_row_and_leaves_no_process(lab):
    programs = {
        "chatters": "print('no idea')",
        "hogs": "import os, time\nif os.fork() == 0:\n    held = b'x' * 2**29\ntime.sleep(60)",
        "spins": "import os\nos.fork(), os.fork()\nos.setpgid(0, 0)\nopen(f'pid-{os.getpid()}', 'w')\nwhile True: pass",
        "works": "import time\nheld = b'x' * 2**26\nwhile time.process_time() < 0.3: pass\nprint(0, 1)",
    }
    for name, text in programs.items():
        (lab.folder / f"{name}.py").write_text(text)
    entries = [{"name": name, "function": "external", "command": f"{sys.executable} {name}.py"} for name in programs]
    lab.study(entries, limits={"seconds": 3, "memory_mb": 450})
    lab.sweep(expect=1)
    rows = lab.rows().set_index("algo")
    assert list(rows["status"][["chatters", "hogs", "spins"]]) == ["error", "out_of_memory", "timeout"]
    assert "'no idea'" in rows["error"]["chatters"]
    assert rows["cpu_time"]["works"] >= 0.29
    assert rows["peak_memory_mb"]["works"] > rows["detail.program_memory_mb"]["works"] > 64
    assert len(lab.worker_ids()) == 4
    living = [process for process in psutil.process_iter() if process.pid in lab.worker_ids()]
    assert not psutil.wait_procs(living, timeout=5)[1]


@pytest.mark.slow
def test_a_program_has_only_its_own_cores_time(lab):
    # On a busy machine the wall clock would win the race, so the test lowers this limit alone.
    (lab.folder / "busy.py").write_text("import time\nwhile time.process_time() < 0.5: pass\ntime.sleep(60)")
    lab.study([{"name": "external", "command": f"{sys.executable} busy.py"}])
    (lab.folder / "tight.py").write_text(
        "import sys\nfrom experiments import session, sweep\nfrom experiments.executors.supervision import Limits\n"
        "class Tight(Limits):\n    def cpu_seconds_for(self, run):\n        return 0.2\n"
        "session.Limits = Tight\nsys.exit(sweep.main(sys.argv[1:]))\n"
    )
    run_module("tight", "study=mine", "out=out", cwd=lab.folder, expect=1)
    assert list(lab.rows()["error"]) == ["stopped at the limit of 0.2 s of processor time"]


@pytest.mark.slow
def test_a_file_that_a_program_reads_can_be_put_in_the_key(lab):
    lab.study([{"name": "external", "command": "sh -c 'cat chosen'", "reads": "chosen"}])
    for chosen, headline in (("0 1", "0 already"), ("0 3", "0 already"), ("0 3", "1 already")):
        (lab.folder / "chosen").write_text(chosen)
        assert headline in lab.sweep().stdout


@pytest.mark.slow
def test_the_programs_bytes_are_in_the_key_and_its_log_is_not(lab):
    lab.study([{"name": "external", "command": f"{sys.executable} rival.py {{k}} rival.log"}], seeds=2)
    for selection, headline in (("0, 1", "0 already"), ("0, 1", "2 already"), ("0, 3", "0 already")):
        (lab.folder / "rival.py").write_text(f"open('rival.log', 'a').write('.')\nprint({selection})")
        assert headline in lab.sweep().stdout
    assert len(lab.rows()) == 2
    assert changes(lab.out, algo="external").summary.frame[["wins", "ties", "losses"]].to_numpy().sum() == 2
