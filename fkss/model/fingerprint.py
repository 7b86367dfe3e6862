"""A hash of an instance's content, by which saved answers and stored runs identify it."""

import hashlib

import numpy as np

from fkss.model.instance import Instance


def fingerprint(instance: Instance) -> str:
    """Return a hash of the instance's burdens, base loads, k, quotas and included and excluded sets.

    The labels do not affect the hash, but the order of the rows and columns does.
    """
    matrix = instance.matrix
    partition = instance.scaled.partition
    shape = [instance.n_elements, instance.n_sets, instance.k]
    digest = hashlib.sha256()
    for counts in (shape, matrix.indptr, matrix.indices, partition.group_of, partition.least, partition.most):
        digest.update(np.asarray(counts, dtype="<i4").tobytes())
    for amounts in (instance.weights, instance.base_loads):
        digest.update(amounts.astype("<f8").tobytes())
    if "burdens" in instance.conditions:
        digest.update(instance.burdens.data.astype("<f8").tobytes())
    return digest.hexdigest()[:20]
