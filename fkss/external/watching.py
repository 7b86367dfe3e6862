"""Runs an external program, enforces its time limit, and measures the processor time and memory that it uses.

The measurements include its child processes. The program is started through the script `supervisor.py`, which kills any
processes that it leaves behind.
"""

import contextlib
import os
import select
import socket
import subprocess
import sys
from pathlib import Path
from typing import BinaryIO, NamedTuple

from fkss import clock
from fkss.external.processes import descendants, total_memory_mb

_SUPERVISOR = Path(__file__).with_name("supervisor.py")  # not imported, since it needs a POSIX system
_SAMPLE_SECONDS = 0.1
MAX_OUTPUT_BYTES = 10**9


class ProgramFailed(ChildProcessError):
    """The error raised when an external program gives no valid selection. The message quotes the end of its output."""


class ProgramRanOver(ProgramFailed):
    """The error raised when an external program is killed for running well past its time limit."""


class Ending(NamedTuple):
    """The way in which an external program ended, and the processor time and memory that it and its children used."""

    exit_code: int
    """The program's exit code, or minus the number of the signal that killed it."""
    ran_over: bool
    cpu_time: float
    memory_mb: float


def watch(words: list[str], instance_file: Path, max_seconds: float, output: BinaryIO, errors: BinaryIO) -> Ending:
    """Run the command `words`, and return its exit code, processor time and peak memory.

    Its standard output and standard error go to the files `output` and `errors`. The program is killed after
    `max_seconds`, or once it has printed more than `MAX_OUTPUT_BYTES`. No process that it started outlives this call.
    `instance_file` and its folder are deleted when the program ends.
    """
    ours, theirs = socket.socketpair()
    with clock.stopped(), theirs:
        # In a session of its own, the supervisor survives whatever kills this process, and can then clean up.
        script = [sys.executable, "-I", "-S", str(_SUPERVISOR), str(instance_file)]
        process = subprocess.Popen(
            [*script, *words], stdin=theirs.fileno(), stdout=output, stderr=errors, start_new_session=True
        )
        theirs.close()  # or the supervisor's death would not close the socket
        ours.recv(1)
    with process, ours:
        ours.sendall(b"\n")
        deadline = clock.now() + max_seconds
        ran_over, sampled_mb = False, 0.0
        while not select.select([ours], [], [], _SAMPLE_SECONDS)[0]:
            # The system records the peak of the largest process, so only a sum over several needs sampling.
            if len(running := descendants(process.pid)) > 1:
                sampled_mb = max(sampled_mb, total_memory_mb(running, shared_once=True))
            ran_over = ran_over or clock.now() > deadline
            if ran_over or sum(os.fstat(stream.fileno()).st_size for stream in (output, errors)) > MAX_OUTPUT_BYTES:
                with contextlib.suppress(OSError):
                    ours.shutdown(socket.SHUT_WR)
        report = ours.recv(1000).split()
    if not report:
        return Ending(process.returncode or 1, ran_over, 0.0, sampled_mb)
    return Ending(int(report[0]), ran_over, float(report[1]), max(float(report[2]), sampled_mb))
