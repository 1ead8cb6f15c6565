"""The plan of a case that sweeps named choices: a plan for each combination, one after another."""

from collections.abc import Mapping

import numpy as np

from crackgrow.case.base import Case
from crackgrow.errors import InputError
from crackgrow.studies.sampling.plan import Axis, Plan


class ChoicePlan(Plan):
    """The choices are the first axes of the grid. It describes the whole run; its `parts` draw the samples."""

    def __init__(self, case: Case, given: Mapping[str, tuple[int, ...]]) -> None:
        assert case.choices is not None
        cases = case.choices.cases
        # If one choice brings scatter with it, every other needs a population too.
        samples = max(Plan(each, given).samples for each in cases)
        self._parts = [Plan(each, given, samples) for each in cases]
        super().__init__(cases[0], given, samples)
        for part in self._parts:
            for path in sorted(part.axes.keys() ^ self.axes.keys()):
                raise InputError(f"{path}: is swept, but does not apply to every choice swept; run them apart")
            self.units |= part.units
        self.case = case
        self.axes = {path: Axis(np.array(names), "") for path, names in case.choices.labels().items()} | self.axes
        self.grid = tuple(len(axis.values) for axis in self.axes.values())
        self.points, self.rows = self.points * len(cases), self.rows * len(cases)
        self._check_limits()

    @property
    def parts(self) -> list[Plan]:
        return self._parts

    def recorded(self) -> list[str]:
        return list(dict.fromkeys(path for part in self._parts for path in part.recorded()))


def plan_for(case: Case, given: Mapping[str, tuple[int, ...]]) -> Plan:
    """`given` has the shapes of the caller's arrays."""
    return ChoicePlan(case, given) if case.choices else Plan(case, given)
