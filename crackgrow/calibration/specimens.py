"""A case as a test specimen or as an S-N detail: the same joint, under another load or judged by a class."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from crackgrow.case.base import Case
from crackgrow.case.numbers import Quantity
from crackgrow.case.study import Study
from crackgrow.case.toml_file import as_case
from crackgrow.case.values import Values
from crackgrow.case.variation import Random, Sweep
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.load_sizes import largest_cycles
from crackgrow.sn.schema import STRESSES, nominal_load

_SAMPLES = (16, 100_000)
_ANY_RANGE = 100.0
_SEQUENCES = ("blocks", "history", "histories", "sea_states", "sea_scales", "weibull", "profiles")
_IN_A_CYCLE = {kind.range_key for kind in KINDS.values() if kind.unit}


def replaced(held: Any, changes: Mapping[str, Any]) -> Any:
    """A copy of a case or of one of its tables, with other values at some dotted paths. It is not checked again."""
    for path, value in changes.items():
        name, _, rest = path.partition(".")
        is_list = isinstance(held, list | tuple)
        own = replaced(held[int(name)] if is_list else getattr(held, name), {rest: value}) if rest else value
        if is_list:
            held = type(held)(own if place == int(name) else each for place, each in enumerate(held))
        else:
            held = held.model_copy(update={name: own})
    return held


def medians(case: Case) -> Values:
    """The case's numbers, with each random one at its median."""
    random = {path: field.value for path, field in case.numbers().items() if isinstance(field.value, Random)}
    found = {path: float(each.quantile(np.array([0.5]), {})[0]) for path, each in random.items()}
    return Values(case.fixed_values() | found, 1)


def run_to_failure(case: Any) -> Any:
    """Without its questions or a limit on its cycles, and sampled evenly."""
    if "load.membrane_range" not in case.numbers() or case.main_result != "cycles":
        raise InputError(f"analysis: {case.analysis} gives no life under a load; use crack-growth or s-n")
    if case.sites:
        raise InputError("sites: tests and classes are of one detail; leave the sites out, and add them afterwards")
    held = {path: field.value for path, field in case.numbers().items()}
    swept = [path for path, x in held.items() if isinstance(x, Sweep) or (isinstance(x, Random) and x.sweeps())]
    if swept := [*swept, *(case.choices.axes if case.choices else ())]:
        raise InputError(f"{', '.join(swept)}: is swept; give it one value")
    study = case.study or Study()
    changes = {"study": Study(seed=study.seed, correlations=study.correlations, sampling="sobol")}
    return replaced(case, changes | {"solve": None, "required": None} | dict.fromkeys(held.keys() & {"stop.cycles"}))


def without_scatter(case: Any) -> Any:
    """With its factor on life at its median. That factor holds the scatter, which a calibration finds anew."""
    table, key = case.life_factor.split(".")
    for i in (i for i, phase in enumerate(case.phases or ()) if key in phase.changes(case).get(table, {})):
        raise InputError(f"phases.{i}.{case.life_factor}: would take the place of the calibrated factor; leave it out")
    changes = {case.life_factor: medians(case).get(case.life_factor, 1.0)}
    return replaced(case, {"curve.scatter": False} | changes if case.analysis == "s-n" else changes)


def inputs_of(case: Case) -> dict[str, Quantity]:
    """Those that a table of tests may give."""
    return {path: field.quantity for path, field in case.numbers().items()}


def check_samples(samples: Any) -> None:
    """Of a population that is grown many times over."""
    if samples is not None and (type(samples) is not int or not _SAMPLES[0] <= samples <= _SAMPLES[1]):
        raise InputError(f"samples: must be a whole number from {_SAMPLES[0]} to {_SAMPLES[1]:,}, not {samples!r}")


def under_constant_amplitude(case: Any, keys: Iterable[str], is_scaled: bool = False) -> Any:
    """With ranges of these keys, which are to be given as inputs, at the R of its load's largest cycle.

    Its phases go with the rest of that load, and so does its `scale` unless `is_scaled`.
    """
    largest = largest_cycles(case.load, case.load_geometry, medians(case))
    changes: dict[str, Any] = dict.fromkeys([*_SEQUENCES, *_IN_A_CYCLE, *["scale"] * (not is_scaled)])
    changes |= dict.fromkeys(keys, _ANY_RANGE)
    size, peak = (float(sum(part)) for part in zip(*largest.values(), strict=True))
    if not case.load.takes_ratio and size > 0 and peak > 0:
        changes["stress_ratio"] = 1 - size / peak
    return replaced(case, {"phases": None} | {f"load.{key}": value for key, value in changes.items()})


def stress_shares(case: Any) -> dict[str, float]:
    """The part of the nominal range that each stress of the load's largest cycle is, by its key."""
    if case.load.profiles:
        raise InputError("load.profiles: a nominal stress range is of membrane and bending stress alone")
    largest = largest_cycles(case.load, case.load_geometry, medians(case))
    if others := [KINDS[name].words for name in largest if name not in STRESSES]:
        raise InputError(f"load: a nominal stress range is of membrane and bending stress, not of a {others[0]}")
    if not (whole := sum(float(cycle.range) for cycle in largest.values())):
        raise InputError("load: has no range, so it does not say how much of the stress is bending")
    return {KINDS[name].range_key: float(cycle.range) / whole for name, cycle in largest.items()}


def _of_load_alone(i: int, phase: Any, case: Any) -> dict[str, Any]:
    for table in phase.changes(case).keys() - {"load"}:
        raise InputError(f"phases.{i}.{table}: one class cannot follow this change")
    return {"cycles": phase.cycles, "without": phase.without, "load": phase.load and nominal_load(phase.load)}


def on_class(case: Any, preset: str, scatter: bool) -> Case:
    """The S-N analysis of the same plate under the same load."""
    thickness = next((x.value for path, x in case.numbers().items() if path.endswith(".thickness")), None)
    curve = {"preset": preset, "thickness": thickness, "scatter": scatter}
    try:
        phases = case.phases and [_of_load_alone(i, phase, case) for i, phase in enumerate(case.phases)]
        return as_case({"analysis": "s-n", "curve": curve, "load": nominal_load(case.load), "phases": phases})
    except InputError as error:
        raise InputError(f"{error}. To say more of the class, give an s-n case in place of its name") from None
