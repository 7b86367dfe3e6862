"""Converts stored results into a pandas frame with one row for each run, and exports frames to CSV."""

import csv
import io
import json
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.plan.data_version import digest
from experiments.plan.specs import Parameters
from experiments.plan.tasks import tags_text
from experiments.store.contents import Store, garbage_collection_paused
from experiments.store.older_rows import OLD_ARITHMETIC, OlderBounds
from experiments.store.ratios import add_ratios, without_refuted_bounds
from experiments.store.records import RunRecord, SpecRecord, unpack_selection
from fkss.io.writing import guarded, write_whole
from fkss.solver.algorithms import EXTERNAL

# fmt: off
_FIRST_COLUMNS = [
    "algo", "variant", "gen", "seed", "repeat", "k", "size", "value", "optimum", "lower_bound",
    "ratio", "ratio_low", "ratio_high", "status", "runtime", "lp_runtime", "cpu_time", "peak_memory_mb",
]
_NUMBERS_OF_RUN = [
    "size", "value", "lower_bound", "upper_bound", "claimed_bound", "value_error",
    "runtime", "lp_runtime", "cpu_time", "peak_memory_mb",
]
_OTHERS_OF_RUN = [
    "key", "gen", "algo", "task", "session", "instance", "seed", "repeat", "status", "finished", "error", "traceback",
    "source", "bound_basis", "claimed_by", "demoted", "displaced",
]
# fmt: on
_OF_ALGORITHM = ["algo", "variant", "function", "code", "objective"]
_OF_INSTANCE = ["n_elements", "n_sets", "n_incidences", "max_degree", "k"]
_OF_SESSION = ["host", "cpu", "git_commit", "git_dirty"]
_INTERNAL = ["gen_key", "algo_key", "task", "source", "value_error", "demoted", "displaced", "left_out"]

_Row = dict[str, object]


def load(out: str | Path, *, superseded: bool = False, selections: bool = False) -> pd.DataFrame:
    """Load the runs of a result folder as a pandas frame, with their optima and ratios.

    Parameters
    ----------
    out : str or Path
        The folder that was given to `experiments.run` or `experiments.sweep`.
    superseded : bool
        Also include outdated runs: those whose code or input files have since been edited and run again. By default
        they are left out, with a warning.
    selections : bool
        Add the columns `selected` (the indices of the selected sets) and `trace` (the value and bound over time).

    Returns
    -------
    pandas.DataFrame
        One row for each run. docs/experiments.md lists the columns.

    Raises
    ------
    InputError
        If the folder holds no store, or one from a later release.

    Warns
    -----
    RefutedBoundWarning
        If one run found a selection that is better than another run's bound allows. The false bound is then moved to
        the column `claimed_bound`, and is not used to prove an optimum.

    Examples
    --------
    >>> import subprocess, sys, tempfile
    >>> import experiments
    >>> with tempfile.TemporaryDirectory() as out:
    ...     command = [sys.executable, "-m", "experiments.run", "algo=greedy", "gen=lp_gap", f"out={out}"]
    ...     _ = subprocess.run(command, check=True, capture_output=True)
    ...     experiments.load(out)[["algo", "gen", "value", "optimum", "ratio"]]
         algo     gen  value  optimum  ratio
    0  greedy  lp_gap    1.0      1.0    1.0
    """
    with garbage_collection_paused():
        return to_frame(Store(out), superseded=superseded, selections=selections)


def to_frame(store: Store, *, superseded: bool = False, selections: bool = False) -> pd.DataFrame:
    """Return a pandas frame with one row for each run in `store`, including the run's ratio to the optimum.

    `superseded` also includes the runs whose code or data has since been edited. `selections` adds each run's selected
    sets and its progress over time.
    """
    rules = OlderBounds(store)
    records = rules.applied_to(store.with_displaced("run"))
    runs = _joined(store, records)
    baselines = _joined(store, rules.applied_to(store.with_displaced("baseline")))
    # Only runs are superseded by a newer instance. A baseline still holds for the instance that it was run on.
    runs["superseded"] |= runs["displaced"].notna()
    runs = _with_tags(runs, records, store)
    if best_known := store.best_known():
        runs["best_known"] = runs["gen_key"].map(best_known).astype(float).where(runs["objective"] == "minimax")
    runs, baselines = without_refuted_bounds(runs, baselines)

    details = pd.DataFrame([record.get("details", {}) for record in records], index=runs.index)
    runs = runs.join(details.drop(columns="variant", errors="ignore").add_prefix("detail."))
    if selections:
        runs["selected"] = [unpack_selection(r["selection"]) if "selection" in r else None for r in records]
        runs["trace"] = [record.get("trace", []) for record in records]
    if not superseded:
        runs = _without_superseded(runs)

    # A baseline from code that has since been edited counts only until the new code has run on its instance.
    has_current = baselines["instance"].isin(baselines.loc[~baselines["superseded"], "instance"])
    baselines = baselines[~(baselines["superseded"] & has_current)]
    _warn_of_older_bounds(runs, baselines)
    runs = _tidied(add_ratios(runs, baselines).assign(superseded=runs["left_out"]))
    return runs if superseded else runs.drop(columns="superseded")


def _with_tags(runs: pd.DataFrame, records: list[RunRecord], store: Store) -> pd.DataFrame:
    """Add a column for each label that the user gave the runs (such as +tag=v2), and the Boolean column `left_out`.

    `left_out` marks the outdated runs, which are hidden by default: those whose code or data was later edited and run
    again with the same labels. If the edited version ran with other labels, the old run stays visible, so that the two
    versions can be compared. Visible or not, the old run's bound is never used to prove an optimum.
    """
    if not any("tags" in record for record in records):
        return runs.assign(left_out=runs["superseded"])
    runs = runs.join(pd.DataFrame([record.get("tags", {}) for record in records], index=runs.index))
    runs["tags"] = [tags_text(record.get("tags")) for record in records]
    runs["left_out"] = runs["displaced"].notna()
    for tags, group in runs.groupby("tags"):
        edited = _edited_specs(store, tags)
        runs.loc[group.index, "left_out"] |= group["gen_key"].isin(edited) | group["algo_key"].isin(edited)
    return runs


def _without_superseded(runs: pd.DataFrame) -> pd.DataFrame:
    """Drop the runs whose code or data has since been edited, and warn of them."""
    if not runs["left_out"].any():
        return runs
    edited = ", ".join(sorted(set(runs.loc[runs["left_out"], "algo"])))
    warnings.warn(
        f"{runs['left_out'].sum()} stored runs ({edited}) come from code or files that have been edited "
        "since, and are left out; experiments.load(out, superseded=True) includes them",
        stacklevel=4,
    )
    return runs[~runs["left_out"]]


def _warn_of_older_bounds(runs: pd.DataFrame, baselines: pd.DataFrame) -> None:
    """Warn if some bounds that fkss 0.1.0 stored are now ignored as unreliable, or are used but may be false."""
    if count := runs["demoted"].count() + baselines["demoted"].count():
        warnings.warn(
            f"{count} bounds that an earlier release stored cannot be trusted, so they count only as claims and prove "
            "no optimum. A new sweep replaces them. For a generator of your own, experiments.check may restore them",
            stacklevel=4,
        )
    if count := sum((rows["bound_basis"] == OLD_ARITHMETIC).sum() for rows in (runs, baselines)):
        warnings.warn(
            f"{count} bounds that an earlier release stored are false if their weights span hundreds of orders of "
            "magnitude. experiments.check finds out, if it can build their instances",
            stacklevel=4,
        )


def _tidied(runs: pd.DataFrame) -> pd.DataFrame:
    """Put the frame of runs into the form that users see: sort its rows, order its columns and drop needless ones.

    The columns of parameters and of algorithm-specific details come last, and are dropped if they are empty. Columns
    that are only for internal use are dropped too.
    """
    runs = runs.sort_values(["gen", "gen_key", "seed", "algo", "variant", "repeat"], ignore_index=True)
    runs = runs.rename(columns={"key": "run"})
    others = sorted(runs.columns.difference([*_FIRST_COLUMNS, *_INTERNAL]))
    prefixed = [name for name in others if name.startswith(("gen.", "algo.", "detail."))]
    plain = [name for name in others if name not in prefixed]
    return runs[[*_FIRST_COLUMNS, *plain, *(name for name in prefixed if runs[name].notna().any())]]


def _joined(store: Store, records: list[RunRecord]) -> pd.DataFrame:
    """Return a frame with a row for each run in `records`, joined with the stored data that the run refers to.

    The joined columns describe the run's generator, algorithm and instance, and the machine and commit that it ran on.
    """
    frame = pd.DataFrame(records, columns=_OTHERS_OF_RUN + _NUMBERS_OF_RUN).astype(
        dict.fromkeys(_NUMBERS_OF_RUN, float)
    )
    frame = frame.rename(columns={"gen": "gen_key", "algo": "algo_key"})
    specs = store.specs
    generators = {key: _generator_row(specs[key]) for key in frame["gen_key"].unique() if key in specs}
    algorithms = {key: _algorithm_row(specs[key]) for key in frame["algo_key"].unique() if key in specs}
    frame = _join(frame, "gen_key", generators, required=["gen"])
    frame = _join(frame, "algo_key", algorithms, required=_OF_ALGORITHM)
    frame = _join(frame, "instance", _picked(store.instances, _OF_INSTANCE), required=_OF_INSTANCE)
    frame = _join(frame, "session", _picked(store.sessions, _OF_SESSION), required=_OF_SESSION)

    # Without these, a column that happens to be empty would get another type.
    frame = frame.astype(dict.fromkeys(["instance", "objective", "bound_basis", "claimed_by"], object))
    frame = frame.astype(dict.fromkeys(["size", *_OF_INSTANCE], "Int64")).fillna({"value_error": 0.0})
    edited = _edited_specs(store)
    return frame.assign(superseded=frame["gen_key"].isin(edited) | frame["algo_key"].isin(edited))


def _join(frame: pd.DataFrame, on: str, rows: dict[str, _Row], required: list[str]) -> pd.DataFrame:
    """Left-join `rows` to `frame`: extend each row of the frame by the fields in `rows[row[on]]`.

    The columns named in `required` are added even if `rows` is empty.
    """
    table = pd.DataFrame.from_dict(rows, orient="index")
    table = table.reindex(index=frame[on], columns=table.columns.union(required))
    return frame.join(table.set_axis(frame.index))


def _edited_specs(store: Store, tags: str | None = None) -> set[str]:
    """Return the identifiers of the stored generators and algorithms whose code or data has since been edited.

    An edit is detected when a later command records a different hash. If `tags` is given, only the commands that the
    user labelled with those tags are considered.
    """
    current = store.current_versions(tags)
    return {
        key
        for key, spec in store.specs.items()
        if any(current.get(name, version) != version for name, version in spec["versions"].items())
    }


def _generator_row(spec: SpecRecord) -> _Row:
    return {"gen": spec["name"], **_parameter_cells("gen", spec["parameters"])}


def _algorithm_row(spec: SpecRecord) -> _Row:
    given, function, versions = dict(spec["parameters"]), spec["function"], spec["versions"]
    for option, entries in _unpacked_options(given).items():
        given |= entries
        if not entries:
            del given[option]
    parameters = _parameter_cells("algo", given)
    return {
        "algo": spec["name"],
        "variant": variant_name(spec["label"], spec["parameters"]),
        "function": function,
        "code": digest(given.get("command"), *versions.values())[:12] if function == EXTERNAL else versions[function],
        "objective": parameters.pop("algo.objective"),
        **parameters,
    }


def variant_name(label: str, parameters: Parameters) -> str:
    """Return an algorithm's `label` (its name and options), with the options `disable` and `settings` in a short form.

    A result might be "auto(disable=knapsack+tabu, settings.tree_priority=4)". Either option is left out if it is empty.
    """
    for option, entries in _unpacked_options(parameters).items():
        stored = f"{option}={parameters[option]}"
        if entries:
            label = label.replace(stored, ", ".join(f"{name}={value}" for name, value in entries.items()))
        else:
            label = label.replace(f"({stored})", "").replace(f", {stored}", "").replace(f"{stored}, ", "")
    return label


def _unpacked_options(parameters: Parameters) -> dict[str, Parameters]:
    """Flatten an algorithm's nested options `disable` and `settings`, and return a dict of scalar entries for each.

    For example, disable=["knapsack", "tabu"] becomes {"disable": "knapsack+tabu"}, and settings={"a": 1} becomes
    {"settings.a": 1}. Other options are not flattened, since users' programs filter runs by their stored values.
    """
    options: dict[str, Parameters] = {}
    if isinstance(names := parameters.get("disable"), list):
        options["disable"] = {"disable": "+".join(map(str, names))} if names else {}
    if isinstance(settings := parameters.get("settings"), dict):
        options["settings"] = {f"settings.{name}": value for name, value in settings.items() if value is not None}
    return options


def _parameter_cells(prefix: str, parameters: Parameters) -> _Row:
    return {f"{prefix}.{name}": _as_cell(value) for name, value in parameters.items()}


def _picked(records: Mapping[str, Mapping[str, object]], names: list[str]) -> dict[str, _Row]:
    return {key: {name: record[name] for name in names} for key, record in records.items()}


def export(frame: pd.DataFrame, path: Path) -> None:
    """Write a frame to a CSV file. A missing value becomes an empty cell, and a list or a mapping becomes JSON.

    A user's text is written so that a spreadsheet cannot mistake it for a formula.
    """
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, frame.columns))
    writer.writerows(zip(*(_csv_cells(column) for _, column in frame.items()), strict=True))
    write_whole(path, text.getvalue().encode())


def _as_cell(value: object) -> object:
    """Convert a list or a dict to JSON text, so that pandas can group rows by it. Return any other value unchanged."""
    return json.dumps(value) if isinstance(value, list | dict) else value


def _csv_cells(column: pd.Series) -> list[str]:
    """Return a column's values as CSV text. Most columns repeat a few values, so each is formatted only once."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # a run's details may hold lists and mappings
        codes, distinct = pd.factorize(column.map(_as_cell))
    cells = [guarded(value) if isinstance(value, str) else str(value) for value in distinct.tolist()]
    return np.array([*cells, ""], dtype=object)[codes].tolist()  # a missing value has the code -1
