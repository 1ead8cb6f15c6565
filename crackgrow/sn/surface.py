"""A load as the stress that it causes at the surface."""

from functools import lru_cache
from typing import Any

from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.loading.spectra import Spectrum, spectrum
from crackgrow.growth.schema.loads import History, Load
from crackgrow.sn.schema import STRESSES, SnCase


def _unit_stresses(load: Load, values: Values) -> dict[str, Any]:
    """Of each kind of load and each named profile. Where the stress varies along the weld, its worst place governs."""

    def of_profile(table: str, stresses: Any) -> Any:
        return values[f"{table}.coefficients.0"] if stresses is None else float(stresses[0])

    found: dict[str, Any] = dict.fromkeys(STRESSES, 1.0)
    found |= {name: of_profile(f"load.profiles.{name}", each.stresses) for name, each in (load.profiles or {}).items()}
    if profile := load.profile:
        found[profile.kind] = of_profile("load.profile", profile.ranges) / values.get(
            f"load.profile.{profile.kind}", 1.0
        )
    worst = float(load.along.factors.max()) if load.along else 1.0
    return {name: worst * stress for name, stress in found.items()}


@lru_cache(maxsize=4)
def _summed(columns: tuple[Any, ...], stresses: tuple[float, ...]) -> Load:
    """One place has one history, so the loads can be added before their cycles are counted."""
    total: Any = sum(column * stress for column, stress in zip(columns, stresses, strict=True))
    return Load(history=History(values=total, scale=1.0))


def at_surface(case: SnCase, values: Values) -> tuple[Spectrum, list[Any]]:
    """The load's levels in order, and the stress under one unit of each of its shapes. Every range counts in full."""
    load, unit = case.load, _unit_stresses(case.load, values)
    if load.histories:
        for name in (name for name in load.histories if not isinstance(unit[name], float)):
            raise InputError(f"load.histories.{name}: its profile must be the same in every sample; vary load.scale")
        columns: Any = tuple(load.histories.values())
        load, unit = _summed(columns, tuple(map(unit.get, load.histories))), {"membrane": 1.0}
        values = Values(values | {"load.history.scale": 1.0}, values.samples)
    found = spectrum(load, case.load_geometry, values, in_order=True, compressive_counts=True)
    return found, [sum(unit[kind] * amount for kind, amount in mix.items()) for mix in found.shapes]
