"""The `[sites]` table: many places in one structure, each a case that differs from the rest in a few keys."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from crackgrow.case.attachments import given_at
from crackgrow.case.choices import without_unused_keys
from crackgrow.case.problems import explain
from crackgrow.case.section import Section
from crackgrow.case.settings import listed
from crackgrow.case.variation import parse_variation
from crackgrow.errors import InputError

MAX_SITES = 20_000
AXIS = "site"
# The keys of a row that are no inputs: its name, why it cannot be used, and what only the list of sites shows.
NAME, FAULT, ABOUT = "name", "fault", "about"
# The sites are compared with one another, so these hold for them all.
COMMON = ("analysis", "title", "study", "solve", "required", "report", "data_files", "sites", "load.cycles_per")
NO_SWEEPS = "a sweep cannot go with [sites]; run the sites once for each of its values"
_MOST_NAMED = 4


class Sites(Section):
    """Each row has a site's `name`, and its inputs by dotted path. `shared` random inputs are drawn once for all."""

    rows: Annotated[tuple[dict[str, Any], ...], Field(min_length=1, max_length=MAX_SITES)]
    shared: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    # The names of sites to leave out, such as those that have been repaired.
    without: Annotated[tuple[str, ...], BeforeValidator(listed)] = ()
    # Whether the cheapest plan of inspections is one for all sites, or each has its own.
    plan: Literal["common", "each"] = "common"


@dataclass(frozen=True)
class SiteCases:
    """`cases` has None for a site whose row cannot be used, and `faults` says why, by the site's number."""

    names: tuple[str, ...]
    rows: tuple[dict[str, Any], ...] = field(compare=False)
    cases: tuple[Any, ...]
    faults: dict[int, str]
    # The paths that any row sets.
    paths: tuple[str, ...]
    # The case as it was written, with the contents of its tables in place of their names.
    given: Mapping[str, Any] = field(compare=False)

    def dump(self, **options: Any) -> dict[str, Any]:
        """One dictionary from which all the cases can be made again."""
        return _dumped(self.given, options.get("mode") == "json")

    def attributed(self, said: Sequence[Iterable[str]]) -> list[str]:
        """What was said of each site. Lines that differ only in their numbers are given once, for the first."""
        groups: dict[str, dict[str, str]] = defaultdict(dict)
        for name, lines in zip(self.names, said, strict=True):
            for count, line in _numbered(lines):
                groups[f"{count} {_without_numbers(line)}"][name] = line
        found = []
        for lines in groups.values():
            (first, line), *others = lines.items()
            # A key that does nothing at some sites does something at the rest.
            if "has no effect" in line and len(lines) < len(self.names) - len(self.faults):
                continue
            if len(set(lines.values())) > 1:
                found.append(f"At {first}: {line.removesuffix('.')}; likewise at {some([name for name, _ in others])}")
            else:
                found.append(
                    line if len(lines) == len(self.names) - len(self.faults) else f"At {some([*lines])}: {line}"
                )
        return found


def _without_numbers(line: str) -> str:
    return re.sub(r"(?<![\w.])[-+]?\d[\d.,]*(e[-+]?\d+)?", "0", line)


def _numbered(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Tells apart the lines of one site that differ only in their numbers."""
    seen = Counter[str]()
    for line in dict.fromkeys(lines):
        seen[kind := _without_numbers(line)] += 1
        yield seen[kind], line


def some(names: Sequence[str]) -> str:
    """A few names, and how many more there are."""
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def _dumped(value: Any, is_json: bool) -> Any:
    if hasattr(value, "ppf") or hasattr(value, "icdf"):
        value = parse_variation(value, float)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json" if is_json else "python", exclude_none=True)
    if isinstance(value, Mapping):
        return {key: _dumped(item, is_json) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [_dumped(item, is_json) for item in value]
    if hasattr(value, "magnitude"):
        return f"{float(value.magnitude)!r} {value.units:~C}"
    return value.tolist() if isinstance(value, np.generic) or (is_json and isinstance(value, np.ndarray)) else value


def _own_key(table: Mapping[Any, Any], name: str) -> Any:
    return name if name in table else next((key for key in table if str(key).strip().lower() == name.lower()), name)


def _with(table: Any, keys: Sequence[str], value: Any) -> Any:
    """A copy with this value at the path. None removes the key."""
    if not keys:
        return value
    if isinstance(table, BaseModel):
        table = table.model_dump(exclude_unset=True)
    if keys[0].isdigit():
        items, index = list(table) if isinstance(table, list | tuple) else [], int(keys[0])
        if index > len(items):
            raise InputError(f"there is no item {len(items)} before item {index}")
        return [*items[:index], _with(items[index] if index < len(items) else {}, keys[1:], value), *items[index + 1 :]]
    copy = dict(table) if isinstance(table, Mapping) else {}
    key = _own_key(copy, keys[0])
    copy[key] = _with(copy.get(key), keys[1:], value)
    return {name: item for name, item in copy.items() if item is not None}


def _at(table: Any, keys: Sequence[str]) -> Any:
    for key in keys:
        is_item = key.isdigit() and isinstance(table, list | tuple)
        table = (table[int(key) :] or [None])[0] if is_item else given_at(table, key.lower())
    return table


def _changes(row: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """TOML makes tables of dotted keys. A distribution stays whole."""
    for key, value in row.items():
        if value is None or prefix + key in (NAME, FAULT, ABOUT):
            continue
        if isinstance(value, Mapping) and not value.keys() & {"distribution", "values"}:
            yield from _changes(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def is_common(path: str) -> bool:
    """Whether the path is one that no site may set for itself."""
    return f"{path.lower()}.".startswith(tuple(f"{each}." for each in COMMON))


def _names(rows: Sequence[Mapping[str, Any]]) -> tuple[str, ...]:
    """A name that comes again is numbered."""
    names: dict[str, None] = {}
    repeats = Counter[str]()
    for number, row in enumerate(rows, 1):
        name = own = " ".join(str(row.get(NAME, "")).split())[:200] or f"site {number}"
        while name in names:
            repeats[own] += 1
            name = f"{own} ({repeats[own] + 1})"
        names[name] = None
    return tuple(names)


def _no_such_site(name: str, names: Sequence[str]) -> str:
    close = get_close_matches(name.lower(), lower := {each.lower(): each for each in names}, n=1, cutoff=0.4)
    return f"there is no site '{name}'; " + (
        f"did you mean '{lower[close[0]]}'?" if close else f"they are {some(names)}"
    )


def _chosen(sites: Sites) -> tuple[tuple[str, ...], tuple[dict[str, Any], ...]]:
    """The names and the rows of those that are not left out."""
    named = dict(zip(_names(sites.rows), sites.rows, strict=True))
    for name in dict.fromkeys(sites.without):
        if named.pop(name, None) is None:
            raise InputError(f"sites.without: {_no_such_site(name, [*named])}")
    if not named:
        raise InputError("sites.without: leaves no site")
    return tuple(named), tuple(named.values())


class _Maker:
    """Makes the case of a row. `validate` takes a case without sites."""

    def __init__(self, given: Mapping[str, Any], validate: Callable[[Any], Any]) -> None:
        self.given, self._validate = given, validate

    def __call__(self, row: Mapping[str, Any]) -> tuple[Any, Any]:
        """The case, and what it was made from."""
        if row.get(FAULT):
            raise InputError(row[FAULT])
        given, choosing = self.given, {}
        for path, value in _changes(row):
            keys = path.split(".")
            try:
                given = _with(given, keys, value)
            except InputError as error:
                raise InputError(f"{path}: {error}") from None
            if isinstance(value, str | bool) and len(keys) == 2:
                choosing[keys[0]] = (_own_key(given, keys[0]),)
        return without_unused_keys(given, choosing, self._validate)[:2]

    def keep_tables(self, first: Any, row: Mapping[str, Any]) -> None:
        """Takes what the files held from the case of this row, so that none is read again."""
        written, records = self.given, first.data_files or ()
        for table in {record.key.partition(".")[0].removesuffix("_file") for record in records} - {"sites", "inputs"}:
            held = first.model_dump(include={table}, exclude_none=True)[table]
            self.given = _with(_with(self.given, [f"{table}_file"], None), [table], held)
            for keys in (path.split(".") for path, _ in _changes(row) if path.lower().partition(".")[0] == table):
                if _at(written, [f"{table}_file"]) is not None:
                    raise InputError(f"sites: sets {'.'.join(keys)}, which {table}_file gives; leave out one of them")
                self.given = _with(self.given, keys, _at(written, keys))
        self.given = _with(self.given, ["data_files"], first.data_files)


def _own_study(case: Any, name: str) -> Any:
    """With the observations that were made there."""
    if (study := case.study) is None or not study.observations:
        return case
    seen = tuple(each for each in study.observations or () if each.site in (None, name))
    return case.model_copy(update={"study": study.model_copy(update={"observations": seen or None})})


def seed_of(seed: int, name: str) -> int:
    """A site's own, which does not depend on its place in the table."""
    return int.from_bytes(hashlib.sha256(f"{seed} {name}".encode()).digest()[:8]) >> 1


def _check_observations(case: Any, names: Sequence[str]) -> None:
    for index, seen in enumerate((case.study.observations or ()) if case.study else ()):
        if seen.site is None and (seen.found or seen.measured()):
            raise InputError(f"study.observations.{index}.site: is required, to say where the crack was found")
        if seen.site is not None and seen.site not in names:
            raise InputError(f"study.observations.{index}.site: {_no_such_site(seen.site, names)}")


def _check_read_alike(written: _Maker, kept: _Maker, first: Mapping[str, Any], rows: Sequence[Any]) -> None:
    """A reader may use the case, as one of depths in parts of the wall does. The row least like the first shows it."""

    def differences(row: Mapping[str, Any]) -> tuple[int, int]:
        paths = [path for path, value in _changes(row) if path != "cracks" and repr(value) != repr(own.get(path))]
        return sum(path.lower().startswith("geometry.") for path in paths), len(paths)

    own = dict(_changes(first))
    with suppress(ValidationError, InputError):
        row = max(rows, key=differences)
        anew, again = (maker(row)[0].model_copy(update={"data_files": None}) for maker in (written, kept))
        if anew == again:
            return
    raise InputError(
        "sites: another of the case's files is read differently for each site, as it depends on their inputs; "
        "give that file in absolute sizes, or run the sites apart"
    )


def expand_sites(given: Mapping[str, Any], validate: Callable[[Any], Any]) -> tuple[SiteCases, Any]:
    """The cases, and the first that can be used as it would be given alone."""
    try:
        sites = Sites.model_validate(given_at(given, "sites"))
    except ValidationError as error:
        raise InputError(
            f"sites: {explain(error, given_at(given, 'sites'))}".replace("rows: is required", "give a file")
        ) from None
    names, rows = _chosen(sites)
    paths = tuple(dict.fromkeys(path for row in rows for path, _ in _changes(row)))
    for path in filter(is_common, paths):
        raise InputError(f"sites: {path} is the same for all sites, and cannot be set for each")
    written, maker = (_Maker(_with(given, ["sites"], None), validate) for _ in range(2))
    cases: list[Any] = []
    faults: dict[int, str] = {}
    first: Any = None
    for number, (name, row) in enumerate(zip(names, rows, strict=True)):
        try:
            case, _ = maker(row)
        except (ValidationError, InputError) as error:
            cause = explain(error, maker.given) if isinstance(error, ValidationError) else str(error)
            faults[number] = "; ".join(cause.splitlines())
            cases.append(None)
            continue
        if first is None:
            first = row
            _check_observations(case, names)
            maker.given = _with(maker.given, ["analysis"], case.analysis)
            maker.keep_tables(case, row)
        if case.choices:
            raise InputError(f"{next(iter(case.choices.axes))}: {NO_SWEEPS}")
        cases.append(_own_study(case, name))
    if first is None:
        raise InputError(f"{faults[0]} (at {names[0]}, and no other site can be used either)")
    if any(record.key not in ("sites.file", "inputs") for record in given_at(maker.given, "data_files") or ()):
        _check_read_alike(written, maker, first, [row for row, case in zip(rows, cases, strict=True) if case])
    whole = _with(maker.given, ["sites"], sites)
    return SiteCases(names, rows, tuple(cases), faults, paths, whole), _with(maker(first)[1], ["sites"], sites)
