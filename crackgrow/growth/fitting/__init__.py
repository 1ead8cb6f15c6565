"""Fits the Paris law to measurements, of one specimen or many: crack size against cycles, or rate against ΔK."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import numpy as np

from crackgrow import units
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError, nearest
from crackgrow.growth.fitting import surface_cracks
from crackgrow.growth.fitting.curves import Scales
from crackgrow.growth.fitting.measured_rates import fit_rates
from crackgrow.growth.fitting.result import Fit, Fitted, combined
from crackgrow.growth.fitting.through_cracks import SIZES, fit_through, loads_of
from crackgrow.growth.readers.crack_lengths import Specimen, read_crack_lengths, read_surface_cracks
from crackgrow.growth.readers.rates import Rates, read_measured_rates
from crackgrow.tables.source import Source, is_table
from crackgrow_kernels.geometries import GEOMETRIES

__all__ = ["Fit", "fit"]

_Named = TypeVar("_Named", Specimen, Rates)
_UNITS = {"membrane_range": "MPa", "bending_range": "MPa", "force_range": "N", "m": "", "aspect_ratio": ""}
# Stress ratios closer than this are those of one test, as a rig logs them.
_SAME_RATIO = 0.05
# Likewise for loads, as a part of the greatest.
_SAME_LOAD = 0.05


def _number(name: str, given: Any, k_unit: str) -> float:
    unit = k_unit if name.endswith("delta_k") else _UNITS.get(name, "mm")
    quantity = Quantity(unit, at_least=0) if name.endswith("_range") else Quantity(unit, above=0)
    return quantity.checked(name, given)


def _scale(name: str, unit: str, bare: str) -> float:
    try:
        return 1 / units.factor(unit, bare)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _check_arguments(kind: str, given: Mapping[str, float]) -> None:
    if kind not in SIZES:
        sizes, loads, optional = surface_cracks.SIZES, surface_cracks.LOADS, surface_cracks.OPTIONAL
    else:
        sizes, loads, optional = SIZES[kind], loads_of(kind), ()  # type: ignore[assignment]
    takes = (*sizes, *loads, *optional, "min_size", "max_size")
    for name in given:
        if name not in takes:
            raise InputError(f"{name}: does not apply to the {kind} geometry, which takes {', '.join(takes)}")
    for name in sizes:
        if name not in given:
            raise InputError(f"{name}: is required for the {kind} geometry")
    if not any(given.get(name) for name in loads):
        raise InputError(f"{loads[0]}: is required, and must be above 0")


def _arrays(data: Any, form: str, count: int) -> dict[str, list[Any]]:
    """Each specimen's `count` arrays. None stands for one that was not measured."""
    shape = f"data: expected a file, a frame, arrays {form}, or a dictionary of those by specimen name"
    found = {}
    for name, parts in (data if isinstance(data, Mapping) else {"1": data}).items():
        try:
            if len(parts := list(parts)) != count or any(units.unit_carried(p) or np.ma.is_masked(p) for p in parts):
                raise ValueError
            blank = np.full(np.shape(parts[0]), np.nan)
            arrays = [np.asarray(blank if part is None else part, dtype=float) for part in parts]
        except (TypeError, ValueError):
            raise InputError(f"{shape}, in bare numbers") from None
        if arrays[0].ndim != 1 or len({array.shape for array in arrays}) > 1:
            raise InputError(f"{shape}; specimen {name} has shapes {' and '.join(str(a.shape) for a in arrays)}")
        found[str(name)] = arrays
    return found


def _specimens_in(data: Any, kind: str) -> list[Specimen]:
    form = ("(cycles, depth, half_length)", 3) if kind not in SIZES else ("(cycles, size)", 2)
    specimens = []
    for name, (cycles, *sizes) in _arrays(data, *form).items():
        least, most = np.fmin.reduce(sizes), np.fmax.reduce(sizes)
        if not np.all(np.isfinite(cycles) & np.isfinite(most) & (cycles >= 0) & (least > 0)):
            raise InputError(f"specimen {name}: cycles must be finite and at least 0, and sizes finite and above 0")
        order = np.lexsort((sizes[0], cycles))
        specimens.append(Specimen(name, cycles[order], *(size[order] for size in sizes)))
    return specimens


def _rates_in(data: Any) -> list[Rates]:
    measured = [Rates(name, *pair, frozenset()) for name, pair in _arrays(data, "(delta_k, rate)", 2).items()]  # type: ignore[call-arg]
    for name, delta_k, rate, _ in measured:
        if not np.all(np.isfinite(delta_k) & np.isfinite(rate) & (delta_k > 0)):
            raise InputError(f"specimen {name}: rates must be finite, and ΔK finite and above 0")
    return measured


def _chosen(specimens: list[_Named], names: Iterable[str] | None) -> list[_Named]:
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


def _within_sizes(specimen: Specimen, given: Mapping[str, float]) -> Specimen:
    name, cycles, size, half_length, load = specimen
    judged = max((each for each in (size, half_length) if each is not None), key=lambda each: np.isfinite(each).sum())
    kept = ~(judged < given.get("min_size", 0)) & ~(judged > given.get("max_size", math.inf))
    if "aspect_ratio" in given and not kept[:1].all():
        raise InputError("min_size: leaves out the first reading, which is the one that aspect_ratio belongs to")
    lengths = None if half_length is None else half_length[kept]
    return Specimen(name, cycles[kept], size[kept], lengths, load and load.at(kept))


def _follows_log(specimens: list[Specimen], key: str, given: Mapping[str, float], can: bool) -> bool:
    """Whether each reading takes the range that was logged with it, as when load is shed. It must agree with `key`."""
    loads = np.concatenate([one.load.values for one in specimens if one.load] or [np.empty(0)])
    if not (logged := specimens[0].load) or np.isnan(loads).all():
        return False
    low, high, stated = np.nanmin(loads), np.nanmax(loads), given.get(key, 0)
    is_range = logged.unit == _UNITS[key] and not given.get("bending_range")
    unused = "or call it 'unused' with `columns` (--column unused=HEADING)"
    if is_range and not (1 - _SAME_LOAD) * low <= stated <= (1 + _SAME_LOAD) * high:
        raise InputError(
            f"{key}: is {stated:g}, but by {logged.label} it is {low:g} to {high:g}; correct one, {unused}"
        )
    varies = high - low > _SAME_LOAD * high
    if varies and not (is_range and can):
        advice = f"give its range in {_UNITS[key]}, " * can
        raise InputError(
            f"{key}: is one load, but that of {logged.label} varies from {low:g} to {high:g}; {advice}keep to one "
            f"load with `specimens`, `min_size` and `max_size`, {unused}"
        )
    return bool(varies)


def _fit_sizes(
    data: Any, kind: str, given: dict[str, float], names: Iterable[str] | None, scales: Scales, m: float | None
) -> list[Fitted]:
    _check_arguments(kind, given)
    key = loads_of(kind)[0] if kind in SIZES else surface_cracks.LOADS[0]
    if not isinstance(data, Source):
        tests = _specimens_in(data, kind)
    elif kind not in SIZES:
        tests = read_surface_cracks(data)
    else:
        # With one crack that has one tip, "length" can only be a.
        tests = read_crack_lengths(data, "a" if GEOMETRIES[kind].reach == 1 else None, _UNITS[key])
    specimens = [_within_sizes(specimen, given) for specimen in _chosen(tests, names)]
    if not _follows_log(specimens, key, given, kind in SIZES):
        specimens = [specimen._replace(load=None) for specimen in specimens]
    if kind in SIZES:
        return [fit_through(specimen, kind, given, scales, m) for specimen in specimens]
    return [surface_cracks.fit_surface(specimen, given, scales, m) for specimen in specimens]


def _fit_measured_rates(measured: list[Rates], given: dict[str, float], m: float | None) -> list[Fitted]:
    ratios = [ratio for one in measured for ratio in one.ratios]
    if ratios and np.ptp(ratios) > _SAME_RATIO:
        names = ", ".join(one.name for one in measured[:12])
        raise InputError(
            f"specimens: the stress ratio runs from {min(ratios):g} to {max(ratios):g}, and a Paris law holds for one; "
            f"choose among {names} with `specimens` (--specimen)"
        )
    fitted = []
    for one in measured:
        kept = (one.delta_k >= given.get("min_delta_k", 0)) & (one.delta_k <= given.get("max_delta_k", math.inf))
        kept &= np.isfinite(one.rate)
        fitted.append(fit_rates(one._replace(delta_k=one.delta_k[kept], rate=one.rate[kept]), m))
    return fitted


def fit(
    data: Any,
    geometry: str | None,
    *,
    width: float | str | None = None,
    thickness: float | str | None = None,
    hole_radius: float | str | None = None,
    aspect_ratio: float | None = None,
    membrane_range: float | str | None = None,
    bending_range: float | str | None = None,
    force_range: float | str | None = None,
    m: float | None = None,
    specimens: Iterable[str] | None = None,
    min_size: float | str | None = None,
    max_size: float | str | None = None,
    min_delta_k: float | str | None = None,
    max_delta_k: float | str | None = None,
    columns: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    rate_unit: str = "m/cycle",
    k_unit: str = "MPa*m^0.5",
) -> Fit:
    """The Paris constants of each specimen, and their scatter.

    `geometry` is the specimens' kind, such as "centre", "compact" or "surface". Their sizes and load are named as in a
    case, in mm, MPa and N or as text with a unit. The result's `to_toml()` gives the law to paste into a case.

    `data` is a file, a pandas frame, arrays, or a dictionary of arrays by specimen name. The arrays are (cycles, size)
    in mm, where the size is the half length of a centre crack and the length of any other through crack; or
    (cycles, depth, half_length) for the "surface" geometry, with None for a size that was not measured. With a
    `geometry` of None the data are measured rates, and the arrays are (delta_k, rate) in the law's units.

    Giving `m` fixes it, and only C is fitted. `columns` says which column of a file or a frame is which, and
    `encoding` is that of a file for which it cannot be inferred.
    `specimens` chooses some by name. Readings outside `min_size` to `max_size`, or measured rates outside
    `min_delta_k` to `max_delta_k`, are left out. C is given in `rate_unit` and `k_unit`.
    """
    scales = Scales(_scale("rate_unit", rate_unit, "mm/cycle"), _scale("k_unit", k_unit, "MPa*mm^0.5"))
    sizes = {"width": width, "thickness": thickness, "hole_radius": hole_radius, "aspect_ratio": aspect_ratio}
    loads = {"membrane_range": membrane_range, "bending_range": bending_range, "force_range": force_range}
    limits = {"min_size": min_size, "max_size": max_size, "min_delta_k": min_delta_k, "max_delta_k": max_delta_k}
    numbers = sizes | loads | limits | {"m": m}
    given = {name: _number(name, value, k_unit) for name, value in numbers.items() if value is not None}
    exponent = given.pop("m", None)
    if is_table(data):
        data = Source(data, columns, encoding=encoding, how="`columns` (--column NAME=HEADING)")
    elif columns:
        raise InputError("columns: names the columns of a file or a frame, and the data are arrays")

    if geometry is None:
        for name in (name for name in given if not name.endswith("delta_k")):
            raise InputError(f"geometry: is required, since {name} is given")
        measured = read_measured_rates(data, rate_unit, k_unit) if isinstance(data, Source) else _rates_in(data)
        fitted = _fit_measured_rates(_chosen(measured, specimens), given, exponent)
    else:
        kind, kinds = (
            str(geometry).strip().lower().replace("center", "centre").replace("_", "-"),
            [*SIZES, "surface"],
        )
        if kind not in kinds:
            raise InputError(f"geometry: '{geometry}' is not known; {nearest(kind, kinds)}")
        fitted = _fit_sizes(data, kind, given, specimens, scales, exponent)
    return combined(fitted, exponent, rate_unit, k_unit, data.account().warnings if isinstance(data, Source) else ())
