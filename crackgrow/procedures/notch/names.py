"""The plain name and the symbol of each result of `notch`."""

NAMES = {
    "nominal_amplitude": ("nominal amplitude", "Sa"),
    "nominal_mean": ("nominal mean stress", "Sm"),
    "local_amplitude": ("local amplitude", "σa"),
    "local_mean": ("local mean stress", "σm"),
    "amplitude_gradient": ("gradient of the amplitude", "χa"),
    "mean_gradient": ("gradient of the mean stress", "χm"),
    "A": ("slope of the fatigue strength against log χ", "A"),
    "B": ("fatigue strength at a gradient of 1/mm", "B"),
    "local_fatigue_strength": ("local fatigue strength", "σf"),
    "local_tensile_strength": ("local tensile strength", "Su′"),
    "elastic_ratio": ("share of the elastic limit used", ""),
    "equivalent_kt": ("equivalent stress concentration factor", "Kt"),
    "neuber_constant": ("Neuber's constant", "√a"),
    "Kb": ("fatigue notch factor", "Kb"),
    "nominal_strength_by_kt": ("nominal fatigue strength by Kt", "σf/Kt"),
    "nominal_strength_by_kb": ("nominal fatigue strength by Kb", "σf/Kb"),
    "allowable_nominal_amplitude": ("allowable nominal amplitude", ""),
    "safety_factor.nominal": ("safety factor on the nominal amplitude", ""),
}
NAMES |= {
    f"gradient.{load}": (f"relative stress gradient in {load}", "χ") for load in ("tension", "bending", "torsion")
}
for _rule in ("Goodman", "Gerber", "Soderberg"):
    NAMES[f"safety_factor.{_rule.lower()}"] = f"safety factor by {_rule}", ""
    NAMES[f"allowable_local_amplitude.{_rule.lower()}"] = f"allowable local amplitude by {_rule}", ""
