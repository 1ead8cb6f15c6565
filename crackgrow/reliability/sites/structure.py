"""Asks each site its questions, and answers them for the whole."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from crackgrow.case.batch import Assumption
from crackgrow.errors import InputError
from crackgrow.reliability import planning, repairs, years
from crackgrow.reliability.grid_point import GridPoint
from crackgrow.reliability.questions import outside_ranges
from crackgrow.reliability.samples import WeightedSamples
from crackgrow.reliability.sites.evidence import Evidence, InformedPoint, effective
from crackgrow.reliability.sites.whole import Whole, combined
from crackgrow.results.probabilities import entries
from crackgrow.results.raw_run import Record
from crackgrow.results.sites import has_system
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.sampling.plan import Plan

# The samples of the whole are used in place of the sites' rare-event searches where their interval is this narrow.
_WELL_SAMPLED = 2.0
_BOUND = (
    "A probability of the whole that is too small for its samples is the sum of the sites' own. That bounds it, as "
    "sites that share inputs tend to fail together."
)


def check(plan: Plan) -> None:
    """Refuses the questions that draw their own samples, where those could not be weighed by all that was seen."""
    study = plan.study
    asked = {"study.rare_event": study.rare_event, "study.epistemic": study.epistemic, "solve": plan.case.solve}
    for path in (path for path, table in asked.items() if table and study.observations and plan.shares_inputs):
        raise InputError(
            f"{path}: cannot take in what observations at other sites say of the shared inputs; "
            "leave out one of it, the observations and sites.shared"
        )


class _Kind:
    """One kind of probability of the whole, such as that with inspections."""

    def __init__(self, plan: Plan, after: float = 0.0, evidence: Evidence | None = None) -> None:
        self._plan, self._joint = plan, Whole(plan, after, evidence.found[0] if evidence else None)
        self._rare = Whole(plan, after) if plan.study.rare_event else None

    def add(self, samples: WeightedSamples, rare: WeightedSamples | None, is_apart: bool = False) -> None:
        """`rare` are the same from the search for rare failures."""
        (self._joint.add_apart if is_apart else self._joint.add)(samples)
        if self._rare and rare:
            self._rare.add_apart(rare)

    def answer(self) -> Any:
        is_short = any(part.fault for part in self._plan.parts)
        for whole in filter(None, [self._joint, self._rare]) if is_short else ():
            whole.add_unanswered()
        columns = self._joint.columns()
        if self._rare:
            is_sampled, rare = columns["upper"] < _WELL_SAMPLED * columns["lower"], self._rare.columns()
            columns = {key: np.where(is_sampled | np.isnan(rare["upper"]), columns[key], rare[key]) for key in columns}
        return self._joint.answer(columns)


def _merged(flags: Iterator[Mapping[str, Any]]) -> dict[str, Any]:
    """Each range of validity that any site left, at the earliest."""
    found: dict[str, Any] = {}
    for name, flag in (item for each in flags for item in each.items()):
        if name not in found or flag["cycles"] < found[name]["cycles"]:
            found[name] = {"cycles": flag["cycles"], "meaning": flag["meaning"]}
    return found


def _costs(listed: list[Mapping[str, Any]], are_independent: bool) -> dict[str, Any]:
    """Added up. So are their errors, where the sites share their random numbers."""
    total, errors = sum(each["cost"] for each in listed), [each["cost_upper"] - each["cost"] for each in listed]
    error = math.hypot(*errors) if are_independent else sum(errors)
    parts = {name: sum(each["costs"][name] for each in listed) for name in planning.COSTS}
    return {"cost": total, "cost_lower": total - error, "cost_upper": total + error, "costs": parts}


class Structure:
    """Makes each site's point in turn, and gathers from it what the whole needs."""

    def __init__(self, engine: Engine, record: Record, said: list[list[str]]) -> None:
        self._plan, self._record, self._said = engine.plan, record, said
        size, study = engine.plan.samples, engine.plan.study
        self._sites = {
            index: (part, record.part(index * size, size))
            for index, part in enumerate(engine.parts)
            if not part.plan.fault
        }
        is_seen = any(part.plan.study.observations for part, _ in self._sites.values())
        self._evidence = Evidence([*self._sites.values()]) if is_seen and self._plan.shares_inputs else None
        self._last = max((seen.cycles for seen in study.observations or ()), default=0.0) if is_seen else None
        self._is_asked = has_system(record) and size > 1 and bool(study.service_cycles)
        self._kinds: dict[str, _Kind] = {}

    def _point(self, index: int) -> GridPoint:
        engine, record = self._sites[index]
        if self._evidence:
            return InformedPoint(engine, record, self._said[index], self._evidence)
        return GridPoint(engine, record, 0, self._said[index])

    def _common_choice(self, once: Callable[[str, Any], Any]) -> planning.Choice | None:
        asked, sites = self._plan.study.inspection, self._plan.case.sites
        if not (asked and asked.has_candidates and sites and sites.plan == "common"):
            return None
        options = planning.options_of(max(map(self._point, self._sites), key=lambda point: point.last_seen))

        def choose() -> Any:
            chosen, *search = planning.cheapest([*map(self._point, self._sites)])
            return [options.index(option) for option in chosen], *search

        numbers, *search = once("one plan for all sites", choose)
        return planning.Choice([options[number] for number in numbers], *search)

    def _add(self, key: str, point: GridPoint, schedule: Any = None, is_updated: bool = False) -> None:
        if key not in self._kinds:
            evidence = getattr(point, "evidence", None) if is_updated else None
            self._kinds[key] = _Kind(self._plan, (self._last or 0.0) * is_updated, evidence)
        samples = point.updated_population if is_updated else point.population()
        rare = (
            (point.posterior if is_updated and point.plan.is_updated else point.prior)
            if point.study.rare_event
            else None
        )
        if key == "outside_ranges":
            samples, rare = outside_ranges.ended_by_flags(point), None
        if schedule and schedule.visits:
            samples, rare = samples.inspected(schedule), rare and rare.inspected(schedule)
        self._kinds[key].add(samples, rare, is_apart=is_updated and point.plan.is_updated and not self._evidence)

    def _gather(self, point: GridPoint, answers: Mapping[str, Any]) -> None:
        listed, is_seen = repairs.listed(point.plan), self._last is not None
        if answers.keys() & {years.KEY, "rare_event"}:
            self._add("prior", point)
        if listed.visits:
            self._add("inspection", point, listed)
        if is_seen:
            self._add("updated", point, is_updated=True)
        if is_seen and listed.visits:
            self._add("updated inspection", point, listed.after(point.last_seen), is_updated=True)
        if "best" in answers.get("inspection", ()):
            self._add("best", point.afresh(), point.schedule, is_seen)
        if "outside_ranges" in answers:
            self._add("outside_ranges", point, point.schedule.after(point.last_seen), is_seen)

    def answer(self, ask: Callable[[int, GridPoint], dict[str, Any]], once: Callable[[str, Any], Any]) -> None:
        """`ask` gives a site's own answers, and `once` keeps work for a run that is resumed."""
        record, choice = self._record, self._common_choice(once)
        record.further += [{} for _ in self._plan.parts]
        for index in self._sites:
            point = self._point(index)
            point.choice = choice
            record.further[index] = ask(index, point)
            if self._is_asked:
                self._gather(point, record.further[index])
        for doubt in self._evidence.doubts() if self._evidence else ():
            GridPoint(*next(iter(self._sites.values())), 0, record.remarks.warnings).doubt(doubt)
        if self._is_asked:
            record.system = self._of_the_whole([record.further[index] for index in self._sites])
            record.remarks.add(notes=[_BOUND] * bool(self._plan.study.rare_event and self._plan.shares_inputs))
        if self._is_asked and len(self._sites) > 1 and not self._plan.shares_inputs:
            text = "The sites share no random input, which makes it likeliest that one of them fails."
            record.remarks.add(assumed=[Assumption("sites.shared", text)])

    def _of_the_whole(self, sites: list[dict[str, Any]]) -> dict[str, Any]:
        kinds = {key: kind.answer() for key, kind in self._kinds.items()}
        found: dict[str, Any] = {key: kinds[key] for key in ("outside_ranges",) if key in kinds}
        if years.KEY in sites[0]:
            found[years.KEY] = kinds["prior"][years.KEY]
        if self._plan.study.rare_event:
            own = zip(kinds["prior"]["failure_probability"], *(site["rare_event"] for site in sites), strict=True)
            found["rare_event"] = [whole | {"flags": _merged(x["flags"] for x in each)} for whole, *each in own]
        if "hazard" in sites[0]:
            found["hazard"] = [self._last_hazard([site["hazard"][-1] for site in sites])]
        if self._plan.study.inspection:
            found["inspection"] = self._inspection([site["inspection"] for site in sites], kinds)
        if self._last is not None:
            flags = _merged(site["updated"]["flags"] for site in sites if "updated" in site)
            found["updated"] = kinds["updated"] | {"cycles": self._last, "flags": flags}
            if self._evidence:
                found["updated"]["effective_samples"] = effective(self._evidence.found[0])
            if "updated inspection" in kinds:
                found["updated"]["inspection"] = kinds["updated inspection"]
        return found

    def _last_hazard(self, sites: list[dict[str, Any]]) -> dict[str, Any]:
        """In the last flight or year of the longest service life. It is the sites' sum if they share inputs."""
        keys = ("value", "lower", "upper", "worst_case")
        parts = [{key: np.array([site[key]], float) for key in keys} for site in sites]
        (found,) = entries(combined(parts, not self._plan.shares_inputs))
        is_short = len(sites) < len(self._plan.parts)
        return {key: sites[0][key] for key in ("cycles", "per")} | found | ({"worst_case": 1.0} if is_short else {})

    def _inspection(self, sites: list[dict[str, Any]], kinds: Mapping[str, Any]) -> dict[str, Any]:
        found, are_independent = (
            {"cycles": sites[0]["cycles"]} | kinds.get("inspection", {}),
            not self._plan.shares_inputs,
        )
        if "listed" in sites[0]:
            found["listed"] = _costs([site["listed"] for site in sites], are_independent)
        if best := [site["best"] for site in sites if "best" in site]:
            found["best"] = (kinds["best"] | _costs(best, are_independent)) | {
                "cycles": sorted({cycles for each in best for cycles in each["cycles"]}),
                "cost_without": sum(each["cost_without"] for each in best),
                "exhaustive": all(each["exhaustive"] for each in best),
                "is_common": all(each["cycles"] == best[0]["cycles"] for each in best),
            }
        return found
