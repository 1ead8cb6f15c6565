"""A crack's margins, and what follows when one reaches 0."""

from typing import Any

from crackgrow_kernels.branching import Real
from crackgrow_kernels.levels import Level
from crackgrow_kernels.limits import margins
from crackgrow_kernels.model import Model
from crackgrow_kernels.stepping.lanes import joints, layout
from crackgrow_kernels.stepping.lanes.workspace import Workspace
from crackgrow_kernels.stepping.view import in_double_precision


def event_names(model: Model) -> tuple[str, ...]:
    """Everything that ends a step early, in the order of the MARGIN rows."""
    return *model.stops, *model.ranges, *joints.kinds(model)


def measure(work: Workspace, row: int = layout.SHOWN, now: Level | None = None) -> None:
    """Writes to MARGIN the margins of the crack in `row`, whose cycles are in the row after it."""
    with in_double_precision():
        crack, names = work.crack(row), event_names(work.model)
        found = margins(work.physics, crack, work.setting, work[row + 3], now)
        found |= joints.margins(work, crack)
        work.write(layout.MARGIN, [found[name] for name in names])


def measured(work: Workspace) -> dict[str, Real]:
    """The margins that `measure` last wrote."""
    return {name: work[layout.MARGIN + i] for i, name in enumerate(event_names(work.model))}


def still_inside(work: Workspace, name: str) -> Any:
    """The lanes that have not yet left the named range. True for any other event."""
    if name not in work.model.ranges:
        return True
    left_at = work[layout.LEFT_RANGE + work.model.ranges.index(name)]
    return left_at != left_at


def act(work: Workspace, lanes: Any) -> None:
    """Notes the ranges that these lanes have left, and ends those at a stop, by the margins last measured."""
    found = measured(work)
    for i, name in enumerate(work.model.ranges):
        work.put(layout.LEFT_RANGE + i, work[layout.CYCLES], lanes & (found[name] >= 0) & still_inside(work, name))
    for name in reversed(work.model.stops):
        work.finish(name, lanes & (found[name] >= 0))


def count_step(work: Workspace, lanes: Any) -> None:
    """Ends the samples that have used up their steps."""
    work.put(layout.STEPS, work[layout.STEPS] + 1, lanes)
    work.finish("step_limit", lanes & (work[layout.STEPS] > work.p.step_limit) & ~work.waiting(layout.DONE))
