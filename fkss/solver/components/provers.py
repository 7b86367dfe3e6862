"""Decides when the exact methods, branch and bound and CP-SAT, start during a run of `auto`.

Their code is imported only then, since most small instances need neither.
"""

from fkss import clock
from fkss.errors import cannot_load_cpsat
from fkss.solver.portfolio import Portfolio
from fkss.solver.scheduler import PASS, Slices
from fkss.stopping import SECONDS_PER_WORK

# The search has this long to itself before a proof is tried. It often meets the bound by then.
_HEAD_START_SECONDS = 0.004
# Setting up a tree takes about this long, so the search first gets as much.
_SET_UP_SECONDS_PER_INCIDENCE = 2e-6
# With unequal burdens, CP-SAT waits for its share of the time limit, but within these seconds.
_EARLIEST_CPSAT_SECONDS, _LATEST_CPSAT_SECONDS = 1.0, 15.0


def head_start(portfolio: Portfolio) -> float:
    """Return the seconds that the local search runs before branch and bound or CP-SAT gets its first turn."""
    return 0.0 if portfolio.settings.tree_first else _HEAD_START_SECONDS


def may_follow_search(portfolio: Portfolio) -> bool:
    """Return whether an exact method may start, because the local search has stalled or `tree_first` is set.

    While the local search still improves the incumbent, an attempt to prove that incumbent optimal would be wasted.
    """
    return portfolio.settings.tree_first or portfolio.has_search_stalled()


def suits_tree(portfolio: Portfolio) -> bool:
    """Return whether the instance is small enough for branch and bound."""
    return portfolio.whole.n_incidences <= portfolio.settings.tree_max_incidences


def is_tree_worth_setting_up(portfolio: Portfolio) -> bool:
    """Return whether the local search has run for as long as setting up branch and bound will take.

    With the setting `tree_first`, this is always true.
    """
    seconds = _SET_UP_SECONDS_PER_INCIDENCE * portfolio.whole.n_incidences
    return portfolio.settings.tree_first or portfolio.has_searched_for(seconds)


def run_tree(portfolio: Portfolio) -> Slices:
    """Run branch and bound until it has proven the incumbent optimal, or gives up."""
    with clock.loading("fkss.solver.components.tree"):
        from fkss.solver.components.tree import TreeProver  # noqa: PLC0415

    portfolio.tree = TreeProver(portfolio)
    try:
        yield from portfolio.tree.run()
    finally:
        portfolio.tree = None


def tree_priority(portfolio: Portfolio) -> float:
    """Return the scheduling priority, a relative share of the time, of the main branch-and-bound job."""
    return portfolio.tree.priority() if portfolio.tree else portfolio.settings.tree_priority


def help_tree(portfolio: Portfolio, _copy: int) -> Slices:
    """Search open branch-and-bound nodes on an extra thread, whenever the tree is expected to finish in time."""
    yield lambda: portfolio.tree is not None or "branch_and_bound" in portfolio.ended
    while (tree := portfolio.tree) is not None:
        work = tree.help_for_a_slice()
        yield work * SECONDS_PER_WORK if work else PASS


def should_start_cpsat(portfolio: Portfolio) -> bool:
    """Return whether to start CP-SAT: branch and bound has ended, lacks precision, or seems too slow.

    CP-SAT often beats a slow tree if all burdens are equal, and seldom otherwise, so it starts sooner in that case. Its
    bound cannot be rechecked, so it starts late if the user has asked for a proof.
    """
    if (tree := portfolio.tree) is None:
        return "branch_and_bound" in portfolio.ended
    if tree.needs_more_digits and not portfolio.wants_proof:
        return True
    if tree.is_promising():
        return False
    elapsed, share = portfolio.scheduler.elapsed, portfolio.settings.cpsat_time_share
    late = share * portfolio.seconds if share else 0.0  # the time limit may be infinite
    if portfolio.wants_proof:
        return elapsed > late
    has_equal_burdens = portfolio.problem.scaled.burdens.are_equal
    return has_equal_burdens or elapsed > max(_EARLIEST_CPSAT_SECONDS, min(late, _LATEST_CPSAT_SECONDS))


def run_cpsat(portfolio: Portfolio) -> Slices:
    """Ask CP-SAT for a better selection, or to show that there is none. Warn instead if OR-Tools cannot be loaded."""
    try:
        with clock.loading("fkss.solver.components.cpsat"):
            from fkss.solver.components.cpsat import prove_by_cpsat  # noqa: PLC0415
    except ImportError as error:
        portfolio.warnings.append(f"auto goes on without CP-SAT, and may prove less, since {cannot_load_cpsat(error)}")
        return
    yield from prove_by_cpsat(portfolio)


def cpsat_priority(portfolio: Portfolio) -> float:
    """Return CP-SAT's scheduling priority, which is its share of the time relative to the other components.

    A CP-SAT call cannot be paused. So with several threads, the priority is high enough for it to keep one to itself.
    """
    return 3.0 if portfolio.scheduler.threads == 1 else 8.0
