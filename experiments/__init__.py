"""Runs, sweeps and reports. `experiments.load(folder)` gives a folder's results as a pandas frame."""

from importlib import import_module
from typing import TYPE_CHECKING

from fkss import released_modules

if TYPE_CHECKING:
    from experiments.store.frame import load

__all__ = ["load"]

released_modules.keep_importable({"experiments.frame": "experiments.store.frame"})


def __getattr__(name: str) -> object:
    # Loaded on first use, since every worker process imports this package and needs no pandas.
    if name != "load":
        raise AttributeError(f"module 'experiments' has no attribute {name!r}")
    return import_module("experiments.store.frame").load
