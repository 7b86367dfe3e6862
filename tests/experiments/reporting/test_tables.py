import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from experiments import Report, Table, changes
from fkss import InputError
from tests.experiments.conftest import Lab

# On this instance the value is the sum of the two selected column indices, counted from 1, times the scale.
MINE = """
import fkss

def line(scale=1):
    return fkss.Instance.from_matrix([[1] * 6], 2, [scale * (v + 1) for v in range(6)])

def steady(instance):
    return [0, 2]

def erratic(instance, calls=[]):
    calls.append(0)
    return [0, 1] if len(calls) % 2 else [0, 5]

def fails(instance):
    return [0] if instance.weights[0] == 10 else {fails}
"""
NASTY = ["Δ ≤ é ñ Łódź ß", "数据集 😀 ą", 'a_b&c%d#e$f{g}~^\\ "q" --', "[x]", "*", "W" * 90, "long name " * 40, "\x07"]


def sweep(lab, *arguments, fails="[0, 2]"):
    (lab.folder / "mine.py").write_text(MINE.format(fails=fails))
    generators = [{"function": "mine:line", "scale": [10, 2]}, {"name": "lp_gap", "m": 6, "k": 2}]
    lab.study(["mine:steady", "mine:erratic", "mine:fails", "brute_force"], generators, repeats=2)
    lab.sweep("executor.workers=1", *arguments)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    lab = Lab(tmp_path_factory.mktemp("lab"))
    sweep(lab)
    return lab.out


@pytest.mark.slow
def test_each_instance_has_a_row_with_the_best_in_bold(out):
    table = Report(out, algorithms=["steady", "erratic", "fails"], families=["line"]).table("instances")
    rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.markdown().splitlines()]
    untimed = [[cell for cell, name in zip(row, rows[0], strict=True) if "time" not in name] for row in rows[2:]]
    assert untimed == [
        ["scale=2", "1", "6", "2", "6", "8", "**8**", "**6**", "10", "8", "**8**", "0"],
        ["scale=10", "1", "6", "2", "30", "40", "**40**", "**30**", "50", "", "", "2"],
    ]
    assert (table.latex().count("textbf"), table._repr_html_().count("<b>")) == (5, 5)


def test_a_report_has_its_users_order_names_reference_and_width(out):
    names = {"steady": "Ours", "brute_force": "Exact"}
    report = Report(
        out,
        algorithms=["steady", "brute_force", "erratic"],
        families=["lp_gap", "line"],
        names=names,
        reference="Exact",
        width=5,
    )
    summary = report.table("summary").frame
    assert (list(summary["algo"][:3]), list(summary["gen"].unique())) == (
        ["Ours", "Exact", "erratic"],
        ["lp_gap", "line"],
    )
    assert set(report.table("comparisons").frame["b"]) == {"Exact"}
    figure = report.figures()["line-by-scale"]
    assert [text.get_text() for text in figure.legends[0].texts] == ["Ours", "Exact", "erratic"]
    assert figure.get_figwidth() == 5
    alone = Report(out, algorithms=["steady"], families=["line"]).figures()["line-by-scale"]
    assert alone.axes[0].lines[0].get_color() == figure.axes[0].lines[0].get_color()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithms": ["stedy"]}, "unknown algorithm 'stedy'; the valid ones are: brute_force, erratic"),
        ({"families": ["ads"]}, "unknown family 'ads'"),
        ({"names": {"lll": "x"}}, "unknown algorithm 'lll'"),
        ({"names": {"steady": "erratic"}}, "several are called 'erratic'"),
        ({"algorithms": ["steady"], "reference": "erratic"}, "unknown algorithm 'erratic'"),
        ({"width": 240}, "inches"),
    ],
)
def test_a_bad_option_of_a_report_is_named(out, options, message):
    with pytest.raises(InputError, match=message):
        Report(out, **options)


def test_a_bound_is_never_rounded_past_itself():
    frame = pd.DataFrame({"lower_bound": [0.99999999], "upper_bound": [1234.50001], "best": [123456789012.0]})
    shown = Table(frame, values=frozenset(frame)).markdown().splitlines()[-1].replace("|", "").split()
    assert shown == ["0.9999999", "1234.501", "123456789012"]


@pytest.mark.slow
def test_two_versions_or_two_stores_are_compared_by_instance(lab, out):
    sweep(lab, "+tag=v1")
    sweep(lab, "+tag=v2", fails="[1, 2]")
    for found in (changes(lab.out, algo="fails"), changes(lab.out, algo="fails", against="v1")):
        assert (found.old.endswith("tag=v1"), found.new.endswith("tag=v2"), found.unmatched) == (True, True, 0)
        assert found.summary.frame[["wins", "ties", "losses"]].to_numpy().tolist() == [[0, 1, 1], [0, 1, 0]]
        assert found.worse.frame[["instance", "old", "new", "difference"]].to_numpy().tolist() == [
            ["scale=2", 8, 10, 20]
        ]
    output = lab.command("compare", f"against={out}").stdout
    assert re.findall(r"(?m)^  (\w+) +line +(scale=\d+)", output) == [("fails", "scale=2")]
    against_steady = changes(out, algo="fails", against="steady").worse.frame
    assert against_steady[["instance", "new_failed"]].to_numpy().tolist() == [["scale=10", 2]]
    with pytest.raises(InputError, match="only one version"):
        changes(out, algo="fails")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, with the package booktabs")
@pytest.mark.parametrize("size", ["10pt", "11pt", "12pt"])
@pytest.mark.slow
def test_every_table_compiles_and_fits_a_plain_article(out, tmp_path, size):
    rng = np.random.default_rng(0)
    numbers = {f"{label}{n}": rng.normal(size=64) * 10.0 ** rng.integers(-9, 300, 64) for label in NASTY for n in "12"}
    frame = pd.DataFrame({"a": NASTY * 8, "b": NASTY[::-1] * 8, "c": NASTY * 8, "text": NASTY * 8, **numbers})
    headings = {name: (name[:-1], "best") for name in numbers}
    bold = frozenset((row, name) for row in range(64) for name in numbers)
    report = Report(out, names=dict(zip(["steady", "erratic", "fails"], NASTY, strict=False)))
    tables = [report.table(name) for name in ("instances", "summary", "comparisons", "failures", "provenance")]
    tables += [Table(frame, 3, headings, frozenset(numbers), bold), Table(frame, 1), Table(frame[:0], 2)]
    body = "\n".join(table.latex() for table in tables)
    floating = f"\\begin{{table}}\\centering {tables[0].latex()}\\caption{{Values}}\\end{{table}}"
    preamble = f"\\documentclass[{size}]{{article}}\\usepackage{{booktabs}}"
    (tmp_path / "paper.tex").write_text(f"{preamble}\\begin{{document}}\n{body}{floating}\\end{{document}}\n")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    log = (tmp_path / "paper.log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall("Overfull.*|Missing character.*|Float too large.*", log)
