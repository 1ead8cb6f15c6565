"""A compressive residual stress relaxes where it and the load's lowest stress add to more than the yield strength."""

from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.loading.wall_stresses import Terms, Wall, stress_at, total

# The stresses are looked at in so many even places, and at no more than so many of each table's knots.
_LOOKS, _MOST_KNOTS = 17, 32


def _places(walls: dict[str, Wall], wall: Any) -> Floats:
    """Values of z, along the last axis."""
    knots = [np.zeros(0)]
    for ramps in (ramps for _, ramps in walls.values() if len(ramps.depths)):
        every = -(-len(ramps.depths) // _MOST_KNOTS)
        knots += [ramps.depths[::every], ramps.depths[[ramps.stresses.argmin(), ramps.stresses.argmax()]]]
    z = np.minimum(np.concatenate(knots) / np.reshape(wall, (-1, 1)), 1.0) if len(knots) > 1 else np.zeros((1, 0))
    is_curved = any(key in terms for terms, _ in walls.values() for key in ("z2", "ramp"))
    return np.hstack([z, np.tile(np.linspace(0, 1, _LOOKS if is_curved else 2), (len(z), 1))])


class Relaxation(NamedTuple):
    """Draws a residual stress some `part` of the way toward its highest `tension`, or toward 0.

    That keeps its tension, and leaves nowhere more compression than cutting it off at yield would.
    """

    part: Any = 0.0
    tension: Any = 0.0

    def of(self, terms: Terms) -> Terms:
        """The residual stress that is left."""
        if not np.ndim(self.part) and not self.part:
            return terms
        return total([(1 - self.part, terms), (self.part * self.tension, {"z0": 1.0, "through": 1.0})])


def relaxation(walls: dict[str, Wall], load: Spectrum, wall: Any, concentration: Any, strength: Any) -> Relaxation:
    """Just enough that nothing yields in compression.

    Without a `strength`, the material is the weakest that could bear the residual stress and the load, each by itself.
    """
    z = _places(walls, wall)
    residual = stress_at(*walls["residual"], wall, z)
    if not (residual < 0).any():
        return Relaxation()
    scale, lowest, highest = np.reshape(concentration * load.parameters.get("load_scale", 1.0), (-1, 1)), 0.0, 0.0
    for shape, (least, most) in zip(walls.values(), load.extents(), strict=False):
        ends = [np.reshape(amount, (-1, 1)) * scale * stress_at(*shape, wall, z) for amount in (least, most)]
        lowest, highest = lowest + np.minimum(*ends), highest + np.maximum(*ends)
    if strength is None:
        strength = np.maximum(np.abs(residual), np.maximum(highest, np.negative(lowest))).max(axis=1)
    excess = np.minimum(-np.reshape(strength, (-1, 1)) - np.minimum(lowest, 0.0) - residual, -residual)
    tension = np.maximum(residual.max(axis=1), 0.0)
    part = np.where(excess > 0, excess / np.maximum(tension[:, None] - residual, 1e-30), 0.0).max(axis=1)
    return Relaxation(part, tension + 0 * part) if len(part) > 1 else Relaxation(part[0], tension[0])
