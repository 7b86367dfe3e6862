"""Which runs a report covers, in what order, and under what names."""

from collections.abc import Mapping, Sequence

import pandas as pd

from experiments.reporting.naming import display_name, in_natural_order, with_distinct_variants
from fkss import InputError
from fkss.model import checks


def labelled(runs: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """`variant` becomes what is shown, and `own_variant` is what it was. `names` may hold variants and algorithms."""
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
    """Of `labelled` runs. They are sorted by family, and `algo_rank` has the order of the algorithms."""
    valid = sorted(runs["gen"].unique())
    families = valid if families is None else [checks.choice("family", family, valid) for family in families]
    variants = sorted(runs["variant"].unique())
    if algorithms is not None:
        variants = [variant for name in algorithms for variant in variants_named(runs, name)]
    runs = runs.assign(family_rank=_ranks(runs["gen"], families), algo_rank=_ranks(runs["variant"], variants))
    order = ["family_rank", "algo_rank"]
    return runs.dropna(subset=order).sort_values(order, kind="stable")


def variants_named(runs: pd.DataFrame, name: str) -> list[str]:
    """An algorithm's name stands for all its variants."""
    matches = (runs["algo"] == name) | (runs["own_variant"] == name) | (runs["variant"] == name)
    if not matches.any():
        checks.choice("algorithm", name, sorted({*runs["algo"], *runs["own_variant"]}))
    return sorted(runs.loc[matches, "variant"].unique())


def one_variant(runs: pd.DataFrame, what: str, name: str) -> str:
    """An exact name goes before an algorithm's other variants."""
    exact = runs.loc[(runs["own_variant"] == name) | (runs["variant"] == name), "variant"].unique()
    variants = list(exact) or variants_named(runs, name)
    if len(variants) > 1:
        raise InputError(f"{what} must be one variant, but {name!r} has these: {'; '.join(variants)}")
    return variants[0]


def _ranks(column: pd.Series, order: Sequence[str]) -> pd.Series:
    return column.map({name: rank for rank, name in enumerate(dict.fromkeys(order))}).astype(float)
