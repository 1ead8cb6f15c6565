"""The vector routines of the row stepper."""

from collections.abc import Callable
from functools import partial

from crackgrow_kernels.stepping.rows import advance, appraisal, copying, explicit, layout, rates, surroundings, survey
from crackgrow_kernels.stepping.view import View


def routines(outer: View) -> dict[int, Callable[[View], None]]:
    """By the code that the driver calls each with."""
    survey_rows, stepper = outer.shared(surroundings.survey_rows), outer.model.stepper
    evaluate = outer.shared(lambda view: rates.evaluate(view, survey_rows))

    def surround(view: View) -> None:
        survey_rows(view)
        surroundings.note(view)

    found = {layout.MOVE: copying.move, layout.SURROUND: surround}
    if stepper == "adaptive":
        return found | {
            layout.SURVEY: lambda view: survey.survey(view, evaluate),
            layout.ADVANCE: lambda view: advance.advance(view, evaluate),
            layout.MEASURE: appraisal.measure,
        }
    step = (
        partial(explicit.one_cycle, survey_rows=survey_rows)
        if stepper == "cycle-by-cycle"
        else partial(explicit.fixed_ratio, evaluate=evaluate)
    )
    return found | {layout.SURVEY: lambda view: explicit.survey(view, evaluate), layout.ADVANCE: step}
