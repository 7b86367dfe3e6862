"""Talks to Slurm: submits a job array through submitit, asks whether it is still in the queue, and cancels it."""

import contextlib
import math
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from experiments.plan.settings import SlurmSettings
from fkss import InputError

_COMMANDS = ("sbatch", "srun", "squeue", "scancel")
_COMMAND_SECONDS = 60
# These environment variables override sbatch options. If two set the same option, the one listed later wins.
_OPTION_VARIABLES = {
    "SBATCH_TIMELIMIT": "time",
    "SBATCH_JOB_NAME": "job_name",
    "SBATCH_MEM_PER_NODE": "mem",
    "SBATCH_MEM_PER_CPU": "mem_per_cpu",
    "SBATCH_MEM_PER_GPU": "mem_per_gpu",
    "SLURM_CLUSTERS": "clusters",
    "SBATCH_CLUSTERS": "clusters",
}
_MEMORY_OPTIONS = {"mem", "mem_per_cpu", "mem_per_gpu"}
# These options take a word for true and another for false. Other boolean options are flags, given or left out.
_BOOLEAN_WORDS = {"kill_on_invalid_dep": ("yes", "no"), "wait_all_nodes": ("1", "0")}
_HOW_TO_REACH_SLURM = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT")
_ENDED = {
    "BOOT_FAIL",
    "CANCELLED",
    "COMPLETED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "TIMEOUT",
}


def sbatch_options(settings: SlurmSettings, threads: int, job_name: str) -> dict[str, object]:
    """Return the options to pass to sbatch, by name.

    They are derived from `settings`. The user's own options in `executor.sbatch` override the derived ones, and
    SBATCH_* environment variables override both.
    """
    theirs = _in_sbatch_words(settings.sbatch)
    if "cluster" in theirs:  # sbatch takes it as short for the plural
        theirs["clusters"] = theirs.pop("cluster")
    theirs |= {option: os.environ[name] for name, option in _OPTION_VARIABLES.items() if os.environ.get(name)}
    ours: dict[str, object] = {
        "job_name": job_name,
        "partition": settings.partition,
        "time": settings.minutes,
        "cpus_per_task": threads,
    }
    # Slurm refuses a job that asks for memory in two ways.
    if settings.memory_gb is not None and not theirs.keys() & _MEMORY_OPTIONS:
        ours["mem"] = f"{round(1024 * settings.memory_gb)}M"
    return {name: value for name, value in (ours | theirs).items() if value is not None}


def _in_sbatch_words(given: dict[str, object]) -> dict[str, object]:
    """Return a user's sbatch options with their names and booleans in the form that submitit needs.

    submitit writes True as a bare flag, but False as `--flag=False`, which sbatch does not accept.
    """
    options: dict[str, object] = {}
    for written, value in given.items():
        name = str(written).lstrip("-").replace("-", "_")
        if isinstance(value, bool) and name in _BOOLEAN_WORDS:
            if_true, if_false = _BOOLEAN_WORDS[name]
            options[name] = if_true if value else if_false
        elif value is not False:
            options[name] = value
        elif name == "requeue":  # most clusters requeue unless they are told not to
            options["no_requeue"] = True
    return options


def seconds_in(time_limit: object) -> float:
    """Convert an sbatch time limit, such as 90, 1:30:00 or 2-12, to seconds, rounded up to a whole minute.

    A limit of 0 or UNLIMITED gives infinity.
    """
    if str(time_limit).upper() in ("INFINITE", "UNLIMITED"):
        return math.inf
    match = re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", str(time_limit))
    if not match:
        raise InputError(f"a Slurm time limit must look like 90, 1:30:00 or 2-12, got {time_limit!r}")
    numbers = [int(number) for number in match[2].split(":")]
    lengths = (3600, 60, 1) if match[1] or len(numbers) == 3 else (60, 1)
    seconds = 86_400 * int(match[1] or 0) + sum(n * length for n, length in zip(numbers, lengths, strict=False))
    return 60 * math.ceil(seconds / 60) if seconds else math.inf


@dataclass(frozen=True)
class Job:
    """A submitted Slurm job array.

    Its name is kept beside its id, since a job on another cluster may have the same id.
    """

    id: str
    name: str
    clusters: Sequence[str]

    def is_queued(self) -> bool:
        """Return whether any task of the job is still waiting or running. If squeue fails, return True.

        This asks squeue, since sacct is missing on clusters without accounting.
        """
        for answer in self._ask("squeue", "--noheader", "--states=all", "--format=%F %T", f"--jobs={self.id}"):
            if answer.returncode and "Invalid job id" not in answer.stderr:
                print(f"note: squeue failed, and will be asked again: {answer.stderr.strip()}", file=sys.stderr)
                return True
            # With --clusters there is a heading, in spite of --noheader.
            rows = [line.split() for line in answer.stdout.splitlines()]
            if any(len(row) == 2 and row[0] == self.id and row[1] not in _ENDED for row in rows):
                return True
        return False

    def cancel(self) -> None:
        """Cancel the job with scancel, and print a note if that may have failed."""
        for answer in self._ask("scancel", self.id):
            if answer.returncode and "Invalid job id" not in answer.stderr:
                print(f"note: Slurm job {self.id} may still be running: {answer.stderr.strip()}", file=sys.stderr)

    def _ask(self, program: str, *arguments: str) -> Iterator[subprocess.CompletedProcess[str]]:
        """Run a Slurm command, such as squeue, once for each of the job's clusters, and yield each completed process.

        A command that times out or cannot start is yielded with the exit code 1.
        """
        # A user's defaults, such as SQUEUE_PARTITION or SCANCEL_STATE, would hide the job.
        environment = {name: v for name, v in os.environ.items() if not name.startswith(("SQUEUE_", "SCANCEL_"))}
        named = [f"--name={self.name}"] if len(self.clusters) > 1 or "all" in self.clusters else []
        on_each_cluster = [[f"--clusters={cluster}"] for cluster in self.clusters]
        for place in on_each_cluster or [[]]:
            command = [program, *named, *place, *arguments]
            try:
                yield subprocess.run(
                    command, capture_output=True, text=True, env=environment, timeout=_COMMAND_SECONDS, check=False
                )
            except (OSError, subprocess.TimeoutExpired) as error:
                yield subprocess.CompletedProcess(command, 1, "", str(error))


def submit(calls: Sequence[Callable[[], None]], options: dict[str, object], at_once: int, log_folder: Path) -> Job:
    """Submit a Slurm job array with one task for each function in `calls`, and return the job.

    At most `at_once` tasks run at a time. Raise InputError if Slurm or submitit is not available, or if Slurm refuses
    the job.
    """
    if not hasattr(signal, "SIGUSR2"):  # submitit and the array tasks need it
        raise InputError("executor=slurm needs a POSIX system, such as the cluster's login node; or use executor=local")
    try:
        import submitit  # noqa: PLC0415 (an optional extra)
    except ImportError:
        raise InputError("executor=slurm needs submitit: install fkss with its slurm extra") from None
    if missing := [command for command in _COMMANDS if not shutil.which(command)]:
        raise InputError(f"executor=slurm needs {', '.join(missing)} on the PATH; or use executor=local")
    executor = submitit.SlurmExecutor(log_folder)
    executor.update_parameters(
        array_parallelism=at_once,
        signal_delay_s=5,
        wckey=None,  # submitit would send a key of its own, which some clusters refuse
        additional_parameters=options,
        # From Slurm 22.05, srun does not inherit this from sbatch, and would confine all threads to one core.
        setup=['[ -z "$SLURM_CPUS_PER_TASK" ] || export SRUN_CPUS_PER_TASK="$SLURM_CPUS_PER_TASK"'],
    )
    try:
        with _outside_any_job(), executor.batch():
            jobs = [executor.submit(call) for call in calls]
    except (submitit.core.utils.FailedJobError, submitit.core.utils.FailedSubmissionError) as error:
        raise InputError(f"Slurm refused the job: {str(error).strip()}") from None
    clusters = str(options["clusters"]).split(",") if "clusters" in options else []
    return Job(str(jobs[0].job_id).partition("_")[0], str(options["job_name"]), clusters)


@contextlib.contextmanager
def _outside_any_job() -> Iterator[None]:
    """If this process is itself in a Slurm job, hide that job's environment variables during a `with` block.

    A job submitted from here would otherwise inherit the outer job's settings for memory and cores, which would
    conflict with the ones that it asks for.
    """
    inherited = {}
    if "SLURM_JOB_ID" in os.environ:
        of_the_job = [name for name in os.environ if name.startswith(("SLURM_", "SLURMD_", "SRUN_", "SUBMITIT_"))]
        inherited = {name: os.environ.pop(name) for name in of_the_job if name not in _HOW_TO_REACH_SLURM}
    try:
        yield
    finally:
        os.environ.update(inherited)
