from basquin.schema import BasquinCase
from crackgrow.validation.check import Check, Group
from crackgrow.validation.single_run import results_of


def recompute():
    life = results_of(BasquinCase(amplitude=10, strength=1000))["cycles"]
    return Group("basquin", [Check("basquin", "a hundredth of the strength", 1e6, life, 1e-12, "independent")], [])
