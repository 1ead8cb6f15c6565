"""Where a sample's wall and cracks lie, in mm. x runs along the cracked surface, and y into the wall."""

from itertools import zip_longest
from typing import Any

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.errors import InputError
from crackgrow.report.samples import Sample, by_crack

Crack = dict[str, Any]
_ARC = np.linspace(0, np.pi, 81)
_SIDE = np.linspace(0, 1, 41)
# A section longer than so many thicknesses would be a mere line, so only part of it is shown.
_LONGEST = 10
_MARKS = ("through", "centre_depth", "far_face", "left_edge", "right_edge")


def stages(crack: Crack) -> list[Crack]:
    """A crack's history, cut where it changes its kind."""
    marks = [crack["crack"], *(crack[key] for key in _MARKS if key in crack)]
    cuts = np.flatnonzero(np.diff(marks).any(axis=0)) + 1
    pieces = zip(*(np.split(column, cuts) for column in crack.values()), strict=True)
    return [dict(zip(crack, piece, strict=True)) for piece in pieces]


def first(crack: Crack, key: str, absent: float = 0.0) -> float:
    """The first value of a column that a history may lack."""
    return float(crack[key][0]) if key in crack and not np.isnan(crack[key][0]) else absent


def edges_of(crack: Crack) -> float:
    """How many sides of the plate a stage has reached."""
    return first(crack, "left_edge") + first(crack, "right_edge")


def change_between(before: Crack, after: Crack) -> str:
    """What ends a stage."""
    changes = {
        "breaks through": first(after, "through") > first(before, "through"),
        "reaches an edge": edges_of(after) > edges_of(before),
        "surfaces": first(before, "centre_depth") > first(after, "centre_depth") == 0,
    }
    return next((name for name, is_so in changes.items() if is_so), "joins")


def _embedded_centre(sample: Sample, thickness: float) -> float:
    """A file of release 0.2.0 or earlier does not hold it."""
    numbers = sample.numbers
    ligament, depth = (numbers.get(f"cracks.{key}", numbers.get(f"cracks.0.{key}")) for key in ("ligament", "depth"))
    if ligament is not None and depth is not None:
        return ligament + depth
    return numbers.get("geometry.centre_depth", thickness / 2)


class Section:
    """`cracks` has an entry for each stage of each crack, with "is_listed", "is_final", "merges" and "change"."""

    def __init__(self, sample: Sample) -> None:
        numbers, history, geometry = sample.numbers, sample.tables["history"], sample.case.geometry
        self.geometry, self.width = geometry.record, numbers.get("geometry.width", np.inf)
        self.hole = numbers.get("geometry.hole_radius", 0.0)
        self.has_thickness = "geometry.thickness" in numbers
        from_edge = self.geometry.tips == 1 and not self.hole
        is_spanned = from_edge and self.geometry.paired and self.width < np.inf
        reach = self.width if is_spanned else history["depth"].max() + self.hole
        self.thickness = float(
            numbers.get("geometry.thickness", 1.25 * reach if self.geometry.is_elliptical else reach / 4)
        )
        one_sided = from_edge and not is_spanned
        self.edges = (0.0, self.width) if one_sided else (-self.width / 2, self.width / 2)
        # The way round the cracked surface, where the cracks run round a pipe.
        self.turn = 2 * float(geometry.edge(numbers)) if self.geometry.is_ring else 0.0
        if self.geometry.is_buried and "centre_depth" not in history:
            centres = np.full(len(history["crack"]), _embedded_centre(sample, self.thickness))
            history = history | {"centre_depth": centres}
        last, made = (
            set(sample.tables[table][key].tolist()) for table, key in (("cracks", "id"), ("coalescences", "merged"))
        )
        self.cracks: list[Crack] = []
        for crack in by_crack(history):
            number, own = crack["crack"][0], stages(self._unwrapped(crack))
            for stage, following in zip_longest(own, own[1:]):
                stage["change"], is_last = following and change_between(stage, following), following is None
                stage["is_listed"] = stage is own[0] and number not in made
                stage["merges"], stage["is_final"] = is_last and number not in last, is_last and number in last
            self.cracks += own

    def _unwrapped(self, crack: Crack) -> Crack:
        if not self.turn:
            return crack
        middle = (crack["left_tip"] + crack["right_tip"]) / 2
        return moved(crack, np.unwrap(middle, period=self.turn) - middle)

    def _spans(self, size: float, left: float, right: float) -> list[tuple[float, float]]:
        """Of a through crack."""
        (low, high), hole = self.edges, self.hole
        if self.geometry.tips == 2:
            return [(left, right) if self.geometry.is_elliptical else (-size, size)]
        if self.geometry.paired and not hole:
            return [(low, low + size), *[(high - size, high)] * bool(high < np.inf)]
        return [*[(-hole - size, -hole)] * self.geometry.paired, (hole, hole + size)]

    def at(self, crack: Crack, cycles: float) -> list[Floats]:
        """The closed outline of each area that a crack has opened, between the rows of its history."""
        depth, left, right = (np.interp(cycles, crack["cycles"], crack[k]) for k in ("depth", "left_tip", "right_tip"))
        middle, half = (left + right) / 2, (right - left) / 2
        if not self.geometry.is_elliptical or first(crack, "through"):
            # Its faces have points enough to be bent round a pipe.
            across, down = np.r_[_SIDE, _SIDE[::-1], 0], self.thickness * np.r_[0 * _SIDE, 1 + 0 * _SIDE, 0]
            spans = self._spans(half if self.geometry.is_elliptical else depth, left, right)
            return [np.column_stack([a + (b - a) * across, down]) for a, b in spans]
        if centre := first(crack, "centre_depth"):
            return [np.column_stack([middle + half * np.cos(2 * _ARC), centre + depth * np.sin(2 * _ARC)])]
        if self.geometry.tips == 1:
            corner = np.vstack([np.column_stack([half * np.cos(_ARC / 2), depth * np.sin(_ARC / 2)]), [0, 0]])
            sides = (-1, 1) if self.geometry.paired else (1,)
            return [(corner + np.array([self.hole, 0])) * [side, 1] for side in sides]
        front = np.column_stack([middle + half * np.cos(_ARC), depth * np.sin(_ARC)])
        if edges_of(crack) > 1:
            front = np.array([[right, 0], [right, depth], [left, depth], [left, 0]])
        elif edges_of(crack):
            side, tip = (left, right) if first(crack, "left_edge") else (right, left)
            quarter = np.column_stack([side + (tip - side) * np.cos(_ARC / 2), depth * np.sin(_ARC / 2)])
            front = np.vstack([quarter, [side, 0]])
        elif self.turn:
            front = np.vstack([front, np.column_stack([left + 2 * half * _SIDE, 0 * _SIDE])])
        return [[0, self.thickness] + front * [1, -1] if first(crack, "far_face") else front]

    def depth_shown(self) -> float:
        """The whole wall, unless the cracks would be lost in it."""
        deepest = max(crack["depth"][-1] + first(crack, "centre_depth") for crack in self.cracks)
        if any(first(crack, "far_face") for crack in self.cracks):
            return self.thickness
        is_small = self.geometry.is_elliptical and not self.geometry.is_buried and deepest < self.thickness / 4
        return 2 * float(deepest) if is_small else self.thickness

    def window(self, span: tuple[float, float] | None) -> tuple[float, float]:
        """The part to draw. Round a pipe, each crack is first moved by whole turns to lie near it."""
        if span is not None and (len(span) != 2 or not -np.inf < span[0] < span[1] < np.inf):
            raise InputError("span: give the two ends of the part to draw, in mm, from left to right")
        worst = max(self.cracks, key=lambda c: (c["depth"][-1], c["right_tip"][-1] - c["left_tip"][-1]))
        if self.turn:
            about = sum(span) / 2 if span else middle_of(worst)
            turns = (np.round((about - middle_of(crack)) / self.turn) for crack in self.cracks)
            self.cracks = [moved(crack, self.turn * n) for crack, n in zip(self.cracks, turns, strict=True)]
        if span is not None:
            return span
        last = [np.vstack(self.at(crack, np.inf))[:, 0] for crack in self.cracks]
        low, high = min(x.min() for x in last), max(x.max() for x in last)
        if self.hole:
            low = min(low, -self.hole)
        if sum(crack["is_listed"] for crack in self.cracks) > 1 and high - low > _LONGEST * self.thickness:
            # A through crack is shown whole.
            whole = 0.52 * (worst["right_tip"][-1] - worst["left_tip"][-1]) * first(worst, "through")
            reach = max(_LONGEST * self.thickness / 2, whole)
            middle = middle_of(worst) if whole else np.clip(middle_of(worst), low + reach, high - reach)
            return middle - reach, middle + reach
        margin = max(0.05 * (high - low), (2.2 * self.depth_shown() - (high - low)) / 2)
        return max(low - margin, self.edges[0]), min(high + margin, self.edges[1])


def middle_of(crack: Crack, row: int = -1) -> float:
    """Its position, by default at the end."""
    return float(crack["left_tip"][row] + crack["right_tip"][row]) / 2


def moved(crack: Crack, by: Any) -> Crack:
    """Along the surface."""
    return crack | {tip: crack[tip] + by for tip in ("left_tip", "right_tip")}
