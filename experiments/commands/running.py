"""The code that `experiments.run` and `experiments.sweep` share, which plans and makes runs under Hydra."""

import math
from collections.abc import Callable
from functools import partial

import pandas as pd

from experiments.application.arguments import without_plugins
from experiments.application.folders import save_configs
from experiments.application.running import run_application
from experiments.plan.composer import Composed
from experiments.plan.settings import settings_of
from experiments.plan.tasks import Plan
from experiments.reporting.console import print_plan, print_records, print_runs, report_failures
from experiments.session import Session
from fkss.model import checks

Planner = Callable[[list[Composed]], Plan]
Show = Callable[[Session, pd.DataFrame], None]


class RunsFailed(Exception):
    """The error that a job raises if some of its runs failed. Its argument is the exit code.

    Only an exception gets from a job back to the command through every launcher.
    """

    def __str__(self) -> str:
        return "some of its runs failed"


def run_command(name: str, arguments: list[str], planner: Planner, show: Show) -> int:
    """Run the Hydra application `name` on the arguments, and return the exit code.

    `planner` turns the configs into a plan, and `show` prints the results once the plan has been carried out.
    """
    # Each job of a Hydra plugin would report the same mistake, so the command is first planned without plugins.
    if (plain := without_plugins(arguments)) is not None and session_of(name, plain, planner).settings.dry_run:
        arguments = plain
    try:
        run_application(name, arguments, partial(_work, planner, show))
    except RunsFailed as failure:
        return failure.args[0]
    return 0


def session_of(name: str, arguments: list[str], planner: Planner) -> Session:
    """Plan the command line of the Hydra application `name`, and return a `Session` that has not been run yet."""
    sessions: list[Session] = []
    run_application(name, arguments, lambda configs: sessions.append(Session(planner(configs), settings_of(configs))))
    (session,) = sessions
    return session


def _work(planner: Planner, show: Show, configs: list[Composed]) -> float | None:
    """Plan the configs, make the runs unless this is a dry run, and print the results.

    Return the score for a tuning sweeper if this is one of its jobs, and otherwise None. Raise RunsFailed if a run
    failed.
    """
    first = configs[0]
    session = Session(planner(configs), settings_of(configs))
    if session.settings.dry_run:
        print_plan(session.plan, session.tasks)
        print(session.headline())
        return None
    is_one_case = "gen" in first.values and len(session.plan.tasks) == 1 and not first.is_multirun
    if not (is_one_case and session.tasks) and not first.is_launched:
        print(session.headline(), flush=True)
    save_configs(configs)
    runs = session.run(stop_on_bad_input=is_one_case)
    if first.is_launched:
        print_runs(runs)
    else:
        show(session, runs)
    print_records(runs)
    if exit_code := report_failures(session.failures):
        raise RunsFailed(exit_code)
    return _score(runs, first.setting("score")) if first.is_launched else None


def _score(runs: pd.DataFrame, column: str) -> float:
    """Return the mean of a column over the runs, for a tuning sweeper. It is infinitely bad if any run lacks k sets."""
    if not runs["status"].isin(["optimal", "feasible"]).all():
        return -math.inf if column == "value" and (runs["objective"] == "maximin").all() else math.inf
    checks.choice("score", column, list(runs))
    return float(runs[column].astype(float).fillna(math.inf).mean())
