"""Applies today's rules on bounds to stored records that do not say how theirs is known.

The release that wrote them took CP-SAT and HiGHS at their word, had a fixed allowance for rounding, and could
lose tiny weights beside huge ones. Whether any of that matters depends on the instance's numbers.
"""

import math
import warnings
from functools import partial

from experiments.specs import Spec
from experiments.store import Store
from experiments.tasks import ANSWERED, Record
from fkss import trust
from fkss.algorithms import BUILT_IN

OLD_ARITHMETIC = "fkss 0.1.0"
VALUE_ERROR = 1e-12
"""Such a value was a floating-point sum, unless the amounts had a common unit."""
# Up to this many elements and sets, the fixed allowance of 1e-11 covers the certificate's sums.
_MOST_SUMMED = 30_000
_MOST_ORDERS_OF_MAGNITUDE = 270
_WITHOUT_CERTIFICATE = {"floor", "only_selection", "reductions", "knapsacks", "brute_force", "degree_two", "laminar"}
_WITHOUT_CERTIFICATE |= {"greedy", "random"}


def is_older(record: Record) -> bool:
    return record["status"] in ANSWERED and "bound_basis" not in record


def under_todays_rules(store: Store, records: list[Record]) -> list[Record]:
    """The same records, or copies in which a bound that cannot be vouched for has become a claim."""
    numbers = _Numbers(store)
    return [_relabelled(record, store, numbers) if is_older(record) else record for record in records]


def can_rebuild(generator: Spec) -> bool:
    """Opening a store must never run code that the store names, other than ours."""
    module, _, name = generator.function.partition(":")
    return module == f"generators.{name}"


class _Numbers:
    """The instance record that describes a record's numbers: a stored one, or one made by building it again."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._rebuilt: dict[str, Record | None] = {}

    def of(self, record: Record, rebuild: bool) -> Record | None:
        content = record["instance"]
        if "load_units" in (stored := self._store.records["instance"].get(content, {})):
            return stored
        if rebuild and content not in self._rebuilt:
            self._rebuilt[content] = self._rebuild(record)
        return self._rebuilt.get(content)

    def _rebuild(self, record: Record) -> Record | None:
        from experiments.runner import build_instance, describe  # a store without older rows needs no solver

        generator = self._store.spec(record["gen"])
        if not can_rebuild(generator):
            return None
        try:
            with warnings.catch_warnings(action="ignore"):
                description = describe(record["task"], *build_instance(generator, record["seed"]))
        except (ValueError, TypeError, OSError, MemoryError):
            return None
        return description if description["instance"] == record["instance"] else None


def _relabelled(record: Record, store: Store, numbers: _Numbers) -> Record:
    spec, source = store.spec(record["algo"]), _source(record, store)
    if source == "construction":
        return record | {"bound_basis": source}
    if record["kind"] == "run" and spec.function not in BUILT_IN:
        return record | {"bound_basis": spec.function, "value_error": VALUE_ERROR}

    shape = store.records["instance"].get(record["instance"], {})
    solver = trust.SOLVER_BEHIND.get(source)
    is_large = shape.get("n_elements", 0) + shape.get("n_sets", 0) > _MOST_SUMMED
    long_sums = is_large and not solver and source not in _WITHOUT_CERTIFICATE
    generator = store.spec(record["gen"])
    from_file = generator.function == "generators.file:file"
    known = numbers.of(record, rebuild=bool(solver) or long_sums or from_file)
    is_whole = known is not None and known["load_units"] is not None
    record = record | {"bound_basis": solver or trust.CHECKED, "value_error": 0.0 if is_whole else VALUE_ERROR}

    as_claim = partial(_as_claim, record, spec.parameters["objective"] == "maximin")
    # Our own families draw whole weights, which cannot underflow.
    may_underflow = known is None and (from_file or not can_rebuild(generator))
    underflows = known is not None and known["orders_of_magnitude"] > _MOST_ORDERS_OF_MAGNITUDE
    if underflows or (may_underflow and record["value"] == 0):
        return as_claim(solver or OLD_ARITHMETIC, 0.0) | {"value_error": math.inf}
    if solver and not (known and trust.word_counts(solver, known["load_units"])):
        return as_claim(solver, 0.0)
    if long_sums:
        return as_claim(OLD_ARITHMETIC, _less_rounding_error(record["lower_bound"], known))
    return record | {"bound_basis": OLD_ARITHMETIC} if may_underflow else record


def _source(record: Record, store: Store) -> str:
    """The algorithm that gave the bound, or the step of `auto`."""
    if record["kind"] == "baseline":
        return str(record["source"]).removeprefix("auto (").removesuffix(")")
    function = store.spec(record["algo"]).function
    return str(record["details"]["bound_by"]) if function in ("auto", "local_search") else function


def _less_rounding_error(bound: float, known: Record | None) -> float:
    """A sum that was a little too high may have been rounded up by a whole unit."""
    if known is None:
        return 0.0
    share_kept = 1 - 4 * (known["n_elements"] + known["n_sets"]) * 2.0**-53
    if known["load_units"] is None:
        return bound * share_kept
    units_kept = math.ceil((round(bound / known["unit"]) - 1) * share_kept)
    return max(units_kept * known["unit"] * (1.0 if known["unit"].is_integer() else share_kept), 0.0)


def _as_claim(record: Record, maximin: bool, claimant: str, checked_bound: float) -> Record:
    side = "upper_bound" if maximin else "lower_bound"
    return record | {
        side: None if maximin else checked_bound,
        "status": "short" if record["status"] == "short" else "feasible",
        "bound_basis": trust.CHECKED,
        "claimed_bound": record[side],
        "claimed_by": claimant,
        "demoted": True,
    }
