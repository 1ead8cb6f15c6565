"""What is modelled, on either backend. Numbers are not part of it: they arrive with each sample."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from math import inf
from typing import Any, Self

import numpy as np

from crackgrow_kernels import toes
from crackgrow_kernels.branching import Real
from crackgrow_kernels.formulas import traced
from crackgrow_kernels.formulas.laws import LAWS, Law
from crackgrow_kernels.geometries.plates import EMBEDDED, SURFACE
from crackgrow_kernels.geometries.record import Geometry, Range
from crackgrow_kernels.interpolation import TableSizes
from crackgrow_kernels.transitions import BREAKING_THROUGH, JOINING, PASSING_EDGE, SURFACING, Transition

NEGLECTED = ("hidden_neighbour", "row_width", "close_flaws")
# Before the name of a parameter, for its value as seen from the far face.
FAR = "far_"
MOST_POWERS = 9
_NO_TABLES = TableSizes()


@dataclass(frozen=True)
class Model:
    """`given` names the parameters that samples carry. Leaving one out removes its feature from the kernel."""

    given: tuple[str, ...]
    geometry: Geometry = SURFACE
    # "closed": the geometry's own formulas for membrane and bending stress. "weights": any stress; see `fronts`.
    solution: str = "closed"
    # Whether the formulas are left as they were published, where the geometry has a correction for them.
    as_published: bool = False
    weld: str = "none"
    # The rounded toe's, where each crack has a toe of its own.
    joint: str = "any"
    # Whether the far face has a toe too.
    two_toes: bool = False
    law: str = "paris"
    # Of a "custom" law.
    formula: traced.Formula = ()
    # "constant", "weibull", "levels" (one table for all samples) or "own-levels" (a table a sample).
    loading: str = "constant"
    # Whether a Weibull load's largest range is so rare that the rate does not jump where that passes a threshold.
    uncapped: bool = False
    # The shapes of stress that the load is a sum of. See `fronts`.
    shapes: tuple[str, ...] = ("load0",)
    # The states in each `levels.Transient`; or 0, where the load has one shape and is made of `levels.Level`.
    states: int = 0
    # Whether its rows are `levels.Envelope` instead.
    enveloped: bool = False
    # The shapes that cannot cause collapse.
    secondary: tuple[str, ...] = ()
    # Where a Weibull load is a mixture, whose parts are the rows of its table: "shared" by all samples, or their "own".
    sea_states: str = ""
    retardation: str = "none"
    # "adaptive", "fixed-ratio" or "cycle-by-cycle".
    stepper: str = "adaptive"
    many: bool = False
    interaction: bool = True
    three_d: bool = False
    complete: bool = False
    coalescence: str = "touch"
    combination: str = "touch"
    # Which of the `cracks.Marks` differ from crack to crack. "offset" stands for the bounds of their planes.
    marks: tuple[str, ...] = ()
    # Whether the residual stress acts on growth, besides fracture.
    feels_residual: bool = False
    # Whether cycles that are never tensile count in full, as they do in a crack that a residual stress holds open.
    held_open: bool = False
    # Whether a `Level` may grow a point at which K falls as the load rises.
    reverses: bool = False
    surface_closure: bool = False
    pinned: bool = False
    reference_stress: str = "bs7910"
    # Whether a table of stress has many or sharp knots, and whether its slopes are too steep for single precision.
    rough_table: bool = False
    steep_table: bool = False
    table_sizes: TableSizes = _NO_TABLES

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.given, self.geometry, self.law, self.many))

    @property
    def points(self) -> int:
        """The points of a crack that grow independently: its depth, and one tip or both."""
        return 3 if self.many else 1 if self.has_fixed_shape else len(self.geometry.points)

    @property
    def has_fixed_shape(self) -> bool:
        """Whether a crack keeps its a/c, so that its depth alone grows."""
        return "aspect_ratio" in self.given

    @property
    def buries(self) -> bool:
        """Whether flaws may be embedded for a while, and then surface."""
        return "centre_depth" in self.marks and not self.geometry.is_buried

    @property
    def has_layers(self) -> bool:
        """Whether the flaws of a row may lie at different places in the wall."""
        return self.many and "far_face" in self.marks

    @property
    def passes_edges(self) -> bool:
        """Whether a crack that reaches a side of the plate goes on."""
        return "left_edge" in self.marks

    @property
    def growth_law(self) -> Law:
        """Its rate and its threshold."""
        return LAWS.get(self.law) or Law(partial(traced.rate, self.formula))

    @cached_property
    def shuts(self) -> bool:
        """Whether the rate jumps where a residual stress shuts the crack, since the law does not fade as R falls."""
        is_abrupt = self.law.removeprefix("smooth-") in ("paris", "piecewise", "table") or "sliver" in self.given
        return self.feels_residual and is_abrupt and self.stepper == "adaptive" and not self.uncapped

    @cached_property
    def jumps(self) -> bool:
        """Whether the rate jumps, there or where ΔK passes a threshold, rather than rising from 0."""
        fades = self.law == "hartman-schijve" or self.law.startswith("smooth-") or self.uncapped
        is_abrupt = ("threshold" in self.given and not fades) or "sliver" in self.given
        return (is_abrupt and self.stepper == "adaptive") or self.shuts

    @cached_property
    def fades(self) -> bool:
        """Whether the rate may fall to 0 so steeply, at a threshold or as a point shuts, that steps there are tiny.

        The parameter `sliver` then holds the rate over that last part of K. This makes a jump, on which a point slides.
        """
        by_law = self.law in ("nasgro", "hartman-schijve") or self.law.startswith("smooth-")
        return (by_law or self.feels_residual > self.shuts) and self.stepper == "adaptive" and self.loading != "weibull"

    @property
    def jump_keys(self) -> bool:
        """Whether the load has more than one level that can jump."""
        return self.jumps and self.loading in ("levels", "own-levels")

    @property
    def singular_gaps(self) -> bool:
        """Whether tips speed up without limit as a gap closes."""
        return self.many and self.interaction and self.coalescence == "touch"

    def but(self, **changes: Any) -> Self:
        """With other choices."""
        return _changed(self, **changes)

    @cached_property
    def alone(self) -> Self:
        """The same for one crack by itself."""
        of_rows: dict[str, Any] = dict.fromkeys(("many", "interaction", "three_d", "complete"), False)
        return replace(self, coalescence="touch", combination="touch", **of_rows)

    @property
    def feels_edges(self) -> bool:
        """Whether each crack has its own width factor, and the row another."""
        return self.complete and self.many and "width" in self.given

    @property
    def is_ring(self) -> bool:
        """Whether the row runs round a pipe, so that its last crack faces its first."""
        return self.many and self.geometry.is_ring

    @cached_property
    def is_scattered(self) -> bool:
        """Whether cracks can meet that are not next to each other in the row."""
        return self.is_ring or self.has_layers or (self.many and "offset" in self.marks)

    @property
    def has_net_section(self) -> bool:
        """Whether collapse is judged on the section that the whole row leaves."""
        return "fad_cut_off" in self.given and (self.is_ring or (self.many and "width" in self.given))

    @property
    def combines(self) -> bool:
        """Whether close cracks are also judged as one flaw."""
        return self.complete and self.many and bool(self.toughness_stops) and self.combination != "touch"

    @property
    def is_wide(self) -> bool:
        """Whether a crack depends on more of its row than its two neighbours."""
        sums = self.feels_edges or self.has_net_section
        return sums or self.combines or self.is_scattered or (self.complete and self.many and self.interaction)

    def carries(self, term: str) -> bool:
        """Whether any of the load's shapes has this term."""
        return any(f"{shape}_{term}" in self.given for shape in self.shapes)

    @cached_property
    def has_residual(self) -> bool:
        """Whether there is a residual stress."""
        return "residual_z0" in self.given

    @cached_property
    def is_weighed(self) -> bool:
        """Whether any K is by weight functions."""
        of_load = self.solution == "weights" and not self.geometry.is_buried
        return of_load or "residual_z1" in self.given or "residual_table" in self.given

    @property
    def has_secondary(self) -> bool:
        """Whether the assessment diagram has a secondary K."""
        return "fad" in self.stops and (self.has_residual or "secondary_stress" in self.given or bool(self.secondary))

    @cached_property
    def neglected(self) -> tuple[str, ...]:
        """What the published model leaves out of a row, and is watched for."""
        watched = self.interaction, "width" in self.given, bool(self.toughness_stops)
        return tuple(
            name for name, applies in zip(NEGLECTED, watched, strict=True) if applies and self.many > self.complete
        )

    @property
    def is_endless(self) -> bool:
        """Whether tips could run on for ever beside a depth that has stopped, as a residual stress may hold it."""
        may_stop = self.feels_residual or self.jumps or self.solution == "weights" or self.carries("bending")
        return may_stop and "stop_depth" in self.given and not {"edge", "stop_length"} & set(self.given)

    @cached_property
    def stops(self) -> tuple[str, ...]:
        """The stops that are watched. If several are reached at once, the first is reported."""
        watched = {
            "joining": self.has_layers,
            "surfacing": self.buries,
            "fracture": "critical_k" in self.given or "toughness" in self.given,
            "fad": "fad_toughness" in self.given,
            "collapse": "fad_cut_off" in self.given and "fad_toughness" not in self.given,
            "depth": "stop_depth" in self.given,
            "length": "stop_length" in self.given,
            "edge": "edge" in self.given,
            "arrest": self.is_endless,
            "table_end": self.geometry.is_tabulated,
            "cycle_limit": "cycle_limit" in self.given,
            "regroup": self.is_scattered,
        }
        return tuple(name for name, applies in watched.items() if applies)

    @cached_property
    def toughness_stops(self) -> tuple[str, ...]:
        """Those of the stops that depend on the peak load, and so may come and go as a crack grows."""
        return tuple(name for name in self.stops if name in ("fracture", "fad", "collapse"))

    @property
    def transitions(self) -> tuple[Transition, ...]:
        """Those that its cracks may go through."""
        used = {JOINING: self.has_layers, SURFACING: self.buries, PASSING_EDGE: self.passes_edges}
        return tuple(each for each, applies in (used | {BREAKING_THROUGH: "through" in self.marks}).items() if applies)

    @cached_property
    def shape_ranges(self) -> dict[str, Range]:
        """Those of the geometry and the weld, for a crack that has not broken through."""
        return {name: each for name, each in (self.geometry.ranges | toes.RANGES).items() if each.applies(self)}

    @cached_property
    def embedded_ranges(self) -> dict[str, Range]:
        """For a flaw that has yet to surface."""
        return {name: each for name, each in EMBEDDED.ranges.items() if self.buries and each.applies(self)}

    @cached_property
    def through_ranges(self) -> dict[str, Range]:
        """And for one that has."""
        return self.geometry.through.ranges if self.geometry.through and "through" in self.marks else {}

    @cached_property
    def ranges(self) -> tuple[str, ...]:
        """The ranges of validity that a crack can leave as it grows."""
        given = self.given
        watched = dict.fromkeys(self.shape_ranges | self.embedded_ranges | self.through_ranges, True) | {
            "stress_table": "table_end" in given,
            "below_law_table": self.law == "table",
            "above_law_table": self.law == "table",
            "secondary_stress": self.has_secondary,
            "undefined_rate": bool(self.formula),
            "stress_ratio": "least_ratio" in given,
            # Last, so that the others keep their places when a row's last crack is handed on.
            "interaction_shape": self.three_d and self.many,
        }
        return tuple(name for name, applies in watched.items() if applies)


@lru_cache(maxsize=512)
def model_for(**choices: Any) -> Model:
    """The one `Model` for these choices, which keeps what has been worked out from them."""
    return Model(**choices)


_changed = lru_cache(maxsize=512)(replace)
_WHEN_ABSENT = {
    "width": inf,
    "thickness": inf,
    "load_scale": 1.0,
    "range": 1.0,
    "assessed_load": 1.0,
    "C": 1.0,
    "threshold": 0.0,
    "toughness": inf,
    "critical_k": inf,
}


class Parameters:
    """A sample's parameters as attributes, in mm and MPa."""

    def __init__(self, model: Model, fetch: Callable[[str], Real]) -> None:
        self._given, self._fetch = model.given, fetch

    def __contains__(self, name: str) -> bool:
        return name in self._given

    def term(self, stress: str, name: str) -> Real:
        """The parameter "stress_name", or 0."""
        return self._fetch(f"{stress}_{name}") if f"{stress}_{name}" in self._given else 0.0

    def powers(self, stress: str) -> list[tuple[int, Real]]:
        """The terms of a stress's polynomial in depth over thickness."""
        return [(n, self._fetch(f"{stress}_z{n}")) for n in range(MOST_POWERS) if f"{stress}_z{n}" in self._given]

    def from_far_face(self, model: Model, where: Real) -> "Parameters":
        """With the far face's own values in some places."""

        def fetch(name: str) -> Real:
            own = self._fetch(name)
            return np.where(where, self._fetch(FAR + name), own) if FAR + name in self._given else own

        return Parameters(model, fetch)

    def together(self, kind: Any) -> Any:
        """A named tuple whose fields are parameters."""
        return kind(*(getattr(self, name) for name in kind._fields))

    def __getattr__(self, name: str) -> Real:
        return self._fetch(name) if name in self._given else _WHEN_ABSENT[name]
