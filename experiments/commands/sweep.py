"""`python -m experiments.sweep`."""

from experiments.reporting.console import print_plan, print_summary, report_failures
from experiments.session import Session


def main(arguments: list[str]) -> int:
    """Returns the exit code."""
    session = Session.of_study(arguments)
    if session.settings.dry_run:
        print_plan(session.plan, session.tasks)
        print(session.headline())
        return 0
    print(session.headline(), flush=True)
    print_summary(session.run())
    print(f"Wrote {session.out / 'runs.csv'}. For a report: python -m experiments.report out={session.out}")
    return report_failures(session.failures)
