"""One search tree, shared by any number of threads."""

import threading
from dataclasses import dataclass, field

import numpy as np

from fkss.arrays import NO_SETS, Ints, narrowest
from fkss.methods.branch_and_bound.descent import ARRIVED, EXHAUSTED, SOLUTION, TO_THE_BRANCH, TO_THE_END
from fkss.methods.branch_and_bound.program import program_of
from fkss.methods.branch_and_bound.root import Root, tight_rows, warm_started
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, empty_tableau
from fkss.methods.branch_and_bound.walker import Branch, Walker
from fkss.proof.checker.records import BRANCH, Steps, Tree


@dataclass
class _Piece:
    """The steps of one subtree, without the branches that were given away. Those follow, the last given first."""

    slices: list[Steps] = field(default_factory=list)
    given_away: list["_Piece"] = field(default_factory=list)


class TreeSearch:
    """Decides whether some x reaches the goal. Any thread may call `advance` until `is_over`.

    Parameters
    ----------
    root
        It is left as it is.
    goal
        A number of sets.
    max_bytes
        For the steps. If they take more, the search goes on without keeping them.

    Attributes
    ----------
    solution
        The sets of such an x, once one is found.
    work, nodes, n_bytes
        So far.
    """

    def __init__(self, root: Root, goal: int, max_bytes: int) -> None:
        self._system = system = root.system
        self._goal = goal
        self._max_bytes = max_bytes
        self._lock = threading.Lock()
        self.is_over = False
        self.solution: Ints | None = None
        self.work = self.nodes = self.n_bytes = 0

        # The root's fixings come first. The program then shrinks to these of its rows and columns.
        self._rows, self._columns = np.arange(len(system.limits)), np.arange(len(system.sets))
        self._packed_at_root = NO_SETS
        self._how_far = TO_THE_BRANCH
        program = program_of(system, goal, root.n_watched, has_lp=len(root.tableau.slacks) > 0)
        self._root = warm_started(root, system, program, self._rows, self._columns)
        self._root.tableau.surplus[0] -= goal
        self._whole = _Piece()
        self._ready = [(Walker(program, self._root.tableau, NO_SETS), self._whole)]
        self._spare: list[Walker] = []
        self._waiting: list[tuple[Branch, _Piece]] = []
        self._n_open = 1

    def advance(self) -> int:
        """Does one slice, and returns its work. That is 0 if other threads have all that there is to do."""
        with self._lock:
            task = None if self.is_over else self._take()
        if task is None:
            return 0
        walker, piece = task
        reason = walker.advance(self._how_far)
        steps = self._for_the_proof(walker.steps()) if self.n_bytes < self._max_bytes else None
        successor = self._shrunk(walker) if reason == ARRIVED else walker
        with self._lock:
            self.work += walker.work
            self.nodes += walker.nodes
            self._keep(steps, piece)
            if reason == SOLUTION:
                self.solution = self._system.sets[np.append(self._packed_at_root, self._columns[walker.packed])]
                self.is_over = True
            elif reason == EXHAUSTED:
                self._spare.append(walker)
                self._n_open -= 1
                self.is_over |= self._n_open == 0
            else:
                self._offer_branch(successor, piece)
                self._ready.append((successor, piece))
            return walker.work

    def tree(self) -> Tree | None:
        """The proof that no x reaches the goal, once the search has shown that. None if the steps were not kept."""
        if self.n_bytes >= self._max_bytes:
            return None
        slices, pieces = [], [self._whole]
        while pieces:
            piece = pieces.pop()
            slices += piece.slices
            pieces += piece.given_away
        steps = Steps(*map(np.concatenate, zip(*slices, strict=True)))
        return Tree(self._system.sets, self._goal, self._system.premises, steps)

    def _take(self) -> tuple[Walker, _Piece] | None:
        if self._ready:
            return self._ready.pop()
        if not self._waiting:
            return None
        branch, piece = self._waiting.pop()
        program, tableau = self._root.program, self._root.tableau
        if not self._spare:
            own_tableau = empty_tableau(len(tableau.slacks), len(tableau.x))
            self._spare.append(Walker(program, own_tableau, NO_SETS))
        walker = self._spare.pop()
        walker.take_on(branch)
        return walker, piece

    def _offer_branch(self, walker: Walker, piece: _Piece) -> None:
        """One branch is always kept ready for a thread that has nothing to do."""
        if not self._waiting and (branch := walker.give_away()) is not None:
            piece.given_away.append(_Piece())
            self._waiting.append((branch, piece.given_away[-1]))
            self._n_open += 1

    def _shrunk(self, walker: Walker) -> Walker:
        """A walker at the same node, in a program without the fixed sets and the rows that no longer matter."""
        root, trail = self._root, walker.trail
        tableau = root.tableau
        is_open = np.ones(len(tableau.x), dtype=bool)
        is_open[trail >> 1] = False
        variables = np.append(tableau.basic[: tableau.sizes[N_BASIC]], tableau.nonbasic[: tableau.sizes[N_NONBASIC]])
        is_open[variables[variables >= 0]] = True
        stays = is_open[trail >> 1]
        self._columns = np.flatnonzero(is_open)
        self._packed_at_root = trail[~stays & (trail & 1 == 1)] >> 1

        x = np.bincount(self._packed_at_root, minlength=len(is_open))
        system = root.system._replace(limits=root.system.limits - root.system.rows @ x).with_columns(self._columns)
        self._rows = np.union1d(system.violable_rows(), tight_rows(tableau))
        system = system.with_rows(self._rows)
        n_watched = int(np.searchsorted(self._rows, root.n_watched))
        program = program_of(system, self._goal - len(self._packed_at_root), n_watched, len(tableau.slacks) > 0)
        # The checker adds up the whole rows, and must not overflow either.
        program = program._replace(magnitudes=root.program.magnitudes[np.append(self._rows, -1)])
        self._root = warm_started(root, system, program, self._rows, self._columns)
        self._how_far = TO_THE_END
        open_trail = 2 * np.searchsorted(self._columns, trail[stays] >> 1) + (trail[stays] & 1)
        return Walker(program, self._root.tableau, open_trail)

    def _for_the_proof(self, steps: Steps) -> Steps:
        """In the numbering of the whole system, and in as few bytes as will do."""
        literals = (2 * self._columns[:, None] + np.arange(2)).ravel()
        renumbered = steps._replace(
            then=np.append(np.arange(BRANCH), BRANCH + literals)[steps.then],
            rows=np.append(0, self._rows + 1)[steps.rows],
            fixes=literals[steps.fixes],
        )
        return Steps(*map(narrowest, renumbered))

    def _keep(self, steps: Steps | None, piece: _Piece) -> None:
        if steps is not None:
            piece.slices.append(steps)
            self.n_bytes += sum(numbers.nbytes for numbers in steps)
