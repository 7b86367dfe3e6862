"""Which parameters name data, and a hash of that data, so that an edit to it is noticed."""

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
    """A short hash of values that JSON can hold."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def file_named(key: str, value: str) -> Path | None:
    """The file that a parameter names, if it does. Refuses a `path` or `sites` that does not exist."""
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
    """The program, and any script that it is given. Another argument may as well name a file that it writes."""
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
    """The working folder holds too much else, and one that is written to would never be the same twice."""
    if not _FOLDER_KEY.search(key) or _OUTPUT_KEY.search(key) or not os.path.isdir(value):
        return False
    return not Path.cwd().is_relative_to(Path(value).resolve())


def with_absolute_folders(parameters: dict[str, Any]) -> dict[str, Any]:
    """Returns the parameters with each folder of data as an absolute path. A spec's files have one already."""
    return {
        key: os.path.abspath(value) if isinstance(value, str) and names_a_folder_of_data(key, value) else value
        for key, value in parameters.items()
    }


def file_version(path: Path) -> str:
    """A hash of a file's bytes, or of the names and bytes of the files in a folder."""
    if path.is_dir():
        return digest([(str(file.relative_to(path)), file_version(file)) for file in _data_files(path)])[:12]
    status = path.stat()
    return _version_at(path, status.st_mtime_ns, status.st_size)


@cache
def _version_at(path: Path, _modified: int, _size: int) -> str:
    """The time and the size only serve to tell the cache that the file has changed."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()[:12]


def _data_files(folder: Path) -> Iterator[Path]:
    """Without hidden files, compiled Python and our own results."""
    for entry in sorted(folder.iterdir()):
        if entry.name.startswith(".") or entry.name == "__pycache__":
            continue
        if entry.is_file():
            yield entry
        elif entry.is_dir() and not entry.is_symlink() and not (entry / "store" / "format.json").exists():
            yield from _data_files(entry)
