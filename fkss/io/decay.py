"""How the harm of a site falls with distance."""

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
    """Harm from 1 at the site down to 0 beyond the radius. The inverse square is 1 up to the distance `near`."""

    kind: str
    radius: float
    near: float

    @classmethod
    def checked(cls, kind: object, radius: object, near: object = None) -> "Decay":
        """From a user's options. A kind of None is no decay."""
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
    def is_graded(self) -> bool:
        """Whether the harm varies within the radius."""
        return self.kind != "none"

    def harm(self, distances: Floats) -> Floats:
        """For distances within the radius. Short decimals count as they are written, so 1 - 0.7 is exactly 0.3."""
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
        """For the reading of a file."""
        within = f"within {self.radius:g}{unit}"
        if self.kind == "linear":
            return f"{within}, with the burden 1 - distance / {self.radius:g}"
        if self.kind == "inverse_square":
            return f"{within}, with the burden ({self.near:g} / distance)², and at most 1"
        return within
