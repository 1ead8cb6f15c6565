"""The `[law]` table and its presets."""

import tomllib
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from crackgrow import resources, units
from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Number, Positive, Quantity
from crackgrow.case.section import Section
from crackgrow.case.values import Fault, Values, check_keys, settles
from crackgrow.errors import InputError, nearest
from crackgrow.growth.schema.states import amounts
from crackgrow_kernels.formulas.laws import LAWS, MOST_STAGES

RATE_UNIT, K_UNIT = "mm/cycle", "MPa*mm^0.5"
Exponent = Annotated[Number, Quantity(above=0, at_most=30)]
Threshold = Annotated[Number, Quantity(K_UNIT, at_least=0, usual=(15, 1000))]
Toughness = Annotated[Number, Quantity(K_UNIT, above=0, usual=(320, 3e4))]

# The keys that each kind needs, and those that it may have besides `factor` and `intrinsic_size`.
_KEYS = {
    "paris": ("C m", "threshold"),
    "walker": ("C m n", "threshold"),
    "elber": ("C m", "threshold"),
    "piecewise": ("", "threshold"),
    "nasgro": ("C n p q toughness alpha stress_over_flow cth_positive cth_negative", "delta_k0 delta_k1"),
    "hartman-schijve": ("D p toughness threshold", ""),
    "table": ("", "threshold"),
    "custom": ("", "threshold"),
    "asme-ferritic": ("C m", "threshold"),
    "hydrogen": ("fraction kelvin", "pressure threshold"),
}
# Constants that were measured at an R from this on serve any R, and a weld.
HIGH_RATIO = 0.5
_MOST_CONSTANTS = 32
_METRES = {"rate_unit": "m/cycle", "k_unit": "MPa*m^0.5"}
# The laws that come with their constants.
BUILT_IN: dict[str, dict[str, Any]] = {
    "asme-ferritic": _METRES | {"c": 3.8e-12, "m": 3.07, "valid_ratios": (-2.0, 1.0)},
    "hydrogen": _METRES | {"fraction": 1.0, "kelvin": 293.0, "valid_ratios": (0.0, 1.0)},
}


@cache
def law_presets() -> dict[str, dict[str, Any]]:
    """Each preset's `description`, `origin` and `law` table, by name."""
    return tomllib.loads((resources.folder("data") / "law_presets.toml").read_text(encoding="utf-8"))


def _with_built_in(own: dict[str, Any]) -> dict[str, Any] | None:
    """A C of the case's own is in the case's units, which it must then state."""
    built_in = BUILT_IN.get(str(own.get("kind")).strip().lower())
    if built_in is None:
        return None
    if "c" in own:
        return {key: value for key, value in built_in.items() if key not in _METRES} | own
    return built_in | own | _METRES


def _with_preset(given: Any) -> Any:
    """The preset's keys, under any that the case gives itself."""
    if not isinstance(given, Mapping):
        return given
    own = {str(key).strip().lower(): value for key, value in given.items() if value is not None}
    if "preset" not in own:
        return _with_built_in(own) or given
    name = str(own["preset"]).strip().lower()
    if name not in law_presets():
        raise ValueError(f"unknown preset '{own['preset']}'; {nearest(name, law_presets())}")
    preset = {key.lower(): value for key, value in law_presets()[name]["law"].items()}
    for key in ("kind", "rate_unit", "k_unit"):
        if str(own.get(key, preset[key])).lower() != preset[key].lower():
            raise ValueError(f"{key} is '{preset[key]}' in the preset {name}, and cannot be changed")
    if "delta_k0" in own:
        preset.pop("delta_k1", None)
    return preset | own | {"preset": name}


def keys_of(kind: str) -> list[str]:
    """The constants that a kind of law takes."""
    return " ".join(_KEYS[kind]).split()


class Stage(Section):
    """One Paris line of a piecewise law."""

    C: Positive
    m: Exponent


class Law(Section):
    """C, D and tables are in `rate_unit` and `k_unit`. Thresholds and toughness carry their own unit."""

    kind: Literal[
        "paris",
        "walker",
        "elber",
        "piecewise",
        "nasgro",
        "hartman-schijve",
        "table",
        "custom",
        "asme-ferritic",
        "hydrogen",
    ] = "paris"
    preset: str | None = None
    rate_unit: str
    k_unit: str
    C: Positive | None = None
    D: Positive | None = None
    m: Exponent | None = None
    n: Annotated[Number, Quantity(at_least=0, at_most=30)] | None = None
    p: Annotated[Number, Quantity(at_least=0, at_most=30)] | None = None
    q: Annotated[Number, Quantity(at_least=0, at_most=5)] | None = None
    threshold: Threshold | None = None
    smooth_threshold: bool = False
    # On the rate, in any law.
    factor: Positive | None = None
    toughness: Toughness | None = None
    stages: Annotated[list[Stage], Field(min_length=1, max_length=MOST_STAGES)] | None = None
    # Whether the random C of each stage has a draw of its own.
    independent_stages: bool = False
    delta_k0: Threshold | None = None
    delta_k1: Threshold | None = None
    cth_positive: Annotated[Number, Quantity(at_least=-10, at_most=10)] | None = None
    cth_negative: Annotated[Number, Quantity(at_least=-10, at_most=10)] | None = None
    alpha: Annotated[Number, Quantity(at_least=1, at_most=3)] | None = None
    stress_over_flow: Annotated[Number, Quantity(at_least=0, below=1)] | None = None
    intrinsic_size: Annotated[Number, Quantity("mm", at_least=0)] | None = None
    # Of the gas: its highest total pressure, the part of it by volume that is hydrogen, and its temperature.
    pressure: Annotated[Number, Quantity("MPa", at_least=0, usual=(0.1, 200))] | None = None
    fraction: Annotated[Number, Quantity(at_least=0, at_most=1)] | None = None
    kelvin: Annotated[Number, Quantity(above=0, usual=(150, 600))] | None = None
    # By the names under which a user's function takes them.
    constants: dict[str, Any] | None = None
    rates: Array | None = None
    ratios: Array | None = None
    delta_k: Array | None = None
    # The stress ratios that the constants hold for: from the first, to under the second.
    valid_ratios: tuple[float, float] | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _expand(cls, given: Any, handler: Any) -> Any:
        return handler(_with_preset(given))

    @field_validator("rate_unit", "k_unit")
    @classmethod
    def _check_unit(cls, unit: str, info: ValidationInfo) -> str:
        units.factor(unit, RATE_UNIT if info.field_name == "rate_unit" else K_UNIT)
        return unit

    @field_validator("constants")
    @classmethod
    def _read_constants(cls, given: dict[str, Any] | None) -> dict[str, Any] | None:
        for name in (name for name in given or () if not name.isidentifier()):
            raise ValueError(f"'{name[:40]}' cannot name an argument of a Python function")
        if given and not len({name.lower() for name in given}) == len(given) <= _MOST_CONSTANTS:
            raise ValueError(f"give at most {_MOST_CONSTANTS}, whose names differ in more than their letter case")
        return given and amounts(given, lambda name: Quantity())

    def named_numbers(self) -> Iterator[tuple[str, Any, Any]]:
        return ((f"constants.{name}", Quantity(), value) for name, value in (self.constants or {}).items())

    @model_validator(mode="after")
    def _check_lists(self) -> Self:
        if (self.stages is not None) != (self.kind == "piecewise"):
            raise ValueError('stages and kind = "piecewise" go together')
        if self.constants and self.kind != "custom":
            raise ValueError('constants are those of a Python function, and need kind = "custom"')
        parts = (self.rates, self.ratios, self.delta_k)
        if self.kind != "table":
            if any(part is not None for part in parts):
                raise ValueError('a table of rates needs kind = "table"')
            return self
        if self.rates is None or self.delta_k is None:
            raise ValueError("a table needs rates and delta_k, or a file")
        ratios = np.zeros(1) if self.ratios is None else self.ratios
        shapes = [(self.rates.size, ratios.size), *([(self.rates.size,)] if ratios.size == 1 else [])]
        if self.rates.ndim != 1 or ratios.ndim != 1 or self.delta_k.shape not in shapes or self.rates.size < 2:
            raise ValueError("delta_k needs a row for each of two or more rates, and a column for each of the ratios")
        if min(self.rates.min(), self.delta_k.min()) <= 0 or ratios.max() >= 1:
            raise ValueError("rates and delta_k must be above 0, and ratios below 1")
        if any(np.any(np.diff(part, axis=0) <= 0) for part in (self.rates, ratios, self.delta_k)):
            raise ValueError("rates, ratios and each column of delta_k must rise")
        return self

    @property
    def feels_ratio(self) -> bool:
        """Whether the rate depends on R at a given ΔK."""
        if self.kind == "table":
            return self.ratios is not None and self.ratios.size > 1
        return self.kind not in ("paris", "piecewise")

    @property
    def highest_ratio(self) -> float | None:
        """Of a law that ignores R, though its constants are for a low one only."""
        if self.feels_ratio:
            return None
        if self.valid_ratios:
            return np.nextafter(self.valid_ratios[1], -np.inf) if self.valid_ratios[1] < 1 else None
        return self.ratios[0] + 1e-9 if self.ratios is not None and self.ratios[0] < HIGH_RATIO else None

    def log_knees(self, values: Values) -> list[Any]:
        """ln ΔK, in `k_unit`, where each stage crosses the one before."""
        lines = [(values[f"law.stages.{i}.C"], values[f"law.stages.{i}.m"]) for i in range(len(self.stages or ()))]
        return [np.log(np.divide(c2, c1)) / np.subtract(m1, m2) for (c1, m1), (c2, m2) in pairwise(lines)]


@settles
def law_faults(law: Law, values: Values) -> Iterator[Fault]:
    """Each kind takes its own constants."""
    required, optional = _KEYS[law.kind]
    check_keys(values, "law", f"the {law.kind} law", required, f"{optional} factor intrinsic_size")
    if law.smooth_threshold and (f"smooth-{law.kind}" not in LAWS or "law.threshold" not in values):
        kinds = ", ".join(name for name in LAWS if f"smooth-{name}" in LAWS)
        raise InputError(f"law.smooth_threshold: needs a threshold, and one of these laws: {kinds}")
    if law.kind == "nasgro" and ("law.delta_k0" in values) == ("law.delta_k1" in values):
        raise InputError(
            "law.delta_k0: give the threshold at R = 0, or delta_k1 (R → 1, as NASGRO 4 lists it), not both"
        )
    if law.kind == "walker":
        yield Fault("law.n", values["law.n"] > 1, "must be at most 1 in Walker's law, C·[Kmax·(1 - R)^n]^m")
    if law.kind in ("nasgro", "hartman-schijve"):
        key = "law.n" if law.kind == "nasgro" else "law.p"
        yield Fault(key, values[key] <= 0, "must be above 0")
    knees = law.log_knees(values)
    for i, knee in enumerate(knees, start=1):
        parallel = values[f"law.stages.{i}.m"] == values[f"law.stages.{i - 1}.m"]
        yield Fault(f"law.stages.{i}.m", parallel, "must differ from the stage before, or the two never cross")
        if i > 1:
            yield Fault(f"law.stages.{i}", knee <= knees[i - 2], "takes over before the previous stage does")


def law_cautions(law: Law, values: Values) -> Iterator[str]:
    """At ΔK = 20 MPa√m, metals grow by 1e-5 to 1e-2 mm a cycle. A rate far from that points to the units of C."""
    exponent = values.get("law.n" if law.kind == "nasgro" else "law.m")
    if "law.C" in values and exponent is not None:
        with np.errstate(all="ignore"):
            rates = np.ravel(values["law.C"] * np.power(20 / units.factor(law.k_unit, "MPa*m^0.5"), exponent))
        rates = np.sort(rates[np.isfinite(rates)]) * units.factor(law.rate_unit, RATE_UNIT)
        if len(rates) and not 1e-7 <= (rate := rates[len(rates) // 2]) <= 1:
            yield f"law.C: gives an implausible {rate:.2g} mm/cycle at ΔK = 20 MPa√m; check rate_unit and k_unit"
