"""The case of a cracked pipe in bending."""

from collections.abc import Iterator
from typing import Annotated, Any, ClassVar, Literal

from crackgrow.case.numbers import Length, Number, PoissonRatio, Positive, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values
from crackgrow.procedures.ramberg_osgood.schema import RambergOsgoodCase, TensileMaterial

# A value on a limit may come out just beyond it once its unit is converted.
_ROUNDING = 1 + 1e-9


def pipe_faults(mean_radius: Any, thickness: Any, half_angle: Any) -> Iterator[Fault]:
    """The range of the pipe solutions."""
    slenderness = mean_radius / thickness
    outside = (slenderness < 5 / _ROUNDING) | (slenderness > 20 * _ROUNDING)
    yield Fault("thickness", outside, "mean_radius / thickness must be from 5 to 20")
    outside = (half_angle < 11.25 / _ROUNDING) | (half_angle > 90 * _ROUNDING)
    yield Fault("half_angle", outside, "must be from 11.25 to 90 degrees")


class PipeMaterial(TensileMaterial):
    """`alpha` and `n` give a fit outright."""

    alpha: Positive | None = None
    n: Annotated[Number, Quantity(at_least=1)] | None = None
    poisson_ratio: PoissonRatio = 0.3


class CrackedPipe(Section):
    """A pipe with a circumferential through-wall crack."""

    mean_radius: Length
    thickness: Length
    half_angle: Annotated[Number, Quantity("degree", above=0)]


class Bending(Section):
    """A monotonic bending moment."""

    moment: Annotated[Number, Quantity("N*mm", at_least=0)]


class PipeJCase(RambergOsgoodCase):
    """J and crack opening by both methods. `method` chooses the one reported first."""

    main_result: ClassVar[str] = "J"

    analysis: Literal["pipe-j"] = "pipe-j"  # type: ignore[assignment]
    method: Literal["ge-epri", "reference-stress"] = "ge-epri"
    constraint: Literal["plane-stress", "plane-strain"] = "plane-stress"
    geometry: CrackedPipe
    material: PipeMaterial
    load: Bending

    def faults(self, values: Values) -> Iterator[Fault]:
        yield from super().faults(values)
        for fault in pipe_faults(*(values[f"geometry.{name}"] for name in CrackedPipe.model_fields)):
            yield fault._replace(field=f"geometry.{fault.field}")
