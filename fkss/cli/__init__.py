"""The `fkss` command. Each subcommand is a module here, which loads only when it is run, so `--help` is instant."""

import atexit
import contextlib
import gc
import io
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from importlib import import_module
from typing import Any, TextIO

from fkss.cli.parser import build_parser
from fkss.errors import InputError, RefutedBound


class _NamedOutput:
    """Standard output, whose failures say that it was standard output. The system's message names no file."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        """Write to the stream."""
        with self._failure_named():
            return self._stream.write(text)

    def flush(self) -> None:
        """Flush the stream."""
        with self._failure_named():
            self._stream.flush()

    @contextlib.contextmanager
    def _failure_named(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())  # or Python complains again on exit
            raise type(error)(f"cannot write to standard output: {error.strerror or error}") from None


def main(argv: Sequence[str] | None = None) -> int:
    """Runs a command line, by default the process's own.

    Returns 0 on success, 2 on bad input, and 1 if there is no answer, or a false one.
    """
    # The imports make many objects and no garbage. Sweeping them, also on exit, takes a tenth of a small run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = _run(argv)
    if argv is None and any(thread.name == "fkss" for thread in threading.enumerate()):
        # Python would wait for a solver that has been told to stop, and HiGHS can take minutes to notice.
        sys.stderr.flush()
        os._exit(status)
    return status


def _run(argv: Sequence[str] | None) -> int:
    try:
        arguments = build_parser().parse_args(argv)
        with contextlib.redirect_stdout(_NamedOutput(sys.stdout)):
            try:
                return int(import_module(f"fkss.cli.{arguments.command}").run(arguments))
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        return 141
    except (InputError, OSError, MemoryError) as error:
        print(f"fkss: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except RefutedBound as error:
        print(f"fkss: error: {error}. The fault is in the algorithm, not in your file.", file=sys.stderr)
        if error.selected:
            print(f"fkss: that selection has the sets {error.selected}, counted from 0", file=sys.stderr)
        return 1
    except KeyboardInterrupt as interrupt:
        # A command that knows how far it got says so in the exception.
        print("fkss: interrupted", *interrupt.args, file=sys.stderr)
        return 130
