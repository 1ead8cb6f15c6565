"""Finds the modulus, the 0.2 % yield strength and the tensile point in a measured curve."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import flag, number, vectorised

OFFSET = 0.002
# Stretches in which to look for the elastic line, as fractions of the yield strength.
_WINDOWS = [(low, low + span) for low in (0.02, 0.1, 0.2, 0.3, 0.4) for span in (0.2, 0.3, 0.45)]
# A plateau stays within 2 % of the yield strength to at least this plastic strain.
_SHORTEST_PLATEAU = 0.005


@dataclass(frozen=True)
class TensileTest:
    """What an engineering stress-strain curve shows. `plateau_strain` is where a yield plateau ends, or 0.

    `stress` and `plastic_strain` are the engineering curve up to the tensile point, without unloading loops.
    """

    modulus: float
    yield_strength: float
    tensile_strength: float
    uniform_strain: float
    plateau_strain: float
    stress: Floats
    plastic_strain: Floats

    def true_curve(self) -> tuple[Floats, Floats]:
        """True stress and true plastic strain."""
        strain = self.plastic_strain + self.stress / self.modulus
        stress = self.stress * (1 + strain)
        return stress, np.maximum(np.log1p(strain) - stress / self.modulus, 0)


class _Line(NamedTuple):
    slope: float
    origin: float
    error: float
    last: int


def _line(strain: Floats, stress: Floats, chosen: NDArray[np.bool_]) -> _Line | None:
    """The least-squares line through some points, with its slope's relative standard error."""
    points = np.flatnonzero(chosen)
    if len(points) < 2:
        return None
    x, y = strain[points] - strain[points].mean(), stress[points] - stress[points].mean()
    if not x @ y > 0:
        return None
    slope = x @ y / (x @ x)
    error = np.sqrt(np.sum((y - slope * x) ** 2) / max(len(points) - 2, 1) / (x @ x)) / slope
    return _Line(slope, strain[points].mean() - stress[points].mean() / slope, error, points[-1])


def _elastic_line(strain: Floats, stress: Floats, yield_strength: float) -> tuple[_Line, bool]:
    """The straightest of the steep stretches of first loading, and whether it rests on few points."""
    reached = np.maximum.accumulate(stress) / yield_strength
    windows = [(reached >= low) & (reached <= high) for low, high in _WINDOWS]
    lines = [line for window in windows if window.sum() >= 4 and (line := _line(strain, stress, window))]
    count = int(np.sum(reached <= 0.6))
    if lines:
        # Slack at the start and early yielding can both be straight, but they are shallow.
        steep = max(line.slope * (1 - 2 * line.error) for line in lines)
        return min((line for line in lines if line.slope >= 0.85 * steep), key=lambda line: line.error), count < 8
    line = _line(strain, stress, np.arange(len(strain)) < max(count, 2))
    if line is None:
        raise InputError("tensile_curve: the curve does not start with a rising elastic part")
    return line, True


def _offset_yield(strain: Floats, stress: Floats, line: _Line) -> tuple[float, int]:
    plastic = strain - line.origin - stress / line.slope
    beyond = np.flatnonzero(plastic[line.last + 1 :] >= OFFSET)
    if not len(beyond):
        raise InputError("tensile_curve: the curve ends before 0.2 % plastic strain")
    after = line.last + 1 + beyond[0]
    return float(np.interp(OFFSET, plastic[after - 1 : after + 1], stress[after - 1 : after + 1])), after


@vectorised
def tensile_test(strain: ArrayLike, stress: ArrayLike) -> TensileTest:
    """Reads an engineering curve, in the order measured, with strain as a fraction."""
    strain, stress = number("strain", strain), number("stress", stress, "MPa")
    if strain.ndim != 1 or strain.shape != stress.shape or len(strain) < 4:
        raise InputError("tensile_curve: needs strains and stresses of the same length, at least 4")
    if stress.max() <= 0:
        raise InputError("tensile_curve: no stress is positive")

    # The window depends on the yield strength and the yield strength on the line: a few rounds settle both.
    yield_strength = stress.max() / 2
    for _ in range(5):
        line, sparse = _elastic_line(strain, stress, yield_strength)
        if not 5e3 <= line.slope <= 1.3e6:
            raise InputError(
                f"tensile_curve: the elastic slope, {line.slope:.4g} MPa, is not a metal's; "
                "is strain in percent, or stress not in MPa?"
            )
        yield_strength, yielded = _offset_yield(strain, stress, line)
        if yield_strength <= 0:
            raise InputError("tensile_curve: the specimen breaks before 0.2 % plastic strain")

    # Looking only beyond yield keeps an upper yield point from being taken for the tensile point.
    highest = yielded + np.flatnonzero(stress[yielded:] == stress[yielded:].max())
    peak = highest[len(highest) // 2]
    if stress[peak] <= yield_strength:
        raise InputError("tensile_curve: the stress never rises above the 0.2 % yield strength")
    flag("sparse_elastic_part", sparse, "the tensile curve has few elastic points: check the modulus found")
    flag("odd_modulus", not 4e4 <= line.slope <= 4.5e5, "the tensile curve's modulus is outside 40 to 450 GPa")
    flag(
        "no_tensile_point",
        highest[-1] == len(stress) - 1,
        "the tensile curve ends at its highest stress, which may be short of the tensile strength",
    )

    strain, stress = strain[: peak + 1] - line.origin, stress[: peak + 1]
    plastic = np.maximum(strain - stress / line.slope, 0)
    plastic[: line.last + 1] = 0
    loading = (strain >= np.maximum.accumulate(strain)) & (stress > 0)
    loading[peak] = True
    flat = np.flatnonzero(loading & (stress <= 1.02 * yield_strength) & (plastic >= _SHORTEST_PLATEAU))
    return TensileTest(
        modulus=float(line.slope),
        yield_strength=yield_strength,
        tensile_strength=float(stress[peak]),
        uniform_strain=float(strain[peak]),
        plateau_strain=float(strain[flat[-1]]) if len(flat) else 0.0,
        stress=stress[loading],
        plastic_strain=plastic[loading],
    )
