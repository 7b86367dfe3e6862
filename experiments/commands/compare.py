"""The command `python -m experiments.compare`, which compares two result folders, or two versions of an algorithm."""

from experiments.commands.entry import keywords
from experiments.reporting.changes import changes
from experiments.reporting.tables.table import Table, columns_of
from fkss.cli.terminal import print_table
from fkss.model.text import counted, shown


def main(arguments: list[str]) -> int:
    """Print the wins, ties and losses of the new runs against the old, and what got worse. Return the exit code 0."""
    given = keywords(arguments, out="results/run", algo="", against="")
    found = changes(given["out"], algo=given["algo"] or None, against=given["against"] or None)
    print(f"New: {shown(found.new)}\nOld: {shown(found.old)}\n")
    _print(found.summary)
    print("\nDifferences are in per cent, and below 0 where the new is better. The time ratio is new / old.")
    if found.unmatched:
        print(f"Left out: {counted(found.unmatched, 'run')} that only one side has.")
    if len(found.worse.frame):
        print("\nThese got worse:")
        _print(found.worse)
    else:
        print("No instance got worse.")
    return 0


def _print(table: Table) -> None:
    columns = [[column.name, *(cell.text or None for cell in column.cells)] for column in columns_of(table)]
    print_table(list(zip(*columns, strict=True)))
