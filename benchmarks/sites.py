"""Times many sites against one population of as many lives, and measures the memory of ten times as many.

    python benchmarks/sites.py [--sites 1000] [--samples 10000] [--threads 1] [--crack surface] [--memory]

Each run goes from the case as it is written to its summary. The targets: the sites cost at most twice the population,
and ten times the samples, streamed to a file, peak under 1 GB. It exits with 1 on a miss.
"""

import argparse
import resource
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

import crackgrow

_BODIES: dict[str, dict[str, Any]] = {
    "surface": {
        "geometry": {"thickness": 20, "width": 200},
        "cracks": [{"depth": {"distribution": "lognormal", "median": 0.5, "sigma_ln": 0.3}, "aspect_ratio": 0.4}],
    },
    "centre": {"geometry": {"kind": "centre"}, "cracks": [{"half_length": 1}], "stop": {"length": 20}},
}


def population(crack: str, samples: int) -> dict[str, Any]:
    """One crack, with a random load and C."""
    coefficient = {"distribution": "lognormal", "median": 1e-11, "sigma_ln": 0.3}
    return _BODIES[crack] | {
        "load": {"membrane_range": 100, "scale": {"distribution": "lognormal", "median": 1, "sigma_ln": 0.1}},
        "law": {"C": coefficient, "m": 3, "rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"},
        "study": {"samples": samples, "service_cycles": [5e5]},
    }


def sites(crack: str, samples: int, count: int) -> dict[str, Any]:
    """Each has its own stress, and they share the load's error."""
    rows = [{"load.membrane_range": stress} for stress in np.linspace(80, 120, count).tolist()]
    return population(crack, samples) | {"sites": {"rows": rows, "shared": ["load.scale"]}}


def seconds(case: dict[str, Any], **options: Any) -> float:
    began = time.perf_counter()
    crackgrow.run(case, **options).summary()
    return time.perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sites", type=int, default=1000)
    parser.add_argument("--samples", type=int, default=10_000)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--crack", choices=_BODIES, default="surface")
    parser.add_argument("--memory", action="store_true", help="in place of the times")
    asked = parser.parse_args()
    seconds(sites(asked.crack, 100, 2))
    if asked.memory:
        with tempfile.TemporaryDirectory() as folder:
            case = sites(asked.crack, 10 * asked.samples, asked.sites)
            spent = seconds(case, threads=asked.threads, output=Path(folder, "sites.h5"))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        print(f"{asked.sites:,} sites of {10 * asked.samples:,}: {spent:.1f} s, peak memory {peak / 1e6:.0f} MB")
        return int(peak > 1e9)
    plain = seconds(population(asked.crack, asked.sites * asked.samples), threads=asked.threads)
    many = seconds(sites(asked.crack, asked.samples, asked.sites), threads=asked.threads)
    print(f"one population {plain:.2f} s; {asked.sites:,} sites {many:.2f} s; ratio {many / plain:.2f}")
    return int(many > 2 * plain)


if __name__ == "__main__":
    sys.exit(main())
