"""Which kind of load a column holds, going by its heading, its unit and what the case can take."""

import re
from typing import NamedTuple

from crackgrow.growth.load_kinds import KINDS
from crackgrow.tables import multipliers
from crackgrow.tables.headings import Column, key
from crackgrow.tables.table import Table
from crackgrow_kernels.geometries import GEOMETRIES

_WORDS = {"pressure": "pressure", "moment": "moment", "membrane": "stress|sigma|membrane", "force": "force"}
_OF_A_PRESSURE = "m?bar.*|atm|(psi|[km]pa)(g|gauge|a|abs)"
_OF_A_PIN = "pin|bearing|bolt|rivet|fastener"


class Loads(NamedTuple):
    """What a case can take. `profile` is the kind of load that its profile belongs to, if it has one."""

    geometry: str = "surface"
    profile: str | None = None

    @property
    def kinds(self) -> list[str]:
        """The first is what a column that does not say is taken for."""
        return list(dict.fromkeys(filter(None, [self.profile, *GEOMETRIES[self.geometry].loads])))


PLATE = Loads()


def stated_kind(column: Column, unit: str | None) -> str | None:
    """What the heading says, unless its unit contradicts that. No one gives a stress in bar or psig."""
    words = key(f"{column.said} {column.heading}") + "pressure" * bool(re.fullmatch(_OF_A_PRESSURE, key(unit or "")))
    fitting = [name for name in _WORDS if unit and multipliers.converts(unit, KINDS[name].unit)]
    said = next((name for name in fitting or _WORDS if re.search(_WORDS[name], words)), None)
    return said or (fitting[0] if len(fitting) == 1 else None)


def kind_of(column: Column, unit: str | None, loads: Loads) -> str:
    """Of a column that is a load as it stands. The kind may be one that the case cannot take."""
    fitting = (name for name in loads.kinds if unit and multipliers.converts(unit, KINDS[name].unit))
    return stated_kind(column, unit) or next(fitting, loads.kinds[0])


def warn_of_pin(table: Table, column: Column, loads: Loads) -> None:
    """A rig's own force, on a coupon with an open hole, is no pin's."""
    if GEOMETRIES[loads.geometry].is_at_hole and not re.search(_OF_A_PIN, key(f"{column.said} {column.heading}")):
        table.warnings.append(
            f'{column.label} is taken as the force of a pin in the hole; head it "pin force" to confirm that, '
            "or give the load on an open hole as a stress alone"
        )
