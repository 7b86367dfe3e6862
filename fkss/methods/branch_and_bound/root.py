"""The root node of a branch-and-bound tree: its LP, tightened by cutting planes and dominance constraints."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fkss.arrays import NO_SETS, Floats, Ints
from fkss.methods.branch_and_bound.cuts import violated_cuts
from fkss.methods.branch_and_bound.program import DOMINANCE, Program, System, is_full, program_of
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, UNSET, Tableau, empty_tableau
from fkss.methods.branch_and_bound.walker import ARRIVED, PAUSED, TO_THE_OPTIMUM, Walker
from fkss.proof.checker.packing import Packing
from fkss.proof.checker.records import Dominance

_MAX_TABLEAU_ENTRIES = 2_500_000
# Few dominance constraints are tight at a time, so most of the memory allocated for them is never touched.
_MAX_ENTRIES_WITH_DOMINANCE = 25_000_000
_MAX_FRACTIONAL_IN_A_ROW = 12
# Cutting stops if the first round, or any three in a row, close less than this share of the gap.
_MIN_GAIN = 0.05
_ROUNDS_TO_STALL = 3
# Cuts make every node slower, so all are dropped unless they close this share of the gap.
_WORTHWHILE_GAIN = 0.1
# A cut is dropped once its slack is this share of its largest coefficient.
_MAX_CUT_SLACK = 0.1
_WORK_PER_ROUND = 400_000
_WORK_PER_SEPARATED_ENTRY = 200
# Enumeration beats the LP if there are at least this many rows for each set, and it takes at most this much work.
_MANY_ROWS = 100
_MAX_ENUMERATION_WORK = 2e9


class Root(NamedTuple):
    """The root node of a search tree: its constraints, as a `system` and as a compiled `program`, and its LP's tableau.

    `solve_root` sets `program.goal` to 0, so that `tableau.surplus`, the LP's objective minus that goal, is the
    objective itself. The tableau has no rows if the search will not use an LP. The first `n_watched` constraints are
    propagated whenever a set is fixed.
    """

    system: System
    program: Program
    tableau: Tableau
    n_watched: int

    @property
    def bound(self) -> float:
        """The LP's upper bound on the number of sets that can be 1. It is computed in floats, so it proves nothing."""
        return float(len(self.system.sets) if self.tableau.sizes[N_BASIC] == UNSET else self.tableau.surplus[0])


def solve_root(system: System, knapsacks: Ints, goal: int | None) -> Generator[int, None, Root]:
    """Solve the root LP, and add rounds of cuts while they move its bound towards `goal`. Return the root node.

    `goal` is the number of sets that must be 1, or None if that number is to be maximised. `knapsacks` has the indices
    of the rows to derive cuts from. This generator yields operation counts as it goes.
    """
    n, m = system.rows.shape
    if n == 0 or (goal is not None and _is_enumerable(system, goal)):
        return Root(system, program_of(system, 0, n, has_lp=False), empty_tableau(0, m), n_watched=n)
    sources = system.with_rows(knapsacks)
    # A dense row seldom fixes a set before the LP does, so a dense system propagates only its dominance constraints.
    n_watched = int(np.sum(system.premises == DOMINANCE)) if is_full(sources.rows) else n
    root = Root(system, program_of(system, 0, 0), empty_tableau(n, m), n_watched)
    is_solved = yield from _solve(root, goal or 0)
    if not is_solved or not _may_have_cuts(sources, root.tableau):
        return root

    without_cuts = root
    bounds = [root.bound]
    while is_solved and not _has_stalled(bounds, goal):
        cuts = violated_cuts(sources.rows, sources.limits, root.tableau.x, _lifting_order(root.tableau))
        yield _WORK_PER_ROUND + _WORK_PER_SEPARATED_ENTRY * sources.rows.nnz
        if len(cuts.limits) == 0:
            break
        kept = _rows_to_keep(root.tableau, n)
        tighter = root.system.with_rows(kept).with_more_rows(cuts.rows, cuts.limits, ~sources.premises[cuts.sources])
        root = warm_started(root, tighter, program_of(tighter, 0, 0), kept, np.arange(m))
        is_solved = yield from _solve(root, goal or 0)
        bounds.append(root.bound)
    if not is_solved:
        return root
    if bounds[0] - bounds[-1] <= _WORTHWHILE_GAIN * _gap(bounds[0], goal):
        return without_cuts
    kept = _rows_to_keep(root.tableau, n)
    leaner = root.system.with_rows(kept)
    return warm_started(root, leaner, program_of(leaner, 0, 0), kept, np.arange(m))


def fits_in_memory(system: System) -> bool:
    """Return whether the simplex tableau of the system would have at most `_MAX_TABLEAU_ENTRIES` entries."""
    n, m = system.rows.shape
    return min(n, m) * m <= _MAX_TABLEAU_ENTRIES


def warm_started(root: Root, system: System, program: Program, rows: Ints, columns: Ints) -> Root:
    """Return a root node for a changed `system` and its `program`, with the LP basis copied from `root`.

    `rows` and `columns` are the indices in the old system of the rows and columns that the new one keeps. Any new rows
    must come after the kept ones. Every row with a nonbasic slack must be kept, and so must every set that is still in
    the tableau.
    """
    old = root.tableau
    new = empty_tableau(len(system.limits) if len(old.slacks) else 0, len(columns))
    n_basic, n_nonbasic = new.sizes[:] = old.sizes
    if n_basic == UNSET:
        return Root(system, program, new, root.n_watched)
    nonbasic = old.nonbasic[:n_nonbasic]
    is_slack = nonbasic < 0
    tight = np.searchsorted(rows, ~nonbasic[is_slack])
    new.nonbasic[:n_nonbasic] = np.searchsorted(columns, nonbasic)
    new.nonbasic[:n_nonbasic][is_slack] = ~tight
    # A slack is scaled by its row's largest entry, which changes if that entry's column was removed.
    stretch = np.ones(n_nonbasic)
    stretch[is_slack] = program.largest[tight] / root.program.largest[~nonbasic[is_slack]]

    new.basic[:n_basic] = np.searchsorted(columns, old.basic[:n_basic])
    new.values[:n_basic] = old.values[:n_basic]
    new.rates[:n_basic, :n_nonbasic] = old.rates[:n_basic, :n_nonbasic] * stretch
    new.reduced_costs[:n_nonbasic] = old.reduced_costs[:n_nonbasic] * stretch
    new.surplus[:] = old.surplus
    new.x[:] = old.x[columns]
    if len(new.slacks):
        new.slacks[:] = (system.limits - system.rows @ new.x) / program.largest
    return Root(system, program, new, root.n_watched)


def tight_rows(tableau: Tableau) -> Ints:
    """Return the indices of the rows whose slack variable is nonbasic."""
    nonbasic = tableau.nonbasic[: tableau.sizes[N_NONBASIC]]
    return ~nonbasic[nonbasic < 0]


def _solve(root: Root, goal: float) -> Generator[int, None, bool]:
    """Solve the root's LP in place, and return whether it has an optimum of at least `goal`.

    This generator yields operation counts as it goes. It stops early once the LP's bound falls below `goal`.
    """
    walker = Walker(root.program, root.tableau, NO_SETS)
    reason = PAUSED
    while reason == PAUSED and root.bound >= goal - 0.01:
        reason = walker.advance(TO_THE_OPTIMUM)
        yield walker.work
    if reason not in (PAUSED, ARRIVED) or len(walker.trail):  # (nearly) infeasible: the tree must redo and log this
        root.tableau.sizes[:] = UNSET, 0
        return False
    return reason == ARRIVED and root.bound >= goal


def _is_enumerable(system: System, goal: int) -> bool:
    """Return whether enumerating all choices of `goal` sets is likely to be quicker than a search with an LP."""
    n, m = system.rows.shape
    return n >= _MANY_ROWS * m and math.comb(m + 1, goal) * system.rows.nnz <= _MAX_ENUMERATION_WORK * m


def _gap(bound: float, goal: int | None) -> float:
    return 1.0 if goal is None else bound - goal


def _may_have_cuts(sources: System, tableau: Tableau) -> bool:
    """Return whether it is worth separating cuts from the knapsack rows in `sources`.

    Cuts cannot help if all coefficients are 1, since the LP then describes each row exactly. They help little if the
    average row has many fractional sets, since the LP then describes it almost exactly.
    """
    rows = sources.rows
    is_fractional = np.abs(tableau.x - 0.5) < 0.499
    if rows.nnz == 0 or (rows.data == 1).all():
        return False
    return bool(is_fractional[rows.indices].sum() <= _MAX_FRACTIONAL_IN_A_ROW * len(sources.limits))


def _has_stalled(bounds: list[float], goal: int | None) -> bool:
    """Return whether the last rounds of cuts lowered the LP's bound too little to go on.

    `bounds` has the LP's bound before any cuts, and after each round.
    """
    rounds = 1 if len(bounds) == 2 else _ROUNDS_TO_STALL
    return len(bounds) > rounds and bounds[-1 - rounds] - bounds[-1] <= _MIN_GAIN * _gap(bounds[-1], goal) + 1e-6


def _lifting_order(tableau: Tableau) -> Floats:
    """Return a number for each set that says when it is lifted into a cut. Sets with lower numbers are lifted first.

    Basic sets come first, starting with the most fractional. Nonbasic sets follow by their reduced cost.
    """
    lifting_order = -np.minimum(tableau.x, 1 - tableau.x)
    nonbasic = tableau.nonbasic[: tableau.sizes[N_NONBASIC]]
    lifting_order[nonbasic[nonbasic >= 0]] = tableau.reduced_costs[: len(nonbasic)][nonbasic >= 0]
    return lifting_order


def _rows_to_keep(tableau: Tableau, n_own: int) -> Ints:
    """Return the indices of the rows to keep: the `n_own` original rows, and the cuts that are tight or nearly so."""
    is_kept = tableau.slacks < _MAX_CUT_SLACK
    is_kept[:n_own] = True
    is_kept[tight_rows(tableau)] = True
    return np.flatnonzero(is_kept)


def find_dominance(packing: Packing) -> Dominance:
    """Find pairs of sets in which the lighter can replace the heavier in any selection, without raising a load.

    Without these pairs, a tree would try every way to choose among copies of a set. Not all pairs are found: the sets
    are sorted by group, elements and burdens, and each is compared only with the next.
    """
    scaled = packing.scaled
    burdens = scaled.burdens.matrix().tocsc()
    random = np.random.default_rng(0).random(scaled.n_elements)
    order = np.lexsort((random @ burdens, random @ scaled.matrix, packing.partition.group_of))
    order = order[packing.usable[order]]
    lighter, heavier = order[:-1], order[1:]
    difference = burdens[:, heavier] - burdens[:, lighter]
    is_nowhere_heavier = (difference < 0).sum(axis=0) == 0
    is_in_order = ((difference > 0).sum(axis=0) > 0) | (lighter < heavier)
    holds = is_nowhere_heavier & is_in_order & (np.diff(packing.partition.group_of[order]) == 0)
    return Dominance(lighter[holds], heavier[holds])


def with_dominance(system: System, dominance: Dominance) -> System:
    """Return the system with a row x[heavier] - x[lighter] <= 0 for each dominance pair among its sets.

    The new rows come first. None is added if they would make the tableau too large.
    """
    pairs = np.column_stack(dominance)
    pairs = np.searchsorted(system.sets, pairs[np.isin(pairs, system.sets).all(axis=1)])
    count = len(pairs)
    n, m = system.rows.shape
    if count == 0 or min(n + count, m) * m > _MAX_ENTRIES_WITH_DOMINANCE:
        return system
    entries = (np.tile([-1, 1], count), pairs.ravel(), 2 * np.arange(count + 1))
    rows = sparse.csr_array(entries, (count, m))
    own = System(system.sets, rows, np.zeros(count, dtype=np.int64), np.full(count, DOMINANCE))
    return own.with_more_rows(system.rows, system.limits, system.premises)
