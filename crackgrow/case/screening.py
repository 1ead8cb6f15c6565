"""Evaluates one run of samples of any analysis, setting bad samples aside."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crackgrow.case import registry
from crackgrow.case.base import Case
from crackgrow.case.batch import STOP, Batch, Options, Rows
from crackgrow.case.numbers import Quantity
from crackgrow.case.values import Fault, Values


def _limit_faults(quantities: Mapping[str, Quantity], values: Values) -> list[Fault]:
    faults = []
    for path, given in values.items():
        # The case has checked its own numbers. Two reductions clear a whole array; a NaN anywhere reaches both.
        if (
            type(given) is not float
            and (quantity := quantities.get(path))
            and isinstance(given, np.ndarray)
            and given.size
        ):
            ends = (given.item(),) * 2 if given.size == 1 else (given.min(), given.max())
            if not quantity.spans(*ends):
                faults.append(Fault(path, ~quantity.admits(given), quantity.requirement()))
    return sorted(faults, key=lambda fault: list(quantities).index(fault.field))


def screen(
    case: Case, values: Values, quantities: Mapping[str, Quantity] | None = None
) -> tuple[NDArray[np.bool_], dict[str, int]]:
    """Which samples are invalid, and how many for each cause. A sample counts under its first cause."""
    invalid = np.zeros(values.samples, dtype=bool)
    causes: dict[str, int] = {}
    with np.errstate(all="ignore"):
        for field, broken, cause in [
            *_limit_faults(quantities or case.input_quantities(), values),
            *case.faults(values),
        ]:
            if broken.any() if isinstance(broken, np.ndarray) else broken:
                fresh = (np.any(broken, axis=1) if np.ndim(broken) == 2 else broken) & ~invalid
                if fresh.any():
                    key = f"{field}: {cause}"
                    causes[key] = causes.get(key, 0) + int(fresh.sum())
                    invalid |= fresh
    return invalid, causes


def _spread(valid: NDArray[np.bool_], values: NDArray[Any], fill: float) -> NDArray[Any]:
    whole = np.full((len(valid), *values.shape[1:]), fill, dtype=values.dtype)
    whole[valid] = values
    return whole


def _spread_rows(valid: NDArray[np.bool_], rows: Rows) -> Rows:
    return replace(rows, offsets=np.concatenate([[0], np.cumsum(_spread(valid, np.diff(rows.offsets), 0))]))


def evaluate(case: Case, values: Values, options: Options, quantities: Mapping[str, Quantity] | None = None) -> Batch:
    """The results of these samples. An analysis sees valid samples only, and possibly none.

    `quantities` spares a caller with many chunks the cost of `case.input_quantities()`.
    """
    analysis = registry.named(case.analysis).evaluate
    invalid, causes = screen(case, values, quantities)
    valid = ~invalid
    values = values.take(valid) if causes else values
    batch = analysis(case, values, options)
    batch.assumed += case.assumed(values)
    if not causes:
        return batch
    return replace(
        batch,
        columns={name: _spread(valid, column, np.nan) for name, column in batch.columns.items()},
        stop_codes=_spread(valid, batch.stop_codes, STOP["invalid"]),
        flags={name: _spread(valid, column, np.nan) for name, column in batch.flags.items()},
        saved={name: _spread(valid, sizes, np.nan) for name, sizes in batch.saved.items()},
        tables={name: _spread_rows(valid, rows) for name, rows in batch.tables.items()},
        invalid_causes=dict(Counter(causes) + Counter(batch.invalid_causes)),
    )
