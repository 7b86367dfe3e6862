"""The state of the pair scan, against a computation from scratch."""

import numpy as np
import pytest

from fkss import solve
from fkss.methods.search.pair_scan import PairScan, ScanSettings
from generators.scenarios import scenarios
from tests.helpers import meets_quotas, optimum


def scan_of(instance, shortlist):
    start = solve(instance, "random").selected
    return PairScan(
        instance.scaled, start, ScanSettings(shortlist, guidance=0.0, depth=0.0), None, np.random.default_rng(0)
    )


@pytest.mark.parametrize("groups", [0, 5])
@pytest.mark.parametrize("shortlist", [9, 100])
def test_each_step_is_a_swap_to_a_new_selection_and_the_best_is_kept(groups, shortlist):
    instance = scenarios(n=13, m=60, groups=groups, base_load=40)
    search = scan_of(instance, shortlist)
    search.aim(0, 10**6)
    seen, best = [frozenset(search._scan.inside)], None
    for _ in range(100):
        steps, improved = search.advance(1, 10**9)
        selected = search._scan.inside
        assert (steps, len(seen[-1] - set(selected))) == (1, 1)
        assert sorted([*selected, *search._scan.outside]) == list(range(60))
        assert meets_quotas(instance, selected)
        assert np.array_equal(search._scan.loads, instance.loads(selected))
        seen.append(frozenset(selected))
        best = best if improved is None else improved
    assert len(set(seen)) == len(seen)
    assert instance.value(best) == min(instance.value(sorted(selected)) for selected in seen[1:])


@pytest.mark.parametrize("n", [1, 6, 7, 8, 9])
def test_the_first_step_is_the_swap_with_the_least_excess(n):
    instance = scenarios(n=n, m=21, seed=n)
    search = scan_of(instance, 100)
    start = set(search._scan.inside)
    target = instance.loads(sorted(start)).mean() // 1 - 99
    search.aim(target, 10**6)
    search.advance(1, 10**9)

    def excess(selected):
        return np.maximum(instance.loads(sorted(selected)) - target - 0.25, 0).sum()

    swaps = [start - {dropped} | {added} for dropped in start for added in set(range(21)) - start]
    assert excess(search._scan.inside) == min(map(excess, swaps))


def test_it_says_when_no_new_selection_is_left():
    instance = scenarios(n=3, m=4)
    search = scan_of(instance, 100)
    search.aim(0, 10**6)
    steps, best = search.advance(100, 10**9)
    assert search.is_stuck
    assert steps <= 6
    assert instance.value(best) >= optimum(instance)
