"""`python -m experiments.check`."""

from experiments.commands.entry import keywords
from experiments.store.contents import Store
from experiments.store.rechecking import recheck


def main(arguments: list[str]) -> int:
    """Returns the exit code."""
    tally = recheck(Store(keywords(arguments, out="results/run")["out"]), print)
    print(f"{tally.right} selections are right, {tally.wrong} are wrong, and {tally.unchecked} could not be checked.")
    return 1 if tally.wrong or tally.unchecked else 0
