"""Reads the text of a table with any reader, and gives what was found with the account of it."""

from pathlib import Path
from typing import Any, NamedTuple

from crackgrow.tables.source import Source


class Read(NamedTuple):
    found: Any
    warnings: str
    notes: str


def read(reader, content, *arguments, columns=None, where=None, **options):
    """`content` is a file's text or a frame. The file goes in the test's own working folder."""
    if isinstance(content, str):
        Path("table.csv").write_text(content, encoding="utf-8")
        content = "table.csv"
    source = Source(content, columns, where=where)
    found = reader(source, *arguments, **options)
    account = source.account()
    return Read(found, "\n".join(account.warnings), "\n".join([*account.notes, *(x for _, x in account.assumed)]))
