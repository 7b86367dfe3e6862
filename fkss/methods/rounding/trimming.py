"""Two options that vary the roundings of Li, Xu and Zhang: `trim` drops surplus sets, and `scale` sets the factor."""

import heapq
from collections.abc import Mapping

import numpy as np

from fkss.arrays import Ints
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.model.scaled import ScaledInstance
from fkss.result import Outcome

_NOT_SELECTED = -1


def chosen_scale(scale: float | None, printed: float) -> float:
    """Return the factor by which a rounding scales up the LP's solution.

    That is the user's `scale`, which must be positive. If `scale` is None, it is `printed`, the published constant.
    """
    return printed if scale is None else checks.positive("scale", scale)


def variant_outcome(
    instance: Instance, selected: Ints, scale: float | None, trim: bool, details: Mapping[str, object]
) -> Outcome:
    """Build a rounding algorithm's `Outcome`, with the selection cut down to k sets if `trim` is set.

    Two entries are added to `details`. `untrimmed_size` is the number of sets before the cut. `variant` names the
    options that depart from the published algorithm, such as "scale=2, trim".
    """
    differences = [] if scale is None else [f"scale={scale:g}"]
    untrimmed_size = len(selected)
    if checks.flag("trim", trim):
        differences.append("trim")
        selected = drop_surplus(instance.scaled, selected)
    return Outcome(selected, details={**details, "variant": ", ".join(differences), "untrimmed_size": untrimmed_size})


def drop_surplus(scaled: ScaledInstance, selected: Ints) -> Ints:
    """Drop sets until k are left, each time the set with the largest burden on a most loaded element.

    A selection of at most k sets is returned unchanged.
    """
    surplus = len(selected) - scaled.k
    if surplus <= 0:
        return selected
    least_harmful_first = selected[np.lexsort((scaled.set_sizes[selected], scaled.weights[selected]))]
    harm = np.full(scaled.n_sets, _NOT_SELECTED)
    harm[least_harmful_first] = np.arange(len(selected))
    loads = scaled.loads(selected)
    # Loads only fall, so an entry is an upper bound, and is brought up to date when it reaches the top.
    heap = [(-load, element) for element, load in enumerate(loads.tolist())]
    heapq.heapify(heap)
    while surplus and heap:
        negated_load, element = heap[0]
        if -negated_load != loads[element]:
            heapq.heapreplace(heap, (-float(loads[element]), element))
            continue
        sets = scaled.sets_of(element)
        ranks = harm[sets]
        if scaled.burdens.is_per_incidence:
            ranks = np.where(ranks == _NOT_SELECTED, ranks, scaled.burdens.on_element(element))
        worst = sets[ranks.argmax()] if len(sets) else None
        if worst is None or harm[worst] == _NOT_SELECTED:
            heapq.heappop(heap)
            continue
        harm[worst] = _NOT_SELECTED
        loads[scaled.elements_of(worst)] -= scaled.burdens_of(worst)
        surplus -= 1
    return np.flatnonzero(harm != _NOT_SELECTED)[: scaled.k]
