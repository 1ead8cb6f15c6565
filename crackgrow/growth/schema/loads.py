"""The `[load]` table: constant amplitude, blocks, a Weibull distribution, sea states, or histories."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from crackgrow.case.arrays import Array
from crackgrow.case.numbers import Number, Positive, Quantity, Stress, StressRatio
from crackgrow.case.section import Section
from crackgrow.case.time_units import CyclesPer, counting_in, rates_in_force
from crackgrow.case.values import Fault, Values, check_keys, settles
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.extreme import Extreme
from crackgrow.growth.schema.sea_states import MOST_SEA_STATES, SeaState, check_cycles_per
from crackgrow.growth.schema.states import Histories, Profiles, States, check_names, quantity_of
from crackgrow.growth.schema.stresses import CAUSES, Along, Profile, ResidualProfile, check_residual
from crackgrow_kernels.geometries import GEOMETRIES

MOST_BLOCKS = 10_000
# By kind of load: values within this are parts of a limit load, load factors in g or per cent.
_NORMALISED = {"membrane": 10, "pressure": 1.5, "force": 150, "moment": 150}
# The forms of a load that hold their own ranges.
SEQUENCES = ("blocks", "history", "histories", "sea_states")
Range = Annotated[Number, Quantity("MPa", at_least=0, usual=(0.5, 5000))]
Force = Annotated[Number, Quantity("N", at_least=0, usual=(20, 1e8))]
# A sequence is judged as a whole, by `sequence_cautions`, so its numbers have no usual range.
SequenceStress = Annotated[Number, Quantity("MPa", at_least=0)]
SequenceForce = Annotated[Number, Quantity("N", at_least=0)]
SequenceMoment = Annotated[Number, Quantity("N*mm", at_least=0)]
Factor = Annotated[Number, Quantity(at_least=0)]
# The paths of each kind of load's size.
_RANGES = {name: f"load.{kind.range_key}" for name, kind in KINDS.items()}
_HISTORY_SCALES, _WEIBULL_SCALES, _SEA_SCALES = (
    {name: f"load.{table}.{kind.scale_key}" for name, kind in KINDS.items()}
    for table in ("history", "weibull", "sea_scales")
)


class Block(Section):
    """So many cycles of one range, or through several `states`.

    `peak_stress` stands in for R, and can describe a wholly compressive cycle.
    """

    membrane_range: SequenceStress | None = None
    bending_range: SequenceStress | None = None
    force_range: SequenceForce | None = None
    pressure_range: SequenceStress | None = None
    moment_range: SequenceMoment | None = None
    profile_scale: Factor | None = None
    stress_ratio: StressRatio | None = None
    peak_stress: Stress | None = None
    states: States | None = None
    cycles: Annotated[Number, Quantity("cycle", at_least=0)]

    @model_validator(mode="after")
    def _check_peak(self) -> Self:
        if self.peak_stress is not None and self.changed() - {"peak_stress", "membrane_range", "cycles"}:
            raise ValueError("peak_stress goes with membrane_range alone, in place of stress_ratio")
        if self.states and self.changed() - {"states", "cycles"}:
            raise ValueError("states say all that there is to a cycle, so they go with no range and no stress_ratio")
        return self

    def named_numbers(self) -> Iterator[tuple[str, Any, Any]]:
        for i, state in enumerate(self.states or ()):
            yield from ((f"states.{i}.{name}", quantity_of(name), amount) for name, amount in state.items())


class _Scales(Section):
    """A number for each kind of load. `scale` is that of the membrane stress."""

    scale: SequenceStress | None = None
    bending_scale: SequenceStress | None = None
    force_scale: SequenceForce | None = None
    pressure_scale: SequenceStress | None = None
    moment_scale: SequenceMoment | None = None
    profile_scale: Factor | None = None


class Weibull(_Scales):
    """Ranges with a Weibull distribution. The load's own range is exceeded once in `cycles`.

    Or the distribution's scale is given here in place of that range. With `capped`, no range is over that one.
    """

    shape: Annotated[Number, Quantity(at_least=0.3, at_most=5)]
    cycles: Annotated[Number, Quantity("cycle", at_least=1000)] | None = None
    capped: bool = False


class History(_Scales):
    """A sequence that repeats until the end. Each scale is the load for one unit of its values."""

    values: Array

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        if self.values.ndim != 1 or not len(self.values):
            raise ValueError(
                "values must be one list of numbers, and the history is empty"
                if not self.values.size
                else "values must be one list of numbers"
            )
        return self


class Load(Section):
    """`scale` multiplies every stress but the residual and the secondary one."""

    membrane_range: Range | None = None
    bending_range: Range | None = None
    force_range: Force | None = None
    pressure_range: Annotated[Number, Quantity("MPa", at_least=0, usual=(0.005, 1000))] | None = None
    moment_range: Annotated[Number, Quantity("N*mm", at_least=0, usual=(1e3, 1e13))] | None = None
    profile: Profile | None = None
    profiles: Profiles | None = None
    along: Along | None = None
    residual: Annotated[Number, Quantity("MPa", usual=(0, 5000))] | None = None
    residual_profile: ResidualProfile | None = None
    stress_ratio: StressRatio | None = None
    scale: Annotated[Number, Quantity(at_least=0)] | None = None
    secondary_stress: Annotated[Number, Quantity("MPa", at_least=0, usual=(0, 5000))] | None = None
    blocks: Annotated[list[Block], Field(min_length=1, max_length=MOST_BLOCKS)] | None = None
    weibull: Weibull | None = None
    history: History | None = None
    histories: Histories | None = None
    sea_states: Annotated[list[SeaState], Field(min_length=1, max_length=MOST_SEA_STATES)] | None = None
    # The loads for one unit of the sea states' stress, where that is not membrane stress alone.
    sea_scales: _Scales | None = None
    cycles_per: CyclesPer | None = None
    extreme: Extreme | None = None

    @model_validator(mode="wrap")
    @classmethod
    def _count_at_own_rates(cls, given: Any, handler: Any) -> Any:
        """A time in a load is how long something lasts, and none from the start of the life."""
        with counting_in(rates_in_force() or None):
            return handler(given)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (
            sum(part is not None for part in (self.blocks, self.weibull, self.history, self.histories, self.sea_states))
            > 1
        ):
            raise ValueError("give only one of blocks, weibull, history, histories and sea_states")
        if self.sea_scales and not self.sea_states:
            raise ValueError("sea_scales need sea_states")
        if self.sea_states:
            check_cycles_per(self.sea_states, self.cycles_per or {})
        shapes = {column.shape for column in (self.histories or {}).values()}
        if len(shapes) > 1 or any(len(shape) != 1 or not shape[0] for shape in shapes):
            raise ValueError("histories must be lists of numbers, all of one length")
        return self

    def has_residual(self, values: Values) -> bool:
        """Whether a residual stress acts on growth."""
        return self.residual_profile is not None or "load.residual" in values

    def usual_kind(self, geometry: str) -> str:
        """What a history without a scale is of."""
        return self.profile.kind if self.profile else GEOMETRIES[geometry].loads[0]

    def sizes(self, geometry: str, values: Values) -> dict[str, Any]:
        """Unless it is in blocks: by kind, the range, the Weibull scale, or the size of a unit of the history."""
        paths = _HISTORY_SCALES if self.history else _WEIBULL_SCALES if self.weibull else _SEA_SCALES
        scales = {name: values[path] for name, path in paths.items() if path in values}
        if self.sea_states:
            return scales or {self.profile.kind if self.profile else "membrane": 1.0}
        if scales or self.history:
            return scales or {self.usual_kind(geometry): 1.0}
        ranges = {name: values[path] for name, path in _RANGES.items() if path in values}
        return ranges | ({"profile": 1.0} if self.profile and self.profile.kind == "profile" else {})

    def kinds(self, geometry: str, values: Values) -> list[str]:
        """The kinds of load that it holds."""
        if self.histories:
            return [name for name in KINDS if name in self.histories]
        if not self.blocks:
            return list(self.sizes(geometry, values))
        keys = {path.rpartition(".")[2] for path in values if path.startswith("load.blocks.")}
        return [name for name, kind in KINDS.items() if kind.range_key in keys or name in keys]

    @property
    def profile_names(self) -> list[str]:
        """Those of the named profiles that act."""
        states = [self.histories or {}, *(state for block in self.blocks or () for state in block.states or ())]
        return [name for name in self.profiles or () if any(name in state for state in states)]

    @property
    def has_states(self) -> bool:
        """Whether it gives loads by their amounts at each moment."""
        return self.histories is not None or any(block.states for block in self.blocks or ())

    @property
    def takes_ratio(self) -> bool:
        """Whether any cycle takes its R from `stress_ratio`."""
        if self.blocks:
            return any(x.stress_ratio is None and x.peak_stress is None and x.states is None for x in self.blocks)
        return not self.has_passes

    @property
    def has_passes(self) -> bool:
        """Whether the load is a sequence that repeats."""
        return self.blocks is not None or self.history is not None or self.histories is not None


class Retardation(Section):
    """Load interaction. `constraint` is β in the plastic zone, (Kmax/σy)²/(βπ)."""

    model: Literal["wheeler", "willenborg"]
    exponent: Annotated[Number, Quantity(at_least=0, at_most=20)] | None = None
    shut_off_ratio: Annotated[Number, Quantity(above=1)] | None = None
    constraint: Positive | None = None


def _check_profiles(load: Load, kind: str, values: Values) -> None:
    """Stresses that differ from place to place."""
    geometry = GEOMETRIES[kind]
    for key in ("profile", "profiles", "residual_profile"):
        if getattr(load, key) and "profile" not in geometry.loads:
            raise InputError(f"load.{key}: there is no weight function for the {kind} geometry, so it takes no profile")
        if getattr(load, key) and f"geometry.{geometry.wall}" not in values:
            raise InputError(f"geometry.{geometry.wall}: is required by load.{key}, which runs across it")
    for cause in (x for x in CAUSES if load.profile and x != load.profile.kind and f"load.profile.{x}" in values):
        raise InputError(f"load.profile.{cause}: says what the profile stands for, so the case itself must give it too")
    if load.along and not geometry.takes_rows:
        raise InputError(f"load.along: is for surface cracks, not for the {kind} geometry")
    if load.residual_profile:
        check_residual(load.residual_profile, geometry, values)


def _check_kinds(load: Load, kind: str, values: Values) -> None:
    kinds = load.kinds(kind, values)
    if "profile" in kinds and not (load.profile and load.profile.kind == "profile"):
        cause = f"; this one stands for the {KINDS[load.profile.kind].words}" if load.profile else ""
        raise InputError(f"load: profile_scale needs a profile that is a load of its own{cause}")
    if load.profile and load.profile.kind not in kinds:
        is_scaled = load.history or is_by_scale(values)
        key = getattr(KINDS[load.profile.kind], "scale_key" if is_scaled else "range_key")
        advice = ", or say which load causes it, as in profile.membrane = 100" * (load.profile.kind == "profile")
        raise InputError(f"load.profile: nothing scales it; give {key}{advice}")
    if "force" in kinds and GEOMETRIES[kind].is_at_hole and "geometry.thickness" not in values:
        raise InputError("geometry.thickness: is required by a pin's force")


def _refuse_normalised(history: History, kind: str) -> None:
    """A history without a scale is in the bare unit, which small values cannot be meant in."""
    peak, own = np.abs(history.values).max(), KINDS[kind]
    if 0 < peak <= _NORMALISED.get(kind, 0):
        raise InputError(
            f"load.history.{own.scale_key}: is required, as the values stay within {peak:g} and look normalised; "
            f"give the {own.words} for one unit of them, which is 1 if they are in {own.unit}"
        )


@settles
def load_faults(load: Load, kind: str, values: Values, in_order: bool) -> Iterator[Fault]:
    """Each geometry takes only the loads that it has a solution for."""
    _check_profiles(load, kind, values)
    known = list(dict.fromkeys([*GEOMETRIES[kind].loads, load.usual_kind(kind), *(load.profiles or ())]))
    taken = [KINDS[name] for name in known if name in KINDS]
    ranges, scales = (" ".join(each[i] for each in taken) for i in (0, 1))
    owner, common = (
        f"the {kind} geometry",
        "scale secondary_stress" + " residual" * ("membrane" in GEOMETRIES[kind].loads),
    )
    choice = " or ".join(each.range_key for each in taken if each.unit)
    if load.history:
        check_keys(values, "load", "a history", "", common)
        check_keys(values, "load.history", owner, "", scales)
        if values.keys().isdisjoint(["load.scale", *_HISTORY_SCALES.values()]):
            _refuse_normalised(load.history, load.usual_kind(kind))
    elif load.histories:
        check_keys(values, "load", "histories", "", common)
        check_names("load.histories", load.histories, known, kind)
    elif load.sea_states:
        check_keys(values, "load", "sea states", "", f"stress_ratio {common}")
        check_keys(values, "load.sea_scales", owner, "", scales)
        if not set(load.sizes(kind, values)) <= set(known):
            raise InputError(
                f"load.sea_scales: the {kind} geometry takes no stress, so give {taken[0].scale_key} there"
            )
    elif load.blocks:
        check_keys(values, "load", "a load in blocks", "", f"stress_ratio {common}")
        counts = [values[f"load.blocks.{i}.cycles"] for i in range(len(load.blocks))]
        for i, count in enumerate(counts):
            check_keys(values, f"load.blocks.{i}", owner, "", f"{ranges} stress_ratio peak_stress cycles")
            for j, state in enumerate(states := load.blocks[i].states or ()):
                check_names(f"load.blocks.{i}.states.{j}", state, known, kind)
            if not any(states) and not any(f"load.blocks.{i}.{each.range_key}" in values for each in taken):
                raise InputError(f"load.blocks.{i}: give {choice}, or states with some load in them")
            if in_order:
                broken = (np.abs(count - np.round(count)) > 0) | (count < 1)
                yield Fault(f"load.blocks.{i}.cycles", broken, "must be a whole number, 1 or more, with retardation")
        yield Fault("load.blocks", sum(counts) <= 0, "the blocks hold no cycles")
    elif is_by_scale(values):
        check_keys(values, "load", "a Weibull load that is given by its scale", "", f"stress_ratio {common}")
        check_keys(values, "load.weibull", owner, "", f"shape cycles {scales}")
        if load.weibull and load.weibull.capped and "load.weibull.cycles" not in values:
            raise InputError("load.weibull.cycles: is required, since the cap is the range that is exceeded once in it")
    else:
        check_keys(values, "load", owner, "", f"{ranges.replace(' profile_scale', '')} stress_ratio {common}")
        if not load.sizes(kind, values):
            raise InputError(f"load: give {choice}")
        if load.weibull and "load.weibull.cycles" not in values:
            raise InputError("load.weibull.cycles: is required, unless the distribution is given by its scale")
    _check_kinds(load, kind, values)


def is_by_scale(values: Values) -> bool:
    """Whether the load is a Weibull distribution that is given by its scale."""
    return "load.weibull.shape" in values and not values.keys().isdisjoint(_WEIBULL_SCALES.values())
