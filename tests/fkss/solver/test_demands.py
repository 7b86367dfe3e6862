from fkss import InputError, solve
from fkss.solver.demands import most_sets, trade_off
from tests.helpers import optimum, small_instance


def optima(instance):
    found = {}
    for k in range(1, instance.n_sets + 1):
        try:
            found[k] = optimum(instance.with_k(k))
        except InputError:  # the quotas rule this k out
            continue
    return found


def test_most_sets_matches_brute_force():
    for seed in range(80):
        instance = small_instance(seed, "integer", quotas=seed % 2, base_loads=seed % 3 == 0, burdens=seed >= 40)
        expected = max((k for k, value in optima(instance).items() if value <= 8), default=0)
        answer = most_sets(instance, 8, 60, lambda each, _: solve(each, target=8))
        assert (answer.result.size if answer.result else 0) == answer.most == expected


def test_most_sets_keeps_a_valid_bound_with_a_solver_that_proves_little():
    for seed in range(6):
        instance = small_instance(seed, "integer")
        expected = max((k for k, value in optima(instance).items() if value <= 8), default=0)
        answer = most_sets(instance, 8, 0.1, lambda each, _: solve(each, "random"))
        assert (answer.result.size if answer.result else 0) <= expected <= answer.most


def test_the_curve_rises_and_brackets_each_optimum_even_with_a_poor_solver():
    for seed in range(40):
        instance = small_instance(seed, "integer", burdens=seed >= 20)
        best = optima(instance)
        results = trade_off(instance, list(best), lambda each: solve(each, "random", each.k))
        assert [result.value for result in results] == sorted(result.value for result in results)
        assert all(r.size == k and r.lower_bound <= best[k] <= r.value for k, r in zip(best, results, strict=True))
