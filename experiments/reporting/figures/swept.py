"""Works out from the stored runs which parameters an experiment varied, so that results can be plotted against each."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from experiments.reporting.naming import settings_in, varying

_ONE_RUN = ["instance", "seed", "repeat"]


class Sweep(NamedTuple):
    """The data for one figure that plots results against a parameter that the experiment varied.

    In the frame `runs`, the column `x` holds the parameter's value, and `series` names the curve that a run belongs to.
    """

    title: str
    parameter: str
    runs: pd.DataFrame


def sweeps(runs: pd.DataFrame) -> Iterator[Sweep]:
    """Yield the data for one figure (a `Sweep`) for each parameter that varies among the runs.

    Curves that would have only one point are left out.
    """
    for sweep in _candidates(runs[runs["status"] != "not_applicable"]):
        n_points = sweep.runs.groupby("series")["x"].transform("nunique", dropna=False)
        if (n_points > 1).any():
            yield sweep._replace(runs=sweep.runs[n_points > 1])


def _candidates(runs: pd.DataFrame) -> Iterator[Sweep]:
    """Yield the data for one figure for each generator or algorithm parameter that varies within an instance family.

    The figure for a generator's parameter has a curve for each algorithm. The figure for an algorithm's parameter has a
    curve for each combination of that algorithm's other options.
    """
    for family, of_family in runs.groupby("gen", sort=False):
        for column, name, group, fixed in _varied(of_family, "gen."):
            yield Sweep(f"{family}{fixed}", name, group.assign(x=group[column], series=group["variant"]))
        for algo, of_algo in of_family.groupby("algo"):
            for column, name, group, fixed in _varied(of_algo, "algo."):
                others = [c for c in varying(group, "algo.") if c.removeprefix("algo.") not in name.split(", ")]
                shown = group["shown_algo"].iloc[0] if "shown_algo" in group else algo
                others += ["tags"] if "tags" in group and group.duplicated([column, *others, *_ONE_RUN]).any() else []
                series = [", ".join([shown, *settings_in(row)]) for row in group[others].to_dict("index").values()]
                lines = group.assign(x=group[column], series=series)
                # The points of a line must all cover the same instances.
                seen = lines.groupby(["series", "instance"], dropna=False)["x"].transform("nunique", dropna=False)
                yield Sweep(
                    f"{algo}{fixed} on {family}", name, lines[seen == seen.groupby(lines["series"]).transform("max")]
                )


def _varied(runs: pd.DataFrame, prefix: str) -> Iterator[tuple[str, str, pd.DataFrame, str]]:
    """Find the parameters that results can be plotted against: those that vary while the other parameters stay fixed.

    Only the columns that start with `prefix`, such as "gen.", are considered. Yield tuples of the parameter's column,
    its name, the runs to plot, and a text for the title that lists the fixed parameters.

    Parameters that always change together count as one. Groups of runs that differ in other parameters share a plot
    only if they cover the same values of the plotted parameter. Otherwise a trend could come from averaging different
    groups at different points.
    """
    columns = varying(runs, prefix)
    codes = pd.DataFrame({column: pd.factorize(runs[column])[0] for column in columns}, index=runs.index)
    done: set[str] = set()
    for column in columns:
        if column in done:
            continue
        tied = [other for other in columns if codes[other].equals(codes[column])]
        done.update(tied)
        others = [other for other in columns if other not in tied]
        pools: dict[frozenset[int], list[int]] = {}
        for _, group in codes.groupby(others) if others else [(None, codes)]:
            if group[column].nunique() > 1:
                pools.setdefault(frozenset(group[column]), []).extend(group.index)
        for rows in pools.values():
            pooled = runs.loc[rows]
            fixed = settings_in(
                {other: pooled[other].iloc[0] for other in others if pooled[other].nunique(dropna=False) == 1}
            )
            name = ", ".join(each.removeprefix(prefix) for each in tied)
            yield column, name, pooled, f" ({', '.join(fixed)})" if fixed else ""
