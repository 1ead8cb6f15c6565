"""A model's physics, with the numerical choices by which the kernels integrate it."""

from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

from crackgrow_kernels.formulas.laws import POWER_LAWS
from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping.table_layout import Layout

_NO_TABLE = Layout()


@dataclass(frozen=True)
class Kernel(Model):
    """All that code is compiled for. None of these choices changes a life by more than `rtol`."""

    # How a spectrum's mean rate is found: by the "sum" over its levels, or from a table. See `averaging`.
    averaging: str = "sum"
    table_layout: Layout = _NO_TABLE
    # Whether K and the rates are worked out in single precision. Sizes and cycles are always double.
    single_precision: bool = False
    # Whether the workspace has room for the longest rows.
    long_rows: bool = False
    # Whether every crack is through the wall, or none is; if that is known.
    all_through: bool | None = None

    __hash__ = Model.__hash__

    @cached_property
    def in_rows(self) -> bool:
        """Whether it needs the row stepper, whose short steps suit merges, jumps and rough tables."""
        # These mean rates bend at every level, which a long step's error estimate does not see.
        is_rough = self.loading in ("levels", "own-levels") and self.law not in (*POWER_LAWS, "piecewise")
        is_rough |= self.averaging == "table" and self.loading == "levels"
        # So does a quadrature at each of its nodes, under a user's law that jumps or bends.
        is_rough |= self.loading == "weibull" and bool(self.formula)
        is_rough |= self.is_weighed and self.rough_table
        # The joints of K are known only as seen from the geometry's face.
        is_rough |= "far_face" in self.marks and (self.is_weighed or self.solution == "weights" or self.weld != "none")
        is_rough |= self.has_fixed_shape and self.geometry.is_pipe
        return self.many or self.jumps or (is_rough and self.stepper == "adaptive")


@lru_cache(maxsize=512)
def kernel_for(model: Model) -> Kernel:
    """With the plainest choices."""
    return Kernel(**{field.name: getattr(model, field.name) for field in fields(Model)})
