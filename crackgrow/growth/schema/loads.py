"""The `[load]` table: constant amplitude, blocks, a Weibull distribution or a history."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Number, Positive, Quantity, Stress, StressRatio
from crackgrow.case.section import Section
from crackgrow.case.time_units import CyclesPer
from crackgrow.case.values import Fault, Values, check_keys
from crackgrow.errors import InputError

MOST_BLOCKS = 10_000
Range = Annotated[Number, Quantity("MPa", at_least=0, usual=(0.5, 5000))]
Force = Annotated[Number, Quantity("N", at_least=0, usual=(20, 1e8))]
# A sequence is judged as a whole, by `sequence_cautions`, so its numbers have no usual range.
SequenceStress = Annotated[Number, Quantity("MPa", at_least=0)]
SequenceForce = Annotated[Number, Quantity("N", at_least=0)]
# Geometries with a solution for bending.
BENT = ("surface", "corner", "edge")


class Block(Section):
    """So many cycles of one range. `peak_stress` stands in for R, and can describe a wholly compressive cycle."""

    membrane_range: SequenceStress | None = None
    bending_range: SequenceStress | None = None
    force_range: SequenceForce | None = None
    stress_ratio: StressRatio | None = None
    peak_stress: Stress | None = None
    cycles: Annotated[Number, Quantity("cycle", at_least=0)]

    @model_validator(mode="after")
    def _check_peak(self) -> Self:
        if self.peak_stress is not None and (self.stress_ratio, self.bending_range, self.force_range) != (None,) * 3:
            raise ValueError("peak_stress goes with membrane_range alone, in place of stress_ratio")
        return self


class Weibull(Section):
    """Ranges with a Weibull distribution, in which the load's own range is exceeded once in `cycles`."""

    shape: Annotated[Number, Quantity(at_least=0.3, at_most=5)]
    cycles: Annotated[Number, Quantity("cycle", at_least=1000)]


class History(Section):
    """A sequence that repeats until the end. Each scale is the stress, or force, for one unit of its values."""

    values: Array
    scale: SequenceStress | None = None
    bending_scale: SequenceStress | None = None
    force_scale: SequenceForce | None = None

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.values.ndim != 1 or not len(self.values):
            raise ValueError(
                "values must be one list of numbers, and the history is empty"
                if not self.values.size
                else "values must be one list of numbers"
            )
        return self


class Load(Section):
    """`scale` multiplies every stress but the secondary one."""

    membrane_range: Range | None = None
    bending_range: Range | None = None
    force_range: Force | None = None
    stress_ratio: StressRatio | None = None
    scale: Annotated[Number, Quantity(at_least=0)] | None = None
    secondary_stress: Annotated[Number, Quantity("MPa", at_least=0, usual=(0, 5000))] | None = None
    blocks: Annotated[list[Block], Field(min_length=1, max_length=MOST_BLOCKS)] | None = None
    weibull: Weibull | None = None
    history: History | None = None
    cycles_per: CyclesPer | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(part is not None for part in (self.blocks, self.weibull, self.history)) > 1:
            raise ValueError("give only one of blocks, weibull and history")
        return self

    @property
    def takes_ratio(self) -> bool:
        """Whether any cycle takes its R from `stress_ratio`."""
        if self.blocks:
            return any(block.stress_ratio is None and block.peak_stress is None for block in self.blocks)
        return self.history is None

    @property
    def has_passes(self) -> bool:
        """Whether the load is a sequence that repeats."""
        return self.blocks is not None or self.history is not None


class Retardation(Section):
    """Load interaction. `constraint` is β in the plastic zone, (Kmax/σy)²/(βπ)."""

    model: Literal["wheeler", "willenborg"]
    exponent: Annotated[Number, Quantity(at_least=0, at_most=20)] | None = None
    shut_off_ratio: Annotated[Number, Quantity(above=1)] | None = None
    constraint: Positive = 2.0


def load_faults(load: Load, kind: str, values: Values, in_order: bool) -> Iterator[Fault]:
    """Each geometry takes only the loads that it has a solution for."""
    ranges = "force_range" if kind == "compact" else "membrane_range" + " bending_range" * (kind in BENT)
    owner, common = f"the {kind} geometry", "scale secondary_stress"

    def check_ranges(table: str, others: str) -> None:
        check_keys(values, table, owner, "", f"{ranges} {others}")
        if not any(f"{table}.{key}" in values for key in ranges.split()):
            raise InputError(f"{table}: give {' or '.join(ranges.split())}")

    if load.history:
        check_keys(values, "load", "a history", "", common)
        scales = "force_scale" if kind == "compact" else "scale" + " bending_scale" * (kind in BENT)
        check_keys(values, "load.history", owner, "", scales)
    elif load.blocks:
        check_keys(values, "load", "a load in blocks", "", f"stress_ratio {common}")
        counts = [values[f"load.blocks.{i}.cycles"] for i in range(len(load.blocks))]
        for i, count in enumerate(counts):
            check_ranges(f"load.blocks.{i}", "stress_ratio peak_stress cycles")
            if in_order:
                broken = (np.abs(count - np.round(count)) > 0) | (count < 1)
                yield Fault(f"load.blocks.{i}.cycles", broken, "must be a whole number, 1 or more, with retardation")
        yield Fault("load.blocks", sum(counts) <= 0, "the blocks hold no cycles")
    else:
        check_ranges("load", f"stress_ratio {common}")
