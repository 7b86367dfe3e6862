"""Finds the files and folders that a run's parameters name, and hashes them, so that an edit to the data is noticed."""

import hashlib
import json
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from fkss import InputError

_FOLDER_KEY = re.compile(r"(^|_)(path|folder|dir|directory)$")
_OUTPUT_KEY = re.compile(r"(^|_)(out|output|log|cache|save|tmp|temp|scratch)(_|$|dir|file)")
_CODE = (".awk", ".dll", ".jar", ".java", ".jl", ".js", ".lua", ".m", ".pl", ".py", ".r", ".rb", ".sh")


def digest(*content: object) -> str:
    """Return a short hash of the arguments, which must be serialisable as JSON."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def file_named(key: str, value: str) -> Path | None:
    """Return the absolute path of the file that the parameter `key=value` names, or None if it names no file.

    Raise InputError if the parameter is `path` or `sites`, and no such file or folder exists.
    """
    is_input = key in ("path", "sites")
    try:
        if (is_input or "file" in key or "." in value or "/" in value) and Path(value).is_file():
            return Path(value).resolve()
    except (OSError, ValueError):
        pass
    if is_input and not Path(value).is_dir():
        raise InputError(f"{key} must be a file that exists, got {value!r}")
    return None


def files_of_command(words: list[str]) -> list[Path]:
    """Return the paths of the code that a command line runs: the program, and any script among its arguments.

    Other files among the arguments are left out, since they may be output files, which change with every run.
    """
    program, *arguments = words
    first = next((word for word in arguments if not word.startswith("-")), None)
    # An interpreter is on the PATH or beside Python, and its script may have any name.
    is_interpreter = str(Path(program).parent) in (*os.get_exec_path(), str(Path(sys.executable).parent))
    scripts = [
        word
        for word in arguments
        if os.path.isfile(word)
        and (Path(word).suffix.lower() in _CODE or os.access(word, os.X_OK) or (is_interpreter and word == first))
    ]
    return [Path(word).absolute() for word in (program, *scripts)]


def names_a_folder_of_data(key: str, value: str) -> bool:
    """Return whether the parameter `key=value` names an input folder, whose contents should be hashed to notice edits.

    The parameter's name must suggest a folder, as `path` and `data_dir` do, but not one for output, as `cache_dir`
    does, since that would change with every run. The working folder and its parents never count, since they hold too
    many unrelated files.
    """
    if not _FOLDER_KEY.search(key) or _OUTPUT_KEY.search(key) or not os.path.isdir(value):
        return False
    return not Path.cwd().is_relative_to(Path(value).resolve())


def with_absolute_folders(parameters: dict[str, Any]) -> dict[str, Any]:
    """Return a copy of the parameters in which the path of each input folder is absolute.

    Paths of single files need no change, since `make_spec` has already made them absolute.
    """
    return {
        key: os.path.abspath(value) if isinstance(value, str) and names_a_folder_of_data(key, value) else value
        for key, value in parameters.items()
    }


def file_version(path: Path) -> str:
    """Return a hash of a file's bytes, or of the names and bytes of the files in a folder."""
    if path.is_dir():
        return digest([(str(file.relative_to(path)), file_version(file)) for file in _data_files(path)])[:12]
    status = path.stat()
    return _version_at(path, status.st_mtime_ns, status.st_size)


@cache
def _version_at(path: Path, _modified: int, _size: int) -> str:
    """Return a hash of a file's bytes, cached until the file changes.

    The file's modification time and size are arguments only so that they become part of the cache key.
    """
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def _data_files(folder: Path) -> Iterator[Path]:
    """Yield the files in a folder and its subfolders, except hidden files, compiled Python and result stores."""
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not entry.is_symlink() and not (entry / "store" / "format.json").exists():
            yield from _data_files(entry)
