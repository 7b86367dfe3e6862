"""Keeps a user's own folders named `experiments` and `generators` importable, although fkss has packages so named.

Python would ignore such a folder if it has no `__init__.py`, since an installed package takes precedence. So each of
our two packages also looks for modules in the user's folder, after its own. If the user's folder has an `__init__.py`,
it hides our package, and this does not help.
"""

import itertools
import os
import sys
import warnings
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from pkgutil import extend_path, iter_modules

from fkss import InputError

_INSTALLATION = Path(__file__).parents[1]
_SHARED_NAMES = ("experiments", "generators")


def add_to_import_path(folders: Iterable[str]) -> None:
    """Make the modules in these folders importable, including any in subfolders `experiments` and `generators`."""
    sys.path += [folder for folder in folders if folder not in sys.path]
    for name in _SHARED_NAMES:
        if package := sys.modules.get(name):
            package.__path__[:] = extend_path(package.__path__, name)


def is_ours(module: str) -> bool:
    """Return whether the module with this dotted name comes with fkss. Nothing is imported."""
    parts = module.split(".")
    place = _INSTALLATION.joinpath(*parts)
    return parts[0] in ("fkss", *_SHARED_NAMES) and (place.is_dir() or Path(f"{place}.py").is_file())


def check_name_clashes() -> None:
    """Raise InputError if a user's module or package named `generators` is imported in place of fkss's.

    Also warn of each module of the user's, such as experiments/run.py, that cannot be imported because fkss has one of
    the same name.
    """
    found = find_spec("generators")
    ours = _INSTALLATION / "generators" / "__init__.py"
    if found and found.origin and (theirs := Path(found.origin)).resolve() != ours.resolve():
        remedy = "delete that file, or rename its folder" if theirs.stem == "__init__" else "rename that file"
        raise InputError(f"{theirs} hides the package 'generators', which is part of fkss; {remedy}")
    for name, entry in itertools.product(_SHARED_NAMES, dict.fromkeys(sys.path)):
        folder = Path(entry, name).absolute()
        # An installation of fkss has an `__init__.py`, and is no user's folder.
        if os.path.isdir(folder) and not os.path.exists(folder / "__init__.py"):
            for hidden in [each.name for each in iter_modules([str(folder)], f"{name}.") if is_ours(each.name)]:
                warnings.warn(f"{hidden} means fkss's module, and not yours in {folder}; rename yours", stacklevel=1)
