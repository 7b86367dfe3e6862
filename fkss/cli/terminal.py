"""Tables for the terminal. A user's text is never taken for markup."""

from collections.abc import Sequence

from rich.cells import cell_len, set_cell_size

from fkss.model.text import shown


def print_table(rows: Sequence[Sequence[object]]) -> None:
    """Aligned columns without lines. None is shown as a dash.

    rich measures and pads the cells. Its `Table` would cut them to the terminal, and takes a millisecond a row.
    """
    texts = [["-" if cell is None else shown(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*texts, strict=True)]
    for row in texts:
        print("  ".join(["", *map(set_cell_size, row, widths)]).rstrip())
