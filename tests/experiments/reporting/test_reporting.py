import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from experiments import Table
from experiments.reporting import statistics
from experiments.reporting.figures.kinds import against_parameter
from experiments.reporting.figures.series import draw_ratio, draw_time
from experiments.reporting.figures.style import Looks, look, panels
from experiments.reporting.figures.swept import sweeps
from experiments.reporting.naming import display_name
from experiments.reporting.tables.comparisons import paired_comparisons
from experiments.store.ratios import add_ratios
from fkss.solver.algorithms import BUILT_IN

DEFAULTS = {
    "gen": "g",
    "algo": "a",
    "function": "pipage",
    "instance": "i",
    "objective": "minimax",
    "status": "feasible",
    "seed": 0,
}
DEFAULTS |= {
    "value": 1.0,
    "lower_bound": 0.0,
    "upper_bound": np.nan,
    "size": 2,
    "k": 2,
    "runtime": 1.0,
    "run": "r",
    "error": None,
    "bound_basis": "checked",
    "value_error": 0.0,
    "superseded": False,
}


def rated(runs, baselines=()):
    frame = pd.DataFrame([DEFAULTS | run for run in runs]).assign(variant=lambda f: f["algo"])
    known = pd.DataFrame([DEFAULTS | {"source": "cpsat"} | b for b in baselines], columns=[*DEFAULTS, "source"])
    return add_ratios(frame, known.astype(dict.fromkeys(["value", "lower_bound", "upper_bound", "value_error"], float)))


@pytest.mark.parametrize(
    ("run", "baseline", "expected"),
    [
        ({"value": 6}, {"value": 4, "lower_bound": 4}, [4, 1.5, 1.5, 1.5]),
        ({"value": 6}, {"value": 4, "lower_bound": 3}, [np.nan, np.nan, 1.5, 2]),
        ({"value": 3}, {"value": 4, "lower_bound": 3}, [3, 1, 1, 1]),
        ({"value": 0}, {"value": 0}, [0, 1, 1, 1]),
        ({"value": 2}, {"value": 0}, [0, np.inf, np.inf, np.inf]),
        ({"value": 1, "status": "short"}, {"value": 4, "lower_bound": 4}, [4, np.nan, np.nan, np.nan]),
        (
            {"value": 2, "objective": "maximin", "upper_bound": 9},
            {"value": 3, "upper_bound": 4, "objective": "maximin"},
            [np.nan, np.nan, 1.5, 2],
        ),
    ],
)
def test_a_ratio_is_exact_only_against_a_proven_optimum(run, baseline, expected):
    row = rated([run], [baseline]).iloc[0]
    assert list(row[["optimum", "ratio", "ratio_low", "ratio_high"]]) == pytest.approx(expected, nan_ok=True)


def test_the_instance_is_the_unit_and_nothing_is_dropped_without_a_count():
    runs = [{"instance": "many", "value": 1.0}] * 9 + [{"instance": "b", "value": 2.0}, {"instance": "c", "value": 6.0}]
    runs += [
        {"instance": "open", "value": 50.0},
        {"instance": "d", "status": "short"},
        {"instance": "e", "status": "crash", "value": np.nan},
    ]
    proven = [{"instance": name, "value": 1, "lower_bound": 1} for name in ("many", "b", "c", "d", "e")]
    frame = rated(runs, [*proven, {"instance": "open", "value": 10, "lower_bound": 5}])
    (row,) = statistics.summary(frame).to_dict("records")
    assert (row["proven"], row["ratio_mean"], row["ratio_median"], row["ratio_worst"]) == (3, 3, 2, 6)
    assert row["ci_high"] == pytest.approx(stats.ttest_1samp([1, 2, 6], 0).confidence_interval().high)
    assert (row["unproven"], row["unproven_low"], row["unproven_high"]) == (1, 5, 10)
    assert (row["optimal"], row["met_demand"], row["short"], row["failed"]) == (
        pytest.approx(1 / 5),
        pytest.approx(4 / 6),
        1,
        1,
    )
    assert statistics.failures(frame)["runs"].sum() == 2


def test_repeats_add_no_significance_and_p_values_are_corrected():
    def compared(n_instances, repeats):
        runs = [
            {"algo": a, "instance": f"i{i}", "value": i + v}
            for a, v in (("a", 1), ("b", 2), ("c", 1))
            for i in range(n_instances)
        ]
        return paired_comparisons(rated(runs * repeats)).set_index(["a", "b"])

    assert compared(2, 30)["p"]["a", "b"] == 0.5
    table = compared(10, 1)
    assert (table["a_better"]["a", "b"], table["p"]["a", "b"], table["p"]["a", "c"]) == (10, 2 / 2**10, 1)
    assert table["p_adjusted"]["a", "b"] > table["p"]["a", "b"]


def test_tied_parameters_are_one_sweep_and_separate_sweeps_are_not_pooled():
    sizes = [{"gen.n": n, "gen.m": n, "gen.degree": 3} for n in (10, 20, 40)]
    found = {s.parameter: len(s.runs) for s in sweeps(rated([*sizes, {"gen.n": 10, "gen.m": 10, "gen.degree": 5}]))}
    assert found == {"n, m": 3, "degree": 2}


def test_an_algorithms_parameter_is_compared_on_the_same_instances_only():
    both = [{"algo.scale": scale, "instance": "shared"} for scale in (1, 2)]
    (sweep,) = sweeps(rated([*both, {"algo.scale": 1, "instance": "only at 1"}]))
    assert set(sweep.runs["instance"]) == {"shared"}


def test_each_algorithm_has_a_colour_and_a_marker_of_its_own():
    assert all(len({look(algo)[key] for algo in BUILT_IN}) == len(BUILT_IN) for key in ("color", "marker"))


def test_a_users_algorithms_share_no_colour_or_marker_with_each_other_or_with_ours():
    names = [*BUILT_IN, *(f"mine_{number}" for number in range(30))]
    looks = Looks(pd.DataFrame({"algo": names, "variant": names}))
    assert len({looks[name]["color"].lower() for name in names}) == len(names)
    assert len({looks[name]["marker"] for name in names}) == len(names)


def test_paired_tests_keep_families_apart_and_give_the_median_with_its_interval():
    gains = np.random.default_rng(0).integers(1, 50, 25)
    runs = [
        {"gen": gen, "algo": algo, "instance": f"{gen}{i}", "value": 100.0 - gain * (algo == winner)}
        for gen, winner in (("one", "a"), ("two", "b"))
        for algo in "abc"
        for i, gain in enumerate(gains)
    ]
    table = paired_comparisons(rated(runs), reference="b").set_index(["gen", "a"])
    assert set(table["b"]) == {"b"}
    assert list(table.loc[[("one", "a"), ("two", "a"), ("one", "c")], "a_better"]) == [25, 0, 0]
    interval = stats.quantile_test(gains).confidence_interval()
    assert list(table.loc["two", "a"][["median_difference", "ci_low", "ci_high"]]) == [np.median(gains), *interval]
    few = paired_comparisons(rated([run for run in runs if run["instance"] in [f"one{i}" for i in range(5)]]))
    assert few[["ci_low", "ci_high"]].isna().all(axis=None)


def test_a_figure_against_a_parameter_gives_its_counts():
    runs = [{"gen.n": n, "instance": f"{n}{i}", "value": 2.0} for n in (10, 20) for i in range(3)]
    runs[0] |= {"status": "short"}
    frame = rated(runs, [{"instance": name, "value": 1, "lower_bound": 1} for name in ("100", "101", "102", "200")])
    (sweep,) = sweeps(frame)
    axes = against_parameter(sweep, Looks(frame)).axes[0]
    assert axes.get_title().endswith("instances: 3 each; proven: 3, 1")
    assert [text.get_text() for text in axes.texts] == ["2/3"]


def test_a_time_is_on_the_line_only_if_no_run_there_was_stopped():
    runs = [
        {"x": 1, "status": "optimal", "runtime": 0.1},
        {"x": 2, "status": "optimal", "runtime": 1.0},
        {"x": 2, "status": "feasible", "runtime": 5.0, "instance": "harder"},
        {"x": 3, "status": "short", "runtime": 5.0},
        {"x": 4, "status": "feasible", "runtime": 2.0, "function": "mine:f", "algo.time_limit": 5},
        {"x": 5, "status": "feasible", "runtime": 5.0, "function": "mine:f", "algo.time_limit": 5},
    ]
    _, (axes,) = panels(1)
    instances = statistics.per_instance(rated([{"function": "cpsat"} | run for run in runs]), ["x"])
    draw_time(axes, instances, "x", "a", look("cpsat"))
    line, stopped, *_ = axes.lines
    assert list(line.get_ydata()) == pytest.approx([0.1, np.nan, np.nan, 2, np.nan], nan_ok=True)
    assert (stopped.get_xydata().tolist(), stopped.get_linestyle()) == ([[2, 3], [3, 5], [5, 5]], "None")


def test_a_mean_ratio_covers_the_unproven_instances_too_and_shows_its_range():
    runs = [{"x": 1, "value": 2}, {"x": 1, "value": 12, "instance": "open"}]
    baselines = [{"value": 2, "lower_bound": 2}, {"instance": "open", "value": 4, "lower_bound": 3}]
    _, (axes,) = panels(1)
    draw_ratio(axes, statistics.per_instance(rated(runs, baselines), ["x"]), "x", "a", look("pipage"))
    assert axes.lines[0].get_xydata().tolist() == [[1, 2]]
    assert axes.collections[-1].get_segments()[0].tolist() == [[1, 2], [1, 2.5]]


def test_figures_use_the_papers_names_and_leave_a_users_alone():
    shown = [display_name(name) for name in ("lll", "lll(scale=2, trim)", "independent, trim=True", "my_own(x=1)")]
    assert shown == ["Algorithm 2 (LLL)", "Algorithm 2 (LLL), scale=2, trim", "Algorithm 1, trim=True", "my_own(x=1)"]


def test_latex_and_markdown_escape_labels():
    table = pd.DataFrame({"algo": [r"[a]_b & 5% \x|<i>"], "value": [1.5]})
    assert r"{[}a]\_b \& 5\% \textbackslash{}x\textbar{}\textless{}i\textgreater{} & 1.5 \\" in Table(table).latex()
    assert r"\[a\]\_b &amp; 5% \\x\|&lt;i&gt;" in Table(table).markdown()


@pytest.mark.slow
def test_the_report_opens_offline_holds_every_part_and_keeps_labels_as_text(lab):
    label = "=<script>$\\frac{$_"
    algorithms = [
        {"name": label, "function": "plugins:first"},
        "plugins:raises",
        {"name": "lll", "scale": [1, 2]},
        {"name": "auto", "iterations": 500},
    ]
    lab.study(
        algorithms, [{"name": "bounded_degree", "n,m": [20, 30], "degree": 4, "weights": ["equal", "uniform"]}], seeds=2
    )
    lab.sweep(expect=1)
    lab.command("report")
    page = (lab.out / "report.html").read_text()
    assert "<script" not in page
    assert "=&lt;script&gt;" in page
    assert "my mistake" in page
    assert "'=<script>" in (lab.out / "tables" / "summary.csv").read_text()
    assert "'=<script>" in (lab.out / "runs.csv").read_text()
    assert set(re.findall(r'src="(.{14})', page)) == {"data:image/png"}
    links = re.findall(r'href="([^"]+)"', page)
    assert all((lab.out / link).stat().st_size for link in links)
    for part in (
        "ratios",
        "by-m-n",
        "by-weights",
        "by-scale",
        "profile-of-values",
        "profile-of-times",
        "cactus",
        "anytime",
    ):
        assert any(part in link and link.endswith(".pdf") for link in links), part


@pytest.mark.parametrize("algorithm", ["plugins:raises", "laminar", None])
@pytest.mark.slow
def test_a_store_without_a_single_answer_still_gives_a_report(lab, algorithm):
    if algorithm:
        lab.study([algorithm])
        lab.sweep(expect=int(algorithm != "laminar"))
    else:
        lab.command("run", "gen.k=1000", expect=2)
    lab.command("report")
    assert "No run has a ratio" in (lab.out / "report.html").read_text()
