"""Tests of tables of pairs, as forms, spreadsheets and R export them."""

import io

import numpy as np
import pandas as pd
import pytest

from fkss import InputError, read
from tests.fkss.io.saving import members_and_notes, parse, workbook

CLEAN = {"a": "u1 u2", "b": "u1", "c": "u2 u3"}
NAMED = {"elements": "user", "sets": "ad"}
NUMBERED = {"elements": 1, "sets": "2"}
ROWS = "u1,a\nu1,b\nu2,a\nu2,c\nu3,c\n"
LISTS = {"user": ["u1", "u2", "u3"], "ad": [["a", "b"], ["a", "c"], ["c"]]}
MERGED = [["user", "ad"], ["u1", "a"], [None, "b"], ["u2", "a"], [None, "c"], ["u3", None]]
FLAGS = "user,ad,seen\n" + "".join(
    f"{user},{ad},{{{int(user in users)}}}\n" for user in ("u1", "u2", "u3") for ad, users in CLEAN.items()
)


def parquet(frame):
    content = io.BytesIO()
    frame.to_parquet(content)
    return content.getvalue()


SAME_AS_CLEAN = {
    "Google Forms": ('user,ad\nu1,"a, b"\nu2,"a, c"\nu3,c\n', NAMED | {"split": ","}),
    "Microsoft Forms": ("user,ad\nu1,a;b;\nu2,a;c;\nu3,c;\n", NAMED | {"split": ";", "delimiter": ","}),
    "Microsoft Forms, no delimiter given": ("user,ad\nu1,a;b;\nu2,a;c;\nu3,c;\n", NAMED | {"split": ";"}),
    "ODK": ("user,ad\nu1,a b\nu2,a c\nu3,c\n", NAMED | {"split": "space"}),
    "a line each": ('user,ad\nu1,"a\nb"\nu2,"a\nc"\nu3,c\n', NAMED | {"split": "newline"}),
    "lists saved by pandas": (pd.DataFrame(LISTS).to_csv(), NAMED | {"split": ","}),
    "lists saved by NumPy": ("user,ad\nu1,['a' 'b']\nu2,['a' 'c']\nu3,['c']\n", NAMED | {"split": ","}),
    "lists saved by R": ('user;ad\nu1;c("a", "b")\nu2;c("a", "c")\nu3;c\n', NAMED | {"split": ","}),
    "pandas' own arrays": (
        pd.DataFrame(LISTS).explode("ad").astype("string").groupby("user")["ad"].unique().reset_index(),
        NAMED,
    ),
    "a column for each choice": ("user,zone,ad,,\n,Response,a,b,c\nu1,n,a,b,\nu2,n,a,,c\nu3,s,,,c\n", NAMED),
    "Markdown": ("user | ad\n--- | ---\n" + ROWS.replace(",", " | "), NAMED),
    "a header in a comment": ("# Nodes: 6\n# user\tad\n" + ROWS.replace(",", "\t"), NAMED),
    "Qualtrics' older form": ("V1,ad\nResponseID,Pick an ad\n" + ROWS, {"elements": "V1", "sets": "ad"}),
    "lists of agents": ("ad;user\na;u1|u2\nb;u1\nc;u2|u3\n", NAMED | {"split": "|"}),
    "lists in a frame": (pd.DataFrame(LISTS), NAMED),
    "sets in a frame": (pd.DataFrame(LISTS).assign(ad=lambda frame: frame["ad"].map(set)), NAMED),
    "tuples in a frame": (pd.DataFrame(LISTS).assign(ad=lambda frame: frame["ad"].map(tuple)), NAMED),
    "lists in Parquet": (parquet(pd.DataFrame(LISTS).set_index("user")), NAMED),
    "Parquet": (parquet(pd.DataFrame(LISTS).explode("ad")), NAMED),
    "an index of two levels": (pd.DataFrame(LISTS).explode("ad").assign(n=1).set_index(["user", "ad"]), NAMED),
    "an index that is a column too": (pd.DataFrame(LISTS).set_index("user", drop=False), NAMED),
    "JSON lines": (pd.DataFrame(LISTS).to_json(orient="records", lines=True), NAMED),
    "flags": (FLAGS.format(0, 1), NAMED | {"burdens": "seen"}),
    "flags in words": (FLAGS.format("FALSE", "TRUE"), NAMED | {"burdens": "seen"}),
    "chosen answers": (FLAGS.format("like", "hate"), NAMED | {"burdens": "seen", "category": "Hate"}),
    "chosen ratings": (FLAGS.format(5, 1), NAMED | {"burdens": "seen", "category": [1]}),
    "merged cells": (workbook(MERGED, merged=["A2:A3", "A4:A5", "B5:B6"]), NAMED),
    "a merged title and footnote": (
        workbook([["user"], *MERGED, [], [" "]], merged=["A1:B1", "A3:A4", "A5:A6", "B6:B7"]),
        NAMED,
    ),
    "merged cells saved as CSV": ("user,ad\nu1,a\n,b\nu2,a\n,c\nu3,\n", NAMED | {"fill_down": "user,ad"}),
    "from column C": (workbook([[None, None, *row.split(",")] for row in ["user,ad", *ROWS.split()]]), NUMBERED),
    "Qualtrics": ('user,ad\nWho?,Which?\n"{""ImportId"":""a""}","{""ImportId"":""b""}"\n' + ROWS, NAMED),
    "SurveyMonkey": ("user,ad\n,Response\n" + ROWS, NAMED),
    "a header of two rows": ("user,ad\nYour name,The advert\n" + ROWS, NAMED | {"header_rows": 2}),
    "no header": (ROWS, NUMBERED),
    "no header, said so": (ROWS, NUMBERED | {"header_rows": 0}),
    "a header, and numbers for its columns": ("user,ad\n" + ROWS, NUMBERED),
    "a name and a number": ("user,ad\n" + ROWS, {"elements": "user", "sets": 2}),
    "columns that are called 1 and 2": ("1,2\n" + ROWS, NUMBERED),
    "a list of edges": ("# Nodes: 6, edges: 5\n# From To\n" + ROWS.replace(",", " "), NUMBERED),
    "MovieLens": (ROWS.replace(",", "::").replace("\n", "::5::978300760\n"), NUMBERED),
    "write.table": (
        '"user" "ad"\n' + "".join(f'"{i}" {row.replace(",", " ")}\n' for i, row in enumerate(ROWS.split())),
        NAMED,
    ),
    "write.table with no quotes": (
        "user\tad\n" + "".join(f"{i},{row}\n" for i, row in enumerate(ROWS.split())).replace(",", "\t"),
        NAMED,
    ),
}


@pytest.mark.parametrize("name", SAME_AS_CLEAN)
def test_an_export_reads_like_a_clean_table_with_no_warning(name):
    content, options = SAME_AS_CLEAN[name]
    assert members_and_notes(content, **options) == (CLEAN, "")


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        (FLAGS.format("no", "yes"), NAMED, "only those marked yes in 'seen'"),
        ("ResponseId,ad\nResponse ID,Which?\n" + ROWS, {"elements": "ResponseId", "sets": "ad"}, "--header-rows 1"),
    ],
)
def test_a_guess_gives_the_clean_result_and_names_the_flag(content, options, caution):
    members, notes = members_and_notes(content, **options)
    assert members == CLEAN
    assert caution in notes


@pytest.mark.parametrize(
    ("content", "options", "caution"),
    [
        ('user,ad\nu1,"a, b"\nu2,"a, b"\nu3,b\n', NAMED, "give --split ',', and if not, --split none"),
        ('user,ad\nu1,"A, L"\nu2,"A, L"\nu3,"A, D"\nu4,"G, D"\n', NAMED, "--split ','"),
        ('user,ad\nu1,"a, b"\nu2,a\nu1,d\nu4,"g, p"\nu5,"t, d, a"\n', NAMED, "--split ','"),
        ('user,ad\nu1,"a, b"\nu2,a\nu3,"b, d"\nu4,a\n', NAMED | {"split": ";"}, "--split ','"),
        ("user,ad,value\nu1,a,30\nu1,b,0\nu2,a,0\nu3,c,1500\n", NAMED, "the column 'value' goes unused"),
        ("user,ad\nu1,a;b\nu2,c\nu3,d\nu4,c\n", NAMED, "--split ';'"),
        ("user,ad\nu1,北、南\nu2,北\nu3,南、東\nu4,北\n", NAMED, "--split '、'"),
        ("user,ad\nAnn,a|b\nBo,a\nAnn,c\n", NAMED | {"split": "|"}, "'Ann' has 2 rows, and is read as one agent"),
        ("user,ad\nu1,a|b\nu2,a|b\nu3,c|d\n", NAMED, "--split '|'"),
        ("user,ad\nu1,a b\nu2,b c\nu3,c a\nu4,a b\n", NAMED, "--split space"),
        ("ad,user\na,u1|u2\nb,u2|u1\nc,u2|u1\n", NAMED, "in 'user' is read as one name"),
        (pd.DataFrame(LISTS).to_csv(), NAMED, "--split ','"),
        (FLAGS.format(3, 5), NAMED, "every pair is listed, and the column 'seen' goes unused; --burdens 'seen'"),
        (FLAGS.format("like", "hate"), NAMED, "--burdens 'seen' --category ANSWER"),
        ("user,ad,seen\nu1,a,1\nu1,b,0\nu2,a,0\nu3,c,1\n", NAMED, "--burdens 'seen' keeps only the pairs"),
        ("user,ad,km\nu1,a,1\nu1,b,9\nu2,a,7\nu3,c,1\n", NAMED, "--distances 'km' --radius R"),
        ("user,ad,t\na,b,1\na,c,2\nb,a,3\nb,c,4\nc,a,5\nc,b,6\n", NAMED, "nearly every pair is listed"),
        ("user,ad\nu1,a\n,b\nu2,a\n", NAMED, "--fill-down 'user'"),
        ("user,ad,zone\nu1,a,n\nu1,b,\nu2,c,s\nu1,d,\n", NAMED | {"groups": "zone"}, "--fill-down 'zone'"),
        ("user,ad\nRespondent,Advert\n1,a\n2,a\n3,b\n", NAMED, "--header-rows 2"),
        ("user,ad\nWho are you?,Which ad?\n" + ROWS, NAMED, "--header-rows 2"),
        ("1,2\n1,3\n2,3\n", NUMBERED, "is read as the header; if it is data, give --header-rows 0"),
        ("ann,cars\nbo,pets\ncy,pets\n", NUMBERED, "is read as data; if it is a header, give --header-rows 1"),
        ("user,ad\nu1,a\nu2,a\nu3,None of the above\n", NAMED, "--exclude rules it out"),
        ("user,ad\nu1,a b\nu2,a b\nu1,a\u00a0 b\n", NAMED, "look alike"),
    ],
)
def test_a_table_with_two_readings_gets_a_warning_that_names_the_flag(content, options, caution):
    assert caution in members_and_notes(content, **options)[1]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('user,ad\nu1,"Salem, OR"\nu2,"Salem, OR"\nu3,"Bend, OR"\n', NAMED),
        ('user,ad\n"Lee, Ann",a\n"Lee, Bo",a\n"Wu, Bo",b\n', NAMED),
        ('user,ad\nu1,"a, b"\nu2,"a, b"\nu3,b\n', NAMED | {"split": "none"}),
        ("user,ad,paid\nu1,a,yes\nu2,a,yes\nu1,b,no\n", NAMED),
        ("user,ad\nu1,std::a\nu2,std::a\nu3,b\n", NAMED),
    ],
)
def test_names_that_only_look_like_lists_or_flags_get_no_warning(content, options):
    members, notes = members_and_notes(content, **options)
    assert (len(members), notes) == (2, "")


def test_a_split_row_gives_its_numbers_to_each_choice():
    instance = parse(
        'user,ad,pain,old\n"Lee, Ann","a,b",2,1\nBo,b,3,0\nCy,,,4\n',
        **NAMED,
        split=",",
        burdens="pain",
        base_loads="old",
    )
    assert (instance.element_labels, instance.base_loads.tolist()) == (("Lee, Ann", "Bo", "Cy"), [1, 0, 4])
    assert instance.burdens.toarray().tolist() == [[2, 2], [0, 3], [0, 0]]


def test_the_names_of_respondents_stay_whole_when_nobody_chose_two():
    form = 'user,ad\n"Lee, Ann",a\n"Wu, Bo",a\nCy,b\n'
    assert parse(form, **NAMED, split=",").element_labels == ("Lee, Ann", "Wu, Bo", "Cy")


def test_numbers_in_a_row_of_data_are_not_taken_for_the_names_of_columns():
    members, _ = members_and_notes("5\t10\t3\n2\t10\t1\n2\t11\t1\n", **NUMBERED)
    assert members == {"10": "2 5", "11": "2"}


def test_a_frame_keeps_true_and_1_apart_and_names_in_a_list_whole():
    frame = pd.DataFrame({"user": [True, 1, 1.5], "ad": [np.array(["a, b"]), ["a, b", 7.0, None], None]})
    assert members_and_notes(frame, **NAMED) == ({"a, b": "1 True", "7": "1"}, "")


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("user,ad\nLee, Ann,a\nWu, Bo,b\n", NAMED, "a cell that holds the separator needs quotes"),
        (FLAGS.format(0, 1) + "u1,a,0\n", NAMED | {"burdens": "seen", "category": "1"}, "a pair may have one answer"),
        (FLAGS.format("a", "b"), NAMED | {"burdens": "seen", "category": "c"}, r"the answers are \['b', 'a'\]"),
        ("user,ad\n" + ROWS, NAMED | {"category": "no"}, "--category needs --burdens"),
        ("user,ad\n" + ROWS, NAMED | {"header_rows": 9}, "no rows below the header"),
        ("user,ad\n" + ROWS, NAMED | {"split": ""}, "split must be"),
        (ROWS, NUMBERED | {"weights": pd.Series([1])}, "weights names a column, got a Series"),
        (ROWS, {"elements": 1, "sets": 3}, "one column named 3"),
    ],
)
def test_a_fault_is_named(content, options, message):
    with pytest.raises(InputError, match=message):
        parse(content, **options)


def test_a_series_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="reset_index"):
        read(pd.Series([["a"]]), 1)
