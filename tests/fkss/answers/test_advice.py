import itertools
import re

import numpy as np
import pytest

from fkss import Instance, solve
from fkss.answers.advice import exchanges
from fkss.answers.advice.distribution import load_rows
from fkss.answers.advice.exchanges import best_exchanges
from fkss.answers.advice.explanation import explain
from generators.random_bipartite import random_bipartite
from tests.helpers import burdens_of, meets_quotas, small_instance, sorted_loads, with_decided


def allowed(instance):
    return [s for s in itertools.combinations(range(instance.n_sets), instance.k) if meets_quotas(instance, s)]


@pytest.mark.parametrize("maximin", [False, True])
def test_what_an_explanation_says_of_its_agents_holds_for_every_selection(maximin):
    checked = averaged = 0
    for seed in range(250):
        instance = small_instance(seed, quotas=seed % 3 == 0, base_loads=seed % 4 == 0, burdens=seed % 2)
        instance = with_decided(instance, seed) if seed % 7 == 0 else instance
        result = solve(instance, "brute_force", objective="maximin" if maximin else "minimax")
        text = explain(instance, result, maximin)
        found = re.search(
            r"sets? (?:leaves|gives) ([\d, and]+) (?:with at least|at most) ([\d.e+-]+?)(\.? | on a)(\w+)?", text + " "
        )
        if not found or re.search(r"\d more|or more", text):
            continue
        agents, number = [int(name) for name in re.findall(r"\d+", found[1])], float(found[2])
        loads = (burdens_of(instance)[:, allowed(instance)].sum(axis=2) + instance.base_loads[:, None])[agents]
        is_mean = "on average" in text
        reached = loads.mean(axis=0) if is_mean else loads.min(axis=0) if maximin else loads.max(axis=0)
        assert reached.max() <= number * (1 + 1e-9) if maximin else reached.min() >= number * (1 - 1e-9), text
        checked += 1
        averaged += is_mean
    assert checked > 40
    assert averaged > 3


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        (
            {},
            "leaves x, y and z with at least 1.3333 on average, and so one of them with at least 2. No set avoids them",
        ),
        (
            {"base_loads": {"far": 5}},
            "A base load alone sets the value: far would bear 5 even if no set were selected.",
        ),
        (
            {"include": ["a", "b"]},
            "What is included sets the value: with a and b, y bears 2 whatever else is selected.",
        ),
        ({"exclude": ["a"]}, "Any allowed choice of 2 sets leaves z with at least 2."),
    ],
)
def test_the_few_agents_and_sets_behind_the_bound_are_named(more, expected):
    sets = {"a": ["x", "y", "p"], "b": ["y", "z", "q"], "c": ["z", "x", "r"]}
    instance = Instance.from_sets(sets, 2, **more)
    assert expected in explain(instance, solve(instance))


def test_the_sets_that_an_explanation_names_are_among_those_that_it_has_not_set_aside():
    instance = Instance.from_burdens(
        [[3, 5, 0, 0], [0, 7, 0, 8]], 3, set_labels=list("ABCD"), element_labels=["p", "q"]
    )
    # D spares p too, but takes q to 8.
    ending = "Without such a set, only 1 set can avoid p, and no choice is gentler than one with A and B."
    assert explain(instance, solve(instance)).endswith(ending)


def test_an_explanation_owns_up_to_what_it_leaves_unexplained():
    # Any two of the six edges of K4 share a vertex or a perfect matching, but the relaxation sees no need for that.
    edges = list(itertools.combinations(range(4), 2))
    instance = Instance.from_sets([[pair for pair in edges if v in pair] for v in range(4)], 2)
    assert explain(instance, solve(instance)).endswith("A longer argument takes that up to 2.")


@pytest.mark.parametrize("maximin", [False, True])
def test_the_exchanges_are_the_fairest_of_their_size(maximin):
    helped = 0
    for seed in range(80):
        instance = small_instance(seed, quotas=seed % 2, burdens=seed % 3 == 0)
        plan = np.array(allowed(instance)[-1])
        expected, to_beat = [], sorted_loads(instance, plan, maximin)
        for size in (1, 2):
            near = [sorted_loads(instance, s, maximin) for s in allowed(instance) if len(set(s) - set(plan)) == size]
            if near and min(near) < to_beat:
                expected.append(to_beat := min(near))
        found = best_exchanges(instance.scaled, plan, maximin)
        assert [sorted_loads(instance, exchange.selected, maximin) for exchange in found] == expected
        helped += len(found) == 2
    assert helped > 5


def test_a_shortlist_still_finds_the_swap_that_lowers_the_value(monkeypatch):
    monkeypatch.setattr(exchanges, "_MAX_WORK", 10**6)
    instance = random_bipartite(n=500, m=500, k=0.2, weights="uniform")
    plan = solve(instance, "greedy").selected.copy()
    plan[0] = instance.weights.argmax()
    assert instance.value(best_exchanges(instance.scaled, plan, False)[0].selected) < 0.7 * instance.value(plan)


@pytest.mark.parametrize("scale", [1e-9, 1, 1234.5, 1e15])
def test_every_agent_is_in_one_row_of_the_distribution(scale):
    plans = [scale * np.round(np.random.default_rng(seed).random(300) * 50) for seed in range(2)]
    rows = load_rows(plans, maximin=False)
    assert (np.sum([row.counts for row in rows], axis=0).tolist(), rows[-1].load) == ([300, 300], "0")
    assert len(rows) <= 12
