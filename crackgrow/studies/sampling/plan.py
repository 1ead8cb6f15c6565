"""Which samples a run has, and the numbers of any of them.

Rows run through the population of the first grid point, then of the second, with the last axis changing fastest.
"""

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Container, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.base import Case
from crackgrow.case.items import Draws
from crackgrow.case.sites import seed_of
from crackgrow.case.study import MAX_HISTORIES, MAX_SAMPLES, Study
from crackgrow.case.values import Values
from crackgrow.case.variation import MAX_GRID_POINTS, Distribution, Random, Sweep, student_pairs
from crackgrow.errors import InputError, nearest
from crackgrow.studies.sampling import random_numbers

DEFAULT_SAMPLES = 10_000
MAX_POPULATIONS = 100_000
_NO_DRAWS, _NO_STUDY = Draws({}, lambda name, items: np.empty(0)), cache(Study)


class Axis(NamedTuple):
    """The values of a sweep: numbers, or the names of choices."""

    values: NDArray[Any]
    unit: str


class Trials(NamedTuple):
    """The population again, with changes. Each array has a value for each trial."""

    points: NDArray[np.intp]
    # In place of a number of the case, or of a distribution's parameter.
    numbers: dict[str, Floats]
    # Random inputs that are held at a quantile.
    probabilities: dict[str, Floats]

    def take(self, rows: slice) -> "Trials":
        """Some of them."""
        numbers, held = ({path: array[rows] for path, array in each.items()} for each in self[1:])  # type: ignore[attr-defined]
        return Trials(self.points[rows], numbers, held)


class Site(NamedTuple):
    """Where a plan is one of several that draw their `shared` inputs from one `seed`, and the rest from their own."""

    name: str
    seed: int
    shared: tuple[str, ...]
    # Why its row cannot be used. The plan is then a stand-in, and none of its samples has an answer.
    fault: str = ""


class Plan:
    """A case's grid and population. It knows the shapes of the caller's arrays, but does not hold them."""

    def __init__(
        self, case: Case, given: Mapping[str, tuple[int, ...]], samples: int | None = None, site: Site | None = None
    ) -> None:
        if case.choices:
            raise InputError(f"{', '.join(case.choices.axes)}: a sweep over named choices needs crackgrow.run")
        self.case = case
        self.study = case.study or _NO_STUDY()
        self.site = site
        if site:
            self.study = self.study.model_copy(update={"seed": seed_of(site.seed, site.name)})
        self.given = dict(given)
        # Whether any observation bears on it, and whether it has inputs that are the same at several sites.
        self.is_updated, self.shares_inputs = bool(self.study.observations), bool(site and (site.shared or given))
        # Random inputs that a result does not keep, as the seed gives them again.
        self.unrecorded: Container[str] = ()
        self.quantities = case.input_quantities()
        self.units = {path: quantity.unit for path, quantity in self.quantities.items()}
        self.fixed = case.fixed_values()
        self.axes: dict[str, Axis] = {}
        self.random: dict[str, Random] = {}
        self._find_variations()
        self.items = case.sample_items(self.given, self.random, self.largest)
        self.random = {path: each for path, each in self.random.items() if path not in self.items.random}
        self.followers = self._take_followers()
        self.names = [*self.random, *self.items.names]
        self.is_random = bool(self.random or self.items.table)
        default = samples or self.study.samples or (DEFAULT_SAMPLES if self.is_random else 1)
        self.samples = next((shape[0] for shape in given.values()), default)
        self.grid = tuple(len(axis.values) for axis in self.axes.values())
        self.points = math.prod(self.grid)
        self.rows = self.points * self.samples
        self.replicate = random_numbers.replicate_size(self.study.sampling, self.samples) if self.names else None
        self._check_limits()
        self._pairs, self._correlated, self._cholesky = self._correlation()
        if case.required and self.samples > 1 and case.required.cycles not in self.study.service_cycles:
            service = (*self.study.service_cycles, case.required.cycles)
            self.study = self.study.model_copy(update={"service_cycles": service})

    @property
    def parts(self) -> list["Plan"]:
        """A plan for each combination of named choices, with equal numbers of rows."""
        return [self]

    @property
    def fault(self) -> str:
        """Of a site whose row cannot be used."""
        return self.site.fault if self.site else ""

    def locate(self, row: int) -> tuple["Plan", int]:
        """The part that a row belongs to, and its row there."""
        index, own = divmod(row, self.parts[0].rows)
        return self.parts[index], own

    def redrawn(self, number: int, keeps_shared: bool = False) -> "Plan":
        """The same plan with a population of its own for each `number`, of which 0 is this one's."""
        plan, seed = copy.copy(self), random_numbers.generator(self.study.seed, "population", number).integers(2**63)
        plan.study = self.study.model_copy(update={"seed": int(seed)}) if number else self.study
        if number and self.site and not keeps_shared:
            plan.site = self.site._replace(seed=seed_of(self.site.seed, f"population {number}"))
        return plan

    def may_be_nonzero(self, key: str) -> list[str]:
        """The paths that end in this key, bar those that are unset or 0 in every sample."""
        paths = (*filter(self.fixed.get, self.fixed), *self.axes, *self.random, *self.items.random, *self.given)
        return [path for path in paths if path.endswith(f".{key}")]

    def _find_variations(self) -> None:
        numbers = self.case.numbers()
        for path in self.given:
            if (owner := path.rpartition(".")[0]) in numbers and self.case.is_overridden(owner, self.given):
                raise InputError(f"inputs: {path}: has no effect, as the inputs give {owner} itself")
        for path, (quantity, value) in numbers.items():
            if value is None or type(value) is float or self.case.is_overridden(path, self.given):
                continue
            if isinstance(value, Sweep):
                values = np.array(value.values)
                if not (good := quantity.admits(values)).all():
                    raise InputError(f"{path}: each value {quantity.requirement()}, not {values[~good][0]:g}")
                self.axes[path] = Axis(values, quantity.unit)
            elif isinstance(value, Random):
                self.random[path] = value
                for name, sweep in value.sweeps().items():
                    if (parameter := f"{path}.{name}") not in self.given:
                        self.axes[parameter] = Axis(np.array(sweep.values), self.units[parameter])

    def _take_followers(self) -> dict[str, tuple[Random, str]]:
        """Each with the random input whose draw it shares. A correlation that the study gives it comes first."""
        named = [{name.strip().lower() for name in each.between} for each in self.study.correlations]
        return {
            path: (self.random.pop(path), leader)
            for path, leader in self.case.shared_draws().items()
            if path in self.random and leader in self.random and not any(path.lower() in pair for pair in named)
        }

    def largest(self, path: str, probability: float = 0.99) -> float:
        """The greatest value that a number takes; of a random one, that quantile."""
        if path in self.axes:
            return float(self.axes[path].values.max())
        if path in self.random:
            swept = {name: max(sweep.values) for name, sweep in self.random[path].sweeps().items()}
            return float(self.random[path].quantile(np.array([probability]), swept)[0])
        return self.fixed.get(path, 1.0)

    def _check_limits(self) -> None:
        most = MAX_GRID_POINTS if self.samples == 1 else MAX_POPULATIONS
        if self.points > most:
            raise InputError(f"{', '.join(self.axes)}: the grid has {self.points:,} points; the limit is {most:,}")
        if self.rows > MAX_SAMPLES:
            raise InputError(f"study.samples: {self.rows:,} over the whole grid; the limit is {MAX_SAMPLES:,}")
        wanted = self.study.histories
        if min(wanted if isinstance(wanted, tuple) else [wanted], default=0) < 0:
            raise InputError("study.histories: must not be negative")
        if isinstance(wanted, tuple) and max(wanted, default=0) >= self.samples:
            raise InputError(f"study.histories: samples are numbered from 0 to {self.samples - 1}")
        if self.points * (len(wanted) if isinstance(wanted, tuple) else min(wanted, self.samples)) > MAX_HISTORIES:
            raise InputError(f"study.histories: at most {MAX_HISTORIES:,} are kept, and any other can be replayed")

    def _correlation(self) -> tuple[dict[frozenset[str], float], list[str], NDArray[Any]]:
        by_lower = {path.lower(): path for path in self.random}
        pairs: dict[frozenset[str], float] = {}
        given = {path.lower() for path in self.given}
        for correlation in self.study.correlations:
            # The caller's own arrays are correlated as they come.
            if all(name.strip().lower() in given for name in correlation.between):
                continue
            for name in correlation.between:
                if name.strip().lower() not in by_lower:
                    hint = nearest(name, self.random) if self.random else "the case has none"
                    raise InputError(f"study.correlations: '{name}' is not a random input of each sample; {hint}")
            pair = frozenset(by_lower[name.strip().lower()] for name in correlation.between)
            if len(pair) == 1 or pair in pairs:
                raise InputError("study.correlations: each must name a new pair of two different inputs")
            pairs[pair] = correlation.coefficient
        paths = [path for path in self.random if any(path in pair for pair in pairs)]
        # A score depends on those before it, and one that is shared must depend on no site's own.
        paths.sort(key=lambda path: not (self.site and path in self.site.shared))
        matrix = [[pairs.get(frozenset((one, other)), float(one == other)) for one in paths] for other in paths]
        try:
            return pairs, paths, np.linalg.cholesky(matrix) if paths else np.empty((0, 0))
        except np.linalg.LinAlgError:
            raise InputError("study.correlations: they contradict each other (not positive definite)") from None

    def kept_rows(self) -> list[int]:
        """The rows whose histories are kept."""
        wanted = 1 if self.rows == 1 else self.study.histories
        chosen = sorted(set(wanted)) if isinstance(wanted, tuple) else range(min(wanted, self.samples))
        return [point * self.samples + sample for point in range(self.points if chosen else 0) for sample in chosen]

    def _by_row(self, fetch: Callable[[int, int], Any], start: int, stop: int) -> Any:
        """Grid points share their samples' numbers: `fetch` gives those of a run of samples."""
        first, count = start % self.samples, stop - start
        if first + count <= self.samples:
            return fetch(first, first + count)
        if count >= self.samples:
            return np.take(fetch(0, self.samples), np.arange(start, stop) % self.samples, axis=0)
        return np.concatenate([fetch(first, self.samples), fetch(0, first + count - self.samples)])

    def given_rows(self, arrays: Mapping[str, Any], start: int, stop: int) -> dict[str, Floats]:
        """These rows of the caller's arrays."""
        return {
            path: self._by_row(partial(lambda array, a, b: array[a:b], array), start, stop)
            for path, array in arrays.items()
        }

    def swept(self, points: NDArray[Any]) -> dict[str, Floats]:
        """Each axis's value at these grid points."""
        places = np.unravel_index(points, self.grid) if self.axes else ()
        return {path: axis.values[place] for (path, axis), place in zip(self.axes.items(), places, strict=True)}

    def _uniforms(self, start: int, stop: int) -> dict[str, Floats]:
        method, shared = self.study.sampling, self.site.shared if self.site else ()
        own = [name for name in self.names if name not in shared]
        found = random_numbers.uniforms(method, self.study.seed, self.samples, own, start, stop, bool(self.site))
        if self.site:
            found |= random_numbers.uniforms(method, self.site.seed, self.samples, shared, start, stop)
        return found

    def _draws(self, start: int, stop: int) -> Draws:
        if not self.is_random:
            return _NO_DRAWS
        seed = self.study.seed
        uniforms = cache(self._uniforms)

        def per_sample(name: str, first: int, last: int) -> Floats:
            return uniforms(first, last)[name]

        def for_items(name: str, items: int) -> Floats:
            return self._by_row(partial(random_numbers.crack_uniforms, seed, name, cracks=items), start, stop)

        return Draws({name: self._by_row(partial(per_sample, name), start, stop) for name in self.names}, for_items)

    def values(self, start: int, stop: int, given: Mapping[str, Any]) -> Values:
        """The numbers of rows `start:stop`. Whatever is in `given` is not drawn."""
        swept = self.swept(np.arange(start, stop) // self.samples) if self.axes else {}
        return self._realise(Values({**self.fixed, **given}, stop - start), swept, self._draws(start, stop), given)

    def values_from(self, draws: Draws, samples: int, point: int) -> Values:
        """The numbers of further samples at one grid point."""
        return self._realise(Values(self.fixed, samples), self.swept(np.full(samples, point)), draws, {})

    def trials(self, trials: Trials, start: int, stop: int, given: Mapping[str, Any]) -> Values:
        """The numbers of samples `start:stop` in each trial in turn. `given` has those rows of the caller's arrays."""
        draws, count, size = self._draws(start, stop), len(trials.points), stop - start

        def tiled(array: Floats) -> Floats:
            return np.tile(array, (count, 1)[: array.ndim])

        def repeated(arrays: Mapping[str, Any]) -> dict[str, Any]:
            return {path: np.repeat(array, size) for path, array in arrays.items()}

        by_name = {name: tiled(numbers) for name, numbers in draws.by_name.items()} | repeated(trials.probabilities)
        given = {path: tiled(array) for path, array in given.items()}
        return self._realise(
            Values({**self.fixed, **given}, count * size),
            repeated(self.swept(trials.points) | trials.numbers),
            Draws(by_name, lambda name, items: tiled(draws.for_items(name, items))),
            given,
        )

    def _realise(self, values: Values, swept: Mapping[str, Any], draws: Draws, given: Mapping[str, Any]) -> Values:
        parameters: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, value in (*given.items(), *swept.items()):
            owner, _, name = key.rpartition(".")
            parameters[owner][name] = value
        values.update({path: value for path, value in swept.items() if path in self.units})
        scores = self._correlated_scores(draws)
        students = student_pairs(self.random, scores, self._pairs)
        drawn_as = {path: (variation, path) for path, variation in self.random.items()} | self.followers
        # A parameter that is out of its range makes its sample invalid.
        with np.errstate(all="ignore"):
            for path, (variation, drawn) in drawn_as.items():
                if path in given:
                    continue
                if path in students and isinstance(variation, Distribution):
                    values[path] = variation.from_student(students[path], parameters[path])
                elif drawn in scores:
                    values[path] = variation.from_normal(scores[drawn], parameters[path])
                else:
                    values[path] = variation.quantile(draws.by_name[drawn], parameters[path])
        quantiles = {
            path: partial(each.quantile, swept={name: v[:, None] for name, v in parameters[path].items()})
            for path, each in self.items.random.items()
        }
        values.update(self.items.draw(values, draws, quantiles))
        return values

    def _correlated_scores(self, draws: Draws) -> dict[str, Any]:
        if not self._correlated:
            return {}
        from scipy.special import ndtri

        scores = [ndtri(draws.by_name[path]) for path in self._correlated]
        # Not a matrix product, whose rounding depends on the number of samples.
        return {
            path: sum(weight * score for weight, score in zip(row, scores, strict=True) if weight)
            for path, row in zip(self._correlated, self._cholesky, strict=True)
        }

    def recorded(self) -> list[str]:
        """The inputs that a result keeps for every row."""
        drawn = (path for path in (*self.random, *self.followers) if path not in self.unrecorded)
        return [*self.given, *drawn, *self.items.recorded]
