"""Reads an S-N curve."""

from typing import Any

from crackgrow.tables.roles import REVERSALS, SCALED_CYCLES, count_unit
from crackgrow.tables.source import Source

_SN_CURVE = {
    "cycles": f"(n|no|number)?(of)?(allow(ed|able))?cycles?(tofailure)?n?|nf?|life|{SCALED_CYCLES}",
    "reversals": REVERSALS,
    "amplitude": "(stress)?(amp(litude)?|alternating)(stress)?(intensity)?(sa)?|(stress)?(s|sigma)a(lt)?",
    "range": "(stress)?range|(stress)?(delta|d)(stress|sigma|s)",
    "stress": "stress|sigma|s",
}


def read_sn_curve(source: Source) -> dict[str, Any]:
    """Cycles, and the stress amplitude at each."""
    table = source.open(_SN_CURVE)
    said = [column for column in table.all_with("amplitude", "range") if column.said]
    stress = said[0] if said else table.find("amplitude") or table.find("range")
    if not stress and (vague := table.find("stress")):
        raise table.ambiguous(f"{vague.label} may be an amplitude or a range: 'amplitude' or 'range'")
    stress = stress or table.require("amplitude", "half the range; or give 'range'")
    life = table.find("cycles") or table.find("reversals") or table.require("cycles")
    numbers = table.numbers({count_unit(life): "cycle", stress: "MPa"})
    cycles, values = numbers.columns
    table.check((cycles <= 0) | (values <= 0), numbers, "cycles and stresses must be above 0")
    return {
        "cycles": cycles / 2 if life.role == "reversals" else cycles,
        "amplitude": values / 2 if stress.role == "range" else values,
    }
