"""Makes short, distinct names for the algorithms and instances in a report, and resolves the names that a user types.

Here, a "variant" is an algorithm together with its options, such as "lll(trim)". A "setting" is the input of an
instance generator: its parameters, and its file if it reads one.
"""

import os
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from fkss import InputError
from fkss.model import checks
from fkss.solver.algorithms import BUILT_IN, EXTERNAL

# Figures show our algorithms under the names that the paper or the solvers' makers use.
_NAMES = {name: name.replace("_", " ") for name in BUILT_IN}
_NAMES |= {"independent": "Algorithm 1", "lll": "Algorithm 2 (LLL)", "cpsat": "CP-SAT", "milp": "HiGHS"}


def display_name(variant: str, names: Mapping[str, str] = _NAMES) -> str:
    """Return the name to show for an algorithm with options, such as "Algorithm 2 (LLL), trim" for "lll(trim)".

    `names` maps algorithms to the names to show. Any other algorithm's name is returned unchanged.
    """
    for algo, name in names.items():
        if parts := re.fullmatch(rf"{re.escape(algo)}(?:\((.*)\))?(, .*| \[.*\])?", variant):
            return name + (f", {parts[1]}" if parts[1] else "") + (parts[2] or "")
    return variant


def without_commands(runs: pd.DataFrame, always: bool = False) -> pd.DataFrame:
    """Shorten the names of external solver programs in the column `variant`, by removing their option `command=...`.

    If a program ran with several different commands, the option is kept to tell them apart, unless `always` is set.
    """
    variant = runs["variant"].astype(object)
    for _, group in runs[runs["function"] == EXTERNAL].groupby("algo"):
        if always or group["algo.command"].nunique() == 1:
            for (label, command), same in group.groupby(["variant", "algo.command"]):
                shorter = label.replace(f"command={command}, ", "").replace(f"command={command}", "")
                variant[same.index] = shorter.replace(", )", ")").removesuffix("()")
    return runs.assign(variant=variant)


def with_distinct_variants(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs with algorithm names (the column `variant`) that are short but tell different versions apart.

    The user's tags are appended, as in "mine [tag=v2]", if the algorithm ran with several versions of its code, or with
    different tags on one instance. An external program's command line is removed from its name if it never varies.
    """
    variant = without_commands(runs)["variant"]
    if "tags" in runs:
        n_tags = runs["tags"].groupby([variant, runs["instance"]], dropna=False).transform("nunique")
        n_versions = runs["code"].groupby(variant).transform("nunique")
        needs_them = (n_tags.groupby(variant).transform("max") > 1) | (n_versions > 1)
        variant = variant.mask(needs_them & (runs["tags"] != ""), variant + " [" + runs["tags"].astype(object) + "]")
    return runs.assign(variant=variant)


def labelled(runs: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Return the runs with their algorithms renamed for display, as the user asks in `names`.

    `names` maps an algorithm's name, with or without options ("lll" or "lll(trim)"), to the name to show. The column
    `variant` gets the new name, and `own_variant` keeps the old one. Raise InputError if `names` mentions an unknown
    algorithm, or if two different algorithms or choices of options would get the same name.
    """
    runs = in_natural_order(with_distinct_variants(runs))
    runs = runs.assign(own_variant=runs["variant"])
    for key in names:
        variants_named(runs, key)
    shown = {variant: names.get(variant) or display_name(variant, names) for variant in runs["variant"].unique()}
    if len(set(shown.values())) < len(shown):
        twice = pd.Series(list(shown.values())).mode()[0]
        raise InputError(f"names must tell the algorithms apart, but several are called {twice!r}")
    return runs.assign(variant=runs["variant"].map(shown), shown_algo=runs["algo"].replace(dict(names)))


def variants_named(runs: pd.DataFrame, name: str) -> list[str]:
    """Return the variants (algorithms with their options) in `runs` that a user means by `name`.

    For example, "lll(trim)" means just that variant, while "lll" means every variant of the algorithm. Raise InputError
    if the name is unknown.
    """
    matches = (runs["algo"] == name) | (runs["own_variant"] == name) | (runs["variant"] == name)
    if not matches.any():
        checks.choice("algorithm", name, sorted({*runs["algo"], *runs["own_variant"]}))
    return sorted(runs.loc[matches, "variant"].unique())


def one_variant(runs: pd.DataFrame, what: str, name: str) -> str:
    """Return the one variant (an algorithm with its options) in `runs` that a user means by `name`.

    An exact match is preferred, so "lll" means plain "lll" even if "lll(trim)" also ran. Raise InputError if the name
    is unknown or ambiguous. `what` is the argument in which the user gave the name, for the error message.
    """
    exact = runs.loc[(runs["own_variant"] == name) | (runs["variant"] == name), "variant"].unique()
    variants = list(exact) or variants_named(runs, name)
    if len(variants) > 1:
        raise InputError(f"{what} must be one variant, but {name!r} has these: {'; '.join(variants)}")
    return variants[0]


def setting_names(runs: pd.DataFrame) -> pd.Series:
    """Return a short text for each run, such as "n=100", that describes the input of its instance generator.

    The text has the name of the instance file, if there is one, and only those parameters that vary among the runs with
    the same generator and file.
    """
    paths = runs["gen.path"].astype(object).fillna("") if "gen.path" in runs else pd.Series("", runs.index, object)
    files = shortest_names({str(path) for path in paths.unique() if path})
    names = pd.Series("", runs.index, object)
    for (_, path), group in runs.groupby([runs["gen"], paths]):
        columns = varying(group, "gen.")
        for _, same in group.groupby(columns, dropna=False) if columns else [((), group)]:
            settings = settings_in(same[columns].iloc[0].to_dict())
            names[same.index] = ", ".join(filter(None, [files.get(str(path)), *settings]))
    return names


def instance_names(runs: pd.DataFrame) -> pd.Series:
    """Return a name for each run's instance, such as "n=100, seed 2", made of the generator's parameters that vary.

    The seed is included only if different seeds give different instances. If nothing varies, the generator's name is
    used.
    """
    names = setting_names(runs)
    needs_seed = runs["instance"].groupby([runs["gen"], names]).transform("nunique") > 1
    seeds = "seed " + runs["seed"].astype(str).astype(object)
    names = names.mask(needs_seed, (names + ", " + seeds).str.removeprefix(", "))
    return names.mask(names == "", runs["gen"])


def in_natural_order(runs: pd.DataFrame) -> pd.DataFrame:
    """Sort runs by generator, then by its parameters, then by seed. Numbers sort by size, so n=20 precedes n=100.

    The same holds for numbers within file names, so a9.txt precedes a10.txt.
    """
    names = setting_names(runs)
    ordered = sorted(names.unique(), key=_natural_key)
    ranked = runs.assign(setting_rank=names.map({name: rank for rank, name in enumerate(ordered)}))
    return ranked.sort_values(["gen", "setting_rank", "seed"], kind="stable").drop(columns="setting_rank")


def varying(runs: pd.DataFrame, prefix: str) -> list[str]:
    """Return the names of the columns that start with `prefix` and hold more than one distinct value.

    A column of dicts, such as "algo.settings", is skipped if its entries have their own columns, such as
    "algo.settings.tree_priority". Otherwise one parameter would be reported twice.
    """
    columns = [column for column in runs if column.startswith(prefix)]
    columns = [column for column in columns if not any(other.startswith(f"{column}.") for other in columns)]
    return [column for column in columns if runs[column].nunique(dropna=False) > 1]


def settings_in(values: Mapping[str, object]) -> list[str]:
    """Format parameters for a label: {"gen.n": 100} gives ["n=100"]. Missing and empty values are skipped."""
    return [
        str(value) if column == "tags" else f"{column.partition('.')[2]}={_short(value)}"
        for column, value in values.items()
        if pd.notna(value) and value != ""
    ]


def _short(value: object) -> str:
    if isinstance(value, str) and os.path.isabs(value):
        return Path(value).name
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _natural_key(name: str) -> list[str | float]:
    return [float(part) if place % 2 else part for place, part in enumerate(re.split(r"([0-9]+(?:\.[0-9]+)?)", name))]


def shortest_names(paths: set[str]) -> dict[str, str]:
    """Map each path to its file name, with as many parent folders as it takes to make the names distinct."""
    namesakes: dict[str, list[str]] = {}
    for path in paths:
        namesakes.setdefault(Path(path).name, []).append(os.path.abspath(path))
    return {
        path: os.path.relpath(path, os.path.commonpath([Path(each).parent for each in namesakes[Path(path).name]]))
        for path in paths
    }
