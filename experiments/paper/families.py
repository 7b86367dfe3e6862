"""Analyses three questions for the page that tests the paper's claims.

Which instances tell the algorithms apart? How good is each algorithm on each instance family? How much of a rounding
algorithm's quality comes from greedily dropping its surplus sets?
"""

import itertools

import pandas as pd
from matplotlib.ticker import PercentFormatter

from experiments.paper.drawing import draw_by_variant, draw_reference, look_of, ratios_by_family
from experiments.paper.finding import Finding, Section, guarantees_held, means, name_of, proven, share_of, spans
from experiments.reporting.figures.style import legend_below, panels
from experiments.reporting.statistics import per_instance
from experiments.reporting.tables.comparisons import paired_comparisons

_FAMILY_NAMES = {"random_bipartite": "random", "bounded_degree": "regular"}
_UNTRIMMED = ["greedy", "derandomised", "buckets", "pipage", "random", "independent", "lll"]
_UNTIGHTENED = "buckets(tighten=False)"
_TRIMMED = ["greedy", "independent(trim)", "trim_random", "lll(trim)", "trim_all", "trim_support"]


def steps(runs: pd.DataFrame) -> Finding:
    """Measure the algorithms' values, and how often they are optimal, as k grows."""
    runs = runs.assign(reached=runs["ratio_low"] == 1)
    table = means(runs, ["variant", "gen.k"], ["best_value", "reached"])
    greedy = table[table["variant"] == "greedy"].set_index("gen.k")
    figure, (values, shares) = panels(2, height=1.5, sharex=True)
    draw_by_variant(values, runs, "gen.k", "value")
    draw_reference(values, greedy.index, greedy["best_value"], "optimum")
    for variant, each in table.groupby("variant"):
        shares.plot(each["gen.k"], each["reached"], **look_of(variant))
    values.set(ylabel="value")
    shares.set(xlabel="k / m", ylabel="instances solved\noptimally")
    shares.yaxis.set_major_formatter(PercentFormatter(1))

    easiest, hardest = greedy["reached"].idxmax(), greedy["reached"].idxmin()
    sentence = (
        f"Within one family, greedy is optimal on {greedy.loc[easiest, 'reached']:.0%} of the instances at "
        f"k = {easiest:g} m and on {greedy.loc[hardest, 'reached']:.0%} at k = {hardest:g} m."
    )
    return Finding(sentence, {"values against k": legend_below(figure)}, table, [proven(runs)])


def families(runs: pd.DataFrame) -> Finding:
    """Measure each algorithm's mean ratio to the optimum on each instance family.

    Algorithms that select more than k sets are measured as they are, without dropping the surplus.
    """
    runs = _with_families(runs[runs["variant"].isin([*_UNTRIMMED, _UNTIGHTENED])])
    table = means(runs, ["family", "variant"])
    ratios = table.pivot(index="family", columns="variant", values="ratio_low")
    greedy = runs[runs["variant"] == "greedy"].drop_duplicates("instance")
    is_optimal = greedy["ratio_low"] == 1

    def beats(algorithm: str, *others: str) -> str:
        return share_of(ratios[algorithm] < ratios[list(others)].min(axis=1))

    sentence = (
        f"Greedy is optimal on {share_of(is_optimal)} instances, and has a lower mean ratio than all the paper's "
        f"roundings on {beats('greedy', 'pipage', 'independent', 'lll')} families, and than both of ours on "
        f"{beats('greedy', 'derandomised', 'buckets')}."
    )
    by_family = (f"{family} {share_of(each)}" for family, each in is_optimal.groupby(greedy["family"], sort=False))
    remarks = [
        f"Greedy is optimal on: {'; '.join(by_family)}.",
        f"The mean ratios of the families: {spans(table, 'ratio_low')}.",
        f"Derandomised pipage beats pipage on {beats('derandomised', 'pipage')} families, and buckets does on "
        f"{beats('buckets', 'pipage')}. Without its tightening, which is a search, buckets does on "
        f"{beats(_UNTIGHTENED, 'pipage')}.",
        f"As printed, Algorithm 1 is worse than k random sets on {beats('random', 'independent')} families, and "
        f"Algorithm 2 on {beats('random', 'lll')}.",
        f"The guarantees held in {guarantees_held(runs)} runs. {proven(runs)}",
    ]
    return Finding(sentence, {"ratios by family": ratios_by_family(runs, _UNTRIMMED)}, table, remarks)


def trimming(runs: pd.DataFrame) -> Finding:
    """Test whether the paper's Algorithms 1 and 2 owe their quality to LP rounding or to the trimming that follows it.

    Trimming greedily drops sets until k remain. The two algorithms are compared with controls that trim a selection
    made without rounding.
    """
    runs = _with_families(runs[runs["variant"].isin(_TRIMMED)])
    table = means(runs, ["family", "variant"])
    instances = per_instance(runs, ["variant"])
    ratio = instances.groupby("variant")["ratio_low"].mean()
    sentence = (
        f"Trimmed to k sets, Algorithms 1 and 2 have mean ratios of {ratio['independent(trim)']:.2f} and "
        f"{ratio['lll(trim)']:.2f}, against {ratio['trim_support']:.2f} for trimming the LP's sets with no rounding, "
        f"{ratio['trim_all']:.2f} for trimming all sets with no LP, and {ratio['greedy']:.2f} for greedy."
    )
    pairs = [
        ("independent(trim)", "trim_random"),
        *itertools.product(("independent(trim)", "lll(trim)"), ("trim_all", "trim_support")),
    ]
    reached = (f"{name_of(name)} {share_of(each['ratio_low'] == 1)}" for name, each in runs.groupby("variant"))
    remarks = [*(_compared(runs, *pair) for pair in pairs), f"Runs that found the optimum: {'; '.join(reached)}."]
    return Finding(sentence, {"trimmed ratios by family": ratios_by_family(runs, _TRIMMED)}, table, remarks)


def _compared(runs: pd.DataFrame, algorithm: str, control: str) -> str:
    """Return a sentence that counts the instances on which an algorithm beats, ties with and loses to a control."""
    by_family = paired_comparisons(runs[runs["variant"].isin([algorithm, control])], reference=control)
    pair = by_family[["a_better", "ties", "b_better"]].sum()
    return (
        f'Against "{name_of(control)}", "{name_of(algorithm)}" is better on {pair.a_better} instances, equal on '
        f"{pair.ties} and worse on {pair.b_better}."
    )


def _with_families(runs: pd.DataFrame) -> pd.DataFrame:
    name = runs["gen"].replace(_FAMILY_NAMES)
    name = name.mask(runs["gen.weights"] != "equal", name + ", weighted")
    name = name.mask(runs["gen"] == "scenarios", name + ", " + runs["gen.costs"])
    return runs.assign(family=name).sort_values("family")


STEPS = Section(
    "Which instances tell algorithms apart",
    "With equal weights the optimum is a small whole number, which rises in steps with k. Just after a step, there is "
    "room to spare.",
    "Random set systems with 150 elements and 150 sets of 6 on average. The other sections take k just before a step.",
    ("steps",),
    steps,
)
FAMILIES = Section(
    "The algorithms on nine families",
    "The paper proves bounds for the worst case. How do its roundings, and ours, do on ordinary instances?",
    "Instances of 40 to 600 sets. A planted one hides a selection that loads all elements alike, and a scenario "
    "has a cost for every pair.",
    ("families",),
    families,
)
TRIMMING = Section(
    "Trimming, and its controls",
    "Algorithms 1 and 2 select far more than k sets, and `trim` drops the surplus greedily. Is the result the merit of "
    "the rounding, or of the trimming?",
    "The same instances. The controls trim all the sets; or as many as Algorithm 1 selects, but drawn uniformly; or "
    "the LP's support, which is every set with x > 0.",
    ("families",),
    trimming,
)
