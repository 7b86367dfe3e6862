"""`solve_matroid`: solve the LP relaxation over a matroid, round it, and improve the result by local search."""

import math
from typing import NamedTuple

import numpy as np

from fkss import clock, stopping
from fkss.arrays import Ints
from fkss.errors import InputError, NotApplicable
from fkss.methods.lp.relaxation import relax
from fkss.methods.lp.thresholds import ThresholdSearch
from fkss.methods.matroid import audit
from fkss.methods.matroid.columns import ColumnGeneration, Mixture
from fkss.methods.matroid.exchanges import ExchangeSearch
from fkss.methods.matroid.oracle import IndependenceTest, Matroid, no_matroid, shown
from fkss.methods.rounding.estimator import best_estimator, move_to_lower_end
from fkss.methods.rounding.guarantee import guarantee_details
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.proof import trust
from fkss.proof.certificate import Certificate, dual_costs
from fkss.result import Outcome, Result, checked_result
from fkss.result.remainder import Remainder

_TOLERANCE = 0.01
_MAX_BASES = 300


class _Step(NamedTuple):
    """The time budget of one stage of `solve_matroid`, as two points in time.

    Both are fractions of the time available for all stages. The stage tries to end by `aim`, and is interrupted at
    `stop`.
    """

    aim: float
    stop: float


_FIRST_AUDIT = _Step(0.05, 0.15)
_PLAIN_RELAXATION = _Step(0.2, 0.3)
_COLUMNS = _Step(0.4, 0.6)
_SECOND_AUDIT = _Step(0.45, 0.8)
_ROUNDING = _Step(0.7, 0.9)


class _Schedule(NamedTuple):
    """The period that the stages of `solve_matroid` share, from finding a first feasible selection to the deadline.

    `start` and `deadline` are values of `clock.now()`.
    """

    start: float
    deadline: float

    def at(self, share: float) -> float:
        return self.start + share * (self.deadline - self.start)


def solve_matroid(
    instance: Instance, independent: IndependenceTest, seed: int = 0, time_limit: float | None = None
) -> Result:
    """Select k sets that are independent in a matroid, such as a spanning tree's edges, with a low largest load.

    Parameters
    ----------
    instance : Instance
        With any burdens, base loads, and included or excluded sets, but without quotas.
    independent : callable
        Takes a list of at most k column indices, in any order, and returns whether they are independent.
    seed : int
        The only source of randomness.
    time_limit : float, optional
        In seconds. By default there is none. A first selection is found whatever the limit, with up to one call of
        `independent` for each set. A limit that cuts the later steps short gives a weaker bound and guarantee.

    Returns
    -------
    Result
        Its `bound_basis` is "matroid" if the lower bound is valid only when `independent` really defines a matroid.
        Its `details` have `guarantee`, an upper bound on the value that always holds; `rounded_value`, the value before
        the local search; `exchanges`, the number of local search steps; and `bases`, the number of bases that column
        generation produced.

    Raises
    ------
    InputError
        If an argument is not valid, no k sets are independent, or `independent` is found to break a matroid axiom. If
        there are at most 20,000 selections of up to k sets, and time allows, all are checked against the axioms.
        Otherwise only a sample is, and a violation may go unnoticed.
    NotApplicable
        If the instance has quotas.

    Notes
    -----
    Guarantee: exactly k sets, within O(log n / log log n) of the relaxation's fractional value, with certainty.

    Time: up to 300 bases, each of which takes up to m calls of the test and an LP over the bases so far.

    Source: swap rounding is by Chekuri, Vondrák and Zenklusen (2010), as is this ratio for any matroid.

    Examples
    --------
    A spanning tree of least largest degree, on a wheel with four spokes.

    >>> import fkss
    >>> edges = ["ab", "bc", "cd", "da", "ha", "hb", "hc", "hd"]
    >>> def is_forest(columns):
    ...     tree = {vertex: {vertex} for vertex in "abcdh"}
    ...     for one, other in (edges[column] for column in columns):
    ...         if other in tree[one]:
    ...             return False
    ...         joined = tree[one] | tree[other]
    ...         tree.update(dict.fromkeys(joined, joined))
    ...     return True
    >>> result = fkss.solve_matroid(fkss.Instance.from_sets([list(edge) for edge in edges], k=4), is_forest)
    >>> result.size, result.value, result.status
    (4, 2.0, 'optimal')
    """
    matroid = _checked_matroid(instance, independent)
    if instance.has_decided_sets:
        return _solve_the_remainder(instance, matroid, seed, time_limit)
    rng = np.random.default_rng(checks.whole("seed", seed))
    seconds = math.inf if time_limit is None else checks.positive("time_limit", time_limit)
    scaled = instance.scaled.with_partition(matroid)
    started = clock.now()
    lightest = matroid.greedy_by_price(scaled.singleton_values)  # any answer needs one base, so this is never stopped
    schedule = _Schedule(clock.now(), started + seconds)

    with stopping.until(schedule.at(_FIRST_AUDIT.stop)):
        audit.check_axioms(matroid, rng, schedule.at(_FIRST_AUDIT.aim))
        audit.challenge_greedy(matroid, scaled.singleton_values, rng, schedule.at(_FIRST_AUDIT.aim))
    if len(lightest) < matroid.k:
        raise InputError(
            f"k must be at most the matroid's rank, got {matroid.k}: independent lets no set be added to the "
            f"{len(lightest)} sets {shown(lightest)}"
        )

    columns, search, certificate, lower_bound = _relaxed(instance, scaled, matroid, rng, schedule)
    lp_runtime = clock.now() - started

    best_base = min(columns.bases, key=scaled.value)
    # If time runs out before the rounding, the best single base is used, with its own value as the guarantee.
    rounded, guarantee = best_base, scaled.value(best_base)
    with stopping.until(schedule.at(_ROUNDING.stop)):
        mixture, _ = columns.best_mixture(search.x > 0)
        rounded, guarantee = _round_by_swaps(scaled, matroid, mixture, schedule.at(_ROUNDING.aim))
    exchanges = ExchangeSearch(scaled, matroid, min(rounded, best_base, key=scaled.value), rng)
    with stopping.until(schedule.deadline):
        exchanges.run(lower_bound)
    if exchanges.value < lower_bound:
        raise no_matroid(f"it accepts {shown(exchanges.best.tolist())}, which is cheaper than greedy's selection")
    if not matroid.accepts(sorted(exchanges.best.tolist())):
        raise no_matroid(f"it accepted {shown(exchanges.best.tolist())}, and then rejected the same sets")

    to_user = scaled.unit.to_user
    details = {
        **guarantee_details(to_user(guarantee)),
        "bases": len(columns.bases),
        "rounded_value": to_user(scaled.value(rounded)),
        "exchanges": exchanges.exchanges,
    }
    basis = trust.CHECKED if certificate.bound(instance) >= to_user(lower_bound) else trust.MATROID
    outcome = Outcome(exchanges.best, to_user(lower_bound), details=details, certificate=certificate, bound_basis=basis)
    runtime = clock.now() - started
    return checked_result(instance, outcome, algo="matroid", maximin=False, runtime=runtime, lp_runtime=lp_runtime)


def _relaxed(
    instance: Instance, scaled: ScaledInstance, matroid: Matroid, rng: np.random.Generator, schedule: _Schedule
) -> tuple[ColumnGeneration, ThresholdSearch, Certificate, float]:
    """Solve the LP relaxation over the matroid by column generation, and prove a lower bound.

    Return the column generator with its bases, the search that holds the LP's solution, the dual certificate, and the
    bound, on the scale of the burdens in `scaled`. If time runs out first, the bound comes from the LP without the
    matroid constraint.
    """
    certificate = Certificate(np.zeros(scaled.n_elements))
    with stopping.until(schedule.at(_PLAIN_RELAXATION.stop)):
        seconds = schedule.at(_PLAIN_RELAXATION.aim) - clock.now()
        certificate = relax(instance, time_limit=max(seconds, 1e-9) if seconds < math.inf else None).certificate
    columns = ColumnGeneration(scaled, first_duals=certificate.y)
    search = ThresholdSearch(scaled, columns)
    with stopping.until(schedule.at(_COLUMNS.stop)):
        for _ in search.narrow(_TOLERANCE):
            if len(columns.bases) >= _MAX_BASES or clock.now() > schedule.at(_COLUMNS.aim):
                break

    lower_bound = max(scaled.singleton_bound, scaled.unit.from_user(certificate.bound(instance)))
    with stopping.until(schedule.at(_SECOND_AUDIT.stop)):
        proven = search.proven_lower()
        prices = dual_costs(scaled, search.y, scaled.singleton_values <= search.threshold)
        audit.compare_with_greedy(matroid, prices, [base.tolist() for base in columns.bases])
        if proven >= lower_bound:
            certificate, lower_bound = Certificate(search.y, scaled.unit.to_user(search.threshold)), proven
        audit.challenge_greedy(matroid, prices, rng, schedule.at(_SECOND_AUDIT.aim))
    return columns, search, certificate, lower_bound


def _round_by_swaps(scaled: ScaledInstance, matroid: Matroid, mixture: Mixture, deadline: float) -> tuple[Ints, float]:
    """Round a convex combination of a matroid's bases to one base. Return it, and a guaranteed bound on its value.

    This is swap rounding (Chekuri, Vondrák and Zenklusen, 2010), derandomised. No swap raises the pessimistic estimator
    of the largest load, so the estimator's initial bound holds at the end. That bound is on the scale of the burdens in
    `scaled`. After `deadline`, the rounding stops as soon as its current base is within the bound.
    """
    bases, shares = mixture
    # The shares may not sum to exactly 1 in floating point, but a set that is in every base must have x = 1.
    is_in_all = np.bincount(np.concatenate(bases), minlength=scaled.n_sets) == len(bases)
    x = np.where(is_in_all, 1.0, np.minimum(mixture.x(scaled.n_sets), np.nextafter(1, 0)))
    estimator, guarantee = best_estimator(scaled, x)

    first, *others = np.argsort(-shares, kind="stable")
    base = bases[first]
    merged, share = set(base.tolist()), float(shares[first])
    for index in others:
        other, other_share = set(bases[index].tolist()), float(shares[index])
        for mine in sorted(merged - other):
            if clock.now() > deadline and scaled.value(base) <= guarantee:
                return base, guarantee
            theirs = _partner(matroid, mine, merged, other)
            # One base takes the other's set, so that base's share of x moves between the two sets.
            if move_to_lower_end(estimator, x, mine, theirs, other_share, share):
                other ^= {mine, theirs}
            else:
                merged ^= {mine, theirs}
            base = np.fromiter(merged, dtype=np.int64)
        share += other_share
    return base, guarantee


def _partner(matroid: Matroid, mine: int, merged: set[int], other: set[int]) -> int:
    """Find a set in the base `other` to exchange with the set `mine` in the base `merged`, so that both remain bases.

    Every matroid has such a set, so InputError is raised if there is none.
    """
    for theirs in sorted(other - merged):
        pair = {mine, theirs}
        if matroid.accepts(merged ^ pair) and matroid.accepts(other ^ pair):
            return theirs
    raise no_matroid(f"it accepts {shown(merged)} and {shown(other)}, but no exchange of {mine} between them")


def _solve_the_remainder(instance: Instance, matroid: Matroid, seed: int, time_limit: float | None) -> Result:
    """Solve an instance in which some sets are forced in or out, by solving the smaller problem on the other sets.

    That is again a matroid problem: the excluded sets are deleted, and the included ones are contracted.
    """
    started = clock.now()
    if len(instance.included) and not matroid.accepts(instance.included.tolist()):
        raise InputError(
            f"the included sets must be independent, but the test rejects {shown(instance.included.tolist())}"
        )
    remainder = Remainder(instance, as_base_loads=True)
    outcome, lp_runtime = remainder.only_selection(), 0.0
    if remainder.k:

        def independent(columns: list[int]) -> bool:
            return matroid.accepts(remainder.lift(np.array(columns, dtype=np.int64)).tolist())

        try:
            rest = solve_matroid(remainder.instance(), independent, seed, time_limit)
        except InputError as error:
            raise InputError(f"{error} (counting only the sets that are neither included nor excluded)") from None
        found = Outcome(rest.selected, rest.lower_bound, details=rest.details, bound_basis=rest.bound_basis)
        outcome, lp_runtime = remainder.lifted(found, maximin=False), rest.lp_runtime
    runtime = clock.now() - started
    return checked_result(instance, outcome, algo="matroid", maximin=False, runtime=runtime, lp_runtime=lp_runtime)


def _checked_matroid(instance: Instance, independent: IndependenceTest) -> Matroid:
    if not isinstance(instance, Instance):
        raise InputError(f"solve_matroid needs an fkss.Instance, got {type(instance).__name__}")
    if not callable(independent):
        raise InputError(f"independent must be a function of a list of column indices, got {independent!r}")
    if instance.quotas:
        raise NotApplicable(
            "solve_matroid cannot honour quotas, which this instance has: they are a second matroid; "
            "use fkss.solve for quotas alone"
        )
    return Matroid.within(instance.scaled.partition, independent)
