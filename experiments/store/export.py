"""CSV export of a frame, in which a spreadsheet cannot mistake a user's text for a formula."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd

from fkss.io.writing import guarded, write_whole


def export(frame: pd.DataFrame, path: Path) -> None:
    """Write a frame to a CSV file. A missing value becomes an empty cell, and a list or a mapping becomes JSON."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guarded, frame.columns))
    writer.writerows(zip(*(_csv_cells(column) for _, column in frame.items()), strict=True))
    write_whole(path, text.getvalue().encode())


def as_cell(value: object) -> object:
    """Return a list or a mapping as JSON text, by which rows can be grouped, and any other value as it is."""
    return json.dumps(value) if isinstance(value, list | dict) else value


def _csv_cells(column: pd.Series) -> list[str]:
    """Return a column's values as CSV text. Most columns repeat a few values, so each is formatted only once."""
    try:
        codes, distinct = pd.factorize(column)
    except TypeError:  # a run's details may hold lists and mappings
        codes, distinct = pd.factorize(column.map(as_cell))
    cells = [guarded(value) if isinstance(value, str) else str(value) for value in distinct.tolist()]
    return np.array([*cells, ""], dtype=object)[codes].tolist()  # a missing value has the code -1
