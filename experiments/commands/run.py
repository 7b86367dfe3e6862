"""The command `python -m experiments.run`, which runs one algorithm on one instance, or with -m every combination."""

import pandas as pd

from experiments.commands.running import run_command
from experiments.plan.expansion import plan_of_runs
from experiments.reporting.console import print_runs, print_summary
from experiments.session import Session


def main(arguments: list[str]) -> int:
    """Make the runs that the command line asks for, print their results, and return the exit code."""
    return run_command("run", arguments, plan_of_runs, _show)


def _show(session: Session, runs: pd.DataFrame) -> None:
    """Print the runs, with a summary if there are several, and draw their figure in the output folder."""
    print_runs(runs)
    if len(runs) > 1:
        print_summary(runs)
    # matplotlib takes half a second to load, which a dry run, a mistake and the table need not wait for.
    from experiments.reporting.figures.run_figure import draw_run_figure  # noqa: PLC0415

    written = [session.out / "runs.csv", draw_run_figure(session.plan, session.store, runs)]
    print(f"Wrote {' and '.join(str(path) for path in written if path)}")
