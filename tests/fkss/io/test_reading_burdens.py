import csv
import io
import itertools
import math

import numpy as np
import pandas as pd
import pytest

from experiments.plan.files import options_in
from fkss import InputError, read
from tests.fkss.io.examples import GRADED, RANKINGS, ROWS, ROWS_OPTIONS, TABLE, TIMES, TIMES_OPTIONS
from tests.fkss.io.saving import SAVED, parse, workbook
from tests.helpers import DATA, SAMPLES, needs_data

MATRIX = {"format": "burdens"}
MARKET = "%%MatrixMarket matrix coordinate real general\n"


def burdens(instance):
    """Return the non-zero burdens, keyed by the labels of the element and the set."""
    entries = instance.burdens.tocoo()
    cells = zip(entries.row, entries.col, entries.data, strict=True)
    return {(instance.element_labels[u], instance.set_labels[v]): burden for u, v, burden in cells}


@pytest.mark.parametrize("name", GRADED)
@pytest.mark.parametrize("saved", SAVED)
def test_each_format_gives_its_burdens_however_it_was_saved(name, saved):
    text, options, expected = GRADED[name]
    assert burdens(parse(SAVED[saved](text), **options)) == expected


@pytest.mark.parametrize("name", GRADED)
@pytest.mark.filterwarnings("ignore:.*go unused")
def test_burdens_can_be_transposed(name):
    text, options, expected = GRADED[name]
    assert burdens(parse(text, **options, transpose=True)) == {(v, u): x for (u, v), x in expected.items()}


@pytest.mark.parametrize("name", ["rows", "table", "times", "table of times"])
def test_every_kind_of_table_reads_alike(name):
    text, options, expected = GRADED[name]
    rows = list(csv.reader(text.splitlines()))
    typed = [[float(cell) if cell[:1].isdigit() else cell for cell in row] for row in rows]
    for content in (
        text.replace(",", ";").replace(".", ","),
        text.replace(",", "\t"),
        "Survey of 2024\n\n" + text,
        workbook(typed),
        workbook([["Survey"], [], *rows]),
    ):
        assert burdens(parse(content, **options)) == expected, content
    frame = pd.read_csv(io.StringIO(text), index_col=0 if "format" in options else None)
    assert burdens(read(frame, 1, **options)) == expected


def test_a_frame_keeps_every_digit():
    frame = pd.DataFrame(np.random.default_rng(0).random((4, 3)) * 10.0 ** np.array([-12, 0, 12]), columns=[*"abc"])
    assert np.array_equal(read(frame, 1, format="burdens").burdens.toarray(), frame.to_numpy())


def test_a_frame_without_an_index_of_names_loses_no_column_in_silence():
    costs = {"a": [1.5, 2, 3], "b": [3, 1, 1]}
    assert read(pd.DataFrame({"ID": [17, 4, 9]} | costs), 1, **MATRIX).element_labels == ("17", "4", "9")
    assert read(pd.DataFrame({"c": ["1", "NA", "3"]} | costs), 1, **MATRIX, missing=0).set_labels == ("c", "a", "b")
    with pytest.warns(UserWarning, match="'home' is read as burdens"):
        read(pd.DataFrame({"home": [17, 4, 9]} | costs), 1, **MATRIX)


def test_the_format_may_be_given_beside_the_column():
    assert burdens(parse(ROWS, **ROWS_OPTIONS, **MATRIX)) == GRADED["rows"][2]


@pytest.mark.parametrize("unit", ["e-1", "", "e3", "e-7"])
def test_a_decay_takes_decimals_as_they_are_written_in_any_unit(unit):
    text, options = (
        f",a,b\nx,7{unit},2{unit}\ny,9{unit},10{unit}\n",
        {"format": "distances", "radius": float(f"10{unit}")},
    )
    assert parse(text, **options, decay="linear").burdens.toarray().tolist() == [[0.3, 0.8], [0.1, 0]]
    assert parse(text, **options, decay="inverse_square").burdens.toarray()[:, 1].tolist() == [0.25, 0.01]


def test_a_matrix_has_rows_and_columns_for_its_conditions():
    text = "who,a,b,load\nkind,g,h,\nprice,2,10,\nx,1,2,5\ny,3,0,0\n"
    instance = parse(text, **MATRIX, weights="price", groups="kind", base_loads="load", quotas={"h": (1, 1)})
    assert burdens(instance) == {("x", "a"): 2, ("x", "b"): 20, ("y", "a"): 6}
    assert (instance.groups, instance.base_loads.tolist()) == (("g", "h"), [5, 0])


@pytest.mark.parametrize("cell", ["", "NA", "#N/A", "NaN"])
def test_a_missing_burden_is_refused_until_its_meaning_is_given(cell):
    for text, options in ((f"{ROWS}z,b,{cell}\n", ROWS_OPTIONS), (f"{TABLE}z,0,{cell}\n", MATRIX)):
        with pytest.raises(InputError, match=r"line \d: .* for 'z' and 'b'; --missing 0"):
            parse(text, **options)
        assert burdens(parse(text, **options, missing=7))["z", "b"] == 7
        assert ("z", "b") not in burdens(parse(text, **options, missing=0))


@pytest.mark.parametrize(
    ("content", "options", "caution", "like"),
    [
        (ROWS + "x,a,1.50\n", ROWS_OPTIONS, "line 6: the burden for 'x' and 'a' is repeated, and counts once", "rows"),
        (TIMES + "y,c,\n", TIMES_OPTIONS, "line 6: there is no distance for 'y' and 'c'", "times"),
        (TIMES + "y,c,Inf\n", TIMES_OPTIONS, "out of each other's reach", "times"),
        (ROWS, ROWS_OPTIONS | {"unweighted": True}, "leaves the burdens as they are", "rows"),
    ],
    ids=range(4),
)
def test_a_guess_about_burdens_is_never_silent(content, options, caution, like):
    with pytest.warns(UserWarning, match=caution):
        assert burdens(parse(content, **options)) == GRADED[like][2]


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        ("a,b,c\n5,2,3\n1.5,4,4\n", MATRIX, "the numbers under 'a' are read as names"),
        ("a,b,c\n10,2,3\n25,4,4\n70,1,1\n", MATRIX, "the numbers under 'a' are read as names"),
        ("boom,10,60,70\nslump,25,20,30\n", MATRIX, "the numbers in the header are read as names"),
        ("set,element,burden\na,x,2\n", {}, "'burden' goes unused; --burdens reads it"),
    ],
)
def test_numbers_that_may_have_been_meant_as_burdens_are_pointed_out(content, options, caution):
    with pytest.warns(UserWarning, match=caution):
        parse(content, **options)


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (TABLE, {}, "--format burdens"),
        (TABLE, {"format": "matrix"}, "--format burdens"),
        (",a,b\nx,1,0\ny,2,1\n", {}, "--format burdens"),
        (TABLE + "z,-1,0\n", MATRIX, "line 4: a burden must not be negative, got -1 for 'z' and 'a'"),
        (TABLE + "z,1,inf\n", MATRIX, "line 4: 'inf' .*'z' and 'b'"),
        (TABLE + "z,1,high\n", MATRIX, "line 4: 'high' .*'z' and 'b'"),
        (TABLE + "z,1\n", MATRIX, "line 4: the header has 3 columns, but this row has 2"),
        (TABLE + "z,1,2,3\n", MATRIX, "line 4: the header has 3 columns, but this row has 4"),
        (TABLE + "x,1,2\n", MATRIX, "line 4: .* got 'x' again"),
        (ROWS, MATRIX, "a name comes twice .* --burdens COL"),
        ("InputID,TargetID,Distance\n1,7,9\n2,8,3\n", {"format": "distances", "radius": 9}, "--distances COL"),
        (ROWS, {"elements": "user", "sets": "ad", "weights": "annoyance"}, "give --burdens 'annoyance'"),
        (ROWS, ROWS_OPTIONS | {"weights": "annoyance"}, "a column other than 'annoyance'"),
        (TIMES, TIMES_OPTIONS | {"decay": "inverse_square", "near": 20}, "less than the radius of 20"),
        (RANKINGS, MATRIX, "needs no --format"),
        ("1,2,3\n4,5,6\n", MATRIX, "line 1: a matrix needs the sets' names"),
        (
            ROWS + "x,a,2\n",
            ROWS_OPTIONS,
            "line 6: a pair may have one burden, got 2 for 'x' and 'a', and 1.5 on line 2",
        ),
        (ROWS + "z,a,-2\n", ROWS_OPTIONS, "line 6: a burden must not be negative, got -2 for 'z' and 'a'"),
        (ROWS, ROWS_OPTIONS | {"burdens": "ad"}, "cannot hold both names and numbers"),
        (ROWS, ROWS_OPTIONS | {"missing": -1}, "missing"),
        (ROWS, ROWS_OPTIONS | {"radius": 1}, "--radius needs --distances"),
        (TIMES, TIMES_OPTIONS | {"radius": None}, "distances need --radius"),
        (TIMES, TIMES_OPTIONS | {"decay": "steep"}, "valid ones are: none, linear, inverse_square"),
        (TIMES, TIMES_OPTIONS | {"near": 1}, "--near is for --decay inverse_square"),
        (TIMES + "y,c,-1\n", TIMES_OPTIONS, "line 6: a distance must not be negative"),
        (TIMES, {"radius": 20}, "--distances COL"),
        (MARKET + "2 2 1\n2 1 -3\n", MATRIX, "got -3 in row 2, column 1"),
        (MARKET + "2 2 2\n2 1 3\n2 1 4\n", MATRIX, "one burden, got 2 for row 2, column 1"),
        (MARKET + "2 2 1\n2 1 3\n", {"burdens": "value"}, "give --format burdens"),
        (RANKINGS.replace("toi", "toc"), {}, "line 8: a toc file ranks all 4 alternatives, but this line has 1"),
        (RANKINGS.replace("1: 4", "1: 4,4"), {}, "line 8: alternative 4 is in 2 ranks"),
        (RANKINGS.replace("1: 4", "1: 5"), {}, "line 8: an alternative is out of range"),
        (RANKINGS.replace("1: 4", "2: 4"), {}, "NUMBER VOTERS as 3, but there are 4"),
        (RANKINGS.replace("toi", "wmd"), {}, "among soc, soi, toc, toi"),
        (RANKINGS, {"category": "No"}, "this file has rankings"),
    ],
    ids=range(35),
)
def test_a_fault_in_burdens_is_named(content, options, message):
    with pytest.raises(InputError, match=message):
        parse(content, **options)


@pytest.mark.parametrize(
    ("options", "harm"),
    [
        ({"decay": "linear"}, lambda d: 1 - d / 1.555),
        ({"decay": "inverse_square"}, lambda d: min(1, (0.1555 / d) ** 2)),
        ({"decay": "inverse-square", "near": 0.5}, lambda d: min(1, (0.5 / d) ** 2)),
    ],
)
def test_points_and_their_table_of_distances_match_a_direct_computation(options, harm):
    homes, sites = (pd.read_csv(SAMPLES / name).to_numpy()[:, :3] for name in ("homes.csv", "sites.csv"))
    rows = [(u[0], v[0], math.dist(u[1:], v[1:])) for u, v in itertools.product(homes, sites)]
    expected = pytest.approx({(u, v): harm(d) for u, v, d in rows if d <= 1.555}, rel=1e-9)
    points = read(SAMPLES / "homes.csv", 3, sites=SAMPLES / "sites.csv", radius=1.555, **options)
    table = pd.DataFrame(rows, columns=["home", "site", "km"])
    assert burdens(points) == expected
    assert burdens(read(table, 3, elements="home", sets="site", distances="km", radius=1.555, **options)) == expected


def test_harm_on_the_globe_falls_with_the_great_circle():
    degree = 6371.0088 * math.pi / 180
    found = burdens(parse("id,lat,lon\np,0,0\nq,0,60\n", radius_km=80 * degree, decay="linear"))
    assert found == pytest.approx({("p", "p"): 1, ("q", "q"): 1, ("p", "q"): 0.25, ("q", "p"): 0.25})


def test_distances_without_a_decay_are_plain_sets_that_include_the_boundary():
    instance = parse(TIMES, **TIMES_OPTIONS | {"decay": None, "radius": 15})
    assert (burdens(instance), instance.conditions) == ({("x", "a"): 1, ("x", "b"): 1, ("y", "a"): 1}, ())


@needs_data
def test_the_public_files_read_to_their_published_shapes():
    for row in csv.DictReader((DATA / "burdens.csv").read_text().splitlines()):
        instance = read(DATA / row["file"], 1, **options_in(row["options"]))
        assert (instance.n_elements, instance.n_sets) == (int(row["elements"]), int(row["sets"])), row["file"]
