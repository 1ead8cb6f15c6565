"""Seeded populations that bring many features together, to set the kernels against the reference."""

import numpy as np

from growth_cases import MM, PARIS

STEEL = {"yield_strength": 355, "tensile_strength": 510, "modulus": 207000}
PROFILE = {"depths": [0, 0.4, 1, 2, 4, 8, 14, 20], "ranges": [260, 190, 150, 125, 105, 80, 45, 15]}
WALKER = PARIS | {"kind": "walker", "n": 0.6}
THRESHOLD = PARIS | {"threshold": 130}
NASGRO = {"preset": "nasgro-2024-t3"}
HYDROGEN = {"kind": "hydrogen", "pressure": 10}
PLATE, WIDE = {"thickness": 20, "width": 240}, {"thickness": 20}
AXIAL = {"kind": "pipe-axial", "side": "inner", "inner_radius": 250, "thickness": 20}
GIRTH = {"kind": "pipe-circumferential", "side": "outer", "inner_radius": 100, "thickness": 20}
SMALL_GIRTH = GIRTH | {"side": "inner", "inner_radius": 22}
HOLE = {"hole_radius": 8, "thickness": 8, "width": 120}
TENSION, BENT = {"membrane_range": 100}, {"membrane_range": 50, "bending_range": 70, "stress_ratio": 0.3}
PIPE_LOAD = {"pressure_range": 8, "force_range": 4e5, "moment_range": 3e7, "stress_ratio": 0.2}
FLIGHT = {"values": np.random.default_rng(0).uniform(-0.2, 1, 60)}
WELD = {"model": "bowness-lee", "attachment_length": 30}
COMPLETE, FAD = {"row": "complete"}, {"fad": True, "toughness": 1800}
WHEELER = {"retardation": {"model": "wheeler", "exponent": 1.2}, "material": {"yield_strength": 400}}


def _blocks(**largest):
    parts = np.random.default_rng(2).uniform(0.1, 1, (6, len(largest)))
    return [
        dict(zip(largest, part * list(largest.values()), strict=True)) | {"cycles": 3 + 5 * i}
        for i, part in enumerate(parts)
    ]


# The number of cracks, what else differs from crack to crack, and the case's tables.
FAMILIES = {
    "complete": (8, "", {"geometry": WIDE, "model": COMPLETE}),
    "complete, width": (6, "", {"load": BENT, "model": COMPLETE}),
    "complete, one crack": (1, "", {"model": COMPLETE}),
    "complete, weld, threshold": (6, "", {"load": BENT, "weld": WELD, "law": THRESHOLD, "model": COMPLETE}),
    "complete, diagram": (6, "", {"load": BENT | {"stress_ratio": 0.6}, "model": COMPLETE, "stop": FAD}),
    "complete, toughness": (
        6,
        "",
        {"model": COMPLETE | {"combination": "pd6493", "coalescence": "half-depth"}, "stop": {"toughness": 700}},
    ),
    "published, diagram": (12, "", {"load": TENSION | {"stress_ratio": 0.68}, "stop": FAD | {"toughness": 6000}}),
    "3d": (8, "", {"model": {"interaction": "3d"}}),
    "3d, complete": (8, "", {"model": COMPLETE | {"interaction": "3d"}}),
    "3d, complete, threshold": (5, "", {"law": THRESHOLD, "model": COMPLETE | {"interaction": "3d"}}),
    "late, uneven": (6, "initiation_cycles stress_factor", {"weld": {"toe_angle": 45}, "model": COMPLETE}),
    "hot spot": (
        5,
        "",
        {"load": TENSION | {"along": {"positions": [-40, -5, 10, 30], "factors": [0.8, 1.5, 0.9, 1.1]}}},
    ),
    "offsets": (8, "offset", {"model": {"largest_offset": 2}}),
    "offsets, complete, diagram": (
        7,
        "offset initiation_cycles",
        {
            "load": BENT,
            "model": COMPLETE | {"largest_offset": 2, "coalescence": "asme-1980"},
            "stop": FAD | {"toughness": 900},
        },
    ),
    "list": (
        5,
        "offset sizing_error embedded",
        {
            "load": BENT | {"residual": 120},
            "law": WALKER,
            "model": COMPLETE | {"largest_offset": 2},
            "stop": FAD | {"toughness": 2500},
        },
    ),
    "fitted": (1, "", {"load": BENT, "model": {"solution": "fitted"}}),
    "profile": (1, "", {"load": {"profile": PROFILE}}),
    "profile, row, blocks": (
        5,
        "",
        {
            "load": {"profile": PROFILE | {"membrane": 100}, "blocks": _blocks(membrane_range=140, bending_range=60)},
            "law": THRESHOLD,
        },
    ),
    "polynomial, edge": (
        1,
        "",
        {"geometry": {"kind": "edge", "width": 30}, "load": {"profile": {"coefficients": [120, -300, 280]}}},
    ),
    "residual, nasgro": (
        1,
        "",
        {"load": TENSION | {"residual": {"weld": "seam", "yield_strength": 150}}, "law": NASGRO},
    ),
    "residual, weibull": (
        1,
        "",
        {
            "load": {"weibull": {"shape": 0.9, "scale": 9, "cycles": 1e7}, "stress_ratio": -1, "residual": 60},
            "law": NASGRO,
        },
    ),
    "residual, row, history": (
        3,
        "",
        {
            "load": {"history": FLIGHT | {"scale": 150}, "residual": {"weld": "t-joint", "yield_strength": 300}},
            "law": WALKER | {"threshold": 100},
        },
    ),
    "axial": (1, "", {"geometry": AXIAL, "load": {"pressure_range": 8}}),
    "axial, hydrogen, leak": (
        1,
        "",
        {
            "geometry": AXIAL,
            "load": {"pressure_range": 6, "stress_ratio": 0.3},
            "law": HYDROGEN,
            "model": {"breakthrough": True},
            "stop": FAD | {"toughness": 4000},
        },
    ),
    "seam": (
        5,
        "",
        {
            "geometry": AXIAL | {"side": "outer"},
            "load": {"history": FLIGHT | {"pressure_scale": 10}},
            "law": {"kind": "asme-ferritic"},
            "model": COMPLETE,
            "stop": FAD | {"reference_stress": "api579", "toughness": 900},
        },
    ),
    "girth": (1, "wall", {"geometry": GIRTH, "load": PIPE_LOAD}),
    "girth, ring": (7, "", {"geometry": SMALL_GIRTH, "load": {"force_range": 4e5}}),
    "girth, ring, leak": (
        5,
        "",
        {
            "geometry": GIRTH,
            "weld": WELD,
            "load": {"blocks": _blocks(pressure_range=8, force_range=6e5, moment_range=5e7)},
            "model": COMPLETE | {"breakthrough": True},
            "stop": FAD | {"toughness": 5000},
        },
    ),
    "row, through": (5, "", {"load": BENT, "model": COMPLETE | {"breakthrough": True, "interaction": "3d"}}),
    "embedded, through": (
        1,
        "",
        {"geometry": PLATE | {"kind": "embedded", "centre_depth": 6}, "load": BENT, "model": {"breakthrough": True}},
    ),
    "corner, through": (
        1,
        "",
        {"geometry": PLATE | {"kind": "corner"}, "model": {"breakthrough": True}, "stop": {"toughness": 3000}},
    ),
    "corner at a hole": (1, "", {"geometry": HOLE | {"kind": "double-corner-hole"}, "load": BENT, "law": THRESHOLD}),
    "hole, flight": (
        1,
        "",
        {
            "geometry": HOLE | {"kind": "corner-hole"},
            "load": {"history": FLIGHT | {"scale": 200}},
            "law": PARIS | {"C": 3e-11},
            "model": {"breakthrough": True},
        }
        | WHEELER,
    ),
    "hole, pin": (
        1,
        "",
        {
            "geometry": HOLE | {"kind": "double-hole"},
            "load": {"blocks": _blocks(membrane_range=80, force_range=2e4)},
            "law": {"kind": "elber", "C": 1e-12, "m": 3, **MM},
        },
    ),
}


def population(family, samples, seed):
    """The case's tables, and its inputs. Sizes spread widely, so that small cracks lie between large ones."""
    (count, varied, tables), rng = FAMILIES[family], np.random.default_rng(seed)
    tables = {"geometry": PLATE, "load": TENSION, "law": PARIS} | tables
    tables["model"] = {"row": "published"} | tables.get("model", {})
    kind, shape = tables["geometry"].get("kind", "surface"), (samples, count)
    depth = np.exp(rng.uniform(np.log(0.2), np.log(3.5), shape))
    inputs = {"cracks.depth": depth, "load.scale": np.exp(0.2 * rng.standard_normal(samples))}
    crack = {"depth": 1}
    if kind not in ("edge", "double-hole"):
        crack["half_length"], inputs["cracks.half_length"] = 1, depth / rng.uniform(0.25, 1.3, shape)
    if kind == "surface" or count > 1:
        reach = 70 if count == 1 or kind == "pipe-circumferential" else 7 * count
        inputs["cracks.position"] = rng.uniform(-reach, reach, shape)
    draws = {
        "initiation_cycles": np.maximum(rng.uniform(-1e5, 4e5, shape), 0),
        "stress_factor": np.exp(0.2 * rng.standard_normal(shape)),
        "offset": rng.normal(0, 1.5, shape),
        "sizing_error": rng.normal(0, 0.2, shape),
    }
    inputs |= {f"cracks.{key}": draws[key] for key in varied.split() if key in draws}
    cracks = [crack]
    if "embedded" in varied:
        cracks = [
            crack | {"position": 0, "name": f"F{i}"} | ({"kind": "embedded", "ligament": 1} if i % 2 else {})
            for i in range(count)
        ]
        inputs["cracks.ligament"] = rng.uniform(0.2, 9, shape) * (np.arange(count) % 2)
    if "wall" in varied:
        inputs["geometry.inner_radius"] = rng.uniform(90, 400, samples)
    if "fad" in tables.get("stop", {}):
        tables["material"] = STEEL
    return tables | {"cracks": cracks}, inputs
