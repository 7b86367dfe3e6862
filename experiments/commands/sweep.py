"""The command `python -m experiments.sweep`, which runs or resumes a study (an experiment defined in a YAML file)."""

import pandas as pd

from experiments.commands.running import run_command, session_of
from experiments.plan.expansion import plan_of_studies
from experiments.reporting.console import print_summary
from experiments.session import Session


def main(arguments: list[str]) -> int:
    """Run or resume the study that the command line names, print a summary, and return the exit code."""
    return run_command("sweep", arguments, plan_of_studies, _show)


def session_of_study(arguments: list[str]) -> Session:
    """Work out which runs these arguments of `experiments.sweep` ask for, and return a `Session` ready to make them."""
    return session_of("sweep", arguments, plan_of_studies)


def _show(session: Session, runs: pd.DataFrame) -> None:
    print_summary(runs)
    print(f"Wrote {session.out / 'runs.csv'}. For a report: python -m experiments.report out={session.out}")
