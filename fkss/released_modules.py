"""Keeps the import paths of earlier releases working for modules that have since moved.

Users have the old paths in their imports, and in the `function:` strings of their experiment configs and results.
"""

import sys
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

MOVED = {
    "fkss.advice": "fkss.answers.advice",
    "fkss.algorithms": "fkss.solver.algorithms",
    "fkss.bounds": "fkss.proof",
    "fkss.checks": "fkss.model.checks",
    "fkss.demands": "fkss.solver.demands",
    "fkss.exact": "fkss.methods",
    "fkss.exact.cpsat": "fkss.methods.backends.cpsat",
    "fkss.exact.degree_two": "fkss.methods.polynomial.degree_two",
    "fkss.exact.laminar": "fkss.methods.polynomial.laminar",
    "fkss.exact.milp": "fkss.methods.backends.milp",
    "fkss.instance": "fkss.model.instance",
    "fkss.io.answers": "fkss.answers.saved",
    "fkss.io.handouts": "fkss.answers.handouts",
    "fkss.lp": "fkss.methods.lp",
    "fkss.lp.certificate": "fkss.proof.certificate",
    "fkss.matroid": "fkss.methods.matroid",
    "fkss.plots": "fkss.answers.plots",
    "fkss.portfolio": "fkss.solver",
    "fkss.rounding": "fkss.methods.rounding",
    "fkss.search": "fkss.methods.search",
    "fkss.search.auto": "fkss.solver.auto",
    "fkss.search.local_search": "fkss.solver.local_search",
    "fkss.solving": "fkss.solver.solving",
}
"""The released names in `fkss`, each with its present name. A package's entry also covers the modules inside it."""

_present_names: dict[str, str] = {}


def keep_importable(present_names: dict[str, str]) -> None:
    """Make old module names importable. `present_names` maps each name from an earlier release to the current one."""
    if not _present_names:
        # First in line, since an upgrade may leave an old folder behind, which Python would take for a package.
        sys.meta_path.insert(0, _Redirection())
    _present_names.update(present_names)


def present_name(module: str) -> str:
    """Return the name that a module has now. That is the given name, unless the module or its package has moved."""
    prefix = module
    while prefix and prefix not in _present_names:
        prefix = prefix.rpartition(".")[0]
    return _present_names.get(prefix, "") + module.removeprefix(prefix)


class _Redirection:
    """A finder and loader for Python's import system, which lets moved modules be imported by their old names."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """Return an import spec if `name` is the old name of a module that has moved, or else None."""
        present = present_name(name)
        if present == name or (spec := find_spec(present)) is None:
            return None
        is_package = spec.submodule_search_locations is not None
        return ModuleSpec(name, self, is_package=is_package)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Return None, so that Python creates an empty module, which `exec_module` then redirects to the moved one."""

    def exec_module(self, module: ModuleType) -> None:
        """Make the import of an old module name give the module at its new location.

        `module` is an empty placeholder. It is replaced in `sys.modules`, from which an import takes its result. The
        placeholder of a package stays, and forwards attribute look-ups to the moved package.
        """
        present = import_module(present_name(module.__name__))
        if hasattr(module, "__path__"):
            # A package keeps its released name, since Python finds the modules inside it by that name.
            vars(module)["__getattr__"] = partial(_member, module.__name__, present)
        else:
            sys.modules[module.__name__] = present


def _member(package: str, present: ModuleType, name: str) -> object:
    """Return an attribute of a package that has moved: one of its released modules, or else the present attribute."""
    is_module = not name.startswith("__") and find_spec(f"{package}.{name}") is not None
    return import_module(f"{package}.{name}") if is_module else getattr(present, name)
