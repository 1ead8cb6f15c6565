"""Reads an inspection list as sites. Flaws that are near enough to interact form one."""

import math
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from crackgrow.array_types import Floats
from crackgrow.case.input_tables import input_cells, refuse_misspelt_paths, vocabulary_of
from crackgrow.case.sites import ABOUT, FAULT, MAX_SITES, NAME
from crackgrow.growth.readers.angles import Ring, degrees_in
from crackgrow.growth.readers.cracks import crack_vocabulary, cracks_in
from crackgrow.growth.readers.walls import Wall
from crackgrow.tables.source import Source
from crackgrow.tables.table import Table
from crackgrow_kernels.geometries import GEOMETRIES

_SIZES = ("depth", "relative_depth", "height", "half_length", "full_length")
_WORDS = {
    "site": "(site|hotspot)(id|name|no|nr|number)?",
    "distance": "(log|abs|absolute|wheel)?(distance|dist|odometer)|chainage|station(ing)?|kp|milepost",
}
_ANOMALY = "(feature|anomaly)(id|name|no|nr|number|ref)?"
# A flaw lengthens by up to five walls at each tip as it grows through, which it does at a weld toe.
_REACH_IN_WALLS = 10
# Where the flaws of one site differ in an input, the worse end of it.
_GREATER_IS_WORSE = ("_range", "load.scale", "load.residual", "load.stress_ratio", "law.C", "law.pressure")
_LESS_IS_WORSE = ("thickness", "width", "toughness", "_strength", "threshold")


class Body(NamedTuple):
    """What the case says of the body that the flaws are in. None stands for what it leaves out, or lets vary."""

    geometry: str
    is_placed: bool
    side: str | None
    radius: float | None
    wall: Wall | None
    # Whether a flaw's position matters by itself, as it does near an edge or under a stress that varies along the row.
    has_landmarks: bool


class _Places(NamedTuple):
    """The wall at each flaw and, if the list gives it, the angle round the pipe."""

    walls: Floats
    turns: Floats | None


def _vocabulary(body: Body, inputs: Mapping[str, Any]) -> dict[str, str]:
    words = crack_vocabulary(body.geometry)
    if GEOMETRIES[body.geometry].is_pipe:
        words = Ring.WORDS | words | {"clock": f"{Ring.WORDS['clock']}|orientation"}
    return vocabulary_of(inputs) | _WORDS | words | {"name": f"{words['name']}|{_ANOMALY}"}


def is_list_of_flaws(source: Source, body: Body, inputs: Mapping[str, Any]) -> bool:
    """Whether a heading gives a size in the words of an inspection."""
    return bool(source.open(_vocabulary(body, inputs), most_rows=MAX_SITES).all_with(*_SIZES))


def _turns(table: Table, body: Body) -> Floats | None:
    """Of flaws that run along a pipe, the angle round it in degrees."""
    column = table.find("clock") or table.find("angle")
    if not column or GEOMETRIES[body.geometry].is_ring:
        return None
    if body.radius is None:
        raise table.header_error(f"{column.label} is an angle, which needs one geometry.inner_radius for all samples")
    return degrees_in(table, table.numbers({}), column)


def _name_distance(table: Table, body: Body) -> None:
    """It runs along the cracks, unless they run round a pipe."""
    if column := table.find("distance"):
        if not (table.unit_of(column, "mm") or table.first_unit(column)):
            raise table.unclear_unit(column, "has no unit", "m")
        role = "offset" if GEOMETRIES[body.geometry].is_ring else "position"
        if table.all_with(role):
            raise table.ambiguous(f"{column.label} and {table.require(role).label} both say where a flaw lies")
        table.assign(column, role)


def _half_length(flaw: Mapping[str, Any]) -> float:
    half = flaw.get("half_length") or flaw.get("depth", 0.0) / flaw.get("aspect_ratio", 1.0)
    return half + flaw.get("sizing_error", 0.0)


def _apart(one: Any, other: Any, period: float) -> Any:
    """The shorter way round, where there is a `period`."""
    return other - one if math.isinf(period) else (other - one + period / 2) % period - period / 2


def _groups(flaws: list[Any], walls: Floats, body: Body, reach: float | None) -> list[int]:
    """A number for each flaw, which those of one site share."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    record = GEOMETRIES[body.geometry]
    places, planes = (np.array([flaw.get(key, 0.0) for flaw in flaws]) for key in ("position", "offset"))
    halves, circumference = np.array([*map(_half_length, flaws)]), 2 * math.pi * (body.radius or math.inf)
    reaches = 2 * halves + _REACH_IN_WALLS * walls if reach is None else np.full(len(flaws), reach)
    # Lengthwise and round the body, each with the flaws' half extents that way.
    (x, dx), (y, dy) = [(places, halves), (planes, 0 * halves)][:: -1 if record.is_ring else 1]
    order, pairs = np.argsort(x), [(np.empty(0, int), np.empty(0, int))]
    for shift in range(1, len(order)):
        one, other = order[:-shift], order[shift:]
        if (x[other] - x[one]).min() > reaches.max() + 2 * dx.max():
            break
        along = x[other] - x[one] - dx[one] - dx[other]
        across = np.abs(_apart(y[one], y[other], circumference if record.is_pipe else math.inf)) - dy[one] - dy[other]
        is_near = np.maximum(along, across) <= np.maximum(reaches[one], reaches[other])
        pairs.append((one[is_near], other[is_near]))
    ones, others = map(np.concatenate, zip(*pairs, strict=True))
    return connected_components(coo_array((np.ones(len(ones)), (ones, others)), (len(flaws),) * 2))[1].tolist()


def _worst_inputs(rows: list[dict[str, Any]]) -> dict[str, Any]:
    """Those of a site, from those of its flaws."""
    found: dict[str, Any] = {}
    for path in dict.fromkeys(path for row in rows for path in row):
        values = {row.get(path) for row in rows}
        is_numeric = all(isinstance(value, float) for value in values)
        if len(values) > 1 and not (is_numeric and path.endswith((*_GREATER_IS_WORSE, *_LESS_IS_WORSE))):
            return {FAULT: f"its flaws are near enough to interact, and differ in {path}; give them one value"}
        found[path] = (min if path.endswith(_LESS_IS_WORSE) else max)(values)  # type: ignore[type-var]
    return found


def _about(flaws: list[Any], turn: float | None, body: Body) -> dict[str, Any]:
    """Where to look, and what the deepest flaw is like."""
    record, first = GEOMETRIES[body.geometry], max(flaws, key=lambda flaw: flaw.get("depth", 0.0))
    distance = first.get("offset" if record.is_ring else "position")
    if record.is_ring and body.radius and "position" in first:
        turn = math.degrees(first["position"] / body.radius)
    minutes = None if turn is None else round(2 * turn) % 720
    about = {
        "distance [m]": None if distance is None else distance / 1000,
        "clock": None if minutes is None else f"{minutes // 60 or 12}:{minutes % 60:02}",
        "side": first.get("side", body.side),
        "flaws": len(flaws),
        "depth [mm]": first.get("depth"),
        "length [mm]": first.get("half_length") and record.tips * first["half_length"],
    }
    return {key: value for key, value in about.items() if value is not None}


def _local(flaws: list[Any], body: Body) -> list[dict[str, Any]]:
    """Measured from the site's first flaw, as a distance of kilometres would leave no digits for the gaps."""
    record, origin = GEOMETRIES[body.geometry], flaws[0]
    circumference = 2 * math.pi * body.radius if body.radius and record.is_pipe and not record.is_ring else math.inf
    periods = {"offset": circumference} | ({} if body.has_landmarks or record.is_ring else {"position": math.inf})
    if len(flaws) == 1:
        return [{key: value for key, value in origin.items() if key not in (*periods, NAME)}]
    return [
        flaw | {key: _apart(origin.get(key, 0.0), flaw[key], periods[key]) for key in periods if key in flaw}
        for flaw in flaws
    ]


def _site_name(flaws: list[Any]) -> str:
    names = [flaw[NAME] for flaw in flaws]
    return " + ".join(names) if len(names) <= 3 else f"{names[0]} + {len(names) - 1} more"


def _as_sites(
    table: Table, flaws: list[Any], rows: list[Any], places: _Places, body: Body, reach: float | None
) -> list[dict[str, Any]]:
    """`rows` has the further inputs of each flaw. A flaw whose row is bad is a site by itself."""
    (walls, turns), lines, record = places, table.numbers({}).lines.tolist(), GEOMETRIES[body.geometry]
    faults = {
        i: (table.faults or {}).get(line) or row.get(FAULT)
        for i, (line, row) in enumerate(zip(lines, rows, strict=True))
    }
    good = [index for index, fault in faults.items() if not fault]
    labels: dict[int, Any] = {}
    if named := table.find("site"):
        labels = {index: text for index, text in enumerate(table.texts(named)) if text and not faults[index]}
    elif good and record.takes_rows and any("position" in flaw for flaw in flaws):
        labels = dict(zip(good, _groups([flaws[index] for index in good], walls[good], body, reach), strict=True))
        if reach is None:
            limit = f"the longer one's length plus {_REACH_IN_WALLS} walls"
            table.assume("reach", f"flaws that are within {limit} of each other are grown together, as one site.")
    members: dict[Any, list[int]] = defaultdict(list)
    for index in range(len(flaws)):
        members[labels.get(index, (index,))].append(index)
    sites: list[dict[str, Any]] = []
    for label, indices in members.items():
        own = [flaws[index] for index in indices]
        site: dict[str, Any] = {NAME: label if isinstance(label, str) else _site_name(own)}
        if fault := faults[indices[0]]:
            sites.append(site | {FAULT: f"{table.place_of(lines[indices[0]])}: {fault}"})
            continue
        deepest = max(indices, key=lambda index: flaws[index].get("depth", 0.0))
        about = _about(own, None if turns is None else turns[deepest], body)
        sites.append(site | {ABOUT: about, "cracks": _local(own, body)} | _worst_inputs([rows[i] for i in indices]))
    return sites


def read_flaws_as_sites(
    source: Source, body: Body, inputs: Mapping[str, str | None], reach: float | None
) -> list[dict[str, Any]]:
    """The rows of `[sites]`. `reach` is the widest gap between the flaws of one site."""
    inputs = {path: unit for path, unit in inputs.items() if not path.startswith(("crack", "geometry.kind"))}
    table, record = source.open(_vocabulary(body, inputs)), GEOMETRIES[body.geometry]
    table.faults, lines = {}, table.numbers({}).lines.tolist()
    refuse_misspelt_paths(table, list(inputs))
    _name_distance(table, body)
    if not table.all_with("wall") and (column := table.find("geometry.thickness")):
        table.assign(column, "wall")
    rows, turns, own_side = input_cells(table, inputs), _turns(table, body), body.side
    body = body._replace(side=own_side or "inner") if record.is_pipe else body
    column = table.find("wall")
    flaws = cracks_in(table, body.geometry, body.is_placed, body.side, body.radius, None if column else body.wall)
    walls = np.full(len(flaws), body.wall.thickness if body.wall else 0.0)
    if column:
        walls = table.numbers({column: "mm"}).columns[0]
    is_sided = record.is_pipe and not own_side and any(each.role == "side" for each in table.used.values())
    for index, (flaw, row, line) in enumerate(zip(flaws, rows, lines, strict=True)):
        flaw.setdefault(NAME, table.place_of(line))
        if column:
            row["geometry.thickness"] = float(walls[index])
        if is_sided:
            row["geometry.side"] = body.side
        if turns is not None and body.radius:
            flaw["offset"] = math.radians(turns[index]) * body.radius
    return _as_sites(table, flaws, rows, _Places(walls, turns), body, reach)
