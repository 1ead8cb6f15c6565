"""Fatigue growth of interacting, coalescing surface cracks, for whole populations at once."""

from importlib import import_module
from typing import Any

from crackgrow.version import __version__

# Resolved on first use, so that the command line starts without importing what it does not need.
_EXPORTS = {
    "Case": "crackgrow.case.base",
    "InputError": "crackgrow.errors",
    "load": "crackgrow.case.loading",
}
__all__ = ["__version__", *_EXPORTS]


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'crackgrow' has no attribute {name!r}")
    return getattr(import_module(_EXPORTS[name]), name)


def __dir__() -> list[str]:
    return __all__
