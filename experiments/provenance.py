"""Where, when and with what a session ran."""

import contextlib
import platform
import re
import subprocess
import sys
import time
from importlib import metadata
from pathlib import Path
from typing import Any

import fkss
from experiments.tasks import Record


def session_record(config: dict[str, Any], versions: dict[str, str]) -> Record:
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
        **machine(),
    }


def machine() -> Record:
    cpu = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        if found := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            cpu = found[1]
    return {"host": platform.node(), "cpu": cpu}


def _git_state(folder: Path) -> tuple[str | None, bool | None]:
    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", *arguments]
        return subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=30).stdout.decode(
            errors="replace"
        )

    try:
        return git("rev-parse", "HEAD").strip(), bool(git("status", "--porcelain", "--", ":/", ":(exclude)results"))
    except (OSError, subprocess.SubprocessError):
        return None, None
