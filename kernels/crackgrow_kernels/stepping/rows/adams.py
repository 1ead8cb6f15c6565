"""Adams's method with uneven steps: the last three rates predict a step, and the rate at its end corrects it.

The prediction is of third order and the correction of fourth.
"""

from typing import NamedTuple

import numpy as np

from crackgrow_kernels.branching import Real
from crackgrow_kernels.stepping.rows import layout
from crackgrow_kernels.stepping.rows.slots import Area

# A step far shorter than the one before says nothing of the rates before that.
_LARGEST_SPAN_RATIO = 1e6


class Trend(NamedTuple):
    """With τ the time in last steps, the rate is `rate` + `rise`·τ + `bend`·τ(τ + 1)."""

    rate: Real
    rise: Real
    bend: Real

    @classmethod
    def held(cls, area: Area, variable: int) -> "Trend":
        """Of one of the four things that are integrated."""
        return cls(*(area[row + variable] for row in (layout.RATE, layout.RISE, layout.BEND)))

    def keep(self, area: Area, variable: int, only: Real = True) -> None:
        """The reverse of `held`."""
        for row, value in zip((layout.RATE, layout.RISE, layout.BEND), self, strict=True):
            area.put(row + variable, value, only)

    def unless(self, condition: Real, other: "Trend") -> "Trend":
        """This trend, or the other where the condition holds."""
        return Trend(*(np.where(condition, y, x) for x, y in zip(self, other, strict=True)))


class Step(NamedTuple):
    """A point's step of `span` cycles, which is `ratio` times the row's last step.

    `waited` is the part of the row's step that the point sits out, likewise. A prediction's miss goes into the mean
    rate by `weight`, and into the new bend by `bending`.
    """

    span: Real
    ratio: Real
    waited: Real
    weight: Real
    bending: Real

    @classmethod
    def of(cls, area: Area, point: int, span: Real) -> "Step":
        """The point's part of the row's step. One that waits has no bend yet, and can take the whole step's weights."""
        waited = np.minimum(wait_of(area, point), span) if area.slots.model.many else 0.0
        last = 1 / area[layout.LAST_SPAN]
        x, y = span * last, area[layout.SPAN_RATIO] + 1
        inverse = 1 / ((x + 1) * (x + y))
        weight = (x * (x * 0.25 + (y + 1) * (1 / 3)) + y * 0.5) * inverse
        return cls(span - waited, (span - waited) * last, waited * last, weight, x * (x + y) * inverse)

    def predicted_rate(self, trend: Trend) -> Real:
        """At the step's end."""
        return trend.rate + self.ratio * (trend.rise + trend.bend * (self.ratio + 1))

    def predicted_mean(self, trend: Trend) -> Real:
        """Over the step."""
        return trend.rate + self.ratio * (trend.rise * 0.5 + trend.bend * (self.ratio * (1 / 3) + 0.5))

    def corrected(self, trend: Trend, rate: Real) -> tuple[Real, Real, Trend]:
        """From the rate at the end: the mean rate, how far the prediction missed that rate, and the new trend."""
        miss, rise = rate - self.predicted_rate(trend), rate - trend.rate
        mean = np.maximum(self.predicted_mean(trend) + self.weight * miss, 0.0)
        return mean, miss, Trend(rate, rise + trend.rise * self.waited, (rise - trend.rise * self.ratio) * self.bending)


def wait_of(area: Area, variable: int) -> Real:
    """A gap waits with its tips."""
    return area[layout.WAIT + min(variable, layout.RIGHT)]


def record_step(present: Area, stepped: Area, span: Real) -> None:
    """Makes this the last step."""
    stepped[layout.LAST_SPAN] = span
    stepped[layout.SPAN_RATIO] = np.minimum(present[layout.LAST_SPAN] / span, _LARGEST_SPAN_RATIO)
