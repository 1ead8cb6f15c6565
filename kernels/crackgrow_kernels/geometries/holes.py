"""One crack, or two equal ones, at a central hole: through the plate, or at a corner of the bore."""

from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas import holes, through_cracks
from crackgrow_kernels.formulas.assessment_diagram import through_reference_stress
from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.plates import CORNER_SHAPE, has_width
from crackgrow_kernels.geometries.record import DEEPEST, Flaw, Geometry, Range, Through, outside

_CAVEATS = ("The hole is central and round, with no cold working, interference fit or countersink.",)
_CORNER_RANGES = {
    "aspect_ratio": CORNER_SHAPE,
    "width_ratio": Range(
        "the hole and its crack span over half the width, the range of the corner crack's formula",
        lambda x: 4 * (x.p.hole_radius + x.c) / x.p.width - 1,
        has_width,
    ),
    "depth_ratio": Range(
        "a/t is over 0.8, the range of the corner crack's formula in bending",
        lambda x: x.u / DEEPEST - 1,
        lambda model: model.carries("bending"),
    ),
}
_CORNER_START_RANGES = {
    "hole_radius": Range(
        "the hole's radius is outside 0.5 to 2 times the thickness, the range of the corner crack's formula",
        lambda x: outside(x.p.hole_radius / x.p.thickness, 0.5, 2.0),
    ),
    "small_at_hole": Range(
        "the corner crack starts under a/t = 0.1, where the published formula gives a K that is 3 to 19 % too low",
        lambda x: 1 - x.u / 0.1,
        lambda model: model.as_published,
    ),
}


def _net_section(x: Flaw, cracked: Real, membrane: Real, bending: Real) -> Real:
    """Through the hole, where the cracks take as much as a slit of this length would."""
    return through_reference_stress((2 * x.p.hole_radius + cracked) / x.p.width, membrane, abs(bending))


def _through(name: str, count: int) -> Geometry:
    in_wide_plate = through_cracks.hole_crack if count == 1 else through_cracks.double_hole_crack

    def unit_k(x: Flaw) -> tuple[UnitK, ...]:
        if "width" in x.p or x.model.carries("force"):
            return (holes.through_crack(x.a, x.p.hole_radius, x.width, count, x.p.thickness),)
        return (in_wide_plate(x.a, x.p.hole_radius),)

    return Geometry(
        name=name,
        method=f"K is that of the {name} through crack.",
        caveats=_CAVEATS,
        needs=("hole_radius",),
        loads=("membrane", "force"),
        paired=count == 2,
        unit_k=unit_k,
        reference_stress=lambda x, *stresses: _net_section(x, count * x.a, *stresses),
        force_stresses=lambda p: (1 / (p.width * p.thickness), 0.0),
    )


def _corner(name: str, count: int) -> Geometry:
    cracks = "the corner crack" if count == 1 else "two equal corner cracks"

    def unit_k(x: Flaw) -> tuple[UnitK, ...]:
        formula = holes.corner_crack if x.model.as_published else holes.corrected_corner_crack
        return formula(x.a, x.c, x.p.thickness, x.p.hole_radius, x.width, count)

    return Geometry(
        name=name,
        method=f"K of {cracks} at the hole follows Newman and Raju, at the bore and at the face.",
        caveats=_CAVEATS,
        needs=("hole_radius", "thickness"),
        takes=("width",),
        loads=("membrane", "bending"),
        points=("bore", "face"),
        surface_points=("bore", "face"),
        paired=count == 2,
        unit_k=unit_k,
        solutions=("corrected", "newman-raju"),
        reference_stress=lambda x, *stresses: _net_section(x, count * x.c * x.u, *stresses),
        ranges=_CORNER_RANGES,
        start_ranges=_CORNER_START_RANGES,
        through=Through(
            lambda x: (holes.through_crack(x.c, x.p.hole_radius, x.width, count).membrane, 0.0),
            f"that of {'a through crack' if count == 1 else 'two through cracks'} at the hole",
            lambda x, *stresses: _net_section(x, count * x.c, *stresses),
            takes_bending=False,
        ),
    )


RECORDS = _through("hole", 1), _through("double-hole", 2), _corner("corner-hole", 1), _corner("double-corner-hole", 2)
