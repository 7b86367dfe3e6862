from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from fkss import InputError, Instance, solve
from fkss.model.fingerprint import fingerprint
from fkss.solver.algorithms import BUILT_IN
from tests.helpers import WEIGHT_KINDS, small_instance

COSTS = [[4, 0, 3.5], [1, 5, 3]]
FRAME = pd.DataFrame(COSTS, index=["boom", "slump"], columns=["dam", "road", "port"])


@pytest.mark.parametrize(
    "form",
    [
        list,
        np.array,
        np.asfortranarray,
        np.float32,
        sparse.csr_array,
        sparse.csc_matrix,
        sparse.lil_array,
        pd.DataFrame,
    ],
)
def test_every_form_of_a_matrix_gives_the_same_instance(form):
    instance = Instance.from_burdens(form(COSTS), 2)
    assert instance.burdens.toarray().tolist() == COSTS
    assert instance.matrix.toarray().tolist() == [[1, 0, 1], [1, 1, 1]]
    assert (instance.n_incidences, instance.weights.tolist(), instance.conditions) == (5, [4, 5, 3.5], ("burdens",))
    assert fingerprint(instance) == fingerprint(Instance.from_burdens(COSTS, 2))


def test_a_frame_gives_its_labels_to_the_other_arguments():
    instance = Instance.from_burdens(
        FRAME, 2, groups={"dam": "wet", "port": "wet"}, quotas={"wet": (2, 2)}, base_loads={"slump": 4}
    )
    result = solve(instance)
    assert (result.labels, result.value, instance.element_labels) == (["dam", "port"], 8, ("boom", "slump"))


def test_a_series_goes_by_label_where_it_has_the_labels_and_otherwise_by_position():
    weights, groups = pd.Series({"road": 10, "port": 1, "dam": 1}), pd.Series({"port": "p", "dam": "d", "road": "r"})
    instance = Instance.from_burdens(FRAME, 1, weights, groups=groups, base_loads=pd.Series({"slump": 7, "boom": 0}))
    assert (instance.loads([1]).tolist(), instance.groups) == ([0, 57], ("d", "r", "p"))


def test_amounts_in_a_dict_are_pointed_to_from_burdens():
    with pytest.warns(UserWarning, match="from_burdens"):
        Instance.from_sets({"a": {"x": 3, "y": 0}}, 1)
    with pytest.raises(InputError, match="DataFrame"):
        Instance.from_burdens({"a": {"x": 3}}, 1)


def test_the_burdens_are_a_copy_that_cannot_be_changed():
    given = sparse.csr_array(COSTS)
    instance = Instance.from_burdens(given, 1)
    given.data[:] = 9
    assert instance.value([0]) == 4
    with pytest.raises(ValueError, match="read-only"):
        instance.burdens.data[0] = 9


def test_weights_multiply_the_burdens_as_they_are_written():
    instance = Instance.from_burdens([[0.1, 1], [0.7, 2]], 1, weights=[3, 0])
    assert instance.burdens.toarray().tolist() == [[0.3, 0], [2.1, 0]]


def test_loads_are_exact_sums():
    instance = Instance.from_burdens([[0.1, 0.2], [0.7, 0.1]], 2)
    assert instance.loads([0, 1]).tolist() == [0.3, 0.8]
    rng = np.random.default_rng(0)
    table = rng.random((5, 200)) * 10.0 ** rng.integers(-9, 9, (5, 200))
    exact = [float(sum(map(Fraction, row))) for row in table]
    assert Instance.from_burdens(table, 200).loads(range(200)).tolist() == exact


def test_entries_that_a_sparse_matrix_stores_twice_add_up():
    twice = sparse.coo_array(([1, 2, 4], ([0, 0, 1], [0, 0, 0])))
    assert Instance.from_burdens(twice, 1).loads([0]).tolist() == [3, 4]


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_weighted_sets_are_the_special_case(kind):
    for seed in range(20):
        weighted = small_instance(seed, kind)
        assert np.array_equal(weighted.burdens.toarray(), weighted.matrix.toarray() * weighted.weights)
        assert Instance.from_burdens(weighted.burdens, weighted.k).conditions == ()


@pytest.mark.parametrize("algo", sorted(BUILT_IN))
def test_the_burdens_of_weighted_sets_get_the_same_answer_from_every_algorithm(algo):
    nested = Instance.from_sets({"a": [1, 2], "b": [1], "c": [2], "d": [3], "e": [3]}, 3, [1, 2, 4, 2.5, 1])
    again = Instance.from_burdens(nested.burdens, 3)
    assert fingerprint(again) == fingerprint(nested)
    budget = {"iterations": 100} if algo == "local_search" else {}
    assert solve(again, algo, **budget).labels == solve(nested, algo, **budget).selected.tolist()


def test_the_fingerprint_sees_each_burden():
    assert fingerprint(Instance.from_burdens([[3], [1]], 1)) != fingerprint(Instance.from_burdens([[3], [2]], 1))


@pytest.mark.parametrize("bad", [-1, np.nan, np.inf, -np.inf, None, pd.NA, "high", "2"])
def test_a_bad_burden_is_named_by_its_cell(bad):
    frame = FRAME.astype(object)
    frame.loc["slump", "road"] = bad
    with pytest.raises(InputError, match=r"a burden must be .* in row 'slump', column 'road'"):
        Instance.from_burdens(frame, 1)
    with pytest.raises(InputError, match="in row 1, column 0"):
        Instance.from_burdens([[1, 2], [bad, 3]], 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (sparse.csc_array([[0, 1], [0, -2]]), "got -2.0 in row 1, column 1"),
        (np.ma.masked_equal([[1, 2]], 2), r"missing value \(NaN\) in row 0, column 1"),
        (pd.DataFrame({"a": pd.array([1, None], dtype="Int64")}), "in row 1, column 'a'"),
        ([[1, 2], [3]], "rectangle"),
        ([1, 2], "2 dimensions"),
        ([[1j]], "real numbers"),
        ([[10**400]], "finite number"),
        ([[1e308, 1e308], [1, 2]], "too large|finite"),
    ],
    ids=range(8),
)
def test_what_is_no_matrix_of_burdens_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        Instance.from_burdens(given, 1)


def test_from_matrix_points_other_numbers_to_from_burdens():
    with pytest.raises(InputError, match="from_burdens"):
        Instance.from_matrix(COSTS, 1)
