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
    """Collect and validate the flags that say how to read the file, such as `--sets`, as keywords for `fkss.read`."""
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
    """Read the input file as the command's flags say, and print any warnings about it.

    With `keeps_columns`, the returned dataset also gives access to the table's extra columns, such as addresses, so
    that the output files can show them.
    """
    return load_with_notes(arguments, arguments.file, reading_options(arguments), keeps_columns)


def load_with_notes(
    arguments: Namespace, origin: Origin, options: dict[str, object], keeps_columns: bool = False
) -> Dataset:
    """Read the input file `origin` with these options, and print any warnings about it on standard error.

    Warnings about flags that were given twice are printed before the file is read, since they may explain an error in
    reading it. They are also added to the returned dataset's `notes`.
    """
    notes_on_flags = [*arguments.notes_on_flags, *_repeated_keys(arguments, "option")]
    notes_on_flags += _repeated_keys(arguments, "setting")
    print_notes(*notes_on_flags)
    dataset = load(origin, ReadOptions.checked(options), keeps_columns)
    print_notes(*dataset.notes)
    return dataset.with_notes(*notes_on_flags)


def _repeated_keys(arguments: Namespace, flag: str) -> list[str]:
    """Return a warning for each key that is given conflicting values, as in `--option trim=true --option trim=false`.

    `flag` is the name of a flag that takes KEY=VALUE, such as "option".
    """
    keys = Counter(pair.partition("=")[0] for pair in dict.fromkeys(getattr(arguments, flag, [])))
    return [f"--{flag} {key} is given twice, so only the last is used" for key, times in keys.items() if times > 1]


def print_reading(dataset: Dataset, instance: Instance) -> None:
    """Print the size of the instance, and how the file was understood."""
    print(*reading_in_words(dataset, instance), sep="\n  ")


def reading_in_words(dataset: Dataset, instance: Instance) -> list[str]:
    """Return two lines of text that tell the user what was read from the input file, and how it was interpreted.

    The first is like "Read 5 sets and 9 agents (20 memberships)". The second starts with "as", and describes the
    layout.
    """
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
