"""Units as people type them, converted by pint.

Expressions are parsed here, not by pint, whose parser evaluates arithmetic of any size. The registry holds this
field's units only: it loads at once, counts cycles, and keeps angles apart from plain numbers.
"""

import math
import re
import threading
import unicodedata
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any

from crackgrow.errors import InputError

MAX_LENGTH = 100
MAX_EXPONENT = 6

# pint's name: its definition, and the ways in which it is written. Nothing here has mass, so kg and lb are forces.
_UNITS = {
    "millimetre": ("[length]", "mm millimetre millimeter"),
    "nanometre": ("1e-6 * millimetre", "nm nanometre nanometer"),
    "micrometre": ("1e-3 * millimetre", "μm um micron micrometre micrometer"),
    "centimetre": ("10 * millimetre", "cm centimetre centimeter"),
    "decimetre": ("100 * millimetre", "dm decimetre decimeter"),
    "metre": ("1e3 * millimetre", "m metre meter"),
    "kilometre": ("1e6 * millimetre", "km kilometre kilometer"),
    "inch": ("25.4 * millimetre", "in inch inches"),
    "thou": ("1e-3 * inch", "mil thou"),
    "microinch": ("1e-6 * inch", "μin uin microinch microinches"),
    "foot": ("12 * inch", "ft foot feet"),
    "yard": ("3 * foot", "yd yard"),
    "newton": ("[force]", "N newton"),
    "decanewton": ("10 * newton", "daN decanewton"),
    "kilonewton": ("1e3 * newton", "kN kilonewton"),
    "meganewton": ("1e6 * newton", "MN meganewton"),
    "kilogram_force": ("9.80665 * newton", "kgf kg kp kilogram_force force_kilogram"),
    "tonne_force": ("1e3 * kilogram_force", "tf tonnef force_metric_ton"),
    "pound_force": ("0.45359237 * kilogram_force", "lbf lb lbs pound_force force_pound"),
    "kip": ("1e3 * pound_force", "kip klbf"),
    "megapascal": ("newton / millimetre ** 2", "MPa megapascal"),
    "pascal": ("1e-6 * megapascal", "Pa pascal"),
    "kilopascal": ("1e-3 * megapascal", "kPa kilopascal"),
    "gigapascal": ("1e3 * megapascal", "GPa gigapascal"),
    "hectopascal": ("1e-4 * megapascal", "hPa hectopascal mbar millibar"),
    "bar": ("0.1 * megapascal", "bar"),
    "atmosphere": ("0.101325 * megapascal", "atm atmosphere standard_atmosphere"),
    "psi": ("pound_force / inch ** 2", "psi pound_force_per_square_inch"),
    "ksi": ("1e3 * psi", "ksi kpsi kip_per_square_inch"),
    "megapsi": ("1e6 * psi", "Msi Mpsi"),
    "joule": ("newton * metre", "J joule"),
    "kilojoule": ("1e3 * joule", "kJ kilojoule"),
    "degree": ("[angle]", "deg ° degree"),
    "radian": (f"{math.degrees(1)!r} * degree", "rad radian"),
    "cycle": ("[count]", "cycle cyc"),
    "kilocycle": ("1e3 * cycle", "kcycle kcyc kilocycle"),
    "megacycle": ("1e6 * cycle", "Mcycle megacycle"),
    "second": ("[time]", "s sec second"),
    "hertz": ("1 / second", "Hz hertz"),
    "plain": ("1", "dimensionless unitless"),
    "percent": ("1e-2", "% percent pct"),
    "permille": ("1e-3", "‰ permille"),
    "microstrain": ("1e-6", "με ue μstrain ustrain microstrain"),
}
_BY_SPELLING = {word.casefold(): name for name, (_, words) in _UNITS.items() for word in words.split()}
# Letter case is ignored, but for these, which mean something else as they stand.
_SLIPS = {"mPa": "MPa", "mN": "MN", "Mm": "mm"}
# Nearly every case converts a law's lengths and nothing else. Doing so here saves the 0.3 s of importing pint.
_MILLIMETRES = {"millimetre": 1.0, "centimetre": 10.0, "metre": 1e3, "inch": 25.4}

# Gauge or absolute, as in psig, bar(g) and kPa abs. The unit is the same.
_DATUM = re.compile(
    r"(?i)(?:(?<=psi)|(?<=bar)|(?<=[kM]Pa)|(?<=cm2)|(?<=cm\^2))[ _-]?(?:\( ?)?(g|gauge|gage|a|abs)(?: ?\))?$"
)
_US_CUSTOMARY = {"inch", "thou", "microinch", "foot", "yard", "pound_force", "kip", "psi", "ksi", "megapsi"}

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)"
_POWER = r"[-+]?\d*\.?\d+(?:/\d+)?"
_TOKEN = re.compile(
    rf"(?P<word>[^\W\d]+|[%‰°])(?P<suffix>{_POWER})?"
    rf"|\^ ?(?:\( ?(?P<bracketed>{_POWER}) ?\)|(?P<power>{_POWER}))"
    r"|(?P<sign>[()/√]|1(?![\d.]))"
    r"|[ *.-]"
)
_NUMBER_AND_UNIT = re.compile(rf"([-+]?{_DECIMAL}(?:[eE][-+]?\d+)?)(?:/([1-9]\d*))?\s*(.*)", re.DOTALL)
_SIGNS = str.maketrans(
    dict.fromkeys("·⋅∙•・×∗", "*")
    | dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys('"″”', " in")
    | {"⁄": "/", "∕": "/", "{": "(", "}": ")", "[": "(", "]": ")", "½": "^0.5"}
)
_lock = threading.Lock()

Powers = dict[str, float]


def _named(word: str) -> str | None:
    folded = word.casefold()
    plural = folded.endswith("s") and len(folded) > 3
    return _BY_SPELLING.get(folded) or (_BY_SPELLING.get(folded[:-1]) if plural else None)


def _names(word: str) -> list[str]:
    """The unit that a word names, or the two that are run together in it, as in kNm."""
    if word in _SLIPS:
        raise InputError(f"'{word}' is not accepted, as its letter case changes its size; write '{_SLIPS[word]}'")
    if word == "Nm":
        return ["newton", "metre"]
    if name := _named(word):
        return [name]
    for cut in range(1, len(word)):
        head, tail = _named(word[:cut]), _named(word[cut:])
        if head and tail in _MILLIMETRES and head.endswith(("newton", "force", "kip", "pascal", "si")):
            return [*_names(word[:cut]), tail]
    raise InputError(f"'{word}' is not a known unit")


def _exponent(text: str) -> float:
    top, _, bottom = text.partition("/")
    divisor = float(bottom or 1)
    return float(top) / divisor if divisor else math.inf


def _tokens(text: str) -> list[str | float]:
    """Unit names, the signs ( ) / √ 1, and exponents as floats. Products are implied."""
    text = unicodedata.normalize("NFKC", text.replace("^½", "½").translate(_SIGNS)).translate(_SIGNS)
    text = _DATUM.sub("", " ".join(text.replace("**", "^").split()))
    text = re.sub(r"(?i)sqrt|root|\brt", "√", re.sub(r"(?i)\bper\b", "/", text))
    tokens: list[str | float] = []
    at = 0
    while at < len(text):
        match = _TOKEN.match(text, at)
        if not match:
            raise InputError(f"'{text[at:]}' is not part of a unit")
        at = match.end()
        if match["word"]:
            tokens += _names(match["word"])
        if power := match["suffix"] or match["bracketed"] or match["power"]:
            tokens.append(_exponent(power))
        if match["sign"]:
            tokens.append(match["sign"])
    return tokens


def _term(tokens: list[str | float]) -> Powers:
    token = tokens.pop(0) if tokens else ")"
    if token == "√":
        return {name: power / 2 for name, power in _term(tokens).items()}
    if token == "(":
        powers = _product(tokens)
        if not tokens:
            raise InputError("a bracket is not closed")
        tokens.pop(0)
    elif token == "1":
        powers = {}
    elif isinstance(token, str) and token in _UNITS:
        powers = {token: 1.0}
    else:
        raise InputError("a unit is missing beside a sign or an exponent")
    if tokens and isinstance(exponent := tokens[0], float):
        tokens.pop(0)
        powers = {name: power * exponent for name, power in powers.items()}
    if not all(abs(power) <= MAX_EXPONENT for power in powers.values()):
        raise InputError(f"an exponent may not exceed {MAX_EXPONENT}")
    return powers


def _product(tokens: list[str | float]) -> Powers:
    powers: Powers = {}
    while tokens and tokens[0] != ")":
        sign = -1 if tokens[0] == "/" else 1
        if sign < 0:
            tokens.pop(0)
        for name, power in _term(tokens).items():
            powers[name] = powers.get(name, 0) + sign * power
    return powers


def _check_length(text: str) -> None:
    if len(text) > MAX_LENGTH:
        raise InputError(f"'{text[:20]}…' is too long: a number and its unit may have {MAX_LENGTH} characters")


def _parse(text: str) -> Powers:
    _check_length(text)
    try:
        tokens = _tokens(text)
        powers = _product(tokens)
        if tokens:
            raise InputError("a bracket is not opened")
    except InputError as error:
        whole = str(error).startswith(f"'{text}'")
        raise InputError(str(error) if whole else f"cannot read the unit '{text}': {error}") from None
    return powers


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry([f"{name} = {definition}" for name, (definition, _) in _UNITS.items()])


def _plain_number(powers: Powers) -> float | None:
    """The value of a product of units, or None if it has a dimension."""
    if powers.keys() <= _MILLIMETRES.keys():
        return None if sum(powers.values()) else math.prod(_MILLIMETRES[name] ** p for name, p in powers.items())
    with _lock:  # pint's caches are not thread safe
        registry = _registry()
        quantity = registry.Quantity(1.0, registry.UnitsContainer(powers))
        return float(quantity.to("").magnitude) if quantity.dimensionless else None


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether the text is a unit of any dimension."""
    try:
        return bool(_parse(text))
    except InputError:
        return False


def is_per_fraction(text: str) -> bool:
    """Whether a unit is divided by per cent or the like, as MPa/% is. Its dimension does not show that."""
    return is_unit(text) and any(_parse(text).get(name, 0) < 0 for name in ("percent", "permille", "microstrain"))


def is_us_customary(text: str) -> bool:
    """Whether a unit is made of inches, pounds or the like."""
    return is_unit(text) and not _US_CUSTOMARY.isdisjoint(_parse(text))


def unit_carried(given: Any) -> str | None:
    """The unit of a pint quantity, or that in the `attrs` of a pandas or an xarray object."""
    if hasattr(given, "unit_items"):
        # pint calls a cycle a turn. Its symbols serve only where its names are not known here: a year's is "a".
        named = ((name.replace("turn", "cycle"), power) for name, power in given.unit_items())
        by_name = " ".join(name if power == 1 else f"{name}^{power:.15g}" for name, power in named)
        return f"{given.units:~C}" if not is_unit(by_name) and is_unit(f"{given.units:~C}") else by_name
    attributes = getattr(given, "attrs", None) or {}
    unit = attributes.get("units", attributes.get("unit"))
    if isinstance(unit, Mapping):  # a frame's, which each of its columns inherits
        unit = unit.get(getattr(given, "name", None))
    return str(unit) if unit else None


@lru_cache(maxsize=1024)
def factor(given: str, wanted: str) -> float:
    """What a number in unit `given` is multiplied by to express it in `wanted`. "" is dimensionless."""
    # In capitals, only the dimension tells a newton metre from a nanometre.
    source, target = _parse("Nm" if given == "NM" and "N" in wanted else given), _parse(wanted)
    if target.get("cycle") == -1 and not any(name.endswith("cycle") for name in source):
        source["cycle"] = -1  # a growth rate is often given as a length
    ratio = {name: source.get(name, 0) - target.get(name, 0) for name in sorted(source.keys() | target.keys())}
    value = _plain_number({name: power for name, power in ratio.items() if power})
    if value is None:
        cause = f"'{given}' has the wrong dimension" if given.strip() else "a unit is missing"
        raise InputError(f"{cause}: expected {f'a unit that converts to {wanted}' if wanted else 'a pure number'}")
    return value


def converts(given: str, wanted: str) -> bool:
    """Whether `given` is a unit of the same dimension as `wanted`."""
    try:
        return bool(factor(given, wanted))
    except InputError:
        return False


def unit_in(text: str) -> str:
    """The unit of a string such as "0.75 in", as it is written; "" if it has none."""
    _check_length(text)
    match = _NUMBER_AND_UNIT.fullmatch(text.strip())
    return match[3] if match else ""


def magnitude(text: str, unit: str) -> float:
    """The value of a string such as "0.75 in", in `unit`. A bare number is taken to be in `unit` already."""
    _check_length(text)
    match = _NUMBER_AND_UNIT.fullmatch(text.strip().replace("−", "-").replace("．", "."))
    if not match:
        raise InputError(f"'{text}' is not a number with a unit")
    number, divisor, given = match.groups()
    if re.match(r",\d", given):
        raise InputError(f"'{text}' has a comma in its number; write a decimal point and no thousands separator")
    if given and not re.search(r"[^\d\s.,*/()^+-]", given):
        raise InputError(f"'{text}' is not a number with a unit")
    if re.match("[½¼¾²³¹⁰-⁹]", given):
        raise InputError(f"'{text}' is not a decimal number with a unit")
    return float(number) / float(divisor or 1) * (factor(given, unit) if given else 1.0)
