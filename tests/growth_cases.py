"""Cases and populations that the growth tests share."""

import numpy as np

import crackgrow

MM = {"rate_unit": "mm/cycle", "k_unit": "MPa*mm^0.5"}
PARIS = {"C": 3e-13, "m": 3, **MM}
SCREENS = ("hidden_neighbour", "row_width", "close_flaws", "off_centre")
ONE = [{"depth": 1, "half_length": 2}]
THREE = [
    {"depth": 2, "half_length": 3, "position": -9},
    {"depth": 1, "half_length": 2, "position": -1},
    {"depth": 3, "half_length": 4, "position": 9},
]


def case(**tables):
    """In the published model of a row, unless the tables name another."""
    plain = {"geometry": {"thickness": 20, "width": 200}, "cracks": ONE, "load": {"membrane_range": 100}, "law": PARIS}
    takes_rows = tables.get("geometry", {}).get("kind", "surface") in ("surface", "pipe-axial", "pipe-circumferential")
    return plain | tables | ({"model": {"row": "published"} | tables.get("model", {})} if takes_rows else {})


def through(size=1.0, **tables):
    """A centre crack in an infinite plate, grown to 30 mm."""
    return case(geometry={"kind": "centre"}, cracks=[{"half_length": size}], stop={"length": 30}) | tables


def life(given, rtol=None, **options):
    solver = {"solver": {"rtol": rtol}} if rtol else {}
    return float(crackgrow.run(given | solver, **options).cycles[0])


def dated_flags(result):
    """All but the rough screens for what the published model leaves out, which have tests of their own."""
    return {name: first for name, first in result.flags.items() if name not in SCREENS}


def both(given, rtol=1e-4):
    """The kernel's result and a tighter reference result, after checking that they agree."""
    kernel = crackgrow.run(given | {"solver": given.get("solver", {}) | {"rtol": rtol}})
    reference = crackgrow.run(given | {"solver": given.get("solver", {}) | {"rtol": rtol / 30}}, backend="reference")
    assert kernel.stop_reason[0] == reference.stop_reason[0]
    np.testing.assert_allclose(kernel.cycles, reference.cycles, rtol=rtol)
    for name, first in dated_flags(reference).items():
        np.testing.assert_allclose(kernel.flags[name], first, rtol=20 * rtol, err_msg=name)
    return kernel, reference


def random_population(samples, cracks, seed, weld=False):
    """Shapes from a/c = 0.1 to 2, in tension, bending or both, in plates from snug to wide."""
    rng = np.random.default_rng(seed)

    def log_uniform(low, high, size):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    depth = log_uniform(0.1, 5, (samples, cracks))
    half_length = depth / log_uniform(0.1, 2, depth.shape)
    right = np.cumsum(2 * half_length + log_uniform(0.05, 20, depth.shape), axis=1)
    middle = (right[:, :1] - 2 * half_length[:, :1] + right[:, -1:]) / 2
    bent = np.clip(rng.uniform(-0.3, 1.3, samples), 0, 1)
    inputs = {
        "cracks.depth": depth,
        "cracks.half_length": half_length,
        "cracks.position": right - half_length - middle,
        "load.membrane_range": 150 * (1 - bent),
        "load.bending_range": 150 * bent,
        "law.m": rng.uniform(2, 4.5, samples),
        "geometry.width": 2 * (right[:, -1] - middle[:, 0]) + log_uniform(20, 2000, samples),
        "stop.depth_fraction": rng.uniform(0.3, 0.95, samples),
    }
    if weld:
        inputs |= {"weld.toe_angle": rng.uniform(25, 70, samples), "weld.toe_radius": rng.uniform(0, 2.4, samples)}
    return case(**({"weld": {"toe_angle": 45}} if weld else {})), inputs
