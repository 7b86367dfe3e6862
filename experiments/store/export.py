"""Writes a frame as CSV, in which users' text stays text."""

import csv
import io
from pathlib import Path

import numpy as np
import pandas as pd

from fkss.io.writing import guarded, write_whole


def export(frame: pd.DataFrame, path: Path) -> None:
    """As CSV, with a missing value as an empty cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, frame.columns))
    writer.writerows(zip(*(_csv_cells(column) for _, column in frame.items()), strict=True))
    write_whole(path, text.getvalue().encode())


def _csv_cells(column: pd.Series) -> list[str]:
    """Most columns repeat a few values, so each distinct one is formatted once."""
    codes, distinct = pd.factorize(column)
    cells = [guarded(value) if isinstance(value, str) else str(value) for value in distinct.tolist()]
    return np.array([*cells, ""], dtype=object)[codes].tolist()  # a missing value has the code -1
