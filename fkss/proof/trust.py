"""How a bound is known, and when an outside solver's word counts as one.

Both solvers are sometimes wrong, and the more often the larger the numbers. docs/proofs.md has the evidence
for these ranges. Measure them again with `make fuzz` before allowing another release of either solver.
"""

CHECKED = "checked"
"""The basis of a bound that fkss worked out in exact arithmetic, or with a proven allowance for rounding."""
CONSTRUCTION = "construction"
"""The basis of an optimum that a generator states."""
MATROID = "matroid"
"""The basis of a bound that holds if the user's independence test is that of a matroid."""
CPSAT = "cpsat"
HIGHS = "highs"
SOLVER_NAMES = {CPSAT: "CP-SAT", HIGHS: "HiGHS"}
SOLVER_BEHIND = {"cpsat": CPSAT, "milp": HIGHS}
"""By the name of the algorithm, or of the step of `auto`."""

MAX_UNITS = {CPSAT: 2**24, HIGHS: 2**11}
"""A solver's word counts if all loads are whole numbers of one unit, and none can exceed this many."""


def word_counts(solver: str, load_units: float | None) -> bool:
    """Whether an instance with these `ScaledInstance.load_units` is inside the solver's tested range."""
    return load_units is not None and load_units <= MAX_UNITS[solver]


def explained(basis: str) -> str:
    """A `bound_basis` in words, to follow "The bound"."""
    if basis == CHECKED:
        return "was checked by fkss"
    if basis in SOLVER_NAMES:
        return f"rests on {SOLVER_NAMES[basis]}'s word, in the range of numbers where that has been tested"
    if basis == MATROID:
        return "holds if the independence test is that of a matroid"
    if basis == CONSTRUCTION:
        return "follows from how the generator built the instance"
    return f"rests on the word of {basis}, which fkss has not checked"
