"""The `[curve]` table, its presets, and the damage that a range does."""

from collections.abc import Iterator
from functools import cache, reduce
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import field_validator, model_validator

from crackgrow import resources
from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Number, Positive, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values, check_keys
from crackgrow.errors import InputError, nearest
from crackgrow.procedures.nb3200.schema import sn_curve_problem

MOST_POINTS = 200
# A class is named for its range at this life.
CLASS_CYCLES = 2e6
# A design curve lies this many standard deviations under the mean.
DESIGN_DEVIATIONS = 2.0
_REFERENCE_THICKNESS, _FAT_SLOPE = 25.0, 3.0
_OF_ANY_CURVE = "thickness thickness_exponent reference_thickness life_factor"
_Slope = Annotated[Number, Quantity(at_least=1, at_most=50)]
_Life = Annotated[Number, Quantity("cycle", at_least=1)]


@cache
def sn_presets() -> dict[str, dict[str, str]]:
    """Each class's row of data, by its name in lower case."""
    return {row["preset"].lower(): row for row in resources.data_rows("sn_classes.csv")}


class Segment(NamedTuple):
    """A straight part of a curve: for ranges from `low` up to `high`, the life is `cycles`·(`at`/range)^`m`."""

    low: Any
    high: Any
    m: Any
    at: Any
    cycles: Any

    def damage(self, ranges: Any) -> Any:
        """Of one cycle, on the segment's line."""
        return (ranges / self.at) ** self.m / self.cycles


def damage(segments: list[Segment], ranges: Any) -> Any:
    """Of one cycle of each range. There is none under the last segment."""
    return reduce(np.add, (np.where((ranges >= x.low) & (ranges < x.high), x.damage(ranges), 0.0) for x in segments))


class Curve(Section):
    """A class, straight lines, or points. Ranges are nominal.

    The first line is log10 N = `log_a` − `m`·log10(range in MPa), or passes through `fat` at two million cycles.
    `life_factor` multiplies every life. `scatter` makes it lognormal, about the mean of this design curve.
    """

    preset: str | None = None
    log_a: Annotated[Number, Quantity(at_least=0, at_most=200)] | None = None
    fat: Annotated[Number, Quantity("MPa", above=0, usual=(10, 1000))] | None = None
    m: _Slope | None = None
    knee_cycles: _Life | None = None
    m2: _Slope | None = None
    cutoff_cycles: _Life | None = None
    cycles: Array | None = None
    ranges: Array | None = None
    thickness: Annotated[Number, Quantity("mm", above=0, usual=(0.3, 2000))] | None = None
    thickness_exponent: Annotated[Number, Quantity(at_least=0, at_most=1)] | None = None
    reference_thickness: Annotated[Number, Quantity("mm", above=0, usual=(1, 200))] | None = None
    life_factor: Positive | None = None
    scatter: bool = False
    log_std: Annotated[float, Quantity(above=0, at_most=2, varies=False)] | None = None

    @field_validator("preset")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        if name is not None and name.strip().lower() not in sn_presets():
            raise ValueError(f"unknown class '{name}'; {nearest(name, [x['preset'] for x in sn_presets().values()])}")
        return name and sn_presets()[name.strip().lower()]["preset"]

    @model_validator(mode="after")
    def _check(self) -> Self:
        forms = self.preset, self.log_a, self.fat, self.ranges if self.cycles is None else self.cycles
        if sum(form is not None for form in forms) != 1:
            raise ValueError("give one of: preset, log_a, fat, cycles and ranges, or a file")
        if forms[-1] is not None:
            if self.cycles is None or self.ranges is None or self.cycles.size > MOST_POINTS:
                raise ValueError(f"cycles and ranges go together, with at most {MOST_POINTS} points")
            if problem := sn_curve_problem(self.cycles, self.ranges):
                raise ValueError(problem.replace("an amplitude", "a range").replace("amplitude", "range"))
        if self.scatter and self.life_factor is not None:
            raise ValueError("give scatter or life_factor, not both")
        if self.scatter and self.deviation is None:
            raise ValueError("scatter needs log_std, the standard deviation of log10 N, which this curve does not have")
        return self

    @property
    def constants(self) -> dict[str, float]:
        """Those of the preset."""
        row = sn_presets()[self.preset.lower()] if self.preset else {}
        return {key: float(cell) for key, cell in list(row.items())[4:] if cell}

    @property
    def deviation(self) -> float | None:
        """The standard deviation of log10 N, where it is known."""
        return self.log_std or self.constants.get("log_std")

    def defaults(self) -> dict[str, float]:
        """For the keys that it leaves out."""
        found = {"life_factor": 1.0} if not self.scatter else {}
        found |= {"m": _FAT_SLOPE} if self.fat is not None else {}
        of_thickness = {"reference_thickness": _REFERENCE_THICKNESS} | self.constants if self.thickness else {}
        return found | {key: value for key, value in of_thickness.items() if "thickness" in key}

    def _numbers(self, values: Values, table: str) -> dict[str, Any]:
        given = {key: values[f"{table}.{key}"] for key in values.keys_in(table)}
        return {"reference_thickness": _REFERENCE_THICKNESS} | self.constants | given

    def faults(self, values: Values, table: str = "curve") -> Iterator[Fault]:
        """A thick plate is weaker without limit, so neither its thickness nor the exponent can be assumed."""
        own = self._numbers(values, table)
        if self.preset or self.cycles is not None:
            check_keys(values, table, "a preset" if self.preset else "a curve of points", "", _OF_ANY_CURVE)
        elif "log_a" in own and "m" not in own:
            raise InputError(f"{table}.m: is required by log_a")
        elif ("m2" in own) != ("knee_cycles" in own):
            raise InputError(f"{table}: knee_cycles and m2 go together; for a fatigue limit give cutoff_cycles")
        elif own.keys() >= {"knee_cycles", "cutoff_cycles"}:
            yield Fault(f"{table}.cutoff_cycles", own["cutoff_cycles"] < own["knee_cycles"], "is before the knee")
        if "thickness" not in own and np.any(own.get("thickness_exponent", bool(self.preset)) != 0):
            raise InputError(f"{table}.thickness: is required, since the curve is lower for a thick plate")
        if "thickness" in own and "thickness_exponent" not in own:
            cause = "is required for a plate over the reference thickness, since this curve has none; 0 leaves it out"
            yield Fault(f"{table}.thickness_exponent", own["thickness"] > own["reference_thickness"], cause)

    def _through_points(self) -> list[Segment]:
        """The end segments run on. Where the range stays level, the longer life holds only under it."""
        assert self.cycles is not None and self.ranges is not None
        cycles, ranges = (x[np.argsort(self.cycles)] for x in (self.cycles, self.ranges))
        found = [
            Segment(ranges[i + 1], ranges[i], np.log(cycles[i + 1] / cycles[i]) / fall, ranges[i], cycles[i])
            for i, fall in enumerate(-np.diff(np.log(ranges)))
            if fall
        ]
        found[0] = found[0]._replace(high=np.inf)
        return found if ranges[-1] == ranges[-2] else [*found[:-1], found[-1]._replace(low=0.0)]

    def segments(self, values: Values, table: str = "curve") -> list[Segment]:
        """From the highest ranges down, corrected for thickness and with the factor on life."""
        own = self._numbers(values, table)
        ratio = np.maximum(own.get("thickness", 0.0) / own["reference_thickness"], 1.0)
        weaker, longer = ratio ** own.get("thickness_exponent", 0.0), own.get("life_factor", 1.0)
        plain = _lines(own) if self.cycles is None else self._through_points()
        return [Segment(x.low / weaker, x.high / weaker, x.m, x.at / weaker, x.cycles * longer) for x in plain]


def _lines(own: dict[str, Any]) -> list[Segment]:
    m = own.get("m", _FAT_SLOPE)
    at = own["fat"] if "fat" in own else (10 ** own["log_a"] / CLASS_CYCLES) ** (1 / m)
    found = [Segment(0.0, np.inf, m, at, CLASS_CYCLES)]
    if "knee_cycles" in own:
        knee = at * (CLASS_CYCLES / own["knee_cycles"]) ** (1 / m)
        if "log_a2" in own:
            # A class's constants are rounded, so its two lines meet a little off its nominal knee.
            knee = 10 ** ((own["log_a2"] - own["log_a"]) / (own["m2"] - m))
        found = [found[0]._replace(low=knee), Segment(0.0, knee, own["m2"], knee, 1 / found[0].damage(knee))]
    if "cutoff_cycles" in own:
        last = found[-1]
        found[-1] = last._replace(low=last.at * (last.cycles / own["cutoff_cycles"]) ** (1 / last.m))
    return found
