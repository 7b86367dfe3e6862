"""Runs one algorithm on one instance, against the optimum. With -m, runs every combination.

  python -m experiments.run algo=pipage gen=bounded_degree seed=0 out=DIR
  python -m experiments.run algo=lll algo.scale=2 algo.trim=true gen=ads gen.weights=uniform
  python -m experiments.run algo=pipage gen=file gen.path=FILE gen.k=400
  python -m experiments.run -m algo=pipage,lll gen=bounded_degree,laminar seed=0,1,2

docs/experiments.md lists the settings.
"""

from typing import TYPE_CHECKING, Any

from experiments.command import execute

if TYPE_CHECKING:
    from experiments.session import Session

_MOST_ROWS_SHOWN = 30


def main(arguments: list[str]) -> int:
    from experiments.config import Composer
    from experiments.grid import plan_of_runs
    from experiments.reporting.console import exit_code, print_runs, print_summary
    from experiments.session import Session
    from fkss import InputError

    composer = Composer("run", arguments)
    configs = list(composer.configs())
    for name in ("out", "executor", "limits", "threads", "dry_run"):
        if any(config[name] != configs[0][name] for config in configs):
            raise InputError(f"{name} holds for the whole command, and cannot be swept")
    session = Session(plan_of_runs(configs), configs[0], str(configs[0]["out"]))
    if session.dry_run:
        session.print_plan()
        return 0
    if composer.multirun or not session.tasks:
        print(session.headline(), flush=True)
    runs = session.run(stop_on_bad_input=not composer.multirun)
    if len(runs) <= _MOST_ROWS_SHOWN:
        print_runs(runs)
    if len(runs) > 1:
        print_summary(runs)
    pictures = _draw_ratios(session, runs) if len(runs) > 1 else _draw_loads(session, runs.iloc[0])
    print(f"Wrote {' and '.join(str(session.out / name) for name in ['runs.csv', *pictures])}")
    return exit_code(session.failures)


def _draw_ratios(session: "Session", runs: Any) -> list[str]:
    from experiments.reporting.figures import ratio_overview
    from experiments.reporting.style import theme
    from fkss.plots import save

    with theme():
        if (figure := ratio_overview(runs)) is None:
            return []
        save(figure, session.out / "ratios.png", dpi=220)
    return ["ratios.png"]


def _draw_loads(session: "Session", row: Any) -> list[str]:
    from experiments.runner import build_instance
    from experiments.stored import stored_result
    from experiments.tasks import ANSWERED
    from fkss.plots import loads_figure, save

    if row["status"] not in ANSWERED:
        return []
    (task,) = session.plan.tasks.values()
    instance = build_instance(task.generator, task.seed)[0]
    result = stored_result(session.store, session.store.records["run"][row["run"]], instance)
    save(loads_figure(instance, result), session.out / "loads.png")
    return ["loads.png"]


if __name__ == "__main__":
    execute(main, __doc__)
