"""Small cases of pipes, holes, profiles and lists, for the tests of what surrounds the solver."""

import crackgrow
from growth_cases import MM, case

STEEL = {"yield_strength": 350, "tensile_strength": 500, "modulus": 2e5}
DIAGRAM = {"stop": {"fad": True, "toughness": 3000}, "material": STEEL}
WALKER = {"kind": "walker", "C": 3e-13, "m": 3, "n": 0.5, **MM}
PROFILE = {"depths": [0, 20], "ranges": [100, 50]}
THROUGH = {"breakthrough": True}


def flaw(**keys):
    return [{"depth": 1, "half_length": 2} | keys]


def buried(ligament=5, **keys):
    return flaw(kind="embedded", ligament=ligament, **keys)


def loaded(**keys):
    return {"membrane_range": 100} | keys


def pipe(kind="axial", side="inner", radius=100, **tables):
    geometry = {"kind": f"pipe-{kind}", "side": side, "inner_radius": radius, "thickness": 10}
    return case(geometry=geometry, load={"pressure_range": 10}) | tables


def hole(radius=4, **tables):
    geometry = {"kind": "corner-hole", "hole_radius": radius, "thickness": 5, "width": 100}
    return case(geometry=geometry, cracks=flaw(half_length=1)) | tables


def roughly(given, **options):
    """On the reference backend, which needs no compiling."""
    return crackgrow.run({"solver": {"rtol": 1e-2}} | given, backend="reference", **options)


def at_first(given, **options):
    """The same, for one cycle."""
    return roughly(given | {"stop": given.get("stop", {}) | {"cycles": 1}}, **options)
