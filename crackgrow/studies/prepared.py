"""A case as a function from inputs to lives, for optimisers and samplers that call it thousands of times."""

import os
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.case import registry, screening
from crackgrow.case.base import Case
from crackgrow.case.batch import Options
from crackgrow.case.toml_file import as_case
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.studies.execution.chunks import largest_chunk
from crackgrow.studies.sampling.given_inputs import check_inputs, from_table
from crackgrow.studies.sampling.plan import Plan, Trials
from crackgrow.studies.sampling.random_numbers import REPLICATES

_MOST_FORMS = 64


class _Form(NamedTuple):
    """The work that depends only on the paths and the shapes of the inputs."""

    fixed: dict[str, float]
    samples: int
    largest_chunk: int
    settled: set[Any]
    # Draws the random inputs, where a parameter of a distribution is among the inputs.
    plan: Plan | None


def _key(inputs: dict[Any, Any]) -> tuple[Any, ...]:
    return tuple([(path, type(x) is np.ndarray and (x.dtype, x.shape)) for path, x in inputs.items()])


class Prepared:
    """Call it with `inputs`, as `run` takes them, for an array of the case's main result: NaN for a bad sample.

    It gives what `run` would, on the calling thread, without flags or warnings. Threads may share it, and it pickles.
    """

    def __init__(self, case: Case, law: Callable[..., Any] | None = None) -> None:
        if case.choices:
            raise InputError(f"{', '.join(case.choices.axes)}: prepare takes one choice, not a sweep over several")
        if case.sites:
            raise InputError("sites: prepare takes one site; give the sites' numbers as its inputs")
        # Its own, since a case's lists can be changed.
        self.case = case.model_copy(deep=True)
        self._quantities, self._analysis = case.input_quantities(), registry.named(case.analysis)
        self._options = Options(law=law)
        self._forms: dict[tuple[Any, ...], _Form] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Prepared, (self.case, self._options.law)

    def _form(self, given: Mapping[str, NDArray[np.float64]]) -> _Form:
        plan = Plan(self.case, {path: array.shape for path, array in given.items()})
        draws = any(path.rpartition(".")[0] in (*plan.random, *plan.items.random) for path in given)
        if varying := [*plan.axes, *([] if draws else filter(None, [*plan.random, plan.items.table]))]:
            raise InputError(f"{', '.join(varying)}: varies in the case; fix it there, or give it among the inputs")
        samples, most = plan.samples if given else 1, largest_chunk(plan.items.usual)
        return _Form(plan.fixed, samples, most, set(), plan if draws else None)

    def _checked(self, inputs: Any) -> tuple[Any, _Form]:
        """Float arrays with the paths and shapes of an earlier call need no second look."""
        if type(inputs) is not dict or not (form := self._forms.get(_key(inputs))):
            inputs = check_inputs(self.case, from_table(self.case, inputs)[1], self._quantities)
            if len(self._forms) >= _MOST_FORMS:
                self._forms.clear()
            form = self._forms.get(_key(inputs)) or self._forms.setdefault(_key(inputs), self._form(inputs))
        return inputs, form

    def _results(self, values: Values, settled: set[Any]) -> NDArray[np.float64]:
        values.settled = settled
        invalid, causes = screening.screen(self.case, values, self._quantities)
        if not causes:
            return self._analysis.main_results(self.case, values, self._options)
        found = np.full(values.samples, np.nan)
        found[~invalid] = self._analysis.main_results(self.case, values.take(~invalid), self._options)
        return found

    def __call__(self, inputs: Any = None) -> NDArray[np.float64]:
        """One value for each sample."""
        given, (fixed, samples, most, settled, plan) = self._checked(inputs)
        if plan:
            runs = [(start, min(start + most, samples)) for start in range(0, samples, most)]
            drawn = (plan.values(*run, plan.given_rows(given, *run)) for run in runs)
            return np.concatenate([self._results(values, set()) for values in drawn])
        values = Values(fixed | given, samples)
        if samples <= most:
            return self._results(values, settled)
        parts = (values.take(slice(start, start + most)) for start in range(0, samples, most))
        return np.concatenate([self._results(part, settled) for part in parts])

    @property
    def is_random(self) -> bool:
        """Whether the case has anything to draw."""
        return Plan(self.case, {}).is_random

    def populations(self, trials: Mapping[str, Any], samples: int) -> NDArray[np.float64]:
        """A row of results for each trial, from the same draws of the case's random inputs in all.

        `trials` are as `inputs`, with one value for each trial.
        """
        given = check_inputs(self.case, trials, self._quantities)
        # A study splits its samples among several designs. The first design of a larger one is more even.
        drawn = samples * REPLICATES
        plan = Plan(self.case, dict.fromkeys(given, (drawn,)), drawn)
        if plan.axes:
            raise InputError(f"{', '.join(plan.axes)}: is swept in the case; fix it there, or give it among the trials")
        count, most = max(map(len, given.values()), default=1), largest_chunk(plan.items.usual)
        every, found = Trials(np.zeros(count, np.intp), given, {}), np.empty((count, samples))
        step = max(most // samples, 1)
        for start, first in product(range(0, samples, most), range(0, count, step)):
            part = found[first : first + step, start : start + most]
            values = plan.trials(every.take(slice(first, first + step)), start, start + part.shape[1], {})
            part[:] = self._results(values, set()).reshape(part.shape)
        return found


def prepare(
    case: Case | Mapping[str, Any] | str | os.PathLike[str], *, law: Callable[..., Any] | None = None
) -> Prepared:
    """A function from `inputs` to an array of lives, with the fixed work done once.

    Whatever is random or swept in the case must be among the inputs. But if a distribution's parameter is among them,
    the random inputs are drawn, from the same random numbers at every call. Use `run` to see the warnings.
    The function takes `inputs` as `run` does, and gives NaN for a bad sample. Threads may share it, and it pickles.
    `law` is a growth rate of your own, as `run` takes it.

    Examples:
        >>> lives = crackgrow.prepare("examples/three-cracks.toml")
        >>> cycles = lives({"load.membrane_range": np.array([60.0, 80.0, 100.0])})
    """
    return Prepared(as_case(case), law)
