"""A user's independence test, as a rule for which selections are allowed."""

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
    """One group with no quota, of whose selections only the independent ones are allowed. Those are the *bases*.

    The relaxation and its certificate need nothing of a `Partition` but `cheapest`, so they take this as it is. Other
    algorithms read the quotas, and would ignore the test.
    """

    test: IndependenceTest
    _last_greedy: dict[bytes, list[int]] = field(default_factory=dict)

    @classmethod
    def within(cls, partition: Partition, test: IndependenceTest) -> "Matroid":
        """With the demand of a partition that has no quotas."""
        return cls(partition.k, partition.group_of, partition.least, partition.most, test)

    @property
    def n_sets(self) -> int:
        """The size of the ground set."""
        return len(self.group_of)

    def accepts(self, sets: Iterable[int]) -> bool:
        """Return the test's answer, after a checkpoint. The test gets a list of its own, which it may change."""
        stopping.checkpoint()
        answer = self.test(list(sets))
        if answer is not True and answer is not False and not isinstance(answer, np.bool_):
            raise InputError(f"independent must return True or False, got {answer!r}")
        return bool(answer)

    def greedy(self, order: Iterable[int], start: Sequence[int] = ()) -> list[int]:
        """Adds each set to `start` in turn if the test allows it, up to k in all."""
        taken = list(start)
        for v in order:
            if len(taken) == self.k:
                break
            if self.accepts([*taken, v]):
                taken.append(v)
        return taken

    def greedy_by_price(self, prices: Floats) -> list[int]:
        """Run `greedy` from the cheapest set up. The last result is kept, since several steps in a row ask for it."""
        if (key := prices.tobytes()) not in self._last_greedy:
            taken = self.greedy(by_price(prices))
            self._last_greedy.clear()
            self._last_greedy[key] = taken
        return self._last_greedy[key]

    def cheapest(self, prices: Floats) -> Ints:
        """A base of least total price. Some base must exist."""
        base = self.greedy_by_price(prices)
        if len(base) < self.k:
            raise no_matroid(f"it accepts some {self.k} sets, but lets no set be added to {shown(base)}")
        return np.array(base)


def by_price(prices: Floats) -> list[int]:
    """The order in which `cheapest` tries the sets."""
    return np.argsort(prices, kind="stable").tolist()


def no_matroid(evidence: str) -> InputError:
    """The error for a test that has broken an axiom."""
    return InputError(f"independent is not the independence test of a matroid: {evidence}")


def shown(sets: Iterable[int]) -> str:
    """Column indices, for a message."""
    ordered = sorted(sets)
    if len(ordered) <= _MAX_SHOWN:
        return str(ordered)
    return f"[{', '.join(map(str, ordered[:_MAX_SHOWN]))}, … {len(ordered)} in all]"
