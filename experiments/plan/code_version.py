"""Hashes the source code that a generator or an algorithm depends on, so that an edit makes its runs repeat.

That code is the function's own module and every module that it imports, directly or indirectly.
"""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

import fkss
from experiments.import_path import is_ours
from fkss.released_modules import present_name
from fkss.solver.algorithms import BUILT_IN

_OURS = ("fkss", "generators", "experiments")
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


class Code(NamedTuple):
    """The hashes of the source files that a function depends on."""

    version: str
    """One hash of all the files together."""
    sources: dict[str, str]
    """The hash of each module's file, by the module's name."""


@cache
def reachable_code(*modules: str) -> Code:
    """Return the hashes of the source files of these modules, and of every module that they import at any depth.

    Imports are not followed into installed libraries, except into fkss's packages and those of the given modules.
    """
    followed = {*_OURS, *(module.partition(".")[0] for module in modules)}
    sources: dict[str, Path] = {}
    pending = list(modules)
    while pending:
        name = present_name(pending.pop())
        path = None if name in sources else _find(name)
        if path and (name.partition(".")[0] in followed or not str(path).startswith(_LIBRARIES)):
            sources[name] = path
            pending += _imports(name, path)
    contents = {name: sources[name].read_bytes() for name in sorted(sources)}
    whole = b"".join(name.encode() + b"\0" + content for name, content in contents.items())
    return Code(_hash(whole), {name: _hash(content) for name, content in contents.items()})


def loaded_otherwise(sources: dict[str, str]) -> list[str]:
    """Return the names of the imported modules whose source differs from the expected version.

    `sources` maps each module's name to the expected hash of its file.
    """
    return [name for name in sources if name in sys.modules and _as_loaded(name) not in (sources[name], None)]


@cache
def _as_loaded(name: str) -> str | None:
    """Return the hash of an imported module's file, or None if it has no file.

    The first answer is cached, since a later edit does not change the code that this process runs.
    """
    path = getattr(sys.modules[name], "__file__", None)
    return _hash(Path(path).read_bytes()) if path else None


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:12]


def _find(name: str) -> Path | None:
    """Return the path of a module's file, or None if there is none. Nothing is imported."""
    parts = name.split(".")
    loaded = getattr(sys.modules.get(parts[0]), "__spec__", None)
    spec = loaded or PathFinder.find_spec(parts[0])
    if spec is None:
        return None
    if len(parts) == 1:
        return Path(spec.origin) if spec.origin and spec.has_location else None
    bases = [Path(folder, *parts[1:]) for folder in spec.submodule_search_locations or ()]
    candidates = [path for base in bases for path in (base / "__init__.py", base.with_suffix(".py"))]
    return next(filter(Path.is_file, candidates), None)


@cache
def _imports(name: str, path: Path) -> list[str]:
    """Return the names of all the modules that a source file may import, including inside functions.

    For a user's module, the list also has the enclosing package, since Python runs that package's `__init__.py` first.
    """
    if path.suffix != ".py":
        return []
    package = name if path.name == "__init__.py" else name.rpartition(".")[0]
    found = [package] if package and not is_ours(package) else []
    for node in _statements(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            found += [module for alias in node.names for module in _behind(alias.name, "*")]
        elif isinstance(node, ast.ImportFrom):
            parent = package.rsplit(".", node.level - 1)[0] if node.level else ""
            module = ".".join(filter(None, (parent, node.module)))
            found += [each for alias in node.names for each in _behind(module, alias.name)]
    return found


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield the statements inside a syntax node, at any depth. Unlike `ast.walk`, this skips the many expressions."""
    for block in ("body", "orelse", "finalbody", "handlers", "cases"):
        for statement in getattr(node, block, ()):
            yield statement
            yield from _statements(statement)


def _behind(module: str, attribute: str) -> Iterator[str]:
    """Yield the modules that `from module import attribute` may load, including those that fkss loads lazily."""
    if module != "fkss":
        yield from (module, f"{module}.{attribute}")
    elif attribute in ("*", "solve", "house_refugees", "minimax_approval"):
        yield from fkss.MODULE_OF.values()
        yield from (target.partition(":")[0] for target in BUILT_IN.values())
    else:
        yield fkss.MODULE_OF.get(attribute, f"fkss.{attribute}")
