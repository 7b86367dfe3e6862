"""`python -m fkss.warm_up` compiles and caches every kernel ahead of its first use."""

from importlib import import_module

from fkss import algorithms

if __name__ == "__main__":
    import_module("fkss.lp.first_order")
    for name in algorithms.BUILT_IN:
        algorithms.load(name)
