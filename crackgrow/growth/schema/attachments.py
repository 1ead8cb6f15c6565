"""The tables that a crack-growth case may name. A reader is imported only when its table is there."""

from typing import Any

from crackgrow.case.attachments import Attachment, given_at
from crackgrow.errors import InputError
from crackgrow.growth.schema.cracks import Crack
from crackgrow.tables.source import Source

_SCALES = ("scale", "bending_scale", "force_scale")


def _geometry(case: Any) -> str:
    return str(given_at(case, "geometry.kind") or "surface").strip().lower()


def _cracks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.cracks import read_cracks

    is_placed = given_at(case, "geometry.centre_depth") is not None
    return {"cracks": read_cracks(source, _geometry(case), Crack.model_fields, is_placed)}


def _factors(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.factors import read_geometry_factors

    return dict(zip(("sizes", "factors"), read_geometry_factors(source), strict=True))


def _blocks(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.blocks import read_blocks

    return {"blocks": read_blocks(source, _geometry(case) == "compact", given_at(case, "retardation") is not None)}


def _history(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.history import read_history
    from crackgrow.growth.readers.scales import scaled

    if "column" in options:
        if isinstance(options["column"], bool) or not isinstance(options["column"], str | int):
            raise InputError("column: must be a heading in quotes, or a whole number from 1")
        source.names.setdefault("history", []).append(options["column"])
    if not isinstance(options.get("wrapped", True), bool):
        raise InputError("wrapped: must be true or false")
    bare = "N" if _geometry(case) == "compact" or "force_scale" in options else "MPa"
    channel = read_history(source, bare, options.get("wrapped"))
    return scaled(channel, {name: options[name] for name in _SCALES if name in options}, bare)


def _rates(source: Source, options: dict[str, Any], case: Any) -> dict[str, Any]:
    from crackgrow.growth.readers.rates import read_rate_table

    rate_unit, k_unit = given_at(case, "law.rate_unit"), given_at(case, "law.k_unit")
    if not isinstance(rate_unit, str) or not isinstance(k_unit, str):
        raise InputError("rate_unit and k_unit are required")
    return dict(zip(("rates", "ratios", "delta_k"), read_rate_table(source, rate_unit, k_unit), strict=True))


ATTACHMENTS = (
    Attachment("cracks_file", "cracks", _cracks),
    Attachment("geometry.file", "sizes", _factors),
    Attachment("load.blocks_file", "blocks", _blocks),
    Attachment("load.history.file", "values", _history, ("column", "wrapped", *_SCALES), stands_alone=True),
    Attachment("law.file", "rates", _rates),
)
