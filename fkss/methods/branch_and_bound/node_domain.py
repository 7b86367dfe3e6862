"""The sets that a node has fixed, and the exact steps that fix more of them or close the node.

Only this file may do either, and it decides in whole numbers. Each step goes into a log, from which a proof is made.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.kernels.compiling import inlined, signed
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound.program import Program
from fkss.proof.checker.records import BRANCH, GO_ON, LEAF

# The slots of `Box.counters` and of `Log.counters`.
N_FIXED, N_PROPAGATED = 0, 1
N_STEPS, N_TERMS, N_FIXES = 0, 1, 2
# What a step comes to.
NOTHING, FIXED, CLOSED = 0, 1, 2
# No sum in a step may pass this in magnitude. The checker allows twice as much.
_MAX_MAGNITUDE = 2**61


class Box(NamedTuple):
    """Bounds on x. A *literal* 2v + 1 packs set v, and 2v rules it out.

    Invariant: `trail` lists the literals that hold. A watched row's `spare` is its limit less the least that it can
    sum to, under the literals that are propagated.
    """

    lower: Ints
    upper: Ints
    trail: Ints
    spare: Ints
    counters: Ints


class Log(NamedTuple):
    """The steps so far, in the form of `Steps`. So row 0 is the goal, and row r + 1 is the program's row r."""

    n_terms: Ints
    n_fixes: Ints
    then: Ints
    rows: Ints
    multipliers: Ints
    fixes: Ints
    counters: Ints
    reduced: Ints
    """Room for what each set gains in a step's sum."""


def box_of(program: Program, literals: Ints) -> Box:
    """In which these hold, and are yet to be propagated."""
    m = len(program.objective)
    spare = program.limits.copy()
    if program.has_negative_watched:
        np.subtract.at(spare, program.watched.indices, np.minimum(program.watched.whole, 0))
    lower, upper, trail = np.zeros(m, dtype=np.int64), np.ones(m, dtype=np.int64), np.zeros(m, dtype=np.int64)
    lower[literals >> 1] = upper[literals >> 1] = literals & 1
    trail[: len(literals)] = literals
    return Box(lower, upper, trail, spare, counters=np.array([len(literals), 0]))


def empty_log(n_sets: int, n_steps: int) -> Log:
    """With room for about this many steps."""
    n_terms, n_fixes, then = np.empty((3, n_steps + 2 * n_sets + 8), dtype=np.int64)
    rows, multipliers, fixes = np.empty((3, 16 * n_steps + 4 * n_sets + 16), dtype=np.int64)
    counters, reduced = np.zeros(3, dtype=np.int64), np.zeros(n_sets, dtype=np.int64)
    return Log(n_terms, n_fixes, then, rows, multipliers, fixes, counters, reduced)


@inlined
def has_room(log: Log) -> bool:
    """Whether it can take all the steps of one more node."""
    m = len(log.reduced)
    most_entries = max(log.counters[N_TERMS], log.counters[N_FIXES]) + 4 * m + 16
    return log.counters[N_STEPS] + 2 * m + 8 <= len(log.then) and most_entries <= len(log.rows)


@inlined
def assume(box: Box, literal: int) -> None:
    """Makes the literal hold. Its set must be free."""
    box.lower[literal >> 1] = box.upper[literal >> 1] = literal & 1
    box.trail[box.counters[N_FIXED]] = literal
    box.counters[N_FIXED] += 1


@inlined
def _charge(program: Program, box: Box, literal: int, sign: int) -> None:
    if not (literal & 1 or program.has_negative_watched):
        return
    direction = 1 if literal & 1 else -1
    for entry in entries(program.watched.start, literal >> 1):
        box.spare[program.watched.indices[entry]] -= sign * max(direction * program.watched.whole[entry], 0)


@inlined
def take_back(program: Program, box: Box, n_kept: int) -> None:
    """Frees all but the first sets of the trail."""
    for place in range(n_kept, box.counters[N_FIXED]):
        literal = box.trail[place]
        box.lower[literal >> 1] = 0
        box.upper[literal >> 1] = 1
        if place < box.counters[N_PROPAGATED]:
            _charge(program, box, literal, -1)
    box.counters[N_FIXED] = n_kept
    box.counters[N_PROPAGATED] = min(box.counters[N_PROPAGATED], n_kept)


@inlined
def _record(log: Log, n_terms: int, n_fixes: int, then: int) -> None:
    step = log.counters[N_STEPS]
    log.n_terms[step] = n_terms
    log.n_fixes[step] = n_fixes
    log.then[step] = then
    log.counters[N_STEPS] += 1
    log.counters[N_TERMS] += n_terms
    log.counters[N_FIXES] += n_fixes


@inlined
def record_branch(log: Log, literal: int) -> None:
    """The search goes on under this literal, and comes back for the opposite."""
    last = log.counters[N_STEPS] - 1
    if last >= 0 and log.then[last] == GO_ON:
        log.then[last] = BRANCH + literal
    else:
        _record(log, 0, 0, BRANCH + literal)


@inlined
def propose(log: Log, place: int, row: int, multiplier: int) -> None:
    """Sets one term of the next step."""
    log.rows[log.counters[N_TERMS] + place] = row
    log.multipliers[log.counters[N_TERMS] + place] = multiplier


@inlined
def _fix(box: Box, log: Log, n_fixes: int, literal: int) -> None:
    log.fixes[log.counters[N_FIXES] + n_fixes] = literal
    assume(box, literal)


@inlined
def _conclude(log: Log, n_terms: int, n_fixes: int, slack: int) -> int:
    if slack >= 0 and n_fixes == 0:
        return NOTHING
    _record(log, n_terms, n_fixes, LEAF if slack < 0 else GO_ON)
    return CLOSED if slack < 0 else FIXED


@inlined
def _can_be_summed(program: Program, log: Log, n_terms: int) -> bool:
    """Return whether no proposed multiplier is negative and no sum can overflow, in integer arithmetic alone.

    The multipliers are rounded from floats, so after a numerical failure of the LP they can be any integers.
    """
    first = log.counters[N_TERMS]
    room = _MAX_MAGNITUDE
    for term in range(first, first + n_terms):
        multiplier = log.multipliers[term]
        magnitude = max(program.magnitudes[log.rows[term] - 1], 1)  # the goal is row 0, and its magnitude comes last
        if not 0 <= multiplier <= room // magnitude:
            return False
        room -= multiplier * magnitude
    return True


@inlined
def step_by_sum(program: Program, box: Box, log: Log, n_terms: int) -> int:
    """Add up the proposed rows, of which the first is the goal. A proposal that could overflow is ignored.

    If no x in the box meets the sum, the node is closed. Otherwise a set is fixed if its other value costs more than
    the slack.
    """
    if not _can_be_summed(program, log, n_terms):
        return NOTHING
    first = log.counters[N_TERMS]
    reduced = log.reduced
    slack = -log.multipliers[first] * program.goal
    for v in range(len(reduced)):
        reduced[v] = log.multipliers[first]
    for term in range(first + 1, first + n_terms):
        row, multiplier = log.rows[term] - 1, log.multipliers[term]
        slack += multiplier * program.limits[row]
        start = program.rows.start[row]
        if program.rows.start[row + 1] - start == len(reduced):
            for v in range(np.uint64(len(reduced))):
                reduced[v] -= multiplier * program.rows.whole[start + v]
        else:
            for entry in entries(program.rows.start, row):
                reduced[program.rows.indices[entry]] -= multiplier * program.rows.whole[entry]
    for v in range(len(reduced)):
        slack += reduced[v] * (box.upper[v] if reduced[v] > 0 else box.lower[v])

    n_fixes = 0
    if slack >= 0:
        for v in range(len(reduced)):
            if (abs(reduced[v]) > slack) & (box.lower[v] < box.upper[v]):
                _fix(box, log, n_fixes, 2 * v + (reduced[v] > 0))
                n_fixes += 1
    return _conclude(log, n_terms, n_fixes, slack)


@inlined
def step_by_row(program: Program, box: Box, log: Log, row: int) -> int:
    """The same for one row alone."""
    rows = program.rows
    slack = program.limits[row]
    for entry in entries(rows.start, row):
        v = rows.indices[entry]
        slack -= rows.whole[entry] * (box.lower[v] if rows.whole[entry] > 0 else box.upper[v])
    n_fixes = 0
    if slack >= 0:
        for entry in entries(rows.start, row):
            v = rows.indices[entry]
            if (abs(rows.whole[entry]) > slack) & (box.lower[v] < box.upper[v]):
                _fix(box, log, n_fixes, 2 * signed(v) + (rows.whole[entry] < 0))
                n_fixes += 1
    propose(log, 0, row + 1, 1)
    return _conclude(log, 1, n_fixes, slack)


@inlined
def propagate(program: Program, box: Box, log: Log) -> int:
    """Takes a step by each watched row that the new literals have made tight, until there is none."""
    watched = program.watched
    found = NOTHING
    while box.counters[N_PROPAGATED] < box.counters[N_FIXED]:
        literal = box.trail[box.counters[N_PROPAGATED]]
        box.counters[N_PROPAGATED] += 1
        if not (literal & 1 or program.has_negative_watched):
            continue
        _charge(program, box, literal, 1)
        for entry in entries(watched.start, literal >> 1):
            row = signed(watched.indices[entry])
            if (watched.whole[entry] > 0) == (literal & 1) and box.spare[row] < program.largest[row]:
                found = max(found, step_by_row(program, box, log, row))
                if found == CLOSED:
                    return CLOSED
    return found
