"""The first step of every subcommand: reading the instance file, and telling the user how it was understood."""

from argparse import Namespace
from collections import Counter
from dataclasses import fields

from fkss.cli.terminal import print_notes
from fkss.errors import InputError
from fkss.io.dataset import Dataset
from fkss.io.options import Origin, ReadOptions
from fkss.io.reading import load
from fkss.model.instance import Instance
from fkss.model.text import counted, shown


def reading_options(arguments: Namespace) -> dict[str, object]:
    """Return the reading flags that the user gave, such as `--sets`, as checked keywords for `fkss.read`."""
    given = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    if given["quotas"] is not None:
        group, times = Counter(group for group, _ in given["quotas"]).most_common(1)[0]
        if times > 1:
            raise InputError(f"a group may have one quota, got {times} for {group!r}")
        given["quotas"] = dict(given["quotas"])
    if given["category"] is not None and len(given["category"]) == 1:
        given["category"] = given["category"][0]  # as older releases save it
    return ReadOptions.checked(given).given()


def load_dataset(arguments: Namespace, keeps_columns: bool = False) -> Dataset:
    """Read the command's file as its flags say, and print any notes about it.

    With `keeps_columns`, the dataset can also supply the other columns of the user's table.
    """
    return load_with_notes(arguments, arguments.file, reading_options(arguments), keeps_columns)


def load_with_notes(
    arguments: Namespace, origin: Origin, options: dict[str, object], keeps_columns: bool = False
) -> Dataset:
    """Read a dataset from `origin` with these options, and print the notes about it on standard error.

    Notes about repeated flags are printed before the file is read, since they may explain an error. They are added to
    the dataset's notes too.
    """
    notes_on_flags = [*arguments.notes_on_flags, *_repeated_keys(arguments, "option")]
    notes_on_flags += _repeated_keys(arguments, "setting")
    print_notes(*notes_on_flags)
    dataset = load(origin, ReadOptions.checked(options), keeps_columns)
    print_notes(*dataset.notes)
    return dataset.with_notes(*notes_on_flags)


def _repeated_keys(arguments: Namespace, flag: str) -> list[str]:
    """Return a note for each key that a repeatable KEY=VALUE flag, such as `--option`, gives different values."""
    keys = Counter(pair.partition("=")[0] for pair in dict.fromkeys(getattr(arguments, flag, [])))
    return [f"--{flag} {key} is given twice, so only the last is used" for key, times in keys.items() if times > 1]


def print_reading(dataset: Dataset, instance: Instance) -> None:
    """Print the size of the instance, and how the file was understood."""
    print(*reading_in_words(dataset, instance), sep="\n  ")


def reading_in_words(dataset: Dataset, instance: Instance) -> list[str]:
    """Return a sentence in two lines: "Read 5 sets and 9 agents (...)", and "as" how the file was understood."""
    contents = [counted(instance.n_incidences, "membership")]
    if "burdens" in instance.conditions:
        contents.append("each with its own burden")
    if instance.quotas:
        contents.append(f"quotas on {counted(len(instance.quotas), 'group')}")
    if "base_loads" in instance.conditions:
        contents.append("base loads")
    contents += [
        f"{counted(len(sets), 'set')} {how}"
        for how, sets in (("included", instance.included), ("excluded", instance.excluded))
        if len(sets)
    ]
    size = f"{counted(instance.n_sets, 'set')} and {counted(instance.n_elements, 'agent')}"
    return [f"Read {size} ({', '.join(contents)})", f"as {shown(dataset.reading)}."]
