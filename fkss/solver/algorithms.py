"""Lists the built-in algorithms, and loads an algorithm by its name."""

import inspect
from importlib import import_module

from fkss.errors import InputError, NotApplicable, cannot_load_cpsat
from fkss.methods.declarations import Algorithm
from fkss.methods.declarations import honours as honours  # it was released in this module
from fkss.model import checks

# Each name's module and function. Importing a module loads its solver, or the compiler.
BUILT_IN = {
    "auto": "fkss.solver.auto:auto",
    "branch_and_bound": "fkss.solver.branch_and_bound:branch_and_bound",
    "brute_force": "fkss.methods.brute_force:brute_force",
    "buckets": "fkss.methods.rounding.buckets:buckets",
    "cpsat": "fkss.methods.backends.cpsat:cpsat",
    "degree_two": "fkss.methods.polynomial.degree_two:degree_two",
    "derandomised": "fkss.methods.rounding.derandomised:derandomised",
    "greedy": "fkss.methods.search.greedy:greedy",
    "independent": "fkss.methods.rounding.independent:independent",
    "laminar": "fkss.methods.polynomial.laminar:laminar",
    "lll": "fkss.methods.rounding.lll:lll",
    "local_search": "fkss.solver.local_search:local_search",
    "milp": "fkss.methods.backends.milp:milp",
    "pipage": "fkss.methods.rounding.pipage:pipage",
    "random": "fkss.methods.search.random_choice:random_choice",
}
EXTERNAL = "fkss.external.program:external"
"""The function behind the name "external". It does not count as built in, since it runs a user's program."""


def is_built_in(function: Algorithm) -> bool:
    """Return whether the function is a built-in algorithm, under whatever name it was loaded."""
    return f"{getattr(function, '__module__', '')}:{getattr(function, '__name__', '')}" in BUILT_IN.values()


def load(algo: str | Algorithm) -> Algorithm:
    """Import and return the function for a built-in name or for "package.module:function"."""
    if callable(algo):
        return algo
    if not isinstance(algo, str) or ":" not in algo:
        named = BUILT_IN | {"external": EXTERNAL}
        try:
            return _imported(named[checks.choice("algorithm", algo, named)])
        except ImportError as error:
            if algo != "cpsat":
                raise
            raise NotApplicable(f"cpsat cannot run, since {cannot_load_cpsat(error)}; use auto") from error
    try:
        return _imported(algo)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(f"cannot import the algorithm {algo!r}: {error}") from error


def parameters(function: Algorithm) -> list[str]:
    """Return the names of an algorithm's parameters after the instance. A `**kwargs` parameter is listed as "**"."""
    found = list(inspect.signature(function).parameters.values())[1:]
    return ["**" if p.kind is p.VAR_KEYWORD else p.name for p in found if p.kind is not p.VAR_POSITIONAL]


def _imported(target: str) -> Algorithm:
    module, _, name = target.partition(":")
    return getattr(import_module(module), name)
