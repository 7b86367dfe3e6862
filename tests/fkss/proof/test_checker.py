"""The checker accepts true proofs, and whatever is done to one, it never accepts a false bound."""

import contextlib
import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from fkss import InputError, Instance, solve
from fkss.proof.checker import derivations
from fkss.proof.checker.packing import Knapsack, Packing
from fkss.proof.checker.proof import minimax_proof
from fkss.proof.checker.records import BRANCH, GO_ON, LEAF, Dominance, Laminar, PathsAndCycles, Steps
from fkss.proof.checker.trees import check_tree
from generators.degree_two import degree_two
from generators.laminar import laminar
from generators.random_bipartite import random_bipartite
from generators.scenarios import scenarios
from tests.helpers import WEIGHT_KINDS, small_instance

DENSE = scenarios(n=12, m=22)
SPARSE = random_bipartite(n=50, m=60, set_size=8, k=0.5, weights="uniform")
# x0 + x1 + x2 >= 2, but no two may be packed together.
TRIANGLE = sparse.csr_array(np.array([[-1, -1, -1], [1, 1, 0], [0, 1, 1], [1, 0, 1]])), np.array([-2, 1, 1, 1])


def steps_of(*steps):
    """Each is its terms, its fixes and what follows."""
    terms, fixes, then = zip(*steps, strict=True)
    lists = (map(len, terms), map(len, fixes), then, *([*itertools.chain(*map(f, terms))] for f in (dict, dict.values)))
    return Steps(*(np.array([*numbers], dtype=np.int64) for numbers in (*lists, itertools.chain(*fixes))))


BY_HAND = [({}, [], BRANCH + 1), ({1: 1, 3: 1}, [2, 4], GO_ON), ({0: 1}, [], LEAF), ({0: 1, 2: 1}, [], LEAF)]


@pytest.fixture(scope="module")
def proofs():
    return {
        instance: solve(instance, "branch_and_bound", proof=True, iterations=10**7).proof
        for instance in (DENSE, SPARSE)
    }


def with_steps(proof, **changes):
    (tree,) = proof.argument.trees
    return replace(
        proof, argument=proof.argument._replace(trees=(tree._replace(steps=tree.steps._replace(**changes)),))
    )


@pytest.mark.parametrize(
    ("steps", "fault"),
    [
        (BY_HAND[:3], "a branch of the tree is missing"),
        ([*BY_HAND, BY_HAND[-1]], "goes on after its last leaf"),
        ([*BY_HAND[:3], ({0: 1, 2: 2}, [], LEAF)], "not closed by its multipliers"),
        ([*BY_HAND[:3], ({0: 2**61, 2: 2**61}, [], LEAF)], "too large"),
        ([*BY_HAND[:3], ({0: 1, 2: -1}, [], LEAF)], "out of range"),
        ([*BY_HAND[:3], ({0: 1, 4: 1}, [], LEAF)], "out of range"),
        ([BY_HAND[0], ({1: 1}, [2, 4], GO_ON), *BY_HAND[2:]], "that its multipliers leave free"),
        ([BY_HAND[0], ({1: 1, 3: 1}, [0, 2, 4], GO_ON), *BY_HAND[2:]], "fixed already"),
    ],
)
def test_a_small_tree_holds_until_any_part_of_it_is_changed(steps, fault):
    check_tree(*TRIANGLE, steps_of(*BY_HAND))
    with pytest.raises(InputError, match=fault):
        check_tree(*TRIANGLE, steps_of(*steps))


@pytest.mark.parametrize("instance", [DENSE, SPARSE], ids=["dense", "sparse"])
def test_a_missing_branch_is_refuted(instance, proofs):
    proof = proofs[instance]
    assert proof.bound(instance) == solve(instance, "cpsat", workers=2).value
    steps = proof.argument.trees[0].steps
    branches = np.flatnonzero(steps.then >= BRANCH)
    assert len(branches) > 3
    for branch in branches[:20]:
        then = steps.then.copy()
        then[branch] = GO_ON
        with pytest.raises(InputError, match="does not hold"):
            with_steps(proof, then=then).bound(instance)


@pytest.mark.parametrize("instance", [DENSE, SPARSE], ids=["dense", "sparse"])
def test_an_altered_multiplier_is_refuted(instance, proofs):
    steps = proofs[instance].argument.trees[0].steps
    # Deep in a tree the other rows may close a node by themselves. Near its root, the goal's multiplier is needed.
    for term in np.flatnonzero(steps.rows == 0)[:2]:
        multipliers = steps.multipliers.copy()
        multipliers[term] = 0
        with pytest.raises(InputError, match="its multipliers"):
            with_steps(proofs[instance], multipliers=multipliers).bound(instance)


@pytest.mark.parametrize("instance", [DENSE, SPARSE], ids=["dense", "sparse"])
@pytest.mark.slow
def test_a_changed_instance_is_refuted_whenever_its_optimum_is_lower(instance, proofs):
    proof, n_lower = proofs[instance], 0
    for column in range(0, instance.n_sets, 3):
        burdens = instance.burdens.toarray()
        burdens[:, column] //= 3
        changed = Instance.from_burdens(burdens, instance.k)
        if solve(changed, "local_search", iterations=3000).value < proof.claim:
            n_lower += 1
            with pytest.raises(InputError, match="does not hold"):
                proof.bound(changed)
    assert n_lower > 2


@pytest.mark.parametrize("instance", [DENSE, SPARSE], ids=["dense", "sparse"])
@pytest.mark.slow
def test_no_damage_makes_a_proof_of_a_false_bound_or_a_crash(instance, proofs):
    rng = np.random.default_rng(0)
    false = replace(proofs[instance], value=proofs[instance].value + 1, claim=proofs[instance].claim + 1)

    def damaged(part):
        if isinstance(part, tuple):
            at = rng.integers(len(part))
            fields = [damaged(field) if place == at else field for place, field in enumerate(part)]
            return type(part)(*fields) if hasattr(part, "_fields") else tuple(fields)
        wild = int(rng.choice([-1, 0, 1, 2, 30, 2**31, 2**62]))
        if isinstance(part, int):
            return wild
        changed = np.where(rng.random(len(part)) < 2 / (len(part) + 1), wild, part.astype(np.int64))
        return [changed, changed, part[1:], part[:0], part[::-1], part.astype(float), part[None]][rng.integers(7)]

    for _ in range(200):
        with pytest.raises(InputError, match="does not hold"):
            replace(false, argument=damaged(false.argument)).bound(instance)


@pytest.mark.parametrize(
    ("lighter", "heavier", "fault"),
    [(0, 1, None), (1, 0, "not lighter"), (1, 2, None), (2, 1, "not lighter"), (0, 3, "not lighter"), (0, 4, "group")],
)
def test_a_dominance_constraint_must_raise_no_load_keep_its_group_and_never_lead_back(lighter, heavier, fault):
    burdens = [[1, 1, 1, 0, 9], [1, 1, 2, 9, 9]]
    instance = Instance.from_burdens(burdens, 2, groups=list("aaaab"), quotas={"b": (1, 1)})
    packing, pair = Packing(instance.scaled, 20.0, False), Dominance(np.array([lighter]), np.array([heavier]))
    with pytest.raises(InputError, match=fault) if fault else contextlib.nullcontext():
        row = derivations._dominance_rows(packing, pair).toarray()[0]
        assert (row[lighter], row[heavier], abs(row).sum()) == (-1, 1, 2)


def test_a_tree_cannot_rest_on_what_it_is_to_show(proofs):
    argument = proofs[DENSE].argument
    (tree,) = argument.trees
    circular = tree._replace(premises=argument.rows, steps=steps_of(({0: 1, 1: 1}, [], LEAF)))
    with pytest.raises(InputError, match="a premise of a tree is out of range"):
        replace(proofs[DENSE], argument=argument._replace(trees=(circular,))).bound(DENSE)


@pytest.mark.parametrize("maximin", [False, True])
@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_a_packing_admits_every_better_selection_and_its_knapsacks_no_other(kind, maximin):
    for seed in range(12):
        scaled = small_instance(seed, kind, base_loads=seed % 2, burdens=seed % 3 == 0, most_sets=7).scaled
        selections = list(itertools.combinations(range(scaled.n_sets), scaled.k))
        values = [scaled.value(np.array(selected), maximin) for selected in selections]
        packing = Packing(scaled, sorted(values)[len(values) // 2], maximin)
        knapsacks = [packing.knapsack(u) for u in range(scaled.n_elements)]
        for selected, value in zip(selections, values, strict=True):
            x = np.isin(np.arange(scaled.n_sets), selected, invert=maximin)
            is_better = value > packing.value if maximin else value < packing.value
            assert is_better == all(sum(w for v, w in weights.items() if x[v]) <= room for weights, room in knapsacks)
            assert not is_better or (packing.usable[x].all() and np.all(packing.rows @ x <= packing.limits))


@pytest.mark.parametrize("largest", [20, 10**4, 2**80])
def test_the_limit_of_a_cut_is_never_below_the_best_packing(largest):
    rng = np.random.default_rng(0)
    for _ in range(50):
        weights = {v: int(rng.random() * largest) for v in range(7)}
        profits = dict(enumerate(rng.integers(0, 9, 7).tolist()))
        knapsack = Knapsack(weights, capacity=sum(weights.values()) // 2)
        packings = [p for size in range(8) for p in itertools.combinations(weights, size)]
        best = max(sum(profits[v] for v in p) for p in packings if sum(weights[v] for v in p) <= knapsack.capacity)
        assert derivations._best_by_profit(knapsack, profits) == best
        assert best <= derivations._best_by_weight(knapsack, profits) <= (best if largest == 20 else best + 8)


@pytest.mark.parametrize("family", [laminar, degree_two])
@pytest.mark.parametrize("weights", ["equal", "uniform"])
def test_a_polynomial_case_shows_its_optimum_and_no_more(family, weights):
    for seed in range(10):
        instance = family(m=300, weights=weights, k=0.3 + 0.06 * seed, seed=seed)
        result = solve(instance, family.__name__)
        assert result.proof.bound(instance) == result.value
        with pytest.raises(InputError, match="enough sets fit"):
            minimax_proof(instance.scaled, result.proof.value + 1, result.proof.argument).bound(instance)


@pytest.mark.parametrize(("kind", "fault"), [(Laminar, "two sets cross"), (PathsAndCycles, "more than two conflicts")])
def test_an_instance_that_is_not_of_the_claimed_case_is_refused(kind, fault):
    k4 = Instance.from_matrix([np.isin(range(4), pair) for pair in itertools.combinations(range(4), 2)], k=2)
    with pytest.raises(InputError, match=fault):
        minimax_proof(k4.scaled, 2.0, kind(np.arange(6))).bound(k4)
