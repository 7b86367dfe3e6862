"""Runs a program under its warden, and measures it with all its children."""

import contextlib
import os
import select
import socket
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO, NamedTuple

import psutil

from fkss import clock

_WARDEN = Path(__file__).with_name("supervisor.py")  # not imported, since it needs a POSIX system
_SAMPLE_SECONDS = 0.1
MAX_OUTPUT_BYTES = 10**9


class Ending(NamedTuple):
    """How a program ended, and what it had used."""

    exit_code: int
    """Minus the signal, if one ended it."""
    ran_over: bool
    cpu_time: float
    memory_mb: float


def watch(words: list[str], instance_file: Path, most_seconds: float, output: BinaryIO, errors: BinaryIO) -> Ending:
    """Whatever happens, no process that it started outlives this call."""
    ours, theirs = socket.socketpair()
    with clock.stopped(), theirs:
        # In a session of its own, the warden survives whatever ends us, and can then clean up.
        script = [sys.executable, "-I", "-S", str(_WARDEN), str(instance_file)]
        process = subprocess.Popen(
            [*script, *words], stdin=theirs.fileno(), stdout=output, stderr=errors, start_new_session=True
        )
        theirs.close()  # or its death would go unnoticed
        ours.recv(1)
    with process, ours:
        ours.sendall(b"\n")
        deadline = clock.now() + most_seconds
        ran_over, sampled_mb = False, 0.0
        while not select.select([ours], [], [], _SAMPLE_SECONDS)[0]:
            sampled_mb = max(sampled_mb, _megabytes_below(process.pid))
            ran_over = ran_over or clock.now() > deadline
            if ran_over or sum(os.fstat(stream.fileno()).st_size for stream in (output, errors)) > MAX_OUTPUT_BYTES:
                with contextlib.suppress(OSError):
                    ours.shutdown(socket.SHUT_WR)
        report = ours.recv(1000).split()
    if not report:
        return Ending(process.returncode or 1, ran_over, 0.0, sampled_mb)
    return Ending(int(report[0]), ran_over, float(report[1]), max(float(report[2]), sampled_mb))


def _megabytes_below(pid: int) -> float:
    """The system keeps the peak of the largest process, so only the sum over several needs sampling."""
    children = []
    with contextlib.suppress(psutil.Error):
        children = psutil.Process(pid).children(recursive=True)
    total = 0.0
    for child in children if len(children) > 1 else ():
        with contextlib.suppress(psutil.Error):
            memory = child.memory_full_info()
            total += getattr(memory, "pss", memory.uss) / 2**20
    return total
