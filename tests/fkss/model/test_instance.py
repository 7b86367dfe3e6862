import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from fkss import InputError, Instance

MATRIX = [[1, 0, 1], [1, 1, 0]]


@pytest.mark.parametrize(
    "form", [list, np.array, sparse.csr_matrix, sparse.csc_array, sparse.coo_array, sparse.lil_matrix, pd.DataFrame]
)
def test_every_form_of_matrix_gives_the_same_instance(form):
    instance = Instance.from_matrix(form(MATRIX), 2)
    assert instance.matrix.toarray().tolist() == MATRIX
    assert (instance.n_elements, instance.n_sets, instance.n_incidences, instance.max_degree) == (2, 3, 4, 2)


def test_a_stored_zero_is_no_membership_and_a_repeated_pair_is_one():
    matrix = sparse.coo_array(([1, 1, 0], ([0, 0, 1], [0, 0, 1])), shape=(2, 2))
    assert Instance.from_matrix(matrix, 1).matrix.toarray().tolist() == [[1, 0], [0, 0]]


def test_from_sets_goes_by_name():
    instance = Instance.from_sets(
        {"a": ["x", "y", "x"], "b": {"y"}, "c": []}, 2, {"c": 5, "b": 1, "a": 2}, base_loads={"z": 4}
    )
    assert dict(zip(instance.element_labels, instance.loads([0, 1]), strict=True)) == {"x": 2, "y": 3, "z": 4}


def test_decimal_weights_add_up_exactly():
    assert Instance.from_matrix([[1, 1]], 2, [0.1, 0.2]).value([0, 1]) == 0.3


def test_an_instance_is_immutable_and_owns_its_data():
    matrix, weights = sparse.csr_array(np.array(MATRIX)), np.array([1.0, 2.0, 3.0])
    instance = Instance.from_matrix(matrix, 2, weights)
    weights[0], matrix.indices[0] = 9, 1
    assert instance.value([0]) == 1
    assert instance.matrix.toarray().tolist() == MATRIX
    with pytest.raises(ValueError, match="read-only"):
        instance.weights[0] = 2
    with pytest.raises(AttributeError):
        instance.k = 1


def test_an_instance_survives_pickling():
    instance = Instance.from_matrix(MATRIX, 2, groups=["a", "a", "b"], quotas={"a": (1, 1)})
    assert pickle.loads(pickle.dumps(instance)).quotas == {"a": (1, 1)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"k": 0}, "k must be a whole number from 1 to 3, got 0"),
        ({"k": 4}, "from 1 to 3, got 4"),
        ({"k": 1.5}, "got 1.5"),
        ({"k": True}, "got True"),
        ({"weights": [1, -2, 1]}, "not negative, got -2.0 for 1"),
        ({"weights": [1, np.nan, 1]}, "got nan"),
        ({"weights": [1, np.inf, 1]}, "got inf"),
        ({"weights": [1e308] * 3}, "load must be finite"),
        ({"weights": [1, 2]}, "3 entries to match the matrix, got 2"),
        ({"weights": ["1", "2", "3"]}, "list of numbers"),
        ({"base_loads": [1]}, "base_loads must have 2 entries"),
        ({"A": [[1, 2, 0]]}, "only 0 and 1, got 2 in row 0, column 1"),
        ({"A": [[1, 0], [1]]}, "rectangle"),
        ({"A": [1, 0]}, "2 dimensions"),
        ({"set_labels": ["a", "a", "b"]}, "distinct, got 'a' 2 times"),
        ({"quotas": {"a": (1, 1)}}, "quotas need groups"),
        ({"groups": ["a", "a", "b"], "quotas": {"c": (0, 1)}}, "quota for group 'c'"),
        ({"groups": ["a", "a", "b"], "quotas": {"a": (2, 1)}}, "upper quota of group 'a' .* at least 2, got 1"),
        ({"groups": ["a", "a", "b"], "quotas": {"b": (2, 2)}}, "'b' needs at least 2 sets, but has only 1"),
        (
            {"groups": ["a", "a", "b"], "quotas": {"a": (2, 2), "b": (1, 1)}},
            r"at least 3 sets \('a': 2, 'b': 1\), but k is 2",
        ),
        ({"groups": ["a", "a", "b"], "quotas": {"a": (0, 0)}}, r"at most 1 sets \('a': 0, sets under no quota: 1\)"),
    ],
)
def test_bad_input_names_the_rule_and_the_value(changes, message):
    with pytest.raises(InputError, match=message):
        Instance.from_matrix(**{"A": MATRIX, "k": 2} | changes)


@pytest.mark.parametrize(
    ("sets", "weights", "message"),
    [
        ({"a": "ann"}, None, "one string"),
        ({"a": []}, {"a": 1, "b": 1}, "entry for 'b'"),
        ({"a": [], "b": []}, {"a": 1}, "no entry for 'b'"),
        ({}, None, "at least one set"),
    ],
)
def test_from_sets_refuses_likely_slips(sets, weights, message):
    with pytest.raises(InputError, match=message):
        Instance.from_sets(sets, 1, weights)


def test_building_an_instance_loads_no_solver_compiler_or_plotting_library():
    code = "import sys, fkss; fkss.Instance.from_matrix([[1]], 1); fkss.solve; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numba", "ortools", "scipy.optimize", "matplotlib", "pandas", "hydra"}
