"""Tests the paper's claims about the problem itself: the integrality gaps, and which special cases are easy or hard."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.paper.drawing import draw_by_variant, draw_reference, log_over_log_log
from experiments.paper.finding import Finding, Section, means, name_of, share_of, span
from experiments.reporting.figures.style import Look, legend_below, log_scale, panels

# These lines show gaps and not algorithms, so they use a marker and colour that no algorithm has.
_GAP = Look(color="#000000", marker="+", markersize=7)
_PLAIN_GAP = Look(color="#777777", marker="x", markersize=5)


def gaps(runs: pd.DataFrame) -> Finding:
    """Measure the integrality gaps of two LP relaxations, on instances that are built to make the gaps large.

    The plain LP minimises the largest load T. The stronger LP also excludes every set that alone would put more than T
    on an element, and rounds T up to a possible load.
    """
    runs = runs.astype({"n_elements": float, "n_sets": float, "max_degree": float}).sort_values("n_elements")
    runs = runs.assign(gap=runs["optimum"] / runs["detail.t_star"], plain_gap=runs["optimum"] / runs["detail.plain"])
    hard = runs[runs["gen"] == "integrality_gap"]
    singletons = runs[runs["gen"] == "lp_gap"]
    large = hard[hard["k"] > 2]
    over_n = large["gap"] / log_over_log_log(large["n_elements"] + large["n_sets"])
    over_degree = large["gap"] / log_over_log_log(large["max_degree"])
    sentence = (
        f"From k = 3 on, the gap is {span(over_n)} times ln n / ln ln n, and {span(over_degree)} times ln Δ / ln ln Δ."
    )
    remarks = [
        f"For k = {', '.join(map(str, hard['k']))} the gap is {', '.join(f'{gap:g}' for gap in hard['gap'])}.",
        f"On m singletons the plain LP's gap is {span(singletons['plain_gap'] / singletons['n_elements'])} times m, "
        f"and that of T* is {span(singletons['gap'])}.",
    ]
    shape = ["gen", "k", "n_elements", "n_sets", "max_degree"]
    table = runs[[*shape, "optimum", "detail.t_star", "detail.plain", "gap", "plain_gap"]]
    figures = {"gaps": _gaps_figure(hard, singletons)}
    return Finding(sentence, figures, table.sort_values(["gen", "n_elements"]), remarks)


def _gaps_figure(hard: pd.DataFrame, singletons: pd.DataFrame) -> Figure:
    figure, (subsets, plain) = panels(2, height=1.6)
    n = hard["n_elements"] + hard["n_sets"]
    smooth = np.geomspace(16, n.max())
    subsets.plot(n, hard["gap"], label="optimum / T*", **_GAP)
    draw_reference(subsets, smooth, log_over_log_log(smooth), "ln n / ln ln n")
    subsets.set(xlabel="n, elements and sets together", ylabel="gap", title="k of k² sets", ylim=(0, None))
    plain.plot(singletons["n_elements"], singletons["gap"], **_GAP)
    plain.plot(singletons["n_elements"], singletons["plain_gap"], label="optimum / plain LP", **_PLAIN_GAP)
    plain.set(xlabel="m", ylabel="gap", title="1 of m singletons")
    log_scale(plain, "y")
    for axes in (subsets, plain):
        log_scale(axes, "x")
    return legend_below(figure)


def exact_cases(degree_two: pd.DataFrame, laminar: pd.DataFrame, degree_three: pd.DataFrame) -> Finding:
    """Measure the time to prove optimality on two polynomial special cases of the problem, and on an NP-hard one.

    Each argument holds the runs for one case. The problem is polynomial if each element lies in at most two sets, or if
    the sets form a laminar family. It is NP-hard if an element may lie in three sets.
    """
    cases = {"Δ = 2": degree_two, "Laminar, weighted": laminar, "Δ = 3, planar": degree_three}
    figure, all_axes = panels(3, height=1.35, sharex=True, sharey=True)
    remarks = []
    for axes, (title, runs) in zip(all_axes, cases.items(), strict=True):
        draw_by_variant(axes, runs.assign(variant=runs["algo"]), "gen.m", "runtime")
        axes.set(title=title, ylabel="seconds to a proof", yscale="log")
        proofs = (f"{name_of(algo)} {share_of(each['status'] == 'optimal')}" for algo, each in runs.groupby("algo"))
        remarks.append(f"{title}. Proofs: {'; '.join(proofs)}.")
    all_axes[-1].set(xlabel="sets", ylim=(None, 100))
    log_scale(all_axes[-1], "x")

    runs = pd.concat(cases.values())
    runs = runs.assign(proved=runs["status"] == "optimal")
    polynomial = runs[runs["algo"].isin(["degree_two", "laminar"])]
    general = runs[(runs["algo"] == "cpsat") & runs["instance"].isin(polynomial["instance"])]
    sentence = (
        f"The two polynomial algorithms proved {share_of(polynomial['proved'])} instances, in at most "
        f"{polynomial['runtime'].max():.2g} s each, and CP-SAT proved {int(general['proved'].sum())} of them in 5 s."
    )
    table = means(runs, ["gen", "algo", "gen.m"], ["proved"])
    columns = ["gen", "algo", "gen.m", "instances", "proved", "stopped", "runtime"]
    return Finding(sentence, {"times to a proof": legend_below(figure)}, table[columns], remarks)


GAPS = Section(
    "The gaps",
    "The paper gives its relaxation an integrality gap of Ω(log n / log log n) and of Ω(log Δ / log log Δ), and the "
    'plain "min T" LP one of Ω(n).',
    "One element for every k of k² sets; and disjoint singletons. Both optima are known by construction.",
    ("gaps",),
    gaps,
)
EXACT_CASES = Section(
    "The exact cases, and the step from Δ = 2 to Δ = 3",
    "The paper has the problem polynomial for Δ = 2 and for laminar families, and NP-hard for Δ = 3.",
    "Paths and cycles, and planar graphs of degree 3, both with k = 0.46 m; and random forests. CP-SAT has one thread "
    "here, like every run, so it lacks the portfolio that it has in the benchmarks.",
    ("degree_two", "laminar", "degree_three"),
    exact_cases,
)
