"""The two ways in which a rounding may differ from the printed one: another constant, and trimming."""

from collections.abc import Mapping

from fkss.arrays import Ints
from fkss.methods.rounding.trimming import drop_surplus
from fkss.model import checks
from fkss.model.instance import Instance
from fkss.result import Outcome


def chosen_scale(scale: float | None, printed: float) -> float:
    """The user's constant, or else the paper's."""
    return printed if scale is None else checks.positive("scale", scale)


def variant_outcome(
    instance: Instance, selected: Ints, scale: float | None, trim: bool, details: Mapping[str, object]
) -> Outcome:
    """Trims if asked to, and adds the variant's name to the details."""
    differences = [] if scale is None else [f"scale={scale:g}"]
    untrimmed_size = len(selected)
    if checks.flag("trim", trim):
        differences.append("trim")
        selected = drop_surplus(instance.scaled, selected)
    return Outcome(selected, details={**details, "variant": ", ".join(differences), "untrimmed_size": untrimmed_size})
