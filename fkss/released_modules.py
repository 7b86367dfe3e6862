"""Keeps public functions and classes importable from the modules in which they were released.

Users have those paths in their imports, and in the `function:` strings of their configs and stored rows.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PRESENT_NAME: dict[str, str] = {}


class _Redirection:
    """A finder and loader for Python's import system, which gives the present module under its released name."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Claims the released names."""
        return ModuleSpec(name, self) if name in _PRESENT_NAME else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leaves it to Python to make an empty module."""

    def exec_module(self, module: ModuleType) -> None:
        """Replaces the empty module. An import returns whatever is in `sys.modules` afterwards."""
        sys.modules[module.__name__] = import_module(_PRESENT_NAME[module.__name__])


def keep_importable(present_names: dict[str, str]) -> None:
    """Takes the released names of some modules, each with its present one."""
    if not _PRESENT_NAME:
        sys.meta_path.append(_Redirection())  # last, so that it is asked only about modules that do not exist
    _PRESENT_NAME.update(present_names)


def present_name(module: str) -> str:
    """The same name, unless the module has moved."""
    return _PRESENT_NAME.get(module, module)
