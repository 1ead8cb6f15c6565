"""The method behind a result, in a few sentences for whoever checks it."""

from collections.abc import Mapping
from typing import Any

from crackgrow.case import registry
from crackgrow.case.base import Case
from crackgrow.results.result import Result

_SAMPLING = {"random": "at random", "latin-hypercube": "by Latin hypercubes", "sobol": "by scrambled Sobol sequences"}
_QUESTIONS = {
    "observations": "Each sample is weighed by the likelihood of what was seen, with a normal error in any size.",
    "sizes": "Sizes are those of samples that are grown to the time in question.",
    "epistemic": "Each draw of the epistemic inputs, from a Latin hypercube, gets the same samples of the others.",
    "residual_strength": "The residual strength is the greatest load under which the cracks of the time do not fail.",
}


def _holding(section: Any, keys: list[str]) -> Any:
    """A copy with a number at this path, if the tables on the way are there. A key of a list is each entry's."""
    if isinstance(section, list):
        own, keys = (keys[0], keys[1:]) if keys[0].isdigit() else (None, keys)
        return [_holding(each, keys) if own in (None, str(i)) else each for i, each in enumerate(section)]
    if keys[0] not in getattr(type(section), "model_fields", ()):
        return section
    held = getattr(section, keys[0])
    if len(keys) == 1 and held is not None:
        return section
    return section.model_copy(update={keys[0]: _holding(held, keys[1:]) if keys[1:] else 1.0})


def as_run(result: Result) -> Case:
    """The case, with stand-ins for the keys and the cracks that only a caller's `inputs` gave. For words only."""
    case: Any = result.case
    for path in result.inputs if not (case.choices or case.sites) else ():
        if path == "cracks.position" and len(case.cracks) == 1 and result.inputs[path][0].size > 1:
            case = case.model_copy(update={"cracks": case.cracks * 2})
        case = _holding(case, path.split("."))
    return case


def method(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """What was done for this case."""
    describe = registry.named(case.analysis).method
    lines = case.of_variants(lambda each: describe(each, summary["backend"]))
    if "system" in summary:
        lines.append("Each site is a case of its own, and the whole fails when any site does.")
    if "seed" in summary:
        drawn = _SAMPLING[summary["sampling"]]
        lines.append(f"Any distribution is sampled {drawn}, from seed {summary['seed']}.")
        lines.append("Intervals cover the error of sampling alone, not that of the model or of its inputs.")
    if case.solve:
        lines.append("The solution is found by a scan of its range, and by narrowing each crossing of the target.")
    return lines + [sentence for key, sentence in _QUESTIONS.items() if getattr(case.study, key, None)]
