"""Records where, when and with which software a command ran."""

import contextlib
import platform
import re
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path

import fkss
from experiments.store.records import Provenance


def provenance(config: dict[str, object], versions: dict[str, str]) -> Provenance:
    """Describe the command that is starting now: its arguments, machine, library versions and git commit.

    `config` is its resolved config, and `versions` has a hash for each function and file that it uses.
    """
    packages = {name: metadata.version(name) for name in ("numpy", "scipy", "numba", "ortools", "pandas", "hydra-core")}
    commit, dirty = _git_state(Path.cwd())
    source = Path(fkss.__file__).parent.parent
    fkss_commit, fkss_dirty = _git_state(source) if (source / ".git").exists() else (None, None)
    return {
        "started": time.time(),
        "command": sys.argv[1:],
        "folder": str(Path.cwd()),
        "import_path": [str(Path(entry).resolve()) for entry in sys.path],
        "config": config,
        "versions": versions,
        "packages": {"python": platform.python_version(), "fkss": fkss.__version__, **packages},
        "git_commit": commit,
        "git_dirty": dirty,
        "fkss_commit": fkss_commit,
        "fkss_dirty": fkss_dirty,
        "host": platform.node(),
        "cpu": processor_name(),
    }


def on_this_host(submitted: Provenance) -> Provenance:
    """Return a copy of a cluster job's provenance, with the host name and processor of the machine that now runs it."""
    return submitted | {"host": platform.node(), "cpu": processor_name()}


def processor_name() -> str:
    """Return the processor's model name, or its architecture if the system does not give a model."""
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return found[1]
    return platform.processor() or platform.machine()


def _git_state(folder: Path) -> tuple[str | None, bool | None]:
    """Return a folder's git commit, and whether anything outside results/ has changed since that commit.

    Both are None outside a repository.
    """

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=30)
        return done.stdout.decode(errors="replace")

    try:
        return git("rev-parse", "HEAD").strip(), bool(git("status", "--porcelain", "--", ":/", ":(exclude)results"))
    except (OSError, subprocess.SubprocessError):
        return None, None
