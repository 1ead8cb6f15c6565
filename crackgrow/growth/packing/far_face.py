"""The wall as a flaw on its far face sees it. Each parameter that differs there has a twin, named with FAR."""

from typing import Any

from crackgrow.case.values import Values
from crackgrow.growth.loading import wall_stresses
from crackgrow.growth.packing.load import PackedLoad
from crackgrow.growth.schema.case import GrowthCase
from crackgrow_kernels.model import FAR


def _may_be_negative(load: PackedLoad) -> Any:
    """Whether the load ever is, in each sample."""
    table, (least, most) = load.spectrum.table, load.spectrum.ratios
    if not table.states:
        return (least < 0) | (most > 1)
    found = load.choices["enveloped"] | (table.rows.min(axis=(1, 2)) < 0)
    return found if len(found) > 1 else found[0]


def far_parameters(case: GrowthCase, values: Values, load: PackedLoad) -> dict[str, Any]:
    """With a 0 for each term that only one of the faces has.

    Bending is taken as tensile on the far face too, which bounds its true sign unless the load can be negative.
    """
    turned = case.model_copy(update={"geometry": case.geometry.turned()})
    found: dict[str, Any] = {}
    for name, (far, _) in wall_stresses.walls(turned, values, load.spectrum.shapes, mirror=True).items():
        near, far = load.walls[name][0], load.relaxation.of(far) if name == "residual" else far
        if "bending" in far:
            far = far | {"bending": far["bending"] * (1.0 - 2.0 * _may_be_negative(load))}
        if case.geometry.side or near.keys() & {"table", "z1", "bending"}:
            for key in near | far:
                found |= {f"{name}_{key}": near.get(key, 0.0), f"{FAR}{name}_{key}": far.get(key, 0.0)}
    if case.geometry.side:
        found[f"{FAR}cracked_radius"] = turned.geometry.cracked_radius(values)
    return found
