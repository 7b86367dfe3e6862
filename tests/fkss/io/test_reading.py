import contextlib
import csv
import gzip
import io
import random

import numpy as np
import pandas as pd
import pytest

from experiments.plan.files import options_in
from fkss import InputError, read
from fkss.model import limits
from tests.fkss.io.examples import EXAMPLES, GRADED, PAIRS, PAIRS_OPTIONS, PAIRS_SETS, PREFLIB, sets_of
from tests.fkss.io.saving import SAVED, parse, workbook
from tests.helpers import DATA, SAMPLES, needs_data

SEMICOLONS = PAIRS.replace(",", ";").replace(".", ",")


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("saved", SAVED)
def test_each_format_is_detected_and_read_however_it_was_saved(name, saved):
    text, options, expected = EXAMPLES[name]
    assert sets_of(parse(SAVED[saved](text), **options)) == expected


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.filterwarnings("ignore:.*go unused")
def test_each_format_can_be_transposed_and_unweighted(name):
    text, options, _ = EXAMPLES[name]
    plain = parse(text, **options, unweighted=True)
    assert set(plain.weights) == {1}
    if name != "weighted matrix":
        turned = parse(text, **options, unweighted=True, transpose=True)
        assert np.array_equal(turned.matrix.toarray(), plain.matrix.toarray().T)
        assert list(turned.set_labels) == list(plain.element_labels)


@pytest.mark.parametrize(
    "content",
    [
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        "Blocks, by user, 2024\n\n" + SEMICOLONS,
        "Blocks by user,,\n,,\n" + PAIRS,
        PAIRS.replace(",", "\t"),
        PAIRS.replace(",", " , ").replace("café", '"café"'),
        PAIRS.replace("user,ad,cost", "USER, Ad ,Cost"),
        PAIRS.replace("é", "e\u0301", 1),
        PAIRS + "007,café,1.50\n",
        PAIRS + PAIRS,
        workbook(
            [
                ["Blocks"],
                [],
                ["user", "ad", "cost"],
                ["007", "café", 1.5],
                [7, "café", 1.5],
                ["NA", "0E8", 2],
                [7.0, "0E8", None],
            ]
        ),
    ],
    ids=range(11),
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(content):
    assert sets_of(parse(content, **PAIRS_OPTIONS)) == PAIRS_SETS


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        (PAIRS.encode("cp1252"), PAIRS_OPTIONS, "line 2: not UTF-8, so read as Windows-1252"),
        (PAIRS + ",tea,1\n", PAIRS_OPTIONS, "line 6: a row with an empty cell"),
        (PAIRS + "8,Café,1\n", PAIRS_OPTIONS, "'café' and 'Café' look alike"),
        ("id,x,y\np,1,2\nTotal,1,2\n", {"radius": 1}, "'Total' is read as one of the"),
        ("2 3 1\n7 1 2\n8 2 3\n", {"format": "hmetis"}, "hyperedge weights go unused"),
        (EXAMPLES["scp"][0], {"transpose": True}, "weights go unused"),
        (workbook([["notes"]], [["set", "element"], ["a", "x"]]), {}, "--sheet names another"),
    ],
    ids=range(7),
)
def test_a_guess_is_never_silent(content, options, caution):
    with pytest.warns(UserWarning, match=caution):
        parse(content, **options)


@pytest.mark.parametrize(
    ("cells", "options", "expected"),
    [
        (("1,5", "1,234"), {}, [1.5, 1.234]),
        (("1.5", "1.234"), {}, [1.5, 1.234]),
        (("1.234,5", "2"), {}, [1234.5, 2]),
        (("1.234", "2"), {"decimal": ","}, [1234, 2]),
        (("1 234", "1e3"), {}, [1234, 1000]),
    ],
)
def test_a_column_has_one_decimal_mark(cells, options, expected):
    assert parse("set;element;weight\na;x;{}\nb;x;{}\n".format(*cells), **options).weights.tolist() == expected


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PAIRS + "8,café,3\n", PAIRS_OPTIONS, "line 6: 'café' has two different weights: 3 here, and 1.5 on line 2"),
        (PAIRS + '"a\nb",0E8,2\n' * 600 + "8,0E8,3\n", PAIRS_OPTIONS, "line 1206: '0E8' has two different"),
        (PAIRS + "8,tea,\n", PAIRS_OPTIONS, "line 6: 'tea' has no weight"),
        (PAIRS + "8,tea,-1\n", PAIRS_OPTIONS, "line 6: a weight must not be negative"),
        (PAIRS + "8,tea,nan\n", PAIRS_OPTIONS, "line 6: 'nan' in 'cost' is not a finite number"),
        (PAIRS + '8,tea,"1,234"\n', PAIRS_OPTIONS, "line 6: '1,234' in 'cost' is ambiguous"),
        ("set;element;weight\na;x;1.234\n", {}, "line 2: '1.234' in 'weight' is ambiguous"),
        (PAIRS + "8,tea,1,5\n", PAIRS_OPTIONS, "line 6: the header has 3 columns, but this row has 4"),
        (PAIRS + "8", PAIRS_OPTIONS, "line 6: the header has 3 columns, but this row has 1"),
        (PAIRS + '"8,tea,1\n9,tea,1\n', PAIRS_OPTIONS, "line 6: a quote is not closed"),
        (PAIRS, {"elements": "who", "sets": "ad"}, r"named 'who', got 0; the columns are \['user', 'ad', 'cost'\]"),
        (PAIRS, {}, "--elements COL and --sets COL; .* --format baskets"),
        (PAIRS, {"colour": 1}, "unknown option 'colour'"),
        (PAIRS, PAIRS_OPTIONS | {"complement": True}, "--complement is for dimacs"),
        (PAIRS, PAIRS_OPTIONS | {"quotas": (0, 1)}, "quotas need groups"),
        (",a,b\nx,1,0\ny,2,1\n", {}, "line 3: a matrix cell .* got '2' under 'a'"),
        (",a,b\nx,1,0\nx,0,1\n", {}, "line 3: .* got 'x' again"),
        (",a,b\nx,1,0\ny,1", {}, "line 3: the header has 3 columns"),
        (",a\nx,1\ny,0,1\nz,1\n", {"format": "matrix"}, "line 3: the header has 2 columns, but this row has 3"),
        ("id,x,y\np,1,\n", {"radius": 1}, "line 2: the coordinate 'y' is missing"),
        ("id,lat,lon\np,91,0\n", {"radius_km": 1}, "line 2: .* from -90 to 90, got 91"),
        ("id,lat,lon\np,1,0\n", {"radius": 1}, "--radius-km for latitude"),
        ("id,x,y\np,1,2\n", {}, "need either --radius"),
        ("2 3\n4 5 6\n2 1 2\n2 2", {"format": "scp"}, "line 4: the file is truncated"),
        ("2 3\n4 5 6\n2 1 2\n2 2 4", {"format": "scp"}, "line 4: a column id is out of range"),
        ("2 3\n4 5 6\n2 1 2\n2 2", {}, "as scp, line 4: the file is truncated"),
        ("1 1\n1 1 1\n", {}, "fit scp and rail and hmetis alike; choose with --format"),
        ("p edge 3 2\ne 1 2\n", {}, "line 1: the header gives 2 edges, but the file lists 1"),
        ("p edge 3 1\ne 0 2\n", {}, "line 2: a vertex id is out of range"),
        ("p edge 2 0\nn 1 2\nn 1 3\n", {}, "line 3: vertex 1 has two weights"),
        ("p hs 3 3\n1 2\n", {}, "line 1: the header gives 3 hyperedges, but 1 lines follow"),
        ("%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 0,5\n", {}, "line 3: expected a number, got '0,5'"),
        (PREFLIB + "1: 1,2\n", {}, "line 3: the header gives NUMBER VOTERS as 3, but there are 4"),
        (PREFLIB, {"category": "Maybe"}, r"\['Yes', 'NO'\]; choose with --category"),
        ('{"a": ["x"], "a": ["y"]}', {}, "'a' appears twice"),
        ('{"format": "fkss-instance", "version": 4}', {}, "up to version 3, got 4"),
        (workbook([["set", "element"], ["=A1", "x"]]), {}, "line 2: a formula has no saved result"),
        (gzip.compress(PAIRS.encode())[:-9], {}, "gzip data is damaged"),
        ("é".encode() + b"\xe9", {}, "mixes UTF-8"),
        ("\n \n", {}, "empty"),
        ("p edge 5000000000 1\n", {}, "limit is 50,000,000 sets, got 5,000,000,000"),
        ("p edge 1000000 0\n", {"complement": True}, "complement .* limit"),
        ("3 9000000000\n", {}, "limit"),
        ("%%MatrixMarket matrix array real general\n900000 900000\n", {}, "limit"),
        (PREFLIB.replace("VOTERS: 3", "VOTERS: 9000000000"), {}, "limit"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) and "\n" not in value else "",
)
def test_a_fault_is_named_with_its_line(content, options, message):
    with pytest.raises(InputError, match=message):
        parse(content, **options)


def test_an_error_names_the_file(tmp_path):
    (tmp_path / "graph.txt").write_text("p edge 3 1\ne 1 9\n")
    with pytest.raises(InputError, match=r"graph\.txt, line 2"):
        read(tmp_path / "graph.txt", 1)
    with pytest.raises(InputError, match=r"absent\.txt: cannot be read"):
        read(tmp_path / "absent.txt", 1)


def test_a_radius_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_INCIDENCES", 1000)
    with pytest.raises(InputError, match="with this radius: the limit"):
        read(SAMPLES / "homes.csv", 1, radius=100)


def test_frames_read_like_their_files():
    assert sets_of(read(pd.read_csv(io.StringIO(PAIRS), dtype=str, na_filter=False), 1, **PAIRS_OPTIONS)) == PAIRS_SETS
    matrix = pd.DataFrame({"a": [True, True], "b": [0, 1]}, index=["x", "y"])
    assert sets_of(read(matrix, 1)) == {"a": (1, {"x", "y"}), "b": (1, {"y"})}
    assert sets_of(read(matrix.reset_index(drop=True), 1)) == {"a": (1, {"0", "1"}), "b": (1, {"1"})}


def test_points_with_sites_groups_and_base_loads_match_a_direct_computation():
    homes, sites = pd.read_csv(SAMPLES / "homes.csv"), pd.read_csv(SAMPLES / "sites.csv")
    options = {"radius": 1.555, "groups": "district", "base_loads": "existing", "quotas": {"*": (2, 4), "east": (1, 1)}}
    instance = read(SAMPLES / "homes.csv", 8, sites=SAMPLES / "sites.csv", **options)
    distance = np.linalg.norm(homes[["x", "y"]].to_numpy()[:, None] - sites[["x", "y"]].to_numpy(), axis=2)
    assert np.array_equal(instance.matrix.toarray(), distance <= 1.555)
    assert (list(instance.groups), list(instance.base_loads)) == (list(sites["district"]), list(homes["existing"]))
    assert instance.quotas == {"west": (2, 4), "east": (1, 1), "north": (2, 4)}


@pytest.mark.parametrize("name", [*EXAMPLES, *GRADED, "workbook"])
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_a_damaged_file_is_read_or_refused_with_our_own_error(name):
    text, options, _ = (EXAMPLES | GRADED).get(name, EXAMPLES["pairs"])
    original = workbook(csv.reader(text.splitlines())) if name == "workbook" else text.encode()
    rng, refused = random.Random(name), 300
    pieces = [
        b"",
        b"\n",
        b",",
        b" ",
        b'"',
        b"0",
        b"9",
        b"-",
        b".",
        b"1e999",
        b"99999999999999999999",
        b"\0",
        b"\xff",
        b"{",
        b"[]",
        b"null",
    ]
    for _ in range(300):
        damaged = bytearray(original)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged) + 1)
            damaged[at : at + rng.choice([0, 1, 1, 4, 10**6])] = rng.choice(pieces)
        with contextlib.suppress(InputError):
            parse(bytes(damaged), **options)
            refused -= 1
    assert refused > 0


@needs_data
def test_the_public_files_read_to_their_published_shapes():
    for row in csv.DictReader((DATA / "reference.csv").read_text().splitlines()):
        instance = read(DATA / row["file"], 1, **options_in(row["options"]))
        expected = tuple(int(row[name]) for name in ("elements", "sets", "incidences"))
        assert (instance.n_elements, instance.n_sets, instance.n_incidences) == expected, row["file"]
