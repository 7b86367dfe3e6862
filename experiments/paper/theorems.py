"""Tests the paper's three approximation theorems, by measuring values and guarantees as the size and degree grow."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.paper.drawing import draw_by_variant, draw_reference, log_over_log_log
from experiments.paper.finding import Finding, Section, guarantees_held, means, proven, share_of, span, spans
from experiments.reporting.figures.style import legend_below, log_scale, panels


def size(runs: pd.DataFrame) -> Finding:
    """Test the paper's Theorems 1 and 2: that its LP roundings are within O(log n / log log n) of the optimum.

    Each algorithm's value and its guarantee are divided by the optimum, and plotted against the instance size n.
    """
    runs = runs.assign(
        n=(runs["n_elements"] + runs["n_sets"]).astype(float), guarantee=runs["detail.guarantee"] / runs["best_value"]
    )
    n = np.unique(runs["n"])
    figure, (ratios, guarantees) = panels(2, height=1.7, sharex=True)
    draw_by_variant(ratios, runs, "n", "ratio_low")
    draw_reference(ratios, n, log_over_log_log(n), "ln n / ln ln n")
    draw_by_variant(guarantees, runs, "n", "guarantee")
    ratios.set(ylabel="value / optimum")
    guarantees.set(ylabel="guarantee / optimum", xlabel="n, elements and sets together")
    log_scale(guarantees, "y")
    log_scale(guarantees, "x")

    table = means(runs, ["variant", "n"], ["guarantee"])
    first, pipage = (table[table["variant"] == algo] for algo in ("independent", "pipage"))
    printed = runs[runs["variant"] == "independent"]
    sentence = (
        f"The guarantees held in {guarantees_held(runs)} runs, and from n = {n[0]:,.0f} to {n[-1]:,.0f} the mean ratio "
        f"was {span(first['ratio_low'], '.1f')} for Algorithm 1 and {span(pipage['ratio_low'], '.1f')} for pipage."
    )
    remarks = [
        f"Mean ratios: {spans(table, 'ratio_low')}.",
        f"Guarantees over the optimum: {spans(table, 'guarantee', '.1f')}.",
        f"Algorithm 1 met the demand in {share_of(printed['size'] >= printed['k'])} runs, and selected "
        f"{span(first['size_over_k'], '.1f')} times k on average.",
        proven(runs),
    ]
    return Finding(sentence, {"ratios and guarantees against n": legend_below(figure)}, table, remarks)


def degree(by_degree: pd.DataFrame, at_one_degree: pd.DataFrame) -> Finding:
    """Test the paper's Theorem 3: that its Algorithm 2 is within O(log Δ) of the optimum at any size.

    Δ is the largest number of sets that contain one element. The algorithms' values and guarantees are plotted against
    Δ for the runs `by_degree`, and against the instance size for the runs `at_one_degree`.
    """
    largest, fixed = by_degree["gen.degree"].max(), at_one_degree["gen.degree"].max()
    figures = {
        "against degree": _values_and_guarantees(
            by_degree, "gen.degree", "Δ", f"n = m = {by_degree['gen.n'].max():,.0f}"
        ),
        "against n": _values_and_guarantees(at_one_degree, "gen.n", "n = m", f"Δ = {fixed:.0f}"),
    }
    runs = pd.concat([by_degree, at_one_degree]).drop_duplicates("run")
    table = means(runs, ["variant", "gen.n", "gen.degree"], ["detail.guarantee", "best_value", "best_bound"])
    at_largest = table[table["gen.degree"] == largest]
    value, guarantee = (at_largest.groupby("variant")[column].mean() for column in ("value", "detail.guarantee"))
    sentence = (
        f"At Δ = {largest:.0f}, buckets guarantees {guarantee['buckets']:.0f} and reaches {value['buckets']:.1f}, "
        f"where Algorithm 2 guarantees {guarantee['lll']:.0f} and reaches {value['lll']:.0f}."
    )
    stating = by_degree[by_degree["variant"] == by_degree["algo"]]
    says_something = stating[stating["detail.guarantee"] < stating["gen.degree"]].groupby("variant")["gen.degree"].min()
    informative = spans(says_something.reset_index(), "gen.degree", ".0f") or "none"
    along_n = means(
        at_one_degree[at_one_degree["variant"] == at_one_degree["algo"]], ["variant", "gen.n"], ["detail.guarantee"]
    )
    remarks = [
        f"No selection has a value above Δ. The least Δ at which a guarantee is below that: {informative}. The others "
        "never are.",
        f"Mean values at Δ = {largest:.0f}: {spans(at_largest, 'value', '.1f')}.",
        f"At Δ = {fixed:.0f}, as n grows from {along_n['gen.n'].min():,.0f} to {along_n['gen.n'].max():,.0f}, the "
        f"guarantees are: {spans(along_n, 'detail.guarantee', '.0f')}.",
        f"The guarantees held in {guarantees_held(runs)} runs. The optimum is proven on "
        f"{share_of(runs.drop_duplicates('instance')['optimum'].notna())} instances, so the figures show values.",
    ]
    return Finding(sentence, figures, table, remarks)


def _values_and_guarantees(runs: pd.DataFrame, x: str, x_label: str, title: str) -> Figure:
    figure, (values, guarantees) = panels(2, height=1.8, sharex=True)
    draw_by_variant(values, runs, x, "value")
    draw_by_variant(guarantees, runs[runs["variant"] == runs["algo"]], x, "detail.guarantee")
    known = runs.drop_duplicates("instance").groupby(x)[["best_value", "best_bound", "gen.degree"]].mean()
    draw_reference(values, known.index, known["best_value"], "best value known")
    draw_reference(values, known.index, known["best_bound"], "lower bound", nth=1)
    draw_reference(guarantees, known.index, known["gen.degree"], "Δ: any selection", nth=2)
    values.set(ylabel="value", title=title)
    guarantees.set(ylabel="guarantee", xlabel=x_label)
    for axes in (values, guarantees):
        log_scale(axes, "y")
    guarantees.set_xscale("log")
    guarantees.set_xticks(known.index, [f"{at:,.0f}" for at in known.index])
    guarantees.set_xticks([], minor=True)
    return legend_below(figure)


def phases(runs: pd.DataFrame) -> Finding:
    """Count how often the paper's Algorithm 2 reaches its later phases, in which it uses the Lovász local lemma.

    The runs use either the paper's constant for scaling the LP solution, or a lower one.
    """
    table = means(runs, ["variant", "gen.k", "gen.degree"], ["detail.phase", "detail.resamplings"])
    printed, lowered = runs[runs["variant"] == "lll"], runs[runs["variant"] != "lll"]
    second = printed[printed["detail.phase"] >= 2]
    sentence = (
        f"As printed, Algorithm 2 returned every set in {share_of(printed['size'] == printed['n_sets'])} runs, and "
        f"resampled in {int((printed['detail.resamplings'] > 0).sum())}."
    )
    remarks = [
        f"It reached phase 2 in {share_of(printed['detail.phase'] >= 2)} runs, all with "
        f"Δ ≥ {second['gen.degree'].min():.0f} and k at most {second['gen.k'].max():.1%} of the sets, and phase 3 in "
        f"{int((printed['detail.phase'] == 3).sum())}.",
        f"With c lowered to 2, it resampled in {share_of(lowered['detail.resamplings'] > 0)} runs, up to "
        f"{lowered['detail.resamplings'].max():.0f} times.",
    ]
    columns = ["variant", "gen.k", "gen.degree", "instances", "size_over_k", "detail.phase", "detail.resamplings"]
    return Finding(sentence, {}, table[columns], remarks)


SIZE = Section(
    "Theorems 1 and 2: against n",
    "The paper puts Algorithm 1 and pipage within O(log n / log log n) of the optimum, with high probability.",
    "Random set systems with as many elements as sets, 6 elements to a set on average, and k = 0.32 m.",
    ("size",),
    size,
)
DEGREE = Section(
    "Theorem 3: against Δ",
    "The paper puts Algorithm 2 within O(log Δ) of the optimum, whatever n is. We claim O(log Δ / log log Δ) for "
    "buckets.",
    "Random Δ-regular set systems with k = 2 m / Δ, the largest at which T* = 2. With `tighten=False`, buckets is just "
    "the algorithm that the guarantee is about.",
    ("by_degree", "at_one_degree"),
    degree,
)
PHASES = Section(
    "Algorithm 2's phases",
    "The local lemma comes into play only in phase 2. How often is that?",
    "Random Δ-regular set systems with 4,000 sets, Δ from 4 to 192, and k = 4 or 800.",
    ("degree",),
    phases,
)
