"""The one rule that joins a history's unit to its scales.

A scale is the load for one unit of the column, as the column is written. The two units never multiply. Three
things follow from what a scale cannot mean:

- Without a scale, a column that is a load already is converted, and is the kind of load that it says.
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
from crackgrow.case.variation import parse_variation, typical_range
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.readers.history import Channel
from crackgrow.growth.readers.load_columns import PLATE, Loads, kind_of, stated_kind, warn_of_pin
from crackgrow.tables import multipliers
from crackgrow.tables.headings import key

# In MPa. No metal bears more than the first, and a history that peaks below the second hardly grows a crack.
_IMPOSSIBLE_STRESS, _NEGLIGIBLE_STRESS = 3000.0, 10.0
# From a soft plastic's to diamond's.
_MODULI = 1e3, 1.3e6
_KINDS_BY_SCALE = {kind.scale_key: name for name, kind in KINDS.items()}


class _Scale(NamedTuple):
    """A scale in bare units, the range of its typical values, and the units that it was written in."""

    value: Any
    typical: tuple[float, float]
    written: set[str]
    is_per_unit: bool


def _scale(name: str, given: Any, bare: str, unit: str) -> _Scale:
    """Reads a scale, which may name the column's unit outright, as "2 MPa/kN" does."""
    written: set[str] = set()
    per_unit = False

    def to_bare(number: Any) -> float:
        nonlocal per_unit
        if hasattr(number, "magnitude"):
            number = f"{float(number.magnitude)!r} {units.unit_carried(number)}"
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
        return _Scale(value, typical_range(value), written, per_unit)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _on_a_load(channel: Channel, name: str, scale: _Scale, bare: str, unit: str) -> float:
    """What the column is multiplied by before its scale, where it is that kind of load already."""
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


def _is_for_the_whole(channel: Channel, scale: float, size: float, name: str) -> bool | None:
    """Whether a scale is for a strain of 1 or for 100 %, and not for one unit. None where it may be either."""
    if _KINDS_BY_SCALE[name] not in ("membrane", "bending"):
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
    readings = {_is_for_the_whole(channel, each, size, name) for each in scale.typical}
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


def _unscaled(channel: Channel, unit: str | None, loads: Loads) -> dict[str, Any]:
    column, table, usual = channel.column, channel.table, loads.kinds[0]
    kind = kind_of(column, unit, loads)
    advice = f"give `{KINDS[usual].scale_key}`, the {KINDS[usual].words} for one unit of it"
    if not unit and (re.search("strain", key(column.heading)) or kind not in loads.kinds):
        raise table.header_error(f"{column.label} has no unit, and is no {KINDS[usual].words}; {advice}")
    if not unit and "membrane" in loads.kinds and kind not in ("membrane", "profile"):
        table.warnings.append(f"{column.label} has no unit and no scale, and is taken as {KINDS[kind].unit}")
    fitting = [each for each in (KINDS[kind].unit, "") if not unit or multipliers.converts(unit, each)]
    if kind not in loads.kinds or not fitting:
        raise table.header_error(f"{column.label} is in '{unit}', which is no known {KINDS[usual].words}; {advice}")
    if kind == "force":
        warn_of_pin(table, column, loads)
    values = channel.values * multipliers.factor(unit, fitting[0]) if unit else channel.values
    is_load = kind != usual or bool(unit and fitting[0])
    return {"values": values} | ({KINDS[kind].scale_key: 1.0} if is_load else {})


def _size(channel: Channel, name: str, scale: _Scale, unit: str) -> float:
    """A pressure has the unit of a stress, and yet is no stress."""
    kind, stated = _KINDS_BY_SCALE[name], stated_kind(channel.column, unit)
    bare, is_other = KINDS[kind].unit, stated and (stated == "pressure") != (kind == "pressure")
    if multipliers.converts(unit, bare) and not (is_other and bare):
        return _on_a_load(channel, name, scale, bare, unit)
    return _on_a_fraction(channel, name, scale, bare, unit) if multipliers.converts(unit, "") else 1.0


def scaled(channel: Channel, scales: Mapping[str, Any], loads: Loads = PLATE) -> dict[str, Any]:
    """The `values` of a history, and its scales as bare numbers for one unit of those values."""
    unit = "%" if (channel.unit or "").startswith("%") else channel.unit
    if not scales:
        return _unscaled(channel, unit, loads)
    if "pressure" in loads.kinds and "pressure_scale" not in scales and stated_kind(channel.column, unit) == "pressure":
        channel.table.warnings.append(f"{channel.column.label} does not act as a pressure without a pressure_scale")
    if not unit:
        return {"values": channel.values, **scales}
    read = {name: _scale(name, given, KINDS[_KINDS_BY_SCALE[name]].unit, unit) for name, given in scales.items()}
    sizes = {name: _size(channel, name, scale, unit) for name, scale in read.items() if any(scale.typical)}
    if len(set(sizes.values())) > 1:
        bare = KINDS[_KINDS_BY_SCALE[next(iter(sizes))]].unit
        raise channel.table.error(f'write {" and ".join(sizes)} alike, each for one {unit}, as in "2 {bare}/{unit}"')
    return {"values": channel.values * max(sizes.values(), default=1.0)} | {name: x.value for name, x in read.items()}
