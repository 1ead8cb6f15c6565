"""Turns a procedure's calculation into a batch of results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from crackgrow.array_types import Floats
from crackgrow.case.base import Case
from crackgrow.case.batch import STOP, Assumption, Batch, Options, Rows
from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.procedures.common.limits import Record, flag, in_study, recording, refuse

_AnyCase = TypeVar("_AnyCase", bound=Case)
_BLOCK = 2**15


class Worksheet:
    """The inputs and results of some samples. Every input is an array with one value a sample."""

    def __init__(self, values: Values, full: bool) -> None:
        # Shared numbers are spread out too, so that a sample meets the same arithmetic alone as in company.
        self.values = Values(
            {path: np.full(values.samples, v, dtype=float) for path, v in values.items()}, values.samples
        )
        self.samples = values.samples
        self.full = full
        self.columns: dict[str, Floats] = {}
        self.units: dict[str, str] = {}
        self.tables: dict[str, tuple[dict[str, Floats], dict[str, str]]] = {}
        self.notes: list[str] = []
        self.assumed: list[Assumption] = []

    def section(self, path: str) -> dict[str, Any]:
        """The numbers directly under a table, by key."""
        split = ((full.rpartition("."), value) for full, value in self.values.items())
        return {key: value for (table, _, key), value in split if table == path}

    def put(self, name: str, value: Any, unit: str | Mapping[str, str] = "") -> None:
        """A result. A named tuple gives one for each field, with units looked up by field; None gives none."""
        if isinstance(value, tuple):
            for field, inner in value._asdict().items():  # type: ignore[attr-defined]
                inner_unit = unit if isinstance(unit, str) else unit.get(field, "")
                self.put(f"{name}.{field}".lstrip("."), inner, inner_unit)
        elif value is not None:
            self.columns[name] = np.full(self.samples, value, dtype=float)
            self.units[name] = str(unit)

    def table(self, name: str, columns: Mapping[str, tuple[Any, str]]) -> None:
        """A table from (values, unit) by column. The values broadcast to (rows, samples)."""
        arrays = np.broadcast_arrays(*(values for values, _ in columns.values()), np.empty((1, self.samples)))[:-1]
        self.tables[name] = dict(zip(columns, arrays, strict=True)), {key: unit for key, (_, unit) in columns.items()}

    def by_sample(self, mask: Any) -> NDArray[np.bool_]:
        """For each sample, whether a mask of shape (), (samples,) or (rows, samples) is true anywhere."""
        return np.broadcast_to(np.any(mask, axis=0) if np.ndim(mask) == 2 else mask, self.samples)


@contextmanager
def blaming(path: str) -> Iterator[Record]:
    """Lays what is refused inside at the door of one field."""
    with recording(in_study()) as record:
        yield record
    for _, broken, cause in record.faults:
        refuse(path, broken, cause)
    for raised in record.flags:
        flag(*raised)


def side_result(work: Callable[[], Any], subject: str | None = None) -> Any:
    """A number, or a named tuple of them, shown beside the answer: NaN where refused, which leaves the sample valid.

    With a `subject`, its flags are raised, and one that says it is missing.
    """
    with recording() as record:
        result = work()
    failed: Any = np.False_
    for fault in record.faults:
        failed = failed | fault.broken
    if subject:
        flag(f"no_{subject}", failed, f"{subject} is outside its range, and is left out of the comparison")
        for name, outside, meaning in record.flags:
            flag(f"compared_{name}", outside & ~failed, f"in a result shown only for comparison, {meaning}")

    def masked(value: Any) -> Any:
        return None if value is None else np.where(failed, np.nan, value)

    return result._make(map(masked, result)) if hasattr(result, "_make") else masked(result)


def _path(name: str, case: Case) -> str:
    """The case's path for a function's argument."""
    paths = [
        *case.numbers(),
        *(f"{key}.{inner}" for key, held in case for inner in getattr(type(held), "model_fields", ())),
    ]
    return next((path for path in paths if path.endswith(f".{name}")), name)


def _varies(values: Values) -> bool:
    return any(np.ndim(value) for value in values.values())


def _block(calculate: Callable[[_AnyCase, Worksheet], None], case: _AnyCase, values: Values, full: bool) -> Batch:
    sheet = Worksheet(values, full)
    with recording(_varies(values)) as record, np.errstate(all="ignore"):
        calculate(case, sheet)

    invalid = np.zeros(values.samples, dtype=bool)
    causes: dict[str, int] = {}
    for name, broken, cause in record.faults:
        fresh = sheet.by_sample(broken) & ~invalid
        if fresh.any():
            key = f"{_path(name, case)}: {cause}"
            causes[key] = causes.get(key, 0) + int(fresh.sum())
            invalid |= fresh
    flags: dict[str, Floats] = {}
    for name, outside, _ in record.flags:
        flags[name] = np.where(sheet.by_sample(outside) & ~invalid, 0.0, flags.get(name, np.nan))
    tables = {}
    for name, (columns, units) in sheet.tables.items():
        offsets = np.r_[0, np.cumsum(~invalid)] * len(next(iter(columns.values())))
        tables[name] = Rows(offsets, {key: column.T[~invalid].ravel() for key, column in columns.items()}, units)
    return Batch(
        columns={name: np.where(invalid, np.nan, column) for name, column in sheet.columns.items()},
        units=sheet.units,
        stop_codes=np.where(invalid, STOP["invalid"], STOP["done"]).astype(np.uint8),
        flags=flags,
        flag_meanings={name: meaning for name, _, meaning in record.flags},
        tables=tables,
        assumed=sheet.assumed,
        notes=sheet.notes,
        invalid_causes=causes,
    )


def _joined(parts: list[dict[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    return {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}


def _join(blocks: list[Batch]) -> Batch:
    whole = blocks[0]
    whole.columns = _joined([block.columns for block in blocks])
    whole.flags = _joined([block.flags for block in blocks])
    whole.stop_codes = np.concatenate([block.stop_codes for block in blocks])
    for name, rows in whole.tables.items():
        parts = [block.tables[name] for block in blocks]
        offsets = np.r_[0, np.cumsum(np.concatenate([np.diff(part.offsets) for part in parts]))]
        whole.tables[name] = Rows(offsets, _joined([part.columns for part in parts]), rows.units)
    whole.assumed = list(dict.fromkeys(each for block in blocks for each in block.assumed))
    for block in blocks[1:]:
        for cause, count in block.invalid_causes.items():
            whole.invalid_causes[cause] = whole.invalid_causes.get(cause, 0) + count
    return whole


def run(
    calculate: Callable[[_AnyCase, Worksheet], None], case: _AnyCase, values: Values, options: Options, width: int = 1
) -> Batch:
    """Calculates block by block; `width` is how many numbers a sample puts in a working array.

    A refused sample is invalid. Where nothing varies, it is the case itself that is refused.
    """
    step = max(1, _BLOCK // width)
    blocks = []
    for start in range(0, max(values.samples, 1), step):
        if options.cancel is not None and options.cancel[0]:
            raise InterruptedError
        blocks.append(_block(calculate, case, values.take(slice(start, start + step)), options.detail == "full"))
    batch = _join(blocks)
    if batch.invalid_causes and not _varies(values):
        raise InputError("\n".join(batch.invalid_causes))
    return batch
