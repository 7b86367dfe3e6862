"""How the algorithms do in practice: weights, constants, and quality against time."""

import pandas as pd
from matplotlib.figure import Figure

from experiments.paper.finding import Finding, Parts, draw_by_variant, means, share_of, span
from experiments.reporting.series import draw_ratio
from experiments.reporting.statistics import per_instance
from experiments.reporting.style import Look, legend_below, log_scale, look, panels

_TIMED = [f"auto(time_limit={seconds})" for seconds in (0.1, 1, 10)]
_TIMED += ["greedy", "pipage", "cpsat(time_limit=10)", "milp(time_limit=10)"]


def weights(parts: Parts) -> Finding:
    """The ratio against the spread of the weights."""
    runs = parts["weights"]
    figure, (roundings, baselines) = panels(1, 2, height=2.2)
    draw_by_variant(roundings, runs[runs["algo"] != "random"], "gen.spread", "ratio")
    draw_by_variant(baselines, runs[runs["algo"].isin(["random", "pipage"])], "gen.spread", "ratio")
    log_scale(baselines, "y")
    for axes in (roundings, baselines):
        axes.set(xlabel="heaviest possible weight / lightest", ylabel="value / optimum")
        log_scale(axes, "x")
    table = means(runs, ["algo", "gen.spread"])
    measured = [
        f"`{algo}`: mean ratio {each['ratio'].iloc[0]:,.2f} with equal weights, and "
        f"{each['ratio'].iloc[-1]:,.2f} with a spread of {each['gen.spread'].iloc[-1]:,.0f}. "
        f"Over all spreads it is {span(each['ratio'], ',.2f')}."
        for algo, each in table.groupby("algo")
    ]
    return Finding(legend_below(figure), table, measured)


def constants(parts: Parts) -> Finding:
    """Algorithms 1 and 2 against their constant, with and without trimming."""
    runs = parts["constants"]
    everything = pd.concat([runs, parts["applications"]])
    table = means(everything, ["gen", "variant"])
    return Finding(_constants_figure(runs), table, _constants_sentences(runs, everything, table))


def _constants_figure(runs: pd.DataFrame) -> Figure:
    figure, all_axes = panels(1, 2, height=2.5, sharey=True)
    others = means(runs[~runs["algo"].isin(["independent", "lll"])], ["algo"])
    for axes, algo, title in zip(all_axes, ("independent", "lll"), ("Algorithm 1", "Algorithm 2"), strict=True):
        own = runs[runs["algo"] == algo]
        # Algorithm 2's printed constant depends a little on each instance's Δ.
        printed = own.loc[own["algo.scale"].isna(), "detail.factor"].mean()
        instances = per_instance(
            own.assign(scale=own["algo.scale"].astype(float).fillna(printed)), ["algo.trim", "scale"]
        )
        for trim, each in instances.groupby("algo.trim"):
            draw_ratio(axes, each, "scale", f"{algo}, trimmed" if trim else algo, look(algo, nth=1 if trim else 0))
        for nth, other in enumerate(others.itertuples()):
            # A level line, whose one marker is staggered so that none hides another.
            at = [1.0, 2.4 * 1.12**nth, printed]
            axes.plot(
                at, [other.ratio] * 3, label=other.algo, markevery=[1], **look(other.algo, 2) | Look(linewidth=0.9)
            )
        axes.axvline(printed, color="#BBBBBB", linewidth=0.8, zorder=0)
        axes.annotate("as printed ", (printed, 0.95), xycoords=("data", "axes fraction"), ha="right", fontsize=7)
        axes.set(title=title, xlabel="the constant (scale)")
        log_scale(axes, "x")
    all_axes[0].set_ylabel("value / optimum")
    return legend_below(figure)


def _constants_sentences(runs: pd.DataFrame, everything: pd.DataFrame, table: pd.DataFrame) -> list[str]:
    values = per_instance(everything, ["gen", "variant"]).pivot(
        index=["gen", "instance"], columns="variant", values="value"
    )
    ratio = table[table["gen"] == "random_bipartite"].set_index("variant")["ratio"]
    measured = []
    for algo, title in (("independent", "Algorithm 1"), ("lll", "Algorithm 2")):
        worse = values[algo] > values["random"]
        measured.append(
            f"**As printed, {title} is worse than picking k sets at random on {share_of(worse['random_bipartite'])} "
            f"random instances.** It is so on {share_of(worse['ads'])} ads and {share_of(worse['facility'])} facility "
            "instances. Trimmed to k sets, it is better than random on "
            f"{share_of(values[f'{algo}(trim)'] < values['random'])} instances in all."
        )
    shown = ["lll", "independent", "random", "pipage", "lll(trim)", "independent(trim)", "greedy", "auto(time_limit=1)"]
    measured.append(
        "Mean ratios on the random instances: " + ", ".join(f"`{name}` {ratio[name]:.2f}" for name in shown) + "."
    )
    for algo in ("independent", "lll"):
        own = runs[runs["algo"] == algo]
        short = own[own["status"] == "short"]
        lowest = f", all with a scale of at most {short['detail.factor'].max():g}" if len(short) else ""
        measured.append(f"`{algo}` fell short of k in {len(short)} of {len(own)} runs{lowest}. Those have no ratio.")
    return measured


def time(parts: Parts) -> Finding:
    """Each algorithm's value against its time, at three sizes."""
    runs = parts["time"]
    table = means(runs, ["gen.n", "algo", "variant"], ["ratio_low", "ratio_high"])
    figure, all_axes = panels(1, runs["gen.n"].nunique(), height=2.4, sharey=True, sharex=True)
    measured = []
    for axes, (n, at_size) in zip(all_axes, table.groupby("gen.n"), strict=True):
        for algo, each in at_size.dropna(subset="ratio_low").sort_values("runtime").groupby("algo"):
            axes.plot(each["runtime"], each["ratio_low"], label=algo, **look(algo))
            colour = look(algo)["color"]
            axes.vlines(each["runtime"], each["ratio_low"], each["ratio_high"], color=colour, linewidth=2.5, alpha=0.3)
        unanswered = list(at_size.loc[at_size["met_demand"] == 0, "algo"])
        title = f"{10 * n:,.0f} incidences" + (f"\nno answer: {', '.join(unanswered)}" if unanswered else "")
        axes.set(title=title, xlabel="seconds", xscale="log")
        value = at_size.set_index("variant")["value"].map(lambda v: "no answer" if pd.isna(v) else f"{v:g}")
        listed = ", ".join(f"`{name}` {value[name]}" for name in _TIMED)
        measured.append(f"Mean values at {10 * n:,.0f} incidences: {listed}.")
    all_axes[0].plot([], [], color="#555555", linewidth=2.5, alpha=0.3, label="up to value / best bound")
    all_axes[0].set_ylabel("value / best value known")
    log_scale(all_axes[-1], "y")
    inapplicable = sorted(set(runs.loc[runs["status"] == "not_applicable", "algo"]))
    measured.append(f"Not applicable to these instances: {', '.join(f'`{algo}`' for algo in inapplicable)}.")
    return Finding(legend_below(figure), table, measured)
