"""The default algorithm: everything else in this package, in the order that pays."""

import contextlib
import math
from collections.abc import Callable

from fkss import clock, stopping
from fkss.arrays import Ints
from fkss.errors import NotApplicable, cannot_load_cpsat
from fkss.methods.brute_force import is_tiny, try_all
from fkss.methods.declarations import honours
from fkss.methods.leximin.breaking import is_fair, reserved_seconds, with_fair_ties
from fkss.methods.polynomial.degree_two import solve_paths_and_cycles
from fkss.methods.polynomial.laminar import solve_tree
from fkss.methods.polynomial.laminar_forest import LaminarTree, laminar_tree
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.subproblem import Subproblem
from fkss.proof.checker.records import Argument, Laminar, PathsAndCycles
from fkss.result import Outcome, TracePoint
from fkss.solver.components.knapsack import bound_by_knapsacks
from fkss.solver.components.relaxation import relax_and_search
from fkss.solver.components.starts import run_greedy
from fkss.solver.portfolio import DEFAULT_SECONDS, Portfolio
from fkss.solver.scheduler import PASS, URGENT, Subsolver

# Seconds that the search has to itself before a proof is tried. It often meets the bound by then.
_HEAD_START = 0.004
# Setting up a tree takes about this long, so the search first gets as much.
_SEARCH_SECONDS_PER_INCIDENCE = 2e-6
# Where CP-SAT is the last resort, it waits for this share of the time limit, but within these limits.
_LATE_SHARE = 0.75
_EARLIEST_SECONDS, _LATEST_SECONDS = 1.0, 15.0


@honours("quotas", "base_loads", "burdens")
def auto(
    instance: Instance,
    *,
    seed: int,
    objective: str = "minimax",
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    target: float | None = None,
    progress: Callable[[TracePoint], None] | None = None,
    proof: bool = False,
    ties: str = "fair",
) -> Outcome:
    """The default: reduces, relaxes, rounds, searches and proves.

    It stops when the value meets the bound, when the budget is spent, or on Ctrl-C.

    Parameters
    ----------
    instance : Instance
        With any burdens, quotas and base loads.
    seed : int
        For the roundings and the swaps.
    objective : {"minimax", "maximin"}
        Filled in by `solve`.
    time_limit : float, optional
        In seconds. By default 10, or none if `iterations` is given.
    iterations : int, optional
        A budget of swaps. It then runs on one thread, and a seed always gives the same answer.
    workers : int, optional
        Threads. By default the usable cores, up to 8.
    target : float, optional
        Also stop once it is known whether this value can be reached.
    progress : callable, optional
        Called about every 10 ms with a `TracePoint`: the seconds, the value and the bound.
    proof : bool
        Prefer the provers that can be rechecked, and keep the search tree as the result's `proof`. One of more than
        200 MB is not kept, and a warning says so.
    ties : {"fair", "any"}
        Fair ties prefer, among selections with the best value, the one whose loads are least when sorted from the
        largest down. Under maximin it is the mirror image.

    Returns
    -------
    Outcome
        The details say which step the selection was `found_by` and the bound is `bound_by`. With fair ties, they
        say whether the selection is `ties_proven` to be the fairest.

    Raises
    ------
    RefutedBound
        If one step's selection is better than another's bound allows. That is a fault in fkss or in CP-SAT.

    Notes
    -----
    Guarantee: exactly k sets and a valid bound, whenever it stops. Often a proof.

    Time: the budget, but at least a few passes over the incidences.

    Source: ours.

    Examples
    --------
    >>> import fkss
    >>> result = fkss.solve(fkss.Instance.from_sets([[1, 2], [2, 3], [3, 1]], k=2), "auto")
    >>> result.value, result.status, result.details["bound_by"]
    (2.0, 'optimal', 'degree_two')
    """
    maximin, breaks_ties = objective == "maximin", is_fair(ties)
    seconds = time_limit or (DEFAULT_SECONDS if iterations is None else math.inf)
    own_seconds = seconds - reserved_seconds(seconds, instance.n_incidences) if breaks_ties else seconds
    portfolio = Portfolio(instance.scaled, seed, own_seconds, iterations, workers, target, maximin)
    outcome = portfolio.run(_stages(portfolio, checks.flag("proof", proof)), progress)
    return (
        with_fair_ties(instance.scaled, outcome, maximin, seed, portfolio.started, seconds) if breaks_ties else outcome
    )


def _stages(portfolio: Portfolio, proof: bool) -> Subsolver:
    polynomial = _try_polynomial_cases(portfolio, portfolio.problem)
    if portfolio.is_large:
        portfolio.scheduler.add(polynomial, URGENT)
    else:
        yield from polynomial
    if portfolio.incumbent.bound < portfolio.incumbent.value:
        yield from relax_and_search(portfolio, _start(portfolio), to_the_end=False)
    if not proof and _solve_if_tiny(portfolio):
        return
    portfolio.scheduler.add(bound_by_knapsacks(portfolio), priority=0.5)
    portfolio.scheduler.add(_start_provers(portfolio, proof), delay=_HEAD_START)


def _start(portfolio: Portfolio) -> Subsolver:
    """Run greedy, whose value lets presolve remove far more. Then presolve, and try the polynomial cases again."""
    whole = portfolio.problem
    yield from run_greedy(portfolio)
    portfolio.presolve()
    if portfolio.problem is not whole:
        yield from _try_polynomial_cases(portfolio, portfolio.problem)


def _try_polynomial_cases(portfolio: Portfolio, problem: Subproblem) -> Subsolver:
    """Solve the problem exactly if Δ <= 2 or its sets are laminar. Step aside for quotas, base loads or burdens."""
    scaled = problem.scaled
    if scaled.partition.n_groups > 1 or scaled.base_loads.any() or scaled.burdens.is_graded:
        return
    # If time is too short for this, the cheaper steps after it must still run.
    with stopping.until(portfolio.scheduler.deadline, portfolio.incumbent.finished):
        stopping.checkpoint(6 * scaled.n_incidences + 40 * scaled.n_sets)
        if scaled.max_degree <= 2:
            selected = solve_paths_and_cycles(scaled)
            value = scaled.value(selected)
            _accept(portfolio, problem, selected, value, "degree_two", PathsAndCycles(problem.elements))
        elif isinstance(tree := laminar_tree(scaled), LaminarTree):
            with contextlib.suppress(NotApplicable):  # its table would be too large
                selected, bound = solve_tree(scaled, tree)
                _accept(portfolio, problem, selected, bound, "laminar", Laminar(problem.elements))
    yield 0.0


def _solve_if_tiny(portfolio: Portfolio) -> bool:
    """Returns whether it did. Brute force needs no kernel, so a small command starts sooner."""
    goal, reduced = portfolio.goal, portfolio.problem.scaled
    if not is_tiny(reduced if goal.is_exact else goal.scaled):
        return False
    if goal.is_exact:
        selected, _ = try_all(reduced)
        _accept(portfolio, portfolio.problem, selected, reduced.value(selected), "brute_force")
    else:
        selected, _ = try_all(goal.scaled, goal.is_maximin)
        portfolio.incumbent.offer(goal.selection(selected), "brute_force")
        portfolio.incumbent.tighten_true_bound(goal.scaled.value(selected, goal.is_maximin), "brute_force")
    return True


def _accept(
    portfolio: Portfolio,
    problem: Subproblem,
    selected: Ints,
    bound: float,
    source: str,
    argument: Argument | None = None,
) -> None:
    """Take an exact algorithm's selection and bound for the whole or the presolved problem."""
    portfolio.incumbent.offer(problem.lift(selected), source)
    portfolio.raise_bound(bound, source, argument)


def _start_provers(portfolio: Portfolio, proof: bool) -> Subsolver:
    """Our own goes first. Each is loaded only here, since most small instances need neither."""
    scheduler = portfolio.scheduler
    yield from portfolio.wait_for_stall()
    if portfolio.may_have_trees():
        while portfolio.steps and scheduler.elapsed < _SEARCH_SECONDS_PER_INCIDENCE * portfolio.original.n_incidences:
            yield PASS
        with clock.loading("fkss.solver.components.tree"):
            from fkss.solver.components.tree import TreeProver  # noqa: PLC0415

        trees = TreeProver(portfolio, keeps_trees=proof)
        trees.start()
        while not trees.has_given_up and (not trees.needs_more_digits or proof):
            if not trees.is_promising() and _is_time_for_cpsat(portfolio, proof):
                break
            yield PASS
    try:
        with clock.loading("fkss.solver.components.cpsat"):
            from fkss.solver.components.cpsat import prove_by_cpsat  # noqa: PLC0415
    except ImportError as error:
        portfolio.warnings.append(f"auto goes on without CP-SAT, and may prove less, since {cannot_load_cpsat(error)}")
        return

    # A proof in many short pieces is no proof, so where there are several threads it keeps one.
    scheduler.add(prove_by_cpsat(portfolio), priority=3.0 if scheduler.threads == 1 else 8.0)


def _is_time_for_cpsat(portfolio: Portfolio, proof: bool) -> bool:
    """Beside a tree search that seems too slow. Clause learning often wins with equal weights, and seldom without."""
    scaled, elapsed = portfolio.problem.scaled, portfolio.scheduler.elapsed
    late = _LATE_SHARE * portfolio.seconds
    if proof:
        return elapsed > late
    return scaled.burdens.are_equal or elapsed > max(_EARLIEST_SECONDS, min(late, _LATEST_SECONDS))
