"""The `fkss` command. Each subcommand is a module here, which loads only when it is run, so `--help` is instant."""

import atexit
import gc
import io
import os
import sys
import threading
from collections.abc import Sequence
from importlib import import_module

from fkss.cli.parser import build_parser
from fkss.errors import InputError, RefutedBound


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
        try:
            return int(import_module(f"fkss.cli.{arguments.command}").run(arguments))
        finally:
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again on exit
        return 141
    except (InputError, OSError, MemoryError) as error:
        print(f"fkss: error: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    except RefutedBound as error:
        print(f"fkss: error: {error}. The fault is in the algorithm, not in your file.", file=sys.stderr)
        if error.selected:
            print(f"fkss: that selection has the sets {error.selected}, counted from 0", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("fkss: interrupted before there was an answer", file=sys.stderr)
        return 130
