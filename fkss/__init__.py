"""Fair k-Set Selection: pick k sets so that the most burdened element bears as little as possible."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fkss.errors import InputError, NotApplicable, RefutedBound

if TYPE_CHECKING:
    from fkss.algorithms import honours
    from fkss.applications import house_refugees, minimax_approval
    from fkss.instance import Instance
    from fkss.io.reading import read
    from fkss.lp.relaxation import Relaxation, relax
    from fkss.result import Outcome, Result
    from fkss.solving import solve

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Instance",
    "NotApplicable",
    "Outcome",
    "RefutedBound",
    "Relaxation",
    "Result",
    "honours",
    "house_refugees",
    "minimax_approval",
    "read",
    "relax",
    "solve",
]

# Names load on first use, so that `import fkss` and `fkss --help` are instant.
_HOMES = {
    "Instance": "instance",
    "Outcome": "result",
    "Relaxation": "lp.relaxation",
    "Result": "result",
    "honours": "algorithms",
    "house_refugees": "applications",
    "minimax_approval": "applications",
    "read": "io.reading",
    "relax": "lp.relaxation",
    "solve": "solving",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'fkss' has no attribute {name!r}")
    return getattr(import_module(f"fkss.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
