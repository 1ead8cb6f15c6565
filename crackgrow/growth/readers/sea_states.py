"""Reads a table of sea states."""

from crackgrow.tables.source import Source

_STRESS = "(stress|sigma|s)?"
_SEA_STATES = {
    "rms": f"{_STRESS}(rms|std(ev|dev)?|sd|standarddeviation)(of)?{_STRESS}",
    "frequency": "(zero(up)?crossing|mean)?(freq(uency)?|rate)(f0|fz)?|fz|f0|nu0|ν0",
    "period": "(zero(up)?crossing|mean)?period(tz)?|tz|t0?2",
    "share": "(share|fraction|probability|percent(age)?)(of(the)?(time|occurrence))?|p",
    "occurrences": "(no|number)?(of)?(occurrences?|observations|counts?|hours|days)",
    "wave": "(sea)?state(no|id|name)?|hs|hm0|significantwaveheight|tp|peakperiod|direction|heading",
}


def read_sea_states(source: Source, most: int) -> list[dict[str, float]]:
    """By the keys of `load.sea_states`. Occurrences, unlike shares, fill the whole time."""
    table = source.open(_SEA_STATES, most_rows=most)
    table.set_aside(*table.all_with("wave"))
    stress = table.require("rms", "the standard deviation of the stress")
    pace = table.find("frequency") or table.find("period") or table.require("frequency", "of the stress, in Hz")
    time = table.find("share") or table.find("occurrences") or table.require("share", "the part of the time")
    is_period, is_counted = pace.role == "period", time.role == "occurrences"
    numbers = table.numbers({stress: "MPa", pace: "s" if is_period else "1/s", time: (is_counted and time.unit) or ""})
    rms, paces, shares = numbers.columns
    table.check((rms < 0) | (shares < 0), numbers, f"rms and {time.role} must be at least 0")
    table.check(paces <= 0, numbers, f"{pace.role} must be above 0")
    if is_period:
        table.notes.append(f"{pace.label} is taken as the period of the stress, which may be shorter than the waves'")
    shares = shares / (shares.sum() or 1) if is_counted else shares
    rows = zip(rms.tolist(), (1 / paces if is_period else paces).tolist(), shares.tolist(), strict=True)
    return [dict(zip(("rms", "frequency", "share"), row, strict=True)) for row in rows]
