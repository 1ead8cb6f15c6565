"""Solves backwards: the value of one input at which a life, or a failure probability, is just met.

Both are one problem. A probability is met if the life of a certain rank in the population is, and as every trial has
the same samples, that life moves smoothly with the input. A sample without an answer counts as a life of 0.

With inspections or observations no one sample stands for the probability, so the margin on it stands in for a life.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Annotated, Any, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats, Indices
from crackgrow.case.batch import STOP_REASONS
from crackgrow.errors import InputError
from crackgrow.reliability import crossings, repairs
from crackgrow.reliability.blocks import of_trials
from crackgrow.reliability.crossings import Crossing
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.question import Question
from crackgrow.reliability.samples import REPLICATES, WeightedSamples
from crackgrow.reliability.trials import Outcomes, check_held, fewest_samples, outcomes
from crackgrow.reliability.unknown import unknown_of
from crackgrow.results.answers import Cycles, Flags, InOwnUnit, ProbabilityAt, Unit
from crackgrow.results.probabilities import Tally, entries, estimate
from crackgrow.results.tallies import count_flag
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.given_inputs import SAMPLES_FOR_CAUTIONS
from crackgrow.studies.sampling.plan import Plan, Trials

_NODES = 13
# No trial is grown beyond so many times the target.
_LONGEST = 30.0
_MOST_POINTS, _POINTS_AT_ONCE = 100_000, 2048
# The tolerance in life of an analysis without a solver, and of the ends of a confidence interval.
_TIGHT, _ROUGH = 1e-8, 2e-3
_SCANNING = 5e-3
# A life that passes the target by more than this, however near the input is to failing it, has jumped.
_JUMP = 0.01
# A life changes about as this power of a failure probability, which puts the two on one scale for the tolerances.
_LIFE_EXPONENT = 0.2

_WARNINGS = {
    "always met": "the target is met at every value of {path} that was tried and has an answer, {searched}",
    "never met": "the target is met at no value of {path} that was tried, {searched}",
    "no answer": "no value of {path} that was tried has an answer, {searched}",
    "several": "the target is just met at several values of {path}, so none is chosen; see solution.crossings, or "
    "narrow solve.between",
    "jump": "the life jumps past the target, as it does at a threshold, so no value of {path} meets it exactly; the "
    "value given is at the jump, on the side that meets it",
}


class Boundary(TypedDict):
    """A value that just meets the target, and whether those "below" or "above" it do too."""

    value: InOwnUnit
    met: str
    jump: bool


class Curve(TypedDict, total=False):
    """Every trial, with its life, or with the columns of its probability."""

    input: Annotated[list[float], Unit(None)]
    life: Annotated[list[float], Unit("cycle")]


class Answer(TypedDict, total=False):
    """It also has the input's path, under "for". A life has `life`, and a population has the probabilities."""

    unit: str
    cycles: Cycles
    target_probability: float
    status: str
    value: InOwnUnit
    lower: InOwnUnit
    upper: InOwnUnit
    met: str | None
    life: Cycles
    stop_reason: str
    failure_probability: ProbabilityAt
    flags: Flags
    crossings: list[Boundary]
    searched: Annotated[list[float], Unit(None)]
    lives: int
    curve: Curve


def _at_points(plan: Plan, path: str, points: Indices, absent: float) -> Floats:
    return plan.swept(points)[path] if path in plan.axes else np.full(len(points), plan.fixed.get(path, absent))


def _acts_from(plan: Plan, path: str) -> float:
    """The cycles before which an input plays no part."""
    table, number, *_ = f"{path}.".split(".")
    if table == "phases":
        return sum(plan.fixed.get(f"phases.{before}.cycles", 0.0) for before in range(int(number)))
    return math.inf if path.startswith("study.inspection.") else 0.0


def _check(plan: Plan) -> None:
    path, last = unknown_of(plan).path, max((seen.cycles for seen in plan.study.observations or ()), default=None)
    if last is not None and _acts_from(plan, path) < last:
        raise InputError(
            f"solve.for: changing {path} would also change the past, of which study.observations tell; solve for an "
            "input of a phase that starts after the last of them, or leave them out"
        )
    if plan.points > _MOST_POINTS:
        raise InputError(f"solve: the grid has {plan.points:,} points; the limit is {_MOST_POINTS:,}")
    points = np.arange(plan.points)
    cycles, probability = (_at_points(plan, f"solve.{key}", points, 0) for key in ("cycles", "failure_probability"))
    if not cycles.all() and (cycles.any() or not plan.case.grows_cracks):
        raise InputError("solve.cycles: 0 asks when a crack fails at once; it needs a crack, and cannot be in a sweep")
    if not cycles.all() and (late := plan.may_be_nonzero("initiation_cycles")):
        raise InputError(f"solve.cycles: 0 judges the cracks that are there at the start; leave out {late[0]}")
    quoted = [*plan.fixed, *plan.axes, *plan.random, *plan.given]
    if not cycles.all() and "load.weibull.scale" in quoted and "load.weibull.cycles" not in quoted:
        raise InputError("solve.cycles: 0 needs load.weibull.cycles, which says how rare a load the crack must bear")
    if last is not None and cycles.min() <= last:
        raise InputError("solve.cycles: counts from the first cycle, and must be after the last of study.observations")
    if plan.samples > 1 and not probability.any():
        raise InputError("solve.failure_probability: is required, as the case is a population")
    if probability.any():
        if plan.samples == 1:
            raise InputError("solve.failure_probability: needs a population; make an input random")
        if plan.samples < (needed := fewest_samples(min(probability.min(), 1 - probability.max()))):
            raise InputError(f"solve.failure_probability: needs at least {needed:,} samples")
        check_held(plan.samples, "solve")


class _Trial(NamedTuple):
    """The input at one grid point, and what it gave."""

    point: int
    value: float
    # The life; of a population, that of each rank sought.
    lives: list[float]
    # Of a population, the lives that fail and the samples without an answer.
    failures: int
    unanswered: int
    stop_code: int
    # Few trials' flags are ever shown.
    flags: Callable[[], dict[str, Any]]
    # With inspections or observations, the columns of its probability.
    chance: dict[str, Floats] | None = None


def _flags_of_life(found: Outcomes, row: int) -> dict[str, Any]:
    return {
        name: {"cycles": at, "meaning": found.meanings[name]}
        for name, cycles in found.flags.items()
        if not math.isnan(at := cycles.item(row))
    }


class _Search:
    """Some grid points. A population has three functions at each: for the answer, and for the ends of its interval."""

    def __init__(self, engine: Engine, points: Indices, result: str) -> None:
        plan = self._plan = engine.plan
        self._engine, self._points, self._result, self.unknown = engine, points, result, unknown_of(plan)
        self._cycles = _at_points(plan, "solve.cycles", points, 0)
        self._probability = _at_points(plan, "solve.failure_probability", points, 0)
        last = max((seen.cycles for seen in plan.study.observations or ()), default=0.0)
        self._schedule = repairs.listed(plan).after(last)
        self._ranks = self._ranks_sought()
        self._sought = self._ranks.shape[1]
        self._known: dict[tuple[int, float], _Trial] = {}
        self._measured: list[_Trial] = []
        self._is_cheap = bool(plan.axes) and plan.samples == 1
        self._rtol = np.clip(_at_points(plan, "solver.rtol", points, _TIGHT), _TIGHT, _ROUGH)
        tolerance = np.column_stack([self._rtol, *[np.full(len(points), _ROUGH)] * (self._sought - 1)])
        self._crossings = crossings.find(self._measure, self.unknown.nodes(_NODES), tolerance.ravel(), self._is_cheap)
        self._tried: list[list[_Trial]] = [[] for _ in points]
        for trial in self._known.values():
            self._tried[trial.point].append(trial)

    def _ranks_sought(self) -> NDArray[np.intp]:
        """As many failures as a rank, counted from 0, are allowed."""
        samples, confidence = self._plan.samples, self._plan.study.confidence
        if samples == 1:
            return np.zeros((len(self._points), 1), np.intp)
        from scipy.stats import binom

        low, high = binom.interval(confidence, samples, self._probability)
        ranks = np.column_stack([np.floor(self._probability * samples + 1e-9), low - 1, high])
        return np.clip(ranks, 0, samples - 1).astype(np.intp)

    def _weighed(self, found: Outcomes, row: int, point: int, value: float) -> _Trial:
        """Its lives are those at which the worst case, and each end of its interval, would just be allowed."""
        plan, cycles, own = self._plan, self._cycles[point], np.arange(self._plan.samples)
        replicates = np.tile(own // (plan.replicate or 1) % REPLICATES, len(found.lives))
        block = of_trials(self._engine, found, replicates).take(row * plan.samples + own)
        study = plan.study.model_copy(update={"service_cycles": (cycles,)})
        samples = WeightedSamples(study, [block].copy, is_stratified=bool(plan.replicate))
        chance = samples.given(study.observations or ()).inspected(self._schedule).curve([cycles]).columns([cycles])
        ends = (
            chance["worst_case"]
            + np.concatenate([chance[key] for key in ("value", "upper", "lower")])
            - chance["value"]
        )
        with np.errstate(divide="ignore"):
            lives = cycles * (self._probability[point] / ends) ** _LIFE_EXPONENT
        return _Trial(point, value, lives.tolist(), 0, 0, 0, dict, chance)

    def _digest(self, found: Outcomes, asked: Iterator[tuple[int, float]]) -> Iterator[_Trial]:
        if found.lives.shape[1] == 1:
            results = zip(found.lives.tolist(), found.codes[:, 0].tolist(), asked, strict=False)
            for row, (lives, code, (point, value)) in enumerate(results):
                yield _Trial(point, value, lives, 0, 0, code, partial(_flags_of_life, found, row))
            return
        for row, (lives, (point, value)) in enumerate(zip(found.lives, asked, strict=False)):
            flags: dict[str, Any] = {}
            failed, unanswered, ranks = lives <= self._cycles[point], np.isnan(lives), self._ranks[point]
            for name, cycles in found.flags.items():
                count_flag(flags, name, found.meanings[name], cycles[row, failed])
            if self._schedule.visits or self._plan.study.observations:
                yield self._weighed(found, row, point, value)._replace(flags=flags.copy)
                continue
            counted = lives if unanswered.all() else np.where(unanswered, 0.0, lives)
            ranked = np.partition(counted, ranks)[ranks]
            yield _Trial(point, value, ranked.tolist(), int(failed.sum()), int(unanswered.sum()), 0, flags.copy)

    def _run(self, keys: list[tuple[int, float]], rtol: float | None = None) -> Iterator[_Trial]:
        at, values = (np.array(part) for part in zip(*keys, strict=True))
        trials, asked, limits = Trials(self._points[at], {self.unknown.path: values}, {}), iter(keys), self._cycles[at]
        for found in outcomes(self._engine, trials, _LONGEST * limits, self._plan.samples, self._result, rtol):
            yield from self._digest(found, asked)

    def _measure(self, functions: Indices, places: Floats) -> tuple[Floats, Any]:
        """The logarithm of life over the target. In a sweep of single lives, the first only show where to look."""
        plan, (points, which) = self._plan, np.divmod(functions, self._sought)
        is_rough = not self._measured and self._is_cheap and plan.fixed.get("solver.rtol", _SCANNING) < _SCANNING
        keys = list(zip(points.tolist(), self.unknown.at(places).tolist(), strict=True))
        if fresh := [key for key in dict.fromkeys(keys) if key not in self._known]:
            self._known.update(zip(fresh, self._run(fresh, _SCANNING if is_rough else None), strict=True))
        measured = [self._known[key] for key in keys]
        self._measured += measured
        lives = np.array([trial.lives[rank] for trial, rank in zip(measured, which.tolist(), strict=True)])
        with np.errstate(all="ignore"):
            found = np.where(lives == 0, -np.inf, np.log(lives / self._cycles[points]))
        unsure = is_rough & (np.abs(found) < 2 * _SCANNING)
        for place in np.flatnonzero(unsure):
            self._known.pop(keys[place], None)
        return found, ~unsure

    def _pairs(self, point: int, which: int = 0) -> list[tuple[_Trial, _Trial]]:
        """The trials that meet the target and miss it at each crossing. The end of the valid inputs is none."""
        found: list[Crossing] = self._crossings[point * self._sought + which]
        pairs = ((self._measured[each.above], self._measured[each.below]) for each in found)
        return [(met, missed) for met, missed in pairs if not math.isnan(missed.lives[0])]

    def _jumps(self, met: _Trial, missed: _Trial) -> bool:
        """Whether the search ended on a step, and not on a life that is just long enough."""
        cycles, rtol = self._cycles[met.point], self._rtol[met.point]
        if self._plan.samples == 1:
            return bool(cycles and met.lives[0] > cycles * (1 + max(_JUMP, 10 * rtol)))
        if met.chance and missed.chance:
            return bool(met.chance["upper"][0] < missed.chance["lower"][0])
        # Samples may cross a threshold one by one. It is a jump when more do at once than half the interval spans.
        at_once = missed.failures + missed.unanswered - met.failures - met.unanswered
        return bool(met.lives[0] > cycles * (1 + 2 * rtol) and at_once > np.ptp(self._ranks[met.point]) / 2)

    def _crossing(self, met: _Trial, missed: _Trial) -> dict[str, Any]:
        side = "below" if met.value < missed.value else "above"
        return {"value": met.value, "met": side, "jump": self._jumps(met, missed)}

    def _chances(self, trials: list[_Trial]) -> dict[str, Floats]:
        if weighed := [trial.chance for trial in trials if trial.chance]:
            return {key: np.concatenate([each[key] for each in weighed]) for key in weighed[0] if key != "cycles"}
        failures, unanswered = np.array([(trial.failures, trial.unanswered) for trial in trials]).T
        tally = Tally(failures[None], self._plan.samples - unanswered[None], unanswered)
        return estimate(tally, self._plan.study.confidence)

    def _details(self, met: _Trial, missed: _Trial) -> dict[str, Any]:
        point, cycles = met.point, self._cycles[met.point]
        # At a step, what ends the life is seen only on the side that fails.
        ending = missed if not cycles or self._jumps(met, missed) else met
        flags = met.flags() if ending is met else ending.flags() | met.flags()
        if self._plan.samples == 1:
            life = met.lives[0] if cycles else None
            return {"life": life, "stop_reason": STOP_REASONS[ending.stop_code], "flags": flags}
        ends = [self._pairs(point, which) for which in (1, 2)]
        safe, bold = (pairs[0][0].value if len(pairs) == 1 else None for pairs in ends)
        lower, upper = (safe, bold) if met.value < missed.value else (bold, safe)
        chance = {"cycles": cycles} | entries(self._chances([met]))[0]
        return {"lower": lower, "upper": upper, "failure_probability": chance, "flags": flags}

    def _curve(self, tried: list[_Trial]) -> dict[str, Any]:
        tried = sorted(tried, key=lambda trial: trial.value)
        curve: dict[str, Any] = {"input": [trial.value for trial in tried]}
        if self._plan.samples == 1:
            return curve | {"life": [trial.lives[0] for trial in tried]}
        return curve | self._chances(tried)

    def solution(self, point: int) -> dict[str, Any]:
        """Of one of its grid points, counted from 0."""
        unknown, tried, pairs = self.unknown, self._tried[point], self._pairs(point)
        listed = [self._crossing(*pair) for pair in pairs]
        found: dict[str, Any] = {"for": unknown.path, "unit": unknown.unit, "cycles": float(self._cycles[point])}
        if self._plan.samples > 1:
            found |= {"target_probability": self._probability[point], "lower": None, "upper": None}
        found |= {"status": "several", "value": None, "met": None, "flags": {}}
        if len(pairs) == 1:
            (only,) = listed
            found |= {"status": "jump" if only["jump"] else "solved", "value": only["value"], "met": only["met"]}
            found |= self._details(*pairs[0])
        elif pairs:
            found["flags"] = {name: flag for met, _ in pairs for name, flag in met.flags().items()}
        elif met := [trial for trial in tried if trial.lives[0] > found["cycles"]]:
            found |= {"status": "always met", "flags": min(met, key=lambda trial: trial.lives[0]).flags()}
        else:
            found["status"] = "no answer" if all(math.isnan(trial.lives[0]) for trial in tried) else "never met"
        answered = [trial.value for trial in tried if not math.isnan(trial.lives[0])] or [unknown.low, unknown.high]
        found |= {"crossings": listed, "searched": [min(answered), max(answered)]}
        found["lives"] = len(tried) * self._plan.samples
        return found if self._plan.axes else found | {"curve": self._curve(tried)}


def _new_cautions(engine: Engine, found: list[dict[str, Any]]) -> Iterator[str]:
    """Those that the least or the greatest solution raises, about keys that the case as written raises none about."""
    plan, size = engine.plan, min(engine.plan.samples, SAMPLES_FOR_CAUTIONS)
    solved = sorted((each["value"], point) for point, each in enumerate(found) if each["value"] is not None)
    said: set[str] = set()
    for value, point in solved[:1] + solved[1:][-1:]:
        own = engine.values(point * plan.samples, point * plan.samples + size)
        said |= {caution.partition(":")[0] for caution in plan.case.cautions(own)}
        trial = Trials(np.array([point]), {found[point]["for"]: np.array([value])}, {})
        for caution in plan.case.cautions(engine.trials(trial, 0, size)):
            if (key := caution.partition(":")[0]) not in said:
                said.add(key)
                yield f"at the solution: {caution}"


def _answers(first_point: GridPoint) -> list[Any]:
    engine, plan, warnings, found = first_point.engine, first_point.plan, first_point.warnings, []
    for first in range(0, plan.points, _POINTS_AT_ONCE):
        points = np.arange(first, min(first + _POINTS_AT_ONCE, plan.points))
        search = _Search(engine, points, first_point.result)
        found += [search.solution(point) for point in range(len(points))]
    for status, text in _WARNINGS.items():
        if having := [each for each in found if each["status"] == status]:
            low, high = min(each["searched"][0] for each in having), max(each["searched"][1] for each in having)
            searched = f"from {low:.4g} to {high:.4g} {having[0]['unit']}".strip() + ", so there is no solution"
            where = f", at {len(having):,} of {len(found):,} points" * bool(plan.axes)
            warnings.append(f"solve{where}: {text.format(path=having[0]['for'], searched=searched)}")
    first_point.warn_of_flags("at the solution", {name: x for each in found for name, x in each["flags"].items()})
    warnings += _new_cautions(engine, found)
    return found


QUESTION = Question("solution", Answer, answer_all=_answers, check=_check, asked_by=lambda plan: plan.case.solve)
