"""The `load.extreme` table: the highest load in each flight or year, which may break a crack but does not grow it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from crackgrow.case.numbers import Number, Quantity
from crackgrow.case.section import Section
from crackgrow.case.time_units import singular
from crackgrow.case.variation import Distribution, Random, parse_variation
from crackgrow.growth.load_kinds import KINDS

QUANTILE = "load.extreme.quantile"


class Extreme(Section):
    """The keys of its distribution may stand beside `per`, in place of `peak`."""

    # One of the units of `load.cycles_per`.
    per: str
    # The kind of load that is described. Any others rise with it.
    of: Literal["membrane", "bending", "force", "pressure", "moment"] = "membrane"
    # A `Random`, which is not drawn for each sample.
    peak: Any
    # The chance that the extremes break a sample sooner than they do. It stands for all that the sample meets.
    quantile: Annotated[Number, Quantity(above=0, below=1)] = Field(
        default_factory=lambda: Distribution(distribution="uniform", min=0.0, max=1.0)
    )

    @model_validator(mode="wrap")
    @classmethod
    def _read_distribution(cls, given: Any, handler: Any) -> Any:
        if not isinstance(given, Mapping):
            return handler(given)
        own = {name: x for key, x in given.items() if (name := str(key).strip().lower()) in cls.model_fields}
        rest = {key: x for key, x in given.items() if str(key).strip().lower() not in own}
        if "peak" in own and rest:
            raise ValueError(f"unknown key '{next(iter(rest))}' beside peak")
        kind = KINDS.get(str(own.get("of")).strip().lower(), KINDS["membrane"])
        if not (stated := own.get("peak", rest)) or isinstance(stated, str | float | int):
            raise ValueError('give the distribution of the highest load, as in distribution = "gumbel"')
        peak = parse_variation(stated, Quantity(kind.unit).to_bare)
        if not isinstance(peak, Random) or peak.sweeps():
            raise ValueError("the highest load needs a distribution, whose parameters are not swept")
        return handler(own | {"peak": peak} | ({"per": singular(str(own["per"]))} if "per" in own else {}))
