"""Builds an exact CP-SAT model that asks whether any selection beats a given value, and uses it to prove optimality.

With the value fixed, every element is a knapsack constraint with a known capacity. If its numbers are beyond the range
in which CP-SAT was tested, the constraint is written like a long addition: one constraint for each digit, with carries
between them. So the model has only small numbers, whatever the burdens.
"""

import math
from typing import NamedTuple

import numpy as np

from fkss import clock, stopping
from fkss.arrays import Ints
from fkss.errors import RefutedBound
from fkss.methods.backends.cpsat_call import CpSatCall, Model, add_at_most, selection_model
from fkss.model.scaled import ScaledInstance
from fkss.model.subproblem import Subproblem
from fkss.model.whole_numbers import in_exact_integers
from fkss.proof import trust
from fkss.result import Outcome, is_better

_MAX_INCIDENCES = 400_000
# CP-SAT takes about this long for each incidence to load and presolve a model.
LOADING_SECONDS = 1e-5
# The two limits above assume this many digits for each incidence, which is what ordinary floats need.
_DIGITS_EXPECTED = 4
_WORKERS = 8


class DecisionModel(NamedTuple):
    """A CP-SAT model whose solutions are the selections that beat some value. Its first variables are the sets."""

    model: Model
    demand_row: int
    """The index of the constraint that k sets are selected."""


def better_than(scaled: ScaledInstance, value: float, deadline: float, maximin: bool = False) -> DecisionModel | None:
    """Build the CP-SAT model whose solutions are exactly the selections that beat `value`.

    Return None if the model would be too large, or if CP-SAT could not load it before `clock.now()` reaches `deadline`.
    """
    if not _is_affordable(scaled.n_incidences, deadline):
        return None
    if not trust.is_in_tested_range(trust.CPSAT, scaled.load_units):
        return _digit_by_digit(scaled, value, deadline, maximin)
    limit = int(value) + 1 if maximin else int(value) - 1
    model = selection_model(scaled, limit, limit, maximin)
    return DecisionModel(model, demand_row=scaled.n_elements)


def improve_until_proven(
    scaled: ScaledInstance, best: Ints, maximin: bool, seconds: float, work: float | None
) -> Outcome:
    """Ask CP-SAT repeatedly for a selection that beats `best`, until it proves that there is none.

    Return the best selection as an `Outcome`, which is marked optimal only after that proof. The search stops early
    after `seconds`, on Ctrl-C, or if the model is too large. If `work` is given, it runs on one thread for at most that
    many deterministic seconds.
    """
    deadline = clock.now() + seconds
    work_left = math.inf if work is None else work
    try:
        while work_left > 0:
            value = scaled.value(best, maximin)
            decision = better_than(scaled, value, deadline, maximin)
            if decision is None:
                break
            call = CpSatCall(decision.model, scaled.n_sets, seed=0, workers=_WORKERS if work is None else 1)
            call.parameters.max_time_in_seconds = max(deadline - clock.now(), 0.0)
            call.parameters.max_deterministic_time = work_left
            interrupted = call.run_interruptibly()
            if call.status == "INFEASIBLE":
                return Outcome(best, optimal=True, bound_basis=trust.CPSAT, details={"bound_by": "cpsat"})
            better = call.selected()
            if better is None or interrupted:
                return Outcome(best if better is None else better, interrupted=interrupted)
            if not is_better(scaled.value(better, maximin), value, maximin):
                raise RefutedBound("CP-SAT claimed that a selection beats the best so far, but it does not", best)
            best = better
            work_left -= call.work
    except KeyboardInterrupt:
        return Outcome(best, interrupted=True)
    return Outcome(best)


def _digit_by_digit(scaled: ScaledInstance, value: float, deadline: float, maximin: bool) -> DecisionModel | None:
    """Build a CP-SAT model of the selections that beat `value`, for burdens too large or too fine to use directly.

    Burdens and base loads are scaled to Python integers, without rounding. Each load constraint is then split into one
    constraint for each digit, so that all coefficients are small. Return None if the model grows too large to load by
    `deadline`.
    """
    without_elements = Subproblem.whole(scaled).narrowed(np.arange(scaled.n_sets), elements=np.arange(0)).scaled
    model = selection_model(without_elements, 0, 0)
    amounts = np.unique(np.concatenate([scaled.burdens.amounts, scaled.base_loads])).tolist()
    integers, limit = in_exact_integers(amounts, value, maximin)
    integer_of = dict(zip(amounts, integers, strict=True))
    n_terms = 0
    for element, base_load in enumerate(scaled.base_loads.tolist()):
        stopping.checkpoint()
        pairs = zip(scaled.sets_of(element).tolist(), scaled.burdens.on_element(element).tolist(), strict=True)
        terms = {v: integer_of[burden] for v, burden in pairs}
        n_rows_before = len(model.constraints)
        _add_load_limit(model, terms, limit - integer_of[base_load], at_least=maximin)
        n_terms += len(terms) * (len(model.constraints) - n_rows_before)
        if not _is_affordable(n_terms // _DIGITS_EXPECTED, deadline):
            return None
    return DecisionModel(model, demand_row=0)


def _is_affordable(n_incidences: int, deadline: float) -> bool:
    """Return whether a model of this size is within the size limit, and CP-SAT could load it by `deadline`."""
    return n_incidences <= _MAX_INCIDENCES and n_incidences * LOADING_SECONDS < deadline - clock.now()


def _add_load_limit(model: Model, terms: dict[int, int], limit: int, at_least: bool) -> None:
    """Constrain the total weight of the selected sets to be at most `limit`, or at least `limit` if `at_least` is true.

    `terms` maps each set to its weight, an integer of any size.
    """
    # Coefficient tightening: a weight that decides the constraint alone is lowered to the smallest that still does.
    heaviest = max(limit if at_least else limit + 1, 0)
    terms = {v: min(weight, heaviest) for v, weight in terms.items()}
    total = sum(terms.values())
    # The selected sets reach the limit exactly if those left out weigh at most total - limit.
    capacity = total - limit if at_least else limit
    if capacity < 0:
        add_at_most(model, {}, -1)
    elif capacity < total:
        _add_knapsack(model, *_in_smaller_numbers(terms, capacity), of_left_out=at_least)


def _in_smaller_numbers(terms: dict[int, int], capacity: int) -> tuple[dict[int, int], int]:
    """Return the weights and the capacity of a knapsack with the same solutions, in smaller integers where possible."""
    common = math.gcd(*terms.values())
    terms = {v: weight // common for v, weight in terms.items() if weight}
    capacity //= common
    lightest = min(terms.values())
    excess = sum(terms.values()) - len(terms) * lightest
    if excess >= lightest:
        return terms, capacity
    # The weights are so nearly equal that their differences matter only at one count of sets. Shrink their common part.
    count, room = divmod(capacity, lightest)
    shrunk = excess + 1
    return {v: weight - lightest + shrunk for v, weight in terms.items()}, count * shrunk + min(room, excess)


def _add_knapsack(model: Model, terms: dict[int, int], capacity: int, of_left_out: bool) -> None:
    """Add a knapsack constraint with integers of any size, as one constraint for each digit, linked by carry variables.

    As in long addition, each digit's constraint is: sum of the weights' digits + carry in <= capacity's digit + base *
    carry out. `terms` maps each set to its weight. With `of_left_out`, the knapsack holds the sets that are not
    selected.
    """
    max_carry = len(terms)
    digit_bits = max((trust.MAX_UNITS[trust.CPSAT] // (2 * max_carry + 2)).bit_length() - 1, 1)
    base = 1 << digit_bits
    n_bits = max(capacity, *terms.values()).bit_length()
    n_digits = math.ceil(n_bits / digit_bits)
    # Padding at the low end fills the highest digit, which is the one that guides the solver.
    padding = n_digits * digit_bits - n_bits if n_digits > 1 else 0

    def digit(number: int, place: int) -> int:
        return ((number << padding) >> (place * digit_bits)) % base

    carry_in = None
    for place in range(n_digits):
        row = {v: digit(weight, place) for v, weight in terms.items()}
        limit = digit(capacity, place)
        if carry_in is None and sum(row.values()) <= limit:
            continue
        if of_left_out:
            limit -= sum(row.values())
            row = {v: -coefficient for v, coefficient in row.items()}
        if carry_in is not None:
            row[carry_in] = 1
        if place < n_digits - 1:
            carry_in = len(model.variables)
            model.variables.add().domain.extend([0, max_carry])
            row[carry_in] = -base
        add_at_most(model, row, limit)
