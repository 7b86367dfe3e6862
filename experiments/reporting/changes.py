"""What has changed between two stores, or two versions of one algorithm."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.reporting.naming import in_natural_order, instance_names, without_commands
from experiments.reporting.selection import one_variant
from experiments.reporting.tables.comparisons import differences, paired
from experiments.reporting.tables.table import Table
from experiments.store.frame import load
from fkss import InputError
from fkss.model import checks

_PROBLEM = ["variant", "instance", "objective"]
_ONE_RUN = [*_PROBLEM, "seed", "repeat"]


class Changes(NamedTuple):
    """From `changes`. A difference is (new - old) / max(new, old) in per cent, and below 0 where the new is better.

    Attributes
    ----------
    old : str
        What the old side is.
    new : str
        The same for the new.
    summary : Table
        For each algorithm and family: the wins, ties and losses, the median difference with its 95% interval, and the
        median of the new time over the old.
    worse : Table
        The instances that were lost, the worst first.
    unmatched : int
        The runs that only one side has. They count nowhere else.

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
    """Compares the new with the old, on the runs that both have.

    An instance is won by the side with fewer runs that were short or failed, or else by the better mean value.

    Parameters
    ----------
    out : str or Path
        The store with the new runs.
    algo : str, optional
        An algorithm or a variant. Between two stores, the default is all.
    against : str or Path, optional
        Another store. Or within this one: a tag such as "v1" or "tag=v1", the start of a hash in the column `code`, or
        another algorithm. By default the version of `algo` before its latest.

    Returns
    -------
    Changes

    Raises
    ------
    InputError
        If there are not two sides with a run in common.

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
        new, old = (_of(without_commands(load(folder)), algo) for folder in (out, against))
        return _compared(old, new, str(against), str(out))
    if algo is None:
        raise InputError("give against=FOLDER for two stores, or algo=NAME for two versions of one algorithm")
    runs = load(out, superseded=True)
    runs["tags"] = runs.get("tags", "")
    runs["version"] = ("code " + runs["code"].astype(object) + ", " + runs["tags"].astype(object)).str.removesuffix(
        ", "
    )
    own = _of(without_commands(runs, always=True), algo)
    versions = list(own.sort_values(["superseded", "finished"], ascending=[True, False])["version"].unique())
    if against is None and len(versions) == 1:
        raise InputError(f"{out} has only one version of {algo}; run it again after an edit, or give against=...")

    matching = versions[1:] if against is None else [each for each in versions if _is_called(each, against)]
    if not matching:
        assert against is not None
        return _between_algorithms(without_commands(runs[~runs["superseded"]]), algo, against)
    newer = [each for each in versions if each not in (matching if against else matching[:1])]
    if not newer:
        raise InputError(f"every run of {algo} in {out} matches {against!r}, so there is nothing to compare them with")
    old, new = (own[own["version"] == each] for each in (matching[0], newer[0]))
    return _compared(old, new, f"{algo}, {matching[0]}", f"{algo}, {newer[0]}")


def _is_called(version: str, name: str) -> bool:
    code, *tags = version.removeprefix("code ").split(", ")
    return (len(name) >= 4 and code.startswith(name)) or any(name in (tag, tag.partition("=")[2]) for tag in tags)


def _of(runs: pd.DataFrame, algo: str | None) -> pd.DataFrame:
    if algo is None:
        return runs
    checks.choice("algorithm", algo, sorted({*runs["algo"], *runs["variant"]}))
    return runs[(runs["algo"] == algo) | (runs["variant"] == algo)]


def _between_algorithms(runs: pd.DataFrame, algo: str, against: str) -> Changes:
    runs = runs.assign(own_variant=runs["variant"])
    old, new = one_variant(runs, "against", against), one_variant(runs, "algo", algo)
    return _compared(runs[runs["variant"] == old].assign(variant=new), runs[runs["variant"] == new], old, new)


def _compared(old: pd.DataFrame, new: pd.DataFrame, old_name: str, new_name: str) -> Changes:
    old, new = _latest_attempts(old), _latest_attempts(new)
    both = new.merge(old[[*_ONE_RUN, "value", "failed", "runtime"]], on=_ONE_RUN, suffixes=("", "_old"))
    if both.empty:
        raise InputError(f"{new_name} and {old_name} have no run in common: the same variant, instance and seed")
    instances = both.groupby(_PROBLEM, sort=False, as_index=False).agg(
        gen=("gen", "first"),
        name=("name", "first"),
        old=("value_old", "mean"),
        new=("value", "mean"),
        old_failed=("failed_old", "sum"),
        new_failed=("failed", "sum"),
        old_seconds=("runtime_old", "mean"),
        new_seconds=("runtime", "mean"),
    )
    instances["difference"] = differences(instances["new"], instances["old"], instances["objective"] == "maximin")
    by_failures = np.sign(instances["new_failed"] - instances["old_failed"])
    instances["verdict"] = by_failures.where(by_failures != 0, np.sign(instances["difference"].fillna(0)))

    worse = instances[instances["verdict"] > 0].sort_values("difference", ascending=False, na_position="first")
    worse = worse[["variant", "gen", "name", "old", "new", "difference", "old_failed", "new_failed"]]
    worse = worse.rename(columns={"variant": "algo", "name": "instance"}).reset_index(drop=True)
    unmatched = len(old) + len(new) - 2 * len(both)
    return Changes(
        old_name, new_name, _summary(instances), Table(worse, 3, values=frozenset(["old", "new"])), unmatched
    )


def _latest_attempts(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs[runs["status"] != "not_applicable"]
    is_full = runs["status"].isin(["optimal", "feasible"])
    runs = runs.assign(name=instance_names, value=runs["value"].where(is_full), failed=~is_full)
    return in_natural_order(runs.sort_values("finished").drop_duplicates(_ONE_RUN, keep="last"))


def _summary(instances: pd.DataFrame) -> Table:
    rows = []
    for (variant, family), group in instances.groupby(["variant", "gen"]):
        verdicts = [int((group["verdict"] == sign).sum()) for sign in (-1, 0, 1)]
        effect = paired(group["difference"].dropna().to_numpy())
        time_ratio = (group["new_seconds"] / group["old_seconds"]).dropna()
        interval = [effect.median_difference, effect.ci_low, effect.ci_high]
        rows.append([variant, family, *verdicts, *interval, time_ratio.median() if len(time_ratio) else np.nan])
    columns = ["algo", "gen", "wins", "ties", "losses", "median_difference", "ci_low", "ci_high", "time_ratio"]
    return Table(pd.DataFrame(rows, columns=columns), n_keys=2)
