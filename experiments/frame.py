"""The store as a tidy pandas frame, with one row for each run."""

import csv
import io
import json
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from experiments.older_rows import OLD_ARITHMETIC, under_todays_rules
from experiments.ratios import add_ratios
from experiments.refutation import without_refuted_bounds
from experiments.store import Store
from experiments.tasks import Record, unpack_selection
from fkss.io.writing import guarded, write_whole

_FIRST = ["algo", "variant", "gen", "seed", "repeat", "k", "size", "value", "optimum", "lower_bound", "ratio"]
_FIRST += ["ratio_low", "ratio_high", "status", "runtime", "lp_runtime", "cpu_time", "peak_memory_mb"]
_MEASURES = ["size", "value", "lower_bound", "upper_bound", "runtime", "lp_runtime", "cpu_time", "peak_memory_mb"]
_MEASURES += ["claimed_bound", "value_error"]
_OF_RECORD = [
    "key",
    "gen",
    "algo",
    "task",
    "session",
    "seed",
    "repeat",
    "status",
    "finished",
    "error",
    "traceback",
    "source",
    "instance",
    "bound_basis",
    "claimed_by",
    "demoted",
    "displaced",
]
_OF_INSTANCE = ["n_elements", "n_sets", "n_incidences", "max_degree", "k"]
_OF_SESSION = ["host", "cpu", "git_commit", "git_dirty"]
_INTERNAL = ["gen_key", "algo_key", "task", "source", "value_error", "demoted", "displaced"]


def load(out: str | Path, *, superseded: bool = False, selections: bool = False) -> pd.DataFrame:
    """The runs stored under `out`. docs/experiments.md lists the columns.

    Runs of code or files that have since been edited and run again are left out, with a warning, unless
    `superseded` is set. `selections` adds the columns `selected` and `trace`.
    """
    return to_frame(Store(out), superseded=superseded, selections=selections)


def to_frame(store: Store, *, superseded: bool = False, selections: bool = False) -> pd.DataFrame:
    records, baseline_records = store.with_displaced("run"), store.with_displaced("baseline")
    judged = under_todays_rules(store, records + baseline_records)
    runs, baselines = _joined(store, judged[: len(records)]), _joined(store, judged[len(records) :])
    # A baseline that was made again on other data still holds for the instance that it had.
    runs["superseded"] |= runs["displaced"].notna()
    runs, baselines = without_refuted_bounds(runs, baselines)
    details = pd.DataFrame([record.get("details", {}) for record in records], index=runs.index)
    runs = runs.join(details.drop(columns="variant", errors="ignore").add_prefix("detail."))
    if selections:
        runs["selected"] = [unpack_selection(r["selection"]) if "selection" in r else None for r in records]
        runs["trace"] = [record.get("trace", []) for record in records]
    if runs["superseded"].any() and not superseded:
        edited = ", ".join(sorted(set(runs.loc[runs["superseded"], "algo"])))
        warnings.warn(
            f"{runs['superseded'].sum()} stored runs ({edited}) come from code or files that have been edited "
            "since, and are left out; experiments.load(out, superseded=True) includes them",
            stacklevel=3,
        )
        runs = runs[~runs["superseded"]]
    # A bound from code that was since edited must not outlive the correction, once there is one.
    trusted = runs.assign(function=runs["function"].mask(runs["superseded"]))
    outdated = baselines["superseded"] & baselines["instance"].isin(baselines.loc[~baselines["superseded"], "instance"])
    _note_older_bounds(runs, baselines[~outdated])
    runs = add_ratios(trusted, baselines[~outdated]).assign(function=runs["function"])
    runs = runs.sort_values(["gen", "gen_key", "seed", "algo", "variant", "repeat"], ignore_index=True)
    runs = runs.rename(columns={"key": "run"}).drop(columns=_INTERNAL)
    swept = [name for name in runs if name.startswith(("gen.", "algo.", "detail."))]
    runs = runs.drop(columns=[name for name in swept if runs[name].isna().all()] + ["superseded"] * (not superseded))
    return runs[[*_FIRST, *sorted(runs.columns.difference(_FIRST), key=lambda name: (name in swept, name))]]


def _note_older_bounds(runs: pd.DataFrame, baselines: pd.DataFrame) -> None:
    if count := runs["demoted"].count() + baselines["demoted"].count():
        warnings.warn(
            f"{count} bounds that an earlier release stored cannot be vouched for, and count only as claims. "
            "A new sweep replaces them. For a generator of your own, experiments.check may restore them",
            stacklevel=4,
        )
    if count := sum((rows["bound_basis"] == OLD_ARITHMETIC).sum() for rows in (runs, baselines)):
        warnings.warn(
            f"{count} bounds that an earlier release stored are false if their weights span hundreds of orders of "
            "magnitude. experiments.check finds out, if it can build their instances",
            stacklevel=4,
        )


def export(frame: pd.DataFrame, path: Path) -> None:
    """As CSV, with a missing value as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, frame.columns))
    writer.writerows(zip(*(_csv_cells(column) for _, column in frame.items()), strict=True))
    write_whole(path, text.getvalue().encode())


def _csv_cells(column: pd.Series) -> list[str]:
    """Most columns repeat a few values, so each distinct one is formatted once."""
    codes, distinct = pd.factorize(column)
    cells = [guarded(value) if isinstance(value, str) else str(value) for value in distinct.tolist()]
    return np.array([*cells, ""], dtype=object)[codes].tolist()


def _joined(store: Store, records: list[Record]) -> pd.DataFrame:
    """Each record, with the columns of its generator, algorithm, instance and session."""
    frame = pd.DataFrame(records, columns=_OF_RECORD + _MEASURES).astype(dict.fromkeys(_MEASURES, float))
    frame = frame.rename(columns={"gen": "gen_key", "algo": "algo_key"})
    current, specs = store.current_versions(), store.records["spec"]
    stale = {
        key for key, spec in specs.items() if any(current.get(name, v) != v for name, v in spec["versions"].items())
    }
    generators = {
        key: {"gen": specs[key]["name"], **_parameters("gen", specs[key])}
        for key in set(frame["gen_key"]) & specs.keys()
    }
    algorithms = {key: _algorithm(specs[key]) for key in set(frame["algo_key"]) & specs.keys()}
    for column, rows, required in (
        ("gen_key", generators, ["gen"]),
        ("algo_key", algorithms, ["algo", "variant", "function", "code", "objective"]),
        ("instance", _picked(store.records["instance"], _OF_INSTANCE), _OF_INSTANCE),
        ("session", _picked(store.records["session"], _OF_SESSION), _OF_SESSION),
    ):
        table = pd.DataFrame.from_dict(rows, orient="index")
        table = table.reindex(index=frame[column], columns=table.columns.union(required))
        frame = frame.join(table.set_axis(frame.index))
    frame = frame.astype(dict.fromkeys(["instance", "objective", "bound_basis", "claimed_by"], object))
    frame = frame.astype(dict.fromkeys(["size", *_OF_INSTANCE], "Int64")).fillna({"value_error": 0.0})
    return frame.assign(superseded=frame["gen_key"].isin(stale) | frame["algo_key"].isin(stale))


def _algorithm(spec: Record) -> Record:
    named = {"algo": spec["name"], "variant": spec["label"], "function": spec["function"]}
    parameters = _parameters("algo", spec)
    return (
        named | {"code": spec["versions"][spec["function"]], "objective": parameters.pop("algo.objective")} | parameters
    )


def _parameters(prefix: str, spec: Record) -> Record:
    return {f"{prefix}.{name}": _scalar(value) for name, value in spec["parameters"].items()}


def _scalar(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _picked(records: dict[str, Record], names: list[str]) -> dict[str, Record]:
    return {key: {name: record[name] for name in names} for key, record in records.items()}
