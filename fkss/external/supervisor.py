"""A script that starts an external program, and afterwards kills every process that the program started.

Its standard input is a socket to the caller. The script sends a byte when it is ready, and starts the program when it
receives one. If the socket closes, as it does when the caller is killed, the script kills the program. At the end it
sends the program's exit code, processor time and peak memory.
"""

import contextlib
import ctypes
import os
import resource
import signal
import sys
import threading

_SOCKET = 0
_PR_SET_CHILD_SUBREAPER = 36
_CANNOT_START = 127


def main(instance_file: str, words: list[str]) -> None:
    """Wait until the parent says to start, run the command `words`, and report its exit code, time and memory.

    Both messages go over the socket that is this script's standard input. This function also deletes `instance_file`
    and its temporary folder, since the parent may have been killed by the time that the command ends.
    """
    if sys.platform == "linux":
        # A process whose parent has gone then becomes our child, even if it has left the program's session.
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    os.write(_SOCKET, b"\n")
    if not os.read(_SOCKET, 1):
        return
    exit_code = _run(words)
    with contextlib.suppress(OSError):
        os.remove(instance_file)
        os.rmdir(os.path.dirname(instance_file))
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
    with contextlib.suppress(OSError):
        os.write(_SOCKET, f"{exit_code} {usage.ru_utime + usage.ru_stime} {megabytes}\n".encode())


def _run(words: list[str]) -> int:
    """Run the command, kill any process that it leaves behind, and return its exit code."""
    try:
        program = os.posix_spawn(
            words[0],
            words,
            os.environ,
            file_actions=[(os.POSIX_SPAWN_OPEN, 0, os.devnull, os.O_RDONLY, 0)],
            setpgroup=0,
            setsigmask=(),
            setsigdef=(signal.SIGPIPE, signal.SIGXFSZ),
        )
    except OSError as error:
        print(f"It could not be started: {error.strerror}. A script needs a first line with #!", file=sys.stderr)
        return _CANNOT_START

    def end_it_when_the_socket_closes() -> None:
        with contextlib.suppress(OSError):
            os.read(_SOCKET, 1)
        _kill(-program)
        _kill(program)

    threading.Thread(target=end_it_when_the_socket_closes, daemon=True).start()
    ended, status = os.wait()
    while ended != program:
        ended, status = os.wait()
    _kill(-program)
    _end_the_orphans()
    return os.waitstatus_to_exitcode(status)


def _end_the_orphans() -> None:
    """Kill and reap this process's children until none is left.

    On Linux, this process adopts the children of each one that it kills, so in the end all descendants are gone.
    """
    with contextlib.suppress(ChildProcessError):
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for process in filter(_is_our_child, filter(str.isdigit, os.listdir("/proc"))):
                    _kill(int(process))
                os.wait()


def _is_our_child(process: str) -> bool:
    """Return whether the process with the id `process` is a child of the current process, according to /proc."""
    with contextlib.suppress(OSError, IndexError), open(f"/proc/{process}/stat", "rb") as status:
        return int(status.read().rpartition(b")")[2].split()[1]) == os.getpid()
    return False


def _kill(process: int) -> None:
    """Send SIGKILL to a process, if it still exists. A negative id stands for a process group."""
    with contextlib.suppress(OSError):
        os.kill(process, signal.SIGKILL)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
