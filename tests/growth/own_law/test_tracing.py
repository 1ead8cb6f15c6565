"""What is traced from a function gives what the function gives."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import crackgrow
from crackgrow.growth.own_law.tracing import traced
from crackgrow_kernels.formulas.traced import OPERATIONS, evaluated
from growth_cases import MM, life, through

UNARY = "positive negative absolute square reciprocal cbrt sqrt exp exp2 expm1 log log2 log10 log1p sinh cosh tanh"
BINARY = "power float_power hypot minimum maximum greater greater_equal less not_equal heaviside logical_and logical_or"


def masked(x, y):
    found = np.zeros_like(x)
    found[x > y] = x[x > y] ** 2
    found += y
    return found


FUNCTIONS = {
    **{name: lambda x, y, name=name: getattr(np, name)(x) for name in f"{UNARY} arctanh sin cos tan".split()},
    **{name: getattr(np, name) for name in BINARY.split()},
    "clip": lambda x, y: np.clip(x, 0.3, 0.6),
    "select": lambda x, y: np.select([x < 0.3, (x < 0.7) & ~(y < 0.5)], [y, 2 * x], 5.0),
    "interp": lambda x, y: np.interp(x, [0.2, 0.5, 0.7], [1.0, 4.0, 2.0]),
    "polyval": lambda x, y: np.polyval([1, -2, 3], x),
    "masked": masked,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_formula_is_the_function(name):
    inputs = dict(zip("xy", np.random.default_rng(0).uniform(0.05, 0.95, (2, 50)), strict=True))
    found = evaluated(traced(FUNCTIONS[name], ["x", "y"]), inputs.get, OPERATIONS)
    assert_allclose(found, FUNCTIONS[name](*inputs.values()), rtol=1e-12)


def branches(delta_k, ratio):
    return 3e-13 * delta_k**3 if np.all(delta_k > 0) else 0


def plain_python(delta_k, ratio):
    return np.array([3e-13 * math.pow(each, 3) for each in delta_k])


@pytest.mark.parametrize("function", [branches, plain_python])
def test_what_cannot_be_traced_names_its_line_and_runs_on_the_reference(function):
    given, line = through(law={"kind": "custom", **MM}), function.__code__.co_firstlineno + 1
    with pytest.raises(crackgrow.InputError, match=rf'line {line} of test_tracing\.py, `return.*backend="reference"'):
        life(given, law=function)
    assert life(given, law=function, backend="reference") == pytest.approx(life(through()), rel=1e-4)
