"""Decorators that compile a function with numba, or load it from the cache, when it is first called.

A function that is compiled in this way is called a kernel, and its signature is read from its annotations. The solver's
clock is stopped during compilation, so compiling does not count against any time limit.
"""

from collections.abc import Callable
from typing import ClassVar, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba.core import event

from fkss import clock
from fkss.arrays import FixedFloats, FixedIds, Flags, FloatRows, Floats, Ids, Ints, SingleRows, Singles, WideFloats
from fkss.kernels import disk_cache

_Function = TypeVar("_Function", bound=Callable[..., object])

_TYPES = {
    FixedFloats: numba.float64[::1].copy(readonly=True),
    FixedIds: numba.uint32[::1].copy(readonly=True),
    Flags: numba.boolean[::1],
    Floats: numba.float64[::1],
    Ids: numba.uint32[::1],
    Ints: numba.int64[::1],
    FloatRows: numba.float64[:, ::1],
    Singles: numba.float32[::1],
    SingleRows: numba.float32[:, ::1],
    WideFloats: numba.complex128[::1],
    bool: numba.boolean,
    float: numba.float64,
    int: numba.int64,
    np.random.Generator: numba.typeof(np.random.default_rng(0)),
}
# Sums may be reordered, which lets them vectorise. Infinity keeps its meaning.
_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "nsz", "nnan"}}
_INLINING = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}


# A cast to int64, for use in kernels: numba would unify an unsigned id and a signed number into a float.
signed: Callable[[object], int] = numba.int64


def kernel(function: _Function) -> _Function:
    """Decorate a function so that numba compiles it on its first call from Python.

    The function must not allocate arrays or lists, because it is compiled without reference counting, for speed.
    """
    return cast(_Function, _Kernel(function, _nrt=False))


def allocating_kernel(function: _Function) -> _Function:
    """Decorate a function so that numba compiles it on its first call from Python. It may allocate arrays or lists."""
    return cast(_Function, _Kernel(function))


def inlined(function: _Function) -> _Function:
    """Decorate a helper so that numba inlines it into the compiled functions that call it.

    The helper must not allocate arrays or lists, and cannot be called from Python.
    """
    return numba.njit(**_INLINING, **_OPTIONS)(function)


def allocating_helper(function: _Function) -> _Function:
    """Decorate a helper of compiled functions, so that numba compiles it and lets it allocate arrays.

    Its compiled callers must be allowed to allocate too: decorate them with `allocating_kernel`, and not `kernel`.
    """
    return numba.njit(**_OPTIONS)(function)


def inlined_in_order(function: _Function) -> _Function:
    """Decorate a helper so that numba inlines it into compiled callers, and keeps its float operations in order."""
    return numba.njit(**_INLINING, **_OPTIONS | {"fastmath": False})(function)


def inlined_view(function: _Function) -> _Function:
    """Decorate a helper that returns a slice of an array, so that numba-compiled functions can call it.

    numba inlines the helper before compiling. The callers are compiled without reference counting, so a real call could
    not return a slice to them.
    """
    return numba.njit(inline="always")(function)


def load_imported_kernels() -> None:
    """Compile every numba function imported so far, or load it from the cache, so that a timed run need not do so."""
    while _Kernel.not_loaded_ahead:
        _Kernel.not_loaded_ahead.pop().load()


class _Kernel:
    """A callable that compiles its function on the first call. Python can call it, but compiled code cannot."""

    not_loaded_ahead: ClassVar[list["_Kernel"]] = []

    def __init__(self, function: Callable[..., object], **options: bool) -> None:
        self._function = function
        self._options = options
        self._compiled: Callable[..., object] | None = None
        self.not_loaded_ahead.append(self)

    def __call__(self, *arguments: object) -> object:
        return (self._compiled or self.load())(*arguments)

    def load(self) -> Callable[..., object]:
        """Return the compiled function. The first call compiles it or loads it from the cache."""
        with clock.stopped():
            self._compiled = self._compiled or _compile(self._function, **self._options)
        return self._compiled


def _compile(function: _Function, **options: bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    hints = get_type_hints(function)
    signature = tuple(_numba_type(hint) for name, hint in hints.items() if name != "return")
    with event.install_listener("numba:compile", _Announcer()):
        dispatcher = numba.njit(**_OPTIONS, **options)(function)
        if not disk_cache.load_or_compile(dispatcher, signature):
            dispatcher = numba.njit(**_OPTIONS, **options)(function)
            dispatcher.compile(signature)
    dispatcher.disable_compile()
    return dispatcher


def _numba_type(hint: object) -> numba.types.Type:
    """Return the numba type for an annotation, which must be a key of `_TYPES` or a NamedTuple of such types."""
    if hint in _TYPES:
        return _TYPES[hint]
    return numba.types.BaseTuple.from_types(list(map(_numba_type, get_type_hints(hint).values())), hint)


class _Announcer(event.Listener):
    """A listener that tells the user, once, that numba has started compiling and there will be a wait."""

    def on_start(self, _: event.Event) -> None:
        folder = disk_cache.folder()
        kept = f"once; they are cached in {folder}" if folder else "on every start; set FKSS_CACHE_DIR to keep them"
        disk_cache.warn_once(f"fkss: compiling the kernels that this needs, which takes up to a minute ({kept})")

    def on_end(self, _: event.Event) -> None:
        pass
