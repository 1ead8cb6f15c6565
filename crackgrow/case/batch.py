"""What every analysis is asked, and what it answers, for a run of samples."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

# A sample's code is its index here. Results files hold the codes: append only.
STOP_REASONS = (
    "depth",
    "edge",
    "arrest",
    "fracture",
    "cycle_limit",
    "invalid",
    "no_crack",
    "step_limit",
    "fad",
    "length",
    "done",
    "collapse",
    "table_end",
    "extreme_load",
)
STOP = {name: code for code, name in enumerate(STOP_REASONS)}
# The life is longer than `cycles`, which is inf for the first two.
RUN_OUTS = ("arrest", "no_crack", "cycle_limit")
# There is no answer: every column is NaN.
UNANSWERED = ("invalid", "step_limit")
# Among the values of samples that grow cracks: (samples, times), the cycles at which `Batch.saved` is wanted.
SAVE_AT = "save_at"


@dataclass(frozen=True)
class Options:
    """How to evaluate. None of these changes a sample's result, bar the backend."""

    backend: Literal["kernel", "reference"] = "kernel"
    # "cracks" adds the table of final cracks; "full" adds every table, histories among them.
    detail: Literal["none", "cracks", "full"] = "none"
    # A user's growth law, rate = law(delta_k, stress_ratio), in the units that the case's law states.
    law: Callable[..., Any] | None = None
    # A user's geometry for the reference backend.
    geometry: Callable[..., Any] | None = None
    # One byte. Another thread sets it to make a running kernel return, which then raises InterruptedError.
    cancel: NDArray[np.uint8] | None = None
    # Told of slow one-off work, such as compiling.
    notify: Callable[[str], None] | None = None


class Assumption(NamedTuple):
    """A safe end that was taken where the case is silent."""

    # The dotted path of the key that would relax it.
    key: str
    # One sentence. It holds no number that differs between samples, since those of all chunks are merged.
    text: str

    def __str__(self) -> str:
        return f"{self.text.removesuffix('.')}. To relax this, give {self.key}."


@dataclass
class Rows:
    """A table with any number of rows a sample: those of sample i are `offsets[i]:offsets[i + 1]`."""

    offsets: NDArray[np.int64]
    columns: dict[str, NDArray[Any]]
    units: dict[str, str]


@dataclass
class Batch:
    """Results with one value a sample. A dot in a column's name nests it in the JSON output."""

    columns: dict[str, NDArray[np.float64]]
    units: dict[str, str]
    stop_codes: NDArray[np.uint8]
    # NaN for a sample that stayed inside the named range; otherwise the cycle count at which it first left
    # (0 where time plays no part). The keys depend on the case alone, never on the samples.
    flags: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    flag_meanings: dict[str, str] = field(default_factory=dict)
    tables: dict[str, Rows] = field(default_factory=dict)
    # (samples, times): the greatest "depth" and "half_length" among the cracks, and with "surface_" before those names,
    # among the cracks that break a surface. After the end of a life they are the last ones.
    saved: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    # Things the user must act on, and things worth knowing, about the case as a whole.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: list[Assumption] = field(default_factory=list)
    # "field: cause" to the number of samples that it made invalid.
    invalid_causes: dict[str, int] = field(default_factory=dict)
