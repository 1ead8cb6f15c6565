"""The bending that a membrane stress causes at a misaligned joint between like flat plates, by beam theory."""

from typing import Any

import numpy as np

from crackgrow.case.values import Values
from crackgrow.errors import InputError
from crackgrow.growth.loading.spectra import Spectrum
from crackgrow.growth.schema.case import GrowthCase

_AXIAL, _ANGULAR = "weld.axial_misalignment", "weld.angular_misalignment"
# The bending grows without limit as the plate nears buckling, and is held at this part of the way.
_NEARLY_BUCKLED = 0.99


def is_misaligned(values: Values) -> bool:
    """Whether either kind is given."""
    return _AXIAL in values or _ANGULAR in values


def _longer_span(values: Values) -> Any:
    return np.maximum(values["weld.span"], values.get("weld.far_span", 0.0))


def towards_buckling(case: GrowthCase, values: Values, load: Spectrum) -> Any:
    """At the load's most compressive membrane stress: 0 if it has none, and 1 where the plate buckles."""
    parts = (mix.get("membrane", 0.0) * low for mix, (low, _) in zip(load.shapes, load.extents(), strict=True))
    pressing = np.maximum(-sum(parts) * load.parameters.get("load_scale", 1.0), 0.0)
    if _ANGULAR not in values or not np.any(pressing):
        return 0.0
    if "material.modulus" not in values:
        raise InputError(f"material.modulus: is required, since compression adds to {_ANGULAR}")
    beta = 2 * _longer_span(values) / values["geometry.thickness"] * np.sqrt(3 * pressing / values["material.modulus"])
    return beta / (np.pi if case.weld and case.weld.ends == "fixed" else np.pi / 2)


def _angular(case: GrowthCase, values: Values, load: Spectrum) -> Any:
    """Tension straightens the joint, for which no credit is taken. Compression multiplies the bending by tan β/β.

    Every range takes the slope of that bending at the lowest stress, where it is steepest.
    """
    peaking = np.radians(np.abs(values[_ANGULAR])) * _longer_span(values) / 2
    beta = np.pi / 2 * np.minimum(towards_buckling(case, values, load), _NEARLY_BUCKLED)
    slope = (np.sinc(beta / np.pi) + 1 / np.cos(beta)) / (2 * np.cos(beta))
    return (3 if case.weld and case.weld.ends == "fixed" else 6) * peaking * slope


def misaligned(case: GrowthCase, values: Values, load: Spectrum) -> Spectrum:
    """With that bending, which is taken to be tensile at the crack where the membrane stress is."""
    if not is_misaligned(values):
        return load
    span = values.get("weld.span")
    share = 1.0 if span is None else span / (span + values.get("weld.far_span", span))
    lever = 6 * np.abs(values.get(_AXIAL, 0.0)) * share + (_angular(case, values, load) if _ANGULAR in values else 0.0)
    ratio = lever / values["geometry.thickness"]
    bent = ({"bending": x.get("bending", 0.0) + ratio * x["membrane"]} if "membrane" in x else {} for x in load.shapes)
    return load._replace(shapes=[mix | more for mix, more in zip(load.shapes, bent, strict=True)])
