"""Compiles the numba kernels when their module is imported, so that no run ever pays for it.

A kernel's signature is read from its annotations. The machine code is cached in the user's cache folder,
never in the installation.
"""

import contextlib
import hashlib
import logging
import os
import tempfile
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numba
from numba.core import event

from fkss.arrays import Flags, Floats, Ids, Ints, Table

_Function = TypeVar("_Function", bound=Callable[..., Any])

_TYPES = {
    Flags: numba.boolean[::1],
    Floats: numba.float64[::1],
    Ids: numba.uint32[::1],
    Ints: numba.int64[::1],
    Table: numba.float64[:, ::1],
    bool: numba.boolean,
    float: numba.float64,
    int: numba.int64,
}
# Sums may be reordered, which lets them vectorise. Infinity keeps its meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "nsz", "nnan"}}


# A cast to int64, for use in kernels: numba would unify an unsigned id and a signed number into a float.
signed: Callable[[Any], int] = numba.int64


def kernel(function: _Function) -> _Function:
    """A compiled function that Python calls. It allocates nothing, which spares it all reference counting."""
    return _compile(function, _nrt=False)


def allocating_kernel(function: _Function) -> _Function:
    """A compiled function that Python calls, and that makes arrays or lists of its own."""
    return _compile(function)


def inlined(function: _Function) -> _Function:
    """A function that only kernels call. It allocates nothing."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False, **_OPTIONS)(
        function
    )


def inlined_view(function: _Function) -> _Function:
    """Like `inlined`, for a function that returns a slice. Without reference counts, none may cross a call."""
    return numba.njit(inline="always")(function)


def _compile(function: _Function, **options: bool) -> _Function:
    hints = get_type_hints(function)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    folder = _cache_folder()
    with _caching_in(folder), event.install_listener("numba:compile", _Announcer()):
        return numba.njit([signature], cache=folder is not None, **_OPTIONS, **options)(function)


def _numba_type(hint: Any) -> Any:
    if hint in _TYPES:
        return _TYPES[hint]
    return numba.types.BaseTuple.from_types([_numba_type(h) for h in get_type_hints(hint).values()], hint)


@contextlib.contextmanager
def _caching_in(folder: Path | None) -> Iterator[None]:
    before = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        yield
    finally:
        numba.config.CACHE_DIR = before


@cache
def _cache_folder() -> Path | None:
    """The first writable place, in a subfolder named after the kernels' source.

    numba notices an edit to a kernel's own file, but not to a file whose functions it inlines.
    """
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.rglob("*.py")))
    version = hashlib.sha256(b"".join(s for s in sources if b"fkss.compiling import" in s)).hexdigest()[:16]
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("FKSS_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    home = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fkss")
    shared = os.path.join(tempfile.gettempdir(), f"fkss-cache-{user}")
    for place in filter(None, (chosen, home, shared)):
        with contextlib.suppress(OSError):
            Path(place).mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets executed, so a folder that another user prepared will not do.
            if place == shared and user not in (None, os.lstat(place).st_uid):
                continue
            folder = Path(place, version)
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class _Announcer(event.Listener):
    def on_start(self, _: Any) -> None:
        _announce()

    def on_end(self, _: Any) -> None:
        pass


@cache
def _announce() -> None:
    folder = _cache_folder()
    kept = f"once; they are cached in {folder}" if folder else "on every start; set FKSS_CACHE_DIR to keep them"
    logging.getLogger("fkss").warning("fkss: compiling the kernels, which takes up to a minute (%s)", kept)
