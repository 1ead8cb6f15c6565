"""A crack, what it feels from the rest of its row, and the points of its front."""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real


class Crack(NamedTuple):
    """A depth and the positions of two tips; or the rates of these. A through crack has depth = half length."""

    depth: Real
    left: Real
    right: Real

    @property
    def half_length(self) -> Real:
        """c."""
        return (self.right - self.left) * 0.5

    @property
    def centre(self) -> Real:
        """Its position."""
        return (self.right + self.left) * 0.5

    def in_shape(self, ratio: Real) -> "Crack":
        """With the length that gives it this a/c."""
        return Crack(self.depth, self.centre - self.depth / ratio, self.centre + self.depth / ratio)

    def relative_speed(self, rates: "Crack") -> Real:
        """The fastest point's rate over its size: a at the deepest point, c at a tip."""
        return np.maximum(rates.depth / self.depth, np.maximum(rates.right, -rates.left) / self.half_length)


def outward(advances: list[Real]) -> Crack:
    """The signed changes of a crack, from the advances of its one, two or three points."""
    left, right = advances[1:] if len(advances) == 3 else advances[-1:] * 2
    return Crack(advances[0], -left, right)


class Marks(NamedTuple):
    """What a crack keeps as it grows. A merged crack takes the larger of its parents' values of each."""

    stress: Real = 1.0
    # 1 once it has broken through the wall. Its depth is then the thickness.
    through: Real = 0.0
    # It lies in the planes whose offsets run from minus `below` to `above`.
    below: Real = 0.0
    above: Real = 0.0
    # How far its centre lies under its own face, which is the nearer one; 0 unless it is embedded.
    centre_depth: Real = 0.0
    # 1 if its own face is not the geometry's.
    far_face: Real = 0.0
    # 1 once a tip has reached that side of the plate.
    left_edge: Real = 0.0
    right_edge: Real = 0.0
    # Of its own piece of a weld's toe: the angle, and minus the radius.
    toe_angle: Real = 0.0
    toe_sharpness: Real = 0.0
    # 1 if it was made by `transitions.JOINING`.
    joined: Real = 0.0

    @property
    def edges(self) -> Real:
        """1 for a corner crack, and 2 for one across the whole width."""
        return self.left_edge + self.right_edge

    def bounds(self, depth: Real, thickness: Real) -> tuple[Real, Real]:
        """Where a crack of any kind begins and ends in the wall, measured from the geometry's face."""
        near, far, is_far = np.maximum(self.centre_depth - depth, 0.0), self.centre_depth + depth, self.far_face > 0
        return np.where(is_far, thickness - far, near), np.where(is_far, thickness - near, far)

    def shares_face(self, other: "Marks") -> Real:
        """Whether both break one face."""
        return self.centre_depth + other.centre_depth + abs(self.far_face - other.far_face) == 0

    def may_join(self, other: "Marks") -> Real:
        """Whether two flaws become one when they are near, and not only when they touch.

        One that a join has made goes on by that rule. Otherwise a speck beside an embedded flaw, by making it a surface
        crack, would put off its next join.
        """
        return ~self.shares_face(other) | (self.joined + other.joined > 0)

    def apart(self, other: "Marks") -> Real:
        """The distance between the nearest of two cracks' planes; not positive if they share one."""
        return -np.minimum(self.above + other.below, other.above + self.below)


class Neighbour(NamedTuple):
    """The crack that a tip faces."""

    gap: Real
    depth: Real
    half_length: Real
    through: Real = 0.0


class Setting(NamedTuple):
    """All that a crack's K and its limits depend on, besides its size."""

    marks: Marks = Marks()
    centre: Real = 0.0
    alone: Real = True
    # Sums over its row, of `Physics.shares`.
    filled: Real = 0.0
    lost: Real = 0.0
    # The flaw that it makes with the cracks that are close to it, where those are judged as one.
    flaw: tuple[Crack, Marks] | None = None
    # The least clearance, over the smaller half length, to a crack that it may merge with and is not linked to.
    loose: Real = np.inf
    # The least `transitions.separation` from a flaw that it may join.
    separation: Real = np.inf
    # Those that have passed, among which a load with no cap has had its highest peak.
    cycles: Real = 0.0


class Piece(NamedTuple):
    """K is made of pieces that meet at joints. This depth and this a/c choose them, in place of the crack's own."""

    depth: Real
    ratio: Real
    # What a stepper may work out once for a piece: the items of a pipe's table, and by stress see `fronts.ramp_sums`.
    corners: list[Real] | None = None
    sums: dict[str, list[Real]] | None = None


class Point(NamedTuple):
    """A point of a front."""

    # K under one unit of each of the load's shapes.
    k: list[Real]
    at_surface: bool = False
    # K under unit stress on the whole face, and under the residual stress. A weld toe raises neither.
    uniform: Real = 0.0
    residual: Real = 0.0
    # See `Physics.tearing`.
    relief: Real = 1.0

    @property
    def is_idle(self) -> bool:
        """Whether it is known before a kernel is compiled to have no K, as the depth of a through crack is."""
        return all(type(k) is float and k == 0 for k in self.k)

    def times(self, factor: Real) -> "Point":
        """With every K magnified."""
        return Point([k * factor for k in self.k], self.at_surface, self.uniform * factor, self.residual * factor)
