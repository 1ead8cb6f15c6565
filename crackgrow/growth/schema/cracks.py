"""The `[[cracks]]` of a case, and the arrays that stand for them in a run of samples."""

from collections.abc import Iterable, Iterator
from functools import lru_cache, partial
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.case.numbers import Number, Positive, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.case.variation import Sweep
from crackgrow.errors import InputError
from crackgrow.growth.schema.bodies import Geometry
from crackgrow.growth.schema.weld import TOE_QUANTITIES
from crackgrow_kernels.geometries.record import outside

_SIZES = {
    "depth": Quantity("mm", above=0, usual=(0.005, 2000)),
    "half_length": Quantity("mm", above=0, usual=(0.005, 2e4)),
    "aspect_ratio": Quantity(above=0),
    "position": Quantity("mm"),
}
# What else a crack may have, and what one that lacks it takes.
EXTRAS = {
    "initiation_cycles": (Quantity("cycle", at_least=0), 0.0),
    "stress_factor": (Quantity(above=0, usual=(0.1, 10)), 1.0),
    "offset": (Quantity("mm"), 0.0),
    "ligament": (Quantity("mm", at_least=0), 0.0),
    "sizing_error": (Quantity("mm"), 0.0),
    # NaN stands for the weld's own.
    **{key: (quantity, np.nan) for key, quantity in TOE_QUANTITIES.items()},
}
CRACK_QUANTITIES = _SIZES | {key: quantity for key, (quantity, _) in EXTRAS.items()}
# A negative sizing error leaves at least this part of a size.
_LEAST_PART = 0.1
_IS_OUTSIDE = "puts the crack outside the plate's width (it is measured from the middle)"
_IS_COVERED = 'must be 0 for a surface crack; a buried flaw needs kind = "embedded"'


class Crack(Section):
    """One crack. An elliptical one has a depth and either a half length or an aspect ratio, a/c.

    An embedded flaw's depth is half its height, and its ligament is the metal between it and its `side`.
    """

    name: Annotated[str, Field(max_length=200)] | None = None
    kind: Literal["surface", "embedded"] | None = None
    side: Literal["inner", "outer", "front", "back"] | None = None
    depth: Annotated[Number, CRACK_QUANTITIES["depth"]] | None = None
    half_length: Annotated[Number, CRACK_QUANTITIES["half_length"]] | None = None
    aspect_ratio: Positive | None = None
    position: Annotated[Number, CRACK_QUANTITIES["position"]] | None = None
    offset: Annotated[Number, CRACK_QUANTITIES["offset"]] | None = None
    ligament: Annotated[Number, CRACK_QUANTITIES["ligament"]] | None = None
    sizing_error: Annotated[Number, CRACK_QUANTITIES["sizing_error"]] | None = None
    initiation_cycles: Annotated[Number, CRACK_QUANTITIES["initiation_cycles"]] | None = None
    stress_factor: Annotated[Number, CRACK_QUANTITIES["stress_factor"]] | None = None
    toe_angle: Annotated[Number, CRACK_QUANTITIES["toe_angle"]] | None = None
    toe_radius: Annotated[Number, CRACK_QUANTITIES["toe_radius"]] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.half_length is not None and self.aspect_ratio is not None:
            raise ValueError("give half_length or aspect_ratio, not both")
        errors = self.sizing_error.values if isinstance(self.sizing_error, Sweep) else [self.sizing_error]
        if any(isinstance(error, float) and error < 0 for error in errors):
            raise ValueError("sizing_error must be at least 0: it is added to the sizes")
        return self


class Shapes(NamedTuple):
    """The cracks of a run of samples, with their sizing errors added. Each array is (1 or samples, cracks)."""

    depth: Any
    half_length: Any
    position: Any
    exists: Any
    # Those of the further keys that any crack has.
    extras: dict[str, Any]
    # Which are embedded, and how far under their sides their centres are; or None.
    embedded: Any = None
    centre_depth: Any = None
    # Which are listed from the other face than the geometry's; or None, if none can come to lie there.
    far_face: Any = None


def per_sample(value: Any) -> Any:
    """A float or a (samples,) array as a column, to set against (samples, cracks)."""
    return np.asarray(value).reshape(-1, 1)


def _listed(values: Values, key: str, cracks: int, absent: Any = None) -> Any:
    """One key of every crack in the case's list, side by side; None if some crack lacks it."""
    columns = [values.get(f"cracks.{i}.{key}", absent) for i in range(cracks)]
    if not columns or any(column is None for column in columns):
        return None
    if all(type(column) is float for column in columns):
        return np.array([columns])
    if cracks == 1:
        return per_sample(columns[0])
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


@lru_cache(maxsize=16)
def _crack_keys(paths: tuple[str, ...]) -> tuple[list[tuple[str, str]], frozenset[str]]:
    """The keys that are given for all cracks at once, with their paths; and all the keys that any crack has."""
    whole = [(key, f"cracks.{key}") for key in CRACK_QUANTITIES if f"cracks.{key}" in paths]
    return whole, frozenset(path.rpartition(".")[2] for path in paths if path.startswith("cracks."))


class _Columns:
    """Arrays given for all cracks at once replace the case's list, key by key."""

    def __init__(self, cracks: list[Crack], values: Values) -> None:
        self._cracks, self._values = cracks, values
        whole, self.keys = _crack_keys(tuple(values))
        self.whole = {key: x if getattr(x := values[path], "ndim", 0) == 2 else per_sample(x) for key, path in whole}
        self.size = max([array.shape[1] for array in self.whole.values()], default=len(cracks))

    def fitted(self, key: str, found: Any) -> Any:
        """As wide as the widest."""
        if found.shape[1] == self.size:
            return found
        if found.shape[1] > 1 or key == "position":
            raise InputError(f"cracks.{key}: the inputs have {self.size} cracks a sample and the case {found.shape[1]}")
        return np.broadcast_to(found, (len(found), self.size))

    def of(self, key: str, absent: Any = None) -> Any:
        """One key. Without `absent`, every crack must have it."""
        count, values = len(self._cracks), self._values
        found = self.whole[key] if key in self.whole else _listed(values, key, count, absent)
        if found is None:
            lacking = next((i for i in range(count) if f"cracks.{i}.{key}" not in values), 0)
            raise InputError(f"cracks.{lacking}.{key}: is required{' for several cracks' * (key == 'position')}")
        return self.fitted(key, found)

    def half_lengths(self, depth: Any) -> Any:
        """Of elliptical cracks."""
        if "half_length" in self.whole and "aspect_ratio" in self.whole:
            raise InputError("cracks.aspect_ratio: give it or cracks.half_length, not both")
        if "half_length" in self.whole or "aspect_ratio" in self.whole:
            return self.of("half_length") if "half_length" in self.whole else depth / self.of("aspect_ratio")
        if (count := len(self._cracks)) not in (1, self.size):
            raise InputError(f"cracks.half_length: the inputs have {self.size} cracks a sample and the case {count}")
        return self.fitted("half_length", _half_lengths(self._cracks, self._values, depth))


def _embedded(geometry: Geometry, cracks: list[Crack], columns: _Columns, values: Values) -> Any:
    """Which cracks are embedded, or None."""
    record = geometry.record
    allowed = ("surface", "embedded") if record.takes_rows else ("embedded",) * record.is_buried
    for i, crack in enumerate(cracks):
        if crack.kind not in (None, *allowed):
            raise InputError(f"cracks.{i}.kind: the {geometry.kind} geometry takes no {crack.kind} crack")
        if (
            crack.kind == "embedded"
            and not record.is_buried
            and not {f"cracks.{i}.ligament", "cracks.ligament"} & values.keys()
        ):
            raise InputError(f"cracks.{i}.ligament: is required for an embedded flaw")
    if record.is_buried:
        if "ligament" in columns.keys and "geometry.centre_depth" in values:
            raise InputError("cracks.0.ligament: give it or geometry.centre_depth, not both")
        return np.ones((1, 1), bool)
    kinds = [crack.kind == "embedded" for crack in cracks]
    return columns.fitted("kind", np.array([kinds])) if any(kinds) else None


def _far_faces(geometry: Geometry, cracks: list[Crack], columns: _Columns, are_embedded: bool) -> Any:
    record, (near, far) = geometry.record, geometry.faces
    for i, crack in enumerate(cracks):
        if crack.side and not (record.takes_rows or record.is_buried):
            raise InputError(
                f"cracks.{i}.side: is for surface and embedded flaws, not for the {geometry.kind} geometry"
            )
        if crack.side not in (None, near, far):
            raise InputError(f'cracks.{i}.side: the faces of the {geometry.kind} geometry are "{near}" and "{far}"')
    sides = [crack.side == far for crack in cracks]
    return columns.fitted("side", np.array([sides])) if any(sides) else np.False_ if are_embedded else None


def _with_errors(found: Shapes, geometry: Geometry) -> Shapes:
    """An error is added to a flaw's whole size through the wall, and to its whole length."""
    error = found.extras["sizing_error"]
    to_length = error / geometry.record.tips
    to_depth = error if geometry.record.is_elliptical else to_length
    to_depth = to_depth if found.embedded is None else np.where(found.embedded, 0.5 * error, error)
    depth, half_length = (
        np.maximum(x + dx, _LEAST_PART * x) for x, dx in ((found.depth, to_depth), (found.half_length, to_length))
    )
    return found._replace(depth=depth, half_length=half_length)


def shapes(geometry: Geometry, cracks: list[Crack], values: Values) -> Shapes:
    """From the case's list and the arrays among `values`."""
    if values.settled is None or "shapes" not in values.known:
        values.known["shapes"] = _shapes(geometry, cracks, values)
    return values.known["shapes"]


def _shapes(geometry: Geometry, cracks: list[Crack], values: Values) -> Shapes:
    kind, record, columns = geometry.kind, geometry.record, _Columns(cracks, values)
    sizes = record.sizes + ("aspect_ratio",) * record.is_elliptical
    if not record.takes_rows:
        if columns.size > 1 or "cracks.count" in values:
            raise InputError(f"cracks: only surface cracks interact; the {kind} geometry takes one crack")
        for key in sorted({*_SIZES, "offset", "ligament"} - {*sizes, "ligament" * record.is_buried}):
            if key in columns.whole or np.any(values.get(f"cracks.0.{key}", 0) != 0):
                raise InputError(
                    f"cracks.0.{key}: does not apply to the {kind} geometry, which takes {', '.join(sizes)}"
                )
    depth = columns.of(sizes[0])
    found = Shapes(
        depth,
        columns.half_lengths(depth) if record.is_elliptical else depth,
        columns.of("position", 0.0 if columns.size == 1 else None),
        np.arange(columns.size) < per_sample(values["cracks.count"]) if "cracks.count" in values else True,
        {key: columns.of(key, absent) for key, (_, absent) in EXTRAS.items() if key in columns.keys},
        _embedded(geometry, cracks, columns, values),
    )
    found = found._replace(far_face=_far_faces(geometry, cracks, columns, found.embedded is not None))
    if found.embedded is not None:
        middle = per_sample(values.get("geometry.centre_depth", values["geometry.thickness"] / 2))
        found = found._replace(centre_depth=found.extras["ligament"] + depth if "ligament" in found.extras else middle)
    return _with_errors(found, geometry) if "sizing_error" in found.extras else found


def _by_crack(key: str, broken: Any, cause: str, values: Values) -> Iterator[Fault]:
    """Names the crack, where the case's own list holds it."""
    if any(f"cracks.{name}" in values for name in CRACK_QUANTITIES):
        yield Fault(f"cracks.{key}", broken, cause)
    else:
        yield from (Fault(f"cracks.{i}.{key}", broken[:, i], cause) for i in np.flatnonzero(broken.any(axis=0)))


def _fault(cracks: Shapes, values: Values, key: str, broken: Any, cause: str) -> Iterable[Fault]:
    if not np.count_nonzero(broken):
        return ()
    cause += "; the sizing error counts" * ("sizing_error" in cracks.extras and cause is not _IS_COVERED)
    return _by_crack(key, broken if cracks.exists is True else broken & cracks.exists, cause, values)


def oversize_faults(geometry: Geometry, cracks: Shapes, values: Values) -> Iterator[Fault]:
    """Cracks that do not fit in the body. A case with one is refused; a sample that draws one has a life of 0."""
    fault, record = partial(_fault, cracks, values), geometry.record
    thickness = per_sample(values.get("geometry.thickness", np.inf))
    if record.is_buried:
        wall = np.minimum(cracks.centre_depth, thickness - cracks.centre_depth)
        cause = "must be less than the distance from its centre to the nearer face"
        yield from fault("depth", cracks.depth >= wall, cause)
    elif record.is_elliptical:
        yield from fault("depth", cracks.depth >= thickness, "must be less than the thickness")
    if record.takes_rows and cracks.embedded is not None:
        beyond = cracks.embedded & (cracks.centre_depth + cracks.depth >= thickness)
        yield from fault("ligament", beyond, "and the flaw's height together must be less than the thickness")
    if geometry.sizes is not None:
        last = geometry.sizes.max()
        yield from fault("depth", cracks.depth >= last, f"must be less than the table's last size, {last:g} mm")
    if (edge := geometry.edge(values)) is not None:
        key, edge = record.sizes[-1], per_sample(edge)
        if record.is_ring:
            yield from fault(key, cracks.half_length >= edge, "must be less than half the way round the pipe")
        else:
            yield from fault(key, cracks.half_length >= edge, "puts the crack's tip outside the plate's width")
            yield from fault("position", np.abs(cracks.position) + cracks.half_length > edge, _IS_OUTSIDE)


def crack_faults(geometry: Geometry, cracks: Shapes, values: Values) -> Iterator[Fault]:
    """Cracks must lie in the body, and start inside any table of factors."""
    fault, record = partial(_fault, cracks, values), geometry.record
    if not any(isinstance(value, np.ndarray) for value in values.values()):
        yield from oversize_faults(geometry, cracks, values)
    if "ligament" in cracks.extras:
        ligament, embedded = cracks.extras["ligament"], cracks.embedded is not None and cracks.embedded
        yield from fault("ligament", (ligament > 0) & np.logical_not(embedded), _IS_COVERED)
        beyond = ligament >= per_sample(values.get("geometry.thickness", np.inf))
        yield from fault("ligament", beyond, "must be less than the thickness")
    if record.has_sides and (edge := geometry.edge(values)) is not None:
        yield from fault("position", np.abs(cracks.position) > per_sample(edge), _IS_OUTSIDE)
    if geometry.sizes is not None:
        first = geometry.sizes.min()
        yield from fault("depth", cracks.depth < first, f"is under the first of the table's sizes, {first:g} mm")
    if geometry.aspect_ratio is not None:
        low, high = geometry.aspect_ratio.min(), geometry.aspect_ratio.max()
        beyond = outside(cracks.depth / cracks.half_length, low, high) > 1e-9
        yield from fault("half_length", beyond, f"gives an a/c outside the table's, {low:g} to {high:g}")
    if "cracks.count" in values:
        count = values["cracks.count"]
        wrong = (count != np.round(count)) | (count > cracks.depth.shape[1])
        yield Fault("cracks.count", wrong, "must be a whole number, no more than the cracks given")
