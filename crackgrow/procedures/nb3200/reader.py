"""Reads an S-N curve."""

from pathlib import Path
from typing import Any

from crackgrow.tables.reader import read_table

_SN_CURVE = {
    "cycles": "(n|no|number)?(of)?(allow(ed|able))?cycles?(tofailure)?n?|nf?|life",
    "amplitude": "(stress)?(amp(litude)?|alternating)(stress)?(intensity)?(sa)?|(s|sigma)a(lt)?",
    "range": "(stress)?range|(delta|d)(stress|sigma|s)",
    "stress": "stress|sigma|s",
}


def read_sn_curve(path: Path) -> dict[str, Any]:
    table = read_table(path, _SN_CURVE)
    stress = table.find("amplitude") or table.find("range")
    if not stress and (vague := table.find("stress")):
        raise table.header_error(f"{vague.label} may be an amplitude or a range; call it 'amplitude' or 'range'")
    stress = stress or table.require("amplitude")
    numbers = table.numbers({table.require("cycles"): "cycle", stress: "MPa"})
    cycles, values = numbers.columns
    table.check((cycles <= 0) | (values <= 0), numbers, "cycles and stresses must be above 0")
    return {"cycles": cycles, "amplitude": values / 2 if stress.role == "range" else values}
