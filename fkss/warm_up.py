"""`python -m fkss.warm_up` compiles and caches all the numba functions, so that no later run has to wait for that."""

from importlib import import_module

from fkss.kernels.compiling import load_imported_kernels
from fkss.solver import algorithms

# The modules that the algorithms import only once they need them.
_LOADED_LATE = (
    "fkss.methods.leximin.searching",
    "fkss.methods.lp.highs",
    "fkss.solver.components.cpsat",
    "fkss.solver.components.tree",
    "scipy.cluster.hierarchy",
    "scipy.sparse.csgraph",
)


def warm_up() -> None:
    """Import all the code of the built-in algorithms, and compile their numba functions or load them from the cache."""
    for name in algorithms.BUILT_IN:
        algorithms.load(name)
    for module in _LOADED_LATE:
        import_module(module)
    load_imported_kernels()


if __name__ == "__main__":
    warm_up()
