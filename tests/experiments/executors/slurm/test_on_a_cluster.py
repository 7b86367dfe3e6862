"""Against a real cluster, as .ci/run starts one."""

import os
import shutil
import signal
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


def queue():
    return subprocess.run(["squeue", "--noheader", "--format=%i"], capture_output=True, text=True, check=True).stdout


def test_code_edited_while_the_job_waits_is_not_stored_under_the_old_hash(lab):
    lab.study(["plugins:first", "random"], ["bounded_degree"])
    process = lab.start(*SLURM, "executor.sbatch.hold=true")
    wait_until(lambda: list(lab.out.glob("slurm/*_submitted.pkl")))
    plugins = lab.folder / "plugins.py"
    plugins.write_text(plugins.read_text().replace("time.sleep(pause)", "return range(1, instance.k + 1)"))
    subprocess.run(["scontrol", "release", *queue().split()[:1]], check=True)
    assert process.wait(120) == 1
    assert dict(lab.rows().set_index("algo")["status"]) == {"first": "stale", "random": "feasible"}


def test_the_users_own_memory_and_cores_reach_the_task_even_from_inside_another_job(lab):
    lab.study(["plugins:reports_its_job"])
    options = ["executor.sbatch.mem_per_cpu=700M", "executor.sbatch.cpus-per-task=2"]
    options += [f"executor.sbatch.{name}=false" for name in ("exclusive", "requeue", "kill_on_invalid_dep")]
    lab.sweep(*SLURM, *options, env=os.environ | {"SLURM_JOB_ID": "1", "SLURM_MEM_PER_NODE": "100"})
    (row,) = lab.rows().to_dict("records")
    assert (row["detail.SLURM_MEM_PER_CPU"], row["detail.SRUN_CPUS_PER_TASK"]) == (700, 2)


def test_the_users_filters_hide_the_job_neither_from_squeue_nor_from_ctrl_c(lab, monkeypatch):
    lab.study(["plugins:hangs"])
    with monkeypatch.context() as environment:
        environment.setenv("SQUEUE_STATES", "PENDING")
        environment.setenv("SCANCEL_STATE", "PENDING")
        process = lab.start(*SLURM)
    wait_until(lab.worker_ids)
    with pytest.raises(subprocess.TimeoutExpired):
        process.wait(20)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130
    wait_until(lambda: not queue())


def test_a_task_stops_before_its_time_limit_and_the_runs_left_are_submitted_again(lab):
    lab.study([{"function": "plugins:first", "pause": [600, 0]}])
    assert lab.sweep(*SLURM, "executor.minutes=1", expect=1).stdout.count("Submitted Slurm job") == 2
    rows = lab.rows().set_index("algo.pause")
    assert (rows["status"][600], rows["size"][0]) == ("timeout", 2)
