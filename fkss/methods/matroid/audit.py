"""Checks that a user's independence test satisfies the matroid axioms.

If the test breaks them, the greedy algorithm can miss the cheapest base, and the lower bound can be false.
"""

import contextlib
import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from fkss import clock, stopping
from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.methods.matroid.oracle import Matroid, by_price, no_matroid, shown

# If there are at most this many subsets of up to k sets, every one is tested.
_MAX_SUBSETS = 20_000
# A check by sampling has this many rounds. Past its deadline it makes only the minimum, unless `stopping` ends it.
_ROUNDS = 16
_MIN_ROUNDS = 2


def check_axioms(matroid: Matroid, rng: np.random.Generator, deadline: float) -> None:
    """Raise InputError if the user's independence test is found to break a matroid axiom.

    All selections of up to k sets are checked if there are few of them and time allows. Otherwise only a sample is.
    """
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
    """Map each independent selection of at most k sets to the sets that can be added to it while it stays independent.

    Return None if time runs out. Raise InputError if the independence test accepts a selection but rejects a part of
    it.
    """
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
    """Raise InputError if the independence test rejects a set alone (a loop), but accepts it together with other sets.

    The greedy algorithm adds one set at a time, so it would never find such a selection. Only some combinations are
    tried.
    """
    loops = [v for v in range(matroid.n_sets) if not matroid.accepts([v])]
    for tried, (loop, partners) in enumerate(_loops_with_partners(matroid, loops)):
        if tried >= 2 * len(loops) and (tried > _MAX_SUBSETS or clock.now() > deadline):
            return
        if matroid.accepts([loop, *partners]):
            raise _rejects_a_part([loop, *partners], [loop])


def _loops_with_partners(matroid: Matroid, loops: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Yield pairs (loop, other sets), to check that a set that is dependent alone (a loop) stays so with other sets.

    The other sets are a single set or a run of consecutive ones. Those whose indices are nearest the loop's come first,
    since related sets tend to have close indices.
    """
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
    """Raise InputError if the independent selections, which are the keys of `extensions`, break the augmentation axiom.

    `extensions` maps each selection to the sets that can be added to it. It is enough to check the following for every
    selection K and sets a, b and c: if K + a and K + b + c are independent, then so is K + a + b or K + a + c.
    """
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
    """Test the matroid's augmentation axiom on one random independent selection, and raise InputError if it fails.

    Write that selection as K + a, where a is one of its sets. If neither set b nor set c can be added to it, then
    K + b + c must not be independent.
    """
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
    """Try to beat the greedy algorithm's selection at the sets' `prices`, and raise InputError if that succeeds.

    In a matroid, taking the cheapest sets first is optimal. So if another order does better, the user's independence
    test does not define a matroid.
    """
    compare_with_greedy(matroid, prices, _rivals(matroid, prices, rng, deadline))


def compare_with_greedy(matroid: Matroid, prices: Floats, rivals: Iterable[Sequence[int]]) -> None:
    """Raise InputError if one of the independent selections `rivals` beats the greedy algorithm at the sets' `prices`.

    A rival wins if, for some j, it contains more of the j cheapest sets than the greedy selection does. That cannot
    happen in a matroid, and it is the only matroid property on which the lower bound relies.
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


def _rivals(matroid: Matroid, prices: Floats, rng: np.random.Generator, deadline: float) -> Iterator[list[int]]:
    """Yield independent selections that might beat the greedy one, which would show that the test defines no matroid.

    Each comes from running the greedy algorithm on a perturbed or shuffled version of the cheapest-first order.
    """
    order, chosen = by_price(prices), matroid.greedy_by_price(prices)
    positions = itertools.cycle(rng.permutation(len(chosen)).tolist())
    for done, position in zip(_rounds(deadline), positions, strict=False):
        # Postpone one chosen set, which may have kept out two others.
        left_out, rest = chosen[position], chosen[:position] + chosen[position + 1 :]
        if rest and not matroid.accepts(rest):
            raise _rejects_a_part(chosen, rest)
        is_chosen = set(chosen)
        rejected = [v for v in order[: order.index(chosen[-1])] if v not in is_chosen]
        later = order[order.index(left_out) + 1 :]
        yield matroid.greedy([*later, left_out], start=chosen[:position])
        # Put a rejected set first.
        if rejected:
            favoured = rejected[rng.integers(len(rejected))]
            yield matroid.greedy([favoured, *(v for v in order if v != favoured)])
        # Shuffle a prefix of the order. In the first round, shuffle all of it.
        length = len(order) if done == 0 else order.index(left_out)
        yield matroid.greedy([*rng.permutation(order[:length]).astype(int).tolist(), *order[length:]])


def _rejects_a_part(whole: Sequence[int], part: Sequence[int]) -> InputError:
    return no_matroid(f"it accepts {shown(whole)}, but not its part {shown(part)}")


def _cannot_extend(smaller: Sequence[int], larger: Sequence[int]) -> InputError:
    accepted = f"it accepts {shown(smaller)} and the larger {shown(larger)}"
    return no_matroid(f"{accepted}, but lets no set of the larger be added to the smaller")
