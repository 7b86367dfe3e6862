"""`fkss info`: describes an instance."""

import json
from argparse import Namespace
from collections import Counter

import numpy as np

from fkss.commands.common import load_dataset, print_reading, print_table, reading_options, shown


def run(arguments: Namespace) -> int:
    dataset = load_dataset(arguments.file, reading_options(arguments))
    k = dataset.k if arguments.k is None else arguments.k
    instance = dataset.smallest_instance() if k is None else dataset.instance(k)
    degrees = np.diff(instance.matrix.indptr)
    spreads = {"agents_per_set": instance._set_sizes, "sets_per_agent": degrees, "weights": instance.weights}
    if "base_loads" in instance.conditions:
        spreads["base_loads"] = instance.base_loads
    ranges = {name: np.quantile(values, [0, 0.5, 1]).tolist() for name, values in spreads.items() if len(values)}
    counts = {
        "max_degree": instance.max_degree,
        "empty_sets": int(np.sum(instance._set_sizes == 0)),
        "agents_in_no_set": int(np.sum(degrees == 0)),
        "k": k,
    }
    sizes = Counter(group for group in instance.groups or () if group is not None)
    groups = [[group, size, *instance.quotas.get(group, (None, None))] for group, size in sizes.items()]
    if arguments.json:
        shape = {"elements": instance.n_elements, "sets": instance.n_sets, "incidences": instance.n_incidences}
        print(json.dumps({**shape, **counts, **ranges, "groups": groups, "reading": dataset.reading}))
        return 0
    print_reading(dataset, instance)
    rows = [
        [name, "{} to {}, median {}".format(*map(shown, (low, high, middle)))]
        for name, (low, middle, high) in ranges.items()
    ]
    rows += [[name, str(count)] for name, count in counts.items() if count is not None]
    print_table([[name.replace("_", " "), text] for name, text in rows])
    if groups:
        print("Groups:")
        print_table([["group", "sets", "least", "most"], *(["-" if c is None else c for c in row] for row in groups)])
    return 0
