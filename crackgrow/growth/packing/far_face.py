"""The wall as a flaw on its far face sees it. Each parameter that differs there has a twin, named with FAR."""

from typing import Any

from crackgrow.case.values import Values
from crackgrow.growth.loading import wall_stresses
from crackgrow.growth.loading.spectra import Mix
from crackgrow.growth.loading.wall_stresses import Wall
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.model import FAR


def far_parameters(case: GrowthCase, values: Values, shapes: list[Mix], walls: dict[str, Wall]) -> dict[str, Any]:
    """With a 0 for each term that only one of the faces has."""
    turned = case.model_copy(update={"geometry": case.geometry.turned()})
    found: dict[str, Any] = {}
    for name, (far, _) in wall_stresses.walls(turned, values, shapes, mirror=True).items():
        near = walls[name][0]
        if case.geometry.side or near.keys() & {"table", "z1"}:
            for key in near | far:
                found |= {f"{name}_{key}": near.get(key, 0.0), f"{FAR}{name}_{key}": far.get(key, 0.0)}
    if case.geometry.side:
        found[f"{FAR}cracked_radius"] = turned.geometry.cracked_radius(values)
    return found
