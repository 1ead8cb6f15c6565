"""The probability of failing in one flight or year, having lasted until it, under a random extreme load.

Each sample counts with its own chance of breaking then, so the extremes add no noise. Inspections make it a sawtooth.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, NotRequired

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.growth.extreme_loads import Strength
from crackgrow.growth.schema.extreme import QUANTILE
from crackgrow.reliability import repairs, years
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.cracks import Cracks, cracks_at
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.reliability.trials import lives_of
from crackgrow.results import intervals
from crackgrow.results.answers import ProbabilityAt
from crackgrow.results.probabilities import Tally, entries, estimate
from crackgrow.studies.sampling.plan import Plan

_CURVE_POINTS, _CURVE_SAMPLES = 60, 20_000
# Failures by growth alone are counted over this last part of the time, since few samples fail in any one period.
_WINDOW = 0.01
# A probability that is worth fewer samples than this is rough.
_FEW = 10
# The numbers that are held for each sample's strength.
_WIDTH = 64


class Answer(ProbabilityAt):
    """For the period that ends at `cycles`. `highest` is the greatest until then, and the last entry has the curve."""

    per: str
    highest: ProbabilityAt
    curve: NotRequired[years.Curve]


class _Left(NamedTuple):
    """Samples that are left alone from new: their lives by growth alone, their cracks and their strength."""

    lives: Floats
    cracks: Cracks
    strength: Strength

    def lasting(self, age: float) -> Floats:
        return np.exp(-self.strength.total(max(age, 0.0))) * ((self.lives > age) | (age < 0))

    def failing(self, age: float, window: float) -> Floats:
        """In the period that ends at this age."""
        period = self.strength.cycles_per
        before, now = self.strength.total(max(age - period, 0.0)), self.strength.total(age)
        by_extremes = -np.exp(-before) * np.expm1(before - now) * (self.lives > age)
        by_growth = ((self.lives > age - window) | (age <= window)) & (self.lives <= age)
        return by_extremes + by_growth * np.exp(-self.strength.total(self.lives)) * min(period / window, 1.0)


def _left_alone(point: GridPoint, block: Block, schedule: repairs.Schedule) -> tuple[_Left, _Left]:
    """From the first cycle, and from a repair."""

    def left(values: Any) -> _Left:
        cracks, batch = cracks_at(point.engine, values, schedule.ages() or [0.0], point.service)
        return _Left(
            np.nan_to_num(lives_of(batch), posinf=np.inf), cracks, repairs.strength(point.engine, values, point.service)
        )

    first = left(values := block.values())
    return first, left(repairs.with_repair_flaw(values)) if repairs.may_harm(point.plan) else first


def _in_periods(point: GridPoint, block: Block, times: Floats, is_tail: bool) -> Iterator[tuple[Floats, Floats]]:
    """At each time, in order: the weight of each sample that fails in the period to it, and that has failed before."""
    schedule, last = point.schedule.after(point.last_seen), point.last_seen
    first, renewed = _left_alone(point, block, schedule)
    # The block holds samples that lasted until any observations; of a tail, only those that then fail.
    at_first = first.lasting(last) if point.study.observations else np.ones(len(block))
    chosen = at_first - first.lasting(point.service) * is_tail
    weights = np.divide(block.weights, chosen, out=np.zeros(len(block)), where=chosen > 0)
    stories, visits, repaired = [(0.0, first, weights.copy())], list(schedule.visits), np.zeros(len(block))
    for time in times.tolist():
        while visits and visits[0][0] < time:
            (last, curve), found = visits.pop(0), np.zeros(len(block))
            for start, left, unfound in (story for story in stories if story[0] < last):
                missed = np.where(
                    left.lives > last - start, left.cracks.missed(repairs.rounded(last - start), curve), 1
                )
                found += unfound * (1 - missed) * left.lasting(last - start)
                unfound *= missed
            stories += [(last, renewed, found)] * schedule.renews
            repaired += found * (not schedule.renews)
        period = first.strength.cycles_per
        window = max(min(_WINDOW * time, time - last), period)
        failing: Any = sum(unfound * left.failing(time - start, window) for start, left, unfound in stories)
        lasting = sum(unfound * left.lasting(max(time - period, last) - start) for start, left, unfound in stories)
        yield failing, weights * at_first - lasting - repaired


def _hazards(point: GridPoint, samples: WeightedSamples, times: Floats, most: float = np.inf) -> dict[str, Any]:
    """The columns of the probability at these times, from at most so many samples, and how many it is `worth`."""
    whole, (hits, failed) = samples.curve(()), np.zeros((2, samples.replicates, len(times)))
    followed = samples.where(lambda lives: lives <= (point.service if samples.is_tail else np.inf))
    width = _WIDTH + len(point.schedule.ages()) + len(point.schedule.starts)
    for block in (followed.thinned(most) if most < np.inf else followed).blocks():
        for piece in block.pieces(width // 4):
            for column, parts in enumerate(_in_periods(point, piece, times, samples.is_tail)):
                for table, part in zip((hits, failed), parts, strict=True):
                    table[:, column] += np.bincount(piece.replicates, part, samples.replicates)
    totals = np.maximum(whole.totals[:, None] - failed, 0.0)
    with np.errstate(all="ignore"):
        typical = intervals.variance_of_total(hits, totals) / hits.sum(axis=0)
        worth = np.where(typical > 0, hits.sum(axis=0) / typical, np.inf)
    unanswered = whole.unanswered.sum() + samples.unseen
    tally = Tally(hits, totals, unanswered, 0, False, np.where(typical > 0, typical, whole.typical))
    return {"cycles": times} | estimate(tally, point.study.confidence) | {"worth": worth}


def _answer(point: GridPoint) -> list[Answer]:
    case: Any = point.plan.case
    samples = point.posterior if point.plan.is_updated else point.prior
    per, service = case.load.extreme.per, [time for time in point.study.service_cycles if time > point.last_seen]
    visits = [time for time, _ in point.schedule.after(point.last_seen).visits if time < point.service]
    found = _hazards(point, samples, np.unique([*service, *visits]))
    worth, peaks = found.pop("worth"), entries(found)
    if worth[np.argmax(np.nan_to_num(found["value"]))] < _FEW:
        point.warnings.append(
            f"hazard: the highest rests on under {_FEW} samples, so it is rough and may be too low; raise "
            "study.samples, or set study.rare_event = true"
        )
    answers: list[Any] = []
    for time in service:
        earlier = [each for each in peaks if each["cycles"] <= time]
        answers.append(earlier[-1] | {"per": per, "highest": max(earlier, key=lambda each: each["value"] or 0)})
    period = case.cycles_per[per]
    steps = np.linspace(min(point.last_seen + period, point.service), point.service, _CURVE_POINTS)
    times = np.unique(np.minimum([*steps, *visits, *(time + period for time in visits)], point.service))
    curve = _hazards(point, samples, times, _CURVE_SAMPLES)
    answers[-1]["curve"] = {key: curve[key] for key in years.Curve.__annotations__}
    return answers


def _is_asked(plan: Plan) -> bool:
    return bool(QUANTILE in plan.units and plan.study.service_cycles and plan.study.result in (None, "cycles"))


QUESTION = Question("hazard", list[Answer], _answer, asked_by=_is_asked)
