"""What a run gives back."""

import html
import operator
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case import registry
from crackgrow.case.base import Case
from crackgrow.case.batch import STOP_REASONS, Assumption, Options
from crackgrow.case.sites import AXIS
from crackgrow.case.time_units import Calendar, singular
from crackgrow.display.text import printable
from crackgrow.display.unit_systems import Units
from crackgrow.errors import InputError, nearest
from crackgrow.growth.findings.names import crack_names
from crackgrow.results import export, flaws, json_summary, sites, table_export, tallies, verdicts
from crackgrow.results.files import check_apart, write_whole
from crackgrow.results.outline import outline
from crackgrow.results.raw_run import CODES, FLAG, INPUT, Record, Remarks, arrays_of, describe, remarks_of
from crackgrow.results.statistics import is_life
from crackgrow.results.tallies import Findings
from crackgrow.studies.execution.dispatch import Engine
from crackgrow.studies.execution.executors import Threads
from crackgrow.studies.sampling.plan import Plan
from crackgrow.studies.sampling.plans_in_parts import plan_for

_ROUNDING = 1e-6


class _Arrays(Mapping[str, NDArray[Any]]):
    """Arrays that are read when they are first asked for."""

    def __init__(self, names: Iterable[str], read: Callable[[str], NDArray[Any]]) -> None:
        self._read = read
        self._held: dict[str, Any] = dict.fromkeys(names)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if self._held[name] is None:
            self._held[name] = self._read(name)
        return self._held[name]

    def __contains__(self, name: object) -> bool:
        return name in self._held

    def __iter__(self) -> Iterator[str]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)

    def __repr__(self) -> str:
        return f"<arrays: {', '.join(self._held)}>"


def _on_grid(values: list[Any], grid: tuple[int, ...]) -> NDArray[Any]:
    """Numbers, with NaN for what is unknown; or else objects."""
    is_numeric = all(value is None or type(value) in (int, float) for value in values)
    return np.fromiter(
        (np.nan if is_numeric and v is None else v for v in values), float if is_numeric else object
    ).reshape(grid)


class Result:
    """The results of `crackgrow.run` or `crackgrow.open`.

    Arrays are flat, with one value a sample. In a sweep they hold each grid point's population in turn, and
    `array.reshape(result.shape)` lays them on the grid.

    Print it for the main answers. `cycles` has the lives, `warnings` says what to doubt, `summary()` has every
    statistic, and `report(path)` writes the page.
    """

    def __init__(
        self,
        record: Record,
        case: Case | Callable[[], Case],
        found: Findings | None = None,
        options: Options | None = None,
        index: Any = None,
        plan: Plan | None = None,
    ) -> None:
        self._known_plan = plan
        self._record, self._case, self._found, self._index = record, case, found, index
        self._options = options or Options(backend=record.description.backend)  # type: ignore[arg-type]

    @cached_property
    def case(self) -> Case:
        """The case that was run."""
        return self._case if isinstance(self._case, Case) else self._case()

    @cached_property
    def _plan(self) -> Plan:
        given = {path: tuple(shape) for path, shape in self._record.description.given.items()}
        return self._known_plan or plan_for(self.case, given)

    @cached_property
    def _tally(self) -> dict[str, Any]:
        return tallies.tally(self._record)

    def _findings(self) -> Findings:
        if self._found is None:
            is_plain = self.samples == 1 and not sites.has_system(self._record)
            plain = Findings(self._tally | {"points": []}, {})
            self._found = plain if is_plain else tallies.find(self._record, self._plan, self._tally)
        return self._found

    def __len__(self) -> int:
        return self._record.rows

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._record, self.case, self._found, None, self._index, self._known_plan)

    @property
    def samples(self) -> int:
        """The size of the population at each grid point."""
        return self._record.description.samples

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each sweep, then `samples` unless a sweep has only one."""
        return self._record.shape

    @property
    def axes(self) -> dict[str, NDArray[Any]]:
        """The values of each sweep, by dotted path: numbers, or the names of choices."""
        return {path: axis.values for path, axis in self._record.axes.items()}

    @property
    def main_result(self) -> str:
        """The name of the column that a study is about."""
        return self._record.description.result

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column, input and axis, and of each table's columns as "table.column"."""
        record = self._record
        tables = {f"{name}.{key}": unit for name, rows in record.tables.items() for key, unit in rows.units.items()}
        axes = {path: axis.unit for path, axis in record.axes.items()}
        return tables | axes | record.description.input_units | record.description.units

    @cached_property
    def columns(self) -> Mapping[str, NDArray[np.float64]]:
        """Every result by name. NaN where a sample has no answer."""
        record = self._record
        return _Arrays(record.description.units, lambda name: record.arrays[name][:])

    @cached_property
    def flags(self) -> Mapping[str, NDArray[np.float64]]:
        """For each range of validity, the cycle count at which a sample first left it; NaN if it never did."""
        record = self._record
        return _Arrays(record.description.flag_meanings, lambda name: record.arrays[FLAG + name][:])

    @cached_property
    def inputs(self) -> Mapping[str, NDArray[np.float64]]:
        """The numbers that differ between samples, by dotted path."""
        record = self._record

        def read(path: str) -> NDArray[np.float64]:
            return record.swept(0, record.rows)[path] if path in record.axes else record.arrays[INPUT + path][:]

        return _Arrays([*record.axes, *record.description.input_units], read)

    @property
    def cycles(self) -> NDArray[np.float64]:
        """The lives: inf if the cracks arrest, NaN without an answer, and the limit itself at a cycle limit."""
        name = "cycles" if "cycles" in self.columns else self.main_result
        if not is_life(name):
            raise AttributeError(f"this analysis gives no life; its columns are {', '.join(self.columns)}")
        return self.columns[name]

    @property
    def cycles_per(self) -> Calendar:
        """The cycles in each of the case's units of time. Results are shown in the first."""
        return self._record.description.calendar

    def time(self, unit: str | None = None) -> NDArray[np.float64]:
        """The lives in one of the units of `load.cycles_per`, by default the first."""
        rates = self.cycles_per
        if not rates:
            raise InputError("load.cycles_per: is needed to give a life as a time")
        word = next(iter(rates)) if unit is None else singular(str(unit))
        if word not in rates:
            raise InputError(f"unit: load.cycles_per has no '{unit}'; {nearest(word, rates)}")
        return rates.time(self.cycles, word)

    def _answer(self, key: str, table: str) -> SimpleNamespace:
        record = self._record
        if not any(key in point for point in record.further):
            raise AttributeError(f"this result has no {key}, as its case has no {table}")
        points = [json_summary.finished(record, point.get(key, {})) for point in record.further]
        if not record.axes:
            return SimpleNamespace(**points[0])
        grid, names = record.shape[: len(record.axes)], dict.fromkeys(name for point in points for name in point)
        return SimpleNamespace(**{name: _on_grid([point.get(name) for point in points], grid) for name in names})

    @cached_property
    def solution(self) -> SimpleNamespace:
        """What `[solve]` found, with the summary's keys as attributes. In a sweep each is an array over the grid."""
        return self._answer("solution", "[solve]")

    @cached_property
    def updated(self) -> SimpleNamespace:
        """What follows from `[[study.observations]]`, laid out as `solution` is."""
        return self._answer("updated", "[[study.observations]]")

    @cached_property
    def governing_point(self) -> int:
        """The number of the worst site or grid point with an answer: the likeliest to fail, or the shortest lived."""
        if not self._record.axes or not is_life(self.main_result):
            return 0
        points = self._findings().facts["points"]
        if self.samples == 1:
            lacking = np.isnan(self.columns[self.main_result]).tolist()
        else:
            lacking = [point["life"]["unanswered"] == self.samples for point in points]
        return next((index for index in sites.ranking(self._record, points) if not lacking[index]), 0)

    def _site_listing(self) -> sites.Columns:
        if not sites.has_system(self._record):
            raise InputError("this result has no list of sites, as its case has no [sites] with a life at each")
        return sites.listing(self.summary(), self._plan)

    def sites_to_pandas(self) -> Any:
        """A DataFrame with a row for each site, the worst first. `attrs["units"]` holds the units."""
        import pandas as pd

        columns = self._site_listing()
        frame = pd.DataFrame({name: values for name, (values, _) in columns.items()}).set_index("site")
        frame.attrs["units"] = {name: unit for name, (_, unit) in columns.items() if unit}
        return frame

    def site(self, name: str) -> "Result":
        """One site's own result, with its samples, answers, pictures and report."""
        names = self.axes[AXIS].tolist() if AXIS in self.axes else []
        if name not in names:
            hint = nearest(str(name), names[:100]) if names else "the case has no [sites]"
            raise InputError(f"site: there is no site '{name}'; {hint}")
        index, whole = names.index(name), self._record
        if (plan := self._plan.parts[index]).fault:
            raise InputError(f"site {name}: {plan.fault}")
        record = replace(
            whole.part(index * self.samples, self.samples),
            description=replace(whole.description, title=": ".join(filter(None, [whole.description.title, name]))),
            axes={},
            remarks=replace(whole.remarks, invalid_causes={}),
            kept=whole.kept[:0],
            tables={},
            further=whole.further[index : index + 1],
        )
        own = Result(record, plan.case, None, self._options, plan=plan)
        return own.replay(0) if self.samples == 1 and not whole.further else own

    @cached_property
    def stop_reason(self) -> NDArray[np.str_]:
        """Why each sample stopped."""
        codes = self._record.arrays[CODES][:]
        return np.array(STOP_REASONS[: int(codes.max()) + 1])[codes]

    @cached_property
    def governing_flaw(self) -> NDArray[np.str_]:
        """Of a list of flaws, the name of the one that ended each sample's life; "" where none failed."""
        if not self._record.description.flaw_names:
            raise AttributeError(
                "this result has no governing_flaw, as its cracks have no names and are not from a file"
            )
        return flaws.governing_names(self._record, slice(0, len(self)))

    @property
    def warnings(self) -> list[str]:
        """Implausible inputs, invalid samples, ranges of validity that were left, and answers that cannot be given."""
        # Only probabilities add warnings to the tally's, and they take longer to find.
        case = self.case if self._found is None else None
        quick = case and not (case.solve or case.required or (case.study and case.study.service_cycles))
        return list((self._tally if quick else self._findings().facts)["warnings"])

    @property
    def notes(self) -> list[str]:
        """Things worth knowing about the method."""
        return list(self._record.remarks.notes)

    @property
    def assumed(self) -> list[Assumption]:
        """The safe ends that were taken where the case is silent: each has a `text`, and the `key` that relaxes it."""
        return [Assumption(*each) for each in self._record.remarks.assumed]

    @property
    def kept_samples(self) -> NDArray[np.int64]:
        """The samples whose tables were kept, as indices into the flat arrays."""
        return self._record.kept

    def _row(self, sample: int) -> int:
        if not -len(self) <= operator.index(sample) < len(self):
            raise InputError(f"sample: {sample} is not between 0 and {len(self) - 1}")
        return int(sample) % len(self)

    def tables(self, sample: int = 0) -> dict[str, dict[str, NDArray[Any]]]:
        """One sample's tables, such as "history", "coalescences" and "cracks". It is replayed if they were not kept."""
        place = np.flatnonzero(self._record.kept == self._row(sample))
        if not len(place):
            return self.replay(sample).tables()
        return {
            name: {key: column[slice(*rows.offsets[place[0] :][:2])] for key, column in rows.columns.items()}
            for name, rows in self._record.tables.items()
        }

    def table(self, name: str, sample: int = 0) -> dict[str, NDArray[Any]]:
        """The columns of one of `tables`."""
        tables = self.tables(sample)
        if name not in tables:
            raise InputError(f"unknown table '{name}'; {nearest(name, tables) if tables else 'this analysis has none'}")
        return tables[name]

    def replay(
        self, sample: int, *, law: Callable[..., Any] | None = None, geometry: Callable[..., Any] | None = None
    ) -> "Result":
        """One sample alone, with all its tables. A file does not keep a Python law or geometry: give it again."""
        row, record = self._row(sample), self._record
        if record.rows == 1 and len(record.kept):
            return self
        options = replace(self._options, law=law or self._options.law, geometry=geometry or self._options.geometry)
        for name in record.description.functions:
            if getattr(options, name) is None:
                raise InputError(
                    f"{name}: this run used a Python {name}; give it again as replay({sample}, {name}=...)"
                )
        plan, own = self._plan.locate(row)
        if plan.site and plan.fault:
            raise InputError(f"site {plan.site.name}: {plan.fault}")
        known = {path: record.arrays[INPUT + path][row : row + 1] for path in plan.recorded()}
        values = plan.values(own, own + 1, known)
        batch = Engine(Threads(plan, options, 1), {}, None).evaluate(values, "full")
        remarks = Remarks()
        remarks.add(plan.case.cautions(values), plan.case.notes(values))
        remarks.add(**remarks_of(batch))
        # Lives are what the solver's tolerance bounds. Each of two programs is within it of the exact life.
        rtol = values.get("solver.rtol") if record.file else None
        name, tolerance = (
            (self.main_result, _ROUNDING) if rtol is None else ("cycles", max(2 * np.max(rtol), _ROUNDING))
        )
        stored = record.arrays[name][row : row + 1]
        if not np.allclose(batch.columns[name], stored, rtol=tolerance, atol=0, equal_nan=True):
            remarks.add([f"the run gave {name} = {stored[0]:g}; its inputs or the program have changed"])
        inputs = known | plan.swept(np.array([own // plan.samples]))
        description = replace(
            describe(plan, batch, record.description.backend, record.description.functions),
            version=record.description.version,
            samples=1,
            input_units={
                path: plan.axes[path].unit if path in plan.axes else plan.units.get(path, "") for path in inputs
            },
        )
        required = record.description.required
        description.required = {} if verdicts.is_by_probability(required) else required
        alone = Record(description, {}, arrays_of(batch, inputs), remarks, np.array([0]), batch.tables)
        return Result(alone, plan.case, None, options)

    def _curves(self, point: int) -> dict[str, NDArray[Any]]:
        curves = self._findings().curves
        if not curves:
            raise InputError("this run has no population, and so no distribution")
        if not 0 <= point < len(curves["level"]):
            raise InputError(f"point: {point} is not between 0 and {len(curves['level']) - 1}")
        return {name: curve[point] for name, curve in curves.items()}

    def failure_curve(self, point: int = 0) -> dict[str, NDArray[np.float64]]:
        """The "probability" that the main result is at most each "level", within "lower" and "upper"."""
        return {name: curve for name, curve in self._curves(point).items() if name != "count"}

    def histogram(self, point: int = 0) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Counts and bin edges of the main result, without run-outs. Lives have logarithmic bins."""
        curves = self._curves(point)
        return curves["count"], curves["level"][::2]

    def summary(self, *, points: slice | None = None) -> dict[str, Any]:
        """What `crackgrow run --json` prints. A number that is infinite or unknown is None.

        Of a large sweep, `points=slice(0, 100)` lists only those grid points.
        """
        if points is not None and not (isinstance(points, slice) and points.step in (None, 1)):
            raise InputError(f"points: expected a slice without a step, such as slice(0, 100), not {points!r}")
        listed = range(len(self) // self.samples)[points or slice(None)]
        return json_summary.summarise(
            self._record, self._findings().facts, range(listed.start, listed.start + len(listed))
        )

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each sample, indexed like an `inputs` frame. `attrs["units"]` holds the units."""
        frame = export.frame(self._record, 0, len(self))
        if self._index is not None:
            frame.index = self._index.take(np.arange(len(self)) % self.samples)
        return frame

    def to_xarray(self) -> Any:
        """A Dataset with a labelled dimension for each sweep."""
        return export.dataset(self._record)

    def _target(self, path: str | os.PathLike[str]) -> Path:
        check_apart(Path(path), [*self.case.files_read(), self._record.file])
        return Path(path)

    def to_csv(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Writes the rows of `to_pandas`, in bounded memory."""
        export.write_csv(self._record, self._target(path), force)

    def table_to_csv(
        self,
        path: str | os.PathLike[str],
        name: str = "history",
        *,
        sample: int | None = None,
        point: int | None = None,
        units: str = "mm",
        force: bool = False,
    ) -> None:
        """Writes one of a `sample`'s tables, the curve "sizes" or "residual_strength" of a grid `point`, or "sites"."""
        shown, name = Units(units, self.cycles_per), name.strip().lower().replace("-", "_")
        is_curve = name in table_export.CURVES
        if (sample if is_curve else point) is not None:
            raise InputError(f"{'sample' if is_curve else 'point'}: does not apply to the table '{name}'")
        if name == "sites":
            columns = self._site_listing()
        elif is_curve:
            further, point = self._record.further, point or 0
            if not any(name in each for each in further):
                raise InputError(f"this result has no table '{name}', as its case has no study.{name}")
            if not 0 <= point < len(further):
                raise InputError(f"point: {point} is not between 0 and {len(further) - 1}")
            columns = table_export.of_curve(name, tallies.strict(further[point][name]))
        else:
            if sample is None and len(self) > 1:
                raise InputError(f"sample: this result has {len(self):,} samples; say which, from 0")
            row = self._row(sample or 0)
            one, row = (self, row) if row in self.kept_samples else (self.replay(row), 0)
            names = crack_names(one.case, one.tables(row)) if "flaws" in one.tables(row) else {}
            columns = table_export.of_sample(name, one.table(name, row), one.units, names)
        write_whole(self._target(path), table_export.as_csv(columns, shown), force)

    def report(self, path: str | os.PathLike[str], *, units: str = "mm", force: bool = False, **sign_off: Any) -> None:
        """Writes the HTML report. `author`, `checker`, `date` and `reference` replace those in `[report]`."""
        registry.writers["report"](self, self._target(path), units, force, sign_off)

    def _outline(self) -> tuple[str, list[tuple[str, str]]]:
        about = self._record.description
        lines = outline(self._record, self._findings().facts)
        return printable(about.title or about.analysis), [(printable(key), printable(text)) for key, text in lines]

    def __repr__(self) -> str:
        title, lines = self._outline()
        return "\n".join([f"<crackgrow.Result: {title}>", *(f"  {label}: {text}" for label, text in lines)])

    def _repr_html_(self) -> str:
        title, lines = self._outline()
        cell = 'style="text-align:left"'
        rows = "".join(f"<tr><th {cell}>{html.escape(k)}</th><td {cell}>{html.escape(v)}</td></tr>" for k, v in lines)
        # The classes keep a notebook from typesetting text between dollar signs.
        return f'<table class="tex2jax_ignore mathjax_ignore"><caption>{html.escape(title)}</caption>{rows}</table>'
