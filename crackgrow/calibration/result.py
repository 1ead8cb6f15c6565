"""What a calibration gives: the fitted inputs, how well they are known, and a case that can be run on."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from crackgrow.array_types import Floats
from crackgrow.case.base import Case
from crackgrow.display.text import figure
from crackgrow.errors import InputError


class FittedInput(NamedTuple):
    """`low` to `high` is its 95 % confidence interval."""

    value: float
    standard_error: float
    low: float
    high: float
    start: float
    unit: str


@dataclass(frozen=True, repr=False)
class Calibration:
    """A case whose chosen inputs have been fitted to tests or to an S-N class.

    Attributes:
        inputs: Each fitted input, by its dotted path.
        correlation: Between their errors, in that order.
        scatter: The standard deviation of log10 life that the case's own random inputs do not explain.
        misfit: The root mean square of log10(predicted/tested) over the failures, at the median prediction; or of
            the difference in reliability index from the class.
        comparison: Arrays with a row for each test: `tested`, `run_out`, and the `predicted` median between `low` and
            `high`, which are two standard deviations either side. For a class: `cycles`, `class_probability` and
            `probability`.
        case: The case with those inputs. A random factor on its life carries the scatter and their uncertainty.
        warnings: Doubts about the table or the fit.
    """

    inputs: dict[str, FittedInput]
    correlation: Floats
    scatter: float
    misfit: float
    comparison: dict[str, Any]
    case: Case
    warnings: tuple[str, ...]

    def to_toml(self) -> str:
        """The calibrated case as a file that stands alone: what its tables held is written out."""
        import tomli_w

        for path in (path for path, field in self.case.numbers().items() if hasattr(field.value, "source")):
            raise InputError(f"{path}: a SciPy distribution cannot be written in a case file; use the attribute `case`")
        tables = self.case.model_dump(mode="json", exclude_none=True, exclude_defaults=True, exclude={"data_files"})
        lines = [f"# Calibrated: {path} = {_told(each)}" for path, each in self.inputs.items()]
        return "\n".join([*lines, "", tomli_w.dumps({"analysis": self.case.analysis} | tables)])

    def __repr__(self) -> str:
        return f"<Calibration: {'; '.join(f'{path} = {_told(each)}' for path, each in self.inputs.items())}>"


def _told(each: FittedInput) -> str:
    return f"{figure(each.value, 4)} {each.unit}".strip() + f" (95 %: {figure(each.low, 3)} to {figure(each.high, 3)})"
