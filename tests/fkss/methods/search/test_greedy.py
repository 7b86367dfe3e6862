import itertools
from functools import partial

import numpy as np
import pytest

from fkss import solve
from fkss.methods.search import greedy
from generators.ads import ads
from generators.bounded_degree import bounded_degree
from generators.random_bipartite import random_bipartite
from tests.helpers import burdens_of, meets_quotas


@pytest.mark.parametrize("family", [random_bipartite, partial(ads, grades=9)], ids=["weights", "burdens"])
def test_each_step_adds_a_set_with_the_lowest_resulting_peak(family):
    instance = family(n=25, m=40, weights="uniform", base_load=30)
    dense, chosen = instance.matrix.toarray() > 0, []
    for k in range(1, 41):
        peaks = np.where(dense, instance.loads(chosen)[:, None] + burdens_of(instance), 0).max(axis=0)
        (added,) = set(solve(instance.with_k(k), "greedy").selected) - set(chosen)
        assert peaks[added] == np.delete(peaks, chosen).min()
        chosen.append(added)


def plain_greedy(instance):
    burdens, partition = burdens_of(instance), instance.scaled.partition
    holds, chosen = instance.matrix.toarray() > 0, []
    while len(chosen) < instance.k:
        peaks = np.where(holds, instance.loads(chosen)[:, None] + burdens, 0).max(axis=0) * burdens.any(axis=0)
        counts = partition.counts(np.array(chosen, dtype=int))
        has_spare = np.maximum(counts, partition.least).sum() < instance.k
        peaks[(counts >= (partition.most if has_spare else partition.least))[partition.group_of]] = np.inf
        peaks[chosen] = np.inf
        chosen.append(np.lexsort((burdens.sum(axis=0), peaks))[0])
    return sorted(chosen)


@pytest.mark.parametrize(
    "conditions", [{}, {"weights": "uniform"}, {"weights": "uniform", "groups": 7, "base_load": 30}]
)
def test_in_batches_and_slices_it_selects_what_the_plain_rule_does(conditions, monkeypatch):
    monkeypatch.setattr(greedy, "_SLICE_WORK", 1)
    for seed in range(3):
        instance = random_bipartite(n=40, m=300, seed=seed, **conditions)
        assert solve(instance, "greedy").selected.tolist() == plain_greedy(instance)


def test_stopped_at_any_point_it_completes_its_selection_within_the_quotas(monkeypatch):
    monkeypatch.setattr(greedy, "_SLICE_WORK", 1)
    instance = random_bipartite(n=20, m=60, weights="uniform", groups=5)
    for n_slices in itertools.count():
        run = greedy.Greedy(instance.scaled)
        for _ in range(n_slices):
            run.advance()
        was_done, selected = run.is_done, run.finish()
        assert (len(set(selected)), meets_quotas(instance, selected)) == (instance.k, True)
        if was_done:
            break


def test_stopped_near_its_end_it_comes_near_its_value(monkeypatch):
    monkeypatch.setattr(greedy, "_SLICE_WORK", 1000)
    instance = random_bipartite(n=5000, m=5000, set_size=10, k=0.3, weights="uniform")
    run = greedy.Greedy(instance.scaled)
    while run.n_selected < 0.8 * instance.k:
        run.advance()
    assert instance.value(run.finish()) < 1.3 * solve(instance, "greedy").value


@pytest.mark.parametrize("weights", ["equal", "uniform"])
def test_on_a_regular_sparse_instance_its_work_is_a_few_passes(weights):
    instance = bounded_degree(n=20_000, m=20_000, degree=10, k=0.3, weights=weights)
    run, work = greedy.Greedy(instance.scaled), 0
    while not run.is_done:
        work += run.advance()
    assert work < 15 * instance.n_incidences
