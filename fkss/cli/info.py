"""The command `fkss info`, which describes an instance without solving it."""

import json
from argparse import Namespace
from collections import Counter

import numpy as np

from fkss.cli.loading import load_dataset, print_reading
from fkss.cli.terminal import print_table
from fkss.model.instance import Instance
from fkss.model.text import shown


def run(arguments: Namespace) -> int:
    """Print the instance's size, degrees, weights and groups, and return the exit code."""
    dataset = load_dataset(arguments)
    k = dataset.k if arguments.k is None else arguments.k
    instance = dataset.smallest_instance() if k is None else dataset.instance(k)
    ranges = _ranges(instance)
    counts = {
        "max_degree": instance.max_degree,
        "empty_sets": int(np.sum(instance.scaled.set_sizes == 0)),
        "agents_in_no_set": int(np.sum(instance.scaled.element_degrees == 0)),
        "k": k,
    }
    sizes = Counter(group for group in instance.groups or () if group is not None)
    groups = [[group, size, *instance.quotas.get(group, (None, None))] for group, size in sizes.items()]
    if arguments.json:
        shape = {"elements": instance.n_elements, "sets": instance.n_sets, "incidences": instance.n_incidences}
        about_file = {"reading": dataset.reading, "warnings": dataset.notes}
        print(json.dumps({**shape, **counts, **ranges, "groups": groups, **about_file}))
        return 0

    print_reading(dataset, instance)
    texts = {
        name: f"{shown(low)} to {shown(high)}, median {shown(median)}" for name, (low, median, high) in ranges.items()
    }
    texts |= {name: str(count) for name, count in counts.items() if count is not None}
    print_table([[name.replace("_", " "), text] for name, text in texts.items()])
    if groups:
        print("Groups:")
        print_table([["group", "sets", "least", "most"], *groups])
    return 0


def _ranges(instance: Instance) -> dict[str, list[float]]:
    """Return summary statistics of the instance, as a dict from a quantity's name to [minimum, median, maximum].

    The quantities are the sets' sizes, the elements' degrees, the burdens (or the sets' weights), and any base loads.
    """
    quantities: dict[str, np.ndarray] = {
        "agents_per_set": instance.scaled.set_sizes,
        "sets_per_agent": instance.scaled.element_degrees,
    }
    if "burdens" in instance.conditions:
        quantities["burdens"] = instance.burdens.data
    else:
        quantities["weights"] = instance.weights
    if "base_loads" in instance.conditions:
        quantities["base_loads"] = instance.base_loads
    return {name: np.quantile(values, [0, 0.5, 1]).tolist() for name, values in quantities.items() if len(values)}
