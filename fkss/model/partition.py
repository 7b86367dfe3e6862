"""The constraints on a selection: exactly k sets, with a lower and an upper limit on the number from each group.

An instance without quotas is the case of one group, so no algorithm needs a separate path for it.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fkss.arrays import Flags, Floats, Ints, frozen, ranks_among_equals
from fkss.errors import InputError
from fkss.model import checks
from fkss.model.decided import NOTHING_DECIDED, Decided

Quota = tuple[int, int | None]
"""The minimum and maximum number of sets to select from a group. A maximum of None means no limit."""


@dataclass(frozen=True, eq=False)
class Partition:
    """The cardinality constraints on a selection: exactly k sets, and from each group between `least` and `most`.

    Attributes
    ----------
    k
        The number of sets to select.
    group_of
        Each set's group, numbered from 0.
    least, most
        Each group's quota. `most` never exceeds the group's size.
    """

    k: int
    group_of: Ints
    least: Ints
    most: Ints

    @property
    def n_groups(self) -> int:
        """The number of groups.

        There is one group for each of the user's quotas. Up to three more hold the sets under no quota, the included
        sets and the excluded sets.
        """
        return len(self.least)

    def counts(self, sets: Ints | Flags) -> Ints:
        """Return how many of `sets`, given as indices or as a mask, are in each group."""
        return np.bincount(self.group_of[sets], minlength=self.n_groups)

    def meets_quotas(self, selected: Ints) -> bool:
        """Return whether the selection meets every group's quota. Whether it has k sets is not checked."""
        counts = self.counts(selected)
        return bool(np.all((self.least <= counts) & (counts <= self.most)))

    def is_selection(self, sets: Ints) -> bool:
        """Return whether `sets` is a feasible selection: exactly k sets that meet all quotas."""
        return len(sets) == self.k and self.meets_quotas(sets)

    def is_feasible(self) -> bool:
        """Return whether some selection of k sets meets all quotas."""
        return bool(np.all(self.least <= self.most) and self.least.sum() <= self.k <= self.most.sum())

    def cheapest(self, prices: Floats) -> Ints:
        """Return a feasible selection of least total cost, where `prices` has the cost of each set.

        The selection also minimises the largest cost of a selected set. The feasible selections are the bases of a
        matroid, so the greedy choice is optimal for both.
        """
        if self.n_groups == 1:
            return np.argpartition(prices, max(self.k - 1, 0))[: self.k]
        by_price = np.argsort(prices)
        group = self.group_of[by_price]
        # With a small integer type, NumPy's stable sort is a fast radix sort.
        by_group = np.argsort(group.astype(np.min_scalar_type(self.n_groups)), kind="stable")
        rank = np.empty_like(by_group)
        rank[by_group] = ranks_among_equals(group[by_group])
        required = rank < self.least[group]
        optional = ~required & (rank < self.most[group])
        return np.concatenate([by_price[required], by_price[optional][: self.k - self.least.sum()]])

    def selection_among(self, sets: Ints) -> Ints:
        """Return a feasible selection that uses only the given sets. The caller must know that one exists."""
        is_left_out = np.ones(len(self.group_of))
        is_left_out[sets] = 0.0
        return self.cheapest(is_left_out)

    def complement(self) -> "Partition":
        """Return the same constraints, restated for the sets that a selection leaves out.

        For example, selecting 1 to 2 of a group's 5 sets becomes leaving out 3 to 4.
        """
        sizes = np.bincount(self.group_of, minlength=self.n_groups)
        return Partition(len(self.group_of) - self.k, self.group_of, least=sizes - self.most, most=sizes - self.least)

    def restricted(self, kept: Ints, taken: Ints) -> "Partition":
        """Return the constraints on the sets `kept`, once the sets `taken` are selected and all others ruled out.

        The result numbers the sets by their position in `kept`, and may be infeasible.
        """
        used = self.counts(taken)
        least = np.maximum(self.least - used, 0)
        most = np.minimum(self.most - used, self.counts(kept))
        return Partition(self.k - len(taken), self.group_of[kept], least, most)


def check_quotas(quotas: object, groups: Sequence[Hashable] | None) -> dict[Hashable, Quota]:
    """Return the user's quotas as a (least, most) pair for each group, or raise InputError if they are malformed.

    `groups` has each set's group. A `most` of None means no upper limit.
    """
    if not isinstance(quotas, Mapping):
        raise InputError(f"quotas must map each group to (least, most), got {quotas!r}")
    if quotas and groups is None:
        raise InputError("quotas need groups: pass the argument groups, with the group of each set")
    known = dict.fromkeys(group for group in groups or () if group is not None)
    checked: dict[Hashable, Quota] = {}
    for name, quota in quotas.items():
        if name not in known:
            listed = ", ".join(repr(group) for group in list(known)[:20])
            raise InputError(f"there is a quota for group {name!r}, but no set is in it; the groups: {listed}")
        if not isinstance(quota, tuple | list) or len(quota) != 2:
            raise InputError(f"the quota of group {name!r} must be a pair (least, most), got {quota!r}")
        least = checks.whole(f"the lower quota of group {name!r}", quota[0])
        most = None if quota[1] is None else checks.whole(f"the upper quota of group {name!r}", quota[1], least)
        checked[name] = (least, most)
    return checked


def build_partition(
    k: int,
    n_sets: int,
    groups: Sequence[Hashable] | None,
    quotas: Mapping[Hashable, Quota],
    decided: Decided = NOTHING_DECIDED,
) -> Partition:
    """Build the `Partition` for k, the quotas, and the included and excluded sets.

    Raise an InputError that names the conflict if no selection can satisfy them all.
    """
    number = {name: index for index, name in enumerate(quotas)}
    if groups is None or not quotas:
        group_of = np.zeros(n_sets, dtype=np.int64)
    else:
        group_of = np.array([number.get(group, len(quotas)) for group in groups], dtype=np.int64)
    sizes = np.bincount(group_of)
    least = np.zeros_like(sizes)
    most = sizes.copy()
    for index, (name, (low, high)) in enumerate(quotas.items()):
        if low > sizes[index]:
            raise InputError(f"group {name!r} needs at least {low} sets, but has only {sizes[index]}")
        least[index] = low
        most[index] = min(int(sizes[index]), n_sets if high is None else high)
    names = [repr(name) for name in quotas] + ["sets under no quota"]
    if least.sum() > k:
        raise InputError(f"the quotas need at least {least.sum()} sets ({_listed(names, least)}), but k is {k}")
    if most.sum() < k:
        raise InputError(f"the quotas allow at most {most.sum()} sets ({_listed(names, most)}), but k is {k}")
    partition = Partition(k, frozen(group_of), frozen(least), frozen(most))
    if len(decided.included) + len(decided.excluded) == 0:
        return partition
    _check_decided(partition, decided, names)
    return _with_decided(partition, decided)


def _check_decided(partition: Partition, decided: Decided, names: list[str]) -> None:
    """Raise InputError if the included and excluded sets conflict with k or a quota. `names` are the groups' names."""
    k, n_sets = partition.k, len(partition.group_of)
    included = partition.counts(decided.included)
    available = partition.counts(np.arange(n_sets)) - partition.counts(decided.excluded)
    if included.sum() > k:
        raise InputError(f"{included.sum()} sets are included, and they count towards k, but k is {k}")
    if available.sum() < k:
        raise InputError(f"with {len(decided.excluded)} excluded, only {available.sum()} sets are left, but k is {k}")
    for name, low, high, taken, left in zip(names, partition.least, partition.most, included, available, strict=False):
        if taken > high:
            raise InputError(f"{taken} sets of group {name} are included, but its quota is at most {high}")
        if left < low:
            raise InputError(f"group {name} needs at least {low} sets, but only {left} of them are not excluded")
    needed, allowed = np.maximum(partition.least, included), np.minimum(partition.most, available)
    if needed.sum() > k:
        counts = _listed(names, needed)
        raise InputError(f"the included sets and the quotas need at least {needed.sum()} sets ({counts}), but k is {k}")
    if allowed.sum() < k:
        counts = _listed(names, allowed)
        raise InputError(f"without the excluded sets the quotas allow at most {allowed.sum()} ({counts}), but k is {k}")


def _with_decided(partition: Partition, decided: Decided) -> Partition:
    """Return a copy of the partition that enforces the included and excluded sets through quotas.

    The included sets move to a new group that must be selected whole, and the excluded sets to one with a quota of 0.
    """
    undecided = np.delete(np.arange(len(partition.group_of)), np.concatenate(decided))
    rest = partition.restricted(undecided, decided.included)
    group_of = partition.group_of.copy()
    group_of[decided.included], group_of[decided.excluded] = partition.n_groups, partition.n_groups + 1
    least, most = (np.append(counts, [len(decided.included), 0]) for counts in (rest.least, rest.most))
    used, group_of = np.unique(group_of, return_inverse=True)  # drop the groups that are now empty
    return Partition(partition.k, frozen(group_of), frozen(least[used]), frozen(most[used]))


def _listed(names: list[str], counts: Ints, shown: int = 20) -> str:
    """Format each group's count for a message, as "north: 2, south: 1". Only the first `shown` are spelt out."""
    parts = [f"{name}: {count}" for name, count in zip(names, counts, strict=False)]
    return ", ".join(parts[:shown]) + (f" and {len(parts) - shown} more" if len(parts) > shown else "")
