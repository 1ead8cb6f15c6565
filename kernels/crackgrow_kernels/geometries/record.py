"""What a geometry is: all that the rest of the program may know of a body and of the kind of crack in it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.formulas.pipes import Grid
from crackgrow_kernels.formulas.weight_functions import DEEPEST_FITTED

# The usual stop is at the end of the fits' range, and is located a little past it.
DEEPEST = DEEPEST_FITTED + 0.001
IN_A_WALL = ("membrane", "bending", "profile")
PLATE_FIT = "crackgrow's own fit to published tables for a plate"


class Flaw(NamedTuple):
    """One crack in its body, as a geometry's functions see it."""

    a: Real
    c: Real
    # The sample's `Parameters`, the shared `Tables` and the `Model`.
    p: Any
    tables: Any = None
    model: Any = None
    # The width that acts on K, which is infinite where a row's own factors stand in for it.
    width: Real = np.inf
    position: Real = 0.0
    # Under the nearer face, where it is embedded.
    centre_depth: Real = 0.0

    @property
    def u(self) -> Real:
        """a/t."""
        return self.a / self.p.thickness

    @property
    def ratio(self) -> Real:
        """a/c."""
        return self.a / self.c


# K at each point of the front, for unit membrane and unit bending stress.
Solution = Callable[[Flaw], tuple[UnitK, ...]]
# From the primary membrane and bending stress.
ReferenceStress = Callable[[Flaw, Real, Real], Real]


def worst(*margins: Real) -> Real:
    """The highest."""
    return reduce(np.maximum, margins)


def outside(value: Real, low: Real, high: Real) -> Real:
    """The margin to the ends of a range of positive values."""
    return worst(1 - value / low, value / high - 1)


class Range(NamedTuple):
    """A formula's range of validity. Its margin is about a relative distance, and is negative inside."""

    meaning: str
    margin: Callable[[Flaw], Real]
    # Whether it bears on a `Model`.
    applies: Callable[[Any], bool] = lambda _: True


class Through(NamedTuple):
    """What a part-through crack becomes when it breaks through the wall."""

    # K at a tip for unit stress, and for the unit stress of a pipe's global moment.
    unit_k: Callable[[Flaw], tuple[Real, Real]]
    method: str
    reference_stress: ReferenceStress
    takes_bending: bool = True
    ranges: dict[str, Range] = {}  # noqa: RUF012
    note: str = ""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Geometry:
    """Its name and its keys are those of a case's `[geometry]`."""

    name: str
    # For the report: where K comes from, and what it leaves out.
    method: str
    caveats: tuple[str, ...] = ()
    # The keys that it must have, and those that it may.
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ("thickness", "width")
    # The kinds of load. A history that has no scale is of the first.
    loads: tuple[str, ...] = ("membrane",)
    # Where K is taken, and those of these points that lie in a free surface. A through crack has one point.
    points: tuple[str, ...] = ("tip",)
    surface_points: tuple[str, ...] = ()
    # A crack has two tips, about its middle, or one, and then runs from an edge or a hole. `paired` ones have a twin.
    tips: int = 1
    paired: bool = False
    # How far from the crack's origin the body ends, as a part of its width.
    reach: float = 0.5
    # The size that a profile of stress runs across.
    wall: str = "thickness"
    # Whether it takes a row of cracks, whether that closes on itself, and whether its one crack is embedded.
    takes_rows: bool = False
    is_ring: bool = False
    is_buried: bool = False
    # Whether Y is the case's own table.
    is_tabulated: bool = False
    unit_k: Solution | None = None
    # For any stress through the wall, from a flaw and its `Piece`: each point's weights, a/`wall`, and K over Y.
    weights: Callable[[Flaw, Any], tuple[Any, Real, Real]] | None = None
    # The choices of `model.solution`, of which the first is the default.
    solutions: tuple[str, ...] = ()
    # The nodes of a pipe's table.
    grid: Grid | None = None
    reference_stress: ReferenceStress | None = None
    # The membrane and the bending stress on the gross section under a unit force, from the `Parameters`.
    force_stresses: Callable[[Any], tuple[Real, Real]] | None = None
    # The same for a row, from the part of the section that it has lost in place of a flaw's size.
    net_section: Callable[[Flaw, Real, Real, Real], Real] | None = None
    # Whether these are higher where nothing restrains the cracked section from bending.
    may_rotate: bool = False
    # By the name of the flag: ranges that a crack may leave as it grows, and those that are judged at the start.
    ranges: dict[str, Range] = field(default_factory=dict)
    start_ranges: dict[str, Range] = field(default_factory=dict)
    through: Through | None = None

    def __repr__(self) -> str:
        return self.name

    @property
    def is_elliptical(self) -> bool:
        """Whether the crack has a depth and a length."""
        return len(self.points) > 1

    @property
    def sizes(self) -> tuple[str, ...]:
        """The keys that give a crack's size."""
        return ("depth", "half_length") if self.is_elliptical else ("half_length" if self.tips == 2 else "depth",)

    @property
    def is_pipe(self) -> bool:
        """Whether the wall is that of a cylinder."""
        return "inner_radius" in self.needs

    @property
    def is_at_hole(self) -> bool:
        """Whether the crack runs from the edge of a hole."""
        return "hole_radius" in self.needs

    @property
    def has_sides(self) -> bool:
        """Whether a crack may lie anywhere between the two sides of a plate."""
        return self.takes_rows and "width" in self.takes

    @property
    def all_ranges(self) -> dict[str, Range]:
        """Those of a crack that has broken through too."""
        return self.ranges | self.start_ranges | (self.through.ranges if self.through else {})
