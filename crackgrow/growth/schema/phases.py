"""The phases of a crack-growth case, which change its `[load]` and its `[law]`."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

from crackgrow.case.attachments import attach, given_at
from crackgrow.case.phases import Period, Phase, changes_to, count_through, first_cause
from crackgrow.case.time_units import counting_in
from crackgrow.case.variation import Random
from crackgrow.errors import InputError
from crackgrow.growth.load_kinds import KINDS
from crackgrow.growth.schema.attachments import ATTACHMENTS
from crackgrow.growth.schema.laws import BUILT_IN, Law, keys_of
from crackgrow.growth.schema.loads import SEQUENCES, Block, Load
from crackgrow.growth.schema.stresses import with_residual_profile

_RANGES = [kind.range_key for kind in KINDS.values() if kind.range_key in Load.model_fields]
_UNITS = ("rate_unit", "k_unit")
# These say nothing of which law it is, and so go on from one to another.
_OF_ANY_LAW = ("factor", "intrinsic_size", "independent_stages")


class LoadChanges(changes_to(Load)):  # type: ignore[misc]
    """What a phase changes of `[load]`."""


class LawChanges(changes_to(Law)):  # type: ignore[misc]
    """What a phase changes of `[law]`. A preset or a built-in law is held with all its constants."""


def _is_whole(law: Any) -> bool:
    return given_at(law, "preset") is not None or str(given_at(law, "kind")).strip().lower() in BUILT_IN


def _own_threshold(law: Law) -> list[str]:
    """One that the case gives by itself goes on too."""
    return ["threshold"] * (
        law.threshold != (Law.model_validate({"preset": law.preset}).threshold if law.preset else None)
    )


class LoadPhase(Phase):
    """A phase of any analysis that takes a `[load]`."""

    tables: ClassVar[tuple[str, ...]] = ("load",)

    load: LoadChanges | None = None

    def superseded(self, table: str, of_case: Any) -> Iterable[str]:
        """One form of load takes the place of another."""
        if table != "load":
            return ()
        own = self.own(table)
        is_scaled = "weibull" in own and any(getattr(own["weibull"], x.scale_key) is not None for x in KINDS.values())
        found = ["residual", "residual_profile"] * bool(own.keys() & {"residual", "residual_profile"})
        if own.keys() & SEQUENCES or is_scaled:
            return [
                *found,
                *_RANGES,
                *SEQUENCES,
                "weibull",
                "sea_scales",
                *["stress_ratio"] * bool(own.keys() & {"history", "histories"}),
            ]
        if own.keys() & {*_RANGES, "weibull"}:
            was_scaled = of_case.weibull and all(getattr(of_case, key) is None for key in _RANGES)
            return [*found, *SEQUENCES, "sea_scales", *["weibull"] * bool(was_scaled and not of_case.profile)]
        return found


class GrowthPhase(LoadPhase):
    """A phase of crack growth."""

    tables: ClassVar[tuple[str, ...]] = ("load", "law")

    law: LawChanges | None = None

    def superseded(self, table: str, of_case: Any) -> Iterable[str]:
        """Another kind of law keeps only the constants that it takes, and one that has its own keeps none."""
        if table != "law" or self.law is None:
            return super().superseded(table, of_case)
        own = self.own(table)
        if _is_whole(own):
            kept = [*_OF_ANY_LAW, *_own_threshold(of_case) * ("threshold" in keys_of(own["kind"]))]
        elif own.get("kind", of_case.kind) != of_case.kind:
            kept = [*_OF_ANY_LAW, *_UNITS, *keys_of(own["kind"])]
        else:
            return ["preset"] * bool(own.keys() & set(_UNITS)) + ["delta_k1"] * ("delta_k0" in own)
        return [key for key in Law.model_fields if key not in (*kept, *_UNITS)]

    def check(self, case: Any) -> None:
        """New units must not be given to the case's own constants."""
        super().check(case)
        changes = self.changes(case).get("law", {})
        if any(changes.get(key, getattr(case.law, key)) != getattr(case.law, key) for key in _UNITS):
            for key in ("C", "D", "stages", "rates", "delta_k"):
                if key not in changes and getattr(case.law, key) is not None:
                    raise InputError(f"law.{key}: is required, since the phase has units of its own")

    def applied(self, period: Period) -> Period:
        """Under retardation, a constant amplitude is a block of one cycle, so that it feels earlier overloads."""
        case, values, _ = period
        if not case.retardation or case.load.has_passes or case.load.weibull or case.load.sea_states:
            return period
        sizes = {KINDS[kind].range_key: size for kind, size in case.load.sizes(case.geometry.kind, values).items()}
        for key, size in (sizes | {"cycles": 1.0}).items():
            values.pop(f"load.{key}", None)
            values[f"load.blocks.0.{key}"] = size
        ranges: dict[str, Any] = {key: getattr(case.load, key, 1.0) for key in sizes}
        block = Block.model_construct(cycles=1.0, **ranges)
        load = case.load.model_copy(update={"blocks": [block]} | dict.fromkeys(_RANGES))
        return period._replace(case=type(load).model_copy(case, update={"load": load}))  # type: ignore[arg-type]


def shared_draws(case: Any) -> dict[str, str]:
    """A steel that is fast in one stage of a preset is so in the others, and under the presets of other phases."""
    laws = {"law": case.law} | {f"phases.{i}.law": x.law for i, x in enumerate(case.phases or ()) if x.law}
    paths = [
        f"{path}.stages.{i}.C"
        for path, law in laws.items()
        if law.preset and not (law.independent_stages or case.law.independent_stages)
        for i, stage in enumerate(law.stages or ())
        if isinstance(stage.C, Random)
    ]
    return dict.fromkeys(paths[1:], *paths[:1])


def _expanded(law: Mapping[str, Any], of_case: Any) -> Mapping[str, Any]:
    """With the constants of its preset, so that those which scatter are drawn."""
    whole = {key: value for key, value in Law.model_validate(law) if value is not None}
    inherited = [*_OF_ANY_LAW, *["threshold"] * (given_at(of_case, "threshold") is not None)]
    if "threshold" in inherited and given_at(of_case, "preset") is not None:
        inherited = [*_OF_ANY_LAW, *_own_threshold(Law.model_validate(of_case))]
    return {key: value for key, value in whole.items() if key not in inherited or given_at(law, key) is not None}


def _read(phase: Mapping[Any, Any], case: Mapping[Any, Any], folder: Any) -> tuple[dict[Any, Any], Iterable[Any]]:
    """The phase with the contents of its files, and the records of those. Readers look at the rest of the case."""
    tables = {str(key).strip().lower(): value for key, value in phase.items()}
    own = {name: tables[name] for name in ("load", "law") if isinstance(tables.get(name), Mapping)}
    lent = {"load": ("profile", "profiles"), "law": _UNITS}
    lent = {name: [key for key in lent[name] if given_at(own[name], key) is None] for name in own}  # type: ignore[misc]
    alone = {name: given_at(case, name) for name in ("geometry", "retardation")}
    alone |= {name: {**own[name], **{key: given_at(case, f"{name}.{key}") for key in lent[name]}} for name in own}
    files = [x for x in ATTACHMENTS if (path := x.key.split("."))[0] in own and path[1] not in lent[path[0]]]
    read = attach(with_residual_profile(alone), files, folder)
    tables |= {name: {key: value for key, value in read[name].items() if key not in lent[name]} for name in own}
    if "law" in own and _is_whole(own["law"]):
        try:
            tables["law"] = _expanded(tables["law"], given_at(case, "law"))
        except ValueError as error:
            raise InputError(f"law: {first_cause(error)}") from None
    return tables, read.get("data_files") or ()


def with_phases_read(case: Any, folder: Any) -> Any:
    """A case that is yet to be validated, with the files and the presets of its phases in place."""
    phases = given_at(case, "phases") if isinstance(case, Mapping) else None
    if not isinstance(phases, list | tuple) or not isinstance(
        records := given_at(case, "data_files") or (), list | tuple
    ):
        return case
    found, records = list(phases), list(records)
    for i, phase in _tables_among(phases):
        try:
            with counting_in(None):
                found[i], own = _read(phase, case, folder)
        except ValueError as error:
            raise InputError(f"phases.{i}.{error}") from None
        records += [record.model_copy(update={"key": f"phases.{i}.{record.key}"}) for record in own]
    count_through(found)
    rest = {key: value for key, value in case.items() if str(key).strip().lower() not in ("phases", "data_files")}
    return rest | {"phases": found, "data_files": records or None}


def _tables_among(phases: Iterable[Any]) -> Iterator[tuple[int, Mapping[Any, Any]]]:
    return ((i, phase) for i, phase in enumerate(phases) if isinstance(phase, Mapping))
