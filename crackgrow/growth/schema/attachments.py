"""The tables that a crack-growth case may name. A reader is imported only when its table is there."""

from functools import partial
from typing import Any

from crackgrow.case.attachments import Attachment, given_at
from crackgrow.case.numbers import Quantity
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.stresses import CAUSES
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


def _option(options: dict[str, Any], name: str, quantity: Quantity) -> float | None:
    if name not in options:
        return None
    try:
        value = quantity.to_bare(options[name])
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    if not quantity.admits(value):
        raise InputError(f"{name}: {quantity.requirement()}, not {value:g}")
    return value


def _cracks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.cracks import read_cracks

    is_placed = given_at(case, "geometry.centre_depth") is not None
    return {"cracks": read_cracks(source, _geometry(case), is_placed, _side(case), _cracked_radius(case))}


def _through_wall(key: str, source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.paths import read_wall_path

    found = read_wall_path(source, _option(options, "surface", Quantity("mm")), _side(case) == "outer")
    return dict(zip(("depths", key), found, strict=True))


def _along_weld(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.angles import Ring
    from crackgrow.growth.readers.paths import read_weld_path

    ring = Ring(_cracked_radius(case)) if GEOMETRIES[_geometry(case)].is_ring else None
    found = read_weld_path(source, _option(options, "nominal", Quantity("MPa", above=0)), ring)
    return dict(zip(("positions", "factors"), found, strict=True))


def _factors(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.factors import read_geometry_factors

    return dict(zip(("sizes", "factors"), read_geometry_factors(source), strict=True))


def _blocks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.blocks import read_blocks

    return {"blocks": read_blocks(source, _loads(case), given_at(case, "retardation") is not None)}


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
    bare = _SCALES[next(iter(scales), KINDS[loads.kinds[0]].scale_key)]
    return scaled(read_history(source, bare, options.get("wrapped"), "pressure" in loads.kinds), scales, loads)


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
    Attachment("load.along.file", "positions", _along_weld, ("nominal",), stands_alone=True),
    Attachment("load.blocks_file", "blocks", _blocks),
    Attachment("load.history.file", "values", _history, ("column", "wrapped", *_SCALES), stands_alone=True),
    Attachment("law.file", "rates", _rates),
)
