"""Compares the results in two stores, or those of two versions of one algorithm."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.reporting.measures import MEASURES
from experiments.reporting.naming import in_natural_order, instance_names, one_variant, without_commands
from experiments.reporting.tables.comparisons import differences, paired
from experiments.reporting.tables.table import Table, with_formats
from experiments.store.frame import load
from experiments.store.records import MET_DEMAND
from fkss import InputError
from fkss.model import checks

_PROBLEM = ["variant", "instance", "objective"]
_ONE_RUN = [*_PROBLEM, "seed", "repeat"]
_VALUE = MEASURES["value"]
_WITH_RATIOS = [measure for measure in MEASURES.values() if measure.change]


class Changes(NamedTuple):
    """The comparison of new runs with old ones that `changes` returns.

    Differences in objective value are given as (new - old) / max(new, old), in per cent. The sign is reversed under
    maximin, so that a negative difference always means that the new runs are better.

    Attributes
    ----------
    old : str
        A description of the old runs: their folder, version or algorithm.
    new : str
        A description of the new runs.
    summary : Table
        A row for each algorithm and instance family, with the new runs' wins, ties and losses, the median difference
        and its 95% confidence interval, and the median ratio of the new running time to the old.
    worse : Table
        The instances on which the new runs lost, the worst first.
    unmatched : int
        The number of old or new runs that have no counterpart to compare with. They are left out of both tables.

    Examples
    --------
    >>> from experiments import Changes
    >>> Changes._fields
    ('old', 'new', 'summary', 'worse', 'unmatched')
    """

    old: str
    new: str
    summary: Table
    worse: Table
    unmatched: int


def changes(out: str | Path, *, algo: str | None = None, against: str | Path | None = None) -> Changes:
    """Compare new runs with old ones: two result folders, two versions of an algorithm, or two algorithms.

    A run is used only if the other side has a matching run. On each instance, the winner is the side with fewer runs
    that failed or selected fewer than k sets. If those counts are equal, the side with the better mean value wins.

    Parameters
    ----------
    out : str or Path
        The result folder with the new runs.
    algo : str, optional
        The algorithm to compare, with or without options, such as "lll" or "lll(trim)". When two folders are compared,
        the default is all algorithms.
    against : str or Path, optional
        Where to find the old runs. Give another result folder, or choose runs within `out`: by a tag such as "v1" or
        "tag=v1", by the start of a hash in the column `code`, or by the name of another algorithm. The default is the
        previous version of `algo`.

    Returns
    -------
    Changes

    Raises
    ------
    InputError
        If there are no old runs to compare with, or the two sides have no run in common.

    Examples
    --------
    >>> import subprocess, sys, tempfile
    >>> import experiments
    >>> with tempfile.TemporaryDirectory() as out:
    ...     command = [sys.executable, "-m", "experiments.run", "-m", "algo=random,greedy", f"out={out}"]
    ...     _ = subprocess.run([*command, "baseline.enabled=false"], check=True, capture_output=True)
    ...     experiments.changes(out, algo="greedy", against="random").summary.frame[["wins", "ties", "losses"]]
       wins  ties  losses
    0     1     0       0
    """
    if against is not None and (algo is None or isinstance(against, Path) or Path(against, "store").is_dir()):
        new, old = (_runs_of(without_commands(load(folder)), algo) for folder in (out, against))
        return _compared(old, new, str(against), str(out))
    if algo is None:
        raise InputError("give against=FOLDER for two stores, or algo=NAME for two versions of one algorithm")
    runs = load(out, superseded=True)
    code = "code " + runs["code"].astype(object)
    runs["version"] = (code + ", " + runs["tags"].astype(object)).str.removesuffix(", ") if "tags" in runs else code
    own = _runs_of(without_commands(runs, always=True), algo)
    versions = list(own.sort_values(["superseded", "finished"], ascending=[True, False])["version"].unique())
    if against is None and len(versions) == 1:
        raise InputError(f"{out} has only one version of {algo}; run it again after an edit, or give against=...")

    matching = versions[1:] if against is None else [each for each in versions if _version_matches(each, against)]
    if not matching:
        assert against is not None
        return _between_algorithms(without_commands(runs[~runs["superseded"]]), algo, against)
    newer = [each for each in versions if each not in (matching if against else matching[:1])]
    if not newer:
        raise InputError(f"every run of {algo} in {out} matches {against!r}, so there is nothing to compare them with")
    old, new = (own[own["version"] == each] for each in (matching[0], newer[0]))
    return _compared(old, new, f"{algo}, {matching[0]}", f"{algo}, {newer[0]}")


def _version_matches(version: str, name: str) -> bool:
    """Return whether the `name` that a user typed refers to `version`, a text such as "code 3fa9c1d2, tag=v1".

    The name may be a tag ("tag=v1" or just "v1"), or a prefix of the code's hash with at least four characters.
    """
    code, *tags = version.removeprefix("code ").split(", ")
    return (len(name) >= 4 and code.startswith(name)) or any(name in (tag, tag.partition("=")[2]) for tag in tags)


def _runs_of(runs: pd.DataFrame, algo: str | None) -> pd.DataFrame:
    if algo is None:
        return runs
    checks.choice("algorithm", algo, sorted({*runs["algo"], *runs["variant"]}))
    return runs[(runs["algo"] == algo) | (runs["variant"] == algo)]


def _between_algorithms(runs: pd.DataFrame, algo: str, against: str) -> Changes:
    runs = runs.assign(own_variant=runs["variant"])
    old, new = one_variant(runs, "against", against), one_variant(runs, "algo", algo)
    return _compared(runs[runs["variant"] == old].assign(variant=new), runs[runs["variant"] == new], old, new)


def _compared(old: pd.DataFrame, new: pd.DataFrame, old_name: str, new_name: str) -> Changes:
    """Pair the old and the new runs by algorithm, instance, seed and repeat, and compare them on each instance."""
    old, new = _latest_attempts(old), _latest_attempts(new)
    averaged = [measure.name for measure in (_VALUE, *_WITH_RATIOS)]
    both = new.merge(old[[*_ONE_RUN, *averaged, "failed"]], on=_ONE_RUN, suffixes=("_new", "_old"))
    if both.empty:
        raise InputError(f"{new_name} and {old_name} have no run in common: the same variant, instance and seed")
    instances = both.groupby(_PROBLEM, sort=False, as_index=False).agg(
        gen=("gen", "first"),
        name=("name", "first"),
        old_failed=("failed_old", "sum"),
        new_failed=("failed_new", "sum"),
        **{f"{side}_{name}": (f"{name}_{side}", "mean") for name in averaged for side in ("old", "new")},
    )
    instances["difference"] = differences(instances["new_value"], instances["old_value"], _VALUE.sign(instances))
    by_failures = np.sign(instances["new_failed"] - instances["old_failed"])
    instances["verdict"] = by_failures.where(by_failures != 0, np.sign(instances["difference"].fillna(0)))

    worse = instances[instances["verdict"] > 0].sort_values("difference", ascending=False, na_position="first")
    worse = worse[["variant", "gen", "name", "old_value", "new_value", "difference", "old_failed", "new_failed"]]
    worse = worse.rename(columns={"variant": "algo", "name": "instance", "old_value": "old", "new_value": "new"})
    table = with_formats(Table(worse.reset_index(drop=True), n_keys=3), {"old": _VALUE, "new": _VALUE})
    unmatched = len(old) + len(new) - 2 * len(both)
    return Changes(old_name, new_name, _summary(instances), table, unmatched)


def _latest_attempts(runs: pd.DataFrame) -> pd.DataFrame:
    """Prepare runs for comparison: keep only the latest attempt at each, and add the columns that are compared.

    Runs whose algorithm did not apply to the instance are dropped. The added columns hold the instance's name, the
    value, the running time, and whether the run failed to select k sets.
    """
    runs = runs[runs["status"] != "not_applicable"]
    measured = {measure.name: measure.of(runs) for measure in (_VALUE, *_WITH_RATIOS)}
    runs = runs.assign(name=instance_names, failed=~runs["status"].isin(MET_DEMAND), **measured)
    return in_natural_order(runs.sort_values("finished").drop_duplicates(_ONE_RUN, keep="last"))


def _summary(instances: pd.DataFrame) -> Table:
    rows = []
    for (variant, family), group in instances.groupby(["variant", "gen"]):
        verdicts = [int((group["verdict"] == sign).sum()) for sign in (-1, 0, 1)]
        effect = paired(group["difference"].dropna().to_numpy())
        ratios = [(group[f"new_{each.name}"] / group[f"old_{each.name}"]).dropna().median() for each in _WITH_RATIOS]
        rows.append([variant, family, *verdicts, effect.median_difference, effect.ci_low, effect.ci_high, *ratios])
    columns = ["algo", "gen", "wins", "ties", "losses", "median_difference", "ci_low", "ci_high"]
    return Table(pd.DataFrame(rows, columns=columns + [measure.change for measure in _WITH_RATIOS]), n_keys=2)
