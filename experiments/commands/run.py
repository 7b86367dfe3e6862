"""The command `python -m experiments.run`, which runs one algorithm on one instance.

With Hydra's multirun flag -m, it runs every combination of the listed algorithms, generators and other values.
"""

from pathlib import Path

import pandas as pd

from experiments.commands.running import run_command
from experiments.plan.expansion import plan_of_runs
from experiments.plan.specs import build_instance
from experiments.reporting.console import print_runs, print_summary
from experiments.reporting.naming import with_distinct_variants
from experiments.session import Session
from experiments.store.records import ANSWERED
from experiments.store.restoring import stored_result


def main(arguments: list[str]) -> int:
    """Make the runs that the command line asks for, print their results, and return the exit code."""
    return run_command("run", arguments, plan_of_runs, _show)


def _show(session: Session, runs: pd.DataFrame) -> None:
    """Print the runs, with a summary if there are several, and draw their figure in the output folder."""
    print_runs(runs)
    if len(runs) > 1:
        print_summary(runs)
    figure = _draw_ratios(session.out, runs) if len(runs) > 1 else _draw_loads(session, runs["run"].iloc[0])
    print(f"Wrote {' and '.join(str(path) for path in (session.out / 'runs.csv', figure) if path)}")


def _draw_loads(session: Session, key: str) -> Path | None:
    """Plot the elements' loads under the selection of the run with the id `key`, and save the figure as loads.png.

    Return the file's path, or None if the run gave no selection.
    """
    # matplotlib takes half a second to load, which a dry run, a mistake and the table need not wait for.
    from fkss.answers.plots import loads_figure, save  # noqa: PLC0415

    record = session.store.runs[key]
    if record["status"] not in ANSWERED:
        return None
    task = session.plan.tasks[record["task"]]
    instance, _ = build_instance(task.generator, task.seed)
    save(loads_figure(instance, stored_result(session.store, record, instance)), session.out / "loads.png")
    return session.out / "loads.png"


def _draw_ratios(out: Path, runs: pd.DataFrame) -> Path | None:
    """Plot the runs' approximation ratios, and save the figure as ratios.png in the folder `out`.

    Return the file's path, or None if no run has a ratio.
    """
    # These load seaborn, which would add a third to the time of a single run.
    from experiments.reporting.figures import kinds, style  # noqa: PLC0415
    from fkss.answers.plots import save  # noqa: PLC0415

    with style.theme():
        runs = with_distinct_variants(runs)
        figure = kinds.ratio_overview(runs, style.Looks(runs))
        if figure is None:
            return None
        save(figure, out / "ratios.png", dpi=220)
    return out / "ratios.png"
