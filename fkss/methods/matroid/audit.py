"""Checks that a user's independence test satisfies the matroid axioms.

If it does not, greedy can miss the cheapest base, and the lower bound can be false.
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
    """Raise InputError if the independence test is found to break a matroid axiom.

    Every subset of up to k sets is checked if there are few and time allows. Otherwise only a sample is checked.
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
    """Map each independent subset to the sets that can be added to it, or return None if time runs out.

    Subsets have at most k sets. Raise InputError if the test accepts a subset but rejects a part of it.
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
    """Raise InputError if a set that the test rejects alone (a loop) is accepted together with other sets.

    Greedy would never find sets that are accepted only together. Only some combinations are tried.
    """
    loops = [v for v in range(matroid.n_sets) if not matroid.accepts([v])]
    for tried, (loop, partners) in enumerate(_loops_with_partners(matroid, loops)):
        if tried >= 2 * len(loops) and (tried > _MAX_SUBSETS or clock.now() > deadline):
            return
        if matroid.accepts([loop, *partners]):
            raise _rejects_a_part([loop, *partners], [loop])


def _loops_with_partners(matroid: Matroid, loops: list[int]) -> Iterator[tuple[int, list[int]]]:
    """Yield each loop (a set that is rejected alone) with partners to test it with, nearest indices first.

    The partners are one other set, or a run of consecutive sets, since related sets tend to have close indices.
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
    """Raise InputError if the independent subsets in `extensions` break the augmentation axiom.

    It is enough to check that an independent K + a can be extended by b or c whenever K + b + c is independent.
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
    """Test the augmentation axiom on one random independent subset K + a, and raise InputError if it fails.

    If neither b nor c can be added to K + a, then K + b + c must not be independent.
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
    """Raise InputError if greedy in some other order beats greedy in order of `prices`, which no matroid allows."""
    compare_with_greedy(matroid, prices, _rivals(matroid, prices, rng, deadline))


def compare_with_greedy(matroid: Matroid, prices: Floats, rivals: Iterable[Sequence[int]]) -> None:
    """Raise InputError if one of the independent selections `rivals` beats greedy's selection at these prices.

    In a matroid, no independent selection has more sets than greedy's in any prefix of the order by price. The lower
    bound relies on no other property of the test.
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
    """Yield greedy's selections in perturbed and shuffled versions of the order by price."""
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
