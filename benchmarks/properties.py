"""Random cases that bring many features together, and changes to them whose effect on a life is known beforehand.

These need no second solver, so they find faults of the model and of the program round it, as well as of stepping.
"""

import contextlib
import io
import json
import math
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from combinations import GEOMETRIES, LAWS

import crackgrow
from crackgrow.cli.app import invoke

SAMPLES, RTOL, WALL = 200, 1e-4, 20.0
# Each of two lives may be out by rtol, and by a cycle where blocks are taken in order.
_ALLOWED, _CYCLES = 4 * RTOL, 2.0
_BODIES = {
    "plate": {"thickness": WALL, "width": 300},
    "wide plate": {"thickness": WALL},
    "seam": {"kind": "pipe-axial", "inner_radius": 200, "thickness": WALL},
    "ring": {"kind": "pipe-circumferential", "inner_radius": 100, "thickness": WALL},
}
_SINGLE = ("corner", "corner-hole", "edge", "centre", "hole")
_OPPOSITE = {"front": "back", "back": "front", "inner": "outer", "outer": "inner"}

# A case's tables, in which an array stands for a number that differs between the samples.
Tables = dict[str, Any]


class Dice(np.random.Generator):
    """A job's own numbers. Its features come from a stream that other jobs may share, and so its kernels."""

    def __init__(self, seed: Any, kind: Any) -> None:
        super().__init__(np.random.PCG64(seed))
        self._features = np.random.default_rng(kind)

    def pick(self, *choices: Any) -> Any:
        return choices[self._features.integers(len(choices))]

    def chance(self, probability: float) -> bool:
        return self._features.random() < probability


def _flaw(rng: Dice, faces: tuple[str, ...], mixed: bool) -> Tables:
    depth = np.exp(rng.uniform(np.log(0.3), np.log(3), SAMPLES))
    flaw = {"depth": depth, "half_length": depth / rng.uniform(0.15, 1.1, SAMPLES)}
    flaw["position"] = rng.uniform(-40, 40, SAMPLES)
    if mixed and rng.chance(0.4):
        flaw |= {"kind": "embedded", "ligament": rng.uniform(0.03, 0.97, SAMPLES) * (WALL - 2 * depth)}
    if mixed and rng.chance(0.3):
        flaw["side"] = rng.pick(*faces)
    return flaw


def _load(rng: Dice, kind: str, unit: float, in_wall: bool) -> Tables:
    form = rng.pick("constant", "constant", "blocks", "long blocks", "history", "weibull", *["profile"] * in_wall)
    bending = {"bending_range": rng.uniform(10, 80)} if in_wall and rng.chance(0.35) else {}
    if form == "profile":
        ranges = rng.uniform([100, 0, -80], [220, 150, 150])
        return {
            "profile": {"depths": [0, rng.uniform(2, 15), WALL], "ranges": ranges.tolist()},
            "stress_ratio": rng.pick(-1, 0.1),
        }
    if form == "history":
        half = rng.uniform(-90, 110, 12)
        values = np.append(half, -half if rng.chance(0.5) else rng.uniform(0, 130, 6))
        return {"history": {"values": values.tolist(), "scale" if kind == "membrane" else f"{kind}_scale": unit}}
    if "blocks" in form:
        counts = rng.integers(2, 40, 3) * (20_000 if form == "long blocks" else 1)
        sizes, ratios = rng.uniform(30, 170, 3) * unit, rng.uniform(-1, 0.5, 3)
        rows = zip(sizes.tolist(), ratios.tolist(), counts.tolist(), strict=True)
        return {"blocks": [{f"{kind}_range": size, "stress_ratio": r, "cycles": n} | bending for size, r, n in rows]}
    load = {f"{kind}_range": rng.uniform(60, 130) * unit, "stress_ratio": rng.pick(-1, 0, 0.1, 0.5)} | bending
    return load | ({"weibull": {"shape": 0.9, "cycles": 1e5}} if form == "weibull" else {})


def _row(rng: Dice, body: str) -> Tables:
    geometry = _BODIES[body] | ({"side": rng.pick("inner", "outer")} if "kind" in _BODIES[body] else {})
    faces, mixed = ("inner", "outer") if "side" in geometry else ("front", "back"), rng.chance(0.5)
    cracks = [_flaw(rng, faces, mixed) for _ in range(rng.pick(1, 2, 3, 5))]
    kind, unit = {"seam": ("pressure", 0.1), "ring": ("force", 14e3)}.get(body, ("membrane", 1.0))
    tables = {"geometry": geometry, "cracks": cracks, "load": _load(rng, kind, unit, kind == "membrane"), "model": {}}
    if rng.chance(0.2):
        cracks[-1]["initiation_cycles"] = rng.exponential(1e5, SAMPLES)
    if rng.chance(0.2):
        tables["model"]["largest_offset"] = 1.5
        for crack in cracks:
            crack["offset"] = rng.normal(0, 1, SAMPLES)
    if rng.chance(0.25) and "profile" not in tables["load"]:
        tables["weld"] = {"toe_angle": 45, "toe_radius": 1, "stress_relieved": rng.chance(0.5)}
    if rng.chance(0.25):
        stresses = rng.uniform([-100, -200, -100], [300, 100, 300]).tolist()
        tables["load"]["residual"] = rng.pick(80.0, {"depths": [0, rng.uniform(3, 15), WALL], "stresses": stresses})
    if rng.chance(0.2):
        tables["model"]["breakthrough"] = True
    return tables


def _single(rng: Dice, kind: str) -> Tables:
    flaw = _flaw(rng, (), mixed=False)
    sizes = ["depth", "half_length"] if "corner" in kind else ["half_length" if kind == "centre" else "depth"]
    tables = {"geometry": {"kind": kind} | GEOMETRIES[kind], "cracks": [{key: flaw[key] for key in sizes}]}
    return tables | {"load": _load(rng, "membrane", 1.0, False), "stop": {"length": 25} if kind == "hole" else {}}


def random_case(seed: int, kind: int) -> Tables:
    rng = Dice([seed, 0], [kind, 1])
    body = rng.pick("plate", "plate", "wide plate", "seam", "ring", "ring", rng.pick(*_SINGLE))
    tables = {"stop": {}} | (_row(rng, body) if body in _BODIES else _single(rng, body))
    tables["load"]["scale"] = rng.lognormal(0, 0.2, SAMPLES)
    tables |= {"law": LAWS[rng.pick("paris", "paris", *LAWS)][0], "solver": {"rtol": RTOL}}
    if rng.chance(0.35):
        tables["material"] = {"yield_strength": 420, "tensile_strength": 560, "modulus": 207e3}
    if rng.chance(0.35) or tables.get("model", {}).get("breakthrough"):
        tables["stop"]["toughness"] = rng.uniform(1500, 4000)
    return tables


def _own_face(case: Tables, crack: Tables) -> str:
    return crack.get("side", case["geometry"].get("side", "front"))


def _is_row(case: Tables) -> bool:
    return "position" in case["cracks"][0]


def mirror_the_wall(case: Tables, rng: Dice) -> bool:
    """Every flaw moves to the other face of a plate, and every stress through the wall with it."""
    load = case["load"]
    bends = any("bending_range" in each for each in (load, *load.get("blocks", ())))
    if not _is_row(case) or "kind" in case["geometry"] or "weld" in case or bends:
        return False
    for crack in case["cracks"]:
        crack["side"] = _OPPOSITE[_own_face(case, crack)]
    for table, key in ((load.get("profile"), "ranges"), (load.get("residual"), "stresses")):
        if isinstance(table, dict):
            table |= {"depths": [WALL - depth for depth in table["depths"][::-1]], key: table[key][::-1]}
    return True


def measure_from_the_other_face(case: Tables, rng: Dice) -> bool:
    """An embedded flaw stays where it is."""
    buried = [crack for crack in case["cracks"] if "ligament" in crack]
    for crack in buried:
        crack |= {"side": _OPPOSITE[_own_face(case, crack)], "ligament": WALL - 2 * crack["depth"] - crack["ligament"]}
    return bool(buried)


def mirror_the_row(case: Tables, rng: Dice) -> bool:
    """Left for right, and the list from its end."""
    if _is_row(case):
        case["cracks"] = [crack | {"position": -crack["position"]} for crack in case["cracks"][::-1]]
    return _is_row(case)


def turn_the_ring(case: Tables, rng: Dice) -> bool:
    """Until the flaws lie across the datum, or opposite it."""
    geometry = case["geometry"]
    if geometry.get("kind") != "pipe-circumferential":
        return False
    circumference = 2 * math.pi * (geometry["inner_radius"] + WALL * (geometry["side"] == "outer"))
    turn = circumference * rng.pick(0.0, 0.5, rng.random())
    for crack in case["cracks"]:
        crack["position"] = (crack["position"] + turn) % circumference
    return True


def flip_a_symmetric_load(case: Tables, rng: Dice) -> bool:
    """A load that is the same either way is turned upside down."""
    load = case["load"]
    if "profile" in load and load["stress_ratio"] == -1:
        load["profile"]["ranges"] = [-each for each in load["profile"]["ranges"]]
        return True
    values = np.array(load.get("history", {}).get("values", [1.0]))
    if is_symmetric := np.array_equal(np.roll(values, len(values) // 2), -values):
        load["history"]["values"] = (-values).tolist()
    return is_symmetric


def split_a_block(case: Tables, rng: Dice) -> bool:
    if blocks := case["load"].get("blocks"):
        at = rng.integers(len(blocks))
        first = int(rng.integers(1, blocks[at]["cycles"]))
        blocks[at : at + 1] = [blocks[at] | {"cycles": count} for count in (first, blocks[at]["cycles"] - first)]
    return bool(blocks)


def write_as_states(case: Tables, rng: Dice) -> bool:
    """Each block gives the two ends of its cycle."""
    load = case["load"]
    if "profile" in load or "history" in load or "weibull" in load:
        return False
    blocks = load.get("blocks") or [{key: load.pop(key) for key in [*load] if key.endswith(("_range", "_ratio"))}]

    def states(block: Tables) -> list[Tables]:
        ranges, ratio = {k.removesuffix("_range"): x for k, x in block.items() if "_range" in k}, block["stress_ratio"]
        return [{kind: part * x / (1 - ratio) for kind, x in ranges.items()} for part in (1, ratio)]

    load["blocks"] = [{"states": states(block), "cycles": block.get("cycles", 1)} for block in blocks]
    return True


def cut_into_phases(case: Tables, rng: Dice) -> bool:
    """A constant amplitude is the same in each."""
    if is_constant := not case["load"].keys() & {"blocks", "history", "weibull"}:
        case["phases"] = [*({"cycles": 10 ** rng.uniform(3, 6.5, SAMPLES)} for _ in range(2)), {}]
    return is_constant


def add_a_crack(case: Tables, rng: Dice) -> bool:
    if _is_row(case):
        faces = ("inner", "outer") if "side" in case["geometry"] else ("front", "back")
        case["cracks"].append(_flaw(rng, faces, mixed=any(crack.keys() & {"side", "kind"} for crack in case["cracks"])))
    return _is_row(case)


def raise_the_stress(case: Tables, rng: Dice) -> bool:
    case["load"]["scale"] = case["load"]["scale"] * rng.uniform(1.001, 1.1, SAMPLES)
    return True


# Each changes a case in place, and says whether it applies.
Change = Callable[[Tables, Dice], bool]
SAME_LIFE: tuple[Change, ...] = (
    mirror_the_wall,
    measure_from_the_other_face,
    mirror_the_row,
    turn_the_ring,
    flip_a_symmetric_load,
    split_a_block,
    write_as_states,
    cut_into_phases,
)
NO_LONGER_LIFE: tuple[Change, ...] = (add_a_crack, raise_the_stress)


class Finding(NamedTuple):
    """What is wrong, and the cases of one sample that show it."""

    what: str
    cases: tuple[Tables, ...]


def _sample(value: Any, at: int, inputs: dict[str, Any], path: str = "") -> Any:
    """One sample's case. `inputs` is given the arrays, by path."""
    if isinstance(value, dict):
        return {key: _sample(each, at, inputs, f"{path}{key}.") for key, each in value.items()}
    if isinstance(value, list):
        return [_sample(each, at, inputs, f"{path}{place}.") for place, each in enumerate(value)]
    if isinstance(value, np.ndarray):
        inputs[path.rstrip(".")] = value
        return float(value[at])
    return value


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_inline(each)}" for key, each in value.items()) + " }"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else json.dumps(value)


def as_toml(case: Tables) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in case.items())


def _run(case: Tables) -> Any:
    inputs: dict[str, Any] = {}
    return crackgrow.run(_sample(case, 0, inputs), inputs=inputs, threads=1)


def _shown(case: Tables, reported: bool) -> str:
    """What goes wrong on the way through the terminal and the report, if anything."""
    with TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()):
        path, results, page = (str(Path(folder, name)) for name in ("case.toml", "out.h5", "report.html"))
        Path(path).write_text(as_toml(case), encoding="utf-8")
        for command in (["run", path, "-o", results], *[["report", results, "-o", page]] * reported):
            with contextlib.redirect_stderr(said := io.StringIO()):
                if invoke(command):
                    return f"`{command[0]}` fails: {said.getvalue()[-300:]}"
        return "a picture is not drawn" * (reported and "not drawn, as" in Path(page).read_text(encoding="utf-8"))


def findings(case: Tables, seed: int, kind: int, reported: bool) -> Iterator[Finding]:
    """Raises InputError if the case itself is refused."""
    result = _run(case)
    lives, stops = result.cycles, result.stop_reason
    for stop in {"step_limit", "invalid"} & set(stops):
        yield Finding(f"{np.sum(stops == stop)} end in {stop}", (_sample(case, np.argmax(stops == stop), {}),))
    for change in (*SAME_LIFE, *NO_LONGER_LIFE):
        if not change(changed := deepcopy(case), Dice([seed, 2], [kind, 3])):
            continue
        try:
            other = _run(changed)
        except crackgrow.InputError as error:
            yield Finding(f"{change.__name__} is refused: {error}", (_sample(changed, 0, {}),))
            continue
        with np.errstate(all="ignore"):
            factors = np.where(np.abs(other.cycles - lives) > _CYCLES, other.cycles / lives, 1.0)
            misses = np.abs(np.log(factors)) if change in SAME_LIFE else np.log(factors)
        if np.any(misses > _ALLOWED):
            at, count = np.argmax(misses), np.sum(misses > _ALLOWED)
            what = f"{change.__name__}: {count} lives change, by up to {factors[at]:.5g} times"
            both = _sample(case, at, {}), _sample(changed, at, {})
            yield Finding(f"{what} ({stops[at]}, then {other.stop_reason[at]})", both)
    # The sample with the rarest end.
    rarest = min(set(stops) - {"invalid"} or set(stops), key=lambda stop: (np.sum(stops == stop), stop))
    if fault := _shown(shown := _sample(case, np.argmax(stops == rarest), {}), reported):
        yield Finding(fault, (shown,))
