"""`crackgrow presets`."""

import json
from typing import Annotated, Any

import typer

from crackgrow.cli.options import Json
from crackgrow.cli.streams import show, show_json
from crackgrow.errors import InputError, nearest
from crackgrow.report.facts import Fact, table

_BIAXIAL_ORIGIN = "Kwon and Park (2004), Table 2; the yield strength is a derived stand-in"
_STEEL_ORIGIN = "Follows NB-3200; design curves as transcribed in ben-zebu/tt_alliance and seamplex/piping-asme-fatigue"
_CONDITIONS = {"cf8m-virgin": "Cast CF8M, virgin", "cf8m-aged": "Cast CF8M, aged 3600 h at 430 °C"}


def _all_presets() -> dict[str, dict[str, Any]]:
    from crackgrow.growth.schema.laws import law_presets
    from crackgrow.procedures.biaxial import schema
    from crackgrow.procedures.nb3200 import formulas as nb3200
    from crackgrow.sn.curves import Curve, sn_presets

    def entry(analysis: str, key: str, description: str, origin: str, units: str, constants: Any) -> dict[str, Any]:
        about = {"description": description, "origin": origin, "units": units, "constants": constants}
        return {"analysis": analysis, "key": key} | about

    found = {}
    for name, each in law_presets().items():
        units = f"{each['law']['rate_unit']}, {each['law']['k_unit']}"
        found[name] = entry("crack-growth", "law.preset", each["description"], each["origin"], units, each["law"])
    for name, constants in schema.presets().items():
        found[name] = entry(
            "biaxial", "material.preset", _CONDITIONS.get(name, name), _BIAXIAL_ORIGIN, "MPa", constants
        )
    for name, steel in nb3200.STEELS.items():
        constants = {"ke_m": steel.m, "ke_n": steel.n, "curve_modulus": float(nb3200.design_curve(name).modulus)}  # type: ignore[arg-type]
        description = f"Ke and the design curve of {name} steel"
        found[name] = entry("asme-nb3200", "material.steel", description, _STEEL_ORIGIN, "MPa", constants)
    for name, row in sn_presets().items():
        origin, constants = f"Follows {row['standard']}, from public transcriptions", Curve(preset=name).constants
        found[name] = entry(
            "s-n", "curve.preset", f"Class {row['class']}, {row['environment']}", origin, "MPa", constants
        )
    return found


def presets(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this preset's constants.")] = None,
    as_json: Json = False,
) -> None:
    """List the growth laws, materials and S-N classes that a case can name."""
    from crackgrow.report.terminal import Screen

    found, screen = _all_presets(), Screen()
    if name is not None:
        name = name.strip().lower()
        if name not in found:
            raise InputError(f"there is no preset '{name}'; {nearest(name, found)}")
        found = {name: found[name]}
    if as_json:
        show_json({"presets": [{"name": key} | each for key, each in found.items()]})
        return
    if name is not None:
        each = found[name]
        screen.heading(f"{name}: {each['description']}")
        usage = f'{each["key"]} = "{name}"'
        screen.facts([Fact("In a case", usage), Fact("Origin", each["origin"]), Fact("Units", each["units"])])
        rows = ([key, json.dumps(value)] for key, value in each["constants"].items())
        note = "A threshold or a toughness without a unit is in MPa√mm." * (each["key"] == "law.preset")
        screen.table(table("Constants", ["key", "value"], rows, "ll", note))
    else:
        by_origin: dict[tuple[str, str, str], list[list[str]]] = {}
        for key, each in found.items():
            group = each["analysis"], each["key"], each["origin"]
            by_origin.setdefault(group, []).append([key, each["description"], each["units"]])
        for (analysis, key, origin), listed in by_origin.items():
            screen.table(table(f"{analysis}: {origin}", [key, "description", "units"], listed, "lll"))
    show(screen.text())
