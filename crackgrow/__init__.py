"""Fatigue growth of interacting, coalescing surface cracks, for whole populations at once."""

from importlib import import_module
from typing import Any

from crackgrow.version import __version__

# Resolved on first use, so that the command line starts without importing what it does not need.
_EXPORTS = {
    "Case": "crackgrow.case.base",
    "InputError": "crackgrow.errors",
    "Result": "crackgrow.studies.result",
    "count_cycles": "crackgrow.growth.counting",
    "fit": "crackgrow.studies.fit",
    "interaction_factor": "crackgrow.growth.functions",
    "RangeWarning": "crackgrow.errors",
    "load": "crackgrow.case.loading",
    "run": "crackgrow.studies.runner",
    "stress_intensity": "crackgrow.growth.functions",
    "weld_toe_factor": "crackgrow.growth.functions",
}
# `open` is left out, so that a star import does not hide the built-in.
__all__ = ["__version__", "plot", *_EXPORTS]


def __getattr__(name: str) -> Any:
    if name == "plot":
        return import_module("crackgrow.report.plots")
    if name == "open":
        return import_module("crackgrow.studies.storage").open_result
    if name not in _EXPORTS:
        raise AttributeError(f"module 'crackgrow' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "open"]
