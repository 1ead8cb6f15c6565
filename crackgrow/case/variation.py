"""Numbers that vary in a study: distributions and sweeps."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from crackgrow import units
from crackgrow.case.section import Section
from crackgrow.errors import InputError, nearest

MAX_GRID_POINTS = 1_000_000
# Probabilities are kept this far from 0 and 1, where quantiles are infinite.
EDGE = 2.0**-53

# The sets of parameters that define each distribution.
_FORMS: dict[str, list[tuple[str, ...]]] = {
    "normal": [("mean", "std"), ("mean", "cov")],
    "lognormal": [("mean", "cov"), ("mean", "std"), ("median", "sigma_ln")],
    "uniform": [("min", "max")],
    "weibull": [("shape", "scale"), ("shape", "scale", "location")],
    "exponential": [("mean",), ("median",)],
    "gumbel": [("location", "scale"), ("mean", "std"), ("mean", "cov")],
}
# With this, Student's t takes the place of the normal, and `std` or `sigma_ln` is its scale.
_FREEDOM = "degrees_of_freedom"
_STUDENTS_FORMS = {"normal": {"mean", "std", _FREEDOM}, "lognormal": {"median", "sigma_ln", _FREEDOM}}
_PARAMETERS = ("mean", "std", "cov", "median", "sigma_ln", "shape", "scale", "location", "min", "max", _FREEDOM)
_PURE_NUMBERS = ("cov", "sigma_ln", "shape", _FREEDOM, "probabilities", "weights")
_ALIASES = {"sd": "std", "low": "min", "lower": "min", "high": "max", "upper": "max", "loc": "location"}
MAX_TABULATED = 100_000
_RANGE_KEYS = ("start", "stop", "count", "spacing")


class Variation(Section):
    """A number that differs from sample to sample."""


class Sweep(Variation):
    """One axis of the grid."""

    values: tuple[float, ...]


class Random(Variation):
    """A random number. `swept` holds each sample's value of the parameters that are themselves swept."""

    def sweeps(self) -> dict[str, Sweep]:
        """The parameters that are axes of the grid."""
        return {name: value for name, value in self if isinstance(value, Sweep)}

    def quantile(self, probability: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        """The inverse of the distribution function."""
        raise NotImplementedError

    def from_normal(self, score: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        """The values with the same probabilities as these standard normal scores."""
        from scipy.special import ndtr

        return self.quantile(np.clip(ndtr(score), EDGE, 1 - EDGE), swept)


class Distribution(Random):
    """A named distribution, truncated to `min` and `max`. The parameters are those before truncation."""

    distribution: str
    mean: float | Sweep | None = None
    std: float | Sweep | None = None
    cov: float | Sweep | None = None
    median: float | Sweep | None = None
    sigma_ln: float | Sweep | None = None
    shape: float | Sweep | None = None
    scale: float | Sweep | None = None
    location: float | Sweep | None = None
    min: float | Sweep | None = None
    max: float | Sweep | None = None
    degrees_of_freedom: float | Sweep | None = None

    def _is_truncated(self) -> bool:
        return self.distribution != "uniform" and (self.min is not None or self.max is not None)

    def _given(self, swept: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in self if isinstance(value, float)} | dict(swept)

    def _standard_form(self, given: Mapping[str, Any]) -> tuple[Any, Any]:
        """Location and scale: of the logarithm, for a lognormal."""
        if self.distribution == "uniform":
            return given["min"], given["max"] - given["min"]
        if self.distribution == "exponential":
            return 0.0, given["mean"] if "mean" in given else given["median"] / math.log(2)
        if self.distribution == "lognormal":
            if "median" in given:
                return np.log(given["median"]), given["sigma_ln"]
            variance = np.log1p(np.square(given["cov"] if "cov" in given else given["std"] / given["mean"]))
            return np.log(given["mean"]) - variance / 2, np.sqrt(variance)
        if "scale" in given:
            return given.get("location", 0.0), given["scale"]
        std = given["std"] if "std" in given else given["cov"] * np.abs(given["mean"])
        if self.distribution == "normal":
            return given["mean"], std
        scale = std * math.sqrt(6) / math.pi
        return given["mean"] - np.euler_gamma * scale, scale

    def _probability_below(self, value: Any, given: Mapping[str, Any]) -> Any:
        from scipy.special import ndtr, stdtr

        location, scale = self._standard_form(given)
        with np.errstate(all="ignore"):
            if self.distribution == "lognormal":
                value = np.log(np.maximum(value, 0))
            reduced = np.divide(value - location, scale)
            if self.distribution in ("normal", "lognormal"):
                return stdtr(given[_FREEDOM], reduced) if _FREEDOM in given else ndtr(reduced)
            if self.distribution == "gumbel":
                return np.exp(-np.exp(-reduced))
            return -np.expm1(-(np.maximum(reduced, 0) ** given.get("shape", 1.0)))

    def _kept(self, given: Mapping[str, Any]) -> tuple[Any, Any]:
        """The probability below `min`, and that between `min` and `max`."""
        below = self._probability_below(given.get("min", -np.inf), given)
        return below, self._probability_below(given.get("max", np.inf), given) - below

    def _from_reduced(self, reduced: NDArray[np.float64], given: Mapping[str, Any]) -> NDArray[np.float64]:
        location, scale = self._standard_form(given)
        value = scale * reduced
        value += location
        return np.exp(value, out=value) if self.distribution == "lognormal" else value

    def quantile(self, probability: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        given = self._given(swept)
        if self._is_truncated():
            below, kept = self._kept(given)
            probability = np.clip(below + kept * probability, EDGE, 1 - EDGE)
        if self.distribution in ("normal", "lognormal"):
            from scipy.special import ndtri, stdtrit

            reduced = stdtrit(given[_FREEDOM], probability) if _FREEDOM in given else ndtri(probability)
        elif self.distribution == "uniform":
            reduced = probability
        elif self.distribution == "gumbel":
            reduced = -np.log(-np.log(probability))
        else:
            reduced = (-np.log1p(-probability)) ** (1 / given.get("shape", 1.0))
        value = self._from_reduced(reduced, given)
        return np.clip(value, given.get("min"), given.get("max")) if self._is_truncated() else value

    def from_normal(self, score: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        if self.distribution in ("normal", "lognormal") and not (self._is_truncated() or self.degrees_of_freedom):
            return self._from_reduced(score, self._given(swept))
        return super().from_normal(score, swept)

    def from_student(self, score: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        """The values at these values of Student's t, with its own degrees of freedom."""
        from scipy.special import stdtr

        given = self._given(swept)
        return (
            self.quantile(stdtr(given[_FREEDOM], score), swept)
            if self._is_truncated()
            else self._from_reduced(score, given)
        )

    def _check(self) -> None:
        sweeps = self.sweeps()
        if math.prod(len(sweep.values) for sweep in sweeps.values()) > MAX_GRID_POINTS:
            raise ValueError(f"a grid may have at most {MAX_GRID_POINTS:,} points")
        given = self._given(dict(zip(sweeps, np.ix_(*(sweep.values for sweep in sweeps.values())), strict=True)))
        positive = [
            _FREEDOM,
            "shape",
            "scale",
            "median",
            *["mean"] * (self.distribution in ("lognormal", "exponential")),
        ]
        for name, value in given.items():
            if name in positive and np.any(value <= 0):
                raise ValueError(f"{name} must be above 0")
            if name in ("std", "cov", "sigma_ln") and np.any(value < 0):
                raise ValueError(f"{name} must be at least 0")
        if "cov" in given and np.any(given["mean"] == 0):
            raise ValueError("cov gives no spread about a mean of 0; give std")
        if np.any(given.get("min", -np.inf) >= given.get("max", np.inf)):
            raise ValueError("min must be below max")
        if self._is_truncated() and not np.all(self._kept(given)[1] > 1e-9):
            raise ValueError("min and max leave almost none of the distribution; check their unit")


def student_pairs(
    random: Mapping[str, Random], scores: Mapping[str, Any], correlations: Mapping[frozenset[str], float]
) -> dict[str, Any]:
    """Student's t for each of two correlated inputs with the same degrees of freedom, from their normal `scores`.

    They were estimated from one sample, so they share the doubt about its scatter: they follow the bivariate t, in
    which any sum of the two is a t as well. That takes no further random number, as the squared radius r² of two
    normals and that of the t with the same probability, ν (exp(r²/ν) − 1), are both known in closed form.
    """
    found: dict[str, Any] = {}
    for (one, other), rho in ((sorted(pair), rho) for pair, rho in correlations.items()):
        freedom, others = (getattr(random[path], _FREEDOM, None) for path in (one, other))
        if isinstance(freedom, float) and freedom == others and not found.keys() & {one, other}:
            from scipy.special import exprel

            squared_radius = scores[one] ** 2 + (scores[other] - rho * scores[one]) ** 2 / (1 - rho**2)
            stretch = np.sqrt(exprel(squared_radius / freedom))
            found |= {one: stretch * scores[one], other: stretch * scores[other]}
    return found


class Tabulated(Random):
    """Straight between the cumulative `probabilities` at the `values`; or those values alone, by their `weights`."""

    distribution: str = "table"
    values: tuple[float, ...]
    probabilities: tuple[float, ...] | None = None
    weights: tuple[float, ...] | None = None

    def quantile(self, probability: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        if self.probabilities is not None:
            return np.interp(probability, self.probabilities, self.values)
        return np.quantile(self.values, probability.ravel(), method="inverted_cdf", weights=self.weights).reshape(
            probability.shape
        )


class ScipyDistribution(Random):
    """Any SciPy distribution, in the field's bare unit. A file keeps its name and percentiles, not the object."""

    distribution: str = "scipy"
    name: str
    percentiles: tuple[float, ...]
    source: Any = Field(default=None, exclude=True)

    def quantile(self, probability: NDArray[np.float64], swept: Mapping[str, Any]) -> NDArray[np.float64]:
        if self.source is None:
            raise InputError(f"the SciPy distribution '{self.name}' is not kept in a file; give it again from Python")
        return _scipy_quantile(self.source, probability)


def _scipy_quantile(source: Any, probability: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray((source.ppf if hasattr(source, "ppf") else source.icdf)(probability), dtype=float)


def _parse_scipy(source: Any) -> ScipyDistribution:
    try:
        percentiles = _scipy_quantile(source, np.array([0.001, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999]))
    except (TypeError, ValueError):
        percentiles = np.array(np.nan)
    if percentiles.ndim != 1 or not np.isfinite(percentiles).all():
        raise ValueError("a SciPy distribution needs one valid value for each of its parameters")
    name = getattr(getattr(source, "dist", None), "name", None) or type(source).__name__
    return ScipyDistribution(name=name, percentiles=tuple(percentiles.tolist()), source=source)


def _pure_number(given: Any) -> float:
    if isinstance(given, str):
        return units.magnitude(given, "")
    if isinstance(given, bool) or not isinstance(given, Real):
        raise ValueError(f"expected a number, not {type(given).__name__}")
    return float(given)


def _finite(name: str, given: Any, convert: Callable[[Any], float]) -> float:
    try:
        value = convert(given)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"{name}: {error}") from None
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, not {value}")
    return value


def refuse_bare_beside_unit(given: Mapping[str, Any], to_bare: Callable[[Any], float]) -> None:
    """Numbers that describe one thing are meant in one unit, so none may be bare if another is in a unit of its own."""
    bare = [name for name, value in given.items() if isinstance(value, Real) and value != 0]
    for name, value in given.items() if bare else ():
        unit = units.unit_in(value) if isinstance(value, str) else units.unit_carried(value)
        if unit and not math.isclose(_finite(name, f"1 {unit}", to_bare), 1):
            raise ValueError(
                f'{bare[0]} has no unit, and {name} is in {unit}; give it one, as in "{given[bare[0]]} {unit}"'
            )


def typical_range(value: Any) -> tuple[float, float]:
    """Of a number, a sweep's values other than 0, or a distribution's median."""
    if isinstance(value, Sweep):
        sizes = [size for size in value.values if size] or [0.0]
        return min(sizes), max(sizes)
    if isinstance(value, Random):
        swept = {name: sweep.values[0] for name, sweep in value.sweeps().items()}
        value = float(value.quantile(np.array([0.5]), swept)[0])
    return value, value


def _by_name(given: Mapping[Any, Any], known: Iterable[str]) -> dict[str, Any]:
    named: dict[str, Any] = {}
    for key, value in given.items():
        name = _ALIASES.get(str(key).strip().lower(), str(key).strip().lower())
        if name == "epistemic":
            raise ValueError('to mark an input as epistemic, list its path in [study], as in epistemic = ["law.C"]')
        if name not in known:
            raise ValueError(f"unknown key '{key}'; {nearest(str(key), known)}")
        if name in named:
            raise ValueError(f"'{name}' is given twice")
        if value is not None:
            named[name] = value
    return named


def _parse_range(named: Mapping[str, Any], convert: Callable[[Any], float]) -> list[float]:
    if not {"start", "stop", "count"} <= named.keys():
        raise ValueError("give a distribution, a list of values, or start, stop and count")
    refuse_bare_beside_unit({end: named[end] for end in ("start", "stop")}, convert)
    start, stop, count = (
        _finite("start", named["start"], convert),
        _finite("stop", named["stop"], convert),
        named["count"],
    )
    if not isinstance(count, Integral) or not 2 <= int(count) <= MAX_GRID_POINTS:
        raise ValueError(f"count must be a whole number from 2 to {MAX_GRID_POINTS:,}")
    spacing = str(named.get("spacing", "linear")).strip().lower()
    if spacing == "linear":
        return np.linspace(start, stop, int(count)).tolist()
    if spacing not in ("log", "logarithmic"):
        raise ValueError(f"unknown spacing '{spacing}'; {nearest(spacing, ['linear', 'log'])}")
    if min(start, stop) <= 0:
        raise ValueError("a logarithmic range needs start and stop above 0")
    return np.geomspace(start, stop, int(count)).tolist()


def _parse_sweep(given: Mapping[Any, Any], convert: Callable[[Any], float]) -> Sweep:
    named = _by_name(given, ("distribution", "values", *_RANGE_KEYS))
    if "values" not in named:
        values = _parse_range(named, convert)
    elif len(named) > 1:
        raise ValueError("give values, or start, stop and count, not both")
    else:
        listed = named["values"]
        if isinstance(listed, str | Mapping) or not hasattr(listed, "__len__") or getattr(listed, "ndim", 1) != 1:
            raise ValueError("values must be a list")
        if not 1 <= len(listed) <= MAX_GRID_POINTS:
            raise ValueError(f"values must list from 1 to {MAX_GRID_POINTS:,} numbers")
        values = [_finite("values", value, convert) for value in listed]
    return Sweep(values=tuple(values))


def _parse_table(given: Mapping[Any, Any], to_bare: Callable[[Any], float]) -> Tabulated:
    lists: dict[str, Any] = _by_name(given, ("distribution", "values", "probabilities", "weights"))
    del lists["distribution"]
    if "values" not in lists or len(lists) != 2:
        raise ValueError("a table takes values, and either their cumulative probabilities or their weights")
    for name, listed in lists.items():
        if isinstance(listed, str | Mapping) or not hasattr(listed, "__len__") or not 1 <= len(listed) <= MAX_TABULATED:
            raise ValueError(f"{name} must be a list of at most {MAX_TABULATED:,} numbers")
        lists[name] = tuple(_finite(name, item, to_bare if name == "values" else _pure_number) for item in listed)
    values, probabilities, weights = map(lists.get, ("values", "probabilities", "weights"))
    if len({len(listed) for listed in lists.values()}) > 1:
        raise ValueError(f"{' and '.join(lists)} must be lists of equal length")
    if weights and (min(weights) < 0 or not any(weights)):
        raise ValueError("weights must be at least 0, and not all 0")
    if probabilities and (probabilities[0], probabilities[-1]) != (0, 1):
        raise ValueError(
            "probabilities are cumulative, and must run from 0 to 1 so that the table holds both tails; "
            "for the chance of each value, give weights"
        )
    if values and probabilities and min(np.diff(values).min(), np.diff(probabilities).min()) < 0:
        raise ValueError("values and their cumulative probabilities must not fall")
    return Tabulated(**lists)


def _parse_distribution(given: Mapping[Any, Any], to_bare: Callable[[Any], float]) -> Distribution:
    named = _by_name(given, ("distribution", *_PARAMETERS))
    kind = str(named.pop("distribution", "")).strip().lower()
    if kind not in _FORMS:
        raise ValueError(f"unknown distribution '{kind}'; {nearest(kind, [*_FORMS, 'table'])}")
    defining = named.keys() - (() if kind == "uniform" else ("min", "max"))
    if _FREEDOM in defining and defining != _STUDENTS_FORMS.get(kind):
        raise ValueError(f"{_FREEDOM} goes with a normal's mean and std, or a lognormal's median and sigma_ln")
    if all(defining - {_FREEDOM} != set(form) for form in _FORMS[kind]):
        forms = ", or ".join(" and ".join(form) for form in _FORMS[kind])
        raise ValueError(f"the {kind} distribution takes {forms}; it was given {', '.join(named) or 'nothing'}")
    parameters: dict[str, Any] = {}
    for name, value in named.items():
        convert = _pure_number if name in _PURE_NUMBERS else to_bare
        parameters[name] = _parse_sweep(value, convert) if isinstance(value, Mapping) else _finite(name, value, convert)
    refuse_bare_beside_unit({name: value for name, value in named.items() if name not in _PURE_NUMBERS}, to_bare)
    distribution = Distribution(distribution=kind, **parameters)
    distribution._check()
    return distribution


def parameter_unit(name: str, field_unit: str) -> str:
    """The unit of a distribution's parameter."""
    return "" if name in _PURE_NUMBERS else field_unit


def parse_variation(given: Any, to_bare: Callable[[Any], float]) -> Variation:
    """A distribution or a sweep. `to_bare` converts one number or string to the field's bare unit."""
    if isinstance(given, Variation):
        return given
    if hasattr(given, "ppf") or hasattr(given, "icdf"):
        return _parse_scipy(given)
    if isinstance(given, list | tuple | np.ndarray):
        raise ValueError("expected one number; to sweep a list, write { values = [...] }")
    if not isinstance(given, Mapping):
        raise ValueError("expected a number, a string with a unit, a distribution or a sweep")
    if given.get("distribution") == "scipy" and "percentiles" in given:
        return ScipyDistribution.model_validate(given)
    keys = {str(key).strip().lower(): value for key, value in given.items()}
    if str(keys.get("distribution")).strip().lower() in ("table", "tabulated"):
        return _parse_table(given, to_bare)
    if "distribution" in keys or (keys.keys() & set(_PARAMETERS) and not keys.keys() & {"values", *_RANGE_KEYS}):
        return _parse_distribution(given, to_bare)
    return _parse_sweep(given, to_bare)
