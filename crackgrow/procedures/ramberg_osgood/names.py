"""The plain name and the symbol of each result of `ramberg-osgood`."""

FITS = {name: f"fit {name}" for name in ("A", "B", "C", "D", "E", "eq9", "eq10")} | {"given": "the constants given"}
NAMES = {
    "alpha": ("Ramberg-Osgood coefficient", "α"),
    "n": ("hardening exponent", "n"),
    "modulus": ("elastic modulus", "E"),
    "yield_strength": ("yield strength", "σ0"),
    "tensile_strength": ("tensile strength", "σu"),
    "uniform_strain": ("uniform strain", "εu"),
    "measured_modulus": ("measured modulus", ""),
    "plateau_strain": ("strain of the yield plateau", ""),
}
for _key, _fit in FITS.items():
    NAMES |= {f"fits.{_key}.alpha": (f"coefficient of {_fit}", "α"), f"fits.{_key}.n": (f"exponent of {_fit}", "n")}
