"""The choices that a kernel is compiled for. Numbers are not among them: they arrive with each sample."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any

from crackgrow_kernels.branching import Real

ELLIPTICAL = ("surface", "corner", "embedded")


@dataclass(frozen=True)
class Model:
    """`given` names the parameters that samples carry. Leaving one out removes its feature from the kernel."""

    given: tuple[str, ...]
    geometry: str = "surface"
    weld: str = "none"
    law: str = "paris"
    # "constant", "weibull", "levels" (one table for all samples) or "own-levels" (a table a sample).
    loading: str = "constant"
    retardation: str = "none"
    # "adaptive", "fixed-ratio" or "cycle-by-cycle".
    stepper: str = "adaptive"
    many: bool = False
    # Whether the workspace has room for the longest rows. It changes no result.
    long_rows: bool = False
    interaction: bool = True
    coalescence: str = "touch"
    surface_closure: bool = False
    pinned: bool = False
    # How the kernel finds a spectrum's mean rate: "sum" over its levels, or from a table built beforehand:
    # "running-sums", "incomplete-gamma" or "rate-map".
    averaging: str = "sum"
    # Whether K and the rates are worked out in single precision. Sizes and cycles are always double.
    single_precision: bool = False
    # Rates and ratios of the growth-rate table, and sizes of the geometry-factor table.
    table_shape: tuple[int, int, int] = (0, 0, 0)

    @property
    def points(self) -> int:
        """The points of a crack that grow independently: its depth, and one tip or both."""
        return 3 if self.many else 2 if self.geometry in ELLIPTICAL else 1

    @property
    def jumps(self) -> bool:
        """Whether the rate jumps where ΔK passes a threshold, rather than rising from 0."""
        return "threshold" in self.given and self.law != "hartman-schijve" and self.stepper == "adaptive"

    @property
    def jump_keys(self) -> bool:
        """Whether the load has more than one level that can jump."""
        return self.jumps and self.loading in ("levels", "own-levels") and self.averaging != "rate-map"

    @property
    def in_rows(self) -> bool:
        """Whether the model needs the row stepper, whose short steps suit merges and jumps, or can take the lanes."""
        return self.many or self.jumps

    @property
    def singular_gaps(self) -> bool:
        """Whether tips speed up without limit as a gap closes."""
        return self.many and self.interaction and self.coalescence == "touch"

    @property
    def stops(self) -> tuple[str, ...]:
        """The stops that are watched. If several are reached at once, the first is reported."""
        watched = {
            "fracture": "critical_k" in self.given or "toughness" in self.given,
            "fad": "fad_toughness" in self.given,
            "depth": "stop_depth" in self.given,
            "length": "stop_length" in self.given,
            "edge": "edge" in self.given,
            "cycle_limit": "cycle_limit" in self.given,
        }
        return tuple(name for name, applies in watched.items() if applies)

    @property
    def toughness_stops(self) -> tuple[str, ...]:
        """Those of the stops that depend on K, and so may come and go as a crack grows."""
        return tuple(name for name in self.stops if name in ("fracture", "fad"))

    @property
    def ranges(self) -> tuple[str, ...]:
        """The ranges of validity that a crack can leave as it grows."""
        watched = {
            "aspect_ratio": self.geometry in ELLIPTICAL,
            "width_ratio": self.geometry in ELLIPTICAL and "width" in self.given,
            "depth_ratio": self.geometry in ("surface", "embedded", "compact"),
            "weld_range": self.weld == "bowness-lee",
            "geometry_table": self.geometry == "table",
            "below_law_table": self.law == "table",
            "above_law_table": self.law == "table",
            "secondary_stress": "secondary_stress" in self.given,
        }
        return tuple(name for name, applies in watched.items() if applies)


_WHEN_ABSENT = {
    "width": inf,
    "membrane": 0.0,
    "bending": 0.0,
    "peak_membrane": 0.0,
    "peak_bending": 0.0,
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

    def together(self, kind: Any) -> Any:
        """A named tuple whose fields are parameters."""
        return kind(*(getattr(self, name) for name in kind._fields))

    def __getattr__(self, name: str) -> Real:
        return self._fetch(name) if name in self._given else _WHEN_ABSENT[name]
