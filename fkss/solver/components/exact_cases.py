"""The components that solve easy cases exactly: maximum degree Δ <= 2, laminar families, and tiny instances."""

import contextlib

from fkss import stopping
from fkss.arrays import Ints
from fkss.errors import NotApplicable
from fkss.methods.brute_force import is_tiny, try_all
from fkss.methods.polynomial.degree_two import solve_paths_and_cycles
from fkss.methods.polynomial.laminar import solve_tree
from fkss.methods.polynomial.laminar_forest import LaminarTree, laminar_tree
from fkss.model.subproblem import Subproblem
from fkss.proof.checker.records import Argument, Laminar, PathsAndCycles
from fkss.solver.portfolio import Portfolio


def solve_whole_problem(portfolio: Portfolio) -> None:
    """Solve the problem before presolve exactly, if its maximum degree is at most 2 or its sets are laminar."""
    _solve_polynomial_case(portfolio, Subproblem.whole(portfolio.whole))


def solve_presolved_problem(portfolio: Portfolio) -> None:
    """Solve the presolved problem exactly, if its maximum degree is at most 2 or its sets are laminar."""
    _solve_polynomial_case(portfolio, portfolio.problem)


def _solve_polynomial_case(portfolio: Portfolio, problem: Subproblem) -> None:
    """Solve the problem exactly and report the result, if its maximum degree is at most 2 or its sets are laminar.

    Do nothing if it has quotas, base loads, or burdens that differ within a set.
    """
    scaled = problem.scaled
    if scaled.partition.n_groups > 1 or scaled.base_loads.any() or scaled.burdens.is_per_incidence:
        return
    stopping.checkpoint(6 * scaled.n_incidences + 40 * scaled.n_sets)
    if scaled.max_degree <= 2:
        selected = solve_paths_and_cycles(scaled)
        _report(portfolio, problem, selected, scaled.value(selected), "degree_two", PathsAndCycles(problem.elements))
    elif isinstance(tree := laminar_tree(scaled), LaminarTree):
        with contextlib.suppress(NotApplicable):  # its table would be too large
            selected, bound = solve_tree(scaled, tree)
            _report(portfolio, problem, selected, bound, "laminar", Laminar(problem.elements))


def suits_brute_force(portfolio: Portfolio) -> bool:
    """Return whether to use brute force: the problem must be tiny, and the user must not have asked for a proof.

    Brute force leaves no proof that could be rechecked.
    """
    goal = portfolio.goal
    return not portfolio.wants_proof and is_tiny(portfolio.problem.scaled if goal.is_exact else goal.scaled)


def enumerate_selections(portfolio: Portfolio) -> None:
    """Solve a tiny problem by brute force, which is quicker than loading the compiled code of branch and bound."""
    goal, presolved = portfolio.goal, portfolio.problem.scaled
    if goal.is_exact:
        selected, _ = try_all(presolved)
        _report(portfolio, portfolio.problem, selected, presolved.value(selected), "brute_force")
    else:
        selected, _ = try_all(goal.scaled, goal.is_maximin)
        portfolio.incumbent.offer(goal.selection(selected), "brute_force")
        portfolio.incumbent.tighten_original_bound(goal.scaled.value(selected, goal.is_maximin), "brute_force")


def _report(
    portfolio: Portfolio,
    problem: Subproblem,
    selected: Ints,
    bound: float,
    source: str,
    argument: Argument | None = None,
) -> None:
    """Pass the selection and the bound that an exact algorithm found for `problem` to the incumbent.

    The selection is first mapped back to the set indices from before presolve.
    """
    portfolio.incumbent.offer(problem.lift(selected), source)
    portfolio.raise_bound(bound, source, argument)
