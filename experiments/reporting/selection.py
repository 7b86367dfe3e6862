"""Chooses the runs that a report covers, their order, and the names of their algorithms."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.reporting.naming import display_name, in_natural_order, with_distinct_variants
from fkss import InputError
from fkss.model import checks


def labelled(runs: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Rename the algorithms as the user asks. `names` maps algorithms or variants to the names to show.

    The column `variant` gets the new name, and `own_variant` keeps the old one. Raise InputError if a key of `names` is
    unknown, or if two variants would get the same name.
    """
    runs = in_natural_order(with_distinct_variants(runs))
    for key in names:
        variants_named(runs.assign(own_variant=runs["variant"]), key)
    shown = {variant: names.get(variant) or display_name(variant, names) for variant in runs["variant"].unique()}
    if len(set(shown.values())) < len(shown):
        twice = pd.Series(list(shown.values())).mode()[0]
        raise InputError(f"names must tell the algorithms apart, but several are called {twice!r}")
    return runs.assign(
        own_variant=runs["variant"], variant=runs["variant"].map(shown), shown_algo=runs["algo"].replace(dict(names))
    )


def chosen(runs: pd.DataFrame, algorithms: Sequence[str] | None, families: Sequence[str] | None) -> pd.DataFrame:
    """Return the runs of the given algorithms and families, sorted by family and then algorithm, in the given order.

    None means all, in alphabetical order. `runs` must come from `labelled`. The new column `algo_rank` holds each
    algorithm's position.
    """
    valid = sorted(runs["gen"].unique())
    families = valid if families is None else [checks.choice("family", family, valid) for family in families]
    variants = sorted(runs["variant"].unique())
    if algorithms is not None:
        variants = [variant for name in algorithms for variant in variants_named(runs, name)]
    runs = runs.assign(family_rank=_ranks(runs["gen"], families), algo_rank=_ranks(runs["variant"], variants))
    order = ["family_rank", "algo_rank"]
    return runs.dropna(subset=order).sort_values(order, kind="stable")


def variants_named(runs: pd.DataFrame, name: str) -> list[str]:
    """Return the variants that a name stands for: one variant, or all the variants of an algorithm.

    Raise InputError if the name is unknown.
    """
    matches = (runs["algo"] == name) | (runs["own_variant"] == name) | (runs["variant"] == name)
    if not matches.any():
        checks.choice("algorithm", name, sorted({*runs["algo"], *runs["own_variant"]}))
    return sorted(runs.loc[matches, "variant"].unique())


def one_variant(runs: pd.DataFrame, what: str, name: str) -> str:
    """Return the single variant that a name stands for. An exact match wins over an algorithm's other variants.

    Raise InputError if the name is unknown or ambiguous. `what` names the option in that message.
    """
    exact = runs.loc[(runs["own_variant"] == name) | (runs["variant"] == name), "variant"].unique()
    variants = list(exact) or variants_named(runs, name)
    if len(variants) > 1:
        raise InputError(f"{what} must be one variant, but {name!r} has these: {'; '.join(variants)}")
    return variants[0]


def _ranks(column: pd.Series, order: Sequence[str]) -> pd.Series:
    return column.map({name: rank for rank, name in enumerate(dict.fromkeys(order))}).astype(float)
