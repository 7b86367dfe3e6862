"""Decides which bounds stored by release 0.1.0 still count. Its records do not say how a bound was obtained.

That release trusted CP-SAT and HiGHS on any instance, used a fixed tolerance for rounding errors, and could lose tiny
weights beside huge ones. Whether any of this matters depends on the instance's size and numeric range.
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
"""The relative error of a value from release 0.1.0: a floating-point sum, unless the burdens had a common unit."""
# Up to this many elements and sets, the fixed tolerance of 1e-11 covers the certificate's sums.
_MAX_SUMMED = 30_000
_MAX_ORDERS_OF_MAGNITUDE = 270
_WITHOUT_CERTIFICATE = {"floor", "only_selection", "reductions", "knapsacks", "brute_force", "degree_two", "laminar"}
_WITHOUT_CERTIFICATE |= {"greedy", "random"}


def is_older(record: RunRecord) -> bool:
    """Return whether release 0.1.0 wrote this answer, which then has a bound but no `bound_basis`."""
    return record["status"] in ANSWERED and "bound_basis" not in record


def can_rebuild(generator: Spec) -> bool:
    """Return whether a generator is one of ours, and so may be run while a store is opened.

    Opening a store must never run other code that the store names.
    """
    module, _, name = generator.function.partition(":")
    return module == f"generators.{name}" and is_ours(module)


class OlderBounds:
    """The check of the bounds that release 0.1.0 wrote into one store.

    It rebuilds an instance only if it needs the instance's numeric range, and then only once.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._rebuilt: dict[str | None, InstanceRecord | None] = {}

    def applied_to(self, records: list[RunRecord]) -> list[RunRecord]:
        """Return the records, with each one from release 0.1.0 replaced by a copy that has a `bound_basis`.

        In a copy, a bound that cannot be trusted is moved to `claimed_bound`, where it proves nothing.
        """
        return [self._judge(record) if is_older(record) else record for record in records]

    def _judge(self, record: RunRecord) -> RunRecord:
        """Return a copy of an old record that says how far its bound and its value can be trusted."""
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
        """Return a record of the run's instance that includes its unit and numeric range, or None.

        If the store lacks these fields and `rebuild` is set, they are found by building the instance again.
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
    """Return the name of the algorithm, or of the component of `auto`, that gave the record's bound."""
    if record["kind"] == "baseline":
        return record["source"].removeprefix("auto (").removesuffix(")")
    if algorithm.function in ("auto", "local_search"):
        return str(record["details"]["bound_by"])
    return algorithm.function


def _minus_rounding_error(bound: float, numbers: InstanceRecord | None) -> float:
    """Weaken a bound by the largest error of its floating-point sums. Return 0 if the instance is unknown.

    A sum that was slightly too high may have been rounded up by a whole unit.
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
    """Return a copy of the record whose bound is an unchecked claim by `claimant`.

    Under minimax, `checked_bound` becomes its lower bound.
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
