"""The case's own geometry factors."""

import numpy as np

from crackgrow_kernels.formulas.newman_raju import UnitK
from crackgrow_kernels.geometries.record import Geometry, Range, outside

RECORDS = (
    Geometry(
        name="table",
        method="K is from the case's table of factors.",
        takes=("thickness",),
        is_tabulated=True,
        unit_k=lambda x: (UnitK(x.tables.factors.held_at(x.a) * np.sqrt(np.pi * x.a), 0.0),),
        ranges={
            "geometry_table": Range(
                "the crack's size is outside the table of geometry factors, whose end value was held",
                lambda x: outside(x.a, *x.tables.factors.ends),
            )
        },
    ),
)
