import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from fkss import Instance, RefutedBound, clock
from fkss.model.goals import Maximin, Minimax
from fkss.proof import trust
from fkss.solver.incumbent import Incumbent
from tests.helpers import close, meets_quotas, optimum, small_instance, with_decided

# One set must come from the heavy group, so the optimum is 5 + 1. The two light sets alone would give 3.
ONE_HEAVY = Instance.from_matrix(
    np.ones((1, 4)), 2, [1, 2, 5, 7], groups=["light", "light", "heavy", "heavy"], quotas={"heavy": (1, 1)}
)
# The lightest sets share an element and give 4. The optimum is 3, and the first bound is 2.
CLASH = Instance.from_matrix([[1, 1, 0], [0, 0, 1]], 2, [2, 2, 3])


def incumbent_of(instance, maximin=False, target=None):
    return Incumbent((Maximin if maximin else Minimax)(instance.scaled), clock.now(), target)


@pytest.mark.parametrize(
    "selected", [[0, 1], [2], [], [2, 2], [0, 0]], ids=["quota", "too few", "none", "twice", "twice and quota"]
)
def test_a_selection_that_is_not_allowed_is_refused_however_low_its_value(selected):
    incumbent = incumbent_of(ONE_HEAVY)
    incumbent.offer(np.array(selected, dtype=np.int64), "careless")
    outcome = incumbent.outcome(False, {})
    assert (sorted(outcome.selected), incumbent.value, outcome.details["found_by"]) == ([0, 2], 6, "lightest")


@pytest.mark.parametrize("maximin", [False, True], ids=["minimax", "maximin"])
def test_offered_every_subset_from_several_threads_it_ends_with_the_best_allowed_one(maximin):
    with ThreadPoolExecutor(4) as pool:
        for seed in range(40):
            instance = small_instance(seed, quotas=True, base_loads=seed % 3 == 0, most_sets=7, burdens=seed % 2)
            instance = with_decided(instance, seed) if seed % 4 == 0 else instance
            incumbent = incumbent_of(instance, maximin)
            subsets = map(np.flatnonzero, itertools.product([0, 1], repeat=instance.n_sets))
            list(pool.map(incumbent.offer, subsets, itertools.repeat("any")))
            selected = list(incumbent.outcome(False, {}).selected)
            assert (len(selected), meets_quotas(instance, selected)) == (instance.k, True)
            assert instance.value(selected, "maximin" if maximin else "minimax") == close(optimum(instance, maximin))


def test_only_improvements_are_kept_and_traced_and_the_run_ends_when_value_and_bound_meet():
    incumbent = incumbent_of(CLASH)
    incumbent.raise_bound(1, "weaker")
    incumbent.offer(np.array([0, 2]), "better")
    incumbent.offer(np.array([1, 2]), "as good")
    assert not incumbent.finished.is_set()
    incumbent.raise_bound(3, "prover", trust.CPSAT)
    outcome = incumbent.outcome(False, {})
    assert incumbent.finished.is_set()
    assert [point[1:] for point in outcome.trace] == [(4, 2), (3, 2), (3, 3)]
    assert (outcome.details, outcome.bound_basis) == ({"found_by": "better", "bound_by": "prover"}, trust.CPSAT)


def test_a_target_ends_the_run_once_it_is_reached_or_out_of_reach():
    reached, out_of_reach = incumbent_of(CLASH, target=3), incumbent_of(CLASH, target=2.5)
    assert (reached.finished.is_set(), out_of_reach.finished.is_set()) == (False, False)
    reached.offer(np.array([0, 2]), "search")
    out_of_reach.raise_bound(3, "prover")
    assert (reached.finished.is_set(), out_of_reach.finished.is_set()) == (True, True)


def test_a_selection_below_the_bound_names_both_sources():
    incumbent = incumbent_of(CLASH)
    incumbent.raise_bound(4, "wrong")
    with pytest.raises(RefutedBound, match="from wrong is refuted by a selection from right") as refutation:
        incumbent.offer(np.array([0, 2]), "right")
    assert refutation.value.selected == [0, 2]
