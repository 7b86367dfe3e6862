"""Finds the parameters that were swept, from the stored runs alone."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from experiments.reporting.naming import settings_in, varying

_ONE_RUN = ["instance", "seed", "repeat"]


class Sweep(NamedTuple):
    """The runs for one figure against a parameter.

    In `runs`, the column `x` holds the parameter's value, and `series` names the line that each run belongs to.
    """

    title: str
    parameter: str
    runs: pd.DataFrame


def sweeps(runs: pd.DataFrame) -> Iterator[Sweep]:
    """Yield a `Sweep` for each parameter that was varied, without the lines that have only one point."""
    for sweep in _candidates(runs[runs["status"] != "not_applicable"]):
        n_points = sweep.runs.groupby("series")["x"].transform("nunique", dropna=False)
        if (n_points > 1).any():
            yield sweep._replace(runs=sweep.runs[n_points > 1])


def _candidates(runs: pd.DataFrame) -> Iterator[Sweep]:
    """Yield a `Sweep` for each parameter of a generator or an algorithm that varies within a family.

    A generator's parameter gets a line for each algorithm. An algorithm's parameter gets a line for each combination of
    its other options.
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
    """Find the parameters with this column prefix that vary while the others stay fixed.

    For each, yield its column, its name, those runs, and the fixed values as text for a title. Parameters that always
    change together count as one. Runs that differ in other parameters are pooled only if they cover the same values of
    this one, so that a trend is never due to a change in the mix of runs.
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
