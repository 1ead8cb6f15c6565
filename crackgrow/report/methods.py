"""The method behind a result, in a few sentences for whoever checks it."""

from collections.abc import Mapping
from typing import Any

from crackgrow.case import registry
from crackgrow.case.base import Case
from crackgrow.case.choices import attributed

_SAMPLING = {"random": "at random", "latin-hypercube": "by Latin hypercubes", "sobol": "by scrambled Sobol sequences"}
_QUESTIONS = {
    "observations": "Each sample is weighed by the likelihood of what was seen, with a normal error in any size.",
    "sizes": "Sizes are those of samples that are grown to the time in question.",
    "epistemic": "Each draw of the epistemic inputs, from a Latin hypercube, gets the same samples of the others.",
    "residual_strength": "The residual strength is the greatest load under which the cracks of the time do not fail.",
}


def method(case: Case, summary: Mapping[str, Any]) -> list[str]:
    """What was done for this case."""
    describe = registry.named(case.analysis).method
    cases = case.choices.cases if case.choices else [case]
    lines = attributed(case.choices, [describe(each, summary["backend"]) for each in cases])
    if "seed" in summary:
        drawn = _SAMPLING[summary["sampling"]]
        lines.append(f"Any distribution is sampled {drawn}, from seed {summary['seed']}.")
        lines.append("Intervals cover the error of sampling alone, not that of the model or of its inputs.")
    if case.solve:
        lines.append("The solution is found by a scan of its range, and by narrowing each crossing of the target.")
    return lines + [sentence for key, sentence in _QUESTIONS.items() if getattr(case.study, key, None)]
