"""Looks for evidence that a test is no matroid's. Greedy could then miss the cheapest base, and a bound be false."""

import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fkss import clock, stopping
from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.methods.matroid.oracle import Matroid, by_price, no_matroid, shown

# Up to this many selections of at most k sets, every one is put to the test.
_MAX_SUBSETS = 20_000
# Each check by sampling has this many rounds. Past its deadline it makes only the first few, if it is not stopped.
_ROUNDS = 16
_MIN_ROUNDS = 2


def check_axioms(matroid: Matroid, rng: np.random.Generator, deadline: float) -> None:
    """On every selection of up to k sets if that is quick, which makes them certain. Otherwise on a sample."""
    # No algorithm gives the test an empty list, so it need not expect one.
    rejects_nothing = False
    with contextlib.suppress(Exception):
        rejects_nothing = not matroid.accepts([])
    if rejects_nothing:
        raise no_matroid("it rejects the empty list, but must accept every part of a selection that it accepts")

    counts = itertools.accumulate(math.comb(matroid.n_sets, size) for size in range(1, matroid.k + 1))
    if all(count <= _MAX_SUBSETS for count in counts) and (extensions := _all_extensions(matroid, deadline)):
        _check_augmentation(extensions, matroid.k)
        return
    _check_loops(matroid, deadline)
    for _ in _rounds(deadline):
        _sample_augmentation(matroid, rng)


def _all_extensions(matroid: Matroid, deadline: float) -> dict[frozenset[int], set[int]] | None:
    """The sets that can be added to each independent selection. None if time runs out."""
    extensions: dict[frozenset[int], set[int]] = {frozenset(): set()}
    for size in range(1, matroid.k + 1):
        for sets in itertools.combinations(range(matroid.n_sets), size):
            if clock.now() > deadline:
                return None
            if not matroid.accepts(sets):
                continue
            accepted = frozenset(sets)
            extensions[accepted] = set()
            for v in accepted:
                if accepted - {v} not in extensions:
                    raise _rejects_a_part(sets, sorted(accepted - {v}))
                extensions[accepted - {v}].add(v)
    return extensions


def _check_loops(matroid: Matroid, deadline: float) -> None:
    """A set that is rejected alone must be so in any partners. Greedy is blind to sets that need each other."""
    loops = [v for v in range(matroid.n_sets) if not matroid.accepts([v])]
    for tried, (loop, partners) in enumerate(_loops_with_partners(matroid, loops)):
        if tried >= 2 * len(loops) and (tried > _MAX_SUBSETS or clock.now() > deadline):
            return
        if matroid.accepts([loop, *partners]):
            raise _rejects_a_part([loop, *partners], [loop])


def _loops_with_partners(matroid: Matroid, loops: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Each loop with one other set, or with a run of them. Sets that belong together tend to be close."""
    if not loops or matroid.k == 1:
        return
    for distance in range(1, matroid.n_sets):
        for step, loop in itertools.product((-1, 1), loops):
            other = loop + step * distance
            if 0 <= other < matroid.n_sets:
                yield loop, [other]
                if 1 < distance < matroid.k:
                    yield loop, list(range(other, loop, -step))


def _check_augmentation(extensions: dict[frozenset[int], set[int]], k: int) -> None:
    """It is enough that an independent K + a can always be extended from an independent K + b + c."""
    for core, addable in extensions.items():
        stopping.checkpoint()
        if len(core) + 2 > k:
            continue
        for a in addable:
            blocked = addable - extensions[core | {a}] - {a}
            for b in blocked:
                if both := blocked & extensions[core | {b}]:
                    raise _cannot_extend([*core, a], [*core, b, min(both)])


def _sample_augmentation(matroid: Matroid, rng: np.random.Generator) -> None:
    """The same for one random K + a: of the sets that a keeps out, no two may fit in its place."""
    order = rng.permutation(matroid.n_sets).tolist()
    base = matroid.greedy(order)
    if len(base) < 2:
        return
    for part in (base[1:], base[-1:]):
        if not matroid.accepts(part):
            raise _rejects_a_part(base, part)
    *core, a = base[: rng.integers(1, len(base))]
    others = set(order) - set(base)
    blocked = [b for b in order if b in others and not matroid.accepts([*core, a, b]) and matroid.accepts([*core, b])]
    for b, c in itertools.pairwise(blocked):
        if matroid.accepts([*core, b, c]):
            raise _cannot_extend([*core, a], [*core, b, c])


def _rounds(deadline: float) -> Iterator[int]:
    return itertools.takewhile(lambda done: done < _MIN_ROUNDS or clock.now() < deadline, range(_ROUNDS))


def challenge_greedy(matroid: Matroid, prices: Floats, rng: np.random.Generator, deadline: float) -> None:
    """Compare greedy's selection at these prices with its selections in other orders."""
    rivals = _rivals(matroid, by_price(prices), matroid.greedy_by_price(prices), rng, deadline)
    compare_with_greedy(matroid, prices, rivals)


def compare_with_greedy(matroid: Matroid, prices: Floats, rivals: Iterable[Sequence[int]]) -> None:
    """Raise InputError if one of these independent selections beats greedy's at these prices.

    In a matroid, no independent selection has more sets than greedy's in any first part of the order. That is all
    that a bound needs of the test.
    """
    order, chosen = by_price(prices), matroid.greedy_by_price(prices)
    place = np.argsort(order)
    own_places = np.append(place[chosen], np.full(matroid.k - len(chosen), len(order)))
    for rival in rivals:
        stopping.checkpoint()
        in_order = sorted(rival, key=place.__getitem__)
        ahead = np.flatnonzero(place[in_order] < own_places[: len(rival)])
        if len(ahead):
            raise _cannot_extend(chosen[: ahead[0]], in_order[: ahead[0] + 1])
        if len(rival) < len(chosen):
            raise _cannot_extend(rival, chosen)


def _rivals(
    matroid: Matroid, order: list[int], chosen: list[int], rng: np.random.Generator, deadline: float
) -> Iterator[list[int]]:
    """What greedy selects in orders that are close to this one, and in others that are not."""
    positions = itertools.cycle(rng.permutation(len(chosen)).tolist())
    for done, position in zip(_rounds(deadline), positions, strict=False):
        # Without one of its sets, which may have kept out two.
        left_out, rest = chosen[position], chosen[:position] + chosen[position + 1 :]
        if rest and not matroid.accepts(rest):
            raise _rejects_a_part(chosen, rest)
        is_chosen = set(chosen)
        rejected = [v for v in order[: order.index(chosen[-1])] if v not in is_chosen]
        later = order[order.index(left_out) + 1 :]
        yield matroid.greedy([*later, left_out], start=chosen[:position])
        # With a set first that it rejected.
        if rejected:
            favoured = rejected[rng.integers(len(rejected))]
            yield matroid.greedy([favoured, *(v for v in order if v != favoured)])
        # With a first part of the order shuffled: the whole of it to begin with.
        length = len(order) if done == 0 else order.index(left_out)
        yield matroid.greedy([*rng.permutation(order[:length]).astype(int).tolist(), *order[length:]])


def _rejects_a_part(whole: Sequence[int], part: Sequence[int]) -> InputError:
    return no_matroid(f"it accepts {shown(whole)}, but not its part {shown(part)}")


def _cannot_extend(smaller: Sequence[int], larger: Sequence[int]) -> InputError:
    return no_matroid(f"it accepts {shown(smaller)} and the larger {shown(larger)}, but no set of that could be added")
