"""Reads the number in a cell, with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from crackgrow import units
from crackgrow.errors import InputError

# 1,234 and 1.234 are each a little over one, or a little over a thousand.
AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
# A spreadsheet's error in any language, such as #N/A, #WERT! or #ДЕЛ/0!.
_ERROR = r"#[¡¿]?[^\W\da-z][^\Wa-z]*(?:[/.][^\Wa-z]+[!?]?|[!?])|#NV|Err:5\d\d"
MISSING = re.compile(rf"{_ERROR}|(?i:|-+|[—–?]|[-+]?(nan|inf|infinity|∞)|n/?\.?a\.?|null|none|#[a-z/0]+[!?]|#n/a|=.*)")
# What a logger or a historian writes in place of a reading, or beside one that is not to be believed.
NO_READING = re.compile(
    r"(?i)\b(bad|invalid|questionable|suspect|uncertain|stale|offline|missing|time ?out|no ?data|no ?value|calibrat\w+"
    r"|(comms?|sensor|device|i/o|scan) ?(fail|fault|error|off)\w*|not connect\w*|out of serv\w*|intf shut|shutdown$)"
)
# These stand where a reading may have been the highest of all.
_PAST_THE_SCALE = re.compile(r"(?i)^=|inf|∞|over|ovf|ovl|under|sat|max|min|high|low|\bhi\b|range|[*<>+]")

_NUMBER = re.compile(r"([-+]?[.,]?\d(?:[\d.,']| (?=\d{3}))*)(?:[eEdD]([-+]?\d+))? ?(.*)")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_PLAIN = re.compile(r"[-+]?\d*([.,]?)\d*")
# Not NFKC, which would turn 10² into 102.
_ASCII = str.maketrans(
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | {ord(space): 32 for space in "\xa0\u2009\u202f\u3000"}
    | {ord(dash): 45 for dash in "−–"}
    | {ord("’"): 39, 0xFEFF: None, 0x200B: None}
)


def tidy(cell: str) -> str:
    """The cell without padding, and with full-width and typographic signs made plain."""
    return (cell if cell.isascii() else cell.translate(_ASCII)).rstrip(" \t\n\x00").lstrip(" \t\x00")


def is_blank(cell: str) -> bool:
    """Whether a cell is empty or marked as missing. An infinity or a formula is neither."""
    return bool(MISSING.fullmatch(cell)) and not re.search("(?i)inf|^=", cell)


def is_gap(cell: str) -> bool:
    """Whether a cell of a log says that there is no reading."""
    is_words = not re.search(r"\d", cell) and not _PAST_THE_SCALE.search(cell)
    return is_blank(cell) or is_words or bool(NO_READING.search(cell))


def unambiguous(value: float) -> str:
    """The text of a stored number, which must not be open to a second reading."""
    return str(value) + "0" * bool(AMBIGUOUS.fullmatch(str(value)))


class Written(NamedTuple):
    """A number as it is written. `mark` is the decimal mark that it proves the file to use, if any."""

    digits: str
    exponent: str
    unit: str
    mark: str
    grouped: bool
    ambiguous: bool


def written(cell: str) -> Written | None:
    """The parts of a tidy cell that holds a number and perhaps a unit."""
    match = _NUMBER.fullmatch(cell) if len(cell) <= units.MAX_LENGTH else None
    if not match:
        return None
    digits, exponent, unit = match.groups("")
    if unit and not ((unit[0].isalpha() or unit[0] in '%‰°"') and units.is_unit(unit)):
        return None
    if not exponent and AMBIGUOUS.fullmatch(digits):
        return Written(digits, exponent, unit, "", False, True)
    if plain := _PLAIN.fullmatch(digits):
        return Written(digits, exponent, unit, plain[1], False, False)
    if grouped := _GROUPED.fullmatch(digits):
        return Written(digits, exponent, unit, grouped[2] or {",": ".", ".": ","}.get(grouped[1], ""), True, False)
    return None


class Notation(NamedTuple):
    """What a table's unambiguous numbers show: the decimal marks in use, and whether thousands are grouped."""

    marks: frozenset[str]
    grouped: bool

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Notation":
        """The notation of these cells."""
        numbers = [number for number in map(written, cells) if number]
        return cls(frozenset(n.mark for n in numbers if n.mark), any(n.grouped and n.mark for n in numbers))

    def value(self, number: Written, is_count: bool) -> float:
        """The number's value. Thousands are believed only in a count, or where other numbers are grouped too."""
        mark = number.mark
        if number.ambiguous:
            sign = number.digits[-4]
            if self.marks == {sign}:
                mark = sign
            elif len(self.marks) != 1 or not (self.grouped or is_count):
                small, large = number.digits.replace(",", "."), number.digits.replace(sign, "")
                raise InputError(f"'{number.digits}' is ambiguous: write {small}0 for a decimal, or {large}")
        digits = re.sub(rf"[^-+\d{mark}]", "", number.digits).replace(",", ".")
        return float(f"{digits}e{number.exponent or 0}")

    def values(self, cells: Iterable[str]) -> NDArray[np.float64]:
        """The numbers as they are written, with NaN for any other cell."""
        found = []
        for number in map(written, cells):
            found.append(math.nan)
            with suppress(InputError):
                found[-1] = self.value(number, is_count=True) if number else math.nan
        return np.array(found)
