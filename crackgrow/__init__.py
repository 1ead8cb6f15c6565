"""Fatigue growth of interacting, coalescing surface cracks, for whole populations at once."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from crackgrow import analyses as analyses
from crackgrow.case import registry as _registry
from crackgrow.errors import InputError, RangeWarning
from crackgrow.version import __version__

# `open` is left out, so that a star import does not hide the built-in.
__all__ = [
    "Case",
    "InputError",
    "RangeWarning",
    "Result",
    "__version__",
    "calibrate",
    "count_cycles",
    "fit",
    "interaction_factor",
    "interaction_factor_3d",
    "load",
    "plot",
    "prepare",
    "run",
    "sn_curve",
    "stress_intensity",
    "weld_toe_factor",
]


def _write_report(*arguments: Any) -> None:
    from crackgrow.report import import_matplotlib

    import_matplotlib()
    from crackgrow.report.page import write_page

    write_page(*arguments)


_registry.writers["report"] = _write_report

if TYPE_CHECKING:
    from crackgrow.calibration.fitting import calibrate
    from crackgrow.calibration.sn_curves import sn_curve
    from crackgrow.case.base import Case
    from crackgrow.case.toml_file import load
    from crackgrow.growth.counting import count_cycles
    from crackgrow.growth.fitting import fit
    from crackgrow.growth.public_formulas import (
        interaction_factor,
        interaction_factor_3d,
        stress_intensity,
        weld_toe_factor,
    )
    from crackgrow.report import plots as plot
    from crackgrow.results.hdf5.contents import open_result
    from crackgrow.results.result import Result
    from crackgrow.studies.prepared import prepare
    from crackgrow.studies.run_case import run

    open = open_result
else:
    # The same names, imported on first use, so that the command line starts without what it does not need.
    _HOMES = {
        "Case": "case.base:Case",
        "Result": "results.result:Result",
        "calibrate": "calibration.fitting:calibrate",
        "count_cycles": "growth.counting:count_cycles",
        "fit": "growth.fitting:fit",
        "interaction_factor": "growth.public_formulas:interaction_factor",
        "interaction_factor_3d": "growth.public_formulas:interaction_factor_3d",
        "load": "case.toml_file:load",
        "open": "results.hdf5.contents:open_result",
        "plot": "report.plots:",
        "prepare": "studies.prepared:prepare",
        "run": "studies.run_case:run",
        "sn_curve": "calibration.sn_curves:sn_curve",
        "stress_intensity": "growth.public_formulas:stress_intensity",
        "weld_toe_factor": "growth.public_formulas:weld_toe_factor",
    }

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'crackgrow' has no attribute {name!r}")
        home, _, member = _HOMES[name].partition(":")
        module = import_module(f"crackgrow.{home}")
        return getattr(module, member) if member else module

    def __dir__() -> list[str]:
        return [*__all__, "open"]
