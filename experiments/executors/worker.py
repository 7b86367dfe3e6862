"""The script that a worker process runs. It receives instances to build and algorithms to run on them.

The parent process, its supervisor, sends this work through a `Channel`, and enforces the time and memory limits.
"""

import ctypes
import faulthandler
import logging
import os
import pickle
import signal
import sys
from typing import BinaryIO

STACK_SIGNAL = getattr(signal, "SIGUSR1", None)
"""The signal that makes a worker print its stack, or None on Windows, which has no such signal."""

_PR_SET_PDEATHSIG = 1


def main(supervisor: int) -> None:
    """Run the tasks that arrive on standard input, for as long as the process with the id `supervisor` lives.

    On Linux the worker dies with its supervisor. Elsewhere it first finishes its current run.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != supervisor:
            return
    # With SIGINT blocked, no solver can catch it and pass off its incumbent as a finished run.
    if hasattr(signal, "pthread_sigmask"):
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    faulthandler.enable()
    if STACK_SIGNAL:
        faulthandler.register(STACK_SIGNAL)
    # The messages move to descriptors of their own, so that a run may print and read as it likes.
    with open(os.dup(0), "rb") as incoming, open(os.dup(1), "wb") as outgoing:
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.path[:] = pickle.load(incoming)
        _serve(incoming, outgoing)


def _serve(incoming: BinaryIO, outgoing: BinaryIO) -> None:
    """Read pickled tasks from `incoming` for ever, run each, and write its records and messages to `outgoing`."""
    # Our own packages can be found only now, on the supervisor's import path.
    from experiments.executors.channel import GREETING, Notice, StageBegun, TaskDone  # noqa: PLC0415
    from experiments.executors.evaluation import Evaluation  # noqa: PLC0415

    def send(message: object) -> None:
        outgoing.write(pickle.dumps(message))
        outgoing.flush()

    class Forwarder(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            send(Notice(record.getMessage()))

    outgoing.write(GREETING)
    # A worker's output is kept for tracebacks, but the user should hear that kernels are compiling.
    logging.getLogger("fkss").addHandler(Forwarder())
    evaluation = None
    while True:
        task = pickle.load(incoming)
        if evaluation is None or not evaluation.has_built(task):
            evaluation = Evaluation(lambda keys: send(StageBegun(keys)))
        for record in evaluation.records(task):
            send(record)
        send(TaskDone())


if __name__ == "__main__":
    main(int(sys.argv[1]))
