"""Turns a store, finished or not, into DIR/report.html, with DIR/figures and DIR/tables beside it.

python -m experiments.report out=DIR
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.report")

if __name__ == "__main__":
    execute(main, __doc__)
