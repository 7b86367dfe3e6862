"""The search of one branch-and-bound tree, which any number of threads can share."""

import threading
from dataclasses import dataclass, field

import numpy as np

from fkss.arrays import NO_SETS, Ints, narrowest
from fkss.methods.branch_and_bound.program import program_of
from fkss.methods.branch_and_bound.root import Root, tight_rows, warm_started
from fkss.methods.branch_and_bound.tableau import N_BASIC, N_NONBASIC, empty_tableau
from fkss.methods.branch_and_bound.walker import ARRIVED, EXHAUSTED, SOLUTION, TO_THE_BRANCH, TO_THE_END, Branch, Walker
from fkss.proof.checker.records import BRANCH, Steps, Tree


@dataclass
class _Piece:
    """The part of the proof that one thread logged while it searched one subtree.

    `given_away` has the logs of the branches that the thread handed to other threads. In the depth-first order of the
    whole proof, they follow the thread's own steps, last one first.
    """

    slices: list[Steps] = field(default_factory=list)
    given_away: list["_Piece"] = field(default_factory=list)


class TreeSearch:
    """A branch-and-bound search for `goal` sets that satisfy all constraints of a root node together.

    Any thread may call `advance` until `is_over` is true.

    Parameters
    ----------
    root
        The root node, with its LP solved. The search does not change it.
    goal
        The number of sets that must be 1 in a solution.
    max_bytes
        The memory that the proof steps may take. Beyond that, the search goes on without keeping them.

    Attributes
    ----------
    solution
        At least `goal` sets that satisfy the constraints, once they are found.
    work, nodes, n_bytes
        The operations done, the nodes visited and the size of the proof steps so far.
    """

    def __init__(self, root: Root, goal: int, max_bytes: int) -> None:
        self._system = system = root.system
        self._goal = goal
        self._max_bytes = max_bytes
        self._lock = threading.Lock()
        self.is_over = False
        self.solution: Ints | None = None
        self.work = self.nodes = self.n_bytes = 0

        # The search first fixes sets at the root. `_shrunk` then narrows these rows and columns to those that matter.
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
        """Search the tree briefly. Return the operations done, or 0 if other threads hold all open branches."""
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
            if steps is not None:
                piece.slices.append(steps)
                self.n_bytes += sum(numbers.nbytes for numbers in steps)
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
        """Return the proof that no `goal` sets satisfy the constraints together, or None if it was too large to keep.

        Call this only after the search has ended without a solution.
        """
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
        """Return a depth-first search for this thread to run, with its proof log, or None if there is nothing to do.

        A paused search is resumed if there is one. Otherwise a search starts on a branch that another thread has
        offered.
        """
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
        """Take an open branch from the depth-first search `walker` for an idle thread, unless one is on offer."""
        if not self._waiting and (branch := walker.give_away()) is not None:
            piece.given_away.append(_Piece())
            self._waiting.append((branch, piece.given_away[-1]))
            self._n_open += 1

    def _shrunk(self, walker: Walker) -> Walker:
        """Remove the sets fixed at the root, and redundant rows. Return a depth-first search on the smaller program."""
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
        # Keep the magnitudes of the full rows, since the checker adds those up and must not overflow either.
        program = program._replace(magnitudes=root.program.magnitudes[np.append(self._rows, -1)])
        self._root = warm_started(root, system, program, self._rows, self._columns)
        self._how_far = TO_THE_END
        open_trail = 2 * np.searchsorted(self._columns, trail[stays] >> 1) + (trail[stays] & 1)
        return Walker(program, self._root.tableau, open_trail)

    def _for_the_proof(self, steps: Steps) -> Steps:
        """Map the row and set indices in proof steps back to those from before the root's fixed sets were removed.

        The arrays get the smallest integer types that hold them, to save memory.
        """
        literals = (2 * self._columns[:, None] + np.arange(2)).ravel()
        renumbered = steps._replace(
            then=np.append(np.arange(BRANCH), BRANCH + literals)[steps.then],
            rows=np.append(0, self._rows + 1)[steps.rows],
            fixes=literals[steps.fixes],
        )
        return Steps(*map(narrowest, renumbered))
