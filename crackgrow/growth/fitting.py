"""Fits the Paris law to measured crack size against cycles, for one specimen or many."""

import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError, nearest
from crackgrow.growth.readers.crack_lengths import Specimen, read_crack_lengths
from crackgrow_kernels.formulas import through_cracks

Floats = NDArray[np.float64]


class _Geometry(NamedTuple):
    solution: Callable[..., Any]
    sizes: tuple[str, ...]
    loads: tuple[str, ...] = ("membrane_range",)
    # The crack size, over the width, at which nothing is left of the section.
    reach: float = 1.0


_GEOMETRIES = {
    "centre": _Geometry(through_cracks.centre_crack, ("width",), reach=0.5),
    "edge": _Geometry(through_cracks.edge_crack, ("width",), ("membrane_range", "bending_range")),
    "double-edge": _Geometry(through_cracks.double_edge_crack, ("width",), reach=0.5),
    "compact": _Geometry(through_cracks.compact_specimen, ("width", "thickness"), ("force_range",)),
    "hole": _Geometry(through_cracks.hole_crack, ("hole_radius",)),
    "double-hole": _Geometry(through_cracks.double_hole_crack, ("hole_radius",)),
}
_UNITS = {"membrane_range": "MPa", "bending_range": "MPa", "force_range": "N", "m": ""}
_EXPONENTS = np.geomspace(0.1, 20, 40)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_LEAST_FOR_SCATTER = 3
_FEW = 10
# A case needs a coefficient strictly inside (-1, 1).
_MOST_CORRELATION = 1 - 1e-10


class SpecimenFit(NamedTuple):
    """One specimen's constants, and its secant growth rates at the middle of each interval, in the law's units.

    `misfit` is the root mean square of measured less fitted cycles, as a fraction of the cycles that the test ran.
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

    def to_toml(self) -> str:
        """The `[law]` table of a case and, where C and m both scatter, their entry in `[study]`."""
        # C and m are so closely correlated that rounding either would change the scatter in life.
        coefficient, exponent = f"{self.C:.9e}", f"{self.m:.10g}"
        if self.sigma_ln_C > 0:
            coefficient = f'{{ distribution = "lognormal", median = {coefficient}, sigma_ln = {self.sigma_ln_C:.10g} }}'
        if self.std_m > 0:
            exponent = f'{{ distribution = "normal", mean = {exponent}, std = {self.std_m:.10g} }}'
        delta_k = np.concatenate([specimen.delta_k for specimen in self.specimens])
        lines = [
            f"# From {len(self.specimens)} specimen(s), with delta K from {delta_k.min():.3g} to {delta_k.max():.3g}.",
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


def _number(name: str, given: Any) -> float:
    unit = _UNITS.get(name, "mm")
    quantity = Quantity(unit, at_least=0) if name.endswith("_range") else Quantity(unit, above=0)
    try:
        value = quantity.to_bare(given)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if not quantity.admits(value):
        raise InputError(f"{name}: {quantity.requirement()}, not {value:g}")
    return value


def _delta_k(kind: str, given: Mapping[str, float]) -> Callable[[Floats], Floats]:
    """ΔK in MPa√mm against crack size."""
    geometry = _GEOMETRIES[kind]
    takes = (*geometry.sizes, *geometry.loads)
    for name in given:
        if name not in takes:
            raise InputError(f"{name}: does not apply to the {kind} geometry, which takes {', '.join(takes)}")
    for name in geometry.sizes:
        if name not in given:
            raise InputError(f"{name}: is required for the {kind} geometry")
    loads = [given.get(name, 0.0) for name in geometry.loads]
    if not any(loads):
        raise InputError(f"{geometry.loads[0]}: is required, and must be above 0")
    sizes = [given[name] for name in geometry.sizes]
    return lambda a: geometry.solution(a, *sizes).under(loads[0], given.get("bending_range", 0.0))


def _from_arrays(data: Any) -> list[Specimen]:
    shape = "data: expected a file, a pair (cycles, size), or a dictionary of such pairs by specimen name"
    specimens = []
    for name, pair in (data if isinstance(data, Mapping) else {"1": data}).items():
        try:
            if any(hasattr(part, "units") or np.ma.is_masked(part) for part in pair):
                raise ValueError
            cycles, size = (np.asarray(part, dtype=float) for part in pair)
        except (TypeError, ValueError):
            raise InputError(f"{shape}, in bare numbers") from None
        if cycles.ndim != 1 or cycles.shape != size.shape:
            raise InputError(f"{shape}; specimen {name} has shapes {cycles.shape} and {size.shape}")
        if not np.all(np.isfinite(cycles) & np.isfinite(size) & (cycles >= 0) & (size > 0)):
            raise InputError(f"specimen {name}: cycles must be finite and at least 0, and sizes finite and above 0")
        order = np.lexsort((size, cycles))
        specimens.append(Specimen(str(name), cycles[order], size[order]))
    return specimens


def _chosen(specimens: list[Specimen], names: Iterable[str] | None) -> list[Specimen]:
    if names is not None:
        wanted = [names] if isinstance(names, str) else [str(name) for name in names]
        known = [specimen.name for specimen in specimens]
        for name in wanted:
            if name not in known:
                raise InputError(f"specimens: there is no '{name}'; {nearest(name, known[:100])}")
        specimens = [specimen for specimen in specimens if specimen.name in wanted]
    if not specimens:
        raise InputError("specimens: there are none to fit")
    return specimens


def _best_exponent(squares: Callable[[float], float], name: str) -> float:
    from scipy.optimize import minimize_scalar

    best = int(np.argmin([squares(m) for m in _EXPONENTS]))
    if not 0 < best < len(_EXPONENTS) - 1:
        cause = f"no m from {_EXPONENTS[0]:g} to {_EXPONENTS[-1]:g} fits its growth"
        raise InputError(f"specimen {name}: {cause}; check its data, leave it out, or give m")
    bounds = _EXPONENTS[best - 1], _EXPONENTS[best + 1]
    return float(minimize_scalar(squares, bounds=bounds, method="bounded", options={"xatol": 1e-10}).x)


def _fit_specimen(
    specimen: Specimen, delta_k: Callable[[Floats], Floats], rate_scale: float, m: float | None
) -> SpecimenFit:
    """Least squares in cycles on N(a) = N0 + ∫ da / (C ΔK^m), which for a given m is linear in 1 / C.

    The curve starts at the first reading, as a prediction does. A fitted N0 would absorb cycles that no life gets back.
    """
    name, cycles, size = specimen
    least = 3 if m is None else 2
    if min(len(np.unique(size)), len(np.unique(cycles))) < least:
        raise InputError(f"specimen {name}: needs at least {least} points of different size and cycles")
    if np.cov(cycles, size)[0, 1] <= 0:
        raise InputError(f"specimen {name}: its crack does not grow with cycles")
    # Gauss-Legendre in ln a over each interval. ΔK is scaled, so that no power of it overflows.
    half_steps = np.diff(np.log(size))[:, None] / 2
    points = size[:-1, None] * np.exp(half_steps * (1 + _NODES))
    reference = float(delta_k(size).min())
    weights, log_k = half_steps * _WEIGHTS * points, np.log(delta_k(points) / reference)

    def line(exponent: float) -> tuple[float, Floats]:
        integral = np.append(0, np.cumsum(np.sum(weights * np.exp(-exponent * log_k), axis=1)))
        slope = integral @ (cycles - cycles[0]) / (integral @ integral)
        return slope, cycles[0] + slope * integral

    if m is None:
        m = _best_exponent(lambda exponent: float(np.sum((line(exponent)[1] - cycles) ** 2)), name)
    slope, fitted = line(m)
    with np.errstate(all="ignore"):
        coefficient = float(rate_scale / slope * np.power(reference, -m))
    if not 0 < coefficient < math.inf:
        raise InputError(f"specimen {name}: m = {m:g} gives no usable C")
    apart = np.diff(cycles) > 0
    return SpecimenFit(
        name,
        coefficient,
        m,
        misfit=float(np.sqrt(np.mean((fitted - cycles) ** 2)) / np.ptp(cycles)),
        cycles=cycles,
        size=size,
        fitted_cycles=fitted,
        delta_k=delta_k((size[1:] + size[:-1]) / 2)[apart],
        rate=rate_scale * np.diff(size)[apart] / np.diff(cycles)[apart],
    )


def _warnings(fits: list[SpecimenFit], least_size: float, fits_m: bool) -> Iterable[str]:
    if 1 < len(fits) < _LEAST_FOR_SCATTER:
        yield f"scatter needs at least {_LEAST_FOR_SCATTER} specimens, so only the average law is given"
    elif 1 < len(fits) < _FEW:
        yield f"the scatter comes from only {len(fits)} specimens, and is itself uncertain"
    doubts: dict[str, Callable[[SpecimenFit], Any]] = {
        "the Paris law misses the measured cycles by more than 5 % of the test": lambda one: one.misfit > 0.05,
        "ΔK rises by less than 20 %, which says little about m": lambda one: (
            fits_m and one.delta_k.max() < 1.2 * one.delta_k.min()
        ),
        "a / width is below 0.2, outside the range of the formula for K": lambda one: one.size.min() < least_size,
    }
    for doubt, applies in doubts.items():
        if names := [one.name for one in fits if applies(one)]:
            yield f"specimen {', '.join(names[:5])}{f' and {len(names) - 5} more' * (len(names) > 5)}: {doubt}"


def _scale(name: str, unit: str, bare: str) -> float:
    try:
        return 1 / units.factor(unit, bare)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def fit(
    data: str | os.PathLike[str] | tuple[Any, Any] | Mapping[str, tuple[Any, Any]],
    geometry: str,
    *,
    width: float | str | None = None,
    thickness: float | str | None = None,
    hole_radius: float | str | None = None,
    membrane_range: float | str | None = None,
    bending_range: float | str | None = None,
    force_range: float | str | None = None,
    m: float | None = None,
    specimens: Iterable[str] | None = None,
    min_size: float | str | None = None,
    max_size: float | str | None = None,
    rate_unit: str = "m/cycle",
    k_unit: str = "MPa*m^0.5",
) -> Fit:
    """The Paris constants of each specimen, from its integrated growth curve, and their scatter.

    `data` is a file, a pair of arrays (cycles, size in mm), or a dictionary of pairs by specimen name. The size is
    the half length of a centre crack and the length of any other. Giving `m` fixes it, and only C is fitted.
    """
    kind = str(geometry).strip().lower().replace("center", "centre").replace("_", "-")
    if kind not in _GEOMETRIES:
        raise InputError(f"geometry: '{geometry}' is not known; {nearest(kind, _GEOMETRIES)}")
    sizes = {"width": width, "thickness": thickness, "hole_radius": hole_radius}
    loads = {"membrane_range": membrane_range, "bending_range": bending_range, "force_range": force_range}
    options = {"m": m, "min_size": min_size, "max_size": max_size}
    given = {name: _number(name, value) for name, value in (sizes | loads | options).items() if value is not None}
    exponent, low, high = given.pop("m", None), given.pop("min_size", 0), given.pop("max_size", math.inf)
    bare_delta_k = _delta_k(kind, given)
    rate_scale, k_scale = _scale("rate_unit", rate_unit, "mm/cycle"), _scale("k_unit", k_unit, "MPa*mm^0.5")

    if isinstance(data, str | os.PathLike):
        # With one crack that has one tip, "length" can only be a.
        measured = read_crack_lengths(data, "a" if kind in ("edge", "compact") else None)
    else:
        measured = _from_arrays(data)
    edge = _GEOMETRIES[kind].reach * given.get("width", math.inf)
    fits = []
    for name, cycles, size in _chosen(measured, specimens):
        kept = (size >= low) & (size <= high)
        if np.any(size[kept] >= edge):
            raise InputError(f"specimen {name}: a size of {size[kept].max():g} mm leaves nothing of the width")
        specimen = Specimen(name, cycles[kept], size[kept])
        fits.append(_fit_specimen(specimen, lambda a: k_scale * bare_delta_k(a), rate_scale, exponent))

    log_c, exponents = np.log([one.C for one in fits]), np.array([one.m for one in fits])
    # Less the first, so that equal values have a spread of exactly 0.
    spreads = [np.std(x - x[0], ddof=1) if len(fits) >= _LEAST_FOR_SCATTER else math.nan for x in (log_c, exponents)]
    return Fit(
        C=math.exp(log_c.mean()),
        m=exponent or float(exponents.mean()),
        sigma_ln_C=float(spreads[0]),
        std_m=float(spreads[1]),
        correlation=float(np.corrcoef(log_c, exponents)[0, 1]) if all(x > 0 for x in spreads) else math.nan,
        rate_unit=rate_unit,
        k_unit=k_unit,
        specimens=tuple(fits),
        warnings=tuple(_warnings(fits, 0.2 * given["width"] if kind == "compact" else 0, exponent is None)),
    )
