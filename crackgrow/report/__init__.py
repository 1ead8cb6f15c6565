"""Terminal tables, plots and the HTML report."""

import os
import sys
from contextlib import suppress


def import_matplotlib() -> None:
    """A notebook names its backend in the environment of what it starts, and Matplotlib fails where that is missing."""
    if "matplotlib" in sys.modules or (backend := os.environ.pop("MPLBACKEND", None)) is None:
        return
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = backend
