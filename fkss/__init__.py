"""Fair k-Set Selection: pick k sets so that the most burdened element bears as little as possible."""

from importlib import import_module
from typing import TYPE_CHECKING

from fkss import released_modules
from fkss.errors import InputError, NotApplicable, RefutedBound

if TYPE_CHECKING:
    from fkss.applications.housing import house_refugees
    from fkss.applications.voting import minimax_approval
    from fkss.io.reading import read
    from fkss.methods.declarations import honours
    from fkss.methods.lp.relaxation import Relaxation, relax
    from fkss.methods.matroid.solving import solve_matroid
    from fkss.model.instance import Instance
    from fkss.proof.checker.proof import Proof
    from fkss.result import Outcome, Result
    from fkss.solver.solving import solve

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Instance",
    "NotApplicable",
    "Outcome",
    "Proof",
    "RefutedBound",
    "Relaxation",
    "Result",
    "honours",
    "house_refugees",
    "minimax_approval",
    "read",
    "relax",
    "solve",
    "solve_matroid",
]

# These names load on first use, so that `import fkss` and `fkss --help` are instant.
MODULE_OF = {
    "Instance": "fkss.model.instance",
    "Outcome": "fkss.result",
    "Proof": "fkss.proof.checker.proof",
    "Relaxation": "fkss.methods.lp.relaxation",
    "Result": "fkss.result",
    "honours": "fkss.methods.declarations",
    "house_refugees": "fkss.applications.housing",
    "minimax_approval": "fkss.applications.voting",
    "read": "fkss.io.reading",
    "relax": "fkss.methods.lp.relaxation",
    "solve": "fkss.solver.solving",
    "solve_matroid": "fkss.methods.matroid.solving",
}

released_modules.keep_importable(released_modules.MOVED)


def __getattr__(name: str) -> object:
    if f"fkss.{name}" in released_modules.MOVED:
        return import_module(f"fkss.{name}")
    if name not in MODULE_OF:
        raise AttributeError(f"module 'fkss' has no attribute {name!r}")
    return getattr(import_module(MODULE_OF[name]), name)


def __dir__() -> list[str]:
    return __all__
