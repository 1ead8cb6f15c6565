"""The vector routines of the row stepper."""

from collections.abc import Callable

from crackgrow_kernels.stepping.rows import advance, appraisal, copying, explicit, layout, rates, survey
from crackgrow_kernels.stepping.view import View


def routines(outer: View) -> dict[int, Callable[[View], None]]:
    """By the code that the driver calls each with."""
    evaluate, stepper = outer.shared(rates.evaluate), outer.model.stepper
    if stepper == "adaptive":
        return {
            layout.SURVEY: lambda view: survey.survey(view, evaluate),
            layout.ADVANCE: lambda view: advance.advance(view, evaluate),
            layout.MEASURE: appraisal.measure,
            layout.MOVE: copying.move,
        }
    step = explicit.one_cycle if stepper == "cycle-by-cycle" else lambda view: explicit.fixed_ratio(view, evaluate)
    return {
        layout.SURVEY: lambda view: explicit.survey(view, evaluate),
        layout.ADVANCE: step,
        layout.MOVE: copying.move,
    }
