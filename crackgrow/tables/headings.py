"""Reads a column's heading: what it is called and its unit."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from crackgrow import units
from crackgrow.tables import multipliers

# What each wanted column may be called: a pattern that the heading's `key` must match in full.
Vocabulary = Mapping[str, str]

_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]")
_NO_UNIT = ("", "-", "--", "—", "1", "a.u.", "normalised", "normalized", "fraction")
_LONGEST = 200
_MOST_WORDS = 6


class Column(NamedTuple):
    """A column. `role` is its name in the vocabulary, if it has one; `unit` is None where none is stated."""

    place: int
    heading: str
    role: str | None = None
    unit: str | None = None
    # What the heading has in brackets besides its unit, if that was passed over to find its role.
    remark: str = ""
    # The heading that the user gave it in `columns`.
    said: str = ""

    @property
    def label(self) -> str:
        """The column, for a message."""
        if self.heading:
            return f"column '{self.heading[:60]}'"
        return f"column {self.place + 1 if self.place >= 0 else '(index)'}"


def key(text: str) -> str:
    """The letters and digits of a name, in lower case, with Δ and σ spelled out."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = text.replace("δ", "delta").replace("∆", "delta").replace("σ", "s").replace("#", "no")
    return re.sub(r"[\W_]", "", text)


def unbracketed(text: str) -> str:
    """The text without a pair of brackets round all of it."""
    return text[1:-1].strip() if _BRACKETS.fullmatch(text) else text


class _Reading(NamedTuple):
    name: str
    unit: str | None
    remarks: tuple[str, ...] = ()


def _readings(heading: str) -> Iterator[_Reading]:
    """The ways to part a heading into name and unit, likeliest first."""
    yield _Reading(heading, None)
    groups = list(_BRACKETS.finditer(heading))

    def bare(unit: str | None, holder: re.Match[str]) -> _Reading:
        others = (unbracketed(group[0]) for group in groups if group[0] != holder[0])
        return _Reading(_BRACKETS.sub(" ", heading), unit, tuple(others))

    for group in reversed(groups):
        inside = unbracketed(group[0]).removeprefix("in ")
        if inside in _NO_UNIT or multipliers.is_unit(inside):
            unit = None if inside in _NO_UNIT else inside
            yield _Reading(heading[: group.start()] + heading[group.end() :], unit)
            yield bare(unit, group)
    for cut in re.finditer(r" in |[ _,/:]+|(?=%)", heading):
        for unit in (heading[cut.end() :], heading[cut.end() :].replace("_", " ")):
            # In "Stress S [MPa]", S is no part of the unit.
            if cut.start() and units.is_unit(unit) and not re.match(r"[^\W\d]\d* [(\[]", unit):
                yield _Reading(heading[: cut.start()], unit)
    if groups:
        # Perhaps a unit that is not known. It is refused when the column is read, never ignored.
        yield bare(unbracketed(groups[-1][0]), groups[-1])


def _role(name: str, vocabulary: Vocabulary) -> str | None:
    name = key(name)
    return next((role for role, pattern in vocabulary.items() if name and re.fullmatch(pattern, name)), None)


def _role_with_symbol(reading: _Reading, vocabulary: Vocabulary) -> str | None:
    """The role of a name with its symbol beside it, as in "Stress amplitude Sa". The two may not disagree."""
    for gap in list(re.finditer(r"[ _,:]+", reading.name.strip()))[:_MOST_WORDS]:
        name, symbol = reading.name.strip()[: gap.start()], reading.name.strip()[gap.end() :]
        is_unit = len(key(symbol)) > 1 and not reading.unit and units.is_unit(symbol)
        if not is_unit and (role := _role(name, vocabulary)):
            # Where no unit follows it, a letter of no known meaning may itself be one.
            is_letter = re.fullmatch(r"[^\W\d_]\d{0,2}" if reading.unit else "[Sσ]", symbol)
            # After a comma it may be the next column.
            if _role(symbol, vocabulary) in (role, *[None] * bool(is_letter and "," not in gap[0])):
                return role
    return None


def _is_meant_as_unit(text: str, heading: str) -> bool:
    """Tells a unit from a remark or a label, such as (copy 2) or S1, in a heading whose name is not known."""
    if re.fullmatch(r"[A-Za-z]\d*", text):
        return text == "m" or not heading.endswith(text)
    is_scale = re.search(r"(?i)00|10\^|\de\d|thousand|million|/", text)
    return bool(is_scale) or re.fullmatch(r"\S{1,6}", text) is not None or any(map(units.is_unit, text.split()))


def column(place: int, heading: str, vocabulary: Vocabulary) -> Column:
    """The column that a heading describes."""
    heading = " ".join(heading.split())[:_LONGEST]
    # Title case makes Mm of mm.
    text, multiplier = multipliers.detach(re.sub(r"(?<![A-Za-z])Mm(?![A-Za-z])", "mm", heading))
    readings = list(_readings(text))
    # A key drops %, so a heading that holds one must be read with its unit.
    for reading in (each for each in readings if not re.search('[%‰°"]', each.name)):
        role = _role(reading.name, vocabulary) or _role_with_symbol(reading, vocabulary)
        meanings = {_role(remark, vocabulary) for remark in reading.remarks}
        if role and meanings <= {role, None}:
            remark = ", ".join(reading.remarks) if None in meanings else ""
            return Column(place, heading, role, multipliers.joined(multiplier, reading.unit), remark)
    stated = next((each.unit for each in readings if each.unit and _is_meant_as_unit(each.unit, text)), None)
    return Column(place, heading, None, multipliers.joined(multiplier, stated))


def with_unit(column: Column, unit: str | None) -> Column:
    """The column, with the unit that a row of units gives it. A multiplier in its heading still counts."""
    multiplier = multipliers.detach(column.heading)[1]
    return column._replace(unit=multipliers.joined(multiplier, unit)) if unit else column


def units_mentioned(cells: list[str]) -> list[str]:
    """The units that stand in brackets, or as whole cells, in a row."""
    pieces = [unbracketed(group) for group in _BRACKETS.findall(" ".join(cells)[: 5 * _LONGEST])]
    if all(not stated_unit(cell) or units.is_unit(cell) for cell in cells):
        pieces += cells
    return [piece for piece in pieces if len(piece) > 1 or piece == "m" if units.is_unit(piece)]


def stated_unit(cell: str) -> str | None:
    """The unit in a cell of a row of units."""
    return None if unbracketed(cell) in _NO_UNIT else unbracketed(cell)


def units_in_note(note: str) -> list[str]:
    """The units that a line such as "Units: in, ksi" or "All dimensions in inches" declares."""
    if not re.search(r"(?i)\bunits?\b|\b(dimensions|lengths|sizes|values|stress|stresses|depths) (are )?in\b", note):
        return []
    note = note[: 5 * _LONGEST]
    pieces = [unbracketed(group) for group in _BRACKETS.findall(note)]
    for piece in re.split(r"(?i)[,;:=\t]|\band\b|\bunits?\b(?: are\b)?", note):
        pieces += [piece, *piece.split(" in ", 1)[1:]]
    pieces = [piece.strip(" .") for piece in pieces]
    return [piece for piece in pieces if units.is_unit(piece) and not re.match(r"in \w", piece)]
