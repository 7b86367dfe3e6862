"""`python -m experiments.paper`."""

from pathlib import Path

from experiments.commands.entry import keywords
from experiments.paper.page import write_page
from experiments.reporting.page import write_report
from experiments.session import Session


def main(arguments: list[str]) -> int:
    """Returns the exit code."""
    given = keywords(arguments, study="paper", out="results/runs/paper", page="results/paper")
    session = Session.of_study([f"study={given['study']}", f"out={given['out']}"])
    print(session.headline(), flush=True)
    runs = session.run()
    print(f"Wrote {write_report(session.out)}")
    print(f"Wrote {write_page(session.plan, runs, Path(given['page']))}")
    # A solver that passes its limit is one of the findings. Anything else is a fault.
    return 1 if session.failures.keys() - {"timeout"} else 0
