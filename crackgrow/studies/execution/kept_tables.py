"""Computes the tables of the samples that a study keeps, within a limit on their size."""

from collections.abc import Sequence
from typing import Any

from crackgrow.case.batch import Batch, Rows
from crackgrow.errors import InputError
from crackgrow.studies.execution.dispatch import Engine, join
from crackgrow.studies.execution.machine import available_memory

MOST_BYTES = 256e6
# While a file is written, memory holds the tables this many times over.
_COPIES = 4
# So many samples, evenly spread, foretell the size of all.
_PROBES = 8


def _size(batch: Batch) -> int:
    return sum(column.nbytes for rows in batch.tables.values() for column in rows.columns.values())


def _runs(rows: Sequence[int]) -> list[tuple[int, int]]:
    chosen = set(rows)
    starts, lasts = ([row for row in rows if row + side not in chosen] for side in (-1, 1))
    return [(start, last + 1) for start, last in zip(starts, lasts, strict=True)]


def kept_tables(engine: Engine, kept: Sequence[int]) -> dict[str, Rows]:
    """The tables of these rows, which are in order. Too many are refused after the first few."""
    limit = min(MOST_BYTES, available_memory() / 2 / _COPIES)
    batches: dict[int, Batch] = {}
    held = samples = 0

    def check(size: float) -> None:
        if size > limit and len(kept) > 1:
            raise InputError(
                f"study.histories: the tables of {len(kept):,} samples would take about "
                f"{held / samples * len(kept) / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB; "
                "keep fewer, as any other can be replayed"
            )

    def keep(start: int, stop: int, batch: Batch, inputs: Any) -> None:
        nonlocal held, samples
        batches[start], held, samples = batch, held + _size(batch), samples + stop - start
        check(held)

    # The middles of equal stretches, since a sweep's first and last points are its extremes.
    probes = sorted({kept[(2 * i + 1) * len(kept) // (2 * _PROBES)] for i in range(_PROBES)})
    engine.stream(_runs(probes), "full", keep)
    check(held / samples * len(kept))
    engine.stream(_runs([row for row in kept if row not in probes]), "full", keep)
    return join([batches.pop(start) for start in sorted(batches)]).tables
