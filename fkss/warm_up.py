"""`python -m fkss.warm_up` compiles and caches every kernel ahead of its first use."""

from importlib import import_module

from fkss.kernels.compiling import load_imported_kernels
from fkss.solver import algorithms


def warm_up() -> None:
    """Import every built-in algorithm, and compile or load its kernels."""
    # Between them, the algorithms import nearly every module that has a kernel.
    for name in algorithms.BUILT_IN:
        algorithms.load(name)
    for module in ("methods.leximin.searching", "solver.components.tree", "solver.components.cpsat"):
        import_module(f"fkss.{module}")
    load_imported_kernels()


if __name__ == "__main__":
    warm_up()
