"""The search tasks: where a walk starts, which sets it may use, what it aims at, and when it starts afresh."""

import itertools
import math

import numpy as np

from fkss.arrays import Ints
from fkss.rounding.pipage import round_dependently
from fkss.search.greedy import greedy
from fkss.search.run import WORK_SECONDS, Run
from fkss.search.scheduler import Task
from fkss.search.walker import Walker
from fkss.subproblem import Subproblem

_SLICE_WORK = 500_000
# A core holds this many times the sets that the relaxation leaves fractional. Lanes take them in turn.
_CORE_FACTORS = (2.0, 1.4, 3.0)
_FRACTIONAL = 1e-3
# A walk aims below the incumbent by a share of its value: this at most, and one of these at least.
_WIDEST_MARGIN, _MARGINS = 0.08, (0.004, 0.0005)
# A short memory suits lattices and graphs, and a longer one weights. Walks take them in turn.
_TENURES = (1, 3)
_FIRST_PATIENCE = 40
# A new core is a new chance. A new walk among all sets only forgets its penalties, so it waits this much longer.
_WHOLE_PATIENCE = 25


def search_whole(run: Run, rng: np.random.Generator) -> Task:
    """Walks among all sets. It seldom starts afresh, since its penalties are what it has learnt."""
    # Its first walks need no relaxation, and so use a core that would otherwise wait for it.
    while True:
        yield from _walk(run, run.problem, greedy(run.problem.instance), 1, _MARGINS[0], _FIRST_PATIENCE, rng)
        if run.guide is not None:
            break
    patience = float(_WHOLE_PATIENCE * _FIRST_PATIENCE)
    for tenure in itertools.cycle(_TENURES):
        yield from _walk(run, *_core(run, math.inf, rng), tenure, _MARGINS[1], patience, rng)
        patience *= 2


def search_cores(run: Run, rng: np.random.Generator, first: int) -> Task:
    """Walks among the sets that the relaxation is least sure of, which makes each step much cheaper."""
    patience = float(_FIRST_PATIENCE)
    for turn in itertools.count(first):
        factor, tenure = _CORE_FACTORS[turn % len(_CORE_FACTORS)], _TENURES[(turn + 1) % len(_TENURES)]
        part, start = _core(run, factor, rng)
        slices = patience * (_WHOLE_PATIENCE if part is run.problem else 1)
        yield from _walk(run, part, start, tenure, _MARGINS[0], slices, rng)
        patience *= 1.5


def _core(run: Run, factor: float, rng: np.random.Generator) -> tuple[Subproblem, Ints]:
    """A rounding of the relaxation, in a part that fixes the sets with the clearest reduced costs."""
    assert run.guide is not None
    (x, y), instance = run.guide, run.problem.instance
    chosen = np.zeros(instance.n_sets, dtype=bool)
    chosen[round_dependently(x, instance._partition, rng)] = True
    undecided = (x > _FRACTIONAL) & (x < 1 - _FRACTIONAL)
    size = factor * max(undecided.sum(), 50)
    free = chosen | (instance._heights < run.incumbent.value)
    if size < instance.n_sets:
        prices, group_of = instance._units.weights * (y @ instance.matrix), instance._partition.group_of
        # Each group's going price is that of its dearest set in a cheapest selection.
        going = np.zeros(instance._partition.n_groups)
        cheapest = instance._partition.cheapest(prices)
        np.maximum.at(going, group_of[cheapest], prices[cheapest])
        doubt = np.where(undecided, -1.0, np.abs(prices - going[group_of]))
        free[np.lexsort((rng.random(instance.n_sets), doubt))[int(size) :]] = False
    if free.all() or not np.any(chosen & free):
        return run.problem, np.flatnonzero(chosen)
    return run.problem.narrowed(np.flatnonzero(free), np.flatnonzero(chosen & ~free)), np.flatnonzero(chosen[free])


def _walk(
    run: Run,
    part: Subproblem,
    start: Ints,
    tenure: int,
    least_margin: float,
    patience: float,
    rng: np.random.Generator,
) -> Task:
    """Ends after `patience` slices without an improvement of its own."""
    incumbent, instance = run.incumbent, part.instance
    incumbent.offer(part.lift(start), "start")
    if instance._floor >= incumbent.value or instance.n_elements == 0:
        yield _SLICE_WORK * WORK_SECONDS
        _spend(run, 1)
        return
    walker = Walker(instance, start, tenure, rng)
    # Changing the aim costs a pass over the incidences, so a slice is long enough to outweigh that.
    slice_work = max(_SLICE_WORK, 2 * instance.n_incidences)
    margin, aimed, stalled = _WIDEST_MARGIN / 4, None, 0
    while stalled < patience:
        work, value = walker.work, incumbent.value
        step = max(1.0, math.floor(margin * value)) if instance._units.integral else margin * value
        target = max(value - step, incumbent.bound, instance._floor)
        if aimed != (target, value) or stalled % 64 == 63:
            aimed = target, value
            walker.aim(target, value)
        steps, improved = walker.advance(run.steps_left(), slice_work)
        if improved is not None:
            incumbent.offer(part.lift(improved), "local_search")
        stalled = 0 if incumbent.value < value and improved is not None else stalled + 1
        if walker.reached_target:
            margin = min(2 * margin, _WIDEST_MARGIN)
        elif stalled:
            margin = max(margin / 2, least_margin)
        _spend(run, max(steps, stalled > 0))
        if not stalled:
            run.steps_at_last_gain = run.steps
        # A walk that is at its target only by rounding does no work, and must not keep the other tasks waiting.
        yield (walker.work - work or _SLICE_WORK) * WORK_SECONDS


def _spend(run: Run, steps: int) -> None:
    run.steps += min(steps, run.steps_left())
    if run.steps_left() == 0:
        run.incumbent.finished.set()
