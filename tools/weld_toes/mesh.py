"""A welded joint in six-node triangles, curved on the toe, with a line of nodes along the crack's path."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import triangle

from crackgrow.array_types import Floats

_TWO_SIDED = ("cruciform", "butt")
# The plate runs this far beyond each toe, and the crack's path this far into it.
_OVERHANG, _PATH_DEPTH = 2.5, 0.88
Size = Callable[[Floats], Floats]


class Joint(NamedTuple):
    """`kind` is t-joint, cruciform, butt (capped on both faces), one-cap or plate. `leg` is a share of `length`."""

    kind: str
    angle: float
    radius: float
    length: float
    leg: float = 0.3

    @property
    def foot(self) -> float:
        """Where the toe's arc leaves the plate. The flank would meet the plate at the origin."""
        return self.radius * np.tan(np.radians(self.angle) / 2)

    def on_toe(self, slope: Any) -> Floats:
        """The points of the toe's arc at which the surface has these slopes, in radians."""
        return np.stack([self.foot - self.radius * np.sin(slope), self.radius * (1 - np.cos(slope))], axis=-1)


class Mesh(NamedTuple):
    """`path` and `toe` are corner nodes, in order of depth and of slope. `ends` are the x of the plate's two ends."""

    points: Floats
    cells: Any
    path: Any
    toe: Any
    ends: tuple[float, float]


def _weld(joint: Joint) -> list[Floats]:
    """Polylines from the top of the toe's arc to the middle of the weld."""
    theta, half = np.radians(joint.angle), joint.length / 2
    start = joint.on_toe(theta)
    if joint.kind in ("butt", "one-cap"):
        cap, slope = (half + start[0]) / np.sin(theta), theta * (1 - np.linspace(0, 1, 2001) ** 3)
        return [np.c_[cap * np.sin(slope) - half, start[1] + cap * (np.cos(slope) - np.cos(theta))]]
    leg = joint.leg * joint.length
    top = leg * np.tan(theta) + (joint.length - 2 * leg)
    return [np.array(pair) for pair in pairwise([start, [-leg, leg * np.tan(theta)], [-leg, top], [-half, top]])]


def _outline(joint: Joint, slope: float, left: float, right: float) -> list[Floats]:
    """Polylines round the joint, counter-clockwise. One ends where the toe has this slope."""
    plain = [np.array([[right, 0], [joint.foot, 0]]), np.array([[joint.foot, 0], [-joint.length / 2, 0]])]
    spans = pairwise([0, slope, np.radians(joint.angle)]) if joint.radius else ()
    arcs = [joint.on_toe(np.linspace(*span, 400)) for span in spans]
    shaped = plain if joint.kind == "plate" else [plain[0], *arcs, *_weld(joint)]

    def face(half: list[Floats]) -> list[Floats]:
        return half + [(line * [-1, 1] - [joint.length, 0])[::-1] for line in half[::-1]]

    lower = [(line * [1, -1] - [0, 1])[::-1] for line in face(shaped if joint.kind in _TWO_SIDED else plain)[::-1]]
    return [*face(shaped), np.array([[left, 0], [left, -1]]), *lower, np.array([[right, -1], [right, 0]])]


def _divide(line: Floats, size: Size) -> Floats:
    """Points along a polyline at the spacing `size(points)`, without its last."""
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(line, axis=0).T))]
    ends = np.geomspace(1e-8, 0.5, 200)
    s = along[-1] * np.r_[0, ends, 1 - ends[-2::-1], 1]

    def at(s: Floats) -> Floats:
        return np.c_[np.interp(s, along, line[:, 0]), np.interp(s, along, line[:, 1])]

    count = np.r_[0, np.cumsum(np.diff(s) / size(at((s[1:] + s[:-1]) / 2)))]
    return at(np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1])) + 1)[:-1], count, s))


def _crack_path(joint: Joint, slope: float, first_step: float, fineness: float) -> Floats:
    """From under the mouth. It starts normal to the surface, and turns to run straight through the wall."""
    depths = [0.0]
    while depths[-1] < _PATH_DEPTH:
        depths.append(depths[-1] + min(first_step + 0.16 * depths[-1], 0.03) / fineness)
    depth = np.array(depths[1:])
    lean = np.tan(slope) * depth / np.sqrt(1 + depth / (joint.radius / 4 + 0.005)) / (1 + depth / 0.3)
    return joint.on_toe(slope) - np.c_[lean, depth]


def _curve_toe(joint: Joint, points: Floats, cells: Any, on_outline: int) -> Any:
    """Moves the toe's mid-side nodes onto its arc, and gives its corner nodes."""
    r, centre = joint.radius, np.array([joint.foot, joint.radius])
    off = points - centre
    slope = np.arctan2(-off[:, 0], -off[:, 1])
    on = (np.abs(np.hypot(*off.T) - r) < 1e-6 * r) & (slope > -1e-9) & (slope < np.radians(joint.angle) + 1e-9)
    on[on_outline:] = False
    middles = np.concatenate([cells[on[cells[:, (i + 1) % 3]] & on[cells[:, (i + 2) % 3]], 3 + i] for i in range(3)])
    points[middles] = centre + off[middles] * (r / np.hypot(*off[middles].T))[:, None]
    return np.flatnonzero(on)[np.argsort(slope[on])]


def mesh(joint: Joint, mouth_slope: float | None, fineness: float) -> Mesh:
    """`mouth_slope` is that of the surface where the crack starts; with None there is no path."""
    theta, r = np.radians(joint.angle), joint.radius
    slope = theta / 3 if mouth_slope is None else mouth_slope
    mouth, least = joint.on_toe(slope), min(r * min(theta, 0.6) / 10, 0.01) if r else 4e-6

    def size(points: Floats) -> Floats:
        near, far = least if mouth_slope is None else min(least, 3e-5), np.hypot(*(points - mouth).T)
        graded = np.minimum(near + 0.3 * far, least + 0.25 * np.maximum(far - r * theta / 2, 0))
        return np.minimum(graded, 0.4) / fineness

    def size_on_outline(points: Floats) -> Floats:
        half = joint.length / 2
        to_toes = np.hypot(np.abs(points[:, 0] + half) - half, np.abs(points[:, 1] + 0.5) - 0.5)
        return np.minimum(size(points), (0.04 * min(joint.length, 1) + 0.5 * to_toes) / fineness)

    right = joint.foot + _OVERHANG
    ends = -joint.length - right, right
    points = np.vstack([_divide(line, size_on_outline) for line in _outline(joint, slope, *ends)])
    count, path = len(points), np.array([], int)
    segments = np.c_[np.arange(count), (np.arange(count) + 1) % count]
    if mouth_slope is not None:
        below = _crack_path(joint, slope, min(least, 2e-5), fineness)
        path = np.r_[np.argmin(np.hypot(*(points - mouth).T)), count + np.arange(len(below))]
        points, segments = np.vstack([points, below]), np.vstack([segments, np.c_[path[:-1], path[1:]]])
    made = triangle.triangulate({"vertices": points, "segments": segments}, "pq30YY")
    made["triangle_max_area"] = (1.2 * size(made["vertices"][made["triangles"]].mean(1)) ** 2)[:, None]
    made = triangle.triangulate(made, "rpq30aYYo2")
    points, cells = made["vertices"], made["triangles"]
    return Mesh(points, cells, path, _curve_toe(joint, points, cells, count) if r else np.array([], int), ends)
