import pytest

from experiments import Report, load
from experiments.reporting.console import print_summary
from experiments.reporting.measures import MEASURES, Measure, Statistic
from experiments.reporting.tables.comparisons import paired_comparisons


@pytest.mark.slow
def test_one_row_puts_a_new_measure_into_the_tables_the_terminal_and_the_figures(lab, monkeypatch, capsys):
    (lab.folder / "mine.py").write_text(
        "import fkss\n"
        "def counts(instance, factor=1, calls=[]):\n"
        "    calls.append(factor)\n"
        "    return fkss.Outcome(range(instance.k), details={'speed': factor * calls.count(factor)})\n"
    )
    lab.study([{"function": "mine:counts", "factor": [1, 10]}], [{"name": "lp_gap", "m": 6, "k": 2}], seeds=3)
    lab.sweep("executor.workers=1")
    speed = Measure(
        "speed",
        lambda runs: runs["detail.speed"],
        better="higher",
        summary=(Statistic("speed_mean", "mean", "mean speed"), Statistic("speed_worst", "worst")),
        by_instance=(Statistic("speed", "best", "top speed"),),
        terminal_format=".2f",
        has_bold_winner=True,
        axis="moves per second",
    )
    monkeypatch.setitem(MEASURES, "speed", speed)

    report = Report(lab.out)
    assert report.table("summary").frame[["speed_mean", "speed_worst"]].to_numpy().tolist() == [[2, 1], [20, 10]]
    instances = report.table("instances")
    assert list(instances.frame.loc[0, ["counts: speed", "counts(factor=10): speed"]]) == [3, 30]
    assert {name for _, name in instances.bold if "speed" in name} == {"counts(factor=10): speed"}
    panel = report.figures()["counts-on-lp_gap-by-factor"].axes[-1]
    assert (panel.get_ylabel(), panel.lines[0].get_xydata().tolist()) == ("moves per second", [[1, 2], [10, 20]])

    print_summary(load(lab.out))
    header, *rows, _ = capsys.readouterr().out.strip().splitlines()
    assert (header.endswith("mean speed"), [row.split()[-1] for row in rows]) == (True, ["2.00", "20.00"])
    (pair,) = paired_comparisons(load(lab.out), "counts", speed).itertuples()
    assert (pair.a_better, pair.median_difference) == (1, pytest.approx(-90))
