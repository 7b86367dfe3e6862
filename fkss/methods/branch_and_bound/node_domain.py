"""A node's variable bounds, and the exact propagation that fixes more sets or prunes the node.

Only this module may fix a set by inference or prune a node, and it decides in integer arithmetic. Each such *step* goes
into a log, from which the proof is made.
"""

from typing import NamedTuple

import numpy as np

from fkss.arrays import Ints
from fkss.kernels.compiling import inlined, signed
from fkss.kernels.graph import entries
from fkss.methods.branch_and_bound.program import Program
from fkss.proof.checker.records import BRANCH, GO_ON, LEAF

# The slots of `Domain.counters` and of `Log.counters`.
N_FIXED, N_PROPAGATED = 0, 1
N_STEPS, N_TERMS, N_FIXES = 0, 1, 2
# The results of propagation: no change, some sets fixed, or the node pruned.
NOTHING, FIXED, PRUNED = 0, 1, 2
# No sum in a step may exceed this in magnitude. The checker allows twice as much.
_MAX_MAGNITUDE = 2**61


class Domain(NamedTuple):
    """The bounds of the 0/1 variables at one node of the tree, with the fixings that led to them.

    A fixing is coded as a *literal*: 2v + 1 fixes set v to 1, and 2v fixes it to 0. `trail` lists the node's literals
    in order. `slacks` is kept up to date for the rows that take part in propagation. It has each row's right-hand side
    minus its minimum activity, under the literals that have been propagated so far.
    """

    lower: Ints
    upper: Ints
    trail: Ints
    slacks: Ints
    counters: Ints


class Log(NamedTuple):
    """A buffer that records the search's prunings, fixings and branches, from which the proof is built.

    Its arrays are those of the proof checker's `Steps`. In `rows`, 0 stands for the constraint that enough variables
    are 1, and r + 1 stands for row r of the program.
    """

    n_terms: Ints
    n_fixes: Ints
    then: Ints
    rows: Ints
    multipliers: Ints
    fixes: Ints
    counters: Ints
    reduced: Ints
    """Scratch space for each set's reduced cost under the multipliers of one step."""


def domain_of(program: Program, literals: Ints) -> Domain:
    """Build a node domain in which the fixings `literals` hold and have not been propagated yet."""
    m = len(program.objective)
    slacks = program.limits.copy()
    if program.has_negative_watched:
        np.subtract.at(slacks, program.watched.indices, np.minimum(program.watched.integers, 0))
    lower, upper, trail = np.zeros(m, dtype=np.int64), np.ones(m, dtype=np.int64), np.zeros(m, dtype=np.int64)
    lower[literals >> 1] = upper[literals >> 1] = literals & 1
    trail[: len(literals)] = literals
    return Domain(lower, upper, trail, slacks, counters=np.array([len(literals), 0]))


def empty_log(n_sets: int, n_steps: int) -> Log:
    """Allocate a proof log with space for about `n_steps` steps on a program of `n_sets` sets."""
    n_terms, n_fixes, then = np.empty((3, n_steps + 2 * n_sets + 8), dtype=np.int64)
    rows, multipliers, fixes = np.empty((3, 16 * n_steps + 4 * n_sets + 16), dtype=np.int64)
    counters, reduced = np.zeros(3, dtype=np.int64), np.zeros(n_sets, dtype=np.int64)
    return Log(n_terms, n_fixes, then, rows, multipliers, fixes, counters, reduced)


@inlined
def has_room(log: Log) -> bool:
    """Return whether the proof log has space for all the steps that one more node could add."""
    m = len(log.reduced)
    max_entries = max(log.counters[N_TERMS], log.counters[N_FIXES]) + 4 * m + 16
    return log.counters[N_STEPS] + 2 * m + 8 <= len(log.then) and max_entries <= len(log.rows)


@inlined
def assume(domain: Domain, literal: int) -> None:
    """Fix a free set, and add that to the domain's trail. Literal 2v + 1 fixes set v to 1, and 2v fixes it to 0."""
    domain.lower[literal >> 1] = domain.upper[literal >> 1] = literal & 1
    domain.trail[domain.counters[N_FIXED]] = literal
    domain.counters[N_FIXED] += 1


@inlined
def _adjust_slacks(program: Program, domain: Domain, literal: int, sign: int) -> None:
    """Update the rows' slacks in `domain` for the fixing `literal`. A `sign` of 1 applies it, and -1 undoes it."""
    if not (literal & 1 or program.has_negative_watched):
        return
    direction = 1 if literal & 1 else -1
    for entry in entries(program.watched.start, literal >> 1):
        domain.slacks[program.watched.indices[entry]] -= sign * max(direction * program.watched.integers[entry], 0)


@inlined
def backtrack(program: Program, domain: Domain, n_kept: int) -> None:
    """Undo all fixings of the domain except the first `n_kept`."""
    for place in range(n_kept, domain.counters[N_FIXED]):
        literal = domain.trail[place]
        domain.lower[literal >> 1] = 0
        domain.upper[literal >> 1] = 1
        if place < domain.counters[N_PROPAGATED]:
            _adjust_slacks(program, domain, literal, -1)
    domain.counters[N_FIXED] = n_kept
    domain.counters[N_PROPAGATED] = min(domain.counters[N_PROPAGATED], n_kept)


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
    """Log that the search branches here: first with the fixing `literal`, and later with the opposite fixing."""
    last = log.counters[N_STEPS] - 1
    if last >= 0 and log.then[last] == GO_ON:
        log.then[last] = BRANCH + literal
    else:
        _record(log, 0, 0, BRANCH + literal)


@inlined
def propose(log: Log, place: int, row: int, multiplier: int) -> None:
    """Write a row and its multiplier into the proof log, as term number `place` of a weighted sum of rows.

    The sum becomes part of the proof only if it then prunes the node or fixes a set.
    """
    log.rows[log.counters[N_TERMS] + place] = row
    log.multipliers[log.counters[N_TERMS] + place] = multiplier


@inlined
def _fix(domain: Domain, log: Log, n_fixes: int, literal: int) -> None:
    log.fixes[log.counters[N_FIXES] + n_fixes] = literal
    assume(domain, literal)


@inlined
def _conclude(log: Log, n_terms: int, n_fixes: int, slack: int) -> int:
    """Add an inference to the proof log if it pruned the node (`slack` < 0) or fixed any sets (`n_fixes` > 0).

    Return PRUNED, FIXED or NOTHING.
    """
    if slack >= 0 and n_fixes == 0:
        return NOTHING
    _record(log, n_terms, n_fixes, LEAF if slack < 0 else GO_ON)
    return PRUNED if slack < 0 else FIXED


@inlined
def _can_be_summed(program: Program, log: Log, n_terms: int) -> bool:
    """Return whether the `n_terms` pending rows in the log have non-negative multipliers and sum without overflow.

    The test itself uses only integers. It is needed because the multipliers are rounded from the LP's duals, and can be
    any integers after a numerical failure.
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
def propagate_sum(program: Program, domain: Domain, log: Log, n_terms: int) -> int:
    """Add up the `n_terms` weighted rows that `propose` has put in the log, and propagate that inequality exactly.

    The node is pruned if no x in the domain satisfies the inequality. Otherwise each set is fixed for which only one
    value can satisfy it. Return PRUNED, FIXED or NOTHING.

    The first term must be the constraint sum(x) >= `program.goal`. A sum that could overflow is ignored.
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
                reduced[v] -= multiplier * program.rows.integers[start + v]
        else:
            for entry in entries(program.rows.start, row):
                reduced[program.rows.indices[entry]] -= multiplier * program.rows.integers[entry]
    for v in range(len(reduced)):
        slack += reduced[v] * (domain.upper[v] if reduced[v] > 0 else domain.lower[v])

    n_fixes = 0
    if slack >= 0:
        for v in range(len(reduced)):
            if (abs(reduced[v]) > slack) & (domain.lower[v] < domain.upper[v]):
                _fix(domain, log, n_fixes, 2 * v + (reduced[v] > 0))
                n_fixes += 1
    return _conclude(log, n_terms, n_fixes, slack)


@inlined
def propagate_row(program: Program, domain: Domain, log: Log, row: int) -> int:
    """Propagate one row: fix the sets that it forces, or prune the node. Return FIXED, PRUNED or NOTHING."""
    rows = program.rows
    slack = program.limits[row]
    for entry in entries(rows.start, row):
        v = rows.indices[entry]
        slack -= rows.integers[entry] * (domain.lower[v] if rows.integers[entry] > 0 else domain.upper[v])
    n_fixes = 0
    if slack >= 0:
        for entry in entries(rows.start, row):
            v = rows.indices[entry]
            if (abs(rows.integers[entry]) > slack) & (domain.lower[v] < domain.upper[v]):
                _fix(domain, log, n_fixes, 2 * signed(v) + (rows.integers[entry] < 0))
                n_fixes += 1
    propose(log, 0, row + 1, 1)
    return _conclude(log, 1, n_fixes, slack)


@inlined
def propagate(program: Program, domain: Domain, log: Log) -> int:
    """Propagate the domain's new fixings through the rows in `program.watched`, until no more sets can be fixed.

    Return PRUNED if a row cannot be satisfied, FIXED if a set was fixed, and otherwise NOTHING.
    """
    watched = program.watched
    found = NOTHING
    while domain.counters[N_PROPAGATED] < domain.counters[N_FIXED]:
        literal = domain.trail[domain.counters[N_PROPAGATED]]
        domain.counters[N_PROPAGATED] += 1
        if not (literal & 1 or program.has_negative_watched):
            continue
        _adjust_slacks(program, domain, literal, 1)
        for entry in entries(watched.start, literal >> 1):
            row = signed(watched.indices[entry])
            if (watched.integers[entry] > 0) == (literal & 1) and domain.slacks[row] < program.largest[row]:
                found = max(found, propagate_row(program, domain, log, row))
                if found == PRUNED:
                    return PRUNED
    return found
