"""What the commands share: reading the file, and printing names and numbers."""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from fkss.errors import InputError
from fkss.instance import Instance
from fkss.io.dataset import Dataset
from fkss.io.options import Options
from fkss.io.reading import load


def reading_options(arguments: Namespace) -> dict[str, Any]:
    """The flags that were given, as keywords for `fkss.read`."""
    given = {option.name: getattr(arguments, option.name) for option in fields(Options)}
    if given["quotas"] is not None:
        group, times = Counter(group for group, _ in given["quotas"]).most_common(1)[0]
        if times > 1:
            raise InputError(f"a group may have one quota, got {times} for {group!r}")
        given["quotas"] = dict(given["quotas"])
    return Options.checked(given).given()


def load_dataset(path: str, options: dict[str, Any]) -> Dataset:
    dataset = load(path, Options.checked(options))
    for caution in dataset.cautions:
        print(f"fkss: note: {caution}", file=sys.stderr)
    return dataset


def print_reading(dataset: Dataset, instance: Instance) -> None:
    extras = [f", quotas on {counted(len(instance.quotas), 'group')}"] * bool(instance.quotas)
    extras += [", base loads"] * ("base_loads" in instance.conditions)
    print(f"Read {counted(instance.n_sets, 'set')} and {counted(instance.n_elements, 'agent')}", end=" ")
    print(f"({counted(instance.n_incidences, 'membership')}{''.join(extras)})\n  as {shown(dataset.reading)}.")


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def shown(value: Any) -> str:
    """A number in full, since a rounded bound may be false, or a name that cannot steer the terminal."""
    text = repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_table(rows: Sequence[Sequence[Any]]) -> None:
    cells = [[shown(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
