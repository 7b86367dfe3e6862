"""Runs, sweeps and reports. `experiments.load(folder)` gives a folder's results as a pandas frame."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from experiments.frame import load

__all__ = ["load"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, since every worker process imports this package and needs no pandas.
    if name != "load":
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    from experiments.frame import load

    return load
