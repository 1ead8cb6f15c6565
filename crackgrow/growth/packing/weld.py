"""The numbers of a weld toe. Each is a float or has a value a sample."""

from typing import Any, NamedTuple

from crackgrow.case.values import Values
from crackgrow.growth.schema.weld import SEVEREST, SURFACE_DEPTH, Weld
from crackgrow_kernels.formulas import bowness_lee, rounded_toe, weld_toe


class ToeShape(NamedTuple):
    """The angle, and the radius and the attachment's length over the thickness."""

    angle: Any
    radius: Any
    length: Any


def toe_of(values: Values) -> ToeShape:
    """The weld's own."""
    thickness, length = values["geometry.thickness"], values.get("weld.attachment_length")
    angle, radius = (values.get(f"weld.{key}", SEVEREST[key]) for key in ("toe_angle", "toe_radius"))
    return ToeShape(angle, radius / thickness, SEVEREST["attachment_length"] if length is None else length / thickness)


def weld_parameters(weld: Weld | None, values: Values) -> dict[str, Any]:
    """What Mk needs, with all that is fixed for a sample worked out."""
    if weld is None:
        return {}
    shape, u = toe_of(values), values.get("weld.surface_depth", SURFACE_DEPTH) / values["geometry.thickness"]
    if weld.model == "rounded":
        return rounded_toe.toe(rounded_toe.CONSTANTS[weld.joint or "any"], *shape)._asdict() | {"deepest_tip": u}
    if weld.model == "bowness-lee":
        return bowness_lee.attachment(shape.length)._asdict()
    if weld.model == "dijkstra":
        toe = weld_toe.dijkstra_toe(shape.angle, shape.radius)
        found, at_tips = toe._asdict(), weld_toe.dijkstra(u, toe, u)
    else:
        found, at_tips = {"length_ratio": shape.length}, weld_toe.maddox(u, shape.length)
    return found | dict(zip(("tip_mk_membrane", "tip_mk_bending"), at_tips, strict=True))
