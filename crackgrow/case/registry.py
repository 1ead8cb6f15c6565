"""Finds an analysis by its name. `crackgrow.analyses` enters those that the package has."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from crackgrow.errors import InputError, nearest

if TYPE_CHECKING:
    from crackgrow.case.base import Case
    from crackgrow.case.batch import Batch, Options
    from crackgrow.case.values import Values
    from crackgrow.validation.check import Group


class Analysis(NamedTuple):
    """All that the rest of the package knows of an analysis."""

    schema: type[Case]
    # Sees valid samples only, and possibly none.
    evaluate: Callable[[Any, Values, Options], Batch]
    # The method, in a few sentences for the report, from the case and the backend's name.
    method: Callable[[Any, str], Iterable[str]]
    # The plain name and the symbol of each result and of each column of its tables, by key.
    names: Mapping[str, tuple[str, str]] = MappingProxyType({})
    # The main result alone, where that is quicker than all of `evaluate`.
    shortcut: Callable[[Any, Values, Options], Any] | None = None

    def main_results(self, case: Case, values: Values, options: Options) -> Any:
        """Of valid samples."""
        if self.shortcut:
            return self.shortcut(case, values, options)
        return self.evaluate(case, values, options).columns[case.main_result]


# Each is imported when it is first asked for, so that a run pays for its own analysis alone.
_analyses: dict[str, Callable[[], Analysis]] = {}
check_groups: dict[str, Callable[[], Group]] = {}
# What writes a result in each form that is made above `results`, such as "report". The package's root enters them.
writers: dict[str, Callable[..., None]] = {}


def analysis(name: str) -> Callable[[Callable[[], Analysis]], None]:
    """Enters the decorated function as the source of the analysis that a case names."""
    return lambda load: _analyses.update({name: cache(load)})


def checks(name: str) -> Callable[[Callable[[], Group]], None]:
    """Enters the decorated function as a group of `crackgrow validate`."""
    return lambda recompute: check_groups.update({name: recompute})


def named(name: Any) -> Analysis:
    """The analysis of this name, in any letter case."""
    load = _analyses.get(str(name).strip().lower())
    if load is None:
        raise InputError(f"analysis: unknown analysis '{name}'; {nearest(str(name), _analyses)}")
    return load()
