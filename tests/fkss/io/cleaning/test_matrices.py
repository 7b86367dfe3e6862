"""Tests of matrices, as polls, spreadsheets and R export them."""

import pandas as pd
import pytest

from fkss import InputError
from tests.fkss.io.saving import members_and_notes, parse, workbook

CLEAN = {"a": "u1 u2", "b": "u1", "c": "u2 u3"}
BODY = "u1,{1},{1},{0}\nu2,{1},{0},{1}\nu3,{0},{0},{1}\n"
MARKS = BODY.format(0, 1)
SLOTS = {"Mon am": "u1 u2", "Mon pm": "u1", "Tue am": "u2 u3"}
NUMBERED = {"a": "1 2", "b": "1", "c": "2 3"}
BARE = "1,1,0\n1,0,1\n0,0,1\n"


def rows_of(text):
    return [[cell or None for cell in line.split(",")] for line in text.splitlines()]


EXPORTS = {
    "ticks": (",a,b,c\n" + BODY.format("", "☑"), {}, CLEAN),
    "ticks and crosses": (",a,b,c\n" + BODY.format("✔️", "✗"), {"category": "no"}, CLEAN),
    "a tick and an x": (",a,b,c\n" + BODY.format("✓", "x"), {"category": "no"}, CLEAN),
    "Doodle's empty no": (",a,b,c\n" + BODY.format("OK", "") + "Count,1,2,1\n", {"category": "no"}, CLEAN),
    "maybe": (",a,b,c\n" + BODY.format("Yes", "If need be"), {"category": "no,maybe"}, CLEAN),
    "any answer": ("who,a,b,c\n" + BODY.format("Support", "Oppose"), {"category": "oppose"}, CLEAN),
    "totals": ("who,a,b,c,Total\nu1,1,1,0,2\nu2,1,0,1,2\nu3,0,0,1,1\nTotal,2,1,2,5\n", {}, CLEAN),
    "totals with no name": (",a,b,c\n" + MARKS + ",2,1,2\n", {}, CLEAN),
    "totals of burdens": (",a,b,c\n" + BODY.format(0, 2.5) + "Sum,5,2.5,5\n", {"format": "burdens"}, CLEAN),
    "write.table": (
        '"a" "b" "c"\n'
        + MARKS.replace(",", " ").replace("u", '"u').replace(" ", '" ', 1).replace("2 ", '2" ').replace("3 ", '3" '),
        {},
        CLEAN,
    ),
    "write.table with no quotes": (("a,b,c\n" + MARKS).replace(",", "\t"), {}, CLEAN),
    "write.table of burdens": (("a,b,c\n" + BODY.format(0, 7)).replace(",", "\t"), {"format": "burdens"}, CLEAN),
    "a title with a comma": ("Poll, by user, 2026\nwho,a,b,c\n" + MARKS, {}, CLEAN),
    "an empty column": (",a,,b,c\nu1,1,,1,0\nu2,1,,0,1\nu3,0,,0,1\n", {}, CLEAN),
    "from column B": (workbook([[None, *row] for row in rows_of("who,a,b,c\n" + MARKS)]), {}, CLEAN),
    "names in the last column": (
        "a,b,c,who\n1,1,0,u1\n1,0,1,u2\n0,0,1,u3\n",
        {"elements": "who", "format": "matrix"},
        CLEAN,
    ),
    "names in the last column, called so": ("a,b,c,name\n1,1,0,u1\n1,0,1,u2\n0,0,1,u3\n", {}, CLEAN),
    "write.table below a title": (("Poll\n\na,b,c\n" + MARKS).replace(",", "\t"), {}, CLEAN),
    "write.table with tabs at the ends": (("a,b,c\n" + MARKS).replace("\n", ",\n").replace(",", "\t"), {}, CLEAN),
    "counts under any name": (
        ",a,b,c\n" + BODY.format("Yes", "No") + "Yes,1,2,1\nNo,2,1,2\n",
        {"category": "no"},
        CLEAN,
    ),
    "comments below the counts": (
        ",a,b,c\n" + BODY.format("OK", "") + "Score,0,2,1\nComments,,,\nDi,see you,,\n",
        {"category": "no"},
        CLEAN,
    ),
    "pandas' margins": (
        "who,a,b,c,All\nu1,1,1,0,2\nu2,1,0,1,2\nu3,0,0,1,1\nAll,2,1,2,5\n",
        {"format": "burdens"},
        CLEAN,
    ),
    "Markdown": (
        "| who | a | b | c |\n|---|---|---|---|\n"
        + MARKS.replace(",", " | ").replace("u", "| u").replace("\n", " |\n"),
        {},
        CLEAN,
    ),
    "Qualtrics": (
        "ResponseId,a,b,c\nResponse ID,Ads - A,Ads - B,Ads - C\n"
        + ",".join(['"{""ImportId"":""x""}"'] * 4)
        + "\n"
        + MARKS,
        {},
        CLEAN,
    ),
    "write.table of words": (
        '"a" "b" "c"\n' + BODY.format('"Support"', '"Oppose"').replace(",", " ").replace("Support", "Neutral", 1),
        {"category": "oppose"},
        CLEAN,
    ),
    "write.table with NA": (
        ("a,b,c\n" + BODY.format("NA", 7)).replace(",", "\t"),
        {"format": "burdens", "missing": 0},
        CLEAN,
    ),
    "Framadate": (",Mon,Mon,Tue,\n,am,pm,am,\n" + BODY.format("No", "Yes").replace("\n", ",\n"), {}, SLOTS),
    "Doodle": ("Poll,,,\n,Mon,,Tue\n,am,pm,am\n" + MARKS, {}, SLOTS),
    "Doodle's workbook": (
        workbook(rows_of("Poll\n,Mon,,Tue\n,am,pm,am\n" + MARKS), merged=["A1:D1", "B2:C2"]),
        {},
        SLOTS,
    ),
    "a merged corner": (workbook(rows_of("who,Mon,,Tue\n,am,pm,am\n" + MARKS), merged=["A1:A2", "B1:C1"]), {}, SLOTS),
    "pandas' two levels": ("day,Mon,Mon,Tue\ntime,am,pm,am\nwho,,,\n" + MARKS, {}, SLOTS),
    "two rows, said so": ("day,Mon,Mon,Tue\ntime,am,pm,am\n" + MARKS, {"header_rows": 2}, SLOTS),
    "two rows above burdens": (",Mon,Mon,Tue\n,am,pm,am\n" + BODY.format(0, 7), {"format": "burdens"}, SLOTS),
    "a heading above distinct names": (workbook(rows_of(",Ads\nwho,a,b,c\n" + MARKS), merged=["B1:D1"]), {}, CLEAN),
    "no row names": ("a,b,c\n" + BARE, {}, NUMBERED),
    "no row names in burdens": (
        "a,b,c\n" + BARE.replace("1", "7"),
        {"format": "burdens", "no_row_names": True},
        NUMBERED,
    ),
    "no header, and a short first row": ("1,,,\n1,1,1,1\n,1,,1\n", {}, {"1": "1 2", "2": "2 3", "3": "2", "4": "2 3"}),
    "no header, and few marks at first": (
        "u1,x,,,\nu2,x,x,x,x\nu3,,x,,\n",
        {},
        {"2": "u1 u2", "3": "u2 u3", "4": "u2", "5": "u2"},
    ),
    "no names at all": (BARE, {}, {"1": "1 2", "2": "1", "3": "2 3"}),
    "no header": (MARKS, {}, {"2": "u1 u2", "3": "u1", "4": "u2 u3"}),
    "numbers as names, with tabs": (
        ("," + "7,8,9\n" + MARKS).replace(",", "\t"),
        {},
        dict(zip("789", CLEAN.values(), strict=True)),
    ),
    "the ids 0 and 1": ("id,a,b\n0,1,1\n1,1,0\n", {}, {"a": "0 1", "b": "0"}),
    "the ids 0 and 1 in a frame": (pd.DataFrame({"id": [0, 1], "a": [1, 1], "b": [1, 0]}), {}, {"a": "0 1", "b": "0"}),
    "#N/A": (workbook(rows_of(",a,b,c\n" + BODY.format("#N/A", 7))), {"format": "burdens", "missing": 0}, CLEAN),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_reads_like_a_clean_matrix_with_no_warning(name):
    content, options, expected = EXPORTS[name]
    assert members_and_notes(content, **options) == (expected, "")


@pytest.mark.parametrize(
    ("content", "options", "expected", "caution"),
    [
        (",a,b,c\n" + BODY.format("(OK)", "OK"), {}, CLEAN, "a burden is 'OK', and not '(OK)'. In a poll"),
        (",a,b,c\n" + BODY.format("x", "✓"), {}, CLEAN, "a burden is '✓', and not 'x'"),
        ("a,b,c\n1,1,0\n0,1,1\n", {}, {"a": "1", "b": "1 2", "c": "2"}, "if it names the rows, give --elements 'a'"),
        (
            "Name,Email,a,b,c\n" + MARKS.replace("u1,", "u1,,").replace("u2,", "u2,,").replace("u3,", "u3,,"),
            {},
            CLEAN,
            "['Email'] hold no answers",
        ),
        ("Time,Name,a,b,c\n9:01,u1,x,x,\n9:02,u2,x,,x\n9:03,u3,,,x\n", {"elements": "name"}, CLEAN, "['Time']"),
        (
            "Time,Name,a,b,c\n1,u1,No,No,Yes\n2,u2,No,Yes,No\n3,u3,Yes,Yes,No\n",
            {"category": "no"},
            NUMBERED,
            "['Name'] hold no answers",
        ),
        (
            ",a,b,c\n" + BODY.format("Yes", "No").replace("Yes", "Away", 1),
            {"category": "no"},
            CLEAN,
            "not recognised, and count as no burden: 'Away'",
        ),
        ("From,a,b,c\nTo,9:00 on Mon,10:00 on Mon,9:00 on Tue\n" + MARKS, {}, CLEAN, "the row 'To' holds no data"),
        (
            "who,Shell,Total\nu1,1,1\nu2,0,0\nu3,1,1\n",
            {},
            {"Shell": "u1 u3", "Total": "u1 u3"},
            "'Total' is read as one of the sets",
        ),
        ("resp,a,b\n0,1,0\n1,1,1\n", {}, {"a": "0 1", "b": "1"}, "if it is a set, give --no-row-names"),
        (",a,b\nu1,1,0\nTotal,1,1\n", {}, {"a": "Total u1", "b": "Total"}, "'Total' is read as one of the agents"),
    ],
)
def test_a_guess_is_told(content, options, expected, caution):
    members, notes = members_and_notes(content, **options)
    assert members == expected
    assert caution in notes


def test_where_no_is_written_out_an_empty_cell_is_no_answer():
    poll = ",a,b\nu1,No,\nu2,No,No\nu3,Yes,?\n"
    assert members_and_notes(poll, category="no")[0] == {"a": "u1 u2", "b": "u2"}
    assert members_and_notes(poll, category=["empty", "?"])[0] == {"a": "", "b": "u1 u3"}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (",a,b,c\n" + BODY.format("yes", "no"), {"category": "nope"}, "--category names 'nope', but the answers are"),
        (",a,b,c\n" + BODY.format("like", "hate"), {"category": "no"}, "--category names 'no', but the answers are"),
        (",a,b,c\n" + MARKS.replace("u3,0", "u3,yse"), {}, "line 4: .* got 'yse' under 'a'; --category"),
        ("who,a,b,c\n" + MARKS.replace("u3", "u1"), {}, "'u1' again; .* --no-row-names"),
        (
            "a\tb\tc\n" + MARKS.replace("u1,1", "u1,NA").replace(",", "\t"),
            {},
            "line 2: a matrix cell .* got 'NA' under 'a'",
        ),
        ("who,a,a,c\n" + MARKS, {}, "'a' again; --header-rows"),
        (BARE.replace("1", "7"), {"format": "burdens"}, "--header-rows 0 --no-row-names"),
        ("id,x,y\np,0,1\nq,1,1\n", {}, "points need either --radius"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(InputError, match=message):
        parse(content, **options)
