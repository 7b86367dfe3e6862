"""What `experiments.run` and `experiments.sweep` share: a session inside a Hydra application."""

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
    """Its argument is the exit code. Only an exception gets from a job, through any launcher, back to the command."""

    def __str__(self) -> str:
        return "some of its runs failed"


def run_command(name: str, arguments: list[str], planner: Planner, show: Show) -> int:
    """Returns the exit code."""
    # A plugin would start its jobs, and each would find the same mistake. So the command is first planned without it.
    if (plain := without_plugins(arguments)) is not None and session_of(name, plain, planner).settings.dry_run:
        arguments = plain
    try:
        run_application(name, arguments, partial(_work, planner, show))
    except RunsFailed as failure:
        return failure.args[0]
    return 0


def session_of(name: str, arguments: list[str], planner: Planner) -> Session:
    """The session for a command line, not yet run."""
    sessions: list[Session] = []
    run_application(name, arguments, lambda configs: sessions.append(Session(planner(configs), settings_of(configs))))
    (session,) = sessions
    return session


def _work(planner: Planner, show: Show, configs: list[Composed]) -> float | None:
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
    """The mean. A run with no full selection is worse than any other."""
    if not runs["status"].isin(["optimal", "feasible"]).all():
        return -math.inf if column == "value" and (runs["objective"] == "maximin").all() else math.inf
    checks.choice("score", column, list(runs))
    return float(runs[column].astype(float).fillna(math.inf).mean())
