"""The numbers of a weld toe. Each is a float or has a value a sample."""

from typing import Any

from crackgrow.case.values import Values
from crackgrow.growth.schema import defaults
from crackgrow.growth.schema.weld import Weld
from crackgrow_kernels.formulas import bowness_lee, weld_toe


def weld_parameters(weld: Weld | None, values: Values) -> dict[str, Any]:
    """What Mk needs, with all that is fixed for a sample worked out."""
    if weld is None:
        return {}
    thickness = values["geometry.thickness"]
    u = values.get("weld.surface_depth", defaults.SURFACE_DEPTH) / thickness
    if weld.model == "dijkstra":
        toe = weld_toe.dijkstra_toe(values["weld.toe_angle"], values.get("weld.toe_radius", 0.0) / thickness)
        found, at_tips = toe._asdict(), weld_toe.dijkstra(u, toe, u)
    elif weld.model == "bowness-lee":
        return bowness_lee.attachment(values["weld.attachment_length"] / thickness)._asdict()
    else:
        found = {"length_ratio": values["weld.attachment_length"] / thickness}
        at_tips = weld_toe.maddox(u, found["length_ratio"])
    return found | dict(zip(("tip_mk_membrane", "tip_mk_bending"), at_tips, strict=True))
