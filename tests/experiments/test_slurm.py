"""Against a real cluster, as .ci/run starts one."""

import shutil
import subprocess

import pytest

from tests.helpers import wait_until


def cluster_is_up():
    return (
        bool(shutil.which("scontrol"))
        and subprocess.run(["timeout", "3", "scontrol", "ping"], capture_output=True, check=False).returncode == 0
    )


pytestmark = [pytest.mark.slurm, pytest.mark.skipif(not cluster_is_up(), reason="no Slurm cluster answers")]
SLURM = ["executor=slurm", "executor.minutes=5", "executor.memory_gb=1"]


def test_runs_are_packed_into_an_array_and_match_local_ones(lab):
    lab.study(["pipage", "plugins:first"], seeds=6)
    assert "3 array tasks" in lab.sweep(*SLURM, "executor.runs_per_task=4").stdout
    on_cluster = lab.rows()
    shutil.rmtree(lab.out)
    lab.sweep()
    assert len(on_cluster) == 12
    assert on_cluster[["run", "value"]].equals(lab.rows()[["run", "value"]])


def test_a_cancelled_task_is_noticed_and_made_up_on_resume(lab):
    lab.study(["plugins:first", "plugins:hangs", "random"])
    process = lab.start(*SLURM)
    wait_until(lab.worker_ids)
    job = next((lab.out / "slurm").glob("*_submitted.pkl")).name.partition("_")[0]
    subprocess.run(["scancel", job], check=True)
    assert process.wait(120) == 1
    assert lab.rows().set_index("algo")["status"]["random"] == "lost"
    (lab.folder / "mended").touch()
    assert "1 already done, 2 to run" in lab.sweep(*SLURM).stdout
    assert list(lab.rows()["size"]) == [2, 2, 2]


def test_an_unknown_partition_is_bad_input(lab):
    lab.study(["random"])
    assert "Slurm refused" in lab.sweep(*SLURM, "executor.partition=nowhere", expect=2).stderr
