"""Tries many schedules of inspections on samples that are grown once, and finds the one of least expected cost."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.detection import DetectionCurve
from crackgrow.case.time_units import YEAR
from crackgrow.reliability import years
from crackgrow.reliability.blocks import Block
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.repairs import Schedule, Story, may_harm
from crackgrow.reliability.samples import FailureCurve, WeightedSamples
from crackgrow.results import intervals

# A search follows at most so many samples, and holds so many of their cracks or sizes. They stand for any more.
_MOST_SAMPLES, _FEWEST_SAMPLES, _MOST_NUMBERS = 20_000, 500, 2**22
# Every plan is tried if there are no more than these.
_MOST_PLANS = 1024
# A plan must meet its targets by so many half-widths of their intervals, so that fresh samples will bear it out.
_MARGIN = 1.7
COSTS = ("inspection", "repair", "failure")


class Option(NamedTuple):
    """An inspection that is fixed, or that a plan may include."""

    cycles: float
    curve: DetectionCurve
    cost: float
    is_fixed: bool


class Target(NamedTuple):
    """The probability that is allowed of failing by each of `ends`, given survival to its start."""

    ends: list[float]
    starts: Any
    allowed: float


def options_of(point: GridPoint) -> list[Option]:
    """Those between the last observation and the longest service life, in order of time."""
    asked, found = point.study.inspection, []
    assert asked is not None
    for method in asked.methods:
        cost = ((asked.costs and asked.costs.inspection) or 0.0) if method.cost is None else method.cost
        for dates, is_fixed in (method.dates(point.service), True), (method.candidates or (), False):
            found += [Option(cycles, method.detection_curve(), cost, is_fixed) for cycles in dates]
    return sorted((each for each in found if point.last_seen < each.cycles < point.service), key=lambda x: x.cycles)


def schedule_of(point: GridPoint, options: Sequence[Option]) -> Schedule:
    """With the case's kind of repair."""
    return point.schedule._replace(visits=[(each.cycles, each.curve) for each in options])


def targets_of(point: GridPoint) -> Iterator[Target]:
    """That of the inspections, and those of `[required]`."""
    asked, required = point.study.inspection, point.plan.case.required
    if asked and asked.target_probability:
        yield Target([point.service], -math.inf, asked.target_probability)
    if required and required.failure_probability:
        yield Target([required.cycles], -math.inf, required.failure_probability)
    if required and required.annual_failure_probability:
        ends = [end for end in years.ends(point.plan, point.last_seen) if end <= required.cycles]
        yield Target(ends, years.starts(point.plan, ends), required.annual_failure_probability)


def at_most(found: Any, margin: float = 1.0) -> Any:
    """The worst case of a probability, with so many times what its interval adds. One that is unknown may be 1."""
    return np.nan_to_num(found["worst_case"] + margin * (found["upper"] - found["value"]), nan=1.0)


class Trial:
    """Samples in memory, to try schedules on. Those that cannot fail are counted once."""

    def __init__(self, point: GridPoint, samples: WeightedSamples, times: Any, ages: int = 1, shared: int = 1) -> None:
        """Sizes will be kept at so many `ages`, and so many points share the memory."""
        limit = math.inf if may_harm(point.plan) else point.service
        room = min(_MOST_SAMPLES, _MOST_NUMBERS / max(point.plan.items.usual, ages))
        self.room = max(room / shared, min(room, _FEWEST_SAMPLES))
        self.lasting = samples.where(lambda lives: ~(lives <= limit))
        self.failing = samples.where(lambda lives: lives <= limit).thinned(self.room)
        self._counted = self.lasting.curve(times)

    def curve(self, followed: WeightedSamples) -> FailureCurve:
        """Of all the samples, given the failing ones under some schedule."""
        return self._counted.plus(followed)


def costs_of(
    point: GridPoint, block: Block, options: Sequence[Option], stories: dict[float, Story]
) -> tuple[Block, Floats]:
    """The samples under these inspections, and (`COSTS`, samples), discounted to the last observation."""
    assert point.study.inspection is not None
    prices, found = point.study.inspection.costs, np.zeros((len(COSTS), len(block)))
    assert prices is not None
    decay = math.log1p(prices.discount_rate) / point.plan.case.cycles_per[YEAR] if prices.discount_rate else 0.0

    def pay(number: int, inspected: Floats, repaired: Floats) -> None:
        worth = math.exp(decay * (point.last_seen - options[number].cycles))
        found[0] += worth * options[number].cost * inspected
        found[1] += worth * prices.repair * repaired

    followed = block.followed(schedule_of(point, options), stories, pay)
    for ends, part in followed.failures():
        worth = np.exp(decay * (point.last_seen - np.fmin(ends, point.service))) if decay else 1.0
        found[2] += prices.failure * worth * part * (ends <= point.service)
    return followed, found * ~np.isnan(block.lives)


def expected_costs(point: GridPoint, options: Sequence[Option]) -> Any:
    """From all the point's samples, with the interval of their sum, and that sum with the fixed inspections alone."""
    samples, schedule = point.posterior, schedule_of(point, options)
    sums, without = np.zeros((len(COSTS) + 1, samples.replicates)), 0.0
    for block in samples.where(lambda lives: ~np.isnan(lives)).blocks():
        for piece in block.pieces(len(schedule.ages()) + len(schedule.starts)):
            costs = costs_of(point, piece, options, stories := piece.stories(schedule, point.service))[1]
            sums += [np.bincount(piece.replicates, piece.weights * each, samples.replicates) for each in (*costs, 1.0)]
            without += np.sum(piece.weights * costs_of(point, piece, [x for x in options if x.is_fixed], stories)[1])
    whole, totals = sums[:-1].sum(axis=0), sums[-1]
    with np.errstate(invalid="ignore"):
        error = np.sqrt(intervals.variance_of_total(whole, totals))
        cost, error, without = np.array([whole.sum(), error, without]) / totals.sum()
        parts = dict(zip(COSTS, sums[:-1].sum(axis=1) / totals.sum(), strict=True))
    error *= intervals.student(point.study.confidence, max(np.count_nonzero(totals) - 1, 1))
    return {
        "cost": cost,
        "cost_lower": cost - error,
        "cost_upper": cost + error,
        "costs": parts,
        "cost_without": without,
    }


class _Site:
    """One point's samples, grown once to every age that any plan can ask for."""

    def __init__(self, point: GridPoint, options: list[Option], targets: list[Target], shared: int) -> None:
        self._point, self._targets, whole = point, targets, schedule_of(point, options)
        times = [time for target in targets for time in (*target.ends, *np.ravel(target.starts))]
        self._trial = Trial(point, point.posterior, times, len(whole.ages()), shared)
        lasting = self._trial.lasting.where(lambda lives: ~np.isnan(lives)).thinned(self._trial.room / 2)
        self._failing, self._lasting = (
            [(block, block.stories(whole, point.service)) for block in samples.blocks()]
            for samples in (self._trial.failing, lasting)
        )
        self._total = sum(block.weights.sum() for block, _ in (*self._failing, *self._lasting))

    def cost(self, options: Sequence[Option]) -> float:
        costs = (
            np.sum(costs_of(self._point, block, options, stories)[1] * block.weights)
            for block, stories in (*self._failing, *self._lasting)
        )
        return float(sum(costs) / (self._total or 1.0))

    def risks(self, options: Sequence[Option]) -> Floats:
        """Two rows, over what is allowed: each probability that has a target, and what its interval adds."""
        blocks = (block.followed(schedule_of(self._point, options), stories) for block, stories in self._failing)
        curve = self._trial.curve(self._trial.failing.holding(blocks))
        columns = [(curve.columns(each.ends, each.starts), each.allowed) for each in self._targets]
        return np.hstack(
            [np.array([at_most(x, 0.0), at_most(x) - at_most(x, 0.0)]) / allowed for x, allowed in columns]
        )


def _neighbours(plan: frozenset[int], free: list[int]) -> Iterator[frozenset[int]]:
    """With one inspection more, one fewer, or one moved."""
    yield from (plan ^ {number} for number in free)
    yield from (plan ^ {old, new} for old in sorted(plan) for new in free if new not in plan)


def _descend(plan: frozenset[int], free: list[int], best_of: Callable[[Any], frozenset[int]]) -> frozenset[int]:
    while (better := best_of([plan, *_neighbours(plan, free)])) != plan:
        plan = better
    return plan


class Choice(NamedTuple):
    """The inspections of a plan, how many plans were tried, and whether that is all there are."""

    options: list[Option]
    plans: int
    is_exhaustive: bool


def cheapest(points: Sequence[GridPoint]) -> Choice:
    """One plan for all the points, whose costs are added, and whose probabilities are too, which bounds that any fails.

    If no plan meets the targets, it is the one that misses them least.
    """
    latest = max(points, key=lambda point: point.last_seen)
    options, targets = options_of(latest), list(targets_of(latest))
    sites = [_Site(point, options, targets, len(points)) for point in points]
    free = [number for number, option in enumerate(options) if not option.is_fixed]

    def chosen(plan: frozenset[int]) -> list[Option]:
        return [option for number, option in enumerate(options) if option.is_fixed or number in plan]

    @cache
    def cost(plan: frozenset[int]) -> float:
        return sum(site.cost(chosen(plan)) for site in sites)

    @cache
    def excess(plan: frozenset[int]) -> float:
        if not targets:
            return 1.0
        # The sites' errors of sampling do not all fall the same way.
        worst, errors = np.stack([site.risks(chosen(plan)) for site in sites], axis=1)
        return float(np.max(worst.sum(axis=0) + _MARGIN * np.linalg.norm(errors, axis=0), initial=1.0))

    def best_of(plans: Any) -> frozenset[int]:
        ordered = sorted(plans, key=cost)
        for plan in ordered:
            if excess(plan) <= 1:
                return plan
        return min(ordered, key=excess)

    if is_exhaustive := 2 ** len(free) <= _MOST_PLANS:
        sizes = range(len(free) + 1)
        best = best_of(frozenset(plan) for size in sizes for plan in itertools.combinations(free, size))
    else:
        # Evenly spaced plans show about how many inspections pay, and the best two of them are then improved.
        even = dict.fromkeys(frozenset(free[first::step]) for step in range(1, len(free) + 1) for first in range(step))
        first = best_of([frozenset(), *even])
        starts = first, best_of(plan for plan in even if len(plan) != len(first))
        best = best_of(_descend(plan, free, best_of) for plan in starts)
    return Choice(chosen(best), cost.cache_info().currsize, is_exhaustive)
