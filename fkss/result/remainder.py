"""What is left to choose beside the included and excluded sets, for an algorithm that knows nothing of those.

Our own that honour quotas need none of this: to them, the included sets are a group that must be taken whole.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from fkss.arrays import NO_SETS, Ints, frozen
from fkss.model import user_input
from fkss.model.burdens import Burdens
from fkss.model.instance import Instance
from fkss.model.partition import Quota, build_partition
from fkss.model.subproblem import Subproblem
from fkss.result import Outcome

# A base load that sums several amounts with no common unit has been rounded once more than a load should be.
_ROUNDING_ERROR = 2.0**-51


class Remainder:
    """The instance on the undecided sets.

    Parameters
    ----------
    whole
        With some sets decided.
    as_base_loads
        Whether the included sets' loads carry over. If not, the algorithm chooses as if they were not there.

    Attributes
    ----------
    kept
        The undecided sets, as columns of the whole.
    k
        How many of them are to be selected.
    """

    def __init__(self, whole: Instance, as_base_loads: bool) -> None:
        self._whole = whole
        self._as_base_loads = as_base_loads
        self.kept = np.delete(np.arange(whole.n_sets), np.concatenate([whole.included, whole.excluded]))
        self.k = whole.k - len(whole.included)

    def instance(self) -> Instance:
        """It needs k to be at least 1."""
        whole, kept = self._whole, self.kept
        taken = whole.included if self._as_base_loads else NO_SETS
        groups = None if whole.groups is None else tuple(whole.groups[column] for column in kept)
        quotas = self._quotas_left(set(groups or ()))
        scaled = Subproblem.whole(whole.scaled).narrowed(kept).scaled
        partition = build_partition(self.k, len(kept), groups, quotas)
        scaled = replace(scaled, base_loads=frozen(whole.scaled.loads(taken)), partition=partition)
        burdens = Burdens.from_matrix(whole.burdens[:, kept].sorted_indices())
        labels = tuple(whole.set_labels[column] for column in kept.tolist())
        amounts = frozen(whole.weights[kept]), frozen(whole.loads(taken))
        return Instance(burdens.incidences, *amounts, labels, whole.element_labels, groups, quotas, burdens, scaled)

    def lift(self, selected: Ints) -> Ints:
        """A selection of the remainder, as one of the whole."""
        return np.concatenate([self._whole.included, self.kept[selected]])

    def lifted(self, outcome: Outcome, maximin: bool) -> Outcome:
        """Its bound and its guarantee stay, as far as they hold for the whole. Its proofs do not."""
        whole = self._whole
        selected = self.lift(user_input.selection(outcome.selected, len(self.kept)))
        bound, optimal, details = outcome.bound, outcome.optimal, dict(outcome.details)
        if len(whole.included) and not self._as_base_loads:
            bound, optimal = None if maximin else bound, False
            if details.get("guarantee") is not None:
                details["guarantee"] += whole.value(whole.included)
        elif bound is not None and self._has_rounded_base_loads():
            bound, optimal = bound * (1 + _ROUNDING_ERROR if maximin else 1 - _ROUNDING_ERROR), False
        lifted = replace(outcome, selected=selected, bound=bound, optimal=optimal, details=details)
        return replace(lifted, certificate=None, proof=None, trace=())

    def only_selection(self) -> Outcome:
        """If k is 0."""
        return Outcome(self._whole.included, optimal=True)

    def _has_rounded_base_loads(self) -> bool:
        scaled = self._whole.scaled
        n_terms = scaled.matrix[:, self._whole.included].astype(np.int64).sum(axis=1) + (scaled.base_loads > 0)
        return not scaled.unit.integral and bool(
            np.any((n_terms > 1) & (np.diff(scaled.matrix[:, self.kept].indptr) > 0))
        )

    def _quotas_left(self, present: set[object]) -> dict[object, Quota]:
        groups = self._whole.groups or ()
        used = Counter(groups[column] for column in self._whole.included) if groups else Counter()
        return {
            group: (max(least - used[group], 0), None if most is None else most - used[group])
            for group, (least, most) in self._whole.quotas.items()
            if group in present
        }
