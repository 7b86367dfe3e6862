"""Export of an instance as a mixed-integer program in free MPS format, for other solvers."""

import json

import numpy as np

from fkss.model.instance import Instance
from fkss.model.linear_model import linear_model


def instance_mps(instance: Instance) -> str:
    """Return the instance's minimax integer program as the text of a free MPS file.

    The binary variable xJ selects the J-th set, whose label is in a comment. The objective T is the largest load.
    """
    matrix, low, high = linear_model(instance.burdens, instance.base_loads, instance.scaled.partition)
    rows = [f"load{u + 1}" for u in range(instance.n_elements)] + ["demand"]
    rows += [f"group{g + 1}" for g in range(len(low) - len(rows))]
    lines = [f"* x{v + 1} {json.dumps(str(label))[:200]}" for v, label in enumerate(instance.set_labels)]
    lines += ["NAME fkss", "ROWS", " N value"]
    lines += [f" {'E' if equal else 'L'} {row}" for row, equal in zip(rows, low == high, strict=True)]

    lines += ["COLUMNS", " M1 'MARKER' 'INTORG'"]
    entries = matrix.tocsc().tocoo()
    triples = list(zip(entries.col.tolist(), entries.row.tolist(), entries.data.tolist(), strict=True))
    lines += [f" x{v + 1} {rows[row]} {weight!r}" for v, row, weight in triples if v < instance.n_sets]
    lines += [" M2 'MARKER' 'INTEND'", " T value 1", *(f" T {row} -1" for row in rows[: instance.n_elements])]

    lines += ["RHS", *(f" RHS {rows[row]} {float(high[row])!r}" for row in np.flatnonzero(high))]
    if len(ranged := np.flatnonzero(np.isfinite(low) & (low < high))):
        lines += ["RANGES", *(f" RNG {rows[row]} {float(high[row] - low[row])!r}" for row in ranged)]
    lines += ["BOUNDS", *(f" UP BND x{v + 1} 1" for v in range(instance.n_sets)), "ENDATA", ""]
    return "\n".join(lines)
