"""What a fit gives: each specimen's constants, their scatter, and a law to paste into a case."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crackgrow.array_types import Floats

_LEAST_FOR_SCATTER = 3
# A case needs a coefficient strictly inside (-1, 1).
_MOST_CORRELATION = 1 - 1e-10


class SpecimenFit(NamedTuple):
    """One specimen's constants, and its secant growth rates at the middle of each interval, in the law's units.

    `misfit` is the root mean square of measured less fitted cycles, as a fraction of the cycles that the test ran.
    A fit to measured rates has no cycles or sizes, and its misfit is that of the logarithm of the rate.
    """

    name: str
    C: float
    m: float
    misfit: float
    cycles: Floats
    size: Floats
    fitted_cycles: Floats
    delta_k: Floats
    rate: Floats


@dataclass(frozen=True, repr=False)
class Fit:
    """The Paris constants of a set of specimens: median C and mean m, and the scatter of ln C and m.

    The scatter is NaN for fewer than three specimens.

    Attributes:
        C: The geometric mean over the specimens, in `rate_unit` and `k_unit`.
        m: The mean exponent.
        sigma_ln_C: The standard deviation of ln C.
        std_m: That of m.
        correlation: Between ln C and m.
        specimens: Each one's own fit.
        warnings: Doubts about the data or the fit.
    """

    C: float
    m: float
    sigma_ln_C: float
    std_m: float
    correlation: float
    rate_unit: str
    k_unit: str
    specimens: tuple[SpecimenFit, ...]
    warnings: tuple[str, ...]

    def to_toml(self, predictive: bool = True) -> str:
        """The `[law]` table of a case and, where C and m both scatter, their entry in `[study]`.

        The scatter is that to expect of one more specimen, given how few were tested. Without `predictive` it is
        that of the tested ones, as if it were known exactly.
        """
        count = len(self.specimens)
        widening = math.sqrt(1 + 1 / count) if predictive else 1.0
        freedom = f", degrees_of_freedom = {count - 1}" * predictive
        # C and m are so closely correlated that rounding either would change the scatter in life.
        coefficient, exponent = f"{self.C:.9e}", f"{self.m:.10g}"
        if self.sigma_ln_C > 0:
            spread = f"sigma_ln = {widening * self.sigma_ln_C:.10g}{freedom}"
            coefficient = f'{{ distribution = "lognormal", median = {coefficient}, {spread} }}'
        if self.std_m > 0:
            exponent = f'{{ distribution = "normal", mean = {exponent}, std = {widening * self.std_m:.10g}{freedom} }}'
        delta_k = np.concatenate([specimen.delta_k for specimen in self.specimens])
        lines = [
            f"# From {count} specimen(s), with delta K from {delta_k.min():.3g} to {delta_k.max():.3g}.",
            "[law]",
            'kind = "paris"',
            f"C = {coefficient}",
            f"m = {exponent}",
            f"rate_unit = {_quoted(self.rate_unit)}",
            f"k_unit = {_quoted(self.k_unit)}",
        ]
        if math.isfinite(self.correlation):
            correlation = np.clip(self.correlation, -_MOST_CORRELATION, _MOST_CORRELATION)
            lines += ["", "[[study.correlations]]", 'between = ["law.C", "law.m"]', f"coefficient = {correlation:.10f}"]
        return "\n".join(lines) + "\n"

    def __repr__(self) -> str:
        law = f"C = {self.C:.4g} ({self.rate_unit}, {self.k_unit}), m = {self.m:.4g}"
        return f"<Fit of {len(self.specimens)} specimen(s): {law}>"


def _quoted(unit: str) -> str:
    return '"' + " ".join(unit.replace('"', " in").split()) + '"'


class Fitted(NamedTuple):
    """A specimen's fit, and the doubts about it."""

    fit: SpecimenFit
    doubts: list[str]


def _warnings(fitted: list[Fitted], fits_m: bool) -> Iterator[str]:
    if 1 < len(fitted) < _LEAST_FOR_SCATTER:
        yield f"scatter needs at least {_LEAST_FOR_SCATTER} specimens, so only the average law is given"
    doubted: dict[str, list[str]] = {}
    for one, doubts in fitted:
        is_narrow = fits_m and one.delta_k.max() < 1.2 * one.delta_k.min()
        for doubt in [*doubts, *["ΔK rises by less than 20 %, which says little about m"] * bool(is_narrow)]:
            doubted.setdefault(doubt, []).append(one.name)
    for doubt, names in doubted.items():
        yield f"specimen {', '.join(names[:5])}{f' and {len(names) - 5} more' * (len(names) > 5)}: {doubt}"


def combined(fitted: list[Fitted], m: float | None, rate_unit: str, k_unit: str, warnings: tuple[str, ...]) -> Fit:
    """The law of a set of specimens. `m` is the exponent, if it was fixed."""
    fits = [one.fit for one in fitted]
    log_c, exponents = np.log([one.C for one in fits]), np.array([one.m for one in fits])
    # Less the first, so that equal values have a spread of exactly 0.
    spreads = [np.std(x - x[0], ddof=1) if len(fits) >= _LEAST_FOR_SCATTER else math.nan for x in (log_c, exponents)]
    return Fit(
        C=math.exp(log_c.mean()),
        m=m or float(exponents.mean()),
        sigma_ln_C=float(spreads[0]),
        std_m=float(spreads[1]),
        correlation=float(np.corrcoef(log_c, exponents)[0, 1]) if all(x > 0 for x in spreads) else math.nan,
        rate_unit=rate_unit,
        k_unit=k_unit,
        specimens=tuple(fits),
        warnings=(*warnings, *_warnings(fitted, m is None)),
    )
