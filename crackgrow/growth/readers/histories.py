"""Reads histories of several loads, with a column for each."""

import re
from collections.abc import Mapping, Sequence

from crackgrow.array_types import Floats
from crackgrow.tables import clocks, logs
from crackgrow.tables.headings import key
from crackgrow.tables.roles import TIME
from crackgrow.tables.source import Source, numbers_rows
from crackgrow.tables.table import Table, listed


def read_histories(
    source: Source, loads: Mapping[str, str], missing: Sequence[float] | None
) -> tuple[dict[str, Floats], float | None, Table]:
    """Those of `loads` that head a column, each in its unit there, and the seconds that they last."""
    headings = {name: f"(internal)?{re.escape(key(name))}(stress|factor)?" for name in loads}
    table = source.open(
        headings | {role: words for role, words in ({"time": TIME} | logs.ROLES).items() if role not in loads}
    )
    columns = {name: column for name in loads if (column := table.find(name))}
    if not columns:
        raise table.missing(f"a load ({', '.join(loads)})")
    unknown = (each for each in table.unknown_columns() if not numbers_rows(table, each))
    if others := [each for each in unknown if not clocks.is_stamped(table, each)]:
        raise table.header_error(
            f"{listed(others)} may be a load, but is none of {', '.join(loads)}; "
            f"name it as one of them, or as 'unused', with {table.naming}"
        )
    log = logs.read_log(table, {column: loads[name] for name, column in columns.items()}, missing)
    return dict(zip(columns, log.columns, strict=True)), log.duration, table
