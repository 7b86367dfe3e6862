"""The table of all components of `auto`, which says when each one starts and what share of the time it gets."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fkss.solver.components import exact_cases, knapsack, provers, relaxation, rounding, search, starts
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import URGENT, Slices

Condition = Callable[[Portfolio], bool]


def _always(_: Portfolio) -> bool:
    return True


def _if_small(portfolio: Portfolio) -> bool:
    return not portfolio.is_large


def _if_one_thread(portfolio: Portfolio) -> bool:
    return portfolio.scheduler.threads == 1


class Component(NamedTuple):
    """One part of the solver, such as greedy or the LP, with the rules for when it runs.

    It starts once each component named in `after` has ended, has been switched off, or has turned out not to apply.
    """

    name: str
    """A name such as "relaxation/refine" marks a further step of a component, with the same switch and statistics."""
    run: Callable[..., Slices | None]
    """The function that does the work. It takes the portfolio, and with `copies` also the index of its own copy."""
    applies: Condition = _always
    """Whether the component suits this run. This is asked at its first turn."""
    after: Mapping[str, Condition] = {}
    """The names of the earlier components that it waits for, each with the condition under which it has to wait."""
    head_start: Callable[[Portfolio], float] = lambda _: 0.0
    """The seconds that the running components get before its first turn, unless a thread is free."""
    once: tuple[Condition, ...] = ()
    """Conditions that delay its work: it gives up its turns until each of them has held, one after the other."""
    priority: Callable[[Portfolio], float] = lambda _: URGENT
    """Its share of the time, relative to the other components. By default it keeps its thread until it ends."""
    copies: Callable[[Portfolio], int] | None = None
    """How many copies run side by side, for a component that uses several threads."""

    @property
    def switch(self) -> str:
        """The name by which a user disables this component and finds its statistics: `name` up to any slash."""
        return self.name.partition("/")[0]


COMPONENTS = (
    Component("polynomial", exact_cases.solve_whole_problem),
    Component("greedy", starts.run_greedy, after={"polynomial": _if_small}),
    Component("presolve", starts.run_presolve, after={"greedy": _always}),
    Component(
        "polynomial/presolved",
        exact_cases.solve_presolved_problem,
        applies=lambda portfolio: portfolio.problem.scaled is not portfolio.whole,
        after={"presolve": _always},
    ),
    Component("rounding", rounding.round_relaxation, applies=lambda portfolio: portfolio.is_large),
    Component(
        "relaxation",
        relaxation.solve_for_guidance,
        after={"polynomial/presolved": _if_small},
        priority=relaxation.priority,
    ),
    Component(
        "relaxation/refine",
        relaxation.refine,
        applies=lambda portfolio: portfolio.lp is not None,
        after={"relaxation": _always, "polynomial/presolved": _always},
        priority=relaxation.priority,
    ),
    Component(
        "full_search",
        search.search_all_sets,
        after={"polynomial/presolved": _always, "relaxation": _if_one_thread},
        priority=lambda portfolio: portfolio.settings.search_priority,
    ),
    Component(
        "core_search",
        search.search_core_problems,
        applies=lambda portfolio: portfolio.lp is not None,
        after={"relaxation": _always},
        priority=lambda portfolio: portfolio.settings.search_priority,
        copies=lambda portfolio: max(portfolio.scheduler.threads - 1, 1),
    ),
    Component(
        "brute_force",
        exact_cases.enumerate_selections,
        applies=exact_cases.suits_brute_force,
        after={"relaxation/refine": _always, "rounding": _always},
    ),
    Component(
        "knapsack",
        knapsack.bound_by_knapsacks,
        applies=knapsack.is_suitable,
        after={"brute_force": _always},
        priority=lambda portfolio: portfolio.settings.knapsack_priority,
    ),
    Component(
        "branch_and_bound",
        provers.run_tree,
        applies=provers.suits_tree,
        after={"brute_force": _always},
        head_start=provers.head_start,
        once=(provers.may_follow_search, provers.is_tree_worth_setting_up),
        priority=provers.tree_priority,
    ),
    Component(
        "branch_and_bound/parallel",
        provers.help_tree,
        applies=provers.suits_tree,
        after={"brute_force": _always},
        priority=lambda portfolio: portfolio.settings.tree_priority,
        copies=lambda portfolio: portfolio.scheduler.threads - 1,
    ),
    Component(
        "cpsat",
        provers.run_cpsat,
        after={"brute_force": _always},
        head_start=provers.head_start,
        once=(provers.may_follow_search, provers.should_start_cpsat),
        priority=provers.cpsat_priority,
    ),
)
