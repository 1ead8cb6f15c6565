"""The plan of a case that stands for several, one after another: combinations of named choices, or sites."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.sites import AXIS, NO_SWEEPS
from crackgrow.case.variation import Random
from crackgrow.errors import InputError, nearest
from crackgrow.studies.sampling.plan import Axis, Plan, Site


class PlanInParts(Plan):
    """It describes the whole run; its `parts` draw the samples. `axes` tell them apart, and come first in the grid."""

    def __init__(self, case: Case, parts: list[Plan], axes: Mapping[str, Sequence[str]]) -> None:
        super().__init__(parts[0].case, parts[0].given, parts[0].samples)
        self.case, self._parts = case, parts
        for part in parts:
            self.units |= part.units
        self.items = max((part.items for part in parts), key=lambda items: items.usual)
        self.axes = {path: Axis(np.array(names), "") for path, names in axes.items()} | self.axes
        self.grid = tuple(len(axis.values) for axis in self.axes.values())
        self.points, self.rows = self.points * len(parts), self.rows * len(parts)
        self._recorded = list(dict.fromkeys(path for part in parts for path in part.recorded()))
        self._check_limits()

    @property
    def parts(self) -> list[Plan]:
        return self._parts

    def recorded(self) -> list[str]:
        return self._recorded


def _of_one_size(cases: Sequence[Case], given: Mapping[str, tuple[int, ...]], sites: Sequence[Any]) -> list[Plan]:
    """If one brings scatter with it, every other needs a population too."""

    def plan_of(index: int, samples: int | None = None) -> Plan:
        with cases[index].unchanging():
            return Plan(cases[index], given, samples, sites[index])

    plans = [plan_of(index) for index in range(len(cases))]
    samples = max(plan.samples for plan in plans)
    return [plan if plan.samples == samples else plan_of(index, samples) for index, plan in enumerate(plans)]


def _of_choices(case: Case, given: Mapping[str, tuple[int, ...]]) -> Plan:
    assert case.choices is not None
    parts = _of_one_size(case.choices.cases, given, [None] * len(case.choices.cases))
    for path in sorted(path for part in parts for path in part.axes.keys() ^ parts[0].axes.keys()):
        raise InputError(f"{path}: is swept, but does not apply to every choice swept; run them apart")
    return PlanInParts(case, parts, case.choices.labels())


def _shared(case: Case) -> tuple[str, ...]:
    """As the case spells them."""
    assert case.sites is not None
    wanted, random = {path.strip().lower(): path for path in case.sites.shared}, dict[str, str]()
    for each in case.variants():
        random |= {path.lower(): path for path, field in each.numbers().items() if isinstance(field.value, Random)}
        if wanted.keys() <= random.keys():
            return tuple(random[path] for path in wanted)
    unknown = next(path for lower, path in wanted.items() if lower not in random)
    hint = nearest(unknown, random.values()) if random else "the case has none"
    raise InputError(f"sites.shared: '{unknown}' is not a random input; {hint}")


def _of_sites(case: Case, given: Mapping[str, tuple[int, ...]]) -> Plan:
    sites = case.site_cases
    assert sites is not None
    for path in (path for path in sites.paths if case.is_overridden(path, given)):
        raise InputError(f"inputs: {path}: is also given for each site; leave out one of them")
    seed, shared, stand_in = case.study.seed if case.study else 0, _shared(case), case.variants()[0]
    places = [Site(name, seed, shared, sites.faults.get(number, "")) for number, name in enumerate(sites.names)]
    parts = _of_one_size([each or stand_in for each in sites.cases], given, places)
    is_seen = any(part.is_updated and not part.fault for part in parts)
    counts = Counter(path for part in parts for path in (*part.random, *part.followers))
    # An input that few sites have, such as the depth of a tenth flaw, is not worth an array for them all.
    rare = {path for path, count in counts.items() if 2 * count < len(parts)}
    for part in parts:
        for path in part.axes:
            raise InputError(f"{path}: {NO_SWEEPS}")
        for path in part.items.random.keys() & set(shared):
            raise InputError(f"sites.shared: {path} is drawn afresh for each crack, so sites cannot share it")
        part.unrecorded = rare
        part.is_updated |= is_seen and part.shares_inputs
    plan = PlanInParts(case, parts, {AXIS: sites.names})
    plan.study = plan.study.model_copy(update={"observations": case.study and case.study.observations})
    plan.shares_inputs = parts[0].shares_inputs
    return plan


def plan_for(case: Case, given: Mapping[str, tuple[int, ...]]) -> Plan:
    """`given` has the shapes of the caller's arrays."""
    if case.site_cases:
        return _of_sites(case, given)
    for index, seen in enumerate((case.study.observations or ()) if case.study else ()):
        if seen.site is not None:
            raise InputError(f"study.observations.{index}.site: the case has no [sites]")
    return _of_choices(case, given) if case.choices else Plan(case, given)
