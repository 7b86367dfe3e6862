"""An instance from a file, in any format that `fkss.read` takes."""

import warnings
from dataclasses import replace
from typing import Any

from fkss import Instance
from fkss.io.options import Options
from fkss.io.reading import load
from generators.common import WEIGHTS, Extras, demand, random_source, seedless_when


@seedless_when(lambda parameters: parameters.get("weights") not in WEIGHTS)
def file(
    *, path: str, k: float | None = None, weights: str | None = None, spread: int = 100, seed: int = 0, **options: Any
) -> Instance:
    """The options are those of `fkss.read`. `weights` names a column, or a kind to draw in place of the file's."""
    drawn = weights in WEIGHTS
    dataset = load(path, Options.checked(options | {"weights": None if drawn else weights}))
    for caution in dataset.cautions:
        warnings.warn(caution, stacklevel=2)
    m = len(dataset.set_labels)
    if drawn:
        extras = Extras.checked({"weights": weights, "spread": spread})
        dataset = replace(dataset, weights=extras.draw_weights(m, random_source(seed)))
    return dataset.instance(None if k is None else demand(k, m))
