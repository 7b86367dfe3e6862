"""Checks the proofs for the two cases that are solved in polynomial time: maximum degree 2, and laminar families.

Each check counts how many sets can be selected with all loads below a value. If fewer than k can, the value is a lower
bound. Both counts ignore the quotas, and the elements that the proof does not name. They use base loads only to rule
out sets that reach the value alone. Ignoring a constraint can only raise a count, so the bound stays valid.
"""

from collections import defaultdict
from itertools import accumulate

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fkss.arrays import Ints
from fkss.model.burdens import Burdens
from fkss.model.scaled import ScaledInstance
from fkss.model.whole_numbers import in_exact_integers
from fkss.proof.checker.records import require, require_below


def max_sets_on_paths_and_cycles(scaled: ScaledInstance, elements: Ints, value: float) -> int:
    """Return an upper bound on the number of sets that can be selected with all loads on `elements` below `value`.

    Two sets conflict if they are the only two that contain some element, and together load it to `value` or more. Raise
    InputError unless the graph of conflicts consists of paths and cycles. At most ceil(p / 2) sets can be selected from
    a path of p sets, and floor(p / 2) from a cycle.
    """
    matrix = _burdens_of_usable_sets(scaled, elements, value).matrix()
    n_sets = matrix.shape[1]
    pairs = matrix.indptr[:-1][np.diff(matrix.indptr) == 2]
    conflicts = pairs[matrix.data[pairs] + matrix.data[pairs + 1] >= value]
    one, other = matrix.indices[conflicts], matrix.indices[conflicts + 1]
    require(np.bincount(np.append(one, other)).max(initial=0) <= 2, "a set is in more than two conflicts")
    graph = sparse.coo_array((np.ones(len(one)), (one, other)), (n_sets, n_sets))
    n_parts, part_of = connected_components(graph, directed=False)
    sizes = np.bincount(part_of, minlength=n_parts)
    is_path = np.bincount(part_of[one], minlength=n_parts) < sizes
    return int(np.sum((sizes + is_path) // 2))


def max_sets_in_laminar_family(scaled: ScaledInstance, elements: Ints, value: float) -> int:
    """Return the largest number of sets that can be selected with all loads on `elements` below `value`.

    If that number is k or more, the result is only sure to be at least k. Raise InputError unless the sets are laminar
    on those elements, with one weight each.

    The dynamic programme works from the innermost sets outwards. For each subtree of nested sets, it lists the lowest
    possible largest load when 1, 2, ... of them are selected.
    """
    burdens = _burdens_of_usable_sets(scaled, elements, value)
    require(not burdens.is_per_incidence, "a set burdens its elements unequally")
    largest_first = np.argsort(-burdens.set_sizes, kind="stable")
    parents = _parents(burdens.incidences[:, largest_first].sorted_indices())
    sizes = burdens.set_sizes[largest_first].tolist()
    weights, capacity = in_exact_integers(burdens.weights[largest_first].tolist(), value, maximin=False)

    inner_lists: dict[int, list[int]] = defaultdict(list)
    equal_sets: dict[int, list[int]] = defaultdict(list)
    for v in reversed(range(len(parents))):
        parent, inner, own = parents[v], inner_lists.pop(v, []), equal_sets.pop(v, [])
        own.append(weights[v])
        if parent >= 0 and sizes[parent] == sizes[v]:
            inner_lists[parent], equal_sets[parent] = inner, own
        else:
            loads = _least_sums(sorted(inner), list(accumulate(sorted(own))))
            inner_lists[parent] += [load for load in loads[: scaled.k] if load <= capacity]
    return len(inner_lists[-1])


def _burdens_of_usable_sets(scaled: ScaledInstance, elements: Ints, value: float) -> Burdens:
    """Return the burden matrix of `elements`, without the sets that alone give a largest load of `value` or more."""
    require_below(elements, scaled.n_elements, "an element")
    return scaled.burdens.part(np.unique(elements), np.flatnonzero(scaled.singleton_values < value))


def _parents(matrix: sparse.csr_array) -> list[int]:
    """Return the parent of each set in the containment tree, or -1 for a root. Raise InputError if two sets cross.

    Two sets cross if they overlap and neither contains the other. The columns of `matrix` must be the sets from the
    largest to the smallest. In a laminar family, the entry just before a set is then its parent, in every row that has
    the set.
    """
    before = np.roll(matrix.indices, 1)
    before[matrix.indptr[:-1][np.diff(matrix.indptr) > 0]] = -1
    parents = np.full(matrix.shape[1], -1)
    parents[matrix.indices] = before
    require(np.array_equal(parents[matrix.indices], before), "two sets cross")
    return parents.tolist()


def _least_sums(one: list[int], other: list[int]) -> list[int]:
    """Return the min-plus convolution of two lists of loads.

    In both lists and in the result, entry j is the smallest load that j + 1 sets can give. The result splits its sets
    between the two lists in the best way, which may be to take all from one list.
    """
    shorter, longer = sorted([one, other], key=len)
    least = longer.copy()
    for taken, load in enumerate(shorter):
        with_taken = [load, *(load + more for more in longer)]
        least[taken:] = [*map(min, least[taken:], with_taken), with_taken[-1]]
    return least
