"""The grounds on which a bound is believed (a result's `bound_basis`), and when CP-SAT and HiGHS are trusted.

Both solvers sometimes report a wrong bound, and do so more often when the numbers are large. So each is trusted only in
a tested range of loads. docs/proofs.md has the evidence for these ranges. Measure them again with `make fuzz` before
allowing another release of either solver.
"""

CHECKED = "checked"
"""The `bound_basis` of a bound that fkss computed in exact arithmetic, or with a proven allowance for rounding."""
CONSTRUCTION = "construction"
"""The `bound_basis` of an optimum that a generator knows from the way in which it built the instance."""
MATROID = "matroid"
"""The `bound_basis` of a bound that holds if the user's independence test is that of a matroid."""
CPSAT = "cpsat"
HIGHS = "highs"
SOLVER_NAMES = {CPSAT: "CP-SAT", HIGHS: "HiGHS"}
SOLVER_BEHIND = {"cpsat": CPSAT, "milp": HIGHS}
"""The external solver that each algorithm, or component of `auto`, relies on for its bound, by the algorithm's name."""

MAX_UNITS = {CPSAT: 2**24, HIGHS: 2**11}
"""The largest load, after scaling to integers, up to which each solver has been tested and its bound is accepted."""


def is_in_tested_range(solver: str, load_units: float | None) -> bool:
    """Return whether the solver's bound can be accepted unchecked, because the instance is inside its tested range.

    The range limits the size of the numbers. `load_units` is the instance's largest possible load after its burdens are
    scaled to integers, or None if they cannot be.
    """
    return load_units is not None and load_units <= MAX_UNITS[solver]


def explained(basis: str) -> str:
    """Return a phrase that tells the user why a bound can be believed, given a result's `bound_basis`.

    The phrase completes a sentence that starts with "The bound", such as "was checked by fkss".
    """
    if basis == CHECKED:
        return "was checked by fkss"
    if basis in SOLVER_NAMES:
        return f"rests on {SOLVER_NAMES[basis]}'s word, in the range of numbers where that has been tested"
    if basis == MATROID:
        return "holds if the independence test is that of a matroid"
    if basis == CONSTRUCTION:
        return "follows from how the generator built the instance"
    return f"rests on the word of {basis}, which fkss has not checked"
