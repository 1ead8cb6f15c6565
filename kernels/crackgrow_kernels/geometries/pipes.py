"""Axial and circumferential cracks in a pipe's inner or outer surface."""

from functools import partial
from typing import Any

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas import pipes, weight_functions
from crackgrow_kernels.geometries.plates import FITTED_DEPTH
from crackgrow_kernels.geometries.record import IN_A_WALL, Flaw, Geometry, Range, Through, outside, worst
from crackgrow_kernels.interpolation import Column, between

# The series for the hoop stress holds to this depth over the radius.
_DEEPEST_IN_SERIES = 0.2
_METHOD = "K of a crack in the pipe's {side} surface is by weight functions, fixed by "
_BEYOND_THROUGH = "the through-wall crack is too long, or the pipe too thick or too thin, for its formula"
_WORSE_END = "K of a through crack in a pipe is the mean over the wall, and up to {} % under that at its worse end"


def _table(p: Any, column: Column, name: str) -> pipes.Rows:
    """Where the pipe's proportions differ between samples, each reads between two planes of the table."""
    if f"{name}_plane" not in p:
        return column.row
    plane, following, fraction = (getattr(p, f"{name}_{key}") for key in ("plane", "following", "fraction"))

    def row(index: Real, count: int) -> list[Real]:
        pairs = zip(column.row(index + plane, count), column.row(index + following, count), strict=True)
        return [between(low, high, fraction) for low, high in pairs]

    return row


def corners(x: Any, piece: Any) -> list[Real]:
    """See `pipes.corners`. `x` is a `Flaw`, or the `Physics` that it would have."""
    table = _table(x.p, x.tables.pipe, "pipe")
    return pipes.corners(x.model.geometry.grid, (piece.ratio, piece.depth / x.p.thickness), table)


def _weights(x: Flaw, piece: Any) -> tuple[Any, Real, Real]:
    grid, shape = x.model.geometry.grid, (piece.ratio, piece.depth / x.p.thickness)
    items = piece.corners or corners(x, piece)
    points = pipes.surface_crack(grid, x.ratio, weight_functions.held_depth(x.u, shape[1]), shape, items)
    return points, x.u, np.sqrt(np.pi * x.a)


def _inner_radius(p: Any) -> Real:
    return p.mean_radius - p.thickness / 2


def _wall_range(thickest: float) -> dict[str, Range]:
    meaning = f"t/Ri is over {thickest:g}, the range of the pipe's table"
    return {"pipe_wall": Range(meaning, lambda x: x.p.thickness / (thickest * _inner_radius(x.p)) - 1)}


def _shell_length(x: Flaw) -> Real:
    return x.c / np.sqrt(x.p.mean_radius * x.p.thickness)


def _part_of_turn(x: Flaw) -> Real:
    return x.c / (np.pi * x.p.cracked_radius)


def _axial_reference_stress(x: Flaw, membrane: Real, bending: Real) -> Real:
    if x.model.reference_stress == "api579":
        return pipes.axial_reference_stress_api(x.a, x.c, x.p.thickness, _inner_radius(x.p), membrane, bending)
    return pipes.axial_reference_stress(x.a, x.c, x.p.thickness, x.p.cracked_radius, membrane, bending)


def _circumferential_through(x: Flaw) -> tuple[Real, Real]:
    p, angle, table = x.p, _part_of_turn(x), _table(x.p, x.tables.thin_pipe, "thin")
    factors = pipes.thin_circumferential_through(angle, p.mean_radius / p.thickness, table)
    uniform, moment = (y * np.pi * np.sqrt(angle * p.mean_radius) for y in factors)
    return uniform, moment


_pipe = partial(
    Geometry,
    caveats=("The pipe is long and straight, and the table for its K comes from one public transcription.",),
    needs=("inner_radius", "thickness"),
    takes=(),
    points=("deepest", "tip"),
    surface_points=("tip",),
    tips=2,
    takes_rows=True,
    weights=_weights,
)

AXIAL = _pipe(
    name="pipe-axial",
    method=_METHOD + "the table for axial cracks that HELPR takes from API 579-1.",
    loads=("pressure", *IN_A_WALL),
    grid=pipes.AXIAL,
    reference_stress=_axial_reference_stress,
    ranges={
        "aspect_ratio": Range(
            "a/c is outside 1/32 to 2, the range of the pipe's table", lambda x: outside(x.ratio, 1 / 32, 2.0)
        ),
        "fitted_depth": FITTED_DEPTH,
        "pipe_size": Range(
            "the depth is over 0.2 of the radius, the range of the series for the hoop stress",
            lambda x: x.a / (_DEEPEST_IN_SERIES * x.p.cracked_radius) - 1,
        ),
    },
    start_ranges=_wall_range(1.0),
    through=Through(
        lambda x: (pipes.axial_through(_shell_length(x)) * np.sqrt(np.pi * x.c), 0.0),
        "by the fit for bulging that follows Code Case N-513",
        lambda x, *stresses: pipes.axial_through_reference_stress(x.c, x.p.thickness, _inner_radius(x.p), *stresses),
        ranges={"through_pipe": Range(_BEYOND_THROUGH, lambda x: _shell_length(x) / pipes.LONGEST_AXIAL - 1)},
        note=_WORSE_END.format(12),
    ),
)

CIRCUMFERENTIAL = _pipe(
    name="pipe-circumferential",
    method=_METHOD + "the table for circumferential cracks that ffseval takes from Chapuliot.",
    loads=("pressure", "force", "moment", *IN_A_WALL),
    is_ring=True,
    grid=pipes.CIRCUMFERENTIAL,
    reference_stress=lambda x, *stresses: pipes.circumferential_reference_stress(
        x.a, x.c, x.p.thickness, x.p.cracked_radius, *stresses
    ),
    # All that is lost is taken to lie on one side.
    net_section=lambda _, lost, *stresses: pipes.circumferential_through_reference_stress(np.pi * lost, *stresses),
    ranges={
        "aspect_ratio": Range("a/c is over 1, the range of the pipe's table", lambda x: x.ratio - 1),
        "fitted_depth": FITTED_DEPTH,
        "pipe_size": Range(
            "the crack runs over 0.8 of the way round the pipe, the range of its formulas",
            lambda x: _part_of_turn(x) / pipes.WIDEST_SURFACE - 1,
        ),
    },
    start_ranges=_wall_range(0.2),
    through=Through(
        _circumferential_through,
        "by Zahoor's formulas, with a tabulated correction in a thin pipe",
        lambda x, *stresses: pipes.circumferential_through_reference_stress(x.c / x.p.cracked_radius, *stresses),
        ranges={
            "through_pipe": Range(
                _BEYOND_THROUGH,
                lambda x: worst(
                    _part_of_turn(x) / pipes.WIDEST_THROUGH - 1, outside(x.p.mean_radius / x.p.thickness, 5, 100.5)
                ),
            )
        },
        note=_WORSE_END.format(29),
    ),
)

RECORDS = AXIAL, CIRCUMFERENTIAL
