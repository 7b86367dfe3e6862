"""Distance decay: how the burden that a site puts on a resident falls with the distance between them."""

from dataclasses import dataclass

import numpy as np

from fkss.arrays import Floats
from fkss.errors import InputError
from fkss.model import checks
from fkss.model.summation import power_of_two_below
from fkss.model.units import as_written, products

DECAYS = ("none", "linear", "inverse_square")
_NEAR_SHARE = 0.1


@dataclass(frozen=True)
class Decay:
    """A function from a resident's distance from a site to the burden that the site puts on that resident.

    The burden is 0 beyond `radius`. Within the radius it depends on `kind`: it is 1 for "none", 1 - distance / radius
    for "linear", and min(1, (near / distance)²) for "inverse_square".
    """

    kind: str
    radius: float
    near: float

    @classmethod
    def checked(cls, kind: object, radius: object, near: object = None) -> "Decay":
        """Build a distance decay function from the user's options, and raise InputError if one is invalid.

        A `kind` of None means that the burden is constant within the radius.
        """
        spelled = kind.replace("-", "_") if isinstance(kind, str) else kind
        kind = checks.choice("decay", "none" if spelled is None else spelled, DECAYS)
        radius = checks.amount("the radius", radius) if kind == "none" else checks.positive("the radius", radius)
        if near is None:
            return cls(kind, radius, float(products(np.array([radius]), np.array([_NEAR_SHARE]))[0]))
        if kind != "inverse_square":
            raise InputError(f"--near is for --decay inverse_square, but the decay is {kind}")
        if (near := checks.positive("near", near)) >= radius:
            raise InputError(f"--near must be less than the radius of {radius:g}, got {near:g}")
        return cls(kind, radius, near)

    @property
    def is_per_incidence(self) -> bool:
        """Whether the burden varies with the distance inside the radius."""
        return self.kind != "none"

    def harm(self, distances: Floats) -> Floats:
        """Return the burden at each of the distances, which must lie within the radius.

        Numbers with few decimals are treated as exact decimals, so 1 - 0.7 gives exactly 0.3.
        """
        if self.kind == "linear":
            lengths = as_written(np.append(distances, self.radius))
            radius = lengths[-1]
            return np.asarray(np.maximum(radius - lengths[:-1], 0.0) / radius)
        if self.kind == "inverse_square":
            lengths = as_written(np.append(np.maximum(distances, self.near), self.near))
            lengths /= power_of_two_below(lengths[-1])  # exact, and keeps the squares from overflowing
            return np.asarray(lengths[-1] ** 2 / lengths[:-1] ** 2)
        return np.ones_like(distances)

    def in_words(self, unit: str = "") -> str:
        """Describe the radius and how the burden falls with distance, for a message such as "within 2 km".

        `unit` is the text after the radius, such as " km".
        """
        within = f"within {self.radius:g}{unit}"
        if self.kind == "linear":
            return f"{within}, with the burden 1 - distance / {self.radius:g}"
        if self.kind == "inverse_square":
            return f"{within}, with the burden ({self.near:g} / distance)², and at most 1"
        return within
