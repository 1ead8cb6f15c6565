"""A user's table, from a file or a frame, and the account of how it was read.

Every reader opens its table through a `Source`. Whatever the reader then leaves unread is named in the account, so
no reader can drop a column in silence.
"""

import os
import re
import sys
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from crackgrow.errors import InputError
from crackgrow.tables import naming
from crackgrow.tables.headings import Column, Vocabulary, key
from crackgrow.tables.table import Table, listed
from crackgrow.tables.text_table import read_table

FRAME = "a pandas frame"
ROW_LABEL = (
    r"(row|line|step|block|level|point|reading|record|scan|sample|run|case)?(id|no|nr|number|index)?|unnamed\d*|[in]"
)


def is_frame(given: Any) -> bool:
    """Whether this is a pandas frame or series. No one holds either without having imported pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, pandas.DataFrame | pandas.Series)


def is_table(given: Any) -> bool:
    """Whether this is a file's name or a frame."""
    return isinstance(given, str | os.PathLike) or is_frame(given)


def numbers_rows(table: Table, column: Column) -> bool:
    """Whether a column does nothing but number the rows, by its heading and its numbers."""
    return bool(re.fullmatch(ROW_LABEL, key(column.heading))) and table.counts_rows(column, least=1)


class Account(NamedTuple):
    """What was read from a table, what was not, and what the user must be told."""

    name: str
    used: tuple[str, ...]
    unused: tuple[str, ...]
    warnings: tuple[str, ...]
    notes: tuple[str, ...]
    assumed: tuple[tuple[str, str], ...]


class Source:
    """`columns` is the user's word on which column is which, and `how` tells them the way to give it.

    `where` chooses rows by their cells. `encoding` is that of a text file, where it is not to be inferred.
    """

    def __init__(
        self,
        data: Any,
        columns: Any = None,
        *,
        where: Any = None,
        encoding: Any = None,
        name: str | None = None,
        how: str = "`columns`",
    ) -> None:
        if not isinstance(encoding, str | None):
            raise InputError('encoding: must be a name in quotes, such as "cp1251"')
        if not is_table(data):
            raise InputError(f"expected a file's name or a pandas frame, not {type(data).__name__}")
        self.name = FRAME if is_frame(data) else name or str(data)
        self.path = None if is_frame(data) else Path(data).absolute()
        self.names = naming.checked(columns)
        self._data, self._how = data, how
        self._where, self._encoding = naming.checked_selection(where), encoding
        self._tables: list[Table] = []

    def open(self, vocabulary: Vocabulary, numbered: bool = False, most_rows: int | None = None) -> Table:
        """The table, with the roles that `vocabulary` gives its columns. With `numbered`, headings may be numbers."""
        sought = naming.with_quoted(vocabulary, self.names)
        if self._tables:
            table = self._tables[-1].reread(sought, numbered)
        elif is_frame(self._data):
            from crackgrow.tables.frames import FrameTable

            table = FrameTable(self.name, self._data, sought)
        else:
            table = read_table(self._data, sought, numbered, self._encoding)
        table.naming = self._how
        naming.apply(table, self.names, vocabulary, numbered)
        naming.select(table, self._where)
        if most_rows and table.has_more_rows_than(most_rows):
            raise table.error(f"it has more than {most_rows:,} rows, the limit for this kind of table")
        self._tables = [table]
        return table

    def account(self) -> Account:
        """The account of the table that was opened last."""
        table = self._tables[-1]
        used = [table.used[place] for place in sorted(table.used)]
        unused = [each for each in table.columns if each.place not in table.used and each.place >= 0]
        unused = [each for each in unused if not table.is_empty(each)]
        lost = [each for each in unused if each.place not in table.aside and not numbers_rows(table, each)]

        def consequence(column: Column) -> str:
            return table.consequences.get(column.role or "", "")

        warnings = list(table.warnings)
        for why, group in groupby(sorted(lost, key=consequence), consequence):
            columns = list(group)
            warnings.append(
                f"{listed(columns)} {'are' if len(columns) > 1 else 'is'} not used" + f": {why}" * bool(why)
            )
        notes = [*table.notes, *(f"{each.label} is read as {each.role}" for each in used if each.remark and each.role)]
        return Account(
            self.name,
            tuple(f"{listed([each])} as {each.role}" if each.role else listed([each]) for each in used),
            tuple(listed([each]) for each in unused),
            tuple(f"{self.name}: {warning}" for warning in warnings),
            tuple(f"{self.name}: {note}" for note in notes),
            tuple((key, f"{self.name}: {what}") for key, what in table.assumed),
        )
