"""Forman's law as a function of your own, with a random constant. Run it with: python own-law.py"""

import numpy as np

import crackgrow


def forman(delta_k, stress_ratio, coefficient, toughness):
    """In the units that the case's law states."""
    return coefficient * delta_k**2.8 / np.maximum((1 - stress_ratio) * toughness - delta_k, 1e-6)


case = crackgrow.Case(
    geometry={"thickness": 12, "width": 200},
    cracks=[{"depth": 1, "half_length": 2}],
    load={"membrane_range": 120, "stress_ratio": 0.1},
    law={
        "kind": "custom",
        "rate_unit": "m/cycle",
        "k_unit": "MPa*m^0.5",
        "constants": {"coefficient": {"distribution": "lognormal", "median": 7e-10, "sigma_ln": 0.3}, "toughness": 90},
    },
    study={"samples": 100_000},
)
print(crackgrow.run(case, law=forman))
