"""The cores and memory that this process may use, including the limits of a container or a cluster job."""

import contextlib
import logging
import math
import os
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_PROCESS = Path("/proc/self")


def usable_cores() -> int:
    """Return the number of cores that this process may use, given its CPU affinity and any cgroup CPU quota."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for group in _control_groups("cpu"):
        # Version 2 has "quota period" in one file, and version 1 has a file for each.
        words = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(words) == 2 and all(word.isdigit() for word in words):
            cores = min(cores, math.ceil(int(words[0]) / int(words[1])))
    return max(cores, 1)


def usable_memory_mb() -> float:
    """Return the memory that this process may use, in MiB: the machine's total, or a cgroup's limit if lower."""
    import psutil  # noqa: PLC0415 (only the experiments need psutil, and `fkss solve` starts faster without it)

    size = int(psutil.virtual_memory().total)
    for group in _control_groups("memory"):
        words = _words(group / "memory.max") + _words(group / "memory.limit_in_bytes")
        size = min([size, *(int(word) for word in words if word.isdigit())])
    return size / 2**20


def usable_cpsat_workers(wanted: int) -> int:
    """Return how many CP-SAT workers to use: `wanted`, or 1 on macOS with pyarrow loaded, where more would deadlock.

    OR-Tools 9.15 and pyarrow each bring a copy of Abseil, and the loader of macOS mixes the two copies' locks. See
    https://github.com/google/or-tools/issues/5119 and https://github.com/google/or-tools/issues/5301.
    """
    if wanted > 1 and sys.platform == "darwin" and "pyarrow" in sys.modules:
        _announce_one_cpsat_worker()
        return 1
    return wanted


@cache
def _announce_one_cpsat_worker() -> None:
    logging.getLogger("fkss").warning(
        "fkss: CP-SAT runs with one worker, because on macOS it hangs with more once pandas or pyarrow is loaded"
    )


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of this process's cgroup and of its ancestors, whose limits all apply.

    `controller` is "cpu" or "memory". Versions 1 and 2 of cgroups are both searched.
    """
    paths = {}
    for line in _text(_PROCESS / "cgroup").splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:
            paths["cgroup2"] = Path(path)
        elif controller in controllers.split(","):
            paths["cgroup"] = Path(path)
    for line in _text(_PROCESS / "mountinfo").splitlines():
        fields = line.split()
        root, mount = map(Path, fields[3:5])
        kind, _, options = fields[-3:]
        if kind not in paths or (kind == "cgroup" and controller not in options.split(",")):
            continue
        # A container sees only its own part of the tree.
        below = paths[kind].relative_to(root) if paths[kind].is_relative_to(root) else Path()
        yield from (mount / folder for folder in (below, *below.parents))


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    """Return the file's text, or an empty string if it cannot be read."""
    with contextlib.suppress(OSError):
        return path.read_text(errors="replace")
    return ""
