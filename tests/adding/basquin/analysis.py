import numpy as np

from basquin.schema import BasquinCase
from crackgrow.case.batch import STOP, Batch
from crackgrow.case.registry import Analysis


def evaluate(case, values, options):
    cycles = np.full(values.samples, (values["strength"] / values["amplitude"]) ** values["slope"])
    return Batch(
        columns={"cycles": cycles},
        units={"cycles": "cycle"},
        stop_codes=np.full(values.samples, STOP["done"], np.uint8),
        flags={"low_cycle": np.where(cycles < 1000, 0.0, np.nan)},
        flag_meanings={"low_cycle": "the life is under 1,000 cycles, where the metal yields"},
    )


def _method(case, backend):
    yield "The life is read from Basquin's line."


ANALYSIS = Analysis(BasquinCase, evaluate, _method)
