"""The one rule that joins a history's unit to its scales.

A scale is the load for one unit of the column, as the column is written. The two units never multiply. Three
things follow from what a scale cannot mean:

- Without a scale, a column that is a load already is converted.
- A bare number cannot be the stress for one ksi of stress, so on such a column it is a plain factor.
- A modulus cannot be the stress for one microstrain, nor a limit load that for one per cent. A scale that large is
  for the whole: a strain of 1, or 100 %.
"""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from crackgrow import units
from crackgrow.case.numbers import Quantity
from crackgrow.case.variation import Random, Sweep, parse_variation
from crackgrow.errors import InputError
from crackgrow.growth.readers.history import Channel
from crackgrow.tables import multipliers
from crackgrow.tables.headings import key
from crackgrow.tables.table import Floats

# In MPa. No metal bears more than the first, and a history that peaks below the second hardly grows a crack.
_IMPOSSIBLE_STRESS, _NEGLIGIBLE_STRESS = 3000.0, 10.0
# From a soft plastic's to diamond's.
_MODULI = 1e3, 1.3e6


class _Scale(NamedTuple):
    """A scale in bare units, the range of its typical values, and the units that it was written in."""

    value: Any
    typical: tuple[float, float]
    written: set[str]
    is_per_unit: bool


def _typical(value: Any) -> tuple[float, float]:
    if isinstance(value, Sweep):
        sizes = [size for size in value.values if size] or [0.0]
        return min(sizes), max(sizes)
    if isinstance(value, Random):
        swept = {name: sweep.values[0] for name, sweep in value.sweeps().items()}
        value = float(value.quantile(np.array([0.5]), swept)[0])
    return value, value


def _scale(name: str, given: Any, bare: str, unit: str) -> _Scale:
    """Reads a scale, which may name the column's unit outright, as "2 MPa/kN" does."""
    written: set[str] = set()
    per_unit = False

    def to_bare(number: Any) -> float:
        nonlocal per_unit
        if hasattr(number, "magnitude"):
            number = f"{float(number.magnitude)!r} {number.units:~C}"
        own = units.unit_in(number) if isinstance(number, str) else ""
        if own and (suffix := re.search(rf"(/| per ) ?\(?{re.escape(unit)}\)?\s*$", number)):
            per_unit = True
            return Quantity(bare).to_bare(number[: suffix.start()])
        if own and (units.is_per_fraction(own) or not units.converts(own, bare)) and multipliers.is_unit(unit):
            per_unit, plain = True, multipliers.parts(unit)[1]
            return Quantity(f"{bare}/({plain})").to_bare(number) * multipliers.factor(unit, plain)
        if value := Quantity(bare).to_bare(number):
            written.add(own)
        return value

    try:
        is_one = isinstance(given, str | Real) or hasattr(given, "magnitude")
        value = to_bare(given) if is_one else parse_variation(given, to_bare)
        if per_unit and written:
            raise ValueError(f"give every number of it for one {unit}, or none")
        return _Scale(value, _typical(value), written, per_unit)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _on_a_load(channel: Channel, name: str, scale: _Scale, bare: str, unit: str) -> float:
    """What the column is multiplied by before its scale, where it is a stress or a force already."""
    size = multipliers.factor(unit, bare)
    where = f"{channel.column.label} is in {unit}, which is converted without a {name}"
    if math.isclose(size, 1) or scale.is_per_unit:
        return 1.0
    if all(scale.written) and scale.written:
        is_same = all(math.isclose(units.factor(each, bare), size) for each in scale.written)
        if is_same or all(math.isclose(each, size, rel_tol=0.02) for each in scale.typical):
            return 1.0
    elif not any(scale.written) and not any(math.isclose(each, size, rel_tol=0.02) for each in scale.typical):
        if scale.typical not in ((1, 1), (0, 0)):
            channel.table.warnings.append(
                f'{where}; the bare {name} multiplies it further (write "2 {unit}" for twice)'
            )
        return size
    raise channel.table.error(f'{where}; leave {name} out, or write it as so many {unit}: "1 {unit}" changes nothing')


def _is_for_the_whole(channel: Channel, scale: float, size: float, bare: str) -> bool | None:
    """Whether a scale is for a strain of 1 or for 100 %, and not for one unit. None where it may be either."""
    if bare != "MPa":
        return None
    if size < 1e-3 or re.search("strain|ε|eps", key(channel.column.heading)):
        return scale >= _MODULI[0] and scale / size > _MODULI[1]
    peak = scale * float(np.abs(channel.values).max())
    if peak * size <= _NEGLIGIBLE_STRESS:
        return False
    return True if peak > _IMPOSSIBLE_STRESS else None


def _on_a_fraction(channel: Channel, name: str, scale: _Scale, bare: str, unit: str) -> float:
    """Likewise for a column in per cent or microstrain."""
    size = multipliers.factor(unit, "")
    if size == 1 or scale.is_per_unit:
        return 1.0
    readings = {_is_for_the_whole(channel, each, size, bare) for each in scale.typical}
    whole = f"{1 / size:,.0f} {unit}"
    if readings in ({True}, {False}):
        meant = f"{whole}, not for 1 {unit}" if True in readings else f"1 {unit}"
        channel.table.notes.append(f"{name} is taken as the stress for {meant}")
        return size if True in readings else 1.0
    raise channel.table.error(
        f"{channel.column.label} is in {unit}, so {name} may be "
        f'for 1 {unit} (write "{scale.typical[1]:g} {bare}/{unit}") '
        f'or for {whole} (write "{scale.typical[1] * size:g} {bare}/{unit}")'
    )


def _unscaled(channel: Channel, bare: str, unit: str) -> Floats:
    for wanted in (bare, ""):
        if multipliers.converts(unit, wanted):
            return channel.values * multipliers.factor(unit, wanted)
    name, load = ("scale", "stress") if bare == "MPa" else ("force_scale", "force")
    raise channel.table.header_error(
        f"{channel.column.label} is in '{unit}', which is no known {load}; give `{name}`, the {load} for one unit of it"
    )


def scaled(channel: Channel, scales: Mapping[str, Any], bare: str) -> dict[str, Any]:
    """The `values` of a history, and its scales as bare numbers for one unit of those values."""
    unit = "%" if (channel.unit or "").startswith("%") else channel.unit
    if not unit:
        if not scales and key(channel.column.heading) in ("strain", "force" if bare == "MPa" else "stress"):
            channel.table.warnings.append(f"{channel.column.label} has no unit and no scale, and is taken as {bare}")
        return {"values": channel.values, **scales}
    if not scales:
        return {"values": _unscaled(channel, bare, unit)}
    read = {name: _scale(name, given, bare, unit) for name, given in scales.items()}
    acting = {name: scale for name, scale in read.items() if any(scale.typical)}
    sizes = {1.0}
    for wanted, rule in ((bare, _on_a_load), ("", _on_a_fraction)):
        if acting and multipliers.converts(unit, wanted):
            sizes = {rule(channel, name, scale, bare, unit) for name, scale in acting.items()}
    if len(sizes) > 1:
        raise channel.table.error(f'write {" and ".join(acting)} alike, each for one {unit}, as in "2 {bare}/{unit}"')
    return {"values": channel.values * sizes.pop(), **{name: scale.value for name, scale in read.items()}}
