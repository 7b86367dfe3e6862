"""The table of components, which is the whole schedule of `auto`."""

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
    """One row of the table. It starts when the rows that it is `after` have ended, are switched off or do not apply."""

    name: str
    """A name such as "relaxation/refine" marks a further step of a component, with the same switch and statistics."""
    run: Callable[..., Slices | None]
    """The work, as a function of the portfolio. With `copies`, it also gets the number of its copy."""
    applies: Condition = _always
    """Whether the row suits this run. This is asked at its first turn."""
    after: Mapping[str, Condition] = {}
    """The earlier rows that it waits for, each with the case in which it does."""
    head_start: Callable[[Portfolio], float] = lambda _: 0.0
    """The seconds that the running rows get before its first turn, unless a thread is free."""
    once: tuple[Condition, ...] = ()
    """It then gives up its turns until each of these conditions has held, one after the other."""
    priority: Callable[[Portfolio], float] = lambda _: URGENT
    """Its share of the time, relative to the other running rows. By default it keeps its thread until it ends."""
    copies: Callable[[Portfolio], int] | None = None
    """How many copies run side by side, for a row that uses several threads."""

    @property
    def switch(self) -> str:
        """The name by which a user disables this row, and finds it in the statistics."""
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
