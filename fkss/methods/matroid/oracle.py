"""Wraps a user's matroid independence test as a `Partition`, the class that says which selections are feasible."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from fkss import stopping
from fkss.arrays import Floats, Ints
from fkss.errors import InputError
from fkss.model.partition import Partition

IndependenceTest = Callable[[list[int]], bool]
_MAX_SHOWN = 12


@dataclass(frozen=True, eq=False)
class Matroid(Partition):
    """A matroid constraint: a selection is feasible (a *base*) if the user's independence test accepts its k sets.

    It subclasses `Partition`, which normally holds the quotas, and overrides `cheapest` with the greedy algorithm. The
    LP bound and its certificate call only `cheapest`, so they work unchanged. Other algorithms must not be given a
    `Matroid`: they would see one group without a quota, and ignore the test.
    """

    test: IndependenceTest
    _last_greedy: dict[bytes, list[int]] = field(default_factory=dict)

    @classmethod
    def within(cls, partition: Partition, test: IndependenceTest) -> "Matroid":
        """Build the matroid that the independence `test` defines, taking k and the number of sets from `partition`.

        `partition` must have no quotas.
        """
        return cls(partition.k, partition.group_of, partition.least, partition.most, test)

    @property
    def n_sets(self) -> int:
        """The number of sets to choose from, which form the matroid's ground set."""
        return len(self.group_of)

    def accepts(self, sets: Iterable[int]) -> bool:
        """Return whether the user's test finds these sets independent. Raise InputError if its answer is not a boolean.

        The test gets a fresh list, which it may change. The deadline is checked before each call, so a time limit can
        end the current stage here.
        """
        stopping.checkpoint()
        answer = self.test(list(sets))
        if answer is not True and answer is not False and not isinstance(answer, np.bool_):
            raise InputError(f"independent must return True or False, got {answer!r}")
        return bool(answer)

    def greedy(self, order: Iterable[int], start: Sequence[int] = ()) -> list[int]:
        """Run the greedy algorithm: extend `start` by each set in `order` that keeps it independent, up to k sets."""
        taken = list(start)
        for v in order:
            if len(taken) == self.k:
                break
            if self.accepts([*taken, v]):
                taken.append(v)
        return taken

    def greedy_by_price(self, prices: Floats) -> list[int]:
        """Return the selection that the matroid's greedy algorithm builds when it tries the cheapest sets first.

        The last result is cached, since several callers in a row ask for the same prices.
        """
        if (key := prices.tobytes()) not in self._last_greedy:
            taken = self.greedy(by_price(prices))
            self._last_greedy.clear()
            self._last_greedy[key] = taken
        return self._last_greedy[key]

    def cheapest(self, prices: Floats) -> Ints:
        """Return a base (k independent sets) of least total price, by the greedy algorithm.

        Call this only if a base is known to exist. If the greedy algorithm then finds none, the user's independence
        test breaks the matroid axioms, and InputError is raised.
        """
        base = self.greedy_by_price(prices)
        if len(base) < self.k:
            raise no_matroid(f"it accepts some {self.k} sets, but lets no set be added to {shown(base)}")
        return np.array(base)


def by_price(prices: Floats) -> list[int]:
    """Return the sets' indices in order of increasing price, with ties in index order."""
    return np.argsort(prices, kind="stable").tolist()


def no_matroid(evidence: str) -> InputError:
    """Return the InputError for an independence test that breaks a matroid axiom, with `evidence` of how."""
    return InputError(f"independent is not the independence test of a matroid: {evidence}")


def shown(sets: Iterable[int]) -> str:
    """Format sets as a sorted list of column indices for a message. A long list is abbreviated."""
    ordered = sorted(sets)
    if len(ordered) <= _MAX_SHOWN:
        return str(ordered)
    return f"[{', '.join(map(str, ordered[:_MAX_SHOWN]))}, … {len(ordered)} in all]"
