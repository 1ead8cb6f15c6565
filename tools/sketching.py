"""The strokes of an engineering sketch: metal, cracks, dimensions and loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from crackgrow.report.plots.style import BLUE, GREY, INK, ORANGE

Point = tuple[float, float]
METAL, FAR_METAL = "#e4e7eb", "#f5f7fa"
# Where a label lies from its place, in points, and how it is aligned there.
_SIDES = {
    "above": ((0, 3), "center", "bottom"),
    "below": ((0, -4), "center", "top"),
    "left": ((-4, 0), "right", "center"),
    "right": ((4, 0), "left", "center"),
    "on": ((0, 0), "center", "center"),
}


def arc(centre: Point, across: float, up: float, start: float = 0, end: float = 360) -> list[Point]:
    """Points on an ellipse with these half axes, between two angles in degrees."""
    angles = np.radians(np.linspace(start, end, 120))
    return list(zip(centre[0] + across * np.cos(angles), centre[1] + up * np.sin(angles), strict=True))


class Sketch:
    """One view, with the same scale along both axes."""

    def __init__(self, ax: Axes, title: str, across: Point, up: Point) -> None:
        self.ax = ax
        ax.set(xlim=across, ylim=up, aspect="equal", anchor="N")
        ax.set_title(title, fontsize=9.5, color=INK, fontweight="bold")
        ax.set_axis_off()

    def metal(self, outline: Sequence[Point], colour: str = METAL) -> None:
        """Any shape."""
        self.ax.add_patch(Polygon(outline, facecolor=colour, edgecolor=INK, linewidth=1))

    def block(self, left: float, right: float, bottom: float, top: float, colour: str = METAL) -> None:
        """A rectangle of metal."""
        self.metal([(left, bottom), (right, bottom), (right, top), (left, top)], colour)

    def hole(self, centre: Point, radius: float) -> None:
        """Seen along its axis."""
        self.metal(arc(centre, radius, radius), "white")

    def face(self, outline: Sequence[Point]) -> None:
        """A crack seen face on."""
        self.ax.add_patch(Polygon(outline, facecolor="#f6c19a", edgecolor=ORANGE, linewidth=1.4))

    def slit(self, start: Point, end: Point) -> None:
        """A crack seen edge on."""
        self.line(start, end, color=ORANGE, linewidth=3, solid_capstyle="butt")

    def line(self, *points: Point, **style: Any) -> None:
        """Thin and grey by default, as a dimension's extension is."""
        style.setdefault("color", GREY)
        style.setdefault("linewidth", 0.6)
        self.ax.plot(*zip(*points, strict=True), **style)

    def centre_line(self, start: Point, end: Point) -> None:
        """In dashes and dots."""
        self.line(start, end, linestyle="-.")

    def label(self, place: Point, text: str, side: str = "on", colour: str = INK) -> None:
        """On one side of a place."""
        shift, across, up = _SIDES[side]
        self.ax.annotate(text, place, shift, textcoords="offset points", ha=across, va=up, fontsize=9, color=colour)

    def arrow(self, start: Point, end: Point, style: str = "-|>", colour: str = BLUE, width: float = 1.2) -> None:
        """A load, by default."""
        look = {"arrowstyle": style, "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
        self.ax.annotate("", end, start, arrowprops=look | {"mutation_scale": 6 * width + 2})

    def pointer(self, place: Point, target: Point, text: str, side: str) -> None:
        """A label with a line to what it names."""
        self.arrow(place, target, "-|>", INK, 0.7)
        self.label(place, text, side)

    def size(self, start: Point, end: Point, text: str = "", side: str = "on", style: str = "<|-|>") -> None:
        """A dimension between two points. A signed one has the style of a single arrow."""
        self.arrow(start, end, style, INK, 0.7)
        self.label(((start[0] + end[0]) / 2, (start[1] + end[1]) / 2), text, side)

    def across(
        self, start: Point, end: Point, y: float, text: str = "", side: str = "on", style: str = "<|-|>"
    ) -> None:
        """The level distance between two points, drawn at the height y."""
        for point in start, end:
            self.line(point, (point[0], y))
        self.size((start[0], y), (end[0], y), text, side, style)

    def upright(
        self, start: Point, end: Point, x: float, text: str = "", side: str = "on", style: str = "<|-|>"
    ) -> None:
        """The upright distance between two points, drawn at x."""
        for point in start, end:
            self.line(point, (x, point[1]))
        self.size((x, start[1]), (x, end[1]), text, side, style)

    def pull(self, half_width: float, half_height: float, text: str = "membrane_range") -> None:
        """Uniform tension on both ends of a plate that is centred on the origin."""
        for x in np.linspace(-0.85, 0.85, 5) * half_width:
            for sign in (-1, 1):
                self.arrow((x, sign * half_height), (x, sign * (half_height + 0.7)))
        self.label((0, half_height + 0.7), text, "above", BLUE)

    def turn(self, points: Sequence[Point]) -> None:
        """A moment, as a curved arrow that ends at the last point."""
        self.line(*points[:-6], color=BLUE, linewidth=1.2)
        self.arrow(points[-16], points[-1])
