"""Tables that a case names: where they are, how what they hold takes their place, and the record that is kept."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from crackgrow.case.section import Section
from crackgrow.case.time_units import count_also_in
from crackgrow.errors import InputError
from crackgrow.tables.source import Source, is_frame, is_table

# What may stand beside the name of any table.
TABLE_KEYS = ("columns", "where", "encoding")


@dataclass(frozen=True)
class Origin:
    """Where something was read from on this machine. That is no part of what it is, and is never stored."""

    path: Path | None = field(default=None, compare=False)


class DataFile(Section):
    """How a table was read. `key` is the dotted path of the key that named it."""

    key: str
    name: str
    used: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # The key that relaxes each safe end that was taken, and what that is.
    assumed: tuple[tuple[str, str], ...] = ()
    _origin: Origin = Origin()

    @classmethod
    def of(cls, key: str, source: Source) -> "DataFile":
        """The record of a source that has been read."""
        account, section = source.account(), key.rpartition(".")[0]
        # A key without a dot is one that stands beside the table's name.
        assumed = tuple((own if "." in own else f"{section}.{own}".lstrip("."), what) for own, what in account.assumed)
        record = cls(key=key, **account._replace(assumed=assumed)._asdict())
        record._origin = Origin(source.path)
        return record


class Attachment(NamedTuple):
    """A key that names a table, such as "load.blocks_file".

    `read(source, options, case)` gives the keys that take its place, of which `fills` is the first. `options` are the
    keys beside it that go to `read` and not to the schema. `case` is the whole case as it was given.
    A * in the key stands for any name that the case has there. `fills` is empty where the table names its own keys.
    """

    key: str
    fills: str
    read: Callable[[Source, dict[str, Any], Any], Mapping[str, Any]]
    options: tuple[str, ...] = ()
    # Whether the file's name may stand for the whole section, as in tensile_curve = "test.csv".
    stands_alone: bool = False
    # Those of the keys that `read` gives which belong beside its section, and not in it.
    beside: tuple[str, ...] = ()
    # The `cycles_per` of the section, where what `fills` holds tells of time, whether it was read from a table or not.
    cycles_per: Callable[[Any], dict[str, Any] | None] | None = None


def resolve(name: str | os.PathLike[str], folder: str | os.PathLike[str] = "") -> Path:
    """Where a file named in a case is."""
    if re.search("[\b\t\n\f\r]", str(name)):
        raise InputError(
            f"{str(name)!r}: a backslash between double quotes starts an escape; "
            "write the path with / or in single quotes"
        )
    # A case written on Windows names its files with backslashes.
    as_written, portable = Path(folder, name), Path(folder, str(name).replace("\\", "/"))
    try:
        return as_written if as_written.exists() else portable
    except OSError:
        return as_written


def _portable_name(name: str | os.PathLike[str]) -> str:
    """As a result records it: as it was written, unless that tells of this machine's folders."""
    path = PureWindowsPath(name)
    return path.name if path.anchor else str(name)


def _spelled(table: Any, name: str) -> Any:
    """The key of a table that is `name` in any letter case, if it holds anything."""
    keys = table.items() if isinstance(table, Mapping) else ()
    return next((key for key, value in keys if value is not None and str(key).strip().lower() == name), None)


def given_at(case: Any, path: str) -> Any:
    """What a case that is yet to be validated has at a dotted path, or None."""
    for name in path.split("."):
        case = case.get(_spelled(case, name)) if isinstance(case, Mapping) else getattr(case, name, None)
        if case is None:
            return None
    return case


def _replaced(table: Any, names: list[str], section: Any) -> Any:
    if not names:
        return section
    key = _spelled(table, names[0])
    return {**table, key: _replaced(table[key], names[1:], section)}


def _read(attachment: Attachment, section: Mapping[Any, Any], case: Any, folder: Any) -> tuple[Any, Source] | None:
    """The section with the table's contents in place of its name, if it names one."""
    name, rest = attachment.key.rpartition(".")[2], dict(section)
    key = _spelled(rest, name)
    if key is None and is_frame(given_at(rest, attachment.fills)):
        key = _spelled(rest, attachment.fills)
    if key is None:
        return None
    if not is_table(data := rest.pop(key)):
        raise InputError(f"{name} must be a file's name in quotes, or a pandas frame")
    if folder is None:
        raise InputError(f"{name} names another file, and a results file must stand alone")
    options = {each: rest.pop(own) for each in (*TABLE_KEYS, *attachment.options) if (own := _spelled(rest, each))}
    source = Source(
        data if is_frame(data) else resolve(data, folder),
        **{each: options.pop(each, None) for each in TABLE_KEYS},
        name=None if is_frame(data) else _portable_name(data),
        how=f'`columns = {{ NAME = "heading" }}` beside {name}',
    )
    found = attachment.read(source, options, case)
    for twice in (each for each in found if _spelled(rest, each)):
        raise InputError(f"give {name} or {twice}, not both")
    # What is left of these keys is None, as in a case that was dumped.
    rest = {key: value for key, value in rest.items() if str(key).strip().lower() not in (name, *found)}
    return rest | dict(found), source


def _each_named(attachments: Iterable[Attachment], case: Any) -> Iterator[Attachment]:
    for attachment in attachments:
        head, star, tail = attachment.key.partition(".*")
        if not star:
            yield attachment
        elif isinstance(named := given_at(case, head), Mapping):
            yield from (attachment._replace(key=f"{head}.{str(name).strip().lower()}{tail}") for name in named)


def attach(case: Mapping[Any, Any], attachments: Iterable[Attachment], folder: Any) -> Mapping[Any, Any]:
    """The case with the contents of its tables, and with a record of each in `data_files`."""
    for attachment in _each_named(attachments, case):
        *parents, name = attachment.key.split(".")
        place = ".".join(parents)
        section = given_at(case, place) if parents else case
        if attachment.stands_alone and is_table(section):
            section = {name: section}
        try:
            read = _read(attachment, section, case, folder) if isinstance(section, Mapping) else None
        except ValueError as error:
            raise InputError(f"{place}: " * bool(place) + str(error)) from None
        if read:
            beside = {key: read[0].pop(key) for key in attachment.beside if key in read[0]}
            case = _replaced(case, parents, read[0])
            for key, value in beside.items():
                case = _replaced(case, parents[:-1], {**given_at(case, ".".join(parents[:-1])), key: value})
            if "cycles_per" in beside:
                count_also_in(given_at(case, "load.cycles_per"))
        if attachment.cycles_per and (rates := attachment.cycles_per(section := given_at(case, place))):
            case = _replaced(case, parents, {**section, _spelled(section, "cycles_per") or "cycles_per": rates})
            count_also_in(rates)
        records = given_at(case, "data_files")
        # A case that was dumped and edited may have lost what a table gave it.
        is_gone = records and given_at(case, ".".join([*parents, attachment.fills]).rstrip(".")) is None
        if (read or is_gone) and isinstance(records or (), list | tuple):
            kept = [record for record in records or () if given_at(record, "key") != attachment.key]
            kept += [DataFile.of(attachment.key, read[1])] if read else []
            case = {**case, _spelled(case, "data_files") or "data_files": kept or None}
    return case
