"""Tests of archives, of unsupported file types, and of the warnings about degenerate instances."""

import gzip
import io
import pickle
import sqlite3
import tarfile
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from fkss import InputError
from fkss.io import limits
from fkss.io.source import Source
from tests.fkss.io.examples import PAIRS, PAIRS_OPTIONS, PAIRS_SETS, sets_of
from tests.fkss.io.saving import SAVED, members_and_notes, parse, workbook, zipped

FRAME = pd.DataFrame({"agent": ["x"] * 5000, "set": "a"})


def written(write):
    content = io.BytesIO()
    write(content)
    return content.getvalue()


def tar(content):
    with tarfile.open(fileobj=content, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("pairs.csv"))


def database():
    connection = sqlite3.connect(":memory:")
    connection.execute("create table pairs (agent)")
    return connection.serialize()


def test_one_file_of_several_in_a_zip_archive_is_chosen_by_name():
    archive = zipped({"in/pairs.csv.gz": gzip.compress(PAIRS.encode()), "book.xlsx": workbook([["", "a"], ["x", 1]])})
    with pytest.raises(InputError, match=r"\['in/pairs.csv.gz', 'book.xlsx'\]; choose with --member"):
        parse(archive)
    assert sets_of(parse(archive, member="pairs.csv.gz", **PAIRS_OPTIONS)) == PAIRS_SETS
    assert sets_of(parse(archive, member="book.xlsx")) == {"a": (1, {"x"})}
    with pytest.raises(InputError, match="but this is not a zip archive"):
        parse(PAIRS, member="pairs.csv")


@pytest.mark.parametrize("packing", ["gzip", "bz2", "xz", "zip"])
def test_a_truncated_archive_is_named(packing):
    with pytest.raises(InputError, match=f"the {packing} data is damaged or truncated"):
        parse(SAVED[packing](PAIRS)[:-12])


@pytest.mark.parametrize("packing", ["gzip", "bz2", "xz", "zip", "workbook", "Parquet"])
def test_the_size_limit_holds_after_unpacking(packing, monkeypatch):
    others = {
        "workbook": lambda _: workbook([["set", "agent"], *[["a", "x"]] * 300]),
        "Parquet": lambda _: written(FRAME.to_parquet),
    }
    content = (SAVED | others)[packing](FRAME.to_csv(index=False))
    assert parse(content).n_incidences == 1
    monkeypatch.setattr(limits, "MAX_BYTES", 15_000)
    assert len(content) < 15_000
    with pytest.raises(InputError, match="limited to 15,000 bytes, and this one unpacks to more"):
        parse(content)


def zipped_by(method):
    def pack(text):
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", method) as archive:
            archive.writestr("pairs.csv", text)
        return content.getvalue()

    return pack


PACKED = {name: SAVED[name] for name in ("gzip", "bz2", "xz", "zip")}
PACKED |= {"zip with bzip2": zipped_by(zipfile.ZIP_BZIP2), "zip with LZMA": zipped_by(zipfile.ZIP_LZMA)}
PACKED["zip in gzip"] = lambda text: gzip.compress(SAVED["zip"](text))


@pytest.fixture
def small_chunks(monkeypatch):
    monkeypatch.setattr(limits, "_CHUNK_BYTES", 1000)
    monkeypatch.setattr(limits, "_MIN_KEPT_BYTES", 2500)
    monkeypatch.setattr(limits, "_USUAL_EXPANSION", 0)


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize("packing", [*PACKED, "plain", "CR", "UTF-16"])
@pytest.mark.parametrize(("limit", "count", "noun"), [("MAX_LINES", 3000, "lines"), ("MAX_CELLS", 6000, "cells")])
def test_lines_and_cells_are_limited_and_a_file_at_the_limit_is_read_whole(packing, limit, count, noun, monkeypatch):
    text = "".join(f"{row},b\n" for row in range(3000))
    content = (SAVED | PACKED)[packing](text)
    monkeypatch.setattr(limits, limit, count)
    assert Source(io.BytesIO(content)).text == text
    monkeypatch.setattr(limits, limit, count - 1)
    with pytest.raises(InputError, match=f"the stream: a file is limited to {count - 1:,} {noun}"):
        Source(io.BytesIO(content))


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize("packing", PACKED)
@pytest.mark.slow
def test_a_small_file_that_unpacks_to_too_many_lines_is_refused_without_being_held(packing, monkeypatch):
    content = PACKED[packing](f"{'a' * 999}\n" * 24_000)
    monkeypatch.setattr(limits, "MAX_LINES", 23_000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limited to 23,000 lines, and this one unpacks to more"):
            Source(io.BytesIO(content))
        assert tracemalloc.get_traced_memory()[1] < 12_000_000  # LZMA's dictionary alone takes 8 MB
    finally:
        tracemalloc.stop()


def test_a_zip_member_in_lzma_is_held_to_its_checksum():
    content = bytearray(PACKED["zip with LZMA"](PAIRS))
    content[content.index(b"PK\x01\x02") + 16] ^= 1
    with pytest.raises(InputError, match="the zip data is damaged or truncated: bad CRC"):
        parse(bytes(content))


def test_the_rows_of_a_parquet_file_and_the_items_of_its_lists_are_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_LINES", 4999)
    with pytest.raises(InputError, match="limited to 4,999 lines"):
        parse(written(FRAME.to_parquet))
    monkeypatch.setattr(limits, "MAX_BYTES", 15_000)
    with pytest.raises(InputError, match="limited to 15,000 bytes, and this one unpacks to more"):
        parse(written(pd.DataFrame({"agent": ["x"], "set": [["a"] * 5000]}).to_parquet))


@pytest.mark.parametrize(
    ("cells", "message"),
    [(["A1001"], "a sheet is limited to 1,000 rows"), (["XFD2", "XFD3"], "limited to 200,000 bytes")],
)
def test_the_empty_cells_before_a_far_one_count_in_a_workbook(cells, message, monkeypatch):
    book = openpyxl.Workbook()
    for cell in ("A1", *cells):
        book.active[cell] = "x"
    monkeypatch.setattr(limits, "MAX_SHEET_ROWS", 1000)
    monkeypatch.setattr(limits, "MAX_BYTES", 200_000)
    with pytest.raises(InputError, match=message):
        parse(written(book.save))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (written(tar), "a tar archive; unpack it"),
        (database(), "an SQLite database; export"),
        (pickle.dumps(FRAME), "a Python pickle"),
        (written(lambda file: np.save(file, np.eye(2))), "a NumPy array"),
        (written(lambda file: np.savez(file, np.eye(2))), "a NumPy or SciPy archive"),
        (written(lambda file: savemat(file, {"A": np.eye(2)})), "a MATLAB file"),
        (written(FRAME[:2].to_feather), "an Arrow or Feather file"),
        (written(FRAME[:2].to_stata), "a Stata file"),
        (FRAME[:2].to_html(), "a web page"),
        (zipped({"mimetype": "", "content.xml": ""}), "an OpenDocument file"),
        (zipped({"homes.shp": "", "homes.dbf": ""}), "a shapefile; export its points"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old or encrypted Excel file"),
        ('<?xml version="1.0"?>\n<kml xmlns="x">', "a KML file"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:0\n", "a Git LFS pointer"),
        ("c note\np cnf 2 1\n1 -2 0\n", "a SAT formula"),
    ],
    ids=lambda value: value if isinstance(value, str) and value[0] == "a" else "",
)
def test_another_kind_of_file_is_named_for_what_it_is(content, message):
    for options in ({}, {"format": "baskets"}, PAIRS_OPTIONS):
        with pytest.raises(InputError, match=f"this is {message}"):
            parse(content, **options)


@pytest.mark.parametrize("first", ["PAR1", "BZh9", "<table>", "graph [1]", "NAME x", "X"])
def test_a_name_that_starts_like_another_kind_of_file_is_a_name(first):
    assert members_and_notes(f"{first},a,b\nu1,1,1\nu2,0,1\n") == ({"a": "u1", "b": "u1 u2"}, "")


@pytest.mark.parametrize(
    ("content", "options", "symptom", "cause"),
    [
        (",a,b\nx,0,0\n", {}, "no memberships", "--category"),
        (",a,b\nx,0,0\n", {"format": "burdens"}, "no memberships", ""),
        ("p edge 3 0\n", {}, "no memberships", "--format"),
        ("set,agent\na,x\na,y\nb,x\nb,y\nb,y\n", {}, "every agent is in every set", "--burdens"),
        ("id,x,y\np,0,0\nq,1,1\n", {"radius": 1000}, "every agent is in every set", "radius may be too large"),
        ("id,x,y\np,0,0\nq,1,1\n", {"radius": 1}, "one agent of its own", "radius may be too small"),
        ("set,agent\na,x\nb,y\nb,y\n", {}, "one agent of its own", "row ids"),
        ("a/b\nc/d\n", {"format": "baskets"}, "one agent of its own", "--delimiter"),
    ],
)
def test_a_degenerate_instance_gets_a_warning_with_its_likely_cause(content, options, symptom, cause):
    before, found, after = members_and_notes(content, **options)[1].partition("Likely cause")
    assert found
    assert symptom in before
    assert cause in after


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (",a,b\nx,1,2\ny,2,1\n", {"format": "burdens"}),
        ("set,agent\na,x\na,x\na,x\nb,x\nb,y\n", {}),
        ("set,agent\na,x\nb,x\nc,y\n", {}),
        ("set,agent\n" + "".join(f"s{i},u{i}\n" for i in range(2000)) + "s1,u2\n", {}),
    ],
    ids=range(4),
)
def test_one_that_is_nearly_so_gets_none(content, options):
    assert members_and_notes(content, **options)[1] == ""
