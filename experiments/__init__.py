"""The benchmarking framework, which runs algorithms on instances, stores the results and reports on them.

The commands are `python -m experiments.NAME`, where NAME is run, sweep, report, compare, check or replay. In Python,
`load` returns a folder's results as a pandas frame, `Report` makes their tables and figures, and `changes` compares two
sets of results.
"""

from importlib import import_module
from pkgutil import extend_path
from typing import TYPE_CHECKING

from experiments import import_path
from fkss import released_modules

if TYPE_CHECKING:
    from experiments.reporting.changes import Changes, changes
    from experiments.reporting.report import Report
    from experiments.reporting.tables.table import Table
    from experiments.store.frame import load

__all__ = ["Changes", "Report", "Table", "changes", "load"]

# A user's own experiments/ folder without __init__.py stays importable. Our modules come first.
__path__[:] = extend_path(__path__, __name__)

_MODULE_OF = {
    "Changes": "experiments.reporting.changes",
    "Report": "experiments.reporting.report",
    "Table": "experiments.reporting.tables.table",
    "changes": "experiments.reporting.changes",
    "load": "experiments.store.frame",
}

released_modules.keep_importable({"experiments.frame": "experiments.store.frame"})


def __getattr__(name: str) -> object:
    # Loaded on first use, since every worker process imports this package and needs no pandas.
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    import_path.check_name_clashes()
    return getattr(import_module(_MODULE_OF[name]), name)
