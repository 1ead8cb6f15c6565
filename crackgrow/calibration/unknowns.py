"""The inputs that a calibration fits, and the coordinates in which it looks for them."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.advice import hint
from crackgrow.case.base import Case
from crackgrow.case.variation import Random
from crackgrow.errors import InputError

MOST_UNKNOWNS = 6
# How far a search may go: this factor either way, or so many times the size of a signed input.
_REACH, _SIGNED_REACH = 1e6, 20.0
_SPREADS = (".std", ".cov", ".sigma_ln", ".shape")


class Unknown(NamedTuple):
    """Its coordinate is 0 at `start`: the logarithm of a ratio or, if it may be negative, a difference over `size`."""

    path: str
    unit: str
    start: float
    size: float | None
    bounds: tuple[float, float]

    def at(self, place: Floats | float) -> Floats:
        """The input at these values of the coordinate."""
        return self.start * np.exp(place) if self.size is None else self.start + self.size * np.asarray(place)

    def slope(self, place: float) -> float:
        """Of the input against the coordinate."""
        return float(self.at(place)) if self.size is None else self.size

    @property
    def is_spread(self) -> bool:
        """Whether it says how widely a random input scatters."""
        return self.path.endswith(_SPREADS) and not self.path.endswith("weibull.shape")


def _unknown(case: Case, name: str) -> Unknown:
    numbers = case.numbers()
    candidates = {
        path: x for path, x in case.input_quantities().items() if path in numbers or path.rpartition(".")[0] in numbers
    }
    path = name if name in candidates else {each.lower(): each for each in candidates}.get(name.lower())
    if path is None:
        raise InputError(f"fit: '{name}' is not an input of this case; {hint(name, candidates)}")
    if path in numbers and isinstance(numbers[path].value, Random):
        parameters = " or ".join(each for each in candidates if each.startswith(f"{path}."))
        raise InputError(f"fit: {path} is random; fit {parameters or 'an input that is not'}")
    owner, _, key = path.rpartition(".")
    quantity, own = candidates[path], numbers[path].value if path in numbers else getattr(numbers[owner].value, key)
    start = case.defaults().get(path) if own is None else own
    # The mean of a normal distribution may have any sign, but not that of a size.
    is_signed = bool(
        quantity.admits(-1e-9) and (path in numbers or numbers[owner].quantity.admits(-1e-9) or start == 0)
    )
    if not isinstance(start, float) or not (start or is_signed):
        raise InputError(f"fit: {path} needs a value {'' if is_signed else 'above 0 '}in the case, to start from")
    # A hair inside the input's own limits, some of which are open.
    least = max((x for x in (quantity.above, quantity.at_least) if x is not None), default=-np.inf)
    most = min((x for x in (quantity.below, quantity.at_most) if x is not None), default=np.inf)
    limits = np.array([least, most]) * (1 + 1e-9 * np.sign([least, -most]))
    if is_signed:
        size = abs(start) or (100.0 if quantity.unit == "MPa" else 1.0)
        low, high = np.clip((limits - start) / size, -_SIGNED_REACH, _SIGNED_REACH)
        return Unknown(path, quantity.unit, start, size, (low, high))
    low, high = np.log(np.clip(limits / start, 1 / _REACH, _REACH))
    return Unknown(path, quantity.unit, start, None, (low, high))


def unknowns_of(case: Case, paths: str | Iterable[str]) -> list[Unknown]:
    """Refuses an input that cannot be fitted."""
    found = [_unknown(case, str(name).strip()) for name in ([paths] if isinstance(paths, str) else paths)]
    if not 1 <= len(found) <= MOST_UNKNOWNS:
        raise InputError(f'fit: name from 1 to {MOST_UNKNOWNS} inputs, such as "law.C"')
    if len({each.path for each in found}) < len(found):
        raise InputError("fit: an input is named twice")
    return found
