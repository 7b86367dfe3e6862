"""The single figure that `experiments.run` saves."""

from pathlib import Path

import pandas as pd

from experiments.plan.specs import build_instance
from experiments.plan.tasks import Plan
from experiments.reporting.naming import with_distinct_variants
from experiments.store.contents import Store
from experiments.store.records import ANSWERED
from experiments.store.restoring import stored_result
from fkss.answers.plots import loads_figure, save


def draw_run_figure(plan: Plan, store: Store, runs: pd.DataFrame) -> Path | None:
    """Save a figure of the loads of a single run, or of the ratios of several runs.

    Return the file's path, or None if there was nothing to draw.
    """
    return _draw_ratios(store.out, runs) if len(runs) > 1 else _draw_loads(plan, store, runs["run"].iloc[0])


def _draw_loads(plan: Plan, store: Store, key: str) -> Path | None:
    record = store.runs[key]
    if record["status"] not in ANSWERED:
        return None
    task = plan.tasks[record["task"]]
    instance, _ = build_instance(task.generator, task.seed)
    save(loads_figure(instance, stored_result(store, record, instance)), store.out / "loads.png")
    return store.out / "loads.png"


def _draw_ratios(out: Path, runs: pd.DataFrame) -> Path | None:
    # These load seaborn, which would add a third to the time of a single run.
    from experiments.reporting.figures import kinds, style  # noqa: PLC0415

    with style.theme():
        runs = with_distinct_variants(runs)
        figure = kinds.ratio_overview(runs, style.Looks(runs))
        if figure is None:
            return None
        save(figure, out / "ratios.png", dpi=220)
    return out / "ratios.png"
