"""Stresses that differ from place to place: through the wall, and along the weld."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.attachments import given_at
from crackgrow.case.numbers import Number, Quantity, Strength
from crackgrow.case.section import Section
from crackgrow.case.values import Values, check_keys
from crackgrow.errors import InputError
from crackgrow.tables.headings import key
from crackgrow.tables.source import is_table
from crackgrow_kernels.geometries.record import Geometry

MOST_KNOTS, _MOST_COEFFICIENTS = 2000, 9
Coefficients = Annotated[list[Annotated[Number, Quantity("MPa")]], Field(min_length=1, max_length=_MOST_COEFFICIENTS)]
CAUSES = ("membrane", "pressure", "force", "moment")


def _check_table(places: Any, numbers: Any, names: tuple[str, str]) -> None:
    both = " and ".join(names)
    if places is None or numbers is None:
        raise ValueError(f"{both} go together")
    if places.ndim != 1 or places.shape != numbers.shape or not 2 <= len(places) <= MOST_KNOTS:
        raise ValueError(f"{both} must be lists of equal length, with 2 to {MOST_KNOTS:,} numbers")
    if np.any(np.diff(places) <= 0):
        raise ValueError(f"{names[0]} must rise")


def check_through_wall(depths: Any, stresses: Any, name: str) -> None:
    """`name` is the key of the stresses."""
    _check_table(depths, stresses, ("depths", name))
    if depths[0] != 0:
        raise ValueError("depths must begin at 0, the cracked surface")


class Profile(Section):
    """The range of stress through the uncracked wall: straight between `depths`, or a polynomial in depth/thickness.

    It is a load of its own, unless one of the last four keys gives the load that causes it. It then stands for that
    kind of load, in proportion.
    """

    depths: Array | None = None
    ranges: Array | None = None
    coefficients: Coefficients | None = None
    membrane: Annotated[Number, Quantity("MPa", above=0)] | None = None
    pressure: Annotated[Number, Quantity("MPa", above=0)] | None = None
    force: Annotated[Number, Quantity("N", above=0)] | None = None
    moment: Annotated[Number, Quantity("N*mm", above=0)] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.depths is None and self.ranges is None) == (self.coefficients is None):
            raise ValueError("give depths and ranges, or a file, or coefficients")
        if self.coefficients is None:
            check_through_wall(self.depths, self.ranges, "ranges")
        if sum(getattr(self, cause) is not None for cause in CAUSES) > 1:
            raise ValueError(f"give only one of {', '.join(CAUSES)}")
        return self

    @property
    def kind(self) -> str:
        """The kind of load that it belongs to."""
        return next((cause for cause in CAUSES if getattr(self, cause) is not None), "profile")


class ResidualProfile(Section):
    """Residual stress through the wall: a table, a polynomial in depth/thickness, or that of a kind of weld.

    `direction` is that of the stress, which is across the crack. `yield_strength` is the weld metal's.
    """

    depths: Array | None = None
    stresses: Array | None = None
    coefficients: Coefficients | None = None
    weld: Literal["girth", "seam", "t-joint", "nozzle", "branch"] | None = None
    direction: Literal["transverse", "along"] = "transverse"
    yield_strength: Strength | None = None
    heat_input: Annotated[Number, Quantity("J/mm", above=0, usual=(100, 2e4))] | None = None
    scale: Annotated[Number, Quantity()] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        is_table = self.depths is not None or self.stresses is not None
        if is_table + (self.coefficients is not None) + (self.weld is not None) != 1:
            raise ValueError("give one of: depths and stresses, a file, coefficients, or weld")
        if is_table:
            check_through_wall(self.depths, self.stresses, "stresses")
        if self.direction == "along" and self.weld in (None, "t-joint"):
            raise ValueError('direction = "along" needs a weld that has such a profile: girth, seam, nozzle or branch')
        return self

    def ends_in_compression(self, values: Values) -> bool:
        """Whether it is a table whose last stress is below 0. A `scale` that varies counts as positive."""
        scale = values.get("load.residual_profile.scale", 1.0)
        return self.stresses is not None and bool(self.stresses[-1] * (1.0 if np.ndim(scale) else scale) < 0)

    @property
    def may_press(self) -> bool:
        """Whether it may be compressive anywhere."""
        return self.stresses is None or self.scale is not None or bool(self.stresses.min() < 0)

    @property
    def may_pull(self) -> bool:
        """Whether it may be tensile anywhere."""
        return self.stresses is None or self.scale is not None or bool(self.stresses.max() > 0)


class Along(Section):
    """Factors on the load at positions along the weld. It is straight between them, and the ends hold beyond."""

    positions: Array
    factors: Array

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_table(self.positions, self.factors, ("positions", "factors"))
        if np.any(self.factors < 0):
            raise ValueError("factors must be at least 0")
        return self


def _is_profile(residual: Any) -> bool:
    """As against a number, a distribution or a sweep."""
    if isinstance(residual, str):
        return bool(re.search(r"(?i)\.(csv|tsv|txt|dat|rpt|xlsx)\b", residual))
    if isinstance(residual, Mapping):
        return any(re.match("depth|stress|range|coef|weld|file|direction|heat|yield", key(str(x))) for x in residual)
    return is_table(residual)


def with_residual_profile(case: Any) -> Any:
    """`load.residual` may hold a profile, which is moved to a key of its own so that the number can be an input."""
    load = given_at(case, "load")
    if not isinstance(case, Mapping) or not isinstance(load, Mapping) or not _is_profile(given_at(load, "residual")):
        return case
    if given_at(load, "residual_profile") is not None:
        raise InputError("load: give a profile as residual or as residual_profile, not both")
    rest = {name: value for name, value in load.items() if key(str(name)) not in ("residual", "residualprofile")}
    moved = rest | {"residual_profile": given_at(load, "residual")}
    return {name: moved if value is load else value for name, value in case.items()}


def check_residual(profile: ResidualProfile, geometry: Geometry, values: Values) -> None:
    """A weld's profile needs its strength, and must be that of the stress which opens the crack."""
    if profile.weld and geometry.wall != "thickness":
        raise InputError("load.residual_profile.weld: runs through a wall, and an edge crack runs across the width")
    if profile.weld in ("girth", "seam") and geometry.is_pipe:
        opening = "transverse" if geometry.is_ring == (profile.weld == "girth") else "along"
        if profile.direction != opening:
            raise InputError(
                f"load.residual_profile.direction: a {geometry} crack is opened by the stress "
                f'{opening.replace("transverse", "transverse to")} a {profile.weld} weld; give direction = "{opening}"'
            )
    table, is_girth = "load.residual_profile", (profile.weld, profile.direction) == ("girth", "transverse")
    owner = f"the {profile.weld} weld's {profile.direction} profile" if profile.weld else "a given profile"
    check_keys(values, table, owner, "heat_input" * is_girth, "scale" + " yield_strength" * bool(profile.weld))
    if profile.weld and not values.keys() & {f"{table}.yield_strength", "material.yield_strength"}:
        raise InputError(f"{table}.yield_strength: give the weld's, or material.yield_strength")
