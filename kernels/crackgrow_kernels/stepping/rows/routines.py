"""The vector routines of the row stepper."""

from collections.abc import Callable
from functools import partial

from crackgrow_kernels.simd.emit import DOUBLE, SINGLE, Target
from crackgrow_kernels.simd.flow import count_to, lanes_at_a_time
from crackgrow_kernels.simd.memory import Counter, load, store
from crackgrow_kernels.stepping.kernel import Kernel
from crackgrow_kernels.stepping.rows import advance, appraisal, explicit, layout, rates, row_effects, survey
from crackgrow_kernels.stepping.rows.layout import STRIP
from crackgrow_kernels.stepping.rows.slots import Area, Slots, own_points
from crackgrow_kernels.stepping.view import View


def _stepped_rows(model: Kernel) -> list[int]:
    """The rows that a step of this model writes."""
    points = own_points(model)
    rows = [*range(layout.STATE, layout.STATE + 3), *[layout.DUE] * model.many]
    if model.stepper != "adaptive":
        return rows + [(layout.RATE if model.stepper == "fixed-ratio" else layout.ZONE) + i for i in points]
    kinds = [layout.RATE, layout.RISE, layout.BEND]
    rows += [layout.LAST_SPAN, layout.SPAN_RATIO, *[kind + layout.GAP for kind in kinds] * model.singular_gaps]
    kinds += [layout.WAIT] * model.many + [layout.EXCESS] * model.jumps + [layout.KEY] * model.jump_keys
    kinds += [layout.LAST_JUMP] * (model.jumps and model.feels_residual)
    return rows + [kind + i for kind in kinds for i in points]


def _copy_labels(view: View, source: Slots, target: Slots) -> None:
    for label in count_to(view.planned(layout.LABEL_COUNT)):
        row, is_single = (view.planned(label * 2 + (layout.LABELS + i)) for i in (0, 1))
        with Target.builder.if_else(is_single.nonzero()) as branches:
            for branch, element in zip(branches, (SINGLE, DOUBLE), strict=True):
                with branch:
                    value = load(source.address(row, source.first, element, source.present_row), element)
                    store(target.address(row, target.first, element, target.present_row), element, value)


def _move(view: View) -> None:
    """Carries out the driver's moves. Whole vectors are copied: what one move spills, the next overwrites."""
    filled, spare = Counter(layout.FIRST_SLOT), view.planned(layout.SPARE)
    with lanes_at_a_time(STRIP):
        for index in count_to(view.size):
            area, first, length = (view.planned(index * 3 + (layout.MOVES + i)) for i in range(3))
            source, target = Slots.at(view, first), Slots(view, filled.get(), spare)
            for part in count_to((length + (STRIP - 1)) // STRIP):
                old, new = source.shifted(part * STRIP), target.shifted(part * STRIP)
                for row in _stepped_rows(view.model):
                    new.present[row] = Area(old, area, old.stepped.working_rows)[row]
                _copy_labels(view, old, new)
            filled.set(filled.get() + length)


def routines(outer: View) -> dict[int, Callable[[View], None]]:
    """By the code that the driver calls each with."""
    survey_rows, stepper = outer.shared(row_effects.survey_rows), outer.model.stepper
    evaluate = outer.shared(lambda view: rates.evaluate(view, survey_rows))

    def find_row_effects(view: View) -> None:
        survey_rows(view)
        row_effects.note(view)

    found = {layout.MOVE: _move, layout.ROW_EFFECTS: find_row_effects}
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
