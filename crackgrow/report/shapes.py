"""Shows an answer by its type alone: a number or a probability as a fact, and a list of them as a table."""

from collections.abc import Iterator, Mapping
from typing import Any

from crackgrow.report.facts import Fact, Table
from crackgrow.report.points import Point, Points, interval, with_worst_case
from crackgrow.results.answers import Probability, fields_of, parts_of, unit_of

# A place in an answer: the keys that lead there, what is there, its type, and the unit that the answer names.
_Place = tuple[tuple[str, ...], Any, Any, str]


def _is_probability(value: Any) -> bool:
    return isinstance(value, Mapping) and value.keys() >= fields_of(Probability).keys()


def _places(path: tuple[str, ...], value: Any, kind: Any, own: str) -> Iterator[_Place]:
    """The numbers, words, probabilities and lists. Times beside cycles have no type, and are left out."""
    if not isinstance(value, dict):
        yield path, value, kind, own
        return
    hidden = {"unit", *(fields_of(Probability) if _is_probability(value) else ())}
    for key, part in parts_of(kind, value).items():
        if part is not None and key not in hidden:
            yield from _places((*path, key), value[key], part, value.get("unit", own))
    if _is_probability(value):
        yield path or ("probability",), value, Probability, own


def _words(path: tuple[str, ...]) -> str:
    return ": ".join(key if "." in key else key.replace("_", " ") for key in path)


class Shapes(Points):
    """Each method takes the key of an answer, and its type."""

    def _text(self, value: Any, kind: Any, own: str) -> str:
        if isinstance(value, list):
            return "; ".join(self._text(item, kind, own) for item in value)
        if _is_probability(value):
            return f"{with_worst_case(value)} ({interval(value)})"
        return ("no", "yes")[value] if isinstance(value, bool) else self._units.number(value, unit_of(kind, own))

    def _rows(self, point: Point, key: str, kind: Any) -> dict[tuple[str, ...], list[list[_Place]]]:
        """Those of each table: the answer's own numbers, and then each of its lists of entries."""
        tables: dict[tuple[str, ...], list[list[_Place]]] = {(): [[]]}
        for path, value, part, own in _places((), point[key], kind, "") if key in point else ():
            if isinstance(value, list) and value and isinstance(value[0], dict):
                tables[path] = [list(_places((), entry, part, own)) for entry in value]
            else:
                tables[()][0].append((path, value, part, own))
        return tables

    def headline(self, key: str, kind: Any) -> Iterator[Fact]:
        """A sweep has only tables."""
        rows = (
            [] if self._axes or isinstance(self._points[0][key], list) else self._rows(self._points[0], key, kind)[()]
        )
        for path, value, part, own in (place for row in rows for place in row):
            label, symbol = _words((key.capitalize(), *path)), self._units.symbol(unit_of(part, own))
            yield Fact(label, f"{self._text(value, part, own)} {symbol}".strip())

    def tables(self, key: str, kind: Any) -> Iterator[Table]:
        """The columns are those of the first grid point."""
        for path, (first, *_) in self._rows(self._points[0], key, kind).items():
            header = {place: self._units.label(_words(place), unit_of(part, own)) for place, _, part, own in first}

            def rows(point: Point, path: Any = path, header: Any = header) -> Iterator[list[str]]:
                for row in self._rows(point, key, kind).get(path, ()):
                    cells = {place: self._text(*rest) for place, *rest in row}
                    yield [cells.get(place, "-") for place in header]

            if header and (path or self._axes or isinstance(self._points[0][key], list)):
                yield self._table(_words((key.capitalize(), *path)), list(header.values()), rows)
