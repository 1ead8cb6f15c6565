"""What each flag says."""

from collections.abc import Iterable

from crackgrow.growth.findings import weld
from crackgrow_kernels import toes
from crackgrow_kernels.geometries import GEOMETRIES
from crackgrow_kernels.geometries.plates import SURFACE

_COMPLETE = ', which the published model leaves out; model.row = "complete" allows for it'
_MEANINGS = {
    "stress_table": "the crack is deeper than a table of stresses, whose last value was held",
    "below_law_table": "ΔK is below the table of growth rates, whose first segment was extended",
    "above_law_table": "ΔK is above the table of growth rates, whose last segment was extended",
    "secondary_stress": "the secondary stress is too large for the fit of the plasticity term ρ (χ is over 4)",
    "underload": "the load has compressive valleys, and the model of retardation leaves out how such an underload "
    "undoes an overload",
    **weld.MEANINGS,
    "stress_ratio": "a stress ratio, with any residual stress, is outside the range of the growth law",
    "gas_temperature": "the gas is outside 230 to 330 K, the range of the hydrogen law",
    "hidden_neighbour": f"a tip feels a crack beyond its nearest neighbour{_COMPLETE}",
    "row_width": f"the plate's width raises K while there are several cracks{_COMPLETE}",
    "close_flaws": f"close cracks may fail as one flaw before they merge{_COMPLETE}",
    "off_centre": f"a crack's nearness to one edge raises its K{_COMPLETE}",
    "weibull_cap": "larger ranges than the Weibull load's cap would shorten the life",
    "small_crack_arrest": "a crack arrests under the intrinsic crack size, where small cracks grow below the threshold",
    "steep_profile": "the stress dies away within a small part of the crack's depth, so K at its bottom is too low",
    "interaction_shape": "a/c is outside 0.1 to 3 while there are several cracks, the range of the 3d interaction",
}
# Those that say nothing of a user's own geometry.
SHAPE_RANGES = ("aspect_ratio", "width_ratio", "depth_ratio")


def meanings(geometry: str, names: Iterable[str]) -> dict[str, str]:
    """Of these flags."""
    own = SURFACE.ranges | toes.RANGES | GEOMETRIES[geometry].all_ranges
    return {name: own[name].meaning if name in own else _MEANINGS[name] for name in names}
