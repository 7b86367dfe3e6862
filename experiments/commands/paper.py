"""The command `python -m experiments.paper`, which tests the claims of Li, Xu and Zhang's paper by experiment."""

from pathlib import Path

from experiments.commands.entry import keywords
from experiments.commands.sweep import session_of_study
from experiments.paper.page import write_page
from experiments.reporting.report import Report


def main(arguments: list[str]) -> int:
    """Run the experiments that test Li, Xu and Zhang's paper, and write their report and a page of findings.

    Return the exit code, which is 1 if a run failed for any reason other than a timeout.
    """
    given = keywords(arguments, study="paper", out="results/runs/paper", page="results/paper")
    session = session_of_study([f"study={given['study']}", f"out={given['out']}"])
    print(session.headline(), flush=True)
    runs = session.run()
    print(f"Wrote {Report(session.out).write()}")
    print(f"Wrote {write_page(session.plan, runs, Path(given['page']))}")
    # A solver that passes its limit is one of the findings. Anything else is a fault.
    return 1 if session.failures.keys() - {"timeout"} else 0
