"""Tables and progress for the terminal, drawn by rich. A user's text is never taken for markup."""

import sys
from collections.abc import Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from fkss.io.text import shown

# A table is never cut or wrapped, since every digit and name must be there.
_UNLIMITED_WIDTH = 10**6


def plain_console(stderr: bool = False, width: int | None = None) -> Console:
    """A console that prints text as it is given."""
    return Console(stderr=stderr, width=width, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Aligned columns without lines. None is shown as a dash."""
    table = Table.grid(padding=(0, 2))
    for row in rows:
        table.add_row(*("-" if cell is None else shown(cell) for cell in row))
    console = plain_console(width=_UNLIMITED_WIDTH)
    for line in console.render_lines(Padding.indent(table, 2), pad=False):
        sys.stdout.write("".join(segment.text for segment in line).rstrip() + "\n")
