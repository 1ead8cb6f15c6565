"""The kinds of load, the keys that give each, and the geometries that take it."""

from typing import NamedTuple


class LoadKind(NamedTuple):
    """`range_key` gives it in `[load]` or a block, and `scale_key` in a history or a Weibull distribution."""

    range_key: str
    scale_key: str
    unit: str
    words: str


KINDS = {
    "membrane": LoadKind("membrane_range", "scale", "MPa", "membrane stress"),
    "bending": LoadKind("bending_range", "bending_scale", "MPa", "bending stress"),
    "force": LoadKind("force_range", "force_scale", "N", "force"),
    "pressure": LoadKind("pressure_range", "pressure_scale", "MPa", "pressure"),
    "moment": LoadKind("moment_range", "moment_scale", "N*mm", "moment"),
    "profile": LoadKind("profile_scale", "profile_scale", "", "factor on the profile"),
}
_IN_A_WALL = ("membrane", "bending", "profile")
# The first is what a history that has no scale is taken for.
_TAKEN = {
    "surface": _IN_A_WALL,
    "edge": _IN_A_WALL,
    "embedded": _IN_A_WALL,
    "corner": ("membrane", "bending"),
    "corner-hole": ("membrane", "bending"),
    "double-corner-hole": ("membrane", "bending"),
    "hole": ("membrane", "force"),
    "double-hole": ("membrane", "force"),
    "compact": ("force",),
    "pipe-axial": ("pressure", *_IN_A_WALL),
    "pipe-circumferential": ("pressure", "force", "moment", *_IN_A_WALL),
}


def taken_by(geometry: str) -> tuple[str, ...]:
    """The kinds for which a geometry has a solution."""
    return _TAKEN.get(geometry, ("membrane",))
