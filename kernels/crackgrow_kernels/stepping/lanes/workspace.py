"""Lays out the lane stepper's workspace."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow_kernels.cracks import Marks
from crackgrow_kernels.disk_cache import has_avx512
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.lanes import layout as at
from crackgrow_kernels.stepping.scalar import aligned_rows


def _width(model: Kernel) -> int:
    """Lanes. More than the hardware has: LLVM splits a vector, and the parts hide each other's latency.

    A long explicit run takes fewer, since it may well be of one sample.
    """
    if model.stepper != "adaptive":
        return 32 if model.single_precision else 16
    return 64 if model.single_precision and has_avx512() else 32


class LaneWorkspace:
    """All that a run needs besides its job. It can serve one run after another."""

    def __init__(self, model: Kernel, varying: list[str], recorded: bool) -> None:
        self.model, self.width = model, _width(model)
        self.work = aligned_rows(at.PARAMETERS + len(model.given), self.width)
        names = [*varying, *(name for name in model.given if name not in varying)]
        rows = dict(zip(names, range(at.PARAMETERS, len(self.work)), strict=True))
        self.shared_rows = {name: rows[name] for name in names[len(varying) :]}
        self.plan = np.array([0] * at.PARAMETER_PLAN + [rows[name] for name in model.given], np.int64)
        self.work[at.SAVE_AT] = np.inf
        self._fresh = np.array([*Marks(), 1.0])[:, None]
        self._singles = self.work.view(np.float32)

    def arguments(self, routines: int, parameters: Mapping[str, Any]) -> tuple[Any, ...]:
        """The driver's, up to the job."""
        self.work[at.MODE], self.work[at.MARKS : at.IDENTITY] = at.IDLE, self._fresh
        return routines, self.model.stepper == "adaptive", self.plan, self.work, self._singles
