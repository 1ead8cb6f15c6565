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
# A heading that calls its numbers ratios: a/t, Depth (-), Normalised distance.
_OVER_A_SIZE = r"\w+ ?/ ?(?i:t|w|wt|b|th(ickness)?|wall)\b"
_RATIO = re.compile(rf"(?i){_OVER_A_SIZE}|[(\[](-|1|fraction)[)\]]|normali[sz]ed|relative|ratio\b|fraction")
_PER_CENT = re.compile(r"(?i)[(\[]?(?:in )?(?:%|(?<![a-z])(?:per ?cent|pct)(?![a-z]))")
# A word that is meant as a unit of stress, whether it is a known one or not.
_LIKE_A_STRESS_UNIT = re.compile(r"(?i)[km]?(psi|ksi|ksf|psf|bar|pa)[a-z]?|(mm|cm|m|in|ft)(hg|h2o|wc|wg)|torr")
_PLAINLY_A_UNIT = "(?i:[kp]si[ga]?|[kg]pa|barg|inches|mils|kips?|lbf)|kN|Pa"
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
    # Whether its heading says that it holds pure numbers, which are then no lengths.
    is_ratio: bool = False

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
    if per_cent := _PER_CENT.search(heading):
        # What follows says of what, as in "Depth %WT", unless nothing stands before.
        yield _Reading(heading[: per_cent.start()] or re.sub(r"^(?i:wt|of wall)\b", "", heading[per_cent.end() :]), "%")
    groups = list(_BRACKETS.finditer(heading))

    def bare(unit: str | None, holder: re.Match[str]) -> _Reading:
        others = (unbracketed(group[0]) for group in groups if group[0] != holder[0])
        return _Reading(_BRACKETS.sub(" ", heading), unit, tuple(others))

    for group in reversed(groups):
        inside = unbracketed(group[0]).removeprefix("in ")
        if (is_pure := inside in _NO_UNIT or re.fullmatch(_OVER_A_SIZE, inside)) or multipliers.is_unit(inside):
            unit = None if is_pure else inside
            yield _Reading(heading[: group.start()] + heading[group.end() :], unit)
            yield bare(unit, group)
    for cut in re.finditer(r" in |[ _,/:]+|(?=%)", heading):
        for unit in (heading[cut.end() :], heading[cut.end() :].replace("_", " ")):
            # In "Stress S [MPa]", S is no part of the unit.
            if cut.start() and units.is_unit(unit) and not re.match(r"[^\W\d]\d* [(\[]", unit):
                yield _Reading(heading[: cut.start()], unit)
    for word in re.finditer(r"[^\W_]+", heading):
        if _LIKE_A_STRESS_UNIT.fullmatch(word[0]) and word.start() and not re.fullmatch("Bar|P[Aa].", word[0]):
            yield _Reading(heading[: word.start()] + heading[word.end() :], word[0])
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


def is_unit_alone(text: str) -> bool:
    """Whether the text is a unit that could not be a name, as S and N could."""
    return units.is_unit(text) and not re.match(r"[SNs]\d*\b(?![/*·-])", text)


def column(place: int, heading: str, vocabulary: Vocabulary) -> Column:
    """The column that a heading describes."""
    heading = " ".join(heading.split())[:_LONGEST]
    # Title case makes Mm of mm.
    text, multiplier = multipliers.detach(re.sub(r"(?<![A-Za-z])Mm(?![A-Za-z])", "mm", heading))
    readings, is_ratio = list(_readings(text)), bool(_RATIO.search(text))
    # A key drops %, so a heading that holds one must be read with its unit.
    for reading in (each for each in readings if not re.search('[%‰°"]', each.name)):
        role = _role(reading.name, vocabulary) or _role_with_symbol(reading, vocabulary)
        meanings = {_role(remark, vocabulary) for remark in reading.remarks}
        if role and meanings <= {role, None}:
            remark = ", ".join(reading.remarks) if None in meanings else ""
            return Column(place, heading, role, multipliers.joined(multiplier, reading.unit), remark, is_ratio=is_ratio)
    stated = next((each.unit for each in readings if each.unit and _is_meant_as_unit(each.unit, text)), None)
    if len(text) > 1 and is_unit_alone(text) and not is_ratio:
        stated = text
    return Column(place, heading, None, multipliers.joined(multiplier, stated), is_ratio=is_ratio)


def with_unit(column: Column, cell: str) -> Column:
    """The column, with what a row of units says of it. A multiplier in its heading still counts."""
    if not (unit := stated_unit(cell)):
        return column._replace(is_ratio=column.is_ratio or bool(unbracketed(cell)))
    if cell == column.heading:  # merged with it
        return column
    unit = "%" if _PER_CENT.match(unit) else unit
    return column._replace(unit=multipliers.joined(multipliers.detach(column.heading)[1], unit))


def under_group(group: str, own: Column, vocabulary: Vocabulary) -> Column:
    """A column under a heading that it shares with others, as "Max" is under "Stress (ksi)"."""
    for heading in (f"{group} {own.heading}", f"{own.heading} {group}"):
        if (both := column(own.place, heading, vocabulary)).role:
            return both
    # Without its group, "Range" under "Bending" would pass for another load.
    unit = own.unit or column(0, group, {}).unit
    says_more = _role(_BRACKETS.sub("", group), vocabulary) not in (None, own.role)
    return both._replace(unit=unit) if says_more else own._replace(unit=unit)


def units_mentioned(cells: list[str]) -> list[str]:
    """The units that stand in brackets, or as whole cells, in a row."""
    pieces = [unbracketed(group) for group in _BRACKETS.findall(" ".join(cells)[: 5 * _LONGEST])]
    if all(not stated_unit(cell) or units.is_unit(cell) for cell in cells):
        pieces += cells
    # A word that can only be a unit counts too, unless it is that of a number before it.
    words = (word for cell in cells for word in re.findall(r"(?<![\w/*])(?<!\d )[^\W\d]+(?![\w/*√])", cell[:_LONGEST]))
    pieces += [word for word in words if re.fullmatch(_PLAINLY_A_UNIT, word)]
    return [piece for piece in pieces if len(piece) > 1 or piece == "m" if units.is_unit(piece)]


def stated_unit(cell: str) -> str | None:
    """The unit in a cell of a row of units."""
    return None if unbracketed(cell) in _NO_UNIT else unbracketed(cell)


def declares_units(note: str) -> bool:
    """Whether a line is such as "Units: in, ksi" or "All dimensions in inches"."""
    sized = r"\b(dimensions|lengths|sizes|values|stress|stresses|depths) (are )?in\b"
    return bool(re.search(rf"(?i)(?<![a-z])units?(?![a-z])|{sized}", note))


def units_in_note(note: str) -> list[str]:
    """The units that such a line declares."""
    note = note[: 5 * _LONGEST]
    pieces = [unbracketed(group) for group in _BRACKETS.findall(note)]
    for piece in re.split(r"(?i)[,;:=\t]|\band\b|\bunits?\b(?: are\b)?", note):
        # A system of units is written as N-mm-s or as mpa_mm.
        system = re.split(r"[-_ ]+", piece.strip(" ."))
        is_system = len(system) > 1 and all(map(units.is_unit, system)) and system[0] != "in"
        pieces += [piece, *piece.split(" in ", 1)[1:], *system * is_system]
    pieces = [piece.strip(" .") for piece in pieces]
    return [piece for piece in pieces if units.is_unit(piece) and not re.match(r"in \w", piece)]


def derived_units(declared: list[str]) -> list[str]:
    """Those of stress, moment and K that follow from the units of a consistent system."""
    lengths, forces, stresses = ([x for x in declared if units.converts(x, base)] for base in ("mm", "N", "MPa"))
    stresses = stresses or [f"{force}/{length}^2" for force in forces for length in lengths]
    moments = [f"{force}*{length}" for force in forces for length in lengths]
    return [*stresses, *moments, *(f"{stress}*{length}^0.5" for stress in stresses for length in lengths)]
