"""Tests of the benchmark and exchange formats, as their collections really write them."""

import io
import json

import numpy as np
import pytest
from scipy import sparse
from scipy.io import mmread, mmwrite

from fkss import InputError, read
from tests.fkss.io.examples import EXAMPLES, HIF, PREFLIB
from tests.fkss.io.saving import members_and_notes, parse

PATH = {1: "1-2", 2: "1-2 2-3", 3: "2-3"}
# A triangle with a tail, and one chord more than it has vertices.
METIS = "4 5\n2 3 4\n1 3\n1 2 4\n1 3\n"
BUDGET = EXAMPLES["pabulib"][0]
WITH_POINTS = BUDGET.replace("age", "points").replace(";30", ";3,1").replace("v2;8;", "v2;8;4").replace(";41", ";")
FROM_ZERO = PREFLIB.replace("CATEGORY NAME 1", "CATEGORY NAME 0").replace("CATEGORY NAME 2", "CATEGORY NAME 1")


@pytest.mark.parametrize(
    ("content", "options", "expected", "caution"),
    [
        ("p edge 3 4\ne 1 2\ne 2 3\n", {}, PATH, "assuming each is counted twice"),
        ("p edge 3 2\ne 1 2 5\ne 2 3 7\n", {}, PATH, "edge weights go unused"),
        ("p clq 3 2\nd 2 L2\nv 0 0\nx RADIUS 1\nf 1 2\ne 1 2\ne 2 3\n", {}, PATH, ""),
        ("p edge 3 2\nv 1 9\ne 1 2\ne 2 3\n", {}, PATH, "a weight needs an 'n' line"),
        ("3 2\n2\n1 3\n2\n", {}, PATH, ""),
        ("3 2 111 2\n1 1 9 2 8\n1 1 9 1 8 3 6\n1 1 9 2 6\n", {}, PATH, "only the first is used"),
        ("5 2\n\n3\n% note\n2 4\n3", {}, {1: "", 2: "2-3", 3: "2-3 3-4", 4: "3-4", 5: ""}, ""),
        ("3 2\n2\n1 3\n2\n", {"complement": True}, {1: "1-3", 2: "", 3: "1-3"}, ""),
        ("3 3\n2 3\n1 3\n1 2\n", {}, {1: "2 3", 2: "1 3", 3: "1 2"}, "read as hmetis, but it fits --format metis too"),
        ("%MatrixMarket matrix coordinate real general\n2 2 3\n2 1.0 7\n1e0 2 1\n2 2 1\n", {}, {1: "2", 2: "1 2"}, ""),
        (
            "%%MatrixMarket matrix coordinate real general\n2 1 2\n1 1 1\n2 1 1e-999\n",
            {},
            {1: "1"},
            "line 4: an entry whose value is 0",
        ),
        (FROM_ZERO, {}, {"a": "", "b": "1 2 3", "c": "1 2"}, ""),
        (FROM_ZERO.replace("NAME 3: c", "NAME 0: c").replace("3}", "0}"), {}, {"a": "", "b": "1 2 3", "c": "1 2"}, ""),
        (PREFLIB, {"category": "yes,no"}, {"a": "1 2", "b": "1 2 3", "c": "1 2"}, ""),
        ('{"a": ["x", " y"], "b": ["x ", "z"]}', {}, {"a": " y x", "b": "x z"}, "'x ' and 'x' are read as one agent"),
        ('{"a": ["x", "y"], "a ": ["x"]}', {}, {"a": "x y", "a ": "x"}, "'a' and 'a ' look alike"),
        ('{"a": [1, 2], "b": ["1"]}', {}, {"a": "1 2", "b": "1"}, "1 and '1' look alike"),
        ('{"incidences": ["x", "y"], "edges": ["x"]}', {}, {"incidences": "x y", "edges": "x"}, ""),
        (json.dumps(HIF | {"network-type": "directed"}), {"transpose": True}, {1: "a b", 2: "b"}, "heads and tails"),
        (BUDGET, {"elements": "voter_id", "sets": "vote"}, {"7": "v1", "8": "v1 v2", "9": ""}, ""),
        (BUDGET, {"sets": "name"}, {"Old oak": "v1", "Pond": "v1 v2", "Path": ""}, ""),
        (WITH_POINTS, {}, {"7": "v1", "8": "v1 v2", "9": ""}, "--burdens points reads them"),
    ],
)
def test_a_variant_is_read_and_any_loss_is_told(content, options, expected, caution):
    members, notes = members_and_notes(content, **options)
    assert members == expected
    assert caution in notes if caution else notes == ""


@pytest.mark.parametrize(
    ("name", "n_sets", "caution"),
    [("g.graph", 4, ""), ("g.txt", 4, "fits --format hmetis too"), ("g.hgr", 5, "fits --format metis too")],
)
def test_a_graph_that_fits_hmetis_too_goes_by_its_name_or_else_by_its_symmetry(tmp_path, name, n_sets, caution):
    (tmp_path / name).write_text(METIS)
    members, notes = members_and_notes(tmp_path / name)
    assert len(members) == n_sets
    assert caution in notes if caution else notes == ""


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
@pytest.mark.parametrize("layout", [np.asarray, sparse.coo_array])
def test_matrix_market_agrees_with_scipy(symmetry, layout):
    rng = np.random.default_rng(0)
    cells = rng.integers(1, 9, (6, 6)) * (rng.random((6, 6)) < 0.3)
    by_symmetry = {"general": cells[:5], "symmetric": cells + cells.T, "skew-symmetric": cells - cells.T}
    content = io.BytesIO()
    mmwrite(content, layout(by_symmetry.get(symmetry, 1j * (cells - cells.T))), symmetry=symmetry)
    expected = sparse.coo_array(mmread(io.BytesIO(content.getvalue()))).toarray()
    assert np.array_equal(parse(content.getvalue()).matrix.toarray(), expected != 0)
    if symmetry in ("general", "symmetric"):
        assert np.array_equal(parse(content.getvalue(), format="burdens").burdens.toarray(), expected)


def test_points_and_weights_of_incidences_are_burdens_on_request():
    assert parse(WITH_POINTS, burdens="points").burdens.toarray().tolist() == [[3, 1, 0], [0, 4, 0], [0, 0, 0]]
    weighted = json.dumps(HIF).replace('"node": 2', '"node": 2, "weight": 1.5')
    assert read(io.StringIO(weighted), 1, format="burdens").burdens.toarray().tolist() == [[2, 0, 1], [0, 0, 1.5]]
    assert "--format burdens reads them" in members_and_notes(weighted)[1]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("3 2\n2\n1 3\n1\n", {"format": "metis"}, "line 3: vertex 2 lists 3, which does not list it"),
        ("3 3\n2\n1 3\n2\n", {"format": "metis"}, "line 1: the header gives 3 edges, but the file lists 2"),
        ("3 2 1\n2 8\n1 8 3\n2 6\n", {"format": "metis"}, "line 3: the line does not have the numbers"),
        ("4 2\n1 2 3\n2 3\n", {"format": "steiner"}, "line 3: a triple must have 3 numbers"),
        ("p edge 3 2\ne 1 2 5\ne 2 3\n", {}, "line 3: an edge must have 2 vertices and a weight"),
        ("p edge 3 1\ne 1 2\nq 1\n", {}, "line 3: expected 'e U V'"),
        (BUDGET.replace("7,8", "7,6"), {}, "line 12: a vote names '6', which is not among the PROJECTS"),
        (BUDGET.replace("v3;;41\n", ""), {}, "META gives num_votes as 3, but there are 2"),
        (BUDGET.partition("VOTES")[0], {}, "VOTES is missing"),
        (WITH_POINTS.replace("3,1", "3"), {"burdens": "points"}, "line 12: the vote has 2 different projects"),
        ('{"incidences": [{"edge": 1}]}', {}, "as its 'node'"),
        (json.dumps(HIF).replace('"weight": 2', '"weight": -2'), {}, "a weight must be a finite number"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(InputError, match=message):
        parse(content, **options)
