"""Compares two result folders, or two versions of one algorithm, by wins, ties, losses and instances that got worse.

python -m experiments.compare out=NEW against=OLD           two folders; algo=NAME picks one algorithm
python -m experiments.compare out=DIR algo=mine             its latest version against the previous one
python -m experiments.compare out=DIR algo=mine against=v1  against a tag, a code hash, or another algorithm
"""

from experiments.commands.entry import execute, main_of

main = main_of("experiments.commands.compare")

if __name__ == "__main__":
    execute(main, __doc__)
