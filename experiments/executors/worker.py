"""The process that runs tasks. Its supervisor sends them over a socket, and enforces the limits."""

import ctypes
import faulthandler
import logging
import os
import signal
import sys
from multiprocessing.connection import Connection

_PR_SET_PDEATHSIG = 1


class _Forwarder(logging.Handler):
    """A worker's output is kept for tracebacks, but the user should hear that kernels are compiling."""

    def __init__(self, connection: Connection) -> None:
        super().__init__()
        self._connection = connection

    def emit(self, record: logging.LogRecord) -> None:
        self._connection.send(("notice", record.getMessage()))


def main(descriptor: int, supervisor: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != supervisor:
        return
    # With SIGINT blocked, no solver can catch it and pass off its incumbent as a finished run.
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    faulthandler.enable()
    faulthandler.register(signal.SIGUSR1)
    os.set_inheritable(descriptor, False)
    connection = Connection(descriptor)
    sys.path[:] = connection.recv()

    logging.getLogger("fkss").addHandler(_Forwarder(connection))

    from experiments.runner import Runner

    while (task := connection.recv()) is not None:
        for record in Runner(task, lambda keys: connection.send(("begin", keys))).records():
            connection.send(("record", record))
        connection.send(("idle", None))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]))
