"""Units with a power of ten, as headings write them: N (10^3), cycles ×1000, da/dN (1e-6 m/cycle)."""

import re
import unicodedata

from crackgrow import units
from crackgrow.errors import InputError

_POWER = r"(?:1 ?[x×*] ?)?10 ?(?:(?:\^|\*\*) ?(?:[({]-?\+?\d{1,2}[)}]|[-+]?\d{1,2})|[⁻⁺]?[⁰¹²³⁴-⁹]{1,2})|1e[-+]?\d{1,2}"
_SPELLED = r"10{0,2}(?:[,.' ]?000){1,4}(?:'?s)?|0\.0{0,9}1|'?000'?s?|thousands?|millions?"
_SIGNED = rf"[x×*/] ?(?:{_POWER}|{_SPELLED}|100?)"
_ANY = rf"(?:{_SIGNED}|{_POWER}|{_SPELLED})(?![\d.])"
_LEADING = re.compile(rf"(?i)({_ANY})(?: of)?[ *×·]*(.*)")
# Alone in brackets, or after the name. A plain number after a name is a label, as in "specimen 1000".
_IN_HEADING = re.compile(
    rf"(?i)[(\[](?:in )?({_ANY})[)\]]"
    rf"|(?:(?<![a-z])|(?=[×*/]))({_SIGNED}|(?<!\w)(?:{_POWER}|thousands|millions))(?= *$| *[(\[])"
)


def _size(text: str) -> float:
    text = unicodedata.normalize("NFKC", re.sub("(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", text)).replace("−", "-").lower()
    if power := re.search(r"(?:\^|\*\*|1e)\D*?(-?\d+)", text):
        return 10.0 ** int(power[1])
    if "million" in text or "thousand" in text:
        return 1e6 if "million" in text else 1e3
    return 10.0 ** (text.count("0") * (-1 if re.search(r"(?<!\d)0\.", text) else 1))


def detach(heading: str) -> tuple[str, str | None]:
    """The heading without a multiplier that stands apart from its unit, and that multiplier."""
    found = _IN_HEADING.search(heading)
    if not found or not found.start() or re.search(r"(?i)(=|\br)\W*$", heading[: found.start()]):
        return heading, None
    # (0.1) is as likely a stress ratio as a multiplier.
    if re.fullmatch(r"0\.\d+", found[1] or ""):
        return heading, None
    return f"{heading[: found.start()]} {heading[found.end() :]}".strip(), found[1] or found[2]


def joined(multiplier: str | None, unit: str | None) -> str | None:
    """A unit with the multiplier that stood apart from it."""
    return f"{multiplier} ({unit})" if multiplier and unit else multiplier or unit


def parts(unit: str) -> tuple[str | None, str]:
    """A unit's multiplier, if it has one, and the rest."""
    found = _LEADING.fullmatch(unit)
    return (found[1], found[2]) if found else (None, unit)


def is_unit(text: str) -> bool:
    """Whether the text is a unit, perhaps with a multiplier before it."""
    return units.is_unit(parts(text)[1])


def factor(unit: str, wanted: str) -> float:
    """As `units.factor`, for a unit that may have a multiplier."""
    if wanted == "cycle" and unit in ("k", "K", "M"):
        return 1e6 if unit == "M" else 1e3
    multiplier, rest = parts(unit)
    if not multiplier:
        return units.factor(unit, wanted)
    size = _size(multiplier)
    # "σ ×10^3" says to some that the numbers have been multiplied, and to others that they must be. Only a count is
    # never scaled up, and only a strain is never scaled down.
    is_sure = size > 1 if wanted == "cycle" else (size < 1 and not wanted) or rest[:1] not in ("", "(")
    if not is_sure:
        raise InputError(f"'{multiplier}' may multiply or divide; state the unit that the numbers are in")
    return size * (units.factor(rest, wanted) if rest else 1.0)


def converts(unit: str, wanted: str) -> bool:
    """Whether `factor` would give an answer."""
    try:
        return bool(factor(unit, wanted))
    except InputError:
        return False
