"""Decides by branch and bound whether any selection beats a given value, and assembles the proof if none does.

If the problem splits into nearly independent parts, each part is searched separately. If that does not decide the
question, one tree searches the whole problem.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fkss import stopping
from fkss.arrays import NO_SETS, Ints, offsets
from fkss.methods.branch_and_bound.parts import parts_of
from fkss.methods.branch_and_bound.program import DOMINANCE, System
from fkss.methods.branch_and_bound.root import Root, find_dominance, fits_in_memory, solve_root, with_dominance
from fkss.methods.branch_and_bound.search import TreeSearch
from fkss.proof.checker.packing import Packing
from fkss.proof.checker.records import Cuts, Derivation, Dominance, Tree
from fkss.result import is_better

# The work of setting up a tree, of building a system (for each matrix entry), and of a restart.
_WORK_PER_TREE = 200_000
_WORK_PER_ENTRY = 20
_WORK_PER_RESTART = 3_000_000


class TooLarge(Exception):
    """The error that branch and bound raises when a simplex tableau would take too much memory."""


@dataclass
class _Part:
    """One part of a decomposed problem, with bounds on how many of its sets can be 1 at the same time.

    `packed` is the largest feasible choice of its sets found so far, and no feasible choice has more than `upper` sets.
    `tree` is the proof of `upper`, if one was kept.
    """

    root: Root
    upper: int
    packed: Ints
    tree: Tree | None = None
    work: int = 0
    """The work that the part's last tree search took."""


class Refutation:
    """A branch-and-bound run that either finds a selection that beats a given value, or proves that there is none.

    One thread drives the run by iterating over `slices()`. Other threads may call `help_search` meanwhile.

    Parameters
    ----------
    packing
        The instance and the value to beat, as inequalities in integers.
    elements
        The elements whose load constraints are there from the start. Any other element gets a constraint only when a
        solution violates its load limit.
    max_bytes
        The memory that the proof's trees may take. With 0, no proof is kept.

    Attributes
    ----------
    better
        A selection that beats the value, once one is found.
    near_ties
        How often the search restarted because a solution satisfied the rounded constraints but did not beat the value.
    """

    def __init__(self, packing: Packing, elements: Ints, max_bytes: int) -> None:
        self._packing = packing
        self._elements = elements
        stopping.checkpoint(_WORK_PER_ENTRY * packing.scaled.n_incidences)
        self._dominance = find_dominance(packing)
        self._bytes_left = max_bytes
        self._search: TreeSearch | None = None
        self._proven: list[tuple[Tree, System]] | None = []
        self._conclusion: list[int] = []
        self._earlier_work = self._earlier_nodes = 0
        self.near_ties = 0
        self.better: Ints | None = None

    @property
    def tree_work(self) -> int:
        """The approximate number of operations that all tree searches of this run have done so far."""
        return self._earlier_work + (self._search.work if self._search else 0)

    @property
    def nodes(self) -> int:
        """The number of nodes that all tree searches of this run have visited so far."""
        return self._earlier_nodes + (self._search.nodes if self._search else 0)

    def help_search(self) -> int:
        """Search the tree briefly from a helper thread. Return the operations done, or 0 if no branch was free."""
        search = self._search
        return search.advance() if search else 0

    def derivation(self) -> Derivation | None:
        """Return the proof that no selection beats the value, or None if the trees were not kept.

        Call this only after `slices` has ended without finding a better selection.
        """
        return None if self._proven is None else _derivation_of(self._packing, self._proven, self._conclusion)

    def slices(self) -> Generator[int, None, None]:
        """Run the search as a generator, which pauses often and yields the number of operations since the last pause.

        Call this only once. When the generator ends, `better` has a selection that beats the value, or is None if no
        such selection exists. It raises `TooLarge` if a tableau would take too much memory.
        """
        packing, elements = self._packing, self._elements
        stopping.checkpoint(_WORK_PER_ENTRY * packing.scaled.n_incidences)
        scaled, partition = packing.scaled, packing.partition
        system = System(np.arange(scaled.n_sets), packing.rows, packing.limits, np.arange(len(packing.limits)))
        system = system.with_rows(np.append(elements, np.arange(scaled.n_elements, len(packing.limits))))
        if partition.n_groups == 1:  # no row on the count is needed: the goal demands k sets, and more do no harm
            system = system.with_rows(np.arange(len(elements)))
        system = system.with_columns(np.flatnonzero(packing.usable))
        system = system.with_rows(system.violable_rows())
        yield _WORK_PER_ENTRY * scaled.n_incidences

        while (packed := (yield from self._pack(system))) is not None:
            packed = partition.selection_among(packed)
            selected = np.delete(np.arange(scaled.n_sets), packed) if packing.maximin else packed
            if is_better(scaled.value(selected, packing.maximin), packing.value, packing.maximin):
                self.better = selected
                return
            self.near_ties += 1
            self._earlier_work += _WORK_PER_RESTART
            system = _with_covers(system, packing, selected, packed)

    def _pack(self, system: System) -> Generator[int, None, Ints | None]:
        """Search for at least k sets that together satisfy all rows of `system`. Return them, or None if none exist.

        If the system splits into parts, the number of sets that fit is first bounded in each part, ignoring the quotas.
        If that does not decide the question, those bounds are added as constraints, and one tree searches the whole
        system. This generator yields operation counts as it goes.
        """
        goal = self._packing.partition.k
        self._proven = []
        is_quota = system.premises >= self._packing.scaled.n_elements
        without_quotas = system.with_rows(np.flatnonzero(~is_quota)) if is_quota.any() else system
        columns_of_parts = parts_of(without_quotas.rows)
        if len(columns_of_parts) > 1:
            in_no_part = np.delete(system.sets, np.concatenate(columns_of_parts))
            parts = yield from self._bound_parts(without_quotas, columns_of_parts, goal - len(in_no_part))
            self._conclusion = [self._keep(part.root, part.tree) for part in parts]
            if sum(part.upper for part in parts) + len(in_no_part) < goal:
                return None
            packed = np.concatenate([in_no_part, *(part.packed for part in parts)])
            if len(packed) >= goal and np.all(system.rows @ np.isin(system.sets, packed) <= system.limits):
                return packed
            counts = _counting_rows(columns_of_parts, len(system.sets))
            system = system.with_more_rows(counts, np.array([part.upper for part in parts]), np.array(self._conclusion))

        root = yield from self._solve_root(system, goal)
        search = yield from self._search_tree(root, goal)
        if search.solution is None:
            self._conclusion = [self._keep(root, search.tree())]
        return search.solution

    def _bound_parts(
        self, system: System, columns_of_parts: list[Ints], goal: int
    ) -> Generator[int, None, list[_Part]]:
        """Compute lower and upper bounds on how many sets fit in each independent part, and return the parts with them.

        The part whose last search was cheapest is always searched next. This stops once the upper bounds sum to less
        than `goal`, or the parts' solutions have `goal` sets in total. The generator yields operation counts as it
        goes.
        """
        parts = []
        by_column = system._replace(rows=system.rows.tocsc())
        for columns in columns_of_parts:
            own = by_column.with_columns(columns)
            own = own._replace(rows=own.rows.tocsr())
            root = yield from self._solve_root(own.with_rows(own.violable_rows()), goal=None)
            parts.append(_Part(root, len(columns), NO_SETS))
            yield from self._tighten(parts[-1], goal=min(math.floor(root.bound), len(columns)) + 1)

        unsolved = parts.copy()
        while (excess := sum(part.upper for part in parts) - goal) >= 0 and unsolved:
            part = min(unsolved, key=lambda part: part.work)
            # The last part need not be solved: it only has to decide whether the total can reach the goal.
            is_last = len(unsolved) == 1
            if len(part.packed) < part.upper:
                yield from self._tighten(part, goal=max(part.upper - excess, 1) if is_last else part.upper)
            enough = part.upper - excess if is_last else part.upper
            if len(part.packed) >= enough:
                unsolved = [other for other in unsolved if other is not part]
        return parts

    def _tighten(self, part: _Part, goal: int) -> Generator[int, None, None]:
        """Search one part for `goal` sets that fit together. Store them if found, or else lower its upper bound."""
        search = yield from self._search_tree(part.root, goal)
        part.work = search.work
        if search.solution is not None:
            part.packed = search.solution
            # Rounding error may have made the LP's bound too low. The part then has no proven bound yet.
            if part.tree is None and len(part.packed) >= goal > part.root.bound:
                yield from self._tighten(part, len(part.packed) + 1)
        else:
            part.upper = goal - 1
            part.tree = search.tree()

    def _solve_root(self, system: System, goal: int | None) -> Generator[int, None, Root]:
        """Add the dominance constraints to the system, solve its root LP with cuts, and return the root node."""
        if not fits_in_memory(system):
            raise TooLarge
        system = with_dominance(system, self._dominance)
        is_knapsack = (system.premises >= 0) & (system.premises < self._packing.scaled.n_elements)
        return (yield from solve_root(system, np.flatnonzero(is_knapsack), goal))

    def _search_tree(self, root: Root, goal: int) -> Generator[int, None, TreeSearch]:
        """Search a whole tree for `goal` sets that fit, and return the finished search. Other threads may help."""
        self._search = search = TreeSearch(root, goal, self._bytes_left)
        yield _WORK_PER_TREE
        while not search.is_over:
            yield search.advance()
        self._search = None
        self._earlier_work += search.work
        self._earlier_nodes += search.nodes
        if search.solution is None:
            self._bytes_left -= search.n_bytes
        return search

    def _keep(self, root: Root, tree: Tree | None) -> int:
        """Add a finished tree to the proof, and return the row number by which the proof cites the bound that it shows.

        `tree` is None if the search did not record it. The whole proof is then dropped.
        """
        if tree is None or self._proven is None:
            self._proven = None
            return len(self._packing.limits)
        self._proven.append((tree, root.system))
        return len(self._packing.limits) + len(self._proven) - 1


def _counting_rows(columns_of_parts: list[Ints], n_columns: int) -> sparse.csr_array:
    """Build a matrix with one row for each part, which has a 1 in each of that part's columns."""
    columns = np.concatenate(columns_of_parts)
    start = offsets(np.array([len(own) for own in columns_of_parts]))
    return sparse.csr_array((np.ones(len(columns), np.int64), columns, start), (len(columns_of_parts), n_columns))


def _with_covers(system: System, packing: Packing, selected: Ints, packed: Ints) -> System:
    """Return the system with cover inequalities that cut off a solution that does not really beat the value.

    Such a solution satisfies the system only because the rows are rounded, or because an element had no row. Each
    element whose exact load is at fault gets one extended cover. `packed` has the sets whose variables are 1.
    `selected` is the corresponding selection: the same sets under minimax, and all the others under maximin.
    """
    loads = packing.scaled.loads_exact_near(selected, packing.value)
    for element in np.flatnonzero(loads <= packing.value if packing.maximin else loads >= packing.value).tolist():
        stopping.checkpoint()
        weights, capacity = packing.knapsack(element)
        cover = sorted(weights.keys() & packed.tolist(), key=weights.__getitem__, reverse=True)
        while cover and sum(weights[v] for v in cover[:-1]) > capacity:
            cover.pop()
        # Extend the cover by every set that is at least as heavy as its heaviest.
        as_heavy = [v for v, weight in weights.items() if cover and weight >= weights[cover[0]]]
        row = sparse.csr_array(np.isin(system.sets, cover + as_heavy)[None, :].astype(np.int64))
        system = system.with_more_rows(row, np.array([len(cover) - 1]), np.array([~element]))
    return system


def _derivation_of(packing: Packing, proven: list[tuple[Tree, System]], conclusion: list[int]) -> Derivation:
    """Assemble the finished trees, with their cuts and dominance constraints, into a proof that the checker reads.

    `proven` pairs each tree with the system that it searched. Each tree proves one inequality, and `conclusion` has the
    row numbers of those inequalities that sum to a contradiction.

    Row numbers are converted on the way. The search numbers the rows of `packing` first, and the trees' inequalities
    next. The checker numbers the cuts and the dominance constraints in between.
    """
    n_rows = len(packing.limits)
    n_between = sum(int(np.sum(system.premises < 0)) for _, system in proven)
    n_dominance = sum(int(np.sum(system.premises == DOMINANCE)) for _, system in proven)
    next_cut, next_dominance = n_rows, n_rows + n_between - n_dominance
    cuts, dominance, trees = [], [], []
    for tree, system in proven:
        dominance_rows = np.flatnonzero(system.premises == DOMINANCE)
        cut_rows = np.flatnonzero((system.premises < 0) & (system.premises != DOMINANCE))
        lhs, pairs = system.rows[cut_rows], system.rows[dominance_rows]
        cuts.append(Cuts(~system.premises[cut_rows], np.diff(lhs.indptr), system.sets[lhs.indices], lhs.data))
        paired_sets = system.sets[pairs.indices]
        dominance.append(Dominance(lighter=paired_sets[pairs.data < 0], heavier=paired_sets[pairs.data > 0]))
        premises = np.where(system.premises >= n_rows, system.premises + n_between, system.premises)
        premises[cut_rows] = next_cut + np.arange(len(cut_rows))
        premises[dominance_rows] = next_dominance + np.arange(len(dominance_rows))
        next_cut += len(cut_rows)
        next_dominance += len(dominance_rows)
        trees.append(tree._replace(premises=premises))
    all_cuts = Cuts(*map(np.concatenate, zip(*cuts, strict=True)))
    all_dominance = Dominance(*map(np.concatenate, zip(*dominance, strict=True)))
    rows = np.array(conclusion, dtype=np.int64) + n_between
    return Derivation(all_cuts, all_dominance, tuple(trees), rows, multipliers=np.ones_like(rows))
