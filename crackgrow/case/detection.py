"""The probability that an inspection finds a crack of a given size."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.array_types import Floats
from crackgrow.case.numbers import Quantity
from crackgrow.case.section import Section
from crackgrow.case.settings import Size
from crackgrow.case.variation import refuse_bare_beside_unit

_Share = Annotated[float, Quantity(at_least=0, at_most=1, varies=False)]
# The standard normal score of 90 %.
_SCORE_90 = 1.2815515655446004


def sizes_in_one_unit(given: Any, *keys: str) -> Any:
    """Refuses a table in which one of these sizes is bare and another is not in mm."""
    if isinstance(given, dict):
        sizes = {key: size for key, size in given.items() if str(key).strip().lower() in keys}
        refuse_bare_beside_unit(sizes, Quantity("mm").to_bare)
    return given


def _log_logistic(sizes: Floats, median_size: float, exponent: float) -> Floats:
    return 1 / (1 + (sizes / median_size) ** exponent)


def _lognormal(sizes: Floats, a50: float, a90: float) -> Floats:
    from scipy.special import ndtr

    return ndtr(-_SCORE_90 * np.log(sizes / a50) / math.log(a90 / a50))


def _exponential(sizes: Floats, mean: float) -> Floats:
    return np.exp(-sizes / mean)


def _table(found: Floats, sizes: tuple[float, ...], probabilities: tuple[float, ...]) -> Floats:
    """No credit is taken outside the table: nothing smaller is found, and nothing larger is found more surely."""
    return 1 - np.interp(found, sizes, probabilities, left=0.0)


# The chance of missing a crack, and the keys of `detection` that give the constants.
_KINDS: dict[str, tuple[Any, set[str]]] = {
    "log-logistic": (_log_logistic, {"a50", "a90"}),
    "lognormal": (_lognormal, {"a50", "a90"}),
    "exponential": (_exponential, {"mean"}),
    "table": (_table, {"sizes", "probabilities"}),
}


class DetectionCurve(NamedTuple):
    """However large a crack is, it is found with a probability of at most `plateau`."""

    kind: str
    constants: tuple[tuple[str, Any], ...]
    # "depth", or the full "length".
    size: str
    sees_buried: bool = True
    plateau: float = 1.0

    def chance_of_missing(self, sizes: Floats) -> Floats:
        """Cracks of these sizes."""
        with np.errstate(over="ignore", divide="ignore"):
            return (1 - self.plateau) + self.plateau * _KINDS[self.kind][0](sizes, **dict(self.constants))

    def described(self) -> dict[str, Any]:
        """As keys and values."""
        return {key: value for key, value in self._asdict().items() if key != "constants"} | dict(self.constants)


def _odds(median_size: float, exponent: float, size: str, sees_buried: bool = True) -> DetectionCurve:
    return DetectionCurve("log-logistic", (("median_size", median_size), ("exponent", exponent)), size, sees_buried)


# The values are those that public sources quote from DNV-RP-C210; that the first three refer to depth is unsourced.
_METHODS = {
    "eddy-current-good": _odds(0.40, 1.43, "depth", sees_buried=False),
    "eddy-current-normal": _odds(0.45, 0.90, "depth", sees_buried=False),
    "eddy-current-bad": _odds(1.16, 0.90, "depth", sees_buried=False),
    "visual": _odds(37.15, 0.954, "length", sees_buried=False),
}


class QuotedCurve(Section):
    """A curve in one of the forms that are quoted. Its probabilities are multiplied by `plateau`."""

    kind: Literal["lognormal", "log-logistic", "exponential", "table"]
    a50: Size | None = None
    a90: Size | None = None
    mean: Size | None = None
    sizes: (
        Annotated[tuple[Annotated[float, Quantity("mm", at_least=0, varies=False)], ...], Field(max_length=1000)] | None
    ) = None
    probabilities: Annotated[tuple[_Share, ...], Field(max_length=1000)] | None = None
    plateau: Annotated[float, Quantity(above=0, at_most=1, varies=False)] = 1.0

    def _constants(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None and key not in ("kind", "plateau")}

    def curve(self, size: str) -> DetectionCurve:
        """Against this size."""
        found = DetectionCurve(self.kind, tuple(self._constants().items()), size)
        if self.kind == "log-logistic" and self.a50 and self.a90:
            found = _odds(self.a50, math.log(9) / math.log(self.a90 / self.a50), size)
        return found._replace(plateau=self.plateau)

    @model_validator(mode="before")
    @classmethod
    def _check_units(cls, given: Any) -> Any:
        return sizes_in_one_unit(given, "a50", "a90")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self._constants().keys() != (keys := _KINDS[self.kind][1]):
            raise ValueError(f"the kind '{self.kind}' takes {' and '.join(sorted(keys))}, and optionally plateau")
        if self.a50 and self.a90 and self.a90 <= self.a50:
            raise ValueError("a90 must be larger than a50")
        sizes, probabilities = self.sizes or (), self.probabilities or ()
        if self.kind == "table" and not 0 < len(sizes) == len(probabilities):
            raise ValueError("give one probability for each of the sizes")
        if any(a >= b for a, b in pairwise(sizes)) or any(a > b for a, b in pairwise(probabilities)):
            raise ValueError("the sizes must rise, and the probabilities must not fall")
        if sizes and sizes[0] == 0 and probabilities[0]:
            raise ValueError("the probability at a size of 0 must be 0, as false calls are not modelled")
        return self


class Detection(Section):
    """A named method, a quoted `detection` curve, or the constants of a log-logistic one."""

    method: Literal["eddy-current-good", "eddy-current-normal", "eddy-current-bad", "visual"] | None = None
    detection: QuotedCurve | None = None
    median_size: Size | None = None
    exponent: Annotated[float, Quantity(above=0, varies=False)] | None = None
    size: Literal["depth", "length"] | None = None
    sees_buried: bool | None = None

    @property
    def has_curve(self) -> bool:
        """Whether any of its keys is given."""
        return any(getattr(self, key) is not None for key in Detection.model_fields)

    def detection_curve(self) -> DetectionCurve:
        """The method's, or the one given."""
        if self.detection:
            found = self.detection.curve(self.size or "depth")
        elif self.median_size and self.exponent:
            found = _odds(self.median_size, self.exponent, self.size or "depth")
        else:
            found = _METHODS[str(self.method)]
        return found if self.sees_buried is None else found._replace(sees_buried=self.sees_buried)

    def _check_curve(self) -> None:
        if self.method and (self.median_size or self.exponent or self.size or self.detection):
            raise ValueError("a method fixes median_size, exponent and size; give one or the other")
        if self.detection and (self.median_size or self.exponent):
            raise ValueError("give detection, or median_size and exponent, but not both")
        if not (self.method or self.detection or (self.median_size and self.exponent)):
            raise ValueError("give a method, a detection curve, or median_size and exponent")
