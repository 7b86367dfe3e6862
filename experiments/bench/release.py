"""Compares this code's time and memory with an earlier commit's, on instances that both can solve."""

import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np

from experiments.bench import probe
from experiments.bench.measuring import Measurement, table
from fkss import InputError

FIRST_RELEASE = "92029fc"
_ROOT = Path(__file__).parents[2]
# Ratios up to these are noise, and count as no change.
_TIME_NOISE = 1.05
_MEMORY_NOISE = 1.01


def against(commit: str) -> Measurement:
    """Time each task in `probe.TASKS` with the current code and with `commit`, and tabulate the time and memory ratios.

    The two versions run alternately, because the speed of a shared machine drifts by more than the versions differ. The
    time ratio is the median over these pairs of runs. The memory is the peak of the whole process, including its code.
    """
    rows = []
    targets = {}
    with tempfile.TemporaryDirectory() as folder:
        earlier = Path(folder, "earlier")
        _check_out(commit, earlier)
        for task, settings in probe.TASKS.items():
            for tree in (_ROOT, earlier):
                with _Probe(tree, task, folder) as compiling:
                    compiling.measure()
            with _Probe(_ROOT, task, folder) as ours, _Probe(earlier, task, folder) as theirs:
                (_, megabytes), (_, megabytes_then) = ours.measure(), theirs.measure()
                turns = [[ours.measure()[0], theirs.measure()[0]] for _ in range(settings.rounds)]
            seconds, seconds_then = np.transpose(turns)
            time_ratio = float(np.median(seconds / seconds_then))
            memory_ratio = megabytes / megabytes_then
            median = np.median(seconds)
            rows.append([task, f"{median:.3f} s", f"{time_ratio:.2f}", f"{megabytes:.0f} MB", f"{memory_ratio:.2f}"])
            share = settings.time_share
            targets[f"at most {share:.0%} of the time of {commit}: {task}"] = time_ratio <= share * _TIME_NOISE
            targets[f"no more memory than {commit}: {task}"] = memory_ratio <= _MEMORY_NOISE
    return Measurement(table(["", "time", f"over {commit}", "peak memory", f"over {commit}"], rows), targets)


def _check_out(commit: str, folder: Path) -> None:
    """Write the files of `commit` into `folder`. Raises InputError if git cannot find the commit."""
    command = ["git", "archive", "--format=zip", "--end-of-options", commit]
    try:
        archive = subprocess.run(command, cwd=_ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        raise InputError(f"the section release needs a git checkout with the commit {commit!r}") from None
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)


class _Probe(subprocess.Popen[str]):
    """A child process that times one benchmark task on request, using the version of fkss in the folder `tree`."""

    def __init__(self, tree: Path, task: str, folder: str) -> None:
        self._tree = tree
        # The earlier commit caches its compiled kernels in the temporary folder. Ours stay in their usual cache.
        cache = {} if tree == _ROOT else {"FKSS_CACHE_DIR": folder}
        environment = os.environ | {"PYTHONPATH": str(tree)} | cache
        command = [sys.executable, probe.__file__, task]
        super().__init__(command, cwd=folder, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def measure(self) -> tuple[float, float]:
        """Have the process run its task once, and return the seconds and the process's peak megabytes so far."""
        assert self.stdin is not None
        assert self.stdout is not None
        print(file=self.stdin, flush=True)
        found_in, seconds, megabytes = json.loads(self.stdout.readline())
        if not self._tree.samefile(found_in):
            raise RuntimeError(f"expected to measure the fkss in {self._tree}, but Python found the one in {found_in}")
        return seconds, megabytes
