"""The tables that a crack-growth case may name. A reader is imported only when its table is there."""

from collections.abc import Mapping
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from crackgrow.case.attachments import Attachment, given_at
from crackgrow.case.numbers import Quantity
from crackgrow.case.variation import parse_variation, typical_range
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema import sea_states
from crackgrow.growth.schema.crack_field import MAX_CRACKS
from crackgrow.growth.schema.loads import MOST_BLOCKS
from crackgrow.growth.schema.stresses import CAUSES, MOST_KNOTS
from crackgrow.growth.schema.weld import MOST_SCANNED, SEVEREST, TOE_QUANTITIES
from crackgrow.tables.source import Source
from crackgrow_kernels.geometries import GEOMETRIES
from crackgrow_kernels.geometries.plates import SURFACE

_SCALES = {kind.scale_key: kind.unit for kind in KINDS.values()}


def _geometry(case: Any) -> str:
    """The case has yet to be validated. A kind that is not known is refused then."""
    kind = str(given_at(case, "geometry.kind")).strip().lower()
    return kind if kind in GEOMETRIES else SURFACE.name


def _side(case: Any) -> str | None:
    side = str(given_at(case, "geometry.side")).strip().lower()
    return side if side in ("inner", "outer") else None


def _cracked_radius(case: Any) -> float | None:
    """Of a pipe, unless it varies."""
    keys = ["inner_radius", *["thickness"] * (_side(case) == "outer")]
    try:
        return sum(Quantity("mm").to_bare(given_at(case, f"geometry.{key}")) for key in keys)
    except ValueError:
        return None


def _loads(case: Any) -> Any:
    from crackgrow.growth.readers.load_columns import Loads

    profile = given_at(case, "load.profile")
    cause = next((cause for cause in CAUSES if given_at(profile, cause) is not None), "profile")
    return Loads(_geometry(case), None if profile is None else cause)


def _wall(case: Any) -> Any:
    """What a profile runs across, unless the case lacks it or will refuse it."""
    from crackgrow.growth.readers.walls import Wall

    given, to_bare = given_at(case, f"geometry.{GEOMETRIES[_geometry(case)].wall}"), Quantity("mm").to_bare
    is_fixed = isinstance(given, str | Real) or hasattr(given, "magnitude")
    try:
        return Wall(typical_range(to_bare(given) if is_fixed else parse_variation(given, to_bare))[0], is_fixed)
    except ValueError:
        return None


def _option(options: dict[str, Any], name: str, quantity: Quantity) -> float | None:
    return quantity.checked(name, options[name]) if name in options else None


def _cracks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.cracks import read_cracks

    is_placed = given_at(case, "geometry.centre_depth") is not None
    body = _geometry(case), is_placed, _side(case), _cracked_radius(case), _wall(case)
    return {"cracks": read_cracks(source, *body, MAX_CRACKS)}


def sites_of_flaws(source: Source, options: dict[str, Any], case: Any, inputs: Any) -> dict[str, Any] | None:
    """The rows of `[sites]`, if its table is an inspection list."""
    from crackgrow.growth.readers.site_lists import Body, is_list_of_flaws, read_flaws_as_sites

    is_placed = given_at(case, "geometry.centre_depth") is not None
    has_landmarks = any(given_at(case, path) is not None for path in ("geometry.width", "load.along"))
    radius = _cracked_radius(case) or _cracked_radius(
        {"geometry": {"inner_radius": given_at(case, "geometry.inner_radius")}}
    )
    body = Body(_geometry(case), is_placed, _side(case), radius, _wall(case), has_landmarks)
    if not is_list_of_flaws(source, body, inputs):
        return None
    for key in (key for key in ("cracks", "cracks_file", "crack_field") if given_at(case, key) is not None):
        raise InputError(f"{source.name} lists each site's flaws, so leave out {key}")
    return {"rows": read_flaws_as_sites(source, body, inputs, _option(options, "reach", Quantity("mm", at_least=0)))}


def _through_wall(key: str, source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.paths import read_wall_path

    found = read_wall_path(
        source, _option(options, "surface", Quantity("mm")), _side(case) == "outer", _wall(case), MOST_KNOTS
    )
    return dict(zip(("depths", key), found, strict=True))


def _along_weld(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.angles import Ring
    from crackgrow.growth.readers.paths import read_weld_path

    ring = Ring(_cracked_radius(case)) if GEOMETRIES[_geometry(case)].is_ring else None
    found = read_weld_path(source, _option(options, "nominal", Quantity("MPa", above=0)), ring, _wall(case), MOST_KNOTS)
    return dict(zip(("positions", "factors"), found, strict=True))


def _toe_scan(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.angles import Ring
    from crackgrow.growth.readers.toe_scans import read_toe_scan

    ring = Ring(_cracked_radius(case)) if GEOMETRIES[_geometry(case)].is_ring else None
    return read_toe_scan(source, TOE_QUANTITIES, SEVEREST, MOST_SCANNED, ring)


def _factors(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.factors import read_geometry_factors

    return read_geometry_factors(source)


def _blocks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.blocks import read_blocks

    return {"blocks": read_blocks(source, _loads(case), given_at(case, "retardation") is not None, MOST_BLOCKS)}


def _cycles_per(table: Any, cycles: float, logged: float | None, options: dict[str, Any], case: Any) -> dict[str, Any]:
    """The cycles in a year, a day and an hour, from those in one pass of a history and the time that it takes."""
    from crackgrow.tables import clocks

    if given_at(case, "load.cycles_per") is not None:
        if "duration" in options:
            raise InputError("duration: give it or load.cycles_per, not both")
        table.assumed.clear()
        return {}
    try:
        seconds = clocks.duration(options["duration"]) if "duration" in options else logged
    except InputError as error:
        raise InputError(f"duration: {error}") from None
    if not seconds or not cycles:
        return {}
    if "duration" in options:
        table.assumed.clear()
    else:
        taken = f"{seconds / clocks.DAY:.4g} days" if seconds >= clocks.DAY else f"{seconds:.4g} s"
        table.assume("load.cycles_per", f"one pass takes {taken}, and it repeats all year without a pause.")
    spans = {"year": clocks.YEAR, "day": clocks.DAY, "hour": clocks.HOUR}
    return {"cycles_per": {unit: cycles * span / seconds for unit, span in spans.items()}}


def _peaks(values: Any) -> int:
    """A history that repeats has a cycle for each of its peaks."""
    rises = (steps := np.diff(values, append=values[0]))[steps != 0] > 0
    return int(np.count_nonzero(rises & ~np.roll(rises, -1)))


def _missing(options: dict[str, Any]) -> list[float] | None:
    if "missing" not in options:
        return None
    codes = options["missing"] if isinstance(options["missing"], list | tuple) else [options["missing"]]
    return [Quantity().checked("missing", code) for code in codes]


def _history(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.history import read_history
    from crackgrow.growth.readers.scales import scaled

    if "column" in options:
        if isinstance(options["column"], bool) or not isinstance(options["column"], str | int):
            raise InputError("column: must be a heading in quotes, or a whole number from 1")
        source.names.setdefault("history", []).append(options["column"])
    if not isinstance(options.get("wrapped", True), bool):
        raise InputError("wrapped: must be true or false")
    loads, scales = _loads(case), {name: options[name] for name in _SCALES if name in options}
    bare = None if scales else KINDS[loads.kinds[0]].unit
    channel = read_history(source, bare, options.get("wrapped"), "pressure" in loads.kinds, _missing(options))
    found = scaled(channel, scales, loads)
    return found | _cycles_per(channel.table, _peaks(channel.values), channel.duration, options, case)


def _histories(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.histories import read_histories

    profiles = given_at(case, "load.profiles")
    loads = {name: KINDS[name].unit for name in _loads(case).kinds}
    loads |= {str(name).strip().lower(): "" for name in (profiles if isinstance(profiles, Mapping) else ())}
    columns, seconds, table = read_histories(source, loads, _missing(options))
    return columns | _cycles_per(table, max(map(_peaks, columns.values())), seconds, options, case)


def _sea_states(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.sea_states import read_sea_states

    return {"sea_states": read_sea_states(source, sea_states.MOST_SEA_STATES)}


def _rates(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.rates import read_rate_table

    rate_unit, k_unit = given_at(case, "law.rate_unit"), given_at(case, "law.k_unit")
    if not isinstance(rate_unit, str) or not isinstance(k_unit, str):
        raise InputError("rate_unit and k_unit are required")
    return dict(zip(("rates", "ratios", "delta_k"), read_rate_table(source, rate_unit, k_unit), strict=True))


ATTACHMENTS = (
    Attachment("cracks_file", "cracks", _cracks),
    Attachment("geometry.file", "sizes", _factors),
    Attachment("load.profile.file", "depths", partial(_through_wall, "ranges"), ("surface",), stands_alone=True),
    Attachment(
        "load.residual_profile.file", "depths", partial(_through_wall, "stresses"), ("surface",), stands_alone=True
    ),
    Attachment("load.profiles.*.file", "depths", partial(_through_wall, "stresses"), ("surface",), stands_alone=True),
    Attachment("load.along.file", "positions", _along_weld, ("nominal",), stands_alone=True),
    Attachment("load.blocks_file", "blocks", _blocks),
    Attachment(
        "load.history.file",
        "values",
        _history,
        ("column", "wrapped", "missing", "duration", *_SCALES),
        stands_alone=True,
        beside=("cycles_per",),
    ),
    Attachment(
        "load.histories.file", "", _histories, ("missing", "duration"), stands_alone=True, beside=("cycles_per",)
    ),
    Attachment("load.sea_states_file", "sea_states", _sea_states, cycles_per=sea_states.cycles_per),
    Attachment("weld.scan.file", "positions", _toe_scan, stands_alone=True),
    Attachment("law.file", "rates", _rates),
)
