"""Decides which of the bounds that fkss 0.1.0 stored can still be trusted.

That release did not record how a bound was obtained. It trusted CP-SAT and HiGHS on any instance, used a fixed
tolerance for rounding errors, and could lose tiny weights beside huge ones. Whether any of this makes a bound
unreliable depends on the instance's size and on the range of its numbers.
"""

import math
import warnings

from experiments.import_path import is_ours
from experiments.plan.specs import Spec, build_instance
from experiments.store.contents import Store
from experiments.store.records import ANSWERED, InstanceRecord, RunRecord, instance_record
from fkss.proof import trust
from fkss.solver.algorithms import BUILT_IN

OLD_ARITHMETIC = "fkss 0.1.0"
VALUE_ERROR = 1e-12
"""The largest relative error of an objective value that fkss 0.1.0 summed in floating point.

Its sums were exact only if all the burdens were multiples of one number.
"""
# Up to this many elements and sets, the fixed tolerance of 1e-11 covers the certificate's sums.
_MAX_SUMMED = 30_000
_MAX_ORDERS_OF_MAGNITUDE = 270
_WITHOUT_CERTIFICATE = {"floor", "only_selection", "reductions", "knapsacks", "brute_force", "degree_two", "laminar"}
_WITHOUT_CERTIFICATE |= {"greedy", "random"}


def is_older(record: RunRecord) -> bool:
    """Return whether the record is a result that fkss 0.1.0 wrote. Such results lack the field `bound_basis`."""
    return record["status"] in ANSWERED and "bound_basis" not in record


def can_rebuild(generator: Spec) -> bool:
    """Return whether an instance generator ships with fkss, and so is safe to call while stored results are loaded.

    Stored results may name any Python function as their generator, and loading them must never run unknown code.
    """
    module, _, name = generator.function.partition(":")
    return module == f"generators.{name}" and is_ours(module)


class OlderBounds:
    """Checks which of the bounds that fkss 0.1.0 wrote into a result store can still be trusted.

    Some checks need the range of an instance's numbers, which that release did not store. Only then is the instance
    generated again, and at most once.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._rebuilt: dict[str | None, InstanceRecord | None] = {}

    def applied_to(self, records: list[RunRecord]) -> list[RunRecord]:
        """Return the run records, with each one that fkss 0.1.0 wrote replaced by a copy in today's format.

        The copy says in `bound_basis` how its bound was obtained. A bound that cannot be trusted is moved to the field
        `claimed_bound`, which is never used to prove an optimum.
        """
        return [self._judge(record) if is_older(record) else record for record in records]

    def _judge(self, record: RunRecord) -> RunRecord:
        """Return a copy of a run record from fkss 0.1.0, with added fields that say how reliable its numbers are."""
        algorithm = self._store.spec(record["algo"])
        generator = self._store.spec(record["gen"])
        source = _source(record, algorithm)
        if source == trust.CONSTRUCTION:
            return record | {"bound_basis": source}
        if record["kind"] == "run" and algorithm.function not in BUILT_IN:
            return record | {"bound_basis": algorithm.function, "value_error": VALUE_ERROR}

        shape = self._store.instance_of(record)
        is_large = shape is not None and shape["n_elements"] + shape["n_sets"] > _MAX_SUMMED
        solver = trust.SOLVER_BEHIND.get(source)
        has_long_sums = is_large and not solver and source not in _WITHOUT_CERTIFICATE
        is_from_file = generator.function == "generators.file:file"
        numbers = self._numeric_range(record, rebuild=bool(solver) or has_long_sums or is_from_file)
        is_whole = numbers is not None and numbers["load_units"] is not None
        record = record | {"bound_basis": solver or trust.CHECKED, "value_error": 0.0 if is_whole else VALUE_ERROR}

        maximin = algorithm.objective == "maximin"
        # Our own families draw whole weights, which cannot underflow.
        may_underflow = numbers is None and (is_from_file or not can_rebuild(generator))
        underflows = numbers is not None and numbers["orders_of_magnitude"] > _MAX_ORDERS_OF_MAGNITUDE
        if underflows or (may_underflow and record["value"] == 0):
            return _as_claim(record, maximin, solver or OLD_ARITHMETIC) | {"value_error": math.inf}
        if solver and not (numbers and trust.is_in_tested_range(solver, numbers["load_units"])):
            return _as_claim(record, maximin, solver)
        if has_long_sums:
            return _as_claim(record, maximin, OLD_ARITHMETIC, _minus_rounding_error(record["lower_bound"], numbers))
        return record | {"bound_basis": OLD_ARITHMETIC} if may_underflow else record

    def _numeric_range(self, record: RunRecord, rebuild: bool) -> InstanceRecord | None:
        """Return the description of the run's instance, including the range of its burdens and their common divisor.

        fkss 0.1.0 did not store those two facts. If they are missing and `rebuild` is set, they are found by generating
        the instance again. Return None if they remain unknown.
        """
        stored = self._store.instance_of(record)
        if stored is not None and "load_units" in stored:
            return stored
        if rebuild and record["instance"] not in self._rebuilt:
            self._rebuilt[record["instance"]] = self._rebuild(record)
        return self._rebuilt.get(record["instance"])

    def _rebuild(self, record: RunRecord) -> InstanceRecord | None:
        generator = self._store.spec(record["gen"])
        if not can_rebuild(generator):
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                rebuilt = instance_record(record["task"], *build_instance(generator, record["seed"]))
        except (ValueError, TypeError, OSError, MemoryError):
            return None
        return rebuilt if rebuilt["instance"] == record["instance"] else None


def _source(record: RunRecord, algorithm: Spec) -> str:
    """Return the name of the method that produced a run's bound. If `auto` did, name the component responsible."""
    if record["kind"] == "baseline":
        return record["source"].removeprefix("auto (").removesuffix(")")
    if algorithm.function in ("auto", "local_search"):
        return str(record["details"]["bound_by"])
    return algorithm.function


def _minus_rounding_error(bound: float, numbers: InstanceRecord | None) -> float:
    """Make a lower bound safe, by subtracting the largest error that its floating-point computation could have had.

    `numbers` describes the instance. If it is None, return 0. If all loads are multiples of one number, the bound was
    rounded up to such a multiple, so even a tiny error may have raised it by a whole step. That step is subtracted too.
    """
    if numbers is None:
        return 0.0
    share_kept = 1 - 4 * (numbers["n_elements"] + numbers["n_sets"]) * 2.0**-53
    if numbers["load_units"] is None:
        return bound * share_kept
    unit = numbers["unit"]
    units_kept = math.ceil((round(bound / unit) - 1) * share_kept)
    return max(units_kept * unit * (1.0 if unit.is_integer() else share_kept), 0.0)


def _as_claim(record: RunRecord, maximin: bool, claimant: str, checked_bound: float = 0.0) -> RunRecord:
    """Return a copy of a run's record in which the bound is marked as unverified, so that it cannot prove optimality.

    The bound moves to the field `claimed_bound`, and `claimant` is recorded as its source. Under minimax, the weaker
    but reliable `checked_bound` becomes the record's lower bound. Under maximin, the record is left with no upper
    bound.
    """
    demoted = record | {
        "status": "short" if record["status"] == "short" else "feasible",
        "bound_basis": trust.CHECKED,
        "claimed_by": claimant,
        "demoted": True,
    }
    if maximin:
        return demoted | {"claimed_bound": record["upper_bound"], "upper_bound": None}
    return demoted | {"claimed_bound": record["lower_bound"], "lower_bound": checked_bound}
