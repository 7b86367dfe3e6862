"""Rebuilds every stored instance, and checks the stored selections and bounds against it and against each other.

python -m experiments.check out=DIR
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.check")

if __name__ == "__main__":
    execute(main, __doc__)
