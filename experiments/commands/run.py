"""`python -m experiments.run`."""

from experiments.plan.composer import Composer
from experiments.plan.expansion import plan_of_runs
from experiments.plan.settings import settings_of_runs
from experiments.reporting.console import print_plan, print_runs, print_summary, report_failures
from experiments.session import Session

_MOST_ROWS_SHOWN = 30


def main(arguments: list[str]) -> int:
    """Returns the exit code."""
    composer = Composer("run", arguments)
    configs = list(composer.configs())
    settings = settings_of_runs(configs)
    session = Session(plan_of_runs(configs), settings)
    if settings.dry_run:
        print_plan(session.plan, session.tasks)
        print(session.headline())
        return 0
    if composer.multirun or not session.tasks:
        print(session.headline(), flush=True)

    runs = session.run(stop_on_bad_input=not composer.multirun)
    if len(runs) <= _MOST_ROWS_SHOWN:
        print_runs(runs)
    if len(runs) > 1:
        print_summary(runs)
    # matplotlib takes half a second to load, which a dry run, a mistake and the table need not wait for.
    from experiments.reporting.run_figure import draw_run_figure  # noqa: PLC0415

    written = [session.out / "runs.csv", draw_run_figure(session.plan, session.store, runs)]
    print(f"Wrote {' and '.join(str(path) for path in written if path)}")
    return report_failures(session.failures)
