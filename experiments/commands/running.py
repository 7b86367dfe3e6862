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
    """The error that a Hydra job raises if some of its runs failed. Its argument is the command's exit code.

    It is an exception because some Hydra launchers would not pass a job's return value back to the command.
    """

    def __str__(self) -> str:
        return "some of its runs failed"


def run_command(name: str, arguments: list[str], planner: Planner, show: Show) -> int:
    """Run the Hydra application `name` on the arguments, and return the exit code.

    `planner` turns Hydra's configs into the `Plan` of runs to make, and `show` prints the results after those runs.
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
    """Work out which runs a command line asks for, and return a `Session` that is ready to make them.

    `name` is the command, "run" or "sweep", and `planner` turns its Hydra configs into a `Plan`.
    """
    sessions: list[Session] = []
    run_application(name, arguments, lambda configs: sessions.append(Session(planner(configs), settings_of(configs))))
    (session,) = sessions
    return session


def _work(planner: Planner, show: Show, configs: list[Composed]) -> float | None:
    """Make the runs that the configs ask for, and print the results. In a dry run, only print what would run.

    If this is one of many separate Hydra jobs, return its score for a tuner such as Optuna, and otherwise None. Raise
    RunsFailed if a run failed.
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
    """Return the mean of a result column over the runs, as the score that a tuner such as Optuna optimises.

    If any run did not select k sets, return the worst possible score. That is infinity, or minus infinity if the column
    is `value` and the objective is maximin.
    """
    if not runs["status"].isin(["optimal", "feasible"]).all():
        return -math.inf if column == "value" and (runs["objective"] == "maximin").all() else math.inf
    checks.choice("score", column, list(runs))
    return float(runs[column].astype(float).fillna(math.inf).mean())
