"""A generator that reads its instance from a file, so that experiments can run on files too."""

import warnings
from dataclasses import replace

from fkss import Instance
from fkss.io.options import ReadOptions
from fkss.io.reading import load
from generators.toolkit import WEIGHTS, Extras, demand, random_source, seedless_when


@seedless_when(lambda parameters: parameters.get("weights") not in WEIGHTS)
def file(
    *,
    path: str,
    k: float | None = None,
    weights: str | None = None,
    spread: int = 100,
    seed: int = 0,
    **options: object,
) -> Instance:
    """Read an instance from a file, and optionally replace its weights with random ones.

    Parameters
    ----------
    path : str
        The file, in any format that `fkss.read` takes.
    k : int or float, optional
        The number of sets to select: a count, or as a float a share of all sets. By default the file's own k.
    weights : str, optional
        Either the name of the file's column of weights, or a distribution from which to draw new weights, such as
        "uniform". `generators.toolkit.Extras` lists the distributions.
    spread : int
        Drawn weights are whole numbers from 1 to this.
    seed : int
        The same seed gives the same instance.
    **options
        The options of `fkss.read`.

    Returns
    -------
    Instance

    Raises
    ------
    InputError
        If the file cannot be read, or a parameter is out of range.

    Examples
    --------
    >>> from generators.file import file
    >>> file(path="docs/samples/blocks.csv", elements="user", sets="ad", k=0.5)
    Instance(20 elements, 12 sets, 63 incidences, k=6)
    """
    drawn = weights in WEIGHTS
    dataset = load(path, ReadOptions.checked(options | {"weights": None if drawn else weights}))
    for note in dataset.notes:
        warnings.warn(note, stacklevel=2)
    m = len(dataset.set_labels)
    if drawn:
        extras = Extras.checked({"weights": weights, "spread": spread})
        dataset = replace(dataset, weights=extras.draw_weights(m, random_source(seed)))
    return dataset.instance(None if k is None else demand(k, m))
