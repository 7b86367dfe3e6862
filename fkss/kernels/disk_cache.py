"""A cache of the machine code that numba compiles, kept in the user's cache folder and never in the installation.

The cache only saves time. If it is damaged or cannot be written, the code is compiled anew and the solver goes on.
"""

import contextlib
import hashlib
import logging
import os
import pickle
import re
import tempfile
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numba
from llvmlite import binding
from numba.core import serialize
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.errors import TypingError

_PACKAGE = Path(__file__).parent.parent
_IMPORTS_DECORATORS = re.compile(rb"(?m)^from fkss\.kernels(\.compiling import (?!load_\w+$)| import .*compiling)")
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def load_or_compile(dispatcher: Dispatcher, signature: tuple[numba.types.Type, ...]) -> bool:
    """Load a numba function's machine code from the cache, or compile it and store it there.

    Return False if the cache is unusable. The caller must then compile the function without it.
    """
    place = folder()
    if place is None:
        return False
    # A first failure removes the kernel's files, so a second try compiles it afresh.
    if _try_cache(place, dispatcher, signature) or _try_cache(place, dispatcher, signature):
        return True
    warn_once(f"fkss: cannot use or repair the cached kernels in {place}; delete that folder")
    return False


def _try_cache(place: Path, dispatcher: Dispatcher, signature: tuple[numba.types.Type, ...]) -> bool:
    """Make one attempt to load or compile a function through the cache, and return whether it now has machine code.

    After a failure, the function's cached files are deleted, so that the next compilation replaces them.
    """
    function = dispatcher.py_func
    try:
        vars(dispatcher)["_cache"] = _CheckedCache(function, place)  # where `enable_caching` puts numba's own cache
        dispatcher.compile(signature)
    except TypingError:  # the kernel is at fault, and not the cache
        raise
    except Exception as error:  # unpickling and linking can raise anything
        with contextlib.suppress(OSError):
            for path in place.glob(f"*/{Path(function.__code__.co_filename).stem}.{function.__qualname__}-*"):
                path.unlink(missing_ok=True)
        if dispatcher.signatures:  # it compiled, and only the saving failed
            warn_once(f"fkss: cannot save the kernels in {place} ({getattr(error, 'strerror', None) or error})")
    return bool(dispatcher.signatures)


@cache
def folder() -> Path | None:
    """Return the cache folder for this source code and processor, or None if no place is writable.

    The places tried are FKSS_CACHE_DIR or NUMBA_CACHE_DIR, the user's cache folder, and the temporary folder.
    """
    user = os.getuid() if hasattr(os, "getuid") else None
    chosen = os.environ.get("FKSS_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    home = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fkss")
    try:
        shared = os.path.join(tempfile.gettempdir(), f"fkss-cache-{user}")
    except OSError:  # a full disk has no usable temporary folder
        shared = None
    for place in filter(None, (chosen, home, shared)):
        with contextlib.suppress(OSError):
            Path(place).mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code gets executed, so a folder that another user prepared will not do.
            if place == shared and user not in (None, os.lstat(place).st_uid):
                continue
            subfolder = Path(place, _version())
            subfolder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=subfolder).close()
            return subfolder
    return None


def kernel_sources() -> list[Path]:
    """Return the source files that affect the compiled code, so that the cache can notice when one is edited.

    They are the files with numba functions, the file of their decorators, and the file of the array types.
    """
    users = [path for path in sorted(_PACKAGE.rglob("*.py")) if _IMPORTS_DECORATORS.search(path.read_bytes())]
    return [*users, _PACKAGE / "kernels" / "compiling.py", _PACKAGE / "arrays.py"]


def _version() -> str:
    """Return the name of the cache's subfolder: a hash of the compiled source files, numba's version and the processor.

    The sources are hashed because numba notices an edit to a function's own file, but not to a file whose functions it
    inlines. The processor is hashed because a cached file holds the code for one processor, so two machines that shared
    a folder would keep replacing each other's files.
    """
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every platform
        features = ""
    host = binding.get_process_triple(), binding.get_host_cpu_name(), features
    target = numba.__version__, numba.config.CPU_NAME, numba.config.CPU_FEATURES, numba.config.ENABLE_AVX
    digest = hashlib.sha256()
    for path in kernel_sources():
        digest.update(path.read_bytes())
    digest.update(repr((host, target)).encode())
    return digest.hexdigest()[:16]


class _CheckedCache(FunctionCache):
    """numba's cache of one function, changed to use the folder `place` and to keep the code in one checksummed file."""

    def __init__(self, function: Callable[..., object], place: Path) -> None:
        before = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(place)
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = before
        path = Path(self.cache_path, f"{self._impl.filename_base}.kernel")
        self._cache_file = _CheckedFile(path, self._impl.locator.get_source_stamp())


class _CheckedFile:
    """A file that stores one function's machine code with a checksum, because damaged code would crash the process.

    The file is replaced atomically, so processes that start together need no lock.
    """

    def __init__(self, path: Path, source_stamp: object) -> None:
        self._path = path
        self._source_stamp = source_stamp

    def load(self, key: object) -> object:
        """Return the code that was saved under numba's `key`, or None if it is missing, damaged or out of date."""
        try:
            stored = self._path.read_bytes()
        except FileNotFoundError:
            return None
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if hashlib.sha256(content).digest() != checksum:
            warn_once(f"fkss: a cached kernel in {folder()} is damaged, and will be replaced")
            return None
        source_stamp, saved_key, code = pickle.loads(content)
        return code if (source_stamp, saved_key) == (self._source_stamp, key) else None

    def save(self, key: object, code: object) -> None:
        """Store the code under numba's `key`, replacing the file atomically."""
        content = serialize.dumps((self._source_stamp, key, code))
        draft = self._path.with_suffix(f".{uuid.uuid4().hex[:8]}.tmp")
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(self._path)
        finally:
            draft.unlink(missing_ok=True)


@cache
def warn_once(message: str) -> None:
    """Log a warning, unless this process has logged the same one before."""
    logging.getLogger("fkss").warning(message)
