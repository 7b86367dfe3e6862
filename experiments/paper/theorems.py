"""The paper's theorems, measured."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from experiments.paper.finding import (
    REFERENCE,
    Finding,
    Parts,
    draw_by_variant,
    log_over_log_log,
    means,
    share_of,
    span,
)
from experiments.reporting.series import draw_mean
from experiments.reporting.statistics import per_instance
from experiments.reporting.style import Look, legend_below, log_scale, look, panels

_LOWERED = "lll(scale=2, max_resamplings=5000)"
_LABELS = {_LOWERED: "lll(scale=2)"}


def size(parts: Parts) -> Finding:
    """Theorems 1 and 2: the ratio, the guarantee and the number of sets against n."""
    runs = parts["size"]
    runs = runs.assign(
        n=(runs["n_elements"] + runs["n_sets"]).astype(float), guarantee=runs["detail.guarantee"] / runs["best_bound"]
    )
    figure, (ratio, overshoot) = panels(1, 2, height=2.3)
    draw_by_variant(ratio, runs, "n", "ratio")
    for algo, each in per_instance(runs, ["algo", "n"], ["guarantee"]).groupby("algo"):
        draw_mean(ratio, each, "n", "guarantee", f"guarantee of {algo}", look(algo, 1) | Look(marker=""))
    n = np.unique(runs["n"])
    ratio.plot(n, log_over_log_log(n), label="ln n / ln ln n", **REFERENCE)
    draw_by_variant(overshoot, runs, "n", "size_over_k")
    ratio.set(ylabel="value / optimum")
    overshoot.set(ylabel="sets selected / k", ylim=(0, None))
    log_scale(ratio, "y")
    for axes in (ratio, overshoot):
        axes.set_xlabel("n, elements and sets together")
        log_scale(axes, "x")

    table = means(runs, ["algo", "n"], ["guarantee"])
    first, second = (table[table["algo"] == algo] for algo in ("independent", "pipage"))
    printed = runs[runs["algo"] == "independent"]
    measured = [
        f"From n = {n[0]:,.0f} to {n[-1]:,.0f}, the mean ratio is {span(first['ratio'])} for Algorithm 1 and "
        f"{span(second['ratio'])} for pipage. ln n / ln ln n is {span(log_over_log_log(n))}. "
        f"The optimum is proven on {first['proven'].sum()} of {first['instances'].sum()} instances.",
        f"The explicit guarantees are {span(first['guarantee'], '.0f')} and {span(second['guarantee'], '.1f')} times "
        f"the optimum. They held in {share_of(runs['value'] <= runs['detail.guarantee'])} runs.",
        f"Algorithm 1 met the demand in {share_of(printed['size'] >= printed['k'])} runs, and selected "
        f"{span(first['size_over_k'], '.1f')} times k on average.",
    ]
    return Finding(legend_below(figure), table, measured)


def degree(parts: Parts) -> Finding:
    """Theorem 3: the ratio and the resamplings against Δ, and against n at one Δ."""
    varied = parts["degree"]
    fixed = parts["fixed_degree"]
    tiny, large = (varied[varied["gen.k"] == k] for k in (0.001, 0.2))
    figure, axes = panels(2, 3, height=1.9)
    columns = [
        (large, "gen.degree", "n = m = 4,000, k = 800"),
        (tiny, "gen.degree", "n = m = 4,000, k = 4"),
        (fixed, "gen.n", "Δ = 64, k = m / 1,000"),
    ]
    for column, (runs, x, title) in enumerate(columns):
        ratios, resamplings = axes[column], axes[column + 3]
        draw_by_variant(ratios, runs, x, "ratio", _LABELS)
        draw_by_variant(resamplings, runs[runs["algo"] == "lll"], x, "detail.resamplings", _LABELS)
        ratios.set(title=title, ylabel="value / optimum")
        resamplings.set(ylabel="resamplings", xlabel="Δ" if x == "gen.degree" else "n = m")
        _write_phases_above(resamplings, runs[runs["variant"] == "lll"], x)
        log_scale(ratios, "y")
        log_scale(ratios, "x")
        log_scale(resamplings, "x")

    runs = pd.concat([varied, fixed]).drop_duplicates("run")
    table = means(runs, ["variant", "gen.k", "gen.n", "gen.degree"], ["detail.phase", "detail.resamplings"])
    printed = runs[runs["variant"] == "lll"]
    lowered = runs[runs["variant"] == _LOWERED]
    second_phase = printed[printed["detail.phase"] >= 2]
    at_fixed = means(fixed[fixed["variant"] == "lll"], ["gen.n"], ["ratio_low", "ratio_high"])
    measured = [
        "As printed, Algorithm 2 stopped in phase 1 and returned every set in "
        f"{share_of(printed['size'] == printed['n_sets'])} runs. Its worst ratio was at least "
        f"{printed['ratio_low'].max():.0f}.",
        f"It reached phase 2 in {len(second_phase)} runs, all with Δ ≥ {second_phase['gen.degree'].min():.0f} and k "
        f"at most {second_phase['gen.k'].max():.1%} of the sets. Those runs resampled "
        f"{second_phase['detail.resamplings'].sum():.0f} times in all. It reached phase 3 in "
        f"{share_of(printed['detail.phase'] == 3)} runs.",
        f"At Δ = 64, from n = {fixed['gen.n'].min():,.0f} to {fixed['gen.n'].max():,.0f}, its mean ratio lies within "
        f"{span([*at_fixed['ratio_low'], *at_fixed['ratio_high']], '.1f')}.",
        f"With c lowered to 2, it resampled in {share_of(lowered['detail.resamplings'] > 0)} runs, up to "
        f"{lowered['detail.resamplings'].max():.0f} times.",
    ]
    return Finding(legend_below(figure), table, measured)


def _write_phases_above(axes: Axes, runs: pd.DataFrame, x: str) -> None:
    colour = look("lll")["color"]
    for at, phase in runs.groupby(x)["detail.phase"].max().items():
        axes.annotate(
            f"{phase:.0f}", (at, 1.02), xycoords=("data", "axes fraction"), ha="center", fontsize=6, color=colour
        )
    axes.set_title("phase reached as printed:", fontsize=6, pad=11)


def gaps(parts: Parts) -> Finding:
    """The integrality gaps of both relaxations."""
    runs = parts["gaps"].astype({"n_elements": float, "max_degree": float}).sort_values("n_elements")
    runs = runs.assign(gap=runs["optimum"] / runs["detail.t_star"], plain_gap=runs["optimum"] / runs["detail.plain"])
    hard = runs[runs["gen"] == "integrality_gap"]
    singletons = runs[runs["gen"] == "lp_gap"]
    figure, (by_n, by_degree, plain) = panels(1, 3, height=2.1)
    gap_look = Look(color="#332288", marker="o")
    for axes, name, values in (
        (by_n, "n", hard["n_elements"] + hard["n_sets"].astype(float)),
        (by_degree, "Δ", hard["max_degree"]),
    ):
        axes.plot(values, hard["gap"], label="optimum / T*", **gap_look)
        smooth = np.geomspace(16, values.max())
        axes.plot(smooth, log_over_log_log(smooth), label="ln x / ln ln x", **REFERENCE)
        axes.set(xlabel=f"x = {name}", ylabel="gap", title="k = 2 to 6", ylim=(0, None))
    plain.plot(singletons["n_elements"], singletons["gap"], label="optimum / T*", **gap_look)
    plain.plot(
        singletons["n_elements"], singletons["plain_gap"], color="#CC6677", marker="s", label="optimum / plain LP"
    )
    plain.set(xlabel="singletons", ylabel="gap", title="k = 1")
    log_scale(plain, "y")
    for axes in (by_n, by_degree, plain):
        log_scale(axes, "x")

    large = hard[hard["k"] > 2]
    over_n = large["gap"] / log_over_log_log(large["n_elements"] + large["n_sets"])
    over_degree = large["gap"] / log_over_log_log(large["max_degree"])
    measured = [
        f"For k = {', '.join(map(str, hard['k']))} the gap is {', '.join(f'{gap:g}' for gap in hard['gap'])}.",
        f"From k = 3 on, that is {span(over_n)} times ln n / ln ln n, and {span(over_degree)} times ln Δ / ln ln Δ.",
        f"On m singletons the plain LP's gap is {span(singletons['plain_gap'] / singletons['n_elements'])} times m, "
        f"and that of T* is {span(singletons['gap'])}.",
    ]
    shape = ["gen", "k", "n_elements", "n_sets", "max_degree"]
    table = runs[[*shape, "optimum", "detail.t_star", "detail.plain", "gap", "plain_gap"]]
    return Finding(legend_below(figure), table.sort_values(["gen", "n_elements"]), measured)


def exact_cases(parts: Parts) -> Finding:
    """The time to a proof where the problem is polynomial, and just beyond."""
    titles = {"degree_two": "Δ = 2", "degree_three": "Δ = 3, planar", "laminar": "laminar, weighted"}
    figure, all_axes = panels(1, 3, height=2.1, sharey=True)
    tables, measured = [], []
    for axes, (part, title) in zip(all_axes, titles.items(), strict=True):
        runs = parts[part].assign(variant=parts[part]["algo"], proved=parts[part]["status"] == "optimal")
        draw_by_variant(axes, runs, "gen.m", "runtime")
        axes.axhline(5, label="time limit", **REFERENCE)
        axes.set(title=title, xlabel="sets", yscale="log")
        log_scale(axes, "x")
        table = means(runs, ["gen", "algo", "gen.m"], ["proved"])
        tables.append(table[["gen", "algo", "gen.m", "instances", "runtime", "proved"]])
        results = (
            f"`{algo}` proved {share_of(each['proved'])} and took up to {each['runtime'].max():.2g} s"
            for algo, each in runs.groupby("algo")
        )
        measured.append(f"{title}, up to {runs['gen.m'].max():,.0f} sets: {'; '.join(results)}.")
    all_axes[0].set_ylabel("seconds")
    return Finding(legend_below(figure), pd.concat(tables), measured)
