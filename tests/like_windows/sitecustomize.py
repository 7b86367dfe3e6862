"""With this folder on PYTHONPATH, our packages see only what Windows has, in every process that they start too.

The libraries still see Linux, since their Linux builds need it.
"""

import builtins
import errno
import faulthandler
import os
import signal
import subprocess
import sys
from types import ModuleType

OUR_PACKAGES = {"fkss", "generators", "experiments"}
POSIX_MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "readline", "resource", "syslog", "termios", "tty"}
# Each of these exists on Windows, by Python's documentation. Check that before you add a name.
OS_NAMES = """
    access altsep chdir chmod close cpu_count curdir devnull dup dup2 environ _exit fdopen fsdecode fsencode fspath
    fstat fsync get_exec_path get_terminal_size getcwd getenv getpid getppid isatty kill linesep listdir lseek lstat
    makedirs mkdir name open pardir path pathsep PathLike pipe read remove rename replace rmdir scandir sep stat
    stat_result strerror times unlink urandom utime walk write O_APPEND O_CREAT O_EXCL O_RDONLY O_RDWR O_TRUNC
    O_WRONLY R_OK W_OK X_OK SEEK_CUR SEEK_END SEEK_SET
"""
SIGNAL_NAMES = """
    default_int_handler getsignal raise_signal set_wakeup_fd signal Signals strsignal valid_signals
    SIG_DFL SIG_IGN SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM
"""


def view(module, names=None, **replaced):
    def attribute(name):
        if names is not None and name not in names.split():
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r} on Windows")
        return getattr(module, name)

    seen = ModuleType(module.__name__)
    vars(seen).update(replaced, __getattr__=attribute)
    return seen


class Popen(subprocess.Popen):
    def __init__(self, *arguments, start_new_session=False, process_group=None, **more):
        """Windows ignores sessions and groups, and refuses these two."""
        assert not more.keys() & {"pass_fds", "preexec_fn"}
        super().__init__(*arguments, **more)


VIEWS = {
    "os": view(os, OS_NAMES),
    "signal": view(signal, SIGNAL_NAMES),
    "faulthandler": view(faulthandler, "enable disable dump_traceback dump_traceback_later"),
    "subprocess": view(subprocess, Popen=Popen),
    "sys": view(sys, platform="not linux"),  # "win32" would make our code load the DLLs of Windows
}
real_import = builtins.__import__


def import_as_on_windows(name, globals=None, locals=None, fromlist=(), level=0):
    importer = globals or {}
    is_worker = str(importer.get("__file__")).endswith("executors/worker.py")  # it runs as a script
    if is_worker or str(importer.get("__package__")).partition(".")[0] in OUR_PACKAGES:
        if name in POSIX_MODULES:
            raise ModuleNotFoundError(f"No module named {name!r}")
        if name in VIEWS:
            return VIEWS[name]
    return real_import(name, globals, locals, fromlist, level)


def hide_proc(event, arguments):
    if event == "open" and str(arguments[0]).startswith("/proc/self/"):
        raise FileNotFoundError(errno.ENOENT, "No such file or directory", arguments[0])


builtins.__import__ = import_as_on_windows
sys.addaudithook(hide_proc)
