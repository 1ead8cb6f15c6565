"""Which flaw governs a single life, and where it stands on the assessment diagram."""

from collections.abc import Iterator

import numpy as np

from crackgrow.display.text import figure
from crackgrow.display.unit_systems import Units
from crackgrow.growth.pictures.flaws import crack_names, last_point
from crackgrow.report.facts import Fact
from crackgrow.results.result import Result


def flaw_facts(result: Result, units: Units) -> Iterator[Fact]:
    """Each is given only where the run's tables hold it."""
    tables = result.tables()
    names = crack_names(result.case, tables)
    if (flaws := tables.get("flaws")) and len(flaws["crack"]) > 1 and len(rows := np.flatnonzero(flaws["governs"])):
        governing = ", ".join(names[crack] for crack in flaws["crack"][rows].tolist())
        yield Fact("Governing flaw" + "s" * (len(rows) > 1), governing, f"of {len(flaws['crack']):,} listed")
    if (row := last_point(tables)) is not None:
        history = tables["history"]
        text = f"Kr = {figure(history['kr'][row], 3)}, Lr = {figure(history['lr'][row], 3)}"
        which = f"{names[history['crack'][row]]}, " * (len(names) > 1)
        yield Fact("On the assessment diagram", text, f"{which}at {units.when(history['cycles'][row])}")
