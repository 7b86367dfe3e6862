"""Repeats a stored run in this process, and compares the new result with the stored one. Nothing is written.

  python -m experiments.replay out=DIR run=KEY

KEY is the `run` column of runs.csv, or its first few characters.
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.replay")

if __name__ == "__main__":
    execute(main, __doc__)
