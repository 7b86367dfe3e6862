"""Builds every stored instance again, and rechecks each stored selection and bound against it and each other.

python -m experiments.check out=DIR
"""

from experiments.command import execute, keywords


def main(arguments: list[str]) -> int:
    from experiments.rechecking import recheck
    from experiments.store import Store

    tally = recheck(Store(keywords(arguments, out="results/run")["out"]), print)
    print(f"{tally.right} selections are right, {tally.wrong} are wrong, and {tally.unchecked} could not be checked.")
    return 1 if tally.wrong or tally.unchecked else 0


if __name__ == "__main__":
    execute(main, __doc__)
