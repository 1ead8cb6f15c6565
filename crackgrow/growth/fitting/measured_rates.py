"""Fits growth rates that were measured against ΔK."""

import math

import numpy as np

from crackgrow.errors import InputError
from crackgrow.growth.fitting.result import Fitted, SpecimenFit
from crackgrow.growth.readers.rates import Rates

# A bend that takes the rates further than this factor from the line is no scatter, but a threshold or a knee.
_MOST_BEND = 1.5
_LEAST_FOR_BEND = 6


def fit_rates(measured: Rates, m: float | None) -> Fitted:
    """Least squares in the logarithm of the rate."""
    name, doubts = measured.name, []
    rising = measured.rate > 0
    if not rising.all():
        doubts.append("rates of zero or less are left out, which raises the fitted rate")
    x, y = np.log(measured.delta_k[rising]), np.log(measured.rate[rising])
    least = 3 if m is None else 1
    if len(np.unique(x)) < least:
        raise InputError(f"specimen {name}: needs rates above 0 at {least} or more values of ΔK")
    if m is None:
        m = float(np.polyfit(x, y, 1)[0])
        if m <= 0:
            raise InputError(f"specimen {name}: its rate does not rise with ΔK")
    log_c = float(np.mean(y - m * x))
    if not abs(log_c) < 700:
        raise InputError(f"specimen {name}: m = {m:g} gives no usable C")
    misses = y - log_c - m * x
    if len(np.unique(x)) >= _LEAST_FOR_BEND:
        trend = np.polynomial.Polynomial.fit(x, misses, 3)(x)
        if np.abs(trend).max() > math.log(_MOST_BEND):
            doubts.append("the rates bend away from the Paris law; keep to its regime with min_delta_k and max_delta_k")
    none = np.empty(0)
    misfit = float(np.sqrt(np.mean(misses**2)))
    return Fitted(SpecimenFit(name, math.exp(log_c), m, misfit, none, none, none, *measured[1:3]), doubts)
