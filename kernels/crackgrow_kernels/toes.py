"""The factors by which a weld toe raises K."""

from crackgrow_kernels.branching import Real
from crackgrow_kernels.cracks import Marks, Piece
from crackgrow_kernels.formulas import bowness_lee, rounded_toe, weld_toe
from crackgrow_kernels.geometries.record import Flaw, Range, outside, worst

RANGES = {
    "weld_range": Range(
        "a/t is outside 0.005 to 0.9, or a/c outside 0.1 to 1, the range of Bowness and Lee's Mk",
        lambda x: worst(outside(x.u, 0.005, 0.9), outside(x.ratio, 0.1, 1.0)),
        lambda model: model.weld == "bowness-lee",
    )
}


def _rounded(x: Flaw, marks: Marks) -> rounded_toe.Toe:
    """A toe that a sample's cracks share was worked out beforehand."""
    if "toe_angle" not in x.model.marks:
        return x.p.together(rounded_toe.Toe)
    radius = -marks.toe_sharpness / x.p.thickness
    return rounded_toe.toe(rounded_toe.CONSTANTS[x.model.joint], marks.toe_angle, radius, x.p.length_ratio)


def toe_factors(x: Flaw, marks: Marks, piece: Piece) -> list[tuple[Real, Real]]:
    """Mk for membrane and for bending stress, at the deepest point and at a tip."""
    p, weld = x.p, x.model.weld
    if weld == "none":
        return [(1.0, 1.0)] * 2
    if weld == "rounded":
        toe = _rounded(x, marks)
        at_tips = rounded_toe.tip_depth(x.u, x.ratio, toe.toe_radius, p.deepest_tip)
        return [rounded_toe.factors(u, toe) for u in (x.u, at_tips)]
    if weld == "bowness-lee":
        mk = bowness_lee.factors(x.u, x.ratio, p.together(bowness_lee.Attachment))
        return [(mk[0], mk[1]), (mk[2], mk[3])]
    if weld == "bs7910-2d":
        deepest = weld_toe.maddox(x.u, p.length_ratio)
    else:
        deepest = weld_toe.dijkstra(x.u, p.together(weld_toe.Toe), piece.depth / p.thickness)
    return [deepest, (p.tip_mk_membrane, p.tip_mk_bending)]
