"""Strain and stress on planes perpendicular to the surface, and the search for the critical one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats

# Whole degrees include 0, 45, 90 and 135, where symmetric cycles tie exactly.
GRID = np.radians(np.arange(180.0))
_PEAKS = 4
_HALVINGS = 16
_TIE = 1e-9
_BLOCK = 256


@dataclass(frozen=True)
class WavePath:
    """An axial and a shear wave. `overlap` is the value of one unit wave when the other is at its crest."""

    axial: Any
    shear: Any
    axial_mean: Any
    shear_mean: Any
    overlap: Any
    sine: bool

    def rows(self, pick: Callable[[Any], Floats]) -> "WavePath":
        """The same path with `pick` applied to every number."""
        names = ("axial", "shear", "axial_mean", "shear_mean", "overlap")
        picked: dict[str, Any] = {name: pick(getattr(self, name)) for name in names}
        return replace(self, **picked)

    def shape(self) -> tuple[int, ...]:
        """The shape of the samples."""
        return np.broadcast(self.axial, self.shear, self.axial_mean, self.shear_mean, self.overlap).shape

    def amplitude(self, on_axial: Any, on_shear: Any) -> Floats:
        """Half the range of a weighted sum of the two components."""
        a, b = on_axial * self.axial, on_shear * self.shear
        if self.sine:
            return np.sqrt((a + b * self.overlap) ** 2 + b**2 * (1 - self.overlap**2))
        # A sum of triangular waves has its extremes where one of them turns.
        return np.maximum(np.abs(a + b * self.overlap), np.abs(a * self.overlap + b))

    def maximum(self, on_axial: Any, on_shear: Any) -> Floats:
        """The greatest value of a weighted sum."""
        return on_axial * self.axial_mean + on_shear * self.shear_mean + self.amplitude(on_axial, on_shear)

    def radius(self, on_shear: Any) -> Floats:
        """The greatest distance from the centre, with shear scaled."""
        a, b = self.axial, on_shear * self.shear
        if self.sine:
            return np.sqrt((a**2 + b**2 + np.hypot(a**2 - b**2, 2 * a * b * self.overlap)) / 2)
        return np.maximum(np.hypot(a, b * self.overlap), np.hypot(a * self.overlap, b))


def _half_hull(points: list[list[float]]) -> list[list[float]]:
    """Andrew's monotone chain. Unlike Qhull it accepts the straight line of an in-phase cycle."""
    chain: list[list[float]] = []
    for x, y in points:
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (x1 - x0) * (y - y1) > (y1 - y0) * (x - x1):
                break
            chain.pop()
        chain.append([x, y])
    return chain


class SampledPath:
    """Points round one cycle, shared by all samples, with the methods of `WavePath`. Only the hull matters."""

    def __init__(self, axial: Floats, shear: Floats) -> None:
        self.axial, self.shear = np.ptp(axial) / 2, np.ptp(shear) / 2
        self.axial_mean, self.shear_mean = axial.min() + self.axial, shear.min() + self.shear
        points = np.unique(np.column_stack([axial, shear]), axis=0).tolist()
        lower, upper = _half_hull(points)[:-1], _half_hull(points[::-1])[:-1]
        self._corners = np.array(lower + upper or points)
        across, up = (np.roll(self._corners, -1, axis=0) - self._corners).T
        normals = np.arctan2(np.abs(across), up)
        normals[: len(lower)] *= -1
        # They rise round the hull, but for rounding along a straight line.
        self._normals = np.maximum.accumulate(normals)

    def rows(self, pick: Callable[[Any], Floats]) -> "SampledPath":
        return self

    def shape(self) -> tuple[int, ...]:
        return ()

    def maximum(self, on_axial: Any, on_shear: Any) -> Floats:
        # A corner is the furthest in every direction between the normals of its two edges.
        corner = np.searchsorted(self._normals, np.arctan2(on_shear, on_axial))
        axial, shear = self._corners.T
        return on_axial * axial.take(corner, mode="wrap") + on_shear * shear.take(corner, mode="wrap")

    def amplitude(self, on_axial: Any, on_shear: Any) -> Floats:
        return (self.maximum(on_axial, on_shear) + self.maximum(-on_axial, -on_shear)) / 2

    def radius(self, on_shear: Any) -> Floats:
        radius = np.zeros(np.shape(on_shear))
        for axial, shear in self._corners:
            radius = np.maximum(radius, np.hypot(axial - self.axial_mean, on_shear * (shear - self.shear_mean)))
        return radius


Path = WavePath | SampledPath


class Planes(NamedTuple):
    """A damage model on planes whose normal is at `angle` radians from the axis.

    With `stress_weight`, k over the yield strength, it is Fatemi-Socie; without, Smith-Watson-Topper.
    """

    strain: Path
    stress: Path
    poisson_ratio: Floats
    stress_weight: Floats | None

    def amplitude(self, angle: Floats) -> Floats:
        """The shear strain amplitude for Fatemi-Socie, the normal one for SWT."""
        nu, cos, sin = self.poisson_ratio, np.cos(2 * angle), np.sin(2 * angle)
        if self.stress_weight is None:
            return self.strain.amplitude((1 - nu + (1 + nu) * cos) / 2, sin / 2)
        return self.strain.amplitude(-(1 + nu) * sin, cos)

    def normal_stress(self, angle: Floats) -> Floats:
        """The greatest normal stress in the cycle."""
        return self.stress.maximum((1 + np.cos(2 * angle)) / 2, np.sin(2 * angle))

    def parameter(self, amplitude: Floats, normal_stress: Floats) -> Floats:
        """Eq. 5 or eq. 8."""
        return amplitude * (normal_stress if self.stress_weight is None else 1 + self.stress_weight * normal_stress)


def _peak_angles(planes: Planes, on_grid: Floats) -> Floats:
    """The highest local maxima of the amplitude, each refined to 3e-7 rad."""
    is_peak = (on_grid >= np.roll(on_grid, 1, axis=1)) & (on_grid >= np.roll(on_grid, -1, axis=1))
    highest = np.argsort(np.where(is_peak, -on_grid, np.inf), axis=1, kind="stable")[:, :_PEAKS]
    angle, best, step = GRID[highest], np.take_along_axis(on_grid, highest, axis=1), GRID[1]
    for _ in range(_HALVINGS):
        step /= 2
        for trial in (angle - step, angle + step):
            amplitude = planes.amplitude(trial)
            angle, best = np.where(amplitude > best, trial, angle), np.maximum(amplitude, best)
    return angle


def _search_block(planes: Planes) -> list[Floats]:
    on_grid = planes.amplitude(GRID)
    peaks = _peak_angles(planes, on_grid)
    # The greatest shear is always shared by the plane at right angles.
    peaks = np.hstack([peaks, peaks + np.pi / 2])
    angle = np.hstack([np.broadcast_to(GRID, on_grid.shape), peaks])
    amplitude = np.hstack([on_grid, planes.amplitude(peaks)])
    stress = np.hstack([np.broadcast_to(planes.normal_stress(GRID), on_grid.shape), planes.normal_stress(peaks)])
    parameter = planes.parameter(amplitude, stress)

    greatest = amplitude.max(axis=1, keepdims=True)
    tied = np.where(amplitude >= greatest * (1 - _TIE), parameter, -np.inf)
    worst = tied.max(axis=1, keepdims=True)
    # Of equally damaged planes take the first, whatever the rounding.
    chosen = np.argmax(tied >= worst - 1e-12 * np.abs(worst), axis=1)[:, None]
    rival = np.where(amplitude >= greatest * 0.998, parameter, -np.inf).max(axis=1)
    return [*(np.take_along_axis(each, chosen, axis=1)[:, 0] for each in (angle, amplitude, stress, parameter)), rival]


def search(planes: Planes) -> Floats:
    """Angle, amplitude, normal stress and parameter on the plane of greatest amplitude; ties go to the worst plane.

    A fifth row is the greatest parameter among planes whose amplitude is within 0.2 % of the greatest.
    """
    weight = planes.stress_weight
    shapes = planes.strain.shape(), planes.stress.shape(), np.shape(planes.poisson_ratio)
    shape = np.broadcast_shapes(*shapes, () if weight is None else np.shape(weight))
    found = np.empty((5, int(np.prod(shape))))
    for start in range(0, found.shape[1], _BLOCK):
        block = slice(start, start + _BLOCK)

        def pick(value: Any, block: slice = block) -> Floats:
            return np.broadcast_to(value, shape).flat[block][:, None]

        paths = planes.strain.rows(pick), planes.stress.rows(pick)
        found[:, block] = _search_block(
            Planes(*paths, pick(planes.poisson_ratio), None if weight is None else pick(weight))
        )
    return found.reshape(5, *shape)
