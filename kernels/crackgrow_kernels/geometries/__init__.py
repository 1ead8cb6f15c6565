"""A record for each geometry. Nothing else branches on a geometry's name."""

from crackgrow_kernels.geometries import holes, pipes, plates, tabulated, through_cracks
from crackgrow_kernels.geometries.record import Geometry

GEOMETRIES: dict[str, Geometry] = {
    record.name: record for family in (plates, through_cracks, holes, pipes, tabulated) for record in family.RECORDS
}
