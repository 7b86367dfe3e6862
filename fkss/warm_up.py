"""`python -m fkss.warm_up` compiles and caches every kernel ahead of its first use."""

from fkss import algorithms

if __name__ == "__main__":
    # Importing a module compiles its kernels, and between them the algorithms import all such modules.
    for name in algorithms.BUILT_IN:
        algorithms.load(name)
