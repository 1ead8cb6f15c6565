"""The cracked body: `[geometry]`, `[[cracks]]` and `[weld]`."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Length, Number, Positive, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values, check_keys
from crackgrow.errors import InputError
from crackgrow_kernels.model import ELLIPTICAL

CRACK_QUANTITIES = {
    "depth": Quantity("mm", above=0, usual=(0.005, 2000)),
    "half_length": Quantity("mm", above=0, usual=(0.005, 2e4)),
    "aspect_ratio": Quantity(above=0),
    "position": Quantity("mm"),
}
# The keys that each kind needs, and those that it may have.
_GEOMETRY_KEYS = {
    "surface": ("thickness", "width"),
    "corner": ("thickness", "width"),
    "embedded": ("thickness", "width centre_depth"),
    "centre": ("", "thickness width"),
    "edge": ("", "thickness width"),
    "double-edge": ("", "thickness width"),
    "compact": ("thickness width", ""),
    "hole": ("hole_radius", "thickness"),
    "double-hole": ("hole_radius", "thickness"),
    "table": ("", "thickness"),
}
_WELD_KEYS = {
    "dijkstra": ("toe_angle", "toe_radius surface_depth"),
    "bs7910-2d": ("attachment_length", "surface_depth"),
    "bowness-lee": ("attachment_length", ""),
}
LARGEST_TOE_RADIUS = 0.125


def distance_to_edge(kind: str, width: Any) -> Any:
    """How far from the origin a tip can get. The origin is the middle, or the edge that the crack starts from."""
    return width * (1.0 if kind in ("corner", "edge", "compact") else 0.5)


class Geometry(Section):
    """The plate and the kind of crack in it. Without a width it is infinite."""

    kind: Literal[
        "surface", "corner", "embedded", "centre", "edge", "double-edge", "compact", "hole", "double-hole", "table"
    ] = "surface"
    thickness: Annotated[Number, Quantity("mm", above=0, usual=(0.3, 2000))] | None = None
    width: Annotated[Number, Quantity("mm", above=0, usual=(2, 1e7))] | None = None
    centre_depth: Length | None = None
    hole_radius: Length | None = None
    sizes: Array | None = None
    factors: Array | None = None

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        if self.kind != "table":
            if self.sizes is not None or self.factors is not None:
                raise ValueError('a table of factors needs kind = "table"')
        elif self.sizes is None or self.factors is None:
            raise ValueError("a table needs sizes and factors, or a file")
        elif self.sizes.ndim != 1 or self.sizes.shape != self.factors.shape or len(self.sizes) < 2:
            raise ValueError("sizes and factors must be lists of equal length, with at least two numbers")
        elif self.sizes[0] < 0 or np.any(np.diff(self.sizes) <= 0) or np.any(self.factors <= 0):
            raise ValueError("sizes must rise from 0 or more, and factors must be above 0")
        return self

    def edge(self, values: Values) -> Any:
        """`distance_to_edge` for these samples."""
        return distance_to_edge(self.kind, values["geometry.width"])

    def wall(self, values: Values) -> Any:
        """The depth at which an elliptical crack breaks through."""
        thickness = values["geometry.thickness"]
        if self.kind != "embedded":
            return thickness
        centre = values.get("geometry.centre_depth", thickness / 2)
        return np.minimum(centre, thickness - centre)


class Crack(Section):
    """One crack. An elliptical one has a depth and either a half length or an aspect ratio, a/c."""

    depth: Annotated[Number, CRACK_QUANTITIES["depth"]] | None = None
    half_length: Annotated[Number, CRACK_QUANTITIES["half_length"]] | None = None
    aspect_ratio: Positive | None = None
    position: Annotated[Number, CRACK_QUANTITIES["position"]] | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if self.half_length is not None and self.aspect_ratio is not None:
            raise ValueError("give half_length or aspect_ratio, not both")
        return self


class Weld(Section):
    """A weld toe along the line of the cracks."""

    model: Literal["dijkstra", "bs7910-2d", "bowness-lee"] = "dijkstra"
    toe_angle: Annotated[Number, Quantity("deg", above=0, at_most=90, usual=(2, 90))] | None = None
    toe_radius: Annotated[Number, Quantity("mm", at_least=0, usual=(0.01, 100))] | None = None
    attachment_length: Length | None = None
    surface_depth: Length | None = None


class Shapes(NamedTuple):
    """The cracks of a run of samples. Each array is (1 or samples, cracks)."""

    depth: Any
    half_length: Any
    position: Any
    exists: Any


def per_sample(value: Any) -> Any:
    """A float or a (samples,) array as a column, to set against (samples, cracks)."""
    return np.reshape(value, (-1, 1))


def _listed(values: Values, key: str, cracks: int, absent: Any = None) -> Any:
    """One key of every crack in the case's list, side by side; None if some crack lacks it."""
    columns = [values.get(f"cracks.{i}.{key}", absent) for i in range(cracks)]
    if not columns or any(column is None for column in columns):
        return None
    return np.stack(np.broadcast_arrays(*map(np.atleast_1d, columns)), axis=1)


def _half_lengths(cracks: list[Crack], values: Values, depth: Any) -> Any:
    lengths, ratios = (_listed(values, key, len(cracks), np.nan) for key in ("half_length", "aspect_ratio"))
    by_ratio = []
    for i, crack in enumerate(cracks):
        has_length, has_ratio = f"cracks.{i}.half_length" in values, f"cracks.{i}.aspect_ratio" in values
        if not has_length and not has_ratio:
            raise InputError(f"cracks.{i}: give half_length or aspect_ratio")
        # If both are there, one came from `inputs` and replaces the case's.
        by_ratio.append(has_ratio and (not has_length or crack.aspect_ratio is None))
    return np.where(by_ratio, depth / ratios, lengths)


def shapes(kind: str, cracks: list[Crack], values: Values) -> Shapes:
    """Arrays given for all cracks at once replace the case's list, key by key."""
    whole = {key: values[f"cracks.{key}"] for key in CRACK_QUANTITIES if f"cracks.{key}" in values}
    whole = {key: array if np.ndim(array) == 2 else per_sample(array) for key, array in whole.items()}
    size = max((array.shape[1] for array in whole.values()), default=len(cracks))

    def column(key: str, absent: Any = None) -> Any:
        found = whole[key] if key in whole else _listed(values, key, len(cracks), absent)
        if found is None:
            lacking = next((i for i in range(len(cracks)) if f"cracks.{i}.{key}" not in values), 0)
            raise InputError(f"cracks.{lacking}.{key}: is required{' for several cracks' * (key == 'position')}")
        return fitted(key, found)

    def fitted(key: str, found: Any) -> Any:
        if found.shape[1] != size and (found.shape[1] > 1 or key == "position"):
            raise InputError(f"cracks.{key}: the inputs have {size} cracks a sample and the case {found.shape[1]}")
        return np.broadcast_to(found, (len(found), size))

    if kind != "surface" and (size > 1 or "cracks.count" in values):
        raise InputError(f"cracks: only surface cracks interact; the {kind} geometry takes one crack")
    sizes = (
        ("depth", "half_length", "aspect_ratio")
        if kind in ELLIPTICAL
        else ("half_length" if kind == "centre" else "depth",)
    )
    for key in CRACK_QUANTITIES.keys() - sizes if kind != "surface" else ():
        if key in whole or np.any(values.get(f"cracks.0.{key}", 0) != 0):
            raise InputError(f"cracks.0.{key}: does not apply to the {kind} geometry, which takes {', '.join(sizes)}")
    depth = half_length = column(sizes[0])
    if kind in ELLIPTICAL:
        if "half_length" in whole and "aspect_ratio" in whole:
            raise InputError("cracks.aspect_ratio: give it or cracks.half_length, not both")
        if "half_length" in whole or "aspect_ratio" in whole:
            half_length = column("half_length") if "half_length" in whole else depth / column("aspect_ratio")
        else:
            if len(cracks) not in (1, size):
                raise InputError(
                    f"cracks.half_length: the inputs have {size} cracks a sample and the case {len(cracks)}"
                )
            half_length = fitted("half_length", _half_lengths(cracks, values, depth))
    exists = np.arange(size) < per_sample(values["cracks.count"]) if "cracks.count" in values else True
    return Shapes(depth, half_length, column("position", 0.0 if size == 1 else None), exists)


def body_faults(geometry: Geometry, weld: Weld | None, values: Values) -> Iterator[Fault]:
    """Rules that do not involve the cracks."""
    check_keys(values, "geometry", f"the {geometry.kind} geometry", *_GEOMETRY_KEYS[geometry.kind])
    if "geometry.centre_depth" in values:
        yield Fault("geometry.centre_depth", geometry.wall(values) <= 0, "must be less than the thickness")
    if weld is None:
        return
    if geometry.kind != "surface":
        raise InputError(f"weld: Mk is for surface cracks, not for the {geometry.kind} geometry")
    check_keys(values, "weld", f"the {weld.model} model", *_WELD_KEYS[weld.model])
    too_round = values.get("weld.toe_radius", 0.0) > LARGEST_TOE_RADIUS * values["geometry.thickness"]
    yield Fault(
        "weld.toe_radius", too_round, f"is over {LARGEST_TOE_RADIUS} of the thickness, where the fit for Mk fails"
    )


def _by_crack(key: str, broken: Any, cause: str, values: Values) -> Iterator[Fault]:
    """Names the crack, where the case's own list holds it."""
    if any(f"cracks.{name}" in values for name in CRACK_QUANTITIES):
        yield Fault(f"cracks.{key}", broken, cause)
    else:
        yield from (Fault(f"cracks.{i}.{key}", broken[:, i], cause) for i in np.flatnonzero(broken.any(axis=0)))


def crack_faults(geometry: Geometry, cracks: Shapes, values: Values) -> Iterator[Fault]:
    """Cracks must lie inside the body."""

    def fault(key: str, broken: Any, cause: str) -> Iterator[Fault]:
        return _by_crack(key, broken if cracks.exists is True else broken & cracks.exists, cause, values)

    if geometry.kind in ELLIPTICAL:
        limit = "the distance from its centre to the nearer face" if geometry.kind == "embedded" else "the thickness"
        yield from fault("depth", cracks.depth >= per_sample(geometry.wall(values)), f"must be less than {limit}")
    if "geometry.width" in values:
        edge = per_sample(geometry.edge(values))
        key = "half_length" if geometry.kind in (*ELLIPTICAL, "centre") else "depth"
        yield from fault(key, cracks.half_length >= edge, "puts the crack's tip outside the plate's width")
        outside = np.abs(cracks.position) + cracks.half_length > edge
        yield from fault(
            "position", outside, "puts the crack outside the plate's width (it is measured from the middle)"
        )
    if "cracks.count" in values:
        count = values["cracks.count"]
        wrong = (count != np.round(count)) | (count > cracks.depth.shape[1])
        yield Fault("cracks.count", wrong, "must be a whole number, no more than the cracks given")
