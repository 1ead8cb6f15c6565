"""A sample's table, or a curve of a study, as a CSV file in the chosen units."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import numpy as np

from crackgrow.display.text import csv_text
from crackgrow.display.unit_systems import Units, time_name
from crackgrow.results.sites import Columns

# The answers that are a curve, by the name of their table.
CURVES = ("sizes", "residual_strength")


def of_sample(name: str, table: Mapping[str, Any], units: Mapping[str, str], names: Mapping[int, str]) -> Columns:
    """A history also gets each crack's half length, beside its depth. `names` are those of a list's cracks."""
    columns: Columns = {}
    for key, column in table.items():
        columns[key] = column, units.get(f"{name}.{key}", "")
        if names and key in ("id", "crack"):
            columns["name"] = [names.get(number, "") for number in column.tolist()], ""
        if key == "depth" and "left_tip" in table:
            columns["half_length"] = (table["right_tip"] - table["left_tip"]) / 2, units[f"{name}.left_tip"]
    return columns


def of_curve(name: str, found: Mapping[str, Any]) -> Columns:
    """`found` is that part of a grid point's summary."""
    if name == "residual_strength":
        units = {"cycles": "cycle", "depth": "mm", "half_length": "mm", "strength": found["unit"]}
        return {key: (column, units.get(key, "")) for key, column in found["curve"].items()}
    curve = found["curve"]
    columns: Columns = {"cycles": ([each["cycles"] for each in curve], "cycle")}
    columns[f"median {found['size']}"] = [each["median"] for each in curve], "mm"
    for i, quantile in enumerate(curve[0]["quantiles"]):
        columns[f"quantile {quantile['probability']:g}"] = [each["quantiles"][i]["value"] for each in curve], "mm"
    columns["share failed"] = [each["failed"]["value"] for each in curve], ""
    return columns


def _converted(value: Any, unit: str, units: Units) -> Any:
    if isinstance(value, list):
        return [units.convert(each, unit) for each in value]
    return value if isinstance(value, str) else units.convert(value, unit)


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, str):
        return csv_text(value)
    return "" if value is None or value != value else value


def as_csv(columns: Columns, units: Units) -> bytes:
    """Cycles stay, and the time follows them where the case has a unit of it. What is unknown is left empty."""
    laid: dict[str, list[Any]] = {}
    for name, (values, unit) in columns.items():
        values = values.tolist() if isinstance(values, np.ndarray) else values
        if unit == "cycle":
            laid[name if name.endswith("cycles") else f"{name} [cycles]"] = values
        if unit != "cycle" or units.is_timed:
            heading = units.label(time_name(name) if unit == "cycle" else name, unit)
            laid[heading] = [_converted(value, unit, units) for value in values]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(csv_text, laid))
    writer.writerows(map(_cell, row) for row in zip(*laid.values(), strict=True))
    return text.getvalue().encode()
