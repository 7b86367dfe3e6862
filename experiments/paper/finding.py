"""Defines the sections and findings of the page that tests the paper's claims, with helpers for its tables and text."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from experiments.reporting.naming import display_name
from experiments.reporting.statistics import per_instance

_CONTROLS = {"trim_all": "all sets, trim", "trim_random": "random surplus, trim", "trim_support": "LP support, trim"}
_TABULATED = ["ratio_low", "ratio_high", "value", "met_demand", "optimal", "size_over_k", "runtime", "stopped"]


class Finding(NamedTuple):
    """The results for one section of the page on the paper's claims: a conclusion, figures, a table and remarks.

    Every number in the text is computed from the runs.
    """

    sentence: str
    figures: dict[str, Figure]
    """The figures by description. A description is also the image's alternative text, and part of its file name."""
    table: pd.DataFrame
    remarks: list[str]


class Section(NamedTuple):
    """One section of the page on the paper's claims: a question, its instances, and the function that answers it."""

    title: str
    question: str
    instances: str
    parts: tuple[str, ...]
    """The names of the parts of conf/study/paper.yaml whose runs the section uses."""
    measure: Callable[..., Finding]
    """The function that computes the finding. It gets one frame of runs for each part."""


def name_of(variant: str) -> str:
    """Return the name that the study's figures and text use for an algorithm."""
    return _CONTROLS.get(variant) or display_name(variant)


def means(runs: pd.DataFrame, by: list[str], more: Sequence[str] = ()) -> pd.DataFrame:
    """Group the runs by the columns `by`, and return each group's mean ratio, value, running time and so on.

    The runs on each instance are averaged first, so every instance has the same weight. `more` names further columns to
    average. In the result, the column `instances` counts a group's instances, and `proven` counts those for which the
    ratio is to a proven optimum.
    """
    grouped = per_instance(runs, by, more).groupby(by, dropna=False)
    table = grouped[[*_TABULATED, *more]].mean()
    return table.assign(instances=grouped.size(), proven=grouped["ratio"].count()).reset_index()


def span(values: Iterable[float], form: str = ".2f") -> str:
    """Format the range of some values, such as "1.50 to 2.25". Give one number if both ends print the same."""
    known = pd.Series(list(values), dtype=float).dropna()
    return " to ".join(dict.fromkeys(format(end, form) for end in (known.min(), known.max())))


def spans(table: pd.DataFrame, column: str, form: str = ".2f") -> str:
    """Format the range of `column` for each algorithm, as in "greedy 1.00 to 1.25; pipage 1.50 to 2.00".

    The algorithms are listed in ascending order of their means.
    """
    known = table.dropna(subset=column)
    order = known.groupby("variant")[column].mean().sort_values().index
    return "; ".join(f"{name_of(name)} {span(known.loc[known['variant'] == name, column], form)}" for name in order)


def share_of(holds: pd.Series) -> str:
    """Format how many entries of a Boolean series are true, such as "3 of 10"."""
    return f"{int(holds.sum()):,} of {len(holds):,}"


def proven(runs: pd.DataFrame) -> str:
    """Return a sentence that says how many of the runs' instances have a proven optimum."""
    is_proven = runs.drop_duplicates("instance")["optimum"].notna()
    rest = "" if is_proven.all() else " On the others, the text measures against the best value known."
    return f"The optimum is proven on {share_of(is_proven)} instances.{rest}"


def guarantees_held(runs: pd.DataFrame) -> str:
    """Return a text such as "10 of 10" that says how many runs had a value within their algorithm's guarantee.

    Only the runs that reported a guarantee are counted.
    """
    stating = runs.dropna(subset="detail.guarantee")
    return share_of(stating["value"] <= stating["detail.guarantee"])
