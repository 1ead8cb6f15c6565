"""Draws the sketches of docs/geometries.md: python tools/geometry_sketches.py"""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from crackgrow.report.plots.style import BLUE, GREY, INK
from sketching import FAR_METAL, Sketch, arc
from small_png import save_small

FOLDER = Path(__file__).parents[1] / "docs" / "images" / "geometries"


def _section(ax: Axes, title: str) -> Sketch:
    """A plate cut along the crack's plane, with its cracked face on top at y = 0."""
    s = Sketch(ax, title, (-6.3, 8.3), (-4.2, 1.5))
    s.block(-6, 6, -3, 0)
    s.across((-6, -3), (6, -3), -3.5, "width", "below")
    s.upright((6, 0), (6, -3), 6.4, "thickness\n(t)", "right")
    return s


def _surface(ax: Axes) -> None:
    s = _section(ax, 'kind = "surface"')
    s.face(arc((0, 0), 2.8, 1.5, 180, 360))
    s.across((0, 0), (2.8, 0), 0.5, "half_length (c)", "above")
    s.upright((-2.8, 0), (0, -1.5), -3.3, "depth (a)", "left")
    s.pointer((1.2, -2.3), (0, -1.5), "deepest point", "right")
    s.pointer((4, -0.9), (2.8, 0), "tip", "right")


def _corner(ax: Axes) -> None:
    s = _section(ax, 'kind = "corner"')
    s.face([(-6, 0), *arc((-6, 0), 3.4, 1.8, 270, 360)])
    s.across((-6, 0), (-2.6, 0), 0.5, "half_length (c)", "above")
    s.upright((-2.6, 0), (-6, -1.8), -2, "depth (a)", "right")


def _embedded(ax: Axes) -> None:
    s = Sketch(ax, 'kind = "embedded"', (-6.3, 8.3), (-5.7, 1.5))
    s.block(-6, 6, -4.5, 0)
    s.across((-6, -4.5), (6, -4.5), -5, "width", "below")
    s.upright((6, 0), (6, -4.5), 6.4, "thickness\n(t)", "right")
    s.face(arc((0, -1.9), 2.2, 0.9))
    s.label((-4.3, 0), "the cracked face", "above", GREY)
    s.across((0, -1.9), (2.2, -1.9), -3.4, "half_length (c)", "below")
    s.upright((0, 0), (0, -1), 2.8, "ligament", "right")
    s.upright((0, -1), (0, -1.9), 2.8, "depth (a)", "right")
    s.upright((0, 0), (0, -1.9), -2.8, "centre_depth", "left")


def _row_section(ax: Axes) -> None:
    s = Sketch(ax, "The section along the row", (-10.3, 13), (-4.2, 1.6))
    s.block(-10, 10, -3, 0)
    s.centre_line((0, 1.4), (0, -3.3))
    s.label((0, -2.5), "the middle: position = 0", "right", GREY)
    for centre, c, a in (-6, 1.6, 0.9), (2.6, 1.6, 1.4), (7.2, 1.2, 0.8):
        s.face(arc((centre, 0), c, a, 180, 360))
    s.across((0, 0), (-6, 0), 0.6, "position (negative)", "above", "-|>")
    s.across((0, 0), (2.6, 0), 0.6, "position", "above", "-|>")
    s.across((4.2, 0), (6, 0), 0.6, "the gap", "above")
    s.across((-10, -3), (10, -3), -3.5, "width", "below")
    s.upright((10, 0), (10, -3), 10.4, "thickness", "right")


def _row_plan(ax: Axes) -> None:
    s = Sketch(ax, "The cracked face, seen from above", (-10.3, 13), (-3, 3.5))
    s.block(-10, 10, -2.1, 2.1)
    s.centre_line((0, 2.1), (0, -2.1))
    s.centre_line((-10, 0), (10.3, 0))
    s.label((10.3, 0), "offset = 0", "right", GREY)
    for centre, c, offset in (-6, 1.6, -1.2), (2.6, 1.6, 0), (7.2, 1.2, 1.2):
        s.slit((centre - c, offset), (centre + c, offset))
    s.size((7.2, 0), (7.2, 1.15), "offset", "right", "-|>")
    s.size((-6, 0), (-6, -1.15), "offset (negative)", "right", "-|>")
    s.pull(10, 2.1)


def _weld(ax: Axes) -> None:
    s = Sketch(ax, "A section across the weld", (-9.8, 10.2), (-4.2, 3.9))
    # The face slopes at 45°, and the toe's arc is tangent to it and to the plate.
    toe, radius = 3.4, 1.2
    centre = (toe + radius * np.tan(np.pi / 8), radius)
    half = [*arc(centre, radius, radius, 270, 225), (1, toe - 1), (1, 3.6)]
    s.metal([(-7.5, -2.6), (7.5, -2.6), (7.5, 0), *half, *((-x, y) for x, y in half[::-1]), (-7.5, 0)])
    for sign in (-1, 1):
        s.line((sign, toe - 1), (sign, 0), (sign * toe, 0), linestyle=":")
    s.slit((toe + 0.1, 0.05), (toe + 0.1, -1.1))
    s.upright((toe, 0), (toe, -1.1), 4.5, "depth (a)", "right")
    s.across((-toe, 0), (toe, 0), -3.2, "attachment_length", "below")
    s.line(*arc((-toe, 0), 1.3, 1.3, 0, 45), color=INK, linewidth=0.8)
    s.pointer((-4, 1.9), (-toe + 1.2, 0.5), "toe_angle", "left")
    s.line(*arc(centre, radius, radius, 190, 330), linestyle="--")
    s.pointer(centre, arc(centre, radius, radius, 247, 247)[0], "toe_radius", "right")
    s.size((-6.8, 0), (-6.8, -2.6), "thickness (t)", "right")
    for sign in (-1, 1):
        s.arrow((sign * 7.5, -1.3), (sign * 9, -1.3))
    s.label((8.7, -1.2), "the load", "above", BLUE)


def _wall_stress(ax: Axes, title: str, stresses: tuple[float, ...]) -> None:
    """Stresses at equal steps from the cracked face to the other."""
    s = Sketch(ax, title, (-0.3, 6.8), (-3.9, 0.9))
    s.block(0, 4.6, -3, 0)
    s.slit((1.6, 0), (1.6, -1.1))
    s.label((1.6, 0), "the cracked face", "above", GREY)
    depths = np.linspace(0, -3, len(stresses))
    s.line(*zip(4.6 + np.array(stresses), depths, strict=True), color=BLUE, linewidth=1)
    for stress, y in zip(stresses, depths, strict=True):
        if stress:
            s.arrow((4.6, y), (4.6 + stress, y))
    if title == "profile":
        s.size((0.4, 0), (0.4, -2.2), style="-|>")
        s.label((0.4, -1.9), "depths", "right")
        s.label((5.2, -2), "ranges", "right", BLUE)


def _panel(ax: Axes, kind: str, loads: str = "membrane_range") -> Sketch:
    """A plate seen on its face."""
    s = Sketch(ax, f'kind = "{kind}"', (-3.5, 3.5), (-4, 4.4))
    s.block(-3.2, 3.2, -3, 3)
    s.pull(3.2, 3, loads)
    s.size((-3.2, -2.5), (3.2, -2.5), "width", "above")
    return s


def _centre(ax: Axes) -> None:
    s = _panel(ax, "centre")
    s.slit((-1.5, 0), (1.5, 0))
    s.centre_line((0, -0.7), (0, 0.6))
    s.across((0, 0), (1.5, 0), 0.6, "half_length (c)", "above")


def _edge(ax: Axes, kind: str) -> None:
    s = _panel(ax, kind)
    s.slit((-3.2, 0), (-1.2, 0))
    s.across((-3.2, 0), (-1.2, 0), 0.6, "depth (a)", "above")
    if kind == "double-edge":
        s.slit((1.2, 0), (3.2, 0))
        s.across((1.2, 0), (3.2, 0), 0.6, "depth (a)", "above")
    else:
        s.turn(arc((0.8, 1.5), 1, 1, 180, 0))
        s.label((0.8, 1.4), "bending_range", "below", BLUE)


def _compact(ax: Axes) -> None:
    s = Sketch(ax, 'kind = "compact"', (-2.4, 5.8), (-4.3, 4.6))
    s.metal([(-1.25, -3), (5, -3), (5, 3), (-1.25, 3), (-1.25, 0.2), (1, 0.2), (1.4, 0), (1, -0.2), (-1.25, -0.2)])
    s.slit((1.4, 0), (2.6, 0))
    s.centre_line((0, -3), (0, 3))
    for sign in (-1, 1):
        s.hole((0, sign * 1.6), 0.6)
        s.arrow((0, sign * 1.6), (0, sign * 3.9))
    s.label((0, 3.9), "force_range", "above", BLUE)
    s.across((0, 0.2), (2.6, 0), 0.65)
    s.label((1.7, 0.65), "depth (a)", "above")
    s.across((0, -3), (5, -3), -3.4, "width", "below")


def _table(ax: Axes) -> None:
    s = Sketch(ax, 'kind = "table"', (-1.4, 6.8), (-2.6, 6.3))
    s.arrow((0, 0), (6.4, 0), colour=INK, width=0.8)
    s.arrow((0, 0), (0, 5), colour=INK, width=0.8)
    s.line((0.4, 4.2), (1.4, 2.8), (2.8, 2.2), (4.2, 2.4), (5.6, 3.4), color=INK, linewidth=1.2, marker="o", ms=4)
    s.label((3.2, 0), "sizes: values of depth (a)", "below")
    s.label((0, 5), "factors (Y)", "above")
    s.label((3.4, 1), "K = Y σ √(π a)")
    s.label((2.7, -1), "With two sizes: Y at deepest and tip,\na curve for each aspect_ratio", "below")


def _hole(ax: Axes, kind: str, pinned: bool = False) -> None:
    s = Sketch(ax, "A loaded pin, in either" if pinned else f'kind = "{kind}"', (-3.7, 3.7), (-4.5, 4.4))
    s.block(-3.5, 3.5, -3, 3)
    s.hole((0, 0), 0.9)
    for sign in (-1, 1) if kind == "double-hole" else (1,):
        s.slit((sign * 0.9, 0), (sign * 2.6, 0))
    if pinned:
        s.metal(arc((0, 0.08), 0.8, 0.8), FAR_METAL)
        s.arrow((0, 0), (0, 2), width=2)
        s.label((0, 2), "force_range", "above", BLUE)
        for x in np.linspace(-3, 3, 5):
            s.arrow((x, -3), (x, -3.7))
        s.label((0, -3.7), "its reaction", "below", BLUE)
        return
    s.pull(3.5, 3)
    s.size((-3.5, -2.5), (3.5, -2.5), "width", "above")
    s.across((0.9, 0), (2.6, 0), 1.1, "depth (a)", "above")
    s.across((-0.9, 0), (0, 0), -1.2, "hole_radius", "below")


def _corner_hole(ax: Axes, kind: str) -> None:
    s = _section(ax, f'kind = "{kind}"')
    s.block(-1.3, 1.3, -3, 0, FAR_METAL)
    s.centre_line((0, 0.4), (0, -3.3))
    for sign in (-1, 1) if kind == "double-corner-hole" else (1,):
        s.face([(sign * 1.3, 0), *arc((sign * 1.3, 0), sign * 1.9, 1.6, 270, 360)])
    s.across((1.3, 0), (3.2, 0), 0.5, "half_length (c)", "above")
    s.upright((3.2, 0), (1.3, -1.6), 3.6, "depth (a)", "right")
    s.size((-1.3, -2.4), (0, -2.4))
    s.label((-1.3, -2.4), "hole_radius", "left")


def _pipe_axial(ax: Axes) -> None:
    s = Sketch(ax, 'kind = "pipe-axial", cut along its axis', (-6.3, 8.3), (-4.1, 5.2))
    s.block(-6, 6, -2.2, 2.2, FAR_METAL)
    for sign in (-1, 1):
        s.block(-6, 6, sign * 2.2, sign * 3.8)
    s.centre_line((-6.3, 0), (6.6, 0))
    s.face(arc((-3, 2.2), 2, 0.9, 0, 180))
    s.face(arc((3, 3.8), 2, 0.9, 180, 360))
    s.label((-3, 3.1), 'side = "inner"', "above")
    s.label((3, 2.9), 'side = "outer"', "below")
    s.across((-3, 2.2), (-1, 2.2), 1.7, "half_length (c)", "below")
    s.upright((-1, 2.2), (-3, 3.1), -0.7, "depth (a)", "right")
    s.upright((6, 2.2), (6, 3.8), 6.4, "thickness", "right")
    s.size((5.4, 0), (5.4, 2.2), "inner_radius", "left")
    for x in np.linspace(-5, 5, 6):
        s.arrow((x, -1.3), (x, -2.2))
    s.label((0, -1.3), "pressure_range", "above", BLUE)


def _pipe_ring(ax: Axes) -> None:
    s = Sketch(ax, 'kind = "pipe-circumferential", cut across', (-6.3, 7.3), (-4.6, 6))
    inner, outer = 2.9, 4.3
    s.metal(arc((0, 0), outer, outer))
    s.hole((0, 0), inner)

    def polar(radius: float, degrees: float) -> tuple[float, float]:
        return arc((0, 0), radius, radius, degrees, degrees)[0]

    def crack(radius: float, middle: float, half: float, depth: float) -> None:
        front = [polar(radius + y, middle + x) for x, y in arc((0, 0), half, depth, 0, 180)]
        s.face([*front, *arc((0, 0), radius, radius, middle - half, middle + half)])

    def round_size(radius: float, start: float, end: float, both: bool) -> None:
        points = arc((0, 0), radius, radius, start, end)
        s.line(*points, color=INK, linewidth=0.7)
        for run in (points, points[::-1])[: 1 + both]:
            s.arrow(run[-10], run[-1], colour=INK, width=0.7)

    crack(outer, 40, 20, -0.8)
    crack(inner, 250, 25, 0.8)
    s.centre_line((0, 0), (0, 5.2))
    s.label((0, 5), "position = 0", "left", GREY)
    for angle in 40, 20:
        s.line(polar(outer, angle), polar(outer + 0.6, angle))
    round_size(outer + 0.4, 90, 40, both=False)
    round_size(outer + 0.4, 40, 20, both=True)
    s.label(polar(outer + 0.7, 68), "position", "right")
    s.label(polar(outer + 0.45, 30), "half_length\n(c)", "right")
    s.size(polar(outer, 40), polar(outer - 0.8, 40))
    s.pointer((1.3, 1.1), polar(outer - 0.8, 40), "depth (a)", "below")
    s.label(polar(outer + 0.2, 10), 'side = "outer"', "right")
    s.pointer((-0.2, -1.5), polar(inner, 250), 'side = "inner"', "above")
    s.size((0, 0), (-inner, 0), "inner_radius", "above")
    s.size((-inner, 0), (-outer, 0))
    s.label((-outer, 0), "thickness", "left")


def _pipe_loads(ax: Axes) -> None:
    s = Sketch(ax, "Its loads, seen from the side", (-5.1, 7.6), (-5, 5.6))
    s.block(-3.6, 3.6, -1.8, 1.8)
    s.slit((0, 1.8), (0, 0.6))
    for sign in (-1, 1):
        s.arrow((sign * 3.6, 0), (sign * 5, 0))
        s.turn(arc((sign * 3.4, 0), sign * 0.8, 2.5, 80, -80))
        s.arrow((sign * 2.3, -0.7), (sign * 3.5, -0.7))
    s.label((3.6, 2.5), "moment_range", "above", BLUE)
    s.label((5, 0), "force_range", "right", BLUE)
    s.label((0, -0.7), "pressure_range", "on", BLUE)


def _stresses(*stresses: float, title: str) -> Callable[[Axes], None]:
    return partial(_wall_stress, title=title, stresses=stresses)


# For each file: its size in inches, the views in a row, and the views.
SKETCHES: dict[str, tuple[tuple[float, float], int, list[Callable[[Axes], None]]]] = {
    "surface": ((6, 2.6), 1, [_surface]),
    "corner": ((6, 2.6), 1, [_corner]),
    "embedded": ((6, 3.2), 1, [_embedded]),
    "row": ((7.5, 5), 1, [_row_section, _row_plan]),
    "weld": ((7.5, 3.3), 1, [_weld]),
    "stresses": (
        (7.5, 1.9),
        3,
        [
            _stresses(*[1.4] * 7, title="membrane_range"),
            _stresses(1.8, 1.2, 0.6, 0, -0.6, -1.2, -1.8, title="bending_range"),
            _stresses(2.1, 1.1, 0.7, 0.55, 0.5, 0.45, 0.45, title="profile"),
        ],
    ),
    "through": ((7.5, 3.3), 3, [_centre, partial(_edge, kind="edge"), partial(_edge, kind="double-edge")]),
    "compact-and-table": ((6, 3.3), 2, [_compact, _table]),
    "holes": (
        (7.5, 3.3),
        3,
        [partial(_hole, kind="hole"), partial(_hole, kind="double-hole"), partial(_hole, kind="hole", pinned=True)],
    ),
    "corner-holes": (
        (6, 5.2),
        1,
        [partial(_corner_hole, kind="corner-hole"), partial(_corner_hole, kind="double-corner-hole")],
    ),
    "pipe-axial": ((6, 4), 1, [_pipe_axial]),
    "pipe-circumferential": ((8, 3.7), 2, [_pipe_ring, _pipe_loads]),
}


def draw(name: str) -> Figure:
    """One of `SKETCHES`."""
    size, columns, views = SKETCHES[name]
    figure = Figure(figsize=size, layout="constrained")
    for view, ax in zip(views, figure.subplots(len(views) // columns, columns, squeeze=False).flat, strict=True):
        view(ax)
    return figure


if __name__ == "__main__":
    for name in SKETCHES:
        drawn = io.BytesIO()
        draw(name).savefig(drawn, format="png", dpi=120, bbox_inches="tight")
        save_small(drawn, FOLDER / f"{name}.png")
