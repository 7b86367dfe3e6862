"""Builds an instance from a generator, its parameters and a seed."""

import copy
import inspect
import warnings

from experiments.plan.specs import Spec, load_generator
from fkss import InputError, Instance


def build_instance(generator: Spec, seed: int) -> tuple[Instance, list[str]]:
    """Call the generator with its parameters and the seed. Return the instance, and the text of any warnings."""
    function = load_generator(generator.function)
    parameters = copy.deepcopy(generator.parameters)
    if "seed" in inspect.signature(function).parameters:
        parameters["seed"] = seed
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance = function(**parameters)
    if not isinstance(instance, Instance):
        raise InputError(
            f"a generator must return an fkss.Instance, got {type(instance).__name__} from {generator.name}"
        )
    return instance, [str(warning.message) for warning in caught]
