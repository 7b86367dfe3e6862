"""Runs a study: generators × algorithms × their parameters × seeds. It resumes where it stopped.

  python -m experiments.sweep study=quick seeds=5 out=DIR
  python -m experiments.sweep study=mine --dry-run               reads conf/study/mine.yaml
  python -m experiments.sweep study=mine executor=slurm executor.partition=short

docs/experiments.md lists the settings.
"""

from experiments.command import execute


def main(arguments: list[str]) -> int:
    from experiments.reporting.console import exit_code, print_summary
    from experiments.session import Session

    session = Session.of_study(arguments)
    if session.dry_run:
        session.print_plan()
        return 0
    print(session.headline(), flush=True)
    print_summary(session.run())
    print(f"Wrote {session.out / 'runs.csv'}. For a report: python -m experiments.report out={session.out}")
    return exit_code(session.failures)


if __name__ == "__main__":
    execute(main, __doc__)
