"""The vector routines of the lane stepper."""

from crackgrow_kernels.stepping.lanes import adaptive, events, explicit, layout, slopes, survey
from crackgrow_kernels.stepping.lanes.workspace import Routine, Workspace
from crackgrow_kernels.stepping.view import View


def routines(outer: View) -> dict[int, Routine]:
    """By the code that the driver calls each with."""
    if outer.model.stepper == "cycle-by-cycle":
        return {
            layout.SURVEY: lambda view: explicit.begin_cycles(Workspace(view)),
            layout.ADVANCE: lambda view: explicit.cycle_by_cycle(Workspace(view)),
        }
    evaluate = outer.shared(lambda view: slopes.evaluate(Workspace(view), view.size))
    measure = outer.shared(lambda view: events.measure(Workspace(view, view.size)))
    found = {layout.SURVEY: lambda view: survey.survey(Workspace(view), evaluate, measure)}
    if outer.model.stepper == "fixed-ratio":
        return found | {layout.ADVANCE: lambda view: explicit.fixed_ratio(Workspace(view))}
    return found | {
        layout.ADVANCE: lambda view: adaptive.advance(Workspace(view), evaluate, measure),
        layout.LOOK: lambda view: adaptive.look(Workspace(view)),
    }
