"""Runs a solver's native code so that Ctrl-C is noticed."""

import threading
from collections.abc import Callable

_POLL_SECONDS = 0.05


def run_interruptibly(solve: Callable[[], object], stop: Callable[[], None], grace_seconds: float) -> bool:
    """Calls `solve` in another thread, and `stop` on Ctrl-C. Returns whether it came.

    A solver that has not stopped `grace_seconds` later is not waited for. It ends in the background.
    """
    failures: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            solve()
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    thread = threading.Thread(target=work, name="fkss")
    interrupted = False
    try:
        thread.start()
        while not done.wait(_POLL_SECONDS):
            pass
    except KeyboardInterrupt:
        interrupted = True
    finally:
        stop()
    if done.wait(grace_seconds):
        thread.join()
        if failures:
            raise failures[0]
    return interrupted
