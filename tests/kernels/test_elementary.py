"""The polynomials that stand for elementary functions on lanes."""

import numba
import numpy as np
import pytest
from numba.extending import intrinsic
from pytest import approx

from crackgrow_kernels.simd.emit import DOUBLE, INT32, SINGLE, Target, broadcast, converted
from crackgrow_kernels.simd.lanes import Lanes


def on_lanes(function, real):
    """Compiled for one number, which fills every lane."""

    @intrinsic
    def traced(typing_context, x):
        def lower(context, builder, signature, arguments):
            Target.builder, Target.width, Target.real = builder, 4, real
            found = function(Lanes(converted(broadcast(arguments[0]), real)))
            return builder.extract_element(converted(found.value, DOUBLE), INT32(3))

        return numba.float64(x), lower

    return numba.njit(lambda x: traced(x))


@pytest.mark.parametrize(("real", "within"), [(DOUBLE, 1e-11), (SINGLE, 3e-7)], ids=["double", "single"])
def test_arcsin(real, within):
    x = np.append(np.linspace(-0.5, 0.5, 401), np.geomspace(1e-20, 0.01, 20))
    assert list(map(on_lanes(np.arcsin, real), x)) == approx(np.arcsin(x), rel=within, abs=0)
