"""The kinds of load, and the keys that give each."""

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
