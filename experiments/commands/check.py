"""The command `python -m experiments.check`, which rechecks the selections and bounds in a store."""

from experiments.commands.entry import keywords
from experiments.store.contents import Store
from experiments.store.rechecking import recheck


def main(arguments: list[str]) -> int:
    """Recheck the store in `out=DIR`. Return the exit code, which is 1 if a selection is wrong or cannot be checked."""
    tally = recheck(Store(keywords(arguments, out="results/run")["out"]), print)
    print(f"{tally.right} selections are right, {tally.wrong} are wrong, and {tally.unchecked} could not be checked.")
    return 1 if tally.wrong or tally.unchecked else 0
