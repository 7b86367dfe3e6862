"""The components that solve easy cases exactly: Δ <= 2, laminar families, and tiny instances."""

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
    """Solve the problem as it was before presolve, if it is one of the polynomial cases."""
    _solve_polynomial_case(portfolio, Subproblem.whole(portfolio.whole))


def solve_presolved_problem(portfolio: Portfolio) -> None:
    """Solve the presolved problem, if it is one of the polynomial cases."""
    _solve_polynomial_case(portfolio, portfolio.problem)


def _solve_polynomial_case(portfolio: Portfolio, problem: Subproblem) -> None:
    """Solve the problem exactly if Δ <= 2 or its sets are laminar. Step aside for quotas, base loads or burdens."""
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
    """Return whether trying every selection is quick. Brute force leaves no proof, so none may be wanted."""
    goal = portfolio.goal
    return not portfolio.wants_proof and is_tiny(portfolio.problem.scaled if goal.is_exact else goal.scaled)


def enumerate_selections(portfolio: Portfolio) -> None:
    """Solve a tiny problem by brute force. That needs no kernel, so a small command ends sooner than with the tree."""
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
    """Report an exact algorithm's selection and bound for the whole or the presolved problem."""
    portfolio.incumbent.offer(problem.lift(selected), source)
    portfolio.raise_bound(bound, source, argument)
