"""Writes VERSION.zip here with the crackgrow that is installed: results files, and the summary of each.

Each case leans on defaults. One that the release refuses is left out.
"""

import json
import tempfile
import zipfile
from pathlib import Path

import crackgrow

PARIS = {"C": 1e-11, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
SCATTERED = PARIS | {"C": {"distribution": "lognormal", "median": 1e-11, "sigma_ln": 0.4}}
STEEL = {"yield_strength": 355, "tensile_strength": 510, "modulus": 207_000}
PLATE = {
    "geometry": {"thickness": 20, "width": 200},
    "cracks": [{"depth": 1, "half_length": 3}],
    "load": {"membrane_range": 100},
    "law": PARIS,
}
THROUGH = {"geometry": {"kind": "centre", "width": 200}, "cracks": [{"half_length": 2}], "stop": {"length": 30}}
WELD = {"weld": {"toe_angle": 45}}
ROW = [{"depth": 1, "half_length": 2 + i, "position": 14.0 * i} for i in range(3)]
BLOCKS = [{"membrane_range": 60, "cycles": 2e6}, {"membrane_range": 150, "cycles": 2e5}]
OVERLOADS = [{"membrane_range": 100, "cycles": 200}, {"membrane_range": 170, "cycles": 1}]
VISITS = {"cycles": [2e5, 4e5], "median_size": 4, "exponent": 3, "size": "length"}
ASKING = {"samples": 300, "service_cycles": [6e5]}
CASES = {
    "row": {"cracks": ROW},
    "weld": WELD,
    "weld-compressed": WELD | {"load": {"history": {"values": [0, 100, -100, -20, -100], "scale": 1}}},
    "weld-walker": WELD | {"law": PARIS | {"kind": "walker", "n": 0.5}},
    "weld-low-r": WELD | {"law": {"preset": "bs7910-air-low-r-mean"}},
    "weld-diagram": WELD | {"material": STEEL, "stop": {"fad": True, "toughness": 2500}},
    "short-crack": {"cracks": [{"depth": 0.2, "half_length": 0.4}], "law": PARIS | {"threshold": 61}},
    "strengths": {"load": {"membrane_range": 150, "stress_ratio": 0.55}, "material": STEEL},
    "long-blocks": {"load": {"blocks": BLOCKS}},
    "unscaled-history": {"load": {"history": {"values": [0, 100, 20, 140, 0]}}},
    "weibull": {"load": {"membrane_range": 200, "weibull": {"shape": 0.9, "cycles": 1e3}}},
    "retardation": THROUGH
    | {
        "geometry": {"kind": "centre", "width": 200, "thickness": 12},
        "cracks": [{"half_length": 20}],
        "load": {"blocks": OVERLOADS},
        "retardation": {"model": "wheeler", "exponent": 1.5},
        "material": {"yield_strength": 400},
    },
    "corner-hole": {
        "geometry": {"kind": "corner-hole", "hole_radius": 3, "thickness": 6, "width": 80},
        "cracks": [{"depth": 0.2, "half_length": 0.2}],
    },
    "embedded": {"geometry": {"kind": "embedded", "thickness": 20, "width": 200}},
    "leak": {"model": {"breakthrough": True}, "stop": {"toughness": 2500}},
    "scatter-preset": {"law": {"preset": "bs7910-air-low-r-scatter"}, "study": {"samples": 8}},
    "inspected": THROUGH | {"law": SCATTERED, "study": ASKING | {"inspection": VISITS}},
    "observed": THROUGH
    | {
        "law": SCATTERED,
        "load": {"membrane_range": 100, "cycles_per": {"year": 1e5}},
        "required": {"cycles": 6e5, "failure_probability": 0.1},
        "study": ASKING
        | {"observations": [VISITS | {"cycles": 2e5, "found": False}], "sizes": {"exceeds": [5]}, "inspection": VISITS},
    },
    "uncertain": THROUGH
    | {
        "law": SCATTERED,
        "load": {"membrane_range": {"distribution": "normal", "mean": 100, "std": 5}},
        "study": ASKING | {"sensitivity": {"samples": 256}, "rare_event": {"lives": 10_000}},
    },
    "epistemic": THROUGH
    | {
        "law": SCATTERED,
        "load": {"membrane_range": {"distribution": "normal", "mean": 100, "std": 5}},
        "study": ASKING | {"epistemic": {"inputs": ["law.C"], "draws": 20}},
    },
    "solved": THROUGH | {"solve": {"for": "load.membrane_range", "cycles": 1e6}},
    "residual-strength": THROUGH | {"stop": {"toughness": 1500}, "study": {"residual_strength": True}},
}


def write(archive, name, case, path):
    if "study" not in case and "solve" not in case:
        # Two samples, as a lone one is never replayed.
        case = case | {"solver": {"rtol": {"values": [1e-4, 5e-5]}}}
    try:
        result = crackgrow.run(case, output=path)
    except crackgrow.InputError as error:
        print(f"{name} is left out: {error}")
        return
    archive.write(path, f"{name}.h5")
    archive.writestr(f"{name}.json", json.dumps(result.summary()))


if __name__ == "__main__":
    target = Path(__file__).with_name(f"{crackgrow.__version__}.zip")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_LZMA) as archive, tempfile.TemporaryDirectory() as folder:
        for name, tables in CASES.items():
            write(archive, name, PLATE | tables, Path(folder, f"{name}.h5"))
