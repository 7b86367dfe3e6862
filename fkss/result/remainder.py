"""Takes the included and excluded sets out of an instance, for an algorithm that cannot handle them.

Built-in algorithms that handle quotas do not need this. For them, the included sets form a group whose quota requires
all its sets, and the excluded sets form a group whose quota is 0.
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

# The relative allowance for a base load that sums burdens with no common unit, and so adds one rounding to a load.
_ROUNDING_ERROR = 2.0**-51


class Remainder:
    """The smaller problem that remains once an instance's included and excluded sets are taken out.

    This class builds the smaller instance, and converts an answer for it into an answer for the whole instance.

    Parameters
    ----------
    whole
        The instance, with some sets included or excluded in advance.
    as_base_loads
        Whether to add the included sets' burdens to the base loads. If not, the smaller instance ignores those burdens.

    Attributes
    ----------
    kept
        The sets that are neither included nor excluded, as column indices of the whole instance.
    k
        The number of those sets to select.
    """

    def __init__(self, whole: Instance, as_base_loads: bool) -> None:
        self._whole = whole
        self._as_base_loads = as_base_loads
        self.kept = np.delete(np.arange(whole.n_sets), np.concatenate([whole.included, whole.excluded]))
        self.k = whole.k - len(whole.included)

    def instance(self) -> Instance:
        """Build the smaller instance, which has only the sets that are neither included nor excluded.

        Its k and its quotas are reduced by the number of included sets. At least one set must be left to select.
        """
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
        """Map a selection among the sets in `self.kept` to the whole instance's indices, and add the included sets."""
        return np.concatenate([self._whole.included, self.kept[selected]])

    def lifted(self, outcome: Outcome, maximin: bool) -> Outcome:
        """Convert an algorithm's answer for the instance without the included and excluded sets to the whole instance.

        The included sets are added to the selection. The bound, the `optimal` flag and the approximation guarantee are
        weakened or dropped where they do not hold for the whole instance. The certificate, the proof and the trace are
        always dropped.
        """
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
        """Return the included sets as the optimal answer. Call this when the user has included exactly k sets."""
        return Outcome(self._whole.included, optimal=True)

    def _has_rounded_base_loads(self) -> bool:
        """Return whether adding the included sets' burdens to the base loads may cause a rounding error.

        Only the elements of sets that can still be selected are considered.
        """
        scaled = self._whole.scaled
        n_terms = scaled.matrix[:, self._whole.included].astype(np.int64).sum(axis=1) + (scaled.base_loads > 0)
        is_in_open_set = np.diff(scaled.matrix[:, self.kept].indptr) > 0
        return not scaled.unit.integral and bool(np.any((n_terms > 1) & is_in_open_set))

    def _quotas_left(self, present: set[object]) -> dict[object, Quota]:
        """Return the quotas of the groups in `present`, each reduced by the number of its sets that are included."""
        groups = self._whole.groups or ()
        used = Counter(groups[column] for column in self._whole.included) if groups else Counter()
        return {
            group: (max(least - used[group], 0), None if most is None else most - used[group])
            for group, (least, most) in self._whole.quotas.items()
            if group in present
        }
