"""A hash of an instance's content."""

import hashlib

import numpy as np

from fkss.instance import Instance


def fingerprint(instance: Instance) -> str:
    """The same for two instances that pose the same problem in the same order, whatever their labels."""
    partition, digest = instance._partition, hashlib.sha256()
    counts = (
        [instance.n_elements, instance.n_sets, instance.k],
        instance.matrix.indptr,
        instance.matrix.indices,
    )
    for part in (*counts, partition.group_of, partition.least, partition.most):
        digest.update(np.asarray(part, dtype="<i4").tobytes())
    for amounts in (instance.weights, instance.base_loads):
        digest.update(amounts.astype("<f8").tobytes())
    return digest.hexdigest()[:20]
