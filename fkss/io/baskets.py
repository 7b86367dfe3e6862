"""One set on each line, with no header."""

import numpy as np

from fkss.io.dataset import Dataset, memberships
from fkss.io.grid import Cells, Grid
from fkss.io.numeric_lines import spans


def read_baskets(grid: Grid) -> Dataset:
    """The sets are numbered from 1, and blank lines do not count."""
    baskets, positions = spans(grid.start, grid.used_width)
    filled = grid.cells[positions].astype(bool)
    baskets, positions = baskets[filled], positions[filled]
    items, codes = Cells("", grid.cells[positions], np.empty(0, dtype=np.int64)).factorised()
    reading = f"baskets in a {grid.kind}: lines are sets, and items are agents"
    return Dataset(memberships(codes, baskets, (len(items), len(grid))), items, range(1, len(grid) + 1), reading)
