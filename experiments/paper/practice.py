"""Measures how the paper's algorithms depend on their constants and on weights, and compares quality with time."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.paper.drawing import draw_by_variant, draw_reference
from experiments.paper.finding import Finding, Section, means, name_of, proven, share_of, span, spans
from experiments.reporting.figures.series import draw_unproven
from experiments.reporting.figures.style import legend_below, log_scale, look, panels

_SCALED = ("independent", "lll")


def constants(runs: pd.DataFrame) -> Finding:
    """Measure how the constant by which the paper's Algorithms 1 and 2 scale the LP solution affects their quality.

    Their ratios to the optimum are measured both with and without greedily dropping the sets beyond k.
    """
    table = means(runs, ["variant"])
    ratio = table.set_index("variant")["ratio_low"]
    own = runs[runs["algo"].isin(_SCALED)]
    reliable = table[table["variant"].isin(own.loc[own["algo.trim"].eq(False), "variant"]) & (table["met_demand"] == 1)]
    first, second = (reliable.loc[reliable["variant"].str.startswith(algo), "ratio_low"].min() for algo in _SCALED)
    sentence = (
        f"With their printed constants, Algorithms 1 and 2 have mean ratios of {ratio['independent']:.1f} and "
        f"{ratio['lll']:.1f}, against {ratio['random']:.1f} for k random sets."
    )
    remarks = [
        f"Untrimmed, with the best constant that always met the demand, they have {first:.1f} and {second:.1f}. That "
        "constant is chosen on these same instances."
    ]
    for algo, each in own.groupby("algo"):
        short = each[each["status"] == "short"]
        highest = f", all with a constant of at most {short['detail.factor'].max():g}" if len(short) else ""
        remarks.append(f"{name_of(algo)} fell short of k in {share_of(each['status'] == 'short')} runs{highest}.")
    figures = {"ratios against the constant": _constants_figure(own, ratio["random"])}
    return Finding(sentence, figures, table, [*remarks, proven(runs)])


def _constants_figure(runs: pd.DataFrame, at_random: float) -> Figure:
    figure, all_axes = panels(2, height=1.5, sharex=True, sharey=True)
    for axes, (algo, own) in zip(all_axes, runs.groupby("algo"), strict=True):
        # Algorithm 2's printed constant depends a little on each instance's Δ.
        printed = own.loc[own["algo.scale"].isna(), "detail.factor"].mean()
        drawn = own.assign(
            scale=own["algo.scale"].astype(float).fillna(printed),
            variant=own["algo.trim"].map({True: f"{algo}(trim)", False: algo}),
        )
        always_met = drawn["status"].ne("short").groupby(drawn["scale"]).transform("all")
        draw_by_variant(axes, drawn[always_met], "scale", "ratio_low")
        draw_reference(axes, [1, printed], [at_random] * 2, "k random sets")
        axes.axvline(printed, color="#BBBBBB", linewidth=0.8, zorder=0)
        axes.annotate("as printed ", (printed, 0.92), xycoords=("data", "axes fraction"), ha="right", fontsize=7)
        axes.set(ylabel="value / optimum")
    all_axes[-1].set(xlabel="the constant (scale)", ylim=(0.5, 1.15 * all_axes[-1].get_ylim()[1]))
    log_scale(all_axes[-1], "x")
    return legend_below(figure)


def weights(runs: pd.DataFrame) -> Finding:
    """Measure how the algorithms' ratios to the optimum change as the range of the sets' weights widens."""
    figure, (axes,) = panels(1, height=2.3)
    draw_by_variant(axes, runs, "gen.spread", "ratio_low")
    axes.set(xlabel="heaviest possible weight / lightest", ylabel="value / optimum")
    log_scale(axes, "x")
    log_scale(axes, "y")
    table = means(runs, ["variant", "gen.spread"])
    rounded = table[table["variant"] != "greedy"].pivot(index="variant", columns="gen.spread", values="ratio_low")
    equal, widest = rounded.iloc[:, 0], rounded.iloc[:, -1]
    sentence = (
        f"With weights up to {widest.name:,.0f}, the roundings' mean ratios are {span(widest)}, against {span(equal)} "
        "with equal weights."
    )
    remarks = [f"Over all spreads: {spans(table, 'ratio_low')}.", proven(runs)]
    return Finding(sentence, {"ratios against the spread": legend_below(figure)}, table, remarks)


def time(runs: pd.DataFrame) -> Finding:
    """Plot each algorithm's ratio to the optimum against its running time, at several instance sizes."""
    runs = runs[runs["status"] != "not_applicable"].assign(incidences=runs["gen.n"] * runs["gen.set_size"])
    table = means(runs, ["incidences", "algo", "variant"])
    figure, all_axes = panels(table["incidences"].nunique(), height=1.55, sharey=True, sharex=True)
    remarks = []
    for axes, (incidences, at_size) in zip(all_axes, table.groupby("incidences"), strict=True):
        # Leave out an algorithm with any failed run, since the mean of its other runs would flatter it.
        answered = at_size[at_size["met_demand"] == 1]
        for algo, each in answered.sort_values("runtime").groupby("algo"):
            axes.plot(each["runtime"], each["ratio_low"], label=name_of(algo), **look(algo))
            draw_unproven(axes, each["runtime"], each, look(algo))
        unanswered = ", ".join(map(name_of, at_size.loc[at_size["met_demand"] < 1, "algo"]))
        lacking = f"; no answer: {unanswered}" if unanswered else ""
        axes.set(title=f"N = {incidences:,.0f}{lacking}", ylabel="value / optimum", xscale="log")
        if unanswered:
            remarks.append(f"No answer at N = {incidences:,.0f}: {unanswered}.")
    all_axes[-1].set_xlabel("seconds")
    log_scale(all_axes[-1], "y")

    largest = table[table["incidences"] == table["incidences"].max()].set_index("variant")
    rounding = (
        largest[largest["algo"].isin([*_SCALED, "pipage", "derandomised", "buckets"])].nsmallest(1, "value").iloc[0]
    )
    greedy, auto = largest.loc["greedy"], largest.loc["auto(time_limit=1)"]
    sentence = (
        f"At {rounding['incidences']:,.0f} incidences, the best rounding ({name_of(rounding['algo'])}) reaches "
        f"{rounding['value']:.4g} in {rounding['runtime']:.2g} s, greedy {greedy['value']:.4g} in "
        f"{greedy['runtime']:.2g} s, and auto {auto['value']:.4g} in {auto['runtime']:.2g} s."
    )
    remarks.append(f"Each marker is a mean of {table['instances'].max()} instances. {proven(runs)}")
    return Finding(sentence, {"ratios against time": legend_below(figure)}, table, remarks)


CONSTANTS = Section(
    "The constants",
    "The paper chooses the constants of Algorithms 1 and 2 for the proofs. Would others do better?",
    "Random set systems with 1,000 elements, 1,000 sets of 6 on average, and k = 320. A constant is drawn only if "
    "every run with it met the demand.",
    ("constants",),
    constants,
)
WEIGHTS = Section(
    "Weights",
    "The paper's guarantees carry over to weighted sets. Does the spread of the weights change the ratios?",
    "40 elements, 50 sets and k = 20, with log-uniform weights.",
    ("weights",),
    weights,
)
TIME = Section(
    "Quality against time",
    "The paper promises polynomial time. What does each algorithm give for its time?",
    "Random set systems with N incidences, 10 to a set on average, weights from 1 to 100, and k = 0.3 m. A rounding's "
    "time includes its LP. `auto` gets 0.1, 1 and 10 s, and the general solvers 10 s.",
    ("time",),
    time,
)
