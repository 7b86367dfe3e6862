"""Runs study=paper and its report, then draws the study's page, figures and tables. It resumes.

python -m experiments.paper
python -m experiments.paper out=results/runs/paper page=results/paper
"""

from pathlib import Path

from experiments.command import execute, keywords


def main(arguments: list[str]) -> int:
    from experiments.paper.page import write_page
    from experiments.reporting.page import write_report
    from experiments.session import Session

    given = keywords(arguments, out="results/runs/paper", page="results/paper")
    session = Session.of_study(["study=paper", f"out={given['out']}"])
    print(session.headline(), flush=True)
    runs = session.run()
    print(f"Wrote {write_report(session.out)}")
    print(f"Wrote {write_page(session, runs, Path(given['page']))}")
    # A solver that passes its limit is one of the findings. Anything else is a fault.
    return int(bool(session.failures.keys() - {"timeout"}))


if __name__ == "__main__":
    execute(main, __doc__)
