import numpy as np
import pandas as pd
import pytest

import crackgrow
from crackgrow.errors import InputError

K = np.geomspace(5, 40, 10)
LAW = 1e-11 * K**3


def test_scatter_about_the_law_gives_the_law():
    fit = crackgrow.fit((np.tile(K, 2), np.r_[LAW * 1.2, LAW / 1.2]), None)
    assert (fit.C, fit.m, fit.specimens[0].misfit) == pytest.approx((1e-11, 3, np.log(1.2)), rel=1e-9, abs=0)
    assert not fit.warnings


def test_a_frame_in_other_units_with_specimens():
    frames = [
        pd.DataFrame({"Specimen": name, "ΔK (ksi√in)": K / 1.098843, "da/dN (in/cycle)": LAW * factor / 0.0254})
        for name, factor in zip("abc", (0.5, 1, 2), strict=True)
    ]
    fit = crackgrow.fit(pd.concat(frames), None, m=3)
    assert (fit.C * 1e11, fit.sigma_ln_C) == pytest.approx((1, np.log(2)), rel=1e-5)


def test_a_threshold_is_pointed_out_and_can_be_left_out():
    bent = (K, LAW * np.minimum((K / 9) ** 6, 1))
    assert "bend away" in crackgrow.fit(bent, None).warnings[0]
    fit = crackgrow.fit(bent, None, min_delta_k="285 MPa*mm^0.5")
    assert fit.m == pytest.approx(3) and not fit.warnings


def test_what_is_assumed_or_left_out_is_said():
    warnings = "\n".join(crackgrow.fit(pd.DataFrame({"dK": [*K, 9], "rate": [*LAW, -1e-9]}), None).warnings)
    assert "taken to be in m/cycle" in warnings and "zero or less" in warnings


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame({"rate": LAW, "R=0.1": K, "R=0.5": K / 2}),
        pd.DataFrame({"rate": np.tile(LAW, 2), "ΔK": np.r_[K, K / 2], "R": np.repeat([0.1, 0.5], len(K))}),
    ],
)
def test_stress_ratios_are_not_pooled(frame):
    with pytest.raises(InputError, match=r"choose among R=0\.1, R=0\.5"):
        crackgrow.fit(frame, None)
    assert pytest.approx(8) == crackgrow.fit(frame, None, specimens="R=0.5").C * 1e11


def test_the_rates_that_fit_writes_can_be_fitted_and_drawn(cli, examples):
    sizes = [examples / "crack-lengths.csv", "--geometry", "centre", "--width", 160, "--membrane-range", 60]
    first = cli("fit", *sizes, "--csv", "rates.csv", "--json").json
    second = cli("fit", "rates.csv", "--column", "rate=3", "--plot", "rates.png", "--json").json
    assert second["m"] == pytest.approx(first["m"], rel=0.02) and len(second["specimens"]) == 12


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ((K, LAW[::-1]), {}, "does not rise"),
        ((K[:2], LAW[:2]), {}, "3 or more"),
        (pd.DataFrame({"dK": [9, None], "rate": [1, 2]}), {}, "index 1: this rate has no ΔK"),
        ((-K, LAW), {}, "above 0"),
        ((K, LAW), {"width": 100}, "geometry: is required"),
        ((K, LAW), {"columns": {"rate": 1}}, "columns: "),
        (pd.DataFrame({"cycles": [0, 9], "a": [1, 2]}), {}, "need a `geometry`"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(InputError, match=message):
        crackgrow.fit(data, None, **options)
